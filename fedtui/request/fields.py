"""A request for credentials, as it was typed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.policy.document import Policy
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import minify_tree
from fedtui.request.duration import format_duration, parse_duration
from fedtui.request.method import FEDERATION, METHODS, ROLE, Method
from fedtui.text import quoted, suggest

# The fields that only AssumeRole takes, each with the name of its parameter.
ROLE_FIELDS = {
    "role": "RoleArn",
    "external_id": "ExternalId",
    "source_identity": "SourceIdentity",
    "serial_number": "SerialNumber",
}
_NAME_PARAMETERS = tuple(method.name_parameter for method in METHODS.values())
_PARAMETERS = (
    *_NAME_PARAMETERS,
    "Policy",
    "PolicyArns",
    "DurationSeconds",
    "Tags",
    "MinimumSessionTokenSize",
    *ROLE_FIELDS.values(),
)


class Tag(NamedTuple):
    """A session tag."""

    key: str
    value: str


@dataclass(frozen=True)
class Request:
    """The fields of a request. An empty field is not sent.

    Every field is text, so that a half-typed form is a request too.
    """

    name: str = ""
    duration: str = ""
    policy: str = ""
    policy_arns: tuple[str, ...] = ()
    tags: tuple[Tag, ...] = ()
    minimum_size: str = ""
    role: str = ""
    external_id: str = ""
    source_identity: str = ""
    serial_number: str = ""  # Of an MFA device. Its code is never part of a request.
    method_name: str = ""  # Empty leaves the choice to the role and the issuer.

    @property
    def method(self) -> Method:
        """Return the method that the request itself implies. `request.route` also considers the issuer."""
        if self.method_name:
            return METHODS[self.method_name]
        return ROLE if self.role else FEDERATION

    @property
    def seconds(self) -> int:
        """Return the duration in seconds, or the method's default. Raise if it is not a duration."""
        if self.duration.strip():
            return parse_duration(self.duration)
        return self.method.default_seconds or self.method.longest

    @property
    def minimum_bytes(self) -> int:
        """Return the minimum token size, or 0 if there is none. Raise if it is not a whole number."""
        digits = self.minimum_size.strip() or "0"
        if not re.fullmatch("[0-9]{1,9}", digits):
            raise FedtuiError(
                f"The minimum token size {quoted(self.minimum_size)} is not a whole number.",
                "Use 0 to 4096 bytes, or leave it empty.",
                field=Field.MINIMUM_SIZE,
            )
        return int(digits)

    @property
    def parsed_policy(self) -> Policy:
        """Return the inline policy in parsed form. `read_policy` parses each text only once."""
        return read_policy(self.policy)

    @property
    def sent_policy(self) -> str:
        """Return the inline policy as it is sent: without white space, which counts towards AWS's limit."""
        root = self.parsed_policy.root
        if root is None:  # It is empty, or it is not JSON.
            return self.policy.strip()
        return minify_tree(root)

    def parameters(self) -> dict[str, Any]:
        """Return the keyword arguments for the method's STS call."""
        parameters: dict[str, Any] = {self.method.name_parameter: self.name}
        for field_name, parameter in ROLE_FIELDS.items():
            value = getattr(self, field_name)
            if value:
                parameters[parameter] = value
        policy = self.sent_policy
        if policy:
            parameters["Policy"] = policy
        if self.policy_arns:
            parameters["PolicyArns"] = [{"arn": arn} for arn in self.policy_arns]
        if self.duration.strip():
            parameters["DurationSeconds"] = self.seconds
        if self.tags:
            parameters["Tags"] = [{"Key": tag.key, "Value": tag.value} for tag in self.tags]
        if self.minimum_size.strip():
            parameters["MinimumSessionTokenSize"] = self.minimum_bytes
        return parameters

    @classmethod
    def from_parameters(cls, given: object) -> "Request":
        """Make a request from the parameters of an STS call. This is the reverse of `parameters`.

        Anyone may have written the JSON, so its keys and types are checked.
        """
        parameters = _require_object(given, _PARAMETERS, "The request")
        return cls(
            name=_read_name(parameters),
            duration=_read_duration(parameters),
            policy=_read_text(parameters, "Policy"),
            policy_arns=_read_policy_arns(parameters),
            tags=_read_tags(parameters),
            minimum_size=_read_text(parameters, "MinimumSessionTokenSize"),
            **{name: _read_text(parameters, parameter) for name, parameter in ROLE_FIELDS.items()},
        )


def _read_name(parameters: Mapping[str, object]) -> str:
    """Return the name, for which each method has a different parameter."""
    present = [parameter for parameter in _NAME_PARAMETERS if parameter in parameters]
    if len(present) > 1:
        raise FedtuiError(f"The request has both {' and '.join(present)}.", "Keep one.")
    return _read_text(parameters, present[0]) if present else ""


def _read_duration(parameters: Mapping[str, object]) -> str:
    """Return DurationSeconds in a form such as 1h.

    A number below 100 stays as it is, so that the rules can ask whether hours or minutes were meant.
    """
    seconds = _read_text(parameters, "DurationSeconds")
    if re.fullmatch("[0-9]{3,9}", seconds):
        return format_duration(int(seconds))
    return seconds


def _read_policy_arns(parameters: Mapping[str, object]) -> tuple[str, ...]:
    entries = _read_objects(parameters, "PolicyArns", ("arn",))
    return tuple(_read_text(entry, "arn") for entry in entries)


def _read_tags(parameters: Mapping[str, object]) -> tuple[Tag, ...]:
    entries = _read_objects(parameters, "Tags", ("Key", "Value"))
    return tuple(Tag(_read_text(entry, "Key"), _read_text(entry, "Value")) for entry in entries)


def _read_objects(
    parameters: Mapping[str, object], key: str, allowed_keys: tuple[str, ...]
) -> list[Mapping[str, object]]:
    """Return the list of JSON objects under `key`, or an empty list if the key is absent."""
    entries = parameters.get(key, [])
    if not isinstance(entries, list):
        raise FedtuiError(f"{key} must be a JSON list.", "Put [ ] around it.")
    return [_require_object(entry, allowed_keys, f"Each of {key}") for entry in entries]


def _require_object(value: object, allowed_keys: tuple[str, ...], subject: str) -> Mapping[str, object]:
    """Return `value` if it is a JSON object with only the allowed keys. `subject` names it in the error."""
    if not isinstance(value, dict):
        raise FedtuiError(f"{subject} must be a JSON object with {', '.join(allowed_keys)}.")
    for key in value:
        if key not in allowed_keys:
            raise FedtuiError(f"The request's JSON has an unknown key {quoted(key)}.", suggest(key, allowed_keys))
    return value


def _read_text(members: Mapping[str, object], key: str) -> str:
    """Return the string or whole number under `key` as text, or "" if the key is absent."""
    value = members.get(key, "")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise FedtuiError(f"{key} must be a string or a whole number.", "Correct the value, or leave it out.")
    return str(value)
