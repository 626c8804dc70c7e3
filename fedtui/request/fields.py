"""A request for credentials, as it was typed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.policy.layout import minify
from fedtui.request.duration import format_duration, parse_duration
from fedtui.request.method import FEDERATION, METHODS, ROLE, Method
from fedtui.text import quoted, suggest

# The fields that only AssumeRole takes, and their parameters.
ROLE_FIELDS = {
    "role": "RoleArn",
    "external_id": "ExternalId",
    "source_identity": "SourceIdentity",
    "serial_number": "SerialNumber",
}
_NAMES = tuple(each.name_parameter for each in METHODS.values())
_PARAMETERS = (
    *_NAMES,
    "Policy",
    "PolicyArns",
    "DurationSeconds",
    "Tags",
    "MinimumSessionTokenSize",
    *ROLE_FIELDS.values(),
)


class Tag(NamedTuple):
    key: str
    value: str


@dataclass(frozen=True)
class Request:
    """Every field is text, so that a half-typed form is a request too. An empty field is not sent."""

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
        """As far as the request alone tells. `request.route` adds what the issuer does."""
        return METHODS[self.method_name] if self.method_name else ROLE if self.role else FEDERATION

    @property
    def seconds(self) -> int:
        if self.duration.strip():
            return parse_duration(self.duration)
        return self.method.default_seconds or self.method.longest

    @property
    def minimum_bytes(self) -> int:
        if not re.fullmatch(r"\s*[0-9]{0,9}\s*", self.minimum_size):
            raise FedtuiError(
                f"The minimum token size {quoted(self.minimum_size)} is not a whole number.",
                "Give 0 to 4096 bytes, or leave it empty.",
                field=Field.MINIMUM_SIZE,
            )
        return int(self.minimum_size.strip() or 0)

    @property
    def sent_policy(self) -> str:
        return minify(self.policy)

    def parameters(self) -> dict[str, Any]:
        """The arguments of the method's call."""
        given: dict[str, Any] = {self.method.name_parameter: self.name}
        given |= {parameter: value for name, parameter in ROLE_FIELDS.items() if (value := getattr(self, name))}
        if self.sent_policy:
            given["Policy"] = self.sent_policy
        if self.policy_arns:
            given["PolicyArns"] = [{"arn": arn} for arn in self.policy_arns]
        if self.duration.strip():
            given["DurationSeconds"] = self.seconds
        if self.tags:
            given["Tags"] = [{"Key": key, "Value": value} for key, value in self.tags]
        if self.minimum_size.strip():
            given["MinimumSessionTokenSize"] = self.minimum_bytes
        return given

    @classmethod
    def from_parameters(cls, given: object) -> "Request":
        """The reverse of `parameters`, for JSON that anyone may have written."""
        fields = _object(given, _PARAMETERS, "The request")
        seconds = _scalar(fields, "DurationSeconds")
        arns = [_object(each, ("arn",), "Each of PolicyArns") for each in _list(fields, "PolicyArns")]
        tags = [_object(each, ("Key", "Value"), "Each of Tags") for each in _list(fields, "Tags")]
        if len(names := [name for name in _NAMES if name in fields]) > 1:
            raise FedtuiError(f"The request has both {' and '.join(names)}.", "Keep one.")
        return cls(
            name=_scalar(fields, names[0]) if names else "",
            duration=format_duration(int(seconds)) if re.fullmatch("[0-9]{3,9}", seconds) else seconds,
            policy=_scalar(fields, "Policy"),
            policy_arns=tuple(_scalar(each, "arn") for each in arns),
            tags=tuple(Tag(_scalar(each, "Key"), _scalar(each, "Value")) for each in tags),
            minimum_size=_scalar(fields, "MinimumSessionTokenSize"),
            **{name: _scalar(fields, parameter) for name, parameter in ROLE_FIELDS.items()},
        )


def _object(value: object, keys: tuple[str, ...], what: str) -> Mapping[str, object]:
    if not isinstance(value, dict):
        raise FedtuiError(f"{what} must be a JSON object with {', '.join(keys)}.")
    for key in value:
        if key not in keys:
            raise FedtuiError(f"Unknown key {quoted(key)}.", suggest(key, keys))
    return value


def _list(fields: Mapping[str, object], key: str) -> list[object]:
    value = fields.get(key, [])
    if not isinstance(value, list):
        raise FedtuiError(f"{key} must be a JSON list.", "Put [ ] around it.")
    return value


def _scalar(fields: Mapping[str, object], key: str) -> str:
    value = fields.get(key, "")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise FedtuiError(f"{key} must be a string or a whole number.", "Correct it, or leave it out.")
    return str(value)
