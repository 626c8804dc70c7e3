"""`fedtui check` reports the findings on templates, policies or a request, without calling AWS."""

import os.path
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fedtui.cli import flags
from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import make_broker
from fedtui.cli.streams import finding_line, write_json, write_lines
from fedtui.errors import FedtuiError
from fedtui.findings import Field, error
from fedtui.policy.extract import extract_policy
from fedtui.policy.other_formats import explain_other_format
from fedtui.request.fields import Request
from fedtui.request.review import Review, review
from fedtui.request.size import MOST_CHARACTERS, Size
from fedtui.request.template import Template
from fedtui.store.folders import expand
from fedtui.store.templates import Templates
from fedtui.text import counted

_FLAGS_ONLY = ""  # The source of a request that has no template and no file.
_FINDING_JSON_KEYS = ("severity", "code", "field", "message", "line", "column")


def run(arguments: Arguments) -> int:
    broker = make_broker(arguments)
    fields = flags.given_fields(arguments)
    values = flags.values(arguments)
    sources = _list_sources(arguments)
    if not sources and not fields and not arguments.tag and not arguments.allow:
        raise FedtuiError(
            "There is nothing to check.",
            "Name a template, a policy file or a folder, or add request flags.",
        )
    strict = bool(arguments.strict)
    status = 0
    for source in sources or [_FLAGS_ONLY]:
        try:
            template = flags.apply_to_template(_load(source, broker.templates), fields, arguments, broker)
            result = _review(source, template, values, is_one_of_many=len(sources) > 1)
        except FedtuiError as problem:
            result = _unreadable(problem)
        if result.failures(strict=strict):
            status = 1
        if arguments.json:
            write_json(_as_json(source or "request", result, strict), indent=None)
        else:
            write_lines(_as_lines(source or "request", result, strict))
    return status


def _list_sources(arguments: Arguments) -> list[str]:
    """Return what to check, with each folder replaced by its files."""
    named = list(arguments.sources)
    if arguments.template:
        named.append(arguments.template)
    sources = []
    for source in named:
        if os.path.isdir(source):  # noqa: PTH112 - Path.is_dir can raise.
            sources += _files_in(source)
        else:
            sources.append(source)
    return sources


def _files_in(folder: str) -> list[str]:
    visible = expand(folder).glob("[!.]*")
    files = sorted(str(path) for path in visible if path.suffix in (".toml", ".json"))
    if not files:
        raise FedtuiError(f"{folder} contains no .toml or .json file.", "Check the path.")
    return files


def _load(source: str, templates: Templates) -> Template:
    """Return the template that a source names, or one made from its policy file."""
    if source == _FLAGS_ONLY:
        return Template()
    if not _is_policy_file(source):
        return templates.find(source).load()
    policy = extract_policy(flags.read_file(source))
    if not policy.strip():
        raise FedtuiError(f"{source} is empty.", "Put a policy in it.")
    return Template(Request(policy=policy))


def _is_policy_file(source: str) -> bool:
    if source.lower().endswith(".json"):
        return True
    if source.endswith(".toml"):
        return False
    if explain_other_format(source):  # Such as an ARN. Reading it as a file gives the error that says so.
        return True
    return source == "-" or source.startswith("file://") or os.path.exists(source)  # noqa: PTH110 - Path.exists can raise.


def _review(source: str, template: Template, values: Mapping[str, str], *, is_one_of_many: bool) -> Review:
    if is_one_of_many:  # Then a --var is meant only for the templates that have that variable.
        values = {name: value for name, value in values.items() if name in template.variables}
    result = review(template, values, values_required=False)
    if source == _FLAGS_ONLY or template.request.name:
        return result
    # A policy file has no name, and a template may leave it to --name.
    findings = tuple(finding for finding in result.findings if finding.code != "name-missing")
    return replace(result, findings=findings)


def _unreadable(problem: FedtuiError) -> Review:
    """Return the result for a source that could not be read."""
    finding = error("unreadable", Field.TEMPLATE, str(problem))
    return Review(Request(), (finding,), Size(0, 0, ()), {})


def _as_lines(source: str, result: Review, strict: bool) -> list[str]:
    """Return a line with the verdict and the size, and then a line for each finding."""
    summary = [_verdict(result, strict)]
    size = result.size
    if size.characters or size.token_bytes:
        summary.append(f"{size.characters:,} of {MOST_CHARACTERS:,} characters")
    if size.token_bytes:
        summary.append(f"token about {size.percent} % of its limit")
    findings = [f"  {finding_line(finding)}" for finding in result.findings]
    return [f"{source}: {', '.join(summary)}", *findings]


def _verdict(result: Review, strict: bool) -> str:
    if result.errors:
        return counted(len(result.errors), "error")
    warnings = result.failures(strict=True)
    if not warnings:
        return "ok"
    count = counted(len(warnings), "warning")
    return count if strict else f"ok, {count}"


def _as_json(source: str, result: Review, strict: bool) -> dict[str, Any]:
    has_estimate = bool(result.request.method.empty_token_bytes)
    return {
        "source": source,
        "ok": not result.failures(strict=strict),
        "characters": result.size.characters,
        "estimated_token_bytes": result.size.token_bytes if has_estimate else None,
        "findings": [{key: getattr(finding, key) for key in _FINDING_JSON_KEYS} for finding in result.findings],
    }
