"""The arguments of `help` and `completion`, which describe the other commands."""

from fedtui.cli.grammar.command import Command, Parser


def _add_help_arguments(parser: Parser) -> None:
    parser.add_argument(
        "topic",
        nargs="*",
        metavar="COMMAND",
        help="a command, such as issue (default: list all commands)",
    )


HELP = Command(
    summary="show the flags and examples of a command",
    add_arguments=_add_help_arguments,
    examples="""\
fedtui help issue
fedtui help templates save""",
)


def _add_completion_arguments(parser: Parser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish"), metavar="SHELL", help="bash, zsh or fish")


COMPLETION = Command(
    summary="print a script that lets your shell complete commands, templates and profiles",
    add_arguments=_add_completion_arguments,
    examples="""\
eval "$(fedtui completion bash)"
fedtui completion fish | source""",
)
