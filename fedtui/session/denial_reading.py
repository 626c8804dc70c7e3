"""Read AWS's denials from an error message or a log. Only what the text states is reported."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from fedtui.session import denial_patterns as patterns
from fedtui.session.cloudtrail import FailedCall, failed_calls
from fedtui.session.denial import BLOCK_PUBLIC_ACCESS, Denial, Kind
from fedtui.session.denial_patterns import LINE_BREAK
from fedtui.session.short_errors import ONLY_A_CODE, named_operation, short_errors

_MAX_OPENING_LENGTH = 500  # How many characters before "authorized to perform" the same error can start.
_MAX_LINE_PREFIX_LENGTH = 60  # A time and a level. Longer text before an error may be another error.
_MAX_NOT_LENGTH = 20  # The word "not", with the spaces and line breaks after it.


def count_denials(text: str) -> dict[Denial, int]:
    """Return the denials in CloudTrail records or in plain text, in order, and how often each appears."""
    counts: Counter[Denial] = Counter()
    for call in failed_calls(text):
        counts.update(_denials_in_call(call))
    return _merge_repeats(counts or Counter(_denials_in_text(text)))


def read_denials(text: str) -> list[Denial]:
    """Return the denials in a text, in order and without repeats."""
    return list(count_denials(text))


def _merge_repeats(counts: Counter[Denial]) -> dict[Denial, int]:
    """Merge denials that differ only in their operation. A log often has one both with it and without."""
    calls = {(denial.action, denial.operation) for denial in counts}
    operations_by_action = Counter(action for action, _operation in calls if action)
    ambiguous = {action for action, operations in operations_by_action.items() if operations > 1}
    if not ambiguous:
        return counts
    first_seen: dict[Denial, Denial] = {}
    merged: Counter[Denial] = Counter()
    for denial, count in counts.items():
        identity = denial._replace(operation=None) if denial.action in ambiguous else denial
        merged[first_seen.setdefault(identity, denial)] += count
    return merged


def _denials_in_call(call: FailedCall) -> Iterator[Denial]:
    """Yield the denials in a CloudTrail record's error, with what the rest of the record adds."""
    for denial in _denials_in_text(call.error):
        is_about_caller = denial.principal in (None, call.caller_arn)
        yield denial._replace(
            principal=denial.principal or call.caller_arn,
            operation=call.operation,
            access_key_id=call.access_key_id if is_about_caller else None,
        )


def _denials_in_text(raw_text: str) -> list[Denial]:
    """Return each denial in the text, with repeats."""
    denials = _all_errors(patterns.normalise(raw_text))
    # Beside other errors, a lone "AccessDenied" is most likely only the code of one of them.
    complete = [denial for denial in denials if denial is not ONLY_A_CODE]
    return complete or denials[:1]


def _all_errors(text: str) -> list[Denial]:
    """Return a denial for each "not authorized to perform", and the short errors between them."""
    refusals = [match.span() for match in patterns.NOT_AUTHORIZED.finditer(text)]
    refusals.append((len(text), len(text)))  # Each one ends, at the latest, where the next one starts.
    errors = []
    read_up_to = 0
    for (start, end), (limit, _) in pairwise(refusals):
        details = _match_details(text, end, limit)
        opening = _opening_of_error(text[max(read_up_to, start - patterns.MAX_ARN_LENGTH) : start])
        caller = _read_opening(opening)
        if details is None or caller is None:
            continue
        between = text[read_up_to : start - len(opening)]
        if LINE_BREAK in between or len(between) > _MAX_LINE_PREFIX_LENGTH:
            errors += short_errors(between)
        errors.append(_policy_denial(caller, details))
        line_end = text.find(LINE_BREAK, details.end(), limit)
        read_up_to = line_end + 1 if line_end >= 0 else details.end()
    return errors + short_errors(text[read_up_to:])


def _match_details(text: str, start: int, limit: int) -> re.Match[str] | None:
    """Match the action at `start`, and its resource and reason if the text has them."""
    for pattern in patterns.DETAILS:
        match = pattern.match(text, start, limit)
        if match:
            return match
    return None


def _opening_of_error(before: str) -> str:
    """Return the part of the text before "authorized to perform" that belongs to the same error.

    It starts at the last "An error occurred" or similar, if that is close and its error has not
    ended. Otherwise it starts with the principal, or else with its line.
    """
    start = max(before.rfind(patterns.BOTO3_START), before.rfind(patterns.GO_START))
    if start >= 0 and len(before) - start <= _MAX_OPENING_LENGTH:
        opening = before[start:]
        if LINE_BREAK not in opening or not patterns.SHORT_ERROR_END.search(opening):
            return opening
    last_line = before.rpartition(LINE_BREAK)[2]
    if "User: " in last_line and "operation" not in last_line:
        return last_line[last_line.rindex("User: ") :]
    first_word = patterns.PRINCIPAL.search(before) or patterns.NOT.search(before[-_MAX_NOT_LENGTH:])
    length = len(first_word[0]) if first_word else 0
    return before[before.rfind(LINE_BREAK, 0, len(before) - length) + 1 :]


@lru_cache(maxsize=256)  # The denials of one job mostly open alike.
def _read_opening(opening: str) -> Denial | None:
    """Return the principal and the operation that an error opens with, or None if it is no denial."""
    principal = patterns.PRINCIPAL.search(opening)
    if principal is None and not patterns.NOT.search(opening[-_MAX_NOT_LENGTH:]):
        return None
    name = principal["principal"].replace(LINE_BREAK, "") if principal else None
    return Denial(Kind.POLICY, principal=name, operation=named_operation(opening))


def _policy_denial(caller: Denial, match: re.Match[str]) -> Denial:
    """Complete a denial with the groups that were matched after "not authorized to perform"."""
    details = match.groupdict()
    action = details["action"].replace(LINE_BREAK, "")
    effect, cause, policy_arn = _read_reason(details.get("reason", ""))
    resource = _stated_resource(details)
    return Denial(caller.kind, caller.principal, action, resource, effect, cause, policy_arn, caller.operation)


class _Reason(NamedTuple):
    effect: str | None = None
    cause: str | None = None
    policy_arn: str | None = None


@lru_cache(maxsize=256)
def _read_reason(words: str) -> _Reason:
    """Read words such as "because no session" or "with an explicit deny", which may be empty."""
    letters = _letters(words)
    if not letters:
        return _Reason()
    if letters == "becausepublic":
        return _Reason(cause=BLOCK_PUBLIC_ACCESS)
    before_arn, arn_start, rest_of_arn = letters.partition("arn:")
    cause = next((name for name in patterns.POLICY_TYPES if _letters(name) in before_arn), None)
    effect = "implicit" if letters.startswith("because") else "explicit"
    return _Reason(effect, cause, arn_start + rest_of_arn or None)


def _stated_resource(details: dict[str, str]) -> str | None:
    if details.get("quoted_resource"):
        return details["quoted_resource"].replace(LINE_BREAK, "")
    if not details.get("resource"):
        return None
    resource = details["resource"].replace(LINE_BREAK, "")
    if "reason" not in details:
        resource = resource.rstrip(".,;)")  # No reason follows, so this punctuation ends the sentence.
    if details.get("iam_type") and not resource.startswith("arn:"):
        type_by_letters = {_letters(name): name for name in patterns.IAM_RESOURCE_TYPES}
        return f"{type_by_letters[_letters(details['iam_type'])]} {resource}"
    return resource


def _letters(words: str) -> str:
    """Return words without spaces and line breaks, so that it does not matter where they were wrapped."""
    return "".join(words.replace(LINE_BREAK, " ").split())
