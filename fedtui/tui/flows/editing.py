"""Actions on the policy. Each changes it in one step, which undo takes back."""

import difflib
import os
import tempfile
from pathlib import Path

from textual.content import Content

from fedtui.errors import FedtuiError
from fedtui.export.child import user_editor
from fedtui.policy import build, catalogue
from fedtui.policy import shrink as shrinking
from fedtui.policy.choices import Completion, matching_completions
from fedtui.policy.complete import complete_action, complete_service, resource_forms
from fedtui.policy.extract import extract_policy
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify, pretty
from fedtui.request.size import MOST_CHARACTERS
from fedtui.store.folders import expand
from fedtui.store.reading import read_text
from fedtui.store.writing import explaining_write_errors
from fedtui.text import counted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.completion import Offer
from fedtui.tui.dialogs.dialog import ChoiceDialog
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, paths
from fedtui.tui.flows.shared import hand_over_terminal
from fedtui.tui.model.background import in_thread
from fedtui.tui.panes.editor import readable
from fedtui.tui.styling import ERROR, GOOD, MUTED, join, plain


async def fix(app: FedtuiApp) -> None:
    if not app.page.apply_nearest_fix(await app.model.assess()):
        raise FedtuiError("No finding has a fix that is certain.", "Each one says what to change.")


async def format_policy(app: FedtuiApp) -> None:
    text = app.model.draft.request.policy
    policy = await in_thread(read_policy, text)
    if policy.root is None and policy.errors:
        app.page.go_to(policy.errors[0])
        raise FedtuiError("Only valid JSON can be formatted.", policy.errors[0].message)
    app.page.rewrite_policy(pretty(extract_policy(text)))


async def load_policy(app: FedtuiApp) -> None:
    def read(_action: str, answers: Answers) -> str:
        return readable(extract_policy(read_text(expand(answers["path"].strip().strip("\"'")))))

    field = InputField("path", "File", help="JSON, or the saved output of aws iam get-policy-version", find=paths)
    if answered := await app.push_screen_wait(
        InputDialog("Load a policy", [field], {"ok": "Load (Enter)"}, check=read)
    ):
        app.page.rewrite_policy(await in_thread(read, *answered))


async def edit_policy(app: FedtuiApp) -> None:
    with explaining_write_errors(Path("a temporary file")), tempfile.TemporaryDirectory(prefix="fedtui-") as folder:
        path = Path(folder, "policy.json")
        path.write_text(app.model.draft.request.policy, encoding="utf-8", errors="replace")
        if status := hand_over_terminal(app, [*user_editor(os.environ), str(path)], os.environ):
            raise FedtuiError(
                f"The editor ended with status {status}, so the policy is unchanged.", "Check $VISUAL and $EDITOR."
            )
        app.page.rewrite_policy(read_text(path))


async def add_statement(app: FedtuiApp) -> None:
    text, issuer = app.model.draft.request.policy, app.model.issuer.identity

    def service() -> str:
        return dialog.answers["service"].strip().removesuffix(":").lower()

    def find_service(typed: str) -> Offer:
        return typed, complete_service(typed)

    def find_action(typed: str) -> Offer:
        word = typed.replace(",", " ").rpartition(" ")[2]
        levels = matching_completions(
            (Completion(level, "this level of access to the resource") for level in catalogue.LEVELS), word
        )
        actions = [
            Completion(each.text.partition(":")[2], each.note) for each in complete_action(f"{service()}:{word}")
        ]
        return word, [*levels, *actions] if word or not typed else []

    def find_resource(typed: str) -> Offer:
        word = typed.replace(",", " ").rpartition(" ")[2]
        try:
            actions = build.choose_actions(service(), dialog.answers["actions"], ["*"])
        except FedtuiError:
            actions = []
        return word, matching_completions(
            resource_forms(actions, *((issuer.partition, issuer.account) if issuer else ())), word
        )

    def added(_action: str, answers: Answers) -> tuple[str, list[str]]:
        resources, partition = build.split_list(answers["resources"]), issuer.partition if issuer else "aws"
        return build.add_access(text, answers["service"], answers["actions"], resources, partition)

    def preview(action: str, answers: Answers) -> Content:
        policy, actions = added(action, answers)
        names = ", ".join(each.partition(":")[2] for each in actions)
        length = len(minify(policy))
        size = f"The policy would have {length:,} characters"
        verdict = (
            plain(f"✗ {size}, over {MOST_CHARACTERS:,}.", ERROR) if length > MOST_CHARACTERS else plain(f"{size}.")
        )
        listed = plain(names if len(names) < 120 else f"{names[:120]}…", MUTED)
        return join([Content.assemble(f"Allows {counted(len(actions), 'action')}: ", listed), verdict])

    fields = [
        InputField("service", "Service", help="Its prefix, such as s3 or dynamodb", required=True, find=find_service),
        InputField(
            "actions",
            "Access",
            help=f"Actions such as GetObject, or levels: {', '.join(catalogue.LEVELS)}",
            required=True,
            find=find_action,
        ),
        InputField(
            "resources",
            "Resources",
            help="ARNs or s3://bucket/folder, with spaces between; * for all",
            required=True,
            find=find_resource,
        ),
    ]
    dialog = InputDialog("Add a statement", fields, {"ok": "Add (Enter)"}, check=added, preview=preview)
    if answered := await app.push_screen_wait(dialog):
        app.page.extend_policy(added(*answered)[0])


async def shrink(app: FedtuiApp) -> None:
    text = app.model.draft.request.policy
    shorter = await in_thread(shrinking.shrink, text)
    saving = shrinking.saving(text, shorter)
    if len(shorter) >= len(minify(text)):
        app.notify(saving)
        return
    changes = await in_thread(_difference, text, shorter)
    lines = [
        plain("  ⋮" if line[0] == "@" else line, {"-": ERROR, "+": GOOD}.get(line[0], MUTED)) for line in changes[:2000]
    ]
    body = join([plain(f"{saving} Every decision stays the same.", "bold"), *lines])
    if await app.push_screen_wait(ChoiceDialog("Shrink the policy?", body, {"yes": "Shrink"}, safe=True)):
        app.page.rewrite_policy(pretty(shorter))


def _difference(before: str, after: str) -> list[str]:
    """Without indentation or commas: unwrapping one list would otherwise change every line inside it."""
    old, new = (
        [f" {line.strip().removesuffix(',')}" for line in pretty(side).splitlines()] for side in (before, after)
    )
    return list(difflib.unified_diff(old, new, n=1, lineterm=""))[2:]
