"""Working out what adding tasks would do to the console's draft."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

from fedtui.findings import Field, Finding, Severity
from fedtui.policy.tasks.allowed import AllowedTask
from fedtui.policy.tasks.permission import Permission
from fedtui.policy.tasks.statements import add_tasks, new_permissions
from fedtui.request.issuer import Issuer
from fedtui.request.review import Review, ReviewContext, review
from fedtui.request.size import MOST_CHARACTERS, room_for_policy
from fedtui.session.template_fix import with_policy
from fedtui.store.draft import Draft


@dataclass(frozen=True)
class TaskPreview:
    """The statements that some tasks would add, and what follows from them."""

    statements: list[Permission]  # Empty if the policy has them all already.
    problems: list[Finding]  # The errors and warnings of these statements.
    characters: int  # What the whole request would then count towards AWS's limit.


def policy_with_tasks(draft: Draft, tasks: Sequence[AllowedTask]) -> str:
    """Return the draft's policy with the tasks added. Raise if the policy is too broken to add to."""
    request = draft.template.request
    return add_tasks(request.policy, tasks, room_for_policy(request))


def merging_note(draft: Draft, tasks: Sequence[AllowedTask]) -> list[str]:
    """Return a sentence if adding the tasks would also rewrite the statements that the policy has already."""
    without_merging = add_tasks(draft.template.request.policy, tasks, most_characters=sys.maxsize)
    if policy_with_tasks(draft, tasks) == without_merging:
        return []
    return ["To make room, statements were merged. They allow the same calls."]


def preview_tasks(draft: Draft, issuer: Issuer | None, tasks: Sequence[AllowedTask]) -> TaskPreview:
    """Check the tasks against every rule, without changing the draft."""
    whole = _review_with_policy(draft, issuer, policy_with_tasks(draft, tasks))
    # Checked alone, the tasks are not blamed for what was in the policy before.
    alone = _review_with_policy(draft, issuer, add_tasks("", tasks, MOST_CHARACTERS))
    problems = [finding for finding in alone.findings if _is_about_a_statement(finding)]
    return TaskPreview(new_permissions(draft.template.request.policy, tasks), problems, whole.size.characters)


def _review_with_policy(draft: Draft, issuer: Issuer | None, policy: str) -> Review:
    template = with_policy(draft.template, policy)
    return review(template, draft.values, ReviewContext(issuer), values_required=False)


def _is_about_a_statement(finding: Finding) -> bool:
    return finding.field is Field.POLICY and finding.span is not None and finding.severity is not Severity.INFO
