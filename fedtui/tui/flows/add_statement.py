"""The "Add a statement" flow, which builds a statement from a service, its actions and resources."""

from textual.content import Content

from fedtui.errors import FedtuiError
from fedtui.policy import build, catalogue
from fedtui.policy.choices import Completion, matching_completions
from fedtui.policy.complete import complete_action, complete_service, resource_forms
from fedtui.policy.layout import minify
from fedtui.request.issuer import Issuer
from fedtui.request.size import MOST_CHARACTERS
from fedtui.text import counted
from fedtui.tui.app import FedtuiApp
from fedtui.tui.completion import Offer
from fedtui.tui.dialogs.inputs import Answers, InputDialog, InputField, checking_field
from fedtui.tui.styling import ERROR, MUTED, join, plain

_MAX_PREVIEW_CHARACTERS = 120  # Of the list of action names.


async def add_statement(app: FedtuiApp) -> None:
    builder = _StatementBuilder(app.model.draft.request.policy, app.model.issuer.identity)
    result = await app.push_screen_wait(builder.dialog)
    if result:
        _button, answers = result
        policy, _actions = builder.add_to_policy(answers)
        app.page.extend_policy(policy)


def _last_word(typed: str) -> str:
    """Return the word that is being typed in a list separated by spaces or commas."""
    return typed.replace(",", " ").rpartition(" ")[2]


class _StatementBuilder:
    """The dialog, with its completions, its preview and its check."""

    def __init__(self, policy: str, issuer: Issuer | None) -> None:
        self._policy = policy
        self._issuer = issuer
        self.dialog = InputDialog(
            "Add a statement",
            self._fields(),
            {"ok": "Add (Enter)"},
            check=self._check,
            preview=self._preview,
        )

    def _fields(self) -> list[InputField]:
        return [
            InputField(
                "service",
                "Service",
                help="Its prefix, such as s3 or dynamodb",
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

    def add_to_policy(self, answers: Answers) -> tuple[str, list[str]]:
        """Return the policy with the new statement, and the actions that the statement allows."""
        partition = self._issuer.partition if self._issuer else "aws"
        resources = build.split_list(answers["resources"])
        return build.add_access(self._policy, answers["service"], answers["actions"], resources, partition)

    def _check(self, _button: str, answers: Answers) -> None:
        """Check one field more in each step, so that an error points to the field that causes it."""
        is_known_service = self._service in catalogue.services()
        with checking_field("actions" if is_known_service else "service"):
            build.choose_actions(answers["service"], answers["actions"], ["*"])
        with checking_field("resources"):
            self.add_to_policy(answers)

    def _preview(self, _button: str, answers: Answers) -> Content:
        policy, actions = self.add_to_policy(answers)
        names = ", ".join(action.partition(":")[2] for action in actions)
        if len(names) > _MAX_PREVIEW_CHARACTERS:
            names = f"{names[:_MAX_PREVIEW_CHARACTERS]}…"
        # The input shows only the end of a long list, so the count confirms that a paste is whole.
        resources = counted(len(build.split_list(answers["resources"])), "resource")
        allowed = plain(f"Allows {counted(len(actions), 'action')} on {resources}: ") + plain(names, MUTED)

        length = len(minify(policy))
        size = f"The policy would have {length:,} characters."
        if length > MOST_CHARACTERS:
            return join([allowed, plain(f"✗ {size} The limit is {MOST_CHARACTERS:,}.", ERROR)])
        return join([allowed, plain(size)])
