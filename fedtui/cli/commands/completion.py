"""fedtui completion, and the answers that its scripts ask for."""

import argparse
import os

import argcomplete
from argcomplete.completers import FilesCompleter

from fedtui.cli.arguments import Arguments
from fedtui.cli.parser import build_parser
from fedtui.cli.setup import make_broker
from fedtui.cli.streams import write_stdout
from fedtui.errors import FedtuiError
from fedtui.store.profiles import read_profiles, role_arns


def run(arguments: Arguments) -> int:
    write_stdout(argcomplete.shellcode(["fedtui"], shell=arguments.shell))
    return 0


def answer_shell() -> None:
    parser = build_parser()
    parser.set_defaults(complete=_names)
    argcomplete.autocomplete(parser, always_complete_options=False)


def _names(what: str, prefix: str, typed: argparse.Namespace) -> list[str]:
    try:
        if what == "profiles":
            return list(read_profiles(os.environ))
        if what == "roles":
            return list(role_arns(os.environ))
        templates = [entry.name for entry in make_broker(Arguments(**vars(typed))).templates.entries()]
    except FedtuiError:
        return []
    return templates + (list(FilesCompleter(("json", "toml"))(prefix)) if what == "templates and files" else [])
