"""Where in a policy each variable stands. The text around a value decides what it may be."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache

from fedtui.policy.operators import OPERATORS
from fedtui.policy.parse import JsonError, Node, parse
from fedtui.request.fields import Request, Tag
from fedtui.request.template import PLACEHOLDER

_TAG_VARIABLE = re.compile(r"\$\{\s*aws:principaltag/([^{},]*?)\s*(?:,[^{}]*)?\}", re.IGNORECASE)


@dataclass(frozen=True)
class VariablePosition:
    before: str  # The rest of the string, which may hold other placeholders.
    after: str
    family: str  # Of the condition's operator; "Arn" for a resource.
    key: str  # The condition's, in lower case.
    restricts: bool  # A value that matches nothing here gives more access, as in a Deny.


def variable_positions(request: Request) -> Mapping[str, tuple[VariablePosition, ...]]:
    return _places(request.policy, request.tags)


@lru_cache(maxsize=8)
def _places(policy: str, tags: tuple[Tag, ...]) -> Mapping[str, tuple[VariablePosition, ...]]:
    by_key = {key.lower(): value for key, value in tags if PLACEHOLDER.search(value)}
    try:
        listed = parse(policy).get("Statement") if by_key or PLACEHOLDER.search(policy) else None
    except JsonError:
        listed = None
    found: dict[str, dict[VariablePosition, None]] = {}
    for statement in listed.items if listed else ():
        for node, family, key, restricts in _strings(statement):
            # A tag's value reaches the policy through ${aws:PrincipalTag/KEY}.
            text = _TAG_VARIABLE.sub(lambda match: by_key.get(match[1].lower(), match[0]), node.text)
            for match in PLACEHOLDER.finditer(text):
                place = VariablePosition(text[: match.start()], text[match.end() :], family, key, restricts)
                found.setdefault(match[1], {})[place] = None
    return {name: tuple(places) for name, places in found.items()}


def _strings(statement: Node) -> Iterator[tuple[Node, str, str, bool]]:
    denies = not (effect := statement.get("Effect")) or effect.text != "Allow"
    for member in statement.children:
        if member.name in ("Resource", "NotResource"):
            yield from ((each, "Arn", "", denies != (member.name == "NotResource")) for each in member.items)
        for block in member.children if member.name == "Condition" else ():
            operator = OPERATORS.get(block.name, OPERATORS["StringEquals"])
            for entry in block.children:
                yield from (
                    (each, operator.family, entry.name.lower(), denies != operator.negated) for each in entry.items
                )
