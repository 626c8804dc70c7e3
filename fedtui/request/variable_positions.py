"""Finding where a policy uses each variable. The text around a value decides which values are safe."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fedtui.policy.operators import OPERATORS
from fedtui.policy.parse import Node
from fedtui.policy.template_syntax import PLACEHOLDER
from fedtui.request.fields import Request

# ${aws:PrincipalTag/KEY} or ${aws:PrincipalTag/KEY, 'default'}
_TAG_REFERENCE = re.compile(r"\$\{\s*aws:principaltag/(?P<key>[^{},]*?)\s*(?:,[^{}]*)?\}", re.IGNORECASE)


@dataclass(frozen=True)
class VariablePosition:
    """One use of a variable, in a resource or in the value of a condition."""

    before: str  # The text of the same JSON string before the placeholder. It may contain others.
    after: str  # The text after it.
    family: str  # The family of the condition's operator, such as "Ip" or "Date". "Arn" for a resource.
    condition_key: str  # In lower case. Empty for a resource.
    restricts: bool  # Whether a value that matches nothing gives more access, as it does in a Deny.


@dataclass(frozen=True)
class _PolicyValue:
    """A resource or a condition's value. The last three fields are those of VariablePosition."""

    text: str
    family: str
    condition_key: str
    restricts: bool


def variable_positions(request: Request) -> dict[str, list[VariablePosition]]:
    """Return the positions of each variable that the policy uses, directly or through a session tag."""
    root = request.parsed_policy.root
    statements = root.get("Statement") if root else None
    if statements is None:
        return {}
    variable_tags = {key.lower(): value for key, value in request.tags if PLACEHOLDER.search(value)}
    positions: dict[str, list[VariablePosition]] = {}
    for statement in statements.items:
        for value in _policy_values(statement):
            text = _expand_tags(value.text, variable_tags)
            for placeholder in PLACEHOLDER.finditer(text):
                position = VariablePosition(
                    before=text[: placeholder.start()],
                    after=text[placeholder.end() :],
                    family=value.family,
                    condition_key=value.condition_key,
                    restricts=value.restricts,
                )
                positions.setdefault(placeholder[1], []).append(position)
    return positions


def _expand_tags(text: str, tags: Mapping[str, str]) -> str:
    """Replace each ${aws:PrincipalTag/KEY} with that tag's value, as AWS will."""
    return _TAG_REFERENCE.sub(lambda match: tags.get(match["key"].lower(), match[0]), text)


def _policy_values(statement: Node) -> Iterator[_PolicyValue]:
    """Yield a statement's resources and the values of its conditions."""
    effect = statement.get("Effect")
    # An effect that is missing or is itself a variable counts as Deny.
    denies = effect is None or effect.text != "Allow"
    for member in statement.children:
        if member.name == "Condition":
            yield from _condition_values(member, denies=denies)
        elif member.name in ("Resource", "NotResource"):
            restricts = denies if member.name == "Resource" else not denies
            for resource in member.items:
                yield _PolicyValue(resource.text, "Arn", "", restricts)


def _condition_values(condition: Node, *, denies: bool) -> Iterator[_PolicyValue]:
    for block in condition.children:
        operator = OPERATORS.get(block.name, OPERATORS["StringEquals"])
        restricts = not denies if operator.negated else denies
        for entry in block.children:
            for value in entry.items:
                yield _PolicyValue(value.text, operator.family, entry.name.lower(), restricts)
