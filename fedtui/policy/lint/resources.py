"""Rules for a statement's resources, and for how they go with its actions."""

import re
from collections.abc import Iterator
from functools import cached_property

from fedtui.findings import Finding, Fix
from fedtui.policy import arn, catalogue
from fedtui.policy.catalogue import Action
from fedtui.policy.document import Statement, replace_text_fix
from fedtui.policy.layout import escape
from fedtui.policy.lint.arns import Fault, fault_of
from fedtui.policy.lint.resource_index import targets
from fedtui.policy.lint.wording import fails_open, warning
from fedtui.policy.parse import Node
from fedtui.policy.principal import Principal, why_blocked
from fedtui.text import counted, quoted

_PLACEHOLDER_LIKE = re.compile(r"(?<=[:/])(?:[A-Z][a-z]+){2,}(?=[:/]|$)")


def check_resources(statement: Statement, partition: str | None, principal: Principal) -> list[Finding]:
    if len(statement.resources) == 1 and statement.resources[0].text == "*":
        return []
    rules = _Rules(statement)
    findings = [finding for node in statement.resources for finding in rules.one_arn(node, partition)]
    # An ARN's own fault is also why it fits no action: say that once.
    if rules.broken:
        findings += rules.broken_arns()
    elif not statement.not_action:
        findings += list(rules.actions_without_resource(principal)) or rules.resources_without_action()
    return findings


class _Rules:
    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.texts = tuple(node.text for node in statement.resources)
        self.restricts = statement.not_resource or not statement.allows
        self.broken: dict[Fault, list[Node]] = {}

    @cached_property
    def actions(self) -> list[Action]:
        """One for each kind of resource that the statement's actions take."""
        named = (action for node in self.statement.actions for action in catalogue.expand(node.text))
        return list({action.forms or action.full_name: action for action in named}.values())

    @cached_property
    def forms(self) -> set[str]:
        return {form for action in self.actions for form in action.forms}

    @cached_property
    def spelled(self) -> set[str]:
        return set(self.texts)

    def dead(self, finding: Finding, node: Node) -> Finding:
        if not self.restricts:
            return finding
        return fails_open(node, finding.message, finding.fix, exception=self.statement.not_resource)

    def one_arn(self, node: Node, partition: str | None) -> Iterator[Finding]:
        text = node.text
        if ":s3:::" in text and "//" in text:
            message = f"{quoted(text)} has //, which matches only keys that have it too. Remove one slash."
            yield self.dead(warning("double-slash", node, message), node)
        for word in _PLACEHOLDER_LIKE.findall(text):
            if any(f"${{{word}}}" in form for form in self.forms):
                yield warning(
                    "placeholder-left", node, f"{word} is a placeholder. Put a real name, or *, in its place."
                )
                break
        if partition and (named := text.partition(":")[2].partition(":")[0]) != partition and named in arn.PARTITIONS:
            message = (
                f"The issuer is in partition {partition}, so this ARN matches nothing. Begin it with arn:{partition}:"
            )
            fix = Fix(node.start, node.start + len(f'"arn:{named}'), f'"arn:{partition}')
            yield self.dead(warning("resource-partition", node, message, fix if "\\" not in node.raw else None), node)
        fault = fault_of(text)
        if fault and not (fault.by_catalogue and any(arn.can_name_exactly(text, form) for form in self.forms)):
            self.broken.setdefault(fault, []).append(node)
        elif self.restricts and ":s3:::" in text and text.endswith("/") and f"{text}*" not in self.spelled:
            message = "Without a * after the slash, it matches no object in the folder. Add one."
            self.broken.setdefault(Fault(message, f"{text}*"), []).append(node)

    def broken_arns(self) -> Iterator[Finding]:
        """A placeholder such as "region" tends to be in every ARN of a list: say it once."""
        for fault, (node, *others) in self.broken.items():
            also = f" Likewise in {counted(len(others), 'more ARN')} here." if others else ""
            fix = replace_text_fix(node, escape(fault.meant)) if fault.meant else None
            yield self.dead(warning("resource-never-matches", node, fault.message + also, fix), node)

    def actions_without_resource(self, principal: Principal) -> Iterator[Finding]:
        if self.statement.not_resource or "*" in self.texts:
            return
        resources = targets(self.texts)
        for node in self.statement.actions:
            if (actions := catalogue.expand(node.text)) and not any(map(resources.may_fit, actions)):
                if self.statement.allows and any(why_blocked(action.full_name, principal) for action in actions):
                    continue  # It fails on any resource, as not-callable says.
                message = f"{node.text} fits none of this statement's resources. {catalogue.resource_advice(actions)}"
                yield self.dead(warning("resource-mismatch", node, message), node)

    def resources_without_action(self) -> Iterator[Finding]:
        """In an Allow, a spare ARN does no harm."""
        if not self.restricts or not all(catalogue.expand(node.text) for node in self.statement.actions):
            return
        unused = [node for node in self.statement.resources if not any(each.fits(node.text) for each in self.actions)]
        # People list a bucket beside its objects by habit, whichever the actions take.
        used = {text.partition("/")[0] for text in self.spelled.difference(node.text for node in unused)}
        for node in unused:
            if node.text.partition("/")[0] not in used:
                advice = catalogue.resource_advice(self.actions)
                message = f"{quoted(node.text)} fits none of this statement's actions. {advice}"
                yield fails_open(node, message, exception=self.statement.not_resource)
