"""The flow that offers a request that was left unsaved by a crash or a signal."""

from fedtui.text import one_line
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.styling import MUTED, join, plain

_PREVIEW_CHARACTERS = 2000


async def offer_unsaved(app: FedtuiApp) -> None:
    """Ask whether to restore this side's latest unsaved request, discard it or keep it for later."""
    unsaved = app.model.side.unsaved
    found = unsaved.latest()
    if found is None:
        return
    path, draft = found
    request = draft.template.request
    preview = f"Name: {one_line(request.name) or '(none)'}\n{request.policy[:_PREVIEW_CHARACTERS]}"
    paragraphs = [
        plain("fedtui ended before this request was saved. Press Esc to keep it for the next start."),
        plain(preview.strip(), MUTED),
    ]
    answers = {"yes": "Restore", "discard": "Discard"}
    dialog = ChoiceDialog("Restore the unsaved request?", join(paragraphs, "\n\n"), answers, safe=True)
    answer = await app.push_screen_wait(dialog)
    if answer == "yes":
        app.page.load(draft)
        app.model.draft.mark_unsaved()
    if answer:
        unsaved.drop(path)
