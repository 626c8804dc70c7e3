"""The arguments of `why`."""

from fedtui.cli.grammar.command import Command, Parser, add_json_flag, add_template_argument
from fedtui.cli.grammar.request import add_request_flags


def _add_why_arguments(parser: Parser) -> None:
    parser.add_argument(
        "message",
        nargs="?",
        metavar="MESSAGE|FILE|-",
        help="the error message, or a log that contains it (default: standard input)",
    )
    add_template_argument(parser, "--template")
    parser.add_argument(
        "--apply", action="store_true", help="add the statements to the template or the --policy file, after asking"
    )
    parser.add_argument("--yes", action="store_true", help="with --apply: do not ask, and add nothing with a warning")
    add_request_flags(parser)
    add_json_flag(parser)


WHY = Command(
    summary="explain an AccessDenied error, and suggest the statement that fixes it",
    add_arguments=_add_why_arguments,
    examples="""\
aws s3 ls s3://reports/ 2>&1 | fedtui why
fedtui why terraform.log --template audit --json
fedtui why job.log --template audit --apply""",
)
