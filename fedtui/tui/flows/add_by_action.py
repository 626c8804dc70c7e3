"""Adding a statement by its service, its actions and its resources, for what no task covers."""

from collections.abc import Sequence

from textual.content import Content

from fedtui.errors import FedtuiError
from fedtui.policy import build, catalogue, risky_actions
from fedtui.policy.choices import Completion, matching_completions
from fedtui.policy.complete import complete_action, complete_service, resource_forms
from fedtui.policy.layout import minify
from fedtui.policy.levels import LeftOut
from fedtui.policy.lint import INLINE, RISK_CODES, marked_grants
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.text import counted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.completion import Offer
from fedtui.tui.dialogs.allow.preview import size_line
from fedtui.tui.dialogs.allow.suggestions import ByAction
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, checking_field
from fedtui.tui.panes.grants import RISK_LABELS
from fedtui.tui.styling import MUTED, WARNING, join, plain

_ADD = "ok"
_SKIP = "skip"
_MAX_PREVIEW_CHARACTERS = 110  # Of the list of action names.
_LEVELS_BY_DANGER = ("permissions", "write", "tagging", "read", "list")
_MOST_LEFT_OUT_SENTENCES = 2  # More would cover the inputs on a small screen.


async def add_by_action(app: FedtuiApp, target: ByAction, progress: str) -> bool:
    """Ask for a statement and add it. Return False if the user wants to go back to the resources.

    `progress`, such as "2 of 3", says that this resource is one of several.
    """
    builder = _StatementBuilder(app.model.draft.request, app.model.issuer.identity, target, progress)
    result = await app.push_screen_wait(builder.dialog)
    if result is None:
        return not target.arn  # If nothing was pasted, there is nothing to go back to.
    button, answers = result
    if button == _ADD:
        policy, _actions = builder.add_to(app.model.draft.request.policy, answers)
        app.page.extend_policy(policy)
    return True


def _last_word(typed: str) -> str:
    """Return the word that is being typed in a list separated by spaces or commas."""
    return typed.replace(",", " ").rpartition(" ")[2]


class _StatementBuilder:
    """The dialog, with its completions, its preview and its check."""

    def __init__(self, request: Request, issuer: Issuer | None, target: ByAction, progress: str) -> None:
        self._request = request
        self._issuer = issuer
        self._partition = issuer.partition if issuer else "aws"
        title = "Add a statement by service and action"
        buttons = {_ADD: "Add (Enter)"}
        if progress:
            title += f" ({progress})"
            buttons[_SKIP] = "Skip"
        self.dialog = InputDialog(title, self._fields(target), buttons, check=self._check, preview=self._preview)

    def _fields(self, target: ByAction) -> list[InputField]:
        return [
            InputField(
                "service",
                "Service",
                target.service,
                help="The service's prefix, such as s3 or dynamodb",
                required=True,
                find=lambda typed: (typed, complete_service(typed)),
            ),
            InputField(
                "actions",
                "Access",
                help=f"Actions such as GetObject, or levels: {', '.join(catalogue.LEVELS)}",
                required=True,
                find=self._find_action,
                list_separator=" ",
            ),
            InputField(
                "resources",
                "Resources",
                target.arn,
                help="ARNs or s3://bucket/folder, separated by spaces; * for all",
                required=True,
                find=self._find_resource,
                list_separator=" ",
            ),
        ]

    @property
    def _service(self) -> str:
        return self.dialog.answers["service"].strip().removesuffix(":").lower()

    def _find_action(self, typed: str) -> Offer:
        word = _last_word(typed)
        if typed and not word:  # Just after a separator.
            return word, []
        levels = [Completion(level, "this level of access to the resource") for level in catalogue.LEVELS]
        actions = [
            Completion(action.text.partition(":")[2], action.note)
            for action in complete_action(f"{self._service}:{word}")
        ]
        return word, [*matching_completions(levels, word), *actions]

    def _find_resource(self, typed: str) -> Offer:
        try:
            actions = build.choose_actions(self._service, self.dialog.answers["actions"], ["*"])
        except FedtuiError:
            actions = []
        if self._issuer:
            forms = resource_forms(actions, self._issuer.partition, self._issuer.account)
        else:
            forms = resource_forms(actions)
        word = _last_word(typed)
        return word, matching_completions(forms, word)

    def add_to(self, policy: str, answers: Answers) -> tuple[str, list[str]]:
        """Return the policy with the new statement, and the actions that the statement allows."""
        resources = build.split_list(answers["resources"])
        return build.add_access(policy, answers["service"], answers["actions"], resources, self._partition)

    def _check(self, button: str, answers: Answers) -> None:
        """Check one field more in each step, so that an error points to the field that causes it."""
        if button == _SKIP:
            return
        is_known_service = self._service in catalogue.services()
        with checking_field("actions" if is_known_service else "service"):
            build.choose_actions(answers["service"], answers["actions"], ["*"])
        with checking_field("resources"):
            self.add_to(self._request.policy, answers)

    def _preview(self, _button: str, answers: Answers) -> Content:
        policy, actions = self.add_to(self._request.policy, answers)
        resources = build.split_list(answers["resources"])
        left_out = build.left_out_of_levels(answers["service"], answers["actions"], resources, self._partition)
        # The input shows only the end of a long list, so the count confirms that a paste is whole.
        allowed = plain(f"Allows {counted(len(actions), 'action')} on {counted(len(resources), 'resource')}: ")
        lines = [allowed + plain(_dangerous_names_first(actions), MUTED)]
        lines += [plain(f"! Warning: {label}.", WARNING) for label in self._risk_labels(answers)]
        lines += [plain(sentence, MUTED) for sentence in _left_out_sentences(left_out)]
        lines.append(size_line(len(minify(policy)) + sum(map(len, self._request.policy_arns))))
        return join(lines)

    def _risk_labels(self, answers: Answers) -> list[str]:
        """Return the marks that the new statement would get in the Grants pane."""
        statement_alone, _actions = self.add_to("", answers)
        rows = marked_grants(statement_alone, principal=self._request.method.principal)[INLINE]
        return list(dict.fromkeys(RISK_LABELS[row.risk] for row in rows if row.risk))


def _dangerous_names_first(actions: Sequence[str]) -> str:
    """Return as many of the actions' names as fit, so that only the least dangerous are cut off."""
    names: list[str] = []
    for action in sorted(actions, key=_danger_rank):
        if len(", ".join(names)) > _MAX_PREVIEW_CHARACTERS:
            return f"{', '.join(names)} and {len(actions) - len(names):,} more"
        names.append(action.partition(":")[2])
    return ", ".join(names)


def _danger_rank(pattern: str) -> tuple[int, int]:
    """Return a key that sorts actions by their most serious risk, and then writing before reading."""
    risk_ranks = [RISK_CODES.index(risky.cause.code) for risky in risky_actions.matching(pattern)]
    level_ranks = [_LEVELS_BY_DANGER.index(action.level) for action in catalogue.expand(pattern)]
    return min(risk_ranks, default=len(RISK_CODES)), min(level_ranks, default=0)


def _left_out_sentences(groups: Sequence[LeftOut]) -> list[str]:
    """Say what the access levels left out. Many groups share one sentence, without the actions' names."""
    if len(groups) <= _MOST_LEFT_OUT_SENTENCES:
        return [build.describe_left_out(group) for group in groups]
    actions = counted(sum(len(group.actions) for group in groups), "action")
    return [f"Left out: {actions} that can {'; '.join(group.reason for group in groups)}."]
