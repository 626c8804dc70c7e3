"""Recognise text that people give as a policy but that is something else, and say what to do with it."""

import re
from bisect import bisect_right
from collections.abc import Iterator

from fedtui.errors import FedtuiError
from fedtui.findings import Finding, Severity
from fedtui.policy.document import finding_at
from fedtui.policy.parse import Node
from fedtui.text import quoted

_MANAGED_POLICY = (
    "This is the ARN of a managed policy, not the JSON of a policy. "
    "Use --policy-arns, policy_arns in a template, or Managed policies in fedtui's console."
)
_CLOUDFORMATION = (
    "This is CloudFormation, not a policy. "
    "Copy only the PolicyDocument, as JSON, and replace functions such as Ref and Sub with their values."
)
_GET_RENDERED = "Print the finished JSON with terraform console or terraform output -raw, and use that."

# What each format contains, and the message for it. The first match counts.
_FORMATS = {
    r"""\A\s*["']?arn:[\w-]+:iam::\w*:policy/""": _MANAGED_POLICY,
    r"\A\s*(arn:|s3://)": (
        "This is the address of a resource, not a policy. "
        "To allow access to it, use --allow, or F3 in fedtui's console."
    ),
    r"(\A|=)\s*<<-?\w+[ \t]*$": (
        "The policy is still inside Terraform's <<EOF text block (a heredoc). "
        "Keep only the JSON, and replace expressions such as ${var.name} with their values."
    ),
    r"""<<-? ?["']?[A-Z]+["']?( *>.*)?$""": (
        "The policy is still inside a shell's <<EOF text block (a heredoc). "
        "Keep only the JSON, from the first { to the last }."
    ),
    r"\bjsonencode ?\(": f"This is Terraform's jsonencode, not JSON. {_GET_RENDERED}",
    r'^[ \t]*((data|resource) "aws_|statement ?\{)|\A\s*\{\s*"?(Version|Statement|Effect)"? *=': (
        f"This is Terraform code, not JSON. {_GET_RENDERED}"
    ),
    r"^[ \t-]*(AWSTemplateFormatVersion:|Resources:|PolicyDocument:|Type: *.?AWS::)": _CLOUDFORMATION,
    r"[:-] +!(Sub|Ref|GetAtt|Join|If|ImportValue|FindInMap|Select)\b": (
        "This has CloudFormation functions in YAML, such as !Sub. "
        "Replace each with its value, and write the policy as JSON."
    ),
    # YAML may start with comments, but JSON with unquoted keys starts with a bracket.
    r"\A(\s*#.*\n)*+\s*(---\s*)?(- +)?(Version|Statement|Id|Sid|Effect|Action):(\s|\Z)": (
        "This is YAML, but STS accepts only JSON. Convert it, for example with yq -o=json."
    ),
    r"\bPolicy(Statement|Document) ?\(": (
        "This is CDK code, not JSON. Run cdk synth --json, copy the PolicyDocument, "
        "and replace functions such as Ref with their values."
    ),
}
_CHARACTERS_SEARCHED = 10_000  # Enough to recognise a format, and little enough to search quickly.
_MANAGED_POLICY_NAME = re.compile(r"(Amazon|AWS)[A-Z][\w-]+|[A-Z]\w+Access")  # Such as ReadOnlyAccess.


def explain_other_format(text: str) -> str | None:
    """Return a message that names the format of text that is not a JSON object, or None if it is unknown."""
    start = text[:_CHARACTERS_SEARCHED]
    for pattern, message in _FORMATS.items():
        if re.search(pattern, start, re.MULTILINE):
            return message
    return None


def explain_other_json(root: Node) -> str | None:
    """Return a message for a JSON object that contains or describes a policy but is not one, or None."""
    if root.get("Statement"):
        return None
    if any(child.name in ("Resources", "Properties") and child.kind == "object" for child in root.children):
        return _CLOUDFORMATION
    if root.get("DefaultVersionId"):
        return (
            "This is the output of aws iam get-policy, which does not contain the policy. "
            "Use the output of aws iam get-policy-version, or add its Arn as a managed policy."
        )
    return None


def blame_functions(root: Node, errors: list[Finding]) -> list[Finding]:
    """Replace the errors inside each CloudFormation function with one error that names the function."""
    if not errors:
        return errors
    functions = list(_functions_in(root))
    starts = [function.start for function in functions]
    reported: set[Node] = set()
    kept = []
    for error in errors:
        offset = error.span[0] if error.span else 0
        index = bisect_right(starts, offset) - 1
        if index < 0 or offset >= functions[index].end:
            kept.append(error)
        elif functions[index] not in reported:
            function = functions[index]
            reported.add(function)
            name = quoted(function.children[0].name)
            message = f"{name} is a CloudFormation function, which IAM does not run. Replace it with its result."
            kept.append(finding_at(function, Severity.ERROR, error.code, message))
    return kept


def _functions_in(node: Node) -> Iterator[Node]:
    """Yield each outermost object that is a CloudFormation function, such as {"Ref": "Bucket"}."""
    if len(node.children) == 1:
        name = node.children[0].name
        if name == "Ref" or name.startswith("Fn::"):
            yield node
            return
    for child in node.children:
        yield from _functions_in(child)


def refuse_if_not_a_file_name(word: str) -> None:
    """Raise a more helpful error for a policy file that was not found, if its name is something else."""
    message = explain_other_format(word)
    if message:
        raise FedtuiError(message)
    if word.lstrip().startswith("{"):
        raise FedtuiError("This is JSON, not the name of a file.", "Save it in a file, and use that file's name.")
    if _MANAGED_POLICY_NAME.fullmatch(word):
        raise FedtuiError(
            f"There is no file {quoted(word)}.",
            "For a managed policy, use --policy-arns, or Managed policies in fedtui's console.",
        )
