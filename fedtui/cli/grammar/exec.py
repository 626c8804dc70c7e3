"""The arguments of `exec`. `cli/arguments.py` takes off the command after `--`."""

from fedtui.cli.grammar.command import Command, Parser
from fedtui.cli.grammar.request import add_template_and_request


def _add_exec_arguments(parser: Parser) -> None:
    add_template_and_request(parser)
    parser.add_argument(
        "--renew",
        action="store_true",
        help="renew the credentials for as long as the command runs",
    )
    parser.add_argument(
        "--isolate",
        action="store_true",
        help="hide your own AWS keys from the command, and make fedtui's files read-only (Linux, with bubblewrap)",
    )


EXEC = Command(
    summary="run your shell, or the command after --, with new credentials",
    add_arguments=_add_exec_arguments,
    examples="""\
fedtui exec --name audit --policy policy.json -- aws s3 ls s3://reports/audit/
fedtui exec account-read-only
fedtui exec explore --renew -- ./long-job.sh
fedtui exec explore --isolate --renew -- ./coding-agent""",
)
