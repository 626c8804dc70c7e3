"""Read AWS's errors that lack the words "not authorized to perform", and tell them from other systems'.

The text must have been through `denial_patterns.normalise`.
"""

import re
from collections.abc import Iterable
from functools import lru_cache

from fedtui.session import denial_patterns as patterns
from fedtui.session.denial import Denial, Kind
from fedtui.session.denial_patterns import GAP, LINE_BREAK, phrase

# What a line gives that has only words such as "AccessDenied", and may be a part of another error.
ONLY_A_CODE = Denial(Kind.BARE)

# Phrases that only AWS and its SDKs use, in lower case. The first kind that has a match decides.
_PHRASES_BY_KIND = {
    Kind.REGISTRY_LOGIN_EXPIRED: ("denied: your authorization token has expired",),
    Kind.SIGN_IN_EXPIRED: ("token has expired and refresh failed", "sso session associated with this profile"),
    Kind.EXPIRED: (
        "expiredtoken",
        "token included in the request is expired",
        "provided token has expired",
        "request has expired",
        "refreshed credentials are still expired",
    ),
    Kind.UNKNOWN_KEY: ("invalidclienttokenid", "invalidaccesskeyid", "token included in the request is invalid"),
    Kind.WRONG_SIGNATURE: ("signaturedoesnotmatch", "invalidsignatureexception"),
    Kind.NOT_ABOUT_POLICY: (
        "multifactorauthentication failed",
        "with long-term credentials",
        "with session credentials",
    ),
    Kind.ENCODED: ("encoded authorization failure message",),
}
# Many systems use these words, so they count only beside a sign of AWS.
_COMMON_WORDS = ("forbidden", "accessdenied", "access denied", "access_denied", "authorizationerror", "not authorized")
_STATUS_403 = ("(403)", "status code: 403", "statuscode: 403")
_SIGNS_OF_AWS = ("(service: ", "aws", "amazon", "s3", "handlererrorcode", "request id: ")
# Codes and messages that are AWS's even without such a sign, when they are spelled exactly so.
_AWS_SPELLING = re.compile(
    r"""
    \b(?:KMS)?AccessDenied | UnauthorizedOperation | You\ are\ not\ authorized\ to\ perform\ this\ operation
    | Access\ Denied(?!:)                             # With a colon and more words, it is BigQuery's.
    | Forbidden:\ null | httpStatusCode:\ 403         # The JavaScript SDK v2 and v3, for a HEAD request.
    """,
    re.VERBOSE,
)
# Phrases that show another system's error, in lower case, even on a line that mentions AWS.
_PHRASES_BY_OTHER_SYSTEM = {
    "Kubernetes": (" is forbidden", "error from server (", "must be logged in to the server"),
    "Google Cloud": ("googleapi", "google.", "gserviceaccount", "bigquery", "accessdeniedexception: 403"),
    "Azure": ("azure", "authorizationfailed", "rbacaccessdenied", "this request is not authorized"),
    "GitHub": ("api.github.com", "resource not accessible by", "remote: permission to"),
    "a database": ("access denied for user", "permission denied for "),
    "the file system": ("file.accessdeniedexception: /", "psutil.accessdenied"),
    "Spring Security": ("springframework.security",),
}

# A part of every phrase above. Most lines of a log have none, and need no closer look. Where a
# word can start with a capital, its first letter is left out.
_CLUES = (
    "enied",
    "ENIED",
    "orbidden",
    "uthoriz",
    "xpired",
    "nvalid",
    "Signature",
    "MFA",
    "Cannot call",
    "(403)",
    ": 403",
)

_REST_OF_LINE = r"[^\0]{0,300}"
_BOTO3_ERROR = (
    rf"{re.escape(patterns.BOTO3_START)}(?P<code>[\w.]+)\){GAP}{phrase('when calling the')}{GAP}"
    rf"(?P<boto3_operation>\w+){GAP}{phrase('operation')}(?P<boto3_message>{_REST_OF_LINE})"
)
# Terraform breaks this one over several lines, at its spaces.
_GO_RESPONSE = (
    rf"{GAP}{phrase('https response error StatusCode:')}{GAP}\d+,"
    rf"(?:{GAP}(?:RequestID|HostID):[^,]{{0,200}},)*(?:{GAP}{phrase('api error')})?"
)
_GO_ERROR = (
    rf"{patterns.GO_START}[\w \0]{{1,60}}:{GAP}(?P<go_operation>\w+),"
    rf"(?:{_GO_RESPONSE})?{GAP}(?P<go_message>{_REST_OF_LINE})"
)
_SDK_ERROR = re.compile(f"{_BOTO3_ERROR}|{_GO_ERROR}")

# Such as "API: s3:PutBucketTagging Access Denied", or "Access denied for operation 'PutParameter'".
_CLOUDFORMATION_API = re.compile(r"API: ([a-z0-9-]+:\w+) (?:Access ?Denied|You are not authorized)")
_CLOUDFORMATION_HANDLER = re.compile(r"Access denied for operation '([\w:-]+)'.{0,300}HandlerErrorCode")


def short_errors(text: str) -> list[Denial]:
    """Return the errors in a part of a text that has no "not authorized to perform"."""
    if not _contains_any(text, _CLUES):
        return []
    errors: list[Denial | None] = []
    read_up_to = 0
    for match in _SDK_ERROR.finditer(text):
        # What comes before it on its line is a time, or the name of the same error's class.
        line_start = text.rfind(LINE_BREAK, read_up_to, match.start())
        if line_start > read_up_to:
            errors += map(_error_in_line, _lines_with_clue(text[read_up_to:line_start]))
        errors.append(_sdk_error(*match.groups(default="")))
        read_up_to = match.end()
    errors += map(_error_in_line, _lines_with_clue(text[read_up_to:]))
    return [error for error in errors if error]


def other_system(text: str) -> str | None:
    """Return the name of another system whose refusal is in the text, if there is one."""
    for line in _lines_with_clue(text):
        system = _other_system_in(line.lower())
        if system:
            return system
    return None


def named_operation(error: str) -> str | None:
    """Return the operation that one error names."""
    on_one_line = error.replace(LINE_BREAK, " ")
    for pattern in patterns.OPERATIONS:
        match = pattern.search(on_one_line)
        if match:
            return match[1]
    return None


def _lines_with_clue(text: str) -> list[str]:
    """Return the lines that contain a clue, in order. A regular expression would take five times as long."""
    spans = set()
    for clue in _CLUES:
        position = text.find(clue)
        while position >= 0:
            start = text.rfind(LINE_BREAK, 0, position) + 1
            end = text.find(LINE_BREAK, position)
            if end < 0:
                end = len(text)
            spans.add((start, end))
            position = text.find(clue, end)
    return [text[start:end] for start, end in sorted(spans)]


@lru_cache(maxsize=256)  # A job mostly gets the same few errors again and again.
def _sdk_error(
    code: str, boto3_operation: str, boto3_message: str, go_operation: str, go_message: str
) -> Denial | None:
    """Return the denial in the groups of _SDK_ERROR, or None if it is another kind of error."""
    words = f"({code}){boto3_message}{go_message}".lower()
    kind = _named_kind(words)
    if kind is None and _contains_any(words, (*_COMMON_WORDS, "(403)", "unauthorizedoperation")):
        kind = Kind.BARE
    return Denial(kind, operation=boto3_operation or go_operation) if kind else None


def _error_in_line(line: str) -> Denial | None:
    """Return AWS's error in one line, if it has one."""
    match = _CLOUDFORMATION_API.search(line) or _CLOUDFORMATION_HANDLER.search(line)
    if match:
        is_action = match[1].count(":") == 1  # Otherwise it is a call, or a type such as AWS::S3::Bucket.
        return (
            Denial(Kind.CLOUDFORMATION, action=match[1])
            if is_action
            else Denial(Kind.CLOUDFORMATION, operation=match[1])
        )
    words = line.lower()
    kind = _named_kind(words)
    if kind:
        return Denial(kind, operation=named_operation(line))
    is_from_java_sdk = "(Service: " in line.partition("Exception: ")[2]
    if not _is_bare_denial(line, words) or (not is_from_java_sdk and _other_system_in(words)):
        return None
    operation = named_operation(line)
    if operation or is_from_java_sdk:
        return Denial(Kind.BARE, operation=operation)
    return ONLY_A_CODE


def _is_bare_denial(line: str, words: str) -> bool:
    """Check whether AWS refuses something in this line. `words` is the line in lower case."""
    if _contains_any(words, _COMMON_WORDS + _STATUS_403) and _contains_any(words, _SIGNS_OF_AWS):
        return True
    return _AWS_SPELLING.search(line) is not None


def _named_kind(words: str) -> Kind | None:
    for kind, phrases in _PHRASES_BY_KIND.items():
        if _contains_any(words, phrases):
            return kind
    return None


def _other_system_in(words: str) -> str | None:
    for system, phrases in _PHRASES_BY_OTHER_SYSTEM.items():
        if _contains_any(words, phrases):
            return system
    return None


def _contains_any(text: str, phrases: Iterable[str]) -> bool:
    for words in phrases:  # noqa: SIM110 - this runs for each line of a log, and any() takes twice as long.
        if words in text:
            return True
    return False
