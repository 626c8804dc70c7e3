"""Read AWS's denials from an error message or a log. Only what the text states is reported."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

from fedtui.session import denial_patterns as patterns
from fedtui.session.cloudtrail import FailedCall, failed_calls
from fedtui.session.denial_patterns import LINE_BREAK

# How many characters before "not authorized" the same error can start, and can name its operation.
_MAX_DISTANCE_TO_ERROR_START = 500
_MAX_DISTANCE_TO_OPERATION = 400


class Kind(Enum):
    """What kind of error AWS reported. Only POLICY names an action."""

    POLICY = auto()
    EXPIRED = auto()
    UNKNOWN_KEY = auto()
    NOT_ABOUT_POLICY = auto()  # A wrong MFA code, or the wrong kind of credentials for the call.
    ENCODED = auto()  # The details are in an encoded authorization message.
    BARE = auto()  # Only "Access Denied" or similar.


# How to recognise the errors that name no action. The first match decides.
_KIND_PATTERNS = {
    Kind.EXPIRED: r"ExpiredToken|token (included in the request is|has) expired|Request has expired",
    Kind.UNKNOWN_KEY: r"InvalidClientTokenId|InvalidAccessKeyId|security token included in the request is invalid",
    Kind.NOT_ABOUT_POLICY: r"MultiFactorAuthentication failed|Cannot call \w+ with (long-term|session) credentials",
    Kind.ENCODED: r"Encoded authorization failure message",
    Kind.BARE: r"Access ?Denied|UnauthorizedOperation|AuthorizationError|not authorized|\(403\)|Forbidden",
}


@dataclass(frozen=True)
class Denial:
    """What one error states. A field is None if the error does not state it."""

    kind: Kind
    principal: str | None = None
    action: str | None = None
    resource: str | None = None
    effect: str | None = None  # "implicit" or "explicit".
    cause: str | None = None  # The type of policy, such as "session" or "identity-based".
    operation: str | None = None  # The API call that failed. Its name may differ from the action's.
    access_key_id: str | None = None
    policy_arn: str | None = None  # The policy that contains the Deny.

    @property
    def headline(self) -> str:
        """Say in one line what was denied, and to whom."""
        if self.action:
            headline = self.action
        elif self.operation:
            headline = f"The call {self.operation}"
        else:
            headline = "A call"
        if self.resource:
            headline += f" on {self.resource}"
        if self.principal:
            headline += f", by {self.principal}"
        return headline


def read_denials(text: str) -> list[Denial]:
    """Return the denials in CloudTrail records or in plain text, in order and without repeats."""
    denials: list[Denial] = []
    for call in failed_calls(text):
        denials += _denials_in_call(call)
    return _without_repeats(denials or list(_denials_in_text(text)))


def _without_repeats(denials: list[Denial]) -> list[Denial]:
    first_seen: dict[Denial, Denial] = {}
    for denial in denials:
        # A log often has the same denial twice, once with its operation and once without.
        identity = replace(denial, operation=None) if denial.action else denial
        first_seen.setdefault(identity, denial)
    return list(first_seen.values())


def _denials_in_call(call: FailedCall) -> Iterator[Denial]:
    """Yield the denials in a CloudTrail record's error, with what the rest of the record adds."""
    for denial in _denials_in_text(call.error):
        is_about_caller = denial.principal in (None, call.caller_arn)
        yield replace(
            denial,
            principal=denial.principal or call.caller_arn,
            operation=call.operation,
            access_key_id=call.access_key_id if is_about_caller else None,
        )


def _denials_in_text(raw_text: str) -> Iterator[Denial]:
    """Yield a denial for each "not authorized to perform", and the other errors between them."""
    text = patterns.normalise(raw_text)
    refusals = list(patterns.NOT_AUTHORIZED.finditer(text))
    read_up_to = 0
    for index, refusal in enumerate(refusals):
        limit = refusals[index + 1].start() if index + 1 < len(refusals) else len(text)
        details = _match_details(text, refusal.end(), limit)
        if details is None:
            continue
        error_start = _find_error_start(text, read_up_to, refusal.start())
        yield from _errors_without_action(text[read_up_to:error_start], is_whole_text=False)

        context_start = max(read_up_to, refusal.start() - patterns.MAX_ARN_LENGTH)
        yield _policy_denial(details.groupdict(), text_before=text[context_start : refusal.start()])

        line_end = text.find(LINE_BREAK, details.end(), limit)
        read_up_to = line_end if line_end >= 0 else details.end()
    yield from _errors_without_action(text[read_up_to:], is_whole_text=not refusals)


def _match_details(text: str, start: int, limit: int) -> re.Match[str] | None:
    """Match the action at `start`, and its resource and reason if the text has them."""
    for pattern in patterns.DETAILS:
        match = pattern.match(text, start, limit)
        if match:
            return match
    return None


def _find_error_start(text: str, earliest: int, refusal_start: int) -> int:
    """Return the offset at which the error that contains a "not authorized" starts.

    That is the last "An error occurred" or similar, if it is close and that error has not ended.
    """
    search_start = max(earliest, refusal_start - _MAX_DISTANCE_TO_ERROR_START)
    starts = [match.start() for match in patterns.ERROR_START.finditer(text, search_start, refusal_start)]
    if starts and not patterns.SHORT_ERROR_END.search(text, starts[-1], refusal_start):
        return starts[-1]
    return refusal_start


def _policy_denial(details: dict[str, str | None], text_before: str) -> Denial:
    """Make a denial from the groups matched after "not authorized", and from the text before it."""
    principal = patterns.PRINCIPAL.search(text_before)
    return Denial(
        Kind.POLICY,
        principal=_join_lines(principal["principal"]) if principal else None,
        action=_join_lines(details["action"]),
        resource=_join_lines(_stated_resource(details)),
        effect=_stated_effect(details),
        cause=_stated_policy_type(details),
        operation=_last_operation(text_before),
        policy_arn=details.get("policy_arn"),
    )


def _join_lines(value: str | None) -> str | None:
    return None if value is None else value.replace(LINE_BREAK, "")


def _stated_effect(details: dict[str, str | None]) -> str | None:
    if details.get("explicit"):
        return "explicit"
    if details.get("type_without_allow"):
        return "implicit"
    return None


def _stated_policy_type(details: dict[str, str | None]) -> str | None:
    stated = details.get("type_without_allow") or details.get("type_with_deny") or ""
    for policy_type in patterns.POLICY_TYPES:
        if re.fullmatch(patterns.phrase(policy_type), stated, re.IGNORECASE):
            return policy_type
    return None


def _stated_resource(details: dict[str, str | None]) -> str | None:
    if details.get("quoted_resource"):
        return details["quoted_resource"]
    resource = details.get("resource")
    if resource and _stated_effect(details) is None:
        return resource.rstrip(".,;)")  # No reason follows, so this punctuation ends the sentence.
    return resource


def _last_operation(text_before: str) -> str | None:
    """Return the operation that is named shortly before a denial, in the same error."""
    same_error = patterns.SHORT_ERROR_END.split(text_before)[-1]
    nearby = same_error[-_MAX_DISTANCE_TO_OPERATION:].replace(LINE_BREAK, " ")
    operations = _operations_in(nearby)
    return operations[-1] if operations else None


def _operations_in(text: str) -> list[str]:
    return [boto3_name or go_name for boto3_name, go_name in patterns.OPERATION.findall(text)]


def _errors_without_action(text: str, *, is_whole_text: bool) -> list[Denial]:
    """Return the errors in a part of the text that has no "not authorized to perform".

    Beside other errors, an "AccessDenied" with no operation is most likely only the code of one of
    them, so it is left out.
    """
    denials = []
    for error in re.split(f"(?={patterns.ERROR_START.pattern})", text.replace(LINE_BREAK, " ")):
        kind = _kind_of(error)
        operations = _operations_in(error)
        if kind and (is_whole_text or operations or kind is Kind.EXPIRED):
            denials.append(Denial(kind, operation=operations[0] if operations else None))
    if len(denials) == 1:
        return denials
    return [denial for denial in denials if denial.operation or denial.kind is not Kind.BARE]


def _kind_of(error: str) -> Kind | None:
    for kind, pattern in _KIND_PATTERNS.items():
        if re.search(pattern, error, re.IGNORECASE):
            return kind
    return None
