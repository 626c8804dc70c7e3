"""`fedtui completion` prints a shell's completion script. This module also answers that script."""

import argparse
import os

import argcomplete
from argcomplete.completers import FilesCompleter

from fedtui.cli.arguments import Arguments
from fedtui.cli.grammar.command import Completes
from fedtui.cli.parser import build_parser
from fedtui.cli.setup import make_broker
from fedtui.cli.streams import write_stdout
from fedtui.errors import FedtuiError
from fedtui.store.profiles import read_profiles, role_arns


def run(arguments: Arguments) -> int:
    write_stdout(argcomplete.shellcode(["fedtui"], shell=arguments.shell))
    return 0


def answer_shell() -> None:
    """Give the shell the completions for the line that is being typed, and exit."""
    parser = build_parser()
    parser.set_defaults(complete=_completions)
    argcomplete.autocomplete(parser, always_complete_options=False)


def _completions(what: Completes, prefix: str, typed: argparse.Namespace) -> list[str]:
    """Return the names to offer, or none if a file that lists them is broken."""
    try:
        if what is Completes.PROFILES:
            return list(read_profiles(os.environ))
        if what is Completes.ROLES:
            return list(role_arns(os.environ))
        templates = make_broker(Arguments(**vars(typed))).templates
        names = [file.name for file in templates.entries()]
    except FedtuiError:
        return []
    if what is Completes.TEMPLATES_AND_FILES:
        names += FilesCompleter(("json", "toml"))(prefix)
    return names
