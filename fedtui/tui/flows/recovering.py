"""Offering the request that an earlier console did not get to save."""

from pathlib import Path
from typing import TYPE_CHECKING

from fedtui.store.unsaved import Unsaved
from fedtui.text import one_line
from fedtui.tui.dialogs.dialog import Question
from fedtui.tui.look import MUTED, join, plain
from fedtui.tui.state import Draft

if TYPE_CHECKING:
    from fedtui.tui.app import FedtuiApp

_PREVIEW_CHARACTERS = 2000


async def offer_unsaved(app: "FedtuiApp", unsaved: Unsaved, path: Path, draft: Draft) -> None:
    request = draft.template.request
    body = [
        plain("fedtui ended before this request was saved. Esc keeps it for the next start."),
        plain(f"Name: {one_line(request.name) or '(none)'}\n{request.policy[:_PREVIEW_CHARACTERS]}".strip(), MUTED),
    ]
    answers = {"yes": "Restore", "discard": "Discard"}
    answer = await app.push_screen_wait(
        Question("Restore the unsaved request?", join(body, "\n\n"), answers, safe=True)
    )
    if answer == "yes":
        app.page.load(draft)
        app.page.form.mark_unsaved()
    if answer:
        unsaved.drop(path)
