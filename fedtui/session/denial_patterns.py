"""Define the regular expressions for AWS's denial messages, and prepare pasted text for them.

A full message has this shape, in which everything after the action is optional:

    An error occurred (AccessDenied) when calling the OPERATION operation:
    User: PRINCIPAL is not authorized to perform: ACTION on resource: RESOURCE
    because no session policy allows the ACTION action

A terminal may have wrapped it anywhere, even inside a word. So `normalise` replaces each line
break with LINE_BREAK, and the patterns accept that both as a space and in the middle of a word.
"""

import html
import re

LINE_BREAK = "\0"  # The patterns below write it as \0.
MAX_ARN_LENGTH = 2_200  # The longest ARN, and room for some line breaks.

# The kinds of policy that a message can name, in AWS's words.
POLICY_TYPES = (
    "session",
    "identity-based",
    "resource-based",
    "permissions boundary",
    "service control",
    "resource control",
    "VPC endpoint",
    "role trust",
)
# IAM names its own resources in words, as in "on resource: role app".
IAM_RESOURCE_TYPES = ("role", "user", "group", "instance profile", "policy path", "policy")

# A whole run of backslashes. An escape has several when one JSON text is inside another.
_BACKSLASHES = r"\\(?<!\\\\)\\*+"


def normalise(text: str) -> str:
    """Remove colours, JSON and XML escapes and Terraform's margin, and mark the line breaks."""
    if "\x1b" in text:
        text = re.sub(r"\x1b\[[0-9;]*m", "", text)
    if "\\" in text:
        text = _without_json_escapes(text)
    if "&" in text:
        text = re.sub(r"&(?:quot|apos|amp|lt|gt|#x?[0-9a-fA-F]{1,8});", lambda match: html.unescape(match[0]), text)
    text = text.replace(LINE_BREAK, "").replace("\r", "\n")
    # Empty lines, indentation, and the bars that Terraform prints beside its errors.
    text = re.sub(r"\n[\s│|╷╵]+", "\n", text)
    return text.replace("\n", LINE_BREAK)


def _without_json_escapes(text: str) -> str:
    text = re.sub(rf"{_BACKSLASHES}u([0-9a-fA-F]{{4}})", lambda match: chr(int(match[1], 16)), text)
    text = re.sub(rf"{_BACKSLASHES}(?:r\\++)?n(?=\s|\Z)", "\n", text)
    return re.sub(rf"""{_BACKSLASHES}(?=["'/])""", "", text)


def phrase(words: str) -> str:
    """Return a pattern that matches these words, wherever the lines were broken."""
    breakable_words = [f"{LINE_BREAK}?+".join(map(re.escape, word)) for word in words.split()]
    return r"[\s\0]++".join(breakable_words)


def _any_phrase(choices: tuple[str, ...]) -> str:
    return "|".join(map(phrase, choices))


GAP = r"[\s\0]*+"
_POLICY_TYPE = _any_phrase(POLICY_TYPES)

# "because no session policy allows…"
_IMPLICIT_REASON = rf"{phrase('because no')}{GAP}(?:{_POLICY_TYPE})"
# "with an explicit deny", then perhaps "in an identity-based", then perhaps "policy: ARN".
_DENYING_ARN = rf"{GAP}{phrase('policy:')}{GAP}arn:[\w:/+=,.@-]*\w"
_DENYING_POLICY = rf"{GAP}{phrase('in a')}\0?n?{GAP}(?:{_POLICY_TYPE})(?:{_DENYING_ARN})?"
_EXPLICIT_REASON = rf"{phrase('with an explicit deny')}(?:{_DENYING_POLICY})?"
# "because public policies are prevented by the BlockPublicPolicy setting…", and the same for ACLs.
_PUBLIC_REASON = phrase("because public")
_REASON = f"(?P<reason>{_IMPLICIT_REASON}|{_EXPLICIT_REASON}|{_PUBLIC_REASON})"

# A word on one line, or else as few characters and line breaks as the rest of the pattern needs.
_WRAPPED_WORD = rf"[^\s\0]{{1,{MAX_ARN_LENGTH}}}+|\S{{1,{MAX_ARN_LENGTH}}}?"
_ACTION = r"(?P<action>[\w\0-]++:(?:\w++|[\w\0]+?))"
_IAM_TYPE = rf"(?:(?P<iam_type>{_any_phrase(IAM_RESOURCE_TYPES)})[\s\0]++)?"
_ON_RESOURCE = rf"{GAP}{phrase('on resource')}\0?:?{GAP}"
_QUOTED_RESOURCE = rf'"(?P<quoted_resource>[^"]{{1,{MAX_ARN_LENGTH}}}+)"'
_WRAPPED_RESOURCE = rf"{_IAM_TYPE}(?P<resource>{_WRAPPED_WORD})"
# An S3 key, or a few words. Other text with spaces is more likely the rest of a log's line.
_RESOURCE_WITH_SPACES = rf"(?P<resource>arn:[\w-]+:s3:[^\0]{{1,{MAX_ARN_LENGTH}}}?|[\w ]{{1,40}}? \S+)"
_RESOURCE_ON_ONE_LINE = rf"""{_IAM_TYPE}(?P<resource>(?:[^\s\0"'<]++|<[\w-]+>(?=:))++)"""

# The middle of a denial. It ends where the action starts.
NOT_AUTHORIZED = re.compile(rf"{phrase('authorized to perform')}\0?:?{GAP}(?=[\w\0-]++:\0?\w)")

# The text just before NOT_AUTHORIZED, which leaves out "not" because that can have a capital letter.
NOT = re.compile(rf"{phrase('not')}{GAP}\Z", re.IGNORECASE)
PRINCIPAL = re.compile(rf"{phrase('User:')}{GAP}(?P<principal>{_WRAPPED_WORD}){GAP}{phrase('is')}{GAP}{NOT.pattern}")

# The text just after NOT_AUTHORIZED, from the most complete to the least. A value may continue on
# the next line only if the words after it show where it ends.
DETAILS = tuple(
    re.compile(pattern)
    for pattern in (
        rf"{_ACTION}(?:{_ON_RESOURCE}(?:{_QUOTED_RESOURCE}|{_WRAPPED_RESOURCE}))?{GAP}{_REASON}",
        rf"{_ACTION}{_ON_RESOURCE}{_RESOURCE_WITH_SPACES} {_REASON}",
        rf"{_ACTION}{_ON_RESOURCE}(?:{_QUOTED_RESOURCE}|{_RESOURCE_ON_ONE_LINE})",
        r"(?P<action>[\w-]+:\w+)",
    )
)

# How an error starts in boto3 and the AWS CLI, and in the Go SDK.
BOTO3_START = "An error occurred ("
GO_START = "operation error "
# How the Go SDK, boto3 and the C++ SDK name the operation.
OPERATIONS = (
    re.compile(r"operation error [\w ]{1,60}: (\w+),"),
    re.compile(r"when calling the (\w+) operation"),
    re.compile(r"during (\w+) operation"),
)

# The end of an error that has no details. What follows it belongs to another error.
SHORT_ERROR_END = re.compile(r"(?:Access Denied|Forbidden|expired|invalid)\.?\0")
