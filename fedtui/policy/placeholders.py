"""Find placeholders that were copied from an example or a script and not replaced, such as <bucket-name>.

An object's key can contain almost any character, so there only the clearest styles count. The name of
a bucket, a table or a queue cannot contain brackets or a dollar sign, so there every style counts.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from fedtui.policy import arn
from fedtui.text import quoted


@dataclass(frozen=True)
class Leftover:
    """A part of a policy's string that was meant for a person or another tool to replace."""

    text: str
    message: str
    replacement: str | None = None  # What to write in its place, if there is no doubt about it.


@dataclass(frozen=True)
class _Style:
    """One way to write a placeholder."""

    explanation: str
    in_any_text: str  # A regular expression for what is a placeholder even in an object's key.
    in_a_name: str = ""  # A wider one, for a name that cannot contain these characters.


_PLACEHOLDER = "is a placeholder. Replace it with the real value."
_SHELL_VARIABLE = "is a shell variable that was not expanded. Replace it with its value."
_OTHER_TEMPLATE = "is for another tool to fill in. Replace it with its value."

# Text that says what to put in its place, such as "user", "bucket-name" or "accountId".
_DESCRIPTION = (
    r"(?i:(?:your|my)?[_ -]?"
    r"(?:account|bucket|customer|env|environment|folder|prefix|project|region|stage|team|tenant|user)"
    r"(?:[_ -]?(?:name|id))?)"
)
_CAPITALS = r"[A-Z][A-Z_]+[0-9]?"
# Real names begin with these: $LATEST and $DEFAULT are versions, and the rest are system folders.
_NOT_A_REAL_DOLLAR_NAME = r"(?!(?:LATEST|DEFAULT|RECYCLE|WINDOWS|MFT|SYS)\b)"

_STYLES = (
    _Style(_PLACEHOLDER, in_any_text=r"(?<![A-Za-z0-9])<[A-Za-z][\w .-]+>", in_a_name=r"<[^<>]+>"),
    _Style(_OTHER_TEMPLATE, in_any_text=r"\$?\{\{ *(?:\.[A-Za-z]|resolve:|\w+\.\w|\w+ *\|)[^{}]*\}\}|<%=[^<>]+%>"),
    _Style(_OTHER_TEMPLATE, in_any_text=r"#\{[A-Za-z][\w.:]+\}", in_a_name=r"%s|%\(\w+\)s|__[A-Z][A-Z_]+__|@\w+@"),
    _Style(
        _SHELL_VARIABLE,
        # Not inside a word, as in Outer$INNER.class, ~$BUDGET.xlsx or _$folder$.
        in_any_text=(
            rf"(?<![A-Za-z0-9~$])\${_NOT_A_REAL_DOLLAR_NAME}"
            rf"(?:env:\w+|\([A-Za-z][^()]*\)|(?:{_CAPITALS}|{_DESCRIPTION})(?![\w$]))"
        ),
        in_a_name=rf"\${_NOT_A_REAL_DOLLAR_NAME}(?:env:\w+|\([^()]+\)|\w+)",
    ),
    # Not percent-encoding, as in %C3%A9.
    _Style(_SHELL_VARIABLE, in_any_text=r"%(?![0-9A-F]{2})[A-Z][A-Z_]+%", in_a_name=r"%\w+%"),
    _Style(_PLACEHOLDER, in_any_text=rf"\{{(?:{_CAPITALS}|{_DESCRIPTION})\}}", in_a_name=r"\{[^{}]*\}"),
    _Style(_PLACEHOLDER, in_any_text=r"\[(?i:your)[\w -]+\]", in_a_name=r"\[+[^\[\]]+\]+"),
    _Style(_PLACEHOLDER, in_any_text=r"\*\*\* [\w -]+ \*\*\*+"),
    _Style(_PLACEHOLDER, in_any_text=r"\b(?:YOUR[_-][A-Z_-]*[A-Z]|REPLACE[_-](?:ME|WITH[A-Z_-]+)|CHANGE_?ME)\b"),
    # AWS's documentation ends an ID with EXAMPLE, as in i-02573cafcfEXAMPLE, or a key's ID has it inside.
    _Style(
        "is an example from AWS's documentation. Replace it with the real value.",
        in_any_text=r"\b(?:[a-z]{1,8}-[0-9a-z]{8,16}|[0-9a-f-]{24,32}|A[A-Z0-9]{12,13})EXAMPLE\b",
    ),
)
_EXAMPLE_BUCKET = re.compile(
    r"""
    (?i: amzn-s3-demo-[\w-]+ | doc-example-bucket[\w-]* )   # AWS keeps these for its documentation.
    | (?i: your[_-]?(s3[_-]?)?bucket([_-]?name)? )
    | ([A-Z0-9]+[_-])* BUCKET ([_-][A-Z0-9]+)*              # In capitals, such as SOURCE_BUCKET.
    """,
    re.VERBOSE,
)
# The services whose resources have names without brackets, dollar signs or percent signs.
_SERVICES_WITH_PLAIN_NAMES = frozenset(
    {"athena", "bedrock", "cloudformation", "codebuild", "codecommit", "dynamodb", "ec2", "ecr", "ecs", "eks", "es"}
    | {"events", "firehose", "iam", "kinesis", "kms", "lambda", "logs", "rds", "secretsmanager", "sns", "sqs"}
    | {"ssm", "states", "sts"}
)
# IAM's ${variables} and fedtui's own {{variables}}, which are not placeholders that were left in.
_REAL_VARIABLE = re.compile(r"\$\{(?:\{\{[^{}]*\}\}|[^{}])*+\}|\$?\{\{ *[A-Za-z_][\w-]* *\}\}")
_HIDDEN = "\0"  # Takes the place of a real variable. No style matches it.
_PATH_SEPARATOR = re.compile("[:/]")
_LONGEST_TEXT = 2048  # No longer text fits in a session policy, and searching it could be slow.


@lru_cache(maxsize=32768)
def find_placeholder(text: str) -> Leftover | None:
    """Return a placeholder in a resource, or in a condition's key or value, or None if there is none."""
    if len(text) > _LONGEST_TEXT:
        return None
    text = _REAL_VARIABLE.sub(_HIDDEN, text)
    names = _part_with_plain_names(text)
    for style in _STYLES:
        match = re.search(style.in_any_text, text)
        if match is None and style.in_a_name:
            match = re.search(style.in_a_name, names)
        if match and _HIDDEN not in match[0]:
            return Leftover(match[0], f"{quoted(match[0])} {style.explanation}")
    bucket = names.partition(":s3:::")[2]
    if _EXAMPLE_BUCKET.fullmatch(bucket):
        return Leftover(bucket, f"{quoted(bucket)} is an example name. Replace it with your bucket's name.")
    return None


def _part_with_plain_names(text: str) -> str:
    """Return the start of an ARN, up to where any character may be used. Other text has no such part."""
    parts = arn.split(text)
    if parts[0] != "arn":
        return ""
    if len(parts) < arn.FIELD_COUNT:
        return text
    service = parts[arn.SERVICE]
    if service == "s3":
        return text.partition("/")[0]
    if service == "logs":
        return text.partition(":log-stream:")[0]
    if service in _SERVICES_WITH_PLAIN_NAMES:
        return text
    return ":".join(parts[: arn.PATH])


def find_described_name(resource: str, form: str) -> Leftover | None:
    """Return a part of an ARN that only describes what goes there, such as TABLE_NAME for ${TableName}."""
    given, expected = arn.fields(resource), arn.split(form)
    if min(len(given), len(expected)) < arn.FIELD_COUNT or given[arn.SERVICE] != expected[arn.SERVICE]:
        return None
    given_parts = _PATH_SEPARATOR.split(given[arn.PATH])
    expected_parts = _PATH_SEPARATOR.split(expected[arn.PATH])
    for part, expected_part in zip(given_parts, expected_parts, strict=False):
        # AWS's list has ${RoleNameWithPath} where examples have role-name.
        described = expected_part.lower().replace("withpath", "")
        letters = re.sub("[ _-]", "", part.lower())
        if described == "${" + letters + "}" and letters.endswith(("name", "id")) and letters not in ("name", "id"):
            return Leftover(part, f"{quoted(part)} {_PLACEHOLDER}")
    return None
