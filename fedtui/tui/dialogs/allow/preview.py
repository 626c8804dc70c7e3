"""Drawing what some tasks would add to the policy."""

from collections.abc import Sequence

from textual.content import Content

from fedtui.policy.tasks.permission import Permission
from fedtui.policy.tasks.table import VIA_SERVICE
from fedtui.request.size import MOST_CHARACTERS
from fedtui.text import one_line
from fedtui.tui.hanging_indent import HangingIndent, Paragraph
from fedtui.tui.model.task_preview import TaskPreview
from fedtui.tui.styling import ERROR, MARKS, MUTED, plain

_WHY_KMS = "For encrypted data. The holder cannot use a KMS key directly."


def draw_statements(statements: Sequence[Permission]) -> HangingIndent:
    """Return each statement's actions, resources and condition, in fewer lines than its JSON has."""
    paragraphs: list[Paragraph] = []
    for statement in statements:
        paragraphs.append((plain("Allow "), plain(_short_action_list(statement.actions))))
        paragraphs.append((plain("   on ", MUTED), plain(one_line(", ".join(statement.resources)), MUTED)))
        if statement.condition:
            paragraphs.append((plain("   if ", MUTED), plain(one_line(statement.condition.description), MUTED)))
            if statement.condition.key == VIA_SERVICE:
                paragraphs.append((Content("      "), plain(_WHY_KMS, f"italic {MUTED}")))
    return HangingIndent(paragraphs)


def _short_action_list(actions: Sequence[str]) -> str:
    """Return a list such as "sqs:SendMessage, GetQueueUrl", which names a service only where it changes."""
    names = []
    previous_service = ""
    for action in actions:
        service, _, name = action.partition(":")
        names.append(name if service == previous_service else action)
        previous_service = service
    return ", ".join(names)


def draw_outcome(preview: TaskPreview) -> HangingIndent:
    """Return the statements' errors and warnings, and then the size of the policy."""
    paragraphs: list[Paragraph] = []
    for finding in preview.problems:
        mark, style = MARKS[finding.severity]
        paragraphs.append((plain(f"{mark} ", style), plain(finding.message, style)))
    paragraphs.append((Content(), size_line(preview.characters)))
    return HangingIndent(paragraphs)


def size_line(characters: int) -> Content:
    """Return the sentence that says how long the policy would be, as an error if that is too long."""
    if characters > MOST_CHARACTERS:
        return plain(f"✗ The policy would have {characters:,} characters. The limit is {MOST_CHARACTERS:,}.", ERROR)
    return plain(f"The policy would have {characters:,} of {MOST_CHARACTERS:,} characters.")
