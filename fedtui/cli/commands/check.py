"""fedtui check"""

import os.path
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fedtui.broker.core import Broker
from fedtui.cli import flags
from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import make_broker
from fedtui.cli.streams import finding_line, write_json, write_lines
from fedtui.errors import FedtuiError
from fedtui.findings import Field, error
from fedtui.policy.extract import extract_policy
from fedtui.request.fields import Request
from fedtui.request.review import Review, review
from fedtui.request.size import MOST_CHARACTERS, Size
from fedtui.request.template import Template
from fedtui.store.folders import expand
from fedtui.text import counted


def run(arguments: Arguments) -> int:
    broker, fields, values = make_broker(arguments), flags.given_fields(arguments), flags.values(arguments)
    sources = list(_expanded(arguments.sources + [arguments.template] * bool(arguments.template)))
    if not sources and not fields and not arguments.tag:
        raise FedtuiError(
            "There is nothing to check.", "Name a template, a policy file or a folder, or give request flags."
        )
    failed, strict = False, bool(arguments.strict)
    for source in sources or [""]:
        try:
            template = flags.overlay(_load(source, broker), fields, arguments)
            # With several things to check, a --var is meant for those that have it.
            own = {name: value for name, value in values.items() if len(sources) < 2 or name in template.variables}
            result = review(template, own, all_needed=False)
            if source and not template.request.name:  # A policy has none, and a template may leave it to --name.
                result = replace(
                    result, findings=tuple(each for each in result.findings if each.code != "name-missing")
                )
        except FedtuiError as problem:
            result = Review(Request(), (error("unreadable", Field.TEMPLATE, str(problem)),), Size(0, 0, ()), {})
        failed |= bool(result.failures(strict=strict))
        if arguments.json:
            write_json(_as_json(source or "request", result, strict), indent=None)
        else:
            write_lines(
                [
                    f"{source or 'request'}: {_verdict(result, strict)}",
                    *(f"  {finding_line(each)}" for each in result.findings),
                ]
            )
    return int(failed)


def _expanded(sources: list[str]) -> Iterator[str]:
    for source in sources:
        if not os.path.isdir(source):  # noqa: PTH112 - never raises.
            yield source
        elif found := sorted(str(path) for path in expand(source).glob("[!.]*") if path.suffix in (".toml", ".json")):
            yield from found
        else:
            raise FedtuiError(f"{source} holds no .toml or .json file.", "Check the path.")


def _load(source: str, broker: Broker) -> Template:
    if not source:
        return Template()
    is_file = source == "-" or source.startswith("file://") or os.path.exists(source)  # noqa: PTH110 - never raises.
    if source.lower().endswith(".json") or (is_file and not source.endswith(".toml")):
        if not (policy := extract_policy(flags.read_file(source))).strip():
            raise FedtuiError(f"{source} is empty.", "Put a policy in it.")
        return Template(Request(policy=policy))
    return broker.templates.find(source).load()


def _verdict(result: Review, strict: bool) -> str:
    verdict = counted(len(result.errors), "error") if result.errors else "ok"
    if not result.errors and (warnings := result.failures(strict=True)):
        verdict = "ok, " * (not strict) + counted(len(warnings), "warning")
    characters = f", {result.size.characters:,} of {MOST_CHARACTERS:,} characters"
    token = f", token about {result.size.percent} % of its limit"
    return (
        verdict
        + characters * bool(result.size.characters or result.size.token_bytes)
        + token * bool(result.size.token_bytes)
    )


def _as_json(source: str, result: Review, strict: bool) -> dict[str, Any]:
    keys = ("severity", "code", "field", "message", "line", "column")
    return {
        "source": source,
        "ok": not result.failures(strict=strict),
        "characters": result.size.characters,
        "estimated_token_bytes": result.size.token_bytes if result.request.method.empty_token_bytes else None,
        "findings": [{key: getattr(finding, key) for key in keys} for finding in result.findings],
    }
