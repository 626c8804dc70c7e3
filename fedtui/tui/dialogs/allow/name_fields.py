"""The inputs for a resource's name, region and account."""

from dataclasses import replace

from textual.app import ComposeResult
from textual.containers import HorizontalGroup, VerticalGroup
from textual.widgets import Static

from fedtui.policy.tasks.addresses import Location, is_address
from fedtui.policy.tasks.names import read_account, read_region, resource_from_name
from fedtui.policy.tasks.resources import Resource
from fedtui.tui.completion import Line
from fedtui.tui.dialogs.allow.suggestions import ByName
from fedtui.tui.dialogs.inputs import checking_field


class NameFields(VerticalGroup):
    """Asks for as much as the ARN of this kind needs. The region and the account start as `location`'s."""

    DEFAULT_CSS = """
    NameFields .label { width: 9; }
    NameFields .label.-second { margin-left: 2; }
    """

    def __init__(self, target: ByName, location: Location) -> None:
        super().__init__()
        self._kind = target.kind
        self._location = location
        self.lines = {"name": Line(target.name, placeholder=f"such as {self._kind.example_name}")}
        if self._kind.has_region:
            self.lines["region"] = Line(location.region, placeholder="such as eu-west-1")
        if self._kind.has_account:
            self.lines["account"] = Line(location.account, placeholder="12 digits")

    def compose(self) -> ComposeResult:
        yield HorizontalGroup(Static("Name", classes="label"), self.lines["name"])
        with HorizontalGroup():
            if "region" in self.lines:
                yield Static("Region", classes="label")
                yield self.lines["region"]
            if "account" in self.lines:
                yield Static("Account", classes="label -second")
                yield self.lines["account"]

    def first_empty_line(self) -> Line | None:
        """Return the first input that still needs a value. A whole address needs no region or account."""
        if is_address(self.lines["name"].value):
            return None
        return next((line for line in self.lines.values() if not line.value.strip()), None)

    def read(self) -> Resource:
        """Return the resource, or raise a WrongAnswerError that names the key of the wrong line."""
        name = self.lines["name"].value
        needs_location = bool(name.strip()) and not is_address(name)
        location = self._read_location() if needs_location else self._location
        with checking_field("name"):
            return resource_from_name(self._kind, name, location)

    def _read_location(self) -> Location:
        location = self._location
        if "region" in self.lines:
            with checking_field("region"):
                location = replace(location, region=read_region(self.lines["region"].value))
        if "account" in self.lines:
            with checking_field("account"):
                location = replace(location, account=read_account(self.lines["account"].value))
        return location
