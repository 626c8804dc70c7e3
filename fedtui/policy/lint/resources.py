"""Rules for a statement's resources, and for whether its actions work on them."""

import re
from collections.abc import Iterator
from functools import cached_property

from fedtui.findings import Finding, Fix
from fedtui.policy import arn, catalogue
from fedtui.policy.catalogue import Action
from fedtui.policy.document import Statement, replace_text_fix
from fedtui.policy.foreign_variables import find_miswritten_variable
from fedtui.policy.layout import escape
from fedtui.policy.lint.arns import ArnProblem, find_arn_problem
from fedtui.policy.lint.leftovers import leftover_warning, placeholder_in
from fedtui.policy.lint.resource_index import index_resources
from fedtui.policy.lint.wording import as_denies_nothing, as_excludes_nothing, warning
from fedtui.policy.parse import Node
from fedtui.policy.placeholders import Leftover, find_described_name
from fedtui.policy.principal import Principal, why_blocked
from fedtui.text import counted, quoted

# A whole part of an ARN that is written like the catalogue's placeholders, such as BucketName.
_CAMEL_CASE_PART = re.compile(r"(?<=[:/])(?:[A-Z][a-z]+){2,}(?=[:/]|$)")
_MAY_DESCRIBE_A_NAME = re.compile(r"(name|id)([:/]|$)", re.IGNORECASE)  # Such as table-name or KEY_ID.


def check_resources(statement: Statement, partition: str | None, principal: Principal) -> list[Finding]:
    """Warn of ARNs that match nothing, and of actions and resources that do not belong together."""
    if [node.text for node in statement.resources] == ["*"]:
        return []
    rules = _ResourceRules(statement)
    findings: list[Finding] = []
    for node in statement.resources:
        findings += rules.check_double_slash(node)
        findings += rules.check_placeholder(node)
        findings += rules.check_partition(node, partition)
    arn_findings = list(rules.check_arns())
    # An incorrect ARN also fits no action. Report only the cause.
    if arn_findings or statement.not_action:
        return findings + arn_findings
    action_findings = list(rules.check_actions_have_resource(principal))
    if action_findings:
        return findings + action_findings
    return findings + list(rules.check_resources_have_action())


class _ResourceRules:
    """The rules for the resources of one statement."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.resources = {node.text for node in statement.resources}
        # In a Deny or under NotResource, an ARN that matches nothing gives more access, not less.
        self.restricts = statement.not_resource or not statement.allows
        self.reported_placeholders: set[Leftover] = set()

    @cached_property
    def sample_actions(self) -> list[Action]:
        """Return one of the statement's actions for each set of ARN forms that they take."""
        samples = {}
        for node in self.statement.actions:
            for action in catalogue.expand(node.text):
                samples[action.forms or action.full_name] = action
        return list(samples.values())

    @cached_property
    def forms(self) -> set[str]:
        """Return the ARN forms that the statement's actions take."""
        return {form for action in self.sample_actions for form in action.forms}

    def check_double_slash(self, node: Node) -> Iterator[Finding]:
        if _is_s3_arn(node.text) and "//" in node.text:
            message = (
                f"{quoted(node.text)} contains //, so it matches only object keys that contain //. Remove one slash."
            )
            yield self._worded_for_effect(warning("double-slash", node, message))

    def check_placeholder(self, node: Node) -> Iterator[Finding]:
        """Warn of a placeholder, once for each statement, because a bucket is often in several ARNs."""
        word = self._word_from_form(node.text)
        if word:
            yield warning("placeholder-left", node, f"{word} is a placeholder. Replace it with a real name, or *.")
            return
        if self._placeholder_problem(node):
            return  # check_arns reports it.
        placeholder = placeholder_in(node) or self._described_name(node.text)
        if placeholder and placeholder not in self.reported_placeholders:
            self.reported_placeholders.add(placeholder)
            yield self._worded_for_effect(leftover_warning("placeholder-left", node, placeholder))

    def _word_from_form(self, resource: str) -> str | None:
        """Return the first word that was copied from an ARN form that the editor suggests."""
        for word in _CAMEL_CASE_PART.findall(resource):
            placeholder = "${" + word + "}"
            if any(placeholder in form for form in self.forms):
                return str(word)
        return None

    def _described_name(self, resource: str) -> Leftover | None:
        if not _MAY_DESCRIBE_A_NAME.search(resource):
            return None
        for form in sorted(self.forms):
            placeholder = find_described_name(resource, form)
            if placeholder:
                return placeholder
        return None

    def _placeholder_problem(self, node: Node) -> ArnProblem | None:
        """Return a problem that names a placeholder, if that is what makes the ARN incorrect."""
        placeholder = placeholder_in(node)
        if placeholder is None:
            return None
        problem = self._arn_problem(node.text)
        if problem is None or problem == self._arn_problem(node.text.replace(placeholder.text, "*")):
            return None
        return ArnProblem(placeholder.message)

    def check_partition(self, node: Node, partition: str | None) -> Iterator[Finding]:
        """Warn of an ARN that is not in the issuer's partition, if that is known."""
        if not partition or not node.text.startswith("arn:"):
            return
        written = node.text.split(":")[1]
        if written == partition or written not in arn.PARTITIONS:
            return
        message = (
            f"The issuer is in the partition {partition}, so this ARN matches nothing. "
            f"Begin the ARN with arn:{partition}:"
        )
        fix = None
        if "\\" not in node.raw:  # With a JSON escape, the offsets in the text would be different.
            fix = Fix(node.start, node.start + len(f'"arn:{written}'), f'"arn:{partition}')
        yield self._worded_for_effect(warning("resource-partition", node, message, fix))

    def check_arns(self) -> Iterator[Finding]:
        """Warn once of each problem. A mistake such as "region" is often in every ARN of a list."""
        nodes_by_problem: dict[ArnProblem, list[Node]] = {}
        for node in self.statement.resources:
            if find_miswritten_variable(node.text):
                continue  # Its colon moves the fields, and the rule for variables reports it.
            problem = self._placeholder_problem(node) or self._arn_problem(node.text) or self._folder_problem(node.text)
            if problem:
                nodes_by_problem.setdefault(problem, []).append(node)
        for problem, nodes in nodes_by_problem.items():
            first = nodes[0]
            message = problem.message
            if len(nodes) > 1:
                message += f" The same applies to {counted(len(nodes) - 1, 'more ARN')} here."
            fix = replace_text_fix(first, escape(problem.corrected)) if problem.corrected else None
            yield self._worded_for_effect(warning("resource-never-matches", first, message, fix))

    def _arn_problem(self, resource: str) -> ArnProblem | None:
        """Return the ARN's problem, unless one of the statement's actions takes an ARN like it."""
        problem = find_arn_problem(resource)
        if problem and problem.from_catalogue and self._has_form_of_an_action(resource):
            return None
        return problem

    def _has_form_of_an_action(self, resource: str) -> bool:
        return any(arn.matches_form(resource, form) for form in self.forms)

    def _folder_problem(self, resource: str) -> ArnProblem | None:
        """Return the problem of an S3 folder that is restricted without the objects in it."""
        is_folder = _is_s3_arn(resource) and resource.endswith("/")
        objects = f"{resource}*"
        if self.restricts and is_folder and objects not in self.resources:
            message = "Without a * after the slash, the ARN matches no object in the folder. Add the *."
            return ArnProblem(message, corrected=objects)
        return None

    def check_actions_have_resource(self, principal: Principal) -> Iterator[Finding]:
        """Warn of each action that works on none of the statement's resources."""
        statement = self.statement
        if statement.not_resource or "*" in self.resources:
            return
        index = index_resources(tuple(node.text for node in statement.resources))
        for node in statement.actions:
            actions = catalogue.expand(node.text)
            if not actions or any(index.may_fit(action) for action in actions):
                continue
            if statement.allows and any(why_blocked(action.full_name, principal) for action in actions):
                continue  # It fails on any resource, and not-callable already says so.
            advice = catalogue.resource_advice(actions)
            message = f"{node.text} applies to none of this statement's resources. {advice}"
            yield self._worded_for_effect(warning("resource-mismatch", node, message))

    def check_resources_have_action(self) -> Iterator[Finding]:
        """Warn of each restricted resource that no action works on. In an Allow it is harmless."""
        statement = self.statement
        if not self.restricts or not all(catalogue.expand(node.text) for node in statement.actions):
            return
        used = {resource for resource in self.resources if self._has_action(resource)}
        # People list a bucket together with its objects, even if the actions take only one of them.
        used_parents = {_before_slash(resource) for resource in used}
        for node in statement.resources:
            if _before_slash(node.text) not in used_parents:
                advice = catalogue.resource_advice(self.sample_actions)
                message = f"None of this statement's actions applies to {quoted(node.text)}. {advice}"
                yield self._worded_for_effect(warning("resource-mismatch", node, message))

    def _has_action(self, resource: str) -> bool:
        return any(action.may_apply_to(resource) for action in self.sample_actions)

    def _worded_for_effect(self, finding: Finding) -> Finding:
        """Return the finding unchanged for an Allow, or as deny-never-applies for a restriction."""
        if self.statement.not_resource:
            return as_excludes_nothing(finding)
        if self.statement.allows:
            return finding
        return as_denies_nothing(finding)


def _is_s3_arn(resource: str) -> bool:
    """Check whether the ARN is that of a bucket or of objects, which has no region or account."""
    return ":s3:::" in resource


def _before_slash(resource: str) -> str:
    return resource.partition("/")[0]
