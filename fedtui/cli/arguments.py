"""Parsing the command line, with the checks that argparse cannot make."""

import argparse
from typing import Any

from fedtui.cli.parser import WRONG_USAGE, build_parser
from fedtui.text import one_line


class Arguments(argparse.Namespace):
    """The parsed command line. A flag that was not given is None."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return None


def parse_arguments(words: list[str]) -> Arguments:
    """Parse the words after `fedtui`. On wrong usage, say what is wrong and exit."""
    parser = build_parser()
    own_words, child = _split_off_child(words)
    parsed, unknown = parser.parse_known_args(own_words)
    arguments = Arguments(**vars(parsed), child=child)
    if arguments.command == "check":
        # argparse stops collecting the sources at the first flag.
        later_sources = [word for word in unknown if not word.startswith("--")]
        arguments.sources = [*(arguments.sources or ()), *later_sources]
        unknown = [word for word in unknown if word.startswith("--")]
    if unknown:
        hint = _usage_hint(arguments)
        parser.exit(WRONG_USAGE, f"fedtui: unknown arguments: {one_line(' '.join(unknown))}\n{hint}\n")
    needs_json = arguments.query is not None or arguments.output == "text"
    if needs_json and arguments.format not in (None, "json"):
        conflict = f"--query and --output text need JSON, and cannot be used with --format {arguments.format}."
        parser.exit(WRONG_USAGE, f"fedtui: {conflict}\n")
    if arguments.command and arguments.print:
        parser.error("--print is for fedtui's console, and cannot be used with a command")
    return arguments


def _split_off_child(words: list[str]) -> tuple[list[str], list[str] | None]:
    """Split `exec … -- COMMAND` into fedtui's own words and the command, which is None if absent."""
    if "--" in words:
        separator = words.index("--")
        if "exec" in words[:separator]:
            return words[:separator], words[separator + 1 :]
    return words, None


def _usage_hint(arguments: Arguments) -> str:
    """Return the most likely fix for arguments that the command does not know."""
    if arguments.command == "exec":
        return "Put -- before the command to run."
    if arguments.command == "why":
        return "Put the error message in quotes, or send it on standard input."
    words = [word for word in ("fedtui", arguments.command, arguments.job) if word]
    return f"See {' '.join(words)} --help."
