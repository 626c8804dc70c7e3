"""The console's two sides, real AWS and the sandbox. Nothing passes from one to the other."""

from dataclasses import dataclass

from fedtui.aws.sandbox.example import EXAMPLE
from fedtui.broker.core import Broker
from fedtui.request.fields import Request
from fedtui.request.template import Template
from fedtui.store.draft import Draft
from fedtui.store.unsaved import Unsaved
from fedtui.tui.model.changes import Changes
from fedtui.tui.model.draft import DraftModel
from fedtui.tui.model.tokens import TokensModel


@dataclass(frozen=True)
class Side:
    """The issuer, the form and the tokens of one side."""

    broker: Broker
    draft: DraftModel
    tokens: TokensModel

    @property
    def is_sandbox(self) -> bool:
        return self.broker.sandbox is not None

    @property
    def unsaved(self) -> Unsaved:
        """The requests that crashes have left on this side."""
        return Unsaved(self.broker.user_folders.state, in_sandbox=self.is_sandbox)


def new_side(broker: Broker, changes: Changes) -> Side:
    """Return a side as fedtui would start it without flags: with an empty form, or the sandbox's example."""
    request = EXAMPLE if broker.sandbox else Request(role=broker.default_role)
    draft = DraftModel(Draft(Template(request)), broker.config.duration, changes)
    return Side(broker, draft, TokensModel(changes))
