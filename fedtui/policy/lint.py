"""Warnings: what is legal in a policy, but probably not meant."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache

from fedtui.findings import Finding, Fix, Severity
from fedtui.policy import arn, catalogue
from fedtui.policy.document import CURRENT_VERSION, Policy, Statement, finding_at, located, respelled
from fedtui.policy.grammar import read_policy
from fedtui.policy.parse import Node
from fedtui.policy.principal import barred
from fedtui.policy.spelling import is_slip, nearest
from fedtui.policy.wildcard import has_wildcard
from fedtui.text import quoted

_PLACEHOLDER_LIKE = re.compile(r"(?<=[:/])(?:[A-Z][a-z]+){2,}(?=[:/]|$)")
_PRINCIPAL_TAG = "aws:principaltag/"


def lint(text: str, tag_keys: Collection[str] = (), partition: str | None = None) -> list[Finding]:
    """Every error and warning for a policy that is sent with session tags of these keys, in this partition."""
    policy = read_policy(text, partition or "aws")
    findings = [*policy.errors, *_whole_policy(policy)]
    tags = {key.lower() for key in tag_keys}
    for statement in policy.statements:
        findings += _sid(statement)
        findings += _actions(statement)
        findings += _resources(statement)
        findings += _condition_keys(statement)
        if partition:
            findings += _partitions(statement, partition)
        if "${" in text:
            findings += _variables(policy, statement, tags)
    return located(findings, text)


def _warning(code: str, node: Node, message: str, fix: Fix | None = None) -> Finding:
    return finding_at(node, Severity.WARNING, code, message, fix)


def _whole_policy(policy: Policy) -> Iterator[Finding]:
    if policy.errors or policy.root is None:
        return
    if policy.version is None:
        message = f"With no Version, AWS reads this as 2008-10-17, which has no variables. Add {CURRENT_VERSION}."
        yield _warning("version-missing", policy.root, message, _version_fix(policy))
    if not any(statement.allows for statement in policy.statements):
        message = "The policy only denies, so it grants nothing by itself. Add an Allow, or a managed policy."
        yield _warning("only-deny", policy.statements[0].node, message)


def _version_fix(policy: Policy) -> Fix | None:
    if policy.root is None:
        return None
    if version := policy.root.get("Version"):
        return respelled(version, CURRENT_VERSION)
    first = policy.root.children[0].key or policy.root
    return Fix(first.start, first.start, f'"Version": "{CURRENT_VERSION}", ')


def _sid(statement: Statement) -> Iterator[Finding]:
    cleaned = re.sub("[^A-Za-z0-9]", "", statement.sid)
    if cleaned != statement.sid and (node := statement.node.get("Sid")):
        message = "IAM documents only A-Z, a-z and 0-9 in a Sid, so AWS may refuse this one. Remove the rest."
        yield _warning("sid-character", node, message, respelled(node, cleaned))


def _actions(statement: Statement) -> Iterator[Finding]:
    resources = tuple(node.text for node in statement.resources)
    grants = statement.allows and not statement.not_action
    said = set()
    for node in statement.actions:
        if node.text.startswith("*"):
            if grants and node.text in ("*", "*:*") and _everywhere(statement) and not statement.conditions:
                message = "This allows everything on everything: all of the issuer's rights. Name what is needed."
                yield _warning("allows-everything", node, message)
        elif unknown := _unknown_action(node.text):
            code, message, meant = unknown
            yield _warning(code, node, message, respelled(node, meant) if meant else None)
        elif grants and (bar := _bar(node.text)):
            if bar not in said:
                yield _warning("not-callable", node, f"{node.text} will fail. {bar}")
            said.add(bar)
        elif not statement.not_action and not statement.not_resource and (advice := _misfit(node.text, resources)):
            yield _warning("resource-mismatch", node, f"{node.text} fits none of this statement's resources. {advice}")


def _resources(statement: Statement) -> Iterator[Finding]:
    for node in statement.resources:
        if ":s3:::" in node.text and "//" in node.text:
            message = f"{quoted(node.text)} has //, which matches only keys that have it too. Remove one slash."
            yield _warning("double-slash", node, message)
        for word in _PLACEHOLDER_LIKE.findall(node.text):
            actions = (action for each in statement.actions for action in catalogue.expand(each.text))
            if any(f"${{{word}}}" in form for action in actions for form in action.forms):
                yield _warning(
                    "placeholder-left", node, f"{word} is a placeholder. Put a real name, or *, in its place."
                )
                break


def _partitions(statement: Statement, partition: str) -> Iterator[Finding]:
    for node in statement.resources:
        named = node.text.split(":")[1:2]
        if named and named[0] in arn.PARTITIONS and named[0] != partition:
            message = (
                f"The issuer is in partition {partition}, so this ARN matches nothing. Begin it with arn:{partition}:"
            )
            fix = Fix(node.start, node.start + len(f'"arn:{named[0]}'), f'"arn:{partition}')
            yield _warning("resource-partition", node, message, fix if "\\" not in node.raw else None)


def _everywhere(statement: Statement) -> bool:
    return not statement.not_resource and any(node.text == "*" for node in statement.resources)


@lru_cache(maxsize=32768)
def _unknown_action(pattern: str) -> tuple[str, str, str | None] | None:
    """A code, a message, and the right spelling where that is certain."""
    if catalogue.expand(pattern) or pattern.lower() == "sts:getscopedcredentials":  # Newer than the catalogue.
        return None
    service, _, name = pattern.partition(":")
    if service.lower() not in catalogue.services():
        meant, certain = _nearest_service(service, name)
        message = f"{quoted(service)} is not a known service. {_advice(meant)}"
        return "unknown-service", message, f"{meant}:{name}" if certain else None
    names = [action.name for action in catalogue.actions(service.lower()).values()]
    meant, certain = nearest(name.replace("*", ""), names)
    meant = meant and f"{service}:{meant}"
    if has_wildcard(name):
        return "wildcard-matches-nothing", f"{quoted(pattern)} matches no known action. {_advice(meant)}", None
    return "unknown-action", f"{quoted(pattern)} is not a known action. {_advice(meant)}", meant if certain else None


def _nearest_service(service: str, name: str) -> tuple[str | None, bool]:
    """One slip can turn a short prefix into several others, so the action has the last word."""
    close = [each for each in catalogue.services() if is_slip(service, each)]
    owners = [each for each in close if catalogue.expand(f"{each}:{name}")]
    if owners:
        return owners[0], len(owners) == 1 and not has_wildcard(name)
    return nearest(service, catalogue.services())[0], False


def _advice(meant: str | None) -> str:
    return f"Did you mean {meant}?" if meant else "Check its spelling; it may be newer than the catalogue."


@lru_cache(maxsize=4096)
def _bar(pattern: str) -> str | None:
    if not pattern.lower().startswith(("iam:", "sts:")):
        return None
    return next((bar.value for action in catalogue.expand(pattern) if (bar := barred(action.full_name))), None)


def _misfit(pattern: str, resources: tuple[str, ...]) -> str | None:
    if "*" in resources:
        return None
    actions = catalogue.expand(pattern)
    if not actions or any(action.fits(resource) for action in actions for resource in resources):
        return None
    forms = [form for action in actions for form in action.forms]
    return f"It acts on {arn.readable(min(forms, key=len))}" if forms else 'It takes only "Resource": "*".'


def _condition_keys(statement: Statement) -> Iterator[Finding]:
    for condition in statement.conditions:
        key = condition.key.text
        prefix = key.partition(":")[0].lower()
        if key.lower() == "aws:username" and condition.operator.family != "Null":
            yield _no_username(condition.key)
        if catalogue.takes_key(prefix, key):
            continue
        services = {node.text.partition(":")[0].lower() for node in statement.actions}
        if any(catalogue.takes_key(service, key) for service in services):
            continue
        meant, certain = _nearest_key(key, tuple(sorted({"aws", prefix, *services})))
        message = f"{quoted(key)} is not a known condition key. {_advice(meant)}"
        fix = respelled(condition.key, meant) if meant and certain and "\\" not in condition.key.raw else None
        yield _warning("unknown-condition-key", condition.key, message, fix)


@lru_cache(maxsize=4096)
def _nearest_key(key: str, services: tuple[str, ...]) -> tuple[str | None, bool]:
    stem, slash, tag = key.partition("/")
    known = {each.partition("/")[0]: each for service in services for each in catalogue.condition_keys(service)}
    meant, certain = nearest(stem, known)
    if meant is None or bool(slash) != ("/" in known[meant]) or meant.lower() == stem.lower():
        return meant and known[meant], False
    return meant + slash + tag, certain


def _no_username(node: Node) -> Finding:
    message = "A federated user has no aws:username. Use a session tag, or aws:userid, which is ACCOUNT:NAME."
    return _warning("no-username", node, message)


def _variables(policy: Policy, statement: Statement, tags: set[str]) -> Iterator[Finding]:
    for node in (*statement.resources, *(value for each in statement.conditions for value in each.values)):
        for variable in arn.VARIABLE.finditer(node.text):
            key, has_default, _ = (part.strip() for part in variable[1].partition(","))
            if not policy.has_variables:
                message = f"{quoted(variable[0])} is plain text without Version {CURRENT_VERSION}. Set that version."
                yield _warning("variable-needs-version", node, message, _version_fix(policy))
            elif has_default:
                continue
            elif key.lower() == "aws:username":
                yield _no_username(node)
            elif key.lower().startswith(_PRINCIPAL_TAG) and (tag := key[len(_PRINCIPAL_TAG) :]).lower() not in tags:
                message = f"The request has no tag {quoted(tag)}. Add it, unless the issuer's own tags supply it."
                yield _warning("tag-not-set", node, message)
