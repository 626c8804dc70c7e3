"""Recognise the variables and escapes of Terraform, CloudFormation and shells in a policy's strings.

Those tools replace them before AWS gets the policy. In a policy that was copied from their source
files, they are still there.
"""

import re
from functools import lru_cache

from fedtui.policy import arn, catalogue
from fedtui.policy.placeholders import Leftover, find_placeholder
from fedtui.text import quoted

# The inside of a policy variable: a key with any default value, or one of the three special characters.
_INSIDE = r"(?P<inside>(?P<prefix>[\w.-]+)(?:/[\w/-]+)?:[A-Za-z][^{}()<>]*|[*?$])"
# Ways to write a policy variable that AWS does not read as one, and what each of them is.
_MISWRITTEN = {
    re.compile(rf"\$\$\{{{_INSIDE}\}}"): "is Terraform's escape for a policy variable",
    re.compile(rf"&\{{{_INSIDE}\}}"): "is Terraform's escape for a policy variable",
    re.compile(rf"\$\{{!{_INSIDE}\}}"): "is CloudFormation's escape for a policy variable",
    re.compile(rf"[\\`]\$\{{{_INSIDE}\}}"): "is a shell's escape for a policy variable",
    re.compile(rf"\$?\{{\{{ *{_INSIDE}\}}\}}"): "has the wrong brackets for a policy variable",
    re.compile(rf"\$\({_INSIDE}\)"): "has the wrong brackets for a policy variable",
    re.compile(rf"<{_INSIDE}>"): "has the wrong brackets for a policy variable",
    re.compile(rf"(?<![${{])[#%]?\{{{_INSIDE}\}}"): "needs a $ to be a policy variable",
    re.compile(r"\$(?P<inside>(?P<prefix>aws):(?i:userid|username))\b"): "needs braces to be a policy variable",
}
_ESCAPE_OPENINGS = ("$${", "&{", "${!", "\\${", "`${")

# What the inside of ${…} looks like in each tool. None of these is a condition key.
_EXPRESSIONS = {
    re.compile(r"AWS::\w+"): "a CloudFormation pseudo parameter",
    re.compile(r"Token\[.*\]"): "a CDK token that was not resolved",
    re.compile(r"(var|local|data|module|each|count|terraform|aws_\w+)[.\[][^:]*|\w+\(.*\)"): "a Terraform expression",
    re.compile(r"(self|opt|env|sls|cf|param):.*|aws:(accountId|region)"): "a Serverless Framework variable",
    re.compile(r"[A-Z][A-Za-z0-9]*\.[A-Z][\w.]*"): "a CloudFormation attribute",
    re.compile(r"[A-Z][A-Z0-9_]+(:?-.*)?"): "a shell variable or a placeholder",
    re.compile(r"[A-Z][A-Za-z0-9]*"): "a CloudFormation parameter or a placeholder",
}


@lru_cache(maxsize=32768)
def find_miswritten_variable(text: str) -> Leftover | None:
    """Return a policy variable that is written in another tool's way, such as $${aws:userid}, or None."""
    for pattern, description in _MISWRITTEN.items():
        for match in pattern.finditer(text):
            if _is_meant_as_variable(match):
                variable = "${" + match["inside"].strip() + "}"
                message = f"{quoted(match[0])} {description}. Write {quoted(variable)}."
                return Leftover(match[0], message, replacement=variable)
    return None


def _is_meant_as_variable(match: re.Match[str]) -> bool:
    """Check that the match names a condition key, so that an object's key such as {a:b} is left alone."""
    prefix = match["prefix"]
    if match[0].startswith(_ESCAPE_OPENINGS) and (prefix is None or "." in prefix):
        return True  # A special character, or the key of an identity provider, which no catalogue lists.
    key = match["inside"].partition(",")[0].strip()
    return prefix in ("aws", "saml") or catalogue.key_type(key) is not None


def find_foreign_expression(text: str) -> Leftover | None:
    """Return a ${…} that another tool was meant to fill in, such as ${AWS::AccountId}, or None."""
    for variable in arn.VARIABLE.finditer(text):
        for pattern, description in _EXPRESSIONS.items():
            if pattern.fullmatch(variable[1].strip()):
                message = f"{quoted(variable[0])} is {description}. IAM does not fill it in. Replace it with its value."
                return Leftover(variable[0], message)
    return None


def explain_leftover(text: str) -> str | None:
    """Return the message for a placeholder or another tool's expression in an invalid value, or None."""
    leftover = find_foreign_expression(text) or find_placeholder(text)
    return leftover.message if leftover else None
