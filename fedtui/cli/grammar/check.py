"""The arguments of `check`, `can` and `shrink`, which examine a policy and issue nothing."""

from fedtui.cli.grammar.command import (
    Command,
    Completes,
    Parser,
    add_json_flag,
    add_strict_flag,
    add_template_argument,
    complete_with,
)
from fedtui.cli.grammar.request import add_request_flags


def _add_check_arguments(parser: Parser) -> None:
    sources = parser.add_argument(
        "sources",
        nargs="*",
        metavar="TEMPLATE|FILE",
        help="templates, .json policy files, or folders that contain them",
    )
    complete_with(sources, Completes.TEMPLATES_AND_FILES)
    add_request_flags(parser)
    add_strict_flag(parser)
    add_json_flag(parser)


CHECK = Command(
    summary="find errors and risks in templates, policies or a request, without calling AWS",
    add_arguments=_add_check_arguments,
    examples="""\
fedtui check policy.json
fedtui check team-templates/ --json""",
)


def _add_can_arguments(parser: Parser) -> None:
    parser.add_argument("action", metavar="ACTION", help="an IAM action, such as s3:GetObject")
    parser.add_argument("resource", metavar="RESOURCE", help="an ARN, an s3:// address, or *")
    add_template_argument(parser, "--template")
    add_request_flags(parser)
    parser.add_argument(
        "--context",
        action="append",
        metavar="KEY=VALUE",
        help="the value of a condition key; repeat a key to give it several values",
    )
    parser.add_argument(
        "--with-issuer",
        action="store_true",
        help="also ask IAM whether the issuer's own policies allow the action",
    )
    add_json_flag(parser)


CAN = Command(
    summary="test whether a request would allow an action on a resource",
    add_arguments=_add_can_arguments,
    examples="""\
fedtui can s3:GetObject arn:aws:s3:::reports/audit/a.csv --policy policy.json
fedtui can s3:ListBucket arn:aws:s3:::reports --policy policy.json --context s3:prefix=audit/""",
)


def _add_shrink_arguments(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="a policy file, or - for standard input")


SHRINK = Command(
    summary="print a shorter, equivalent version of a policy",
    add_arguments=_add_shrink_arguments,
    examples="fedtui shrink policy.json > shorter.json",
)
