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


def normalise(text: str) -> str:
    """Remove colours, JSON and XML escapes and Terraform's margin, and mark the line breaks."""
    text = re.sub(r"\x1b\[[0-9;]*m|\0", "", text)  # Colours, and any \0 that is not a line break.
    # JSON's escapes have several backslashes when one JSON text is inside another.
    text = re.sub(r"\\+u([0-9a-fA-F]{4})", lambda match: chr(int(match[1], 16)), text)
    text = re.sub(r"(\\+r)?\\+n(?=\s|\Z)", "\n", text)
    text = re.sub(r"""\\+(["'/])""", r"\1", text)
    # XML's entities.
    text = re.sub(r"&(?:quot|apos|amp|lt|gt|#x?[0-9a-fA-F]+);", lambda match: html.unescape(match[0]), text)
    # A line break, with the indentation and the bars that Terraform prints beside its errors.
    return re.sub(r"[\r\n][\s│|╷╵]*", LINE_BREAK, text)


def phrase(words: str) -> str:
    """Return a pattern that matches these words, wherever the lines were broken."""
    breakable_words = [f"{LINE_BREAK}?".join(map(re.escape, word)) for word in words.split()]
    return r"[\s\0]+".join(breakable_words)


_GAP = r"[\s\0]*"
_POLICY_TYPE = "|".join(phrase(policy_type) for policy_type in POLICY_TYPES)

# "because no session policy allows…"
_IMPLICIT_REASON = rf"{phrase('because no')}{_GAP}(?P<type_without_allow>{_POLICY_TYPE})"
# "with an explicit deny", then perhaps "in an identity-based", then perhaps "policy: ARN".
_DENYING_ARN = rf"{_GAP}{phrase('policy:')}{_GAP}(?P<policy_arn>arn:[\w:/+=,.@-]*\w)"
_DENYING_POLICY = rf"{_GAP}{phrase('in a')}\0?n?{_GAP}(?P<type_with_deny>{_POLICY_TYPE})(?:{_DENYING_ARN})?"
_EXPLICIT_REASON = rf"(?P<explicit>{phrase('with an explicit deny')})(?:{_DENYING_POLICY})?"
_REASON = f"(?:{_IMPLICIT_REASON}|{_EXPLICIT_REASON})"

_ACTION = r"(?P<action>[\w\0-]+:[\w\0]+?)"
_ON_RESOURCE = rf"{_GAP}{phrase('on resource')}\0?:?{_GAP}"
_QUOTED_RESOURCE = rf'"(?P<quoted_resource>[^"]{{1,{MAX_ARN_LENGTH}}})"'
_WRAPPED_RESOURCE = rf"(?P<resource>\S{{1,{MAX_ARN_LENGTH}}}?)"
_S3_RESOURCE_WITH_SPACES = rf"(?P<resource>arn:[\w-]+:s3:[^\0]{{1,{MAX_ARN_LENGTH}}}?)"
_RESOURCE_ON_ONE_LINE = r"""(?P<resource>[^\s\0"'<]+)"""

# The middle of a denial. It ends where the action starts.
NOT_AUTHORIZED = re.compile(rf"{phrase('not authorized to perform')}\0?:?{_GAP}(?=[\w\0-]+:\0?\w)", re.IGNORECASE)

# The text just before NOT_AUTHORIZED.
PRINCIPAL = re.compile(rf"{phrase('User:')}{_GAP}(?P<principal>\S+?){_GAP}{phrase('is')}{_GAP}\Z")

# The text just after NOT_AUTHORIZED, from the most complete to the least. A value may continue on
# the next line only if the words after it show where it ends.
DETAILS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_ACTION}(?:{_ON_RESOURCE}(?:{_QUOTED_RESOURCE}|{_WRAPPED_RESOURCE}))?{_GAP}{_REASON}",
        rf"{_ACTION}{_ON_RESOURCE}{_S3_RESOURCE_WITH_SPACES} {_REASON}",
        rf"{_ACTION}{_ON_RESOURCE}(?:{_QUOTED_RESOURCE}|{_RESOURCE_ON_ONE_LINE})",
        r"(?P<action>[\w-]+:\w+)",
    )
)

# In these two, the first choice is how boto3 and the AWS CLI write it, and the second is the Go SDK's.
ERROR_START = re.compile(r"An error occurred \(|operation error ")
OPERATION = re.compile(r"when calling the (\w+) operation|operation error [\w ]+: (\w+),")

# The end of an error that has no details. What follows it belongs to another error.
SHORT_ERROR_END = re.compile(r"(?:Access Denied|Forbidden|expired|invalid)\.?\0")
