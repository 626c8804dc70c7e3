"""Flows that change the policy. Each makes its change in one step, which Ctrl+Z undoes."""

import difflib
import os
import tempfile
from pathlib import Path

from textual.content import Content

from fedtui.errors import FedtuiError
from fedtui.export.child import user_editor
from fedtui.policy import shrink as shrinking
from fedtui.policy.extract import extract_policy
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify, pretty
from fedtui.policy.other_formats import refuse_if_not_a_file_name
from fedtui.store.folders import expand
from fedtui.store.reading import read_text
from fedtui.store.writing import explaining_write_errors
from fedtui.tui.app import FedtuiApp
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, paths
from fedtui.tui.flows.shared import hand_over_terminal
from fedtui.tui.model.background import in_thread
from fedtui.tui.panes.editor import readable
from fedtui.tui.styling import ERROR, GOOD, MUTED, join, plain

_MAX_DIFF_LINES = 2000
_DIFF_HEADER_LINES = 2  # "---" and "+++".


async def fix(app: FedtuiApp) -> None:
    """Apply the automatic fix that is nearest to the cursor."""
    if not app.page.apply_nearest_fix(await app.model.assess()):
        raise FedtuiError("Nothing can be fixed automatically.", "Each finding says what to change.")


async def format_policy(app: FedtuiApp) -> None:
    text = app.model.draft.request.policy
    policy = await in_thread(read_policy, text)
    if policy.root is None and policy.errors:
        app.page.go_to(policy.errors[0])
        raise FedtuiError("Only valid JSON can be formatted.", policy.errors[0].message)
    app.page.rewrite_policy(pretty(extract_policy(text)))


async def load_policy(app: FedtuiApp) -> None:
    """Ask for a file, and replace the policy with the one in it."""
    field = InputField("path", "File", help="JSON, or the saved output of aws iam get-policy-version", find=paths)
    dialog = InputDialog("Load a policy", [field], {"ok": "Load (Enter)"}, check=_read_chosen_file)
    result = await app.push_screen_wait(dialog)
    if result:
        button, answers = result
        app.page.rewrite_policy(await in_thread(_read_chosen_file, button, answers))


def _read_chosen_file(_button: str, answers: Answers) -> str:
    path = answers["path"].strip().strip("\"'")  # Terminals put quotes around a file that is dragged in.
    try:
        text = read_text(expand(path))
    except FedtuiError:
        refuse_if_not_a_file_name(path)
        raise
    return readable(extract_policy(text))


async def edit_policy(app: FedtuiApp) -> None:
    """Open the policy in the user's own editor."""
    with explaining_write_errors(Path("a temporary file")), tempfile.TemporaryDirectory(prefix="fedtui-") as folder:
        path = Path(folder, "policy.json")
        path.write_text(app.model.draft.request.policy, encoding="utf-8", errors="replace")
        status = hand_over_terminal(app, [*user_editor(os.environ), str(path)], os.environ)
        if status:
            what = f"The editor ended with status {status}, so the policy is unchanged."
            raise FedtuiError(what, "Check $VISUAL and $EDITOR.")
        app.page.rewrite_policy(read_text(path))


async def shrink(app: FedtuiApp) -> None:
    """Offer a shorter, equivalent policy, and show what would change."""
    text = app.model.draft.request.policy
    shorter = await in_thread(shrinking.shrink, text)
    saving = shrinking.saving(text, shorter)
    if len(shorter) >= len(minify(text)):
        app.notify(saving)
        return
    summary = plain(f"{saving} The shorter policy allows and denies exactly the same.", "bold")
    body = join([summary, await in_thread(_show_difference, text, shorter)])
    if await app.push_screen_wait(ChoiceDialog("Shrink the policy?", body, {"yes": "Shrink"}, safe=True)):
        app.page.rewrite_policy(pretty(shorter))


def _show_difference(before: str, after: str) -> Content:
    diff = difflib.unified_diff(_comparable_lines(before), _comparable_lines(after), n=1, lineterm="")
    lines = list(diff)[_DIFF_HEADER_LINES:]
    return join(_colour_diff_line(line) for line in lines[:_MAX_DIFF_LINES])


def _comparable_lines(policy: str) -> list[str]:
    """Return the lines without indentation or commas, which change whenever a list is unwrapped."""
    return [" " + line.strip().removesuffix(",") for line in pretty(policy).splitlines()]


def _colour_diff_line(line: str) -> Content:
    if line.startswith("@"):  # Unchanged lines are left out here.
        return plain("  ⋮", MUTED)
    return plain(line, {"-": ERROR, "+": GOOD}.get(line[0], MUTED))
