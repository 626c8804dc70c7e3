"""What describes a command, and the flags that several commands share."""

import argparse
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from textwrap import fill, indent
from typing import Any, NamedTuple

from fedtui.text import capitalised

Parser = argparse.ArgumentParser
_HELP_WIDTH = 80


class Command(NamedTuple):
    summary: str  # One phrase in lower case, for the list of commands.
    add_arguments: Callable[[Parser], None]
    examples: str  # One on each line.


class Completes(Enum):
    """What the shell offers when Tab is pressed on an argument."""

    PROFILES = auto()
    ROLES = auto()
    TEMPLATES = auto()
    TEMPLATES_AND_FILES = auto()


def complete_with(argument: argparse.Action, what: Completes) -> None:
    """Make the shell complete an argument.

    argcomplete calls the argument's `completer`. That passes the question to `complete`, which
    `commands/completion.py` puts among the parsed arguments.
    """

    def completer(prefix: str, parsed_args: argparse.Namespace, **_rest: object) -> list[str]:
        return list(parsed_args.complete(what, prefix, parsed_args))

    vars(argument)["completer"] = completer


def parser_options(summary: str, examples: str) -> dict[str, Any]:
    """Return the options with which every parser is made."""
    return {
        "description": fill(f"{capitalised(summary)}.", _HELP_WIDTH),
        "epilog": "examples:\n" + indent(examples, "  "),
        "formatter_class": partial(argparse.RawDescriptionHelpFormatter, width=_HELP_WIDTH),
        "allow_abbrev": False,
        # A flag that is absent sets nothing, so one given before the command is kept.
        "argument_default": argparse.SUPPRESS,
    }


def add_command(subparsers: Any, name: str, command: Command) -> None:
    """Add a command, with its own arguments and the flags that every command takes."""
    options = parser_options(command.summary, command.examples)
    parser = subparsers.add_parser(name, help=command.summary, **options)
    command.add_arguments(parser)
    add_global_flags(parser)


def add_global_flags(parser: Parser) -> None:
    """Add the flags that go before or after any command."""
    group = parser.add_argument_group("issuer and settings")
    profile = group.add_argument("--profile", help="the AWS profile that issues the credentials")
    complete_with(profile, Completes.PROFILES)
    group.add_argument("--region", help="the region whose STS endpoint is called")
    group.add_argument("--endpoint-url", metavar="URL", help="call this endpoint instead of AWS's")
    group.add_argument("--config", metavar="FILE", help="read the settings from this file")
    group.add_argument("--sandbox", action="store_true", help="use an AWS emulator on this computer")


def add_template_argument(parser: Parser, name: str, **options: Any) -> None:
    """Add a flag or a positional argument whose value names a template."""
    argument = parser.add_argument(name, metavar="TEMPLATE", help="the name or path of a template", **options)
    complete_with(argument, Completes.TEMPLATES)


def add_json_flag(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print the result as JSON")


def add_strict_flag(parser: Parser) -> None:
    parser.add_argument("--strict", action="store_true", help="treat warnings about the request as errors")
