"""The parser of the whole command line, built from the commands in `grammar/`."""

import argparse
import re
from typing import NoReturn

from fedtui import __version__
from fedtui.cli.grammar.check import CAN, CHECK, SHRINK
from fedtui.cli.grammar.command import add_command, add_global_flags, add_template_argument, parser_options
from fedtui.cli.grammar.exec import EXEC
from fedtui.cli.grammar.help import COMPLETION, HELP
from fedtui.cli.grammar.issue import CREDENTIAL_PROCESS, ISSUE, LOGIN
from fedtui.cli.grammar.request import add_request_flags
from fedtui.cli.grammar.revoke import REVOKE, SESSIONS
from fedtui.cli.grammar.templates import TEMPLATES
from fedtui.cli.grammar.why import WHY
from fedtui.store.config import FORMATS, MESSAGE
from fedtui.text import quoted, suggest

WRONG_USAGE = 2  # The exit status, as argparse has it.

COMMANDS = {
    "issue": ISSUE,
    "exec": EXEC,
    "credential-process": CREDENTIAL_PROCESS,
    "login": LOGIN,
    "check": CHECK,
    "can": CAN,
    "why": WHY,
    "shrink": SHRINK,
    "templates": TEMPLATES,
    "sessions": SESSIONS,
    "revoke": REVOKE,
    "completion": COMPLETION,
    "help": HELP,
}

_USAGE = """\
fedtui [--template TEMPLATE] [REQUEST] [--print [FORMAT]]
       fedtui COMMAND ..."""
_SUMMARY = (
    "issue temporary AWS credentials that are limited by a session policy. "
    "Without a command, fedtui opens its console in the terminal"
)
_EXAMPLES = """\
fedtui                                 open the console
fedtui --sandbox                       try it without an AWS account
fedtui --template s3-folder-read       open the console with a template loaded
eval "$(fedtui --print)"               use the credentials in this shell
fedtui help issue                      show the help for one command"""

# argparse's message for a word that is not one of the choices. It captures the word and the choices.
_INVALID_CHOICE = re.compile(r"invalid choice: '(.*?)' \(choose from (.*)\)")


class _SuggestingParser(argparse.ArgumentParser):
    """A parser that answers a mistyped command or choice with the nearest one."""

    def error(self, message: str) -> NoReturn:
        match = _INVALID_CHOICE.search(message)
        if match is None:
            super().error(message)
        typed = match[1]
        choices = [choice.strip("'") for choice in match[2].split(", ")]
        advice = suggest(typed, choices)
        self.exit(WRONG_USAGE, f"{self.prog}: {quoted(typed)} is not a valid choice. {advice}\n")


def _format_for_print(name: str) -> str:
    if name == MESSAGE:
        raise argparse.ArgumentTypeError(
            "a shell runs this output, so it cannot be a message. "
            f"Copy the message in the Credentials pane, or use fedtui issue --format {MESSAGE}."
        )
    return name


def build_parser() -> argparse.ArgumentParser:
    parser = _SuggestingParser(prog="fedtui", usage=_USAGE, **parser_options(_SUMMARY, _EXAMPLES))
    parser.add_argument("--version", action="version", version=f"fedtui {__version__}")
    add_template_argument(parser, "--template")
    parser.add_argument(
        "--print",
        nargs="?",
        const=True,
        type=_format_for_print,
        choices=FORMATS,
        metavar="FORMAT",
        help="print the last credentials when you quit the console",
    )
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands", prog="fedtui")
    for name, command in COMMANDS.items():
        add_command(subparsers, name, command)
    add_request_flags(parser)
    add_global_flags(parser)
    return parser
