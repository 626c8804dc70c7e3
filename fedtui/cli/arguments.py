"""Parsed arguments."""

import argparse
from typing import Any

from fedtui.cli.parser import COMMANDS, build_parser
from fedtui.text import one_line


class Arguments(argparse.Namespace):
    """A flag that was not given is None."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)


def parse_arguments(words: list[str]) -> Arguments:
    parser = build_parser(words[0] if words and words[0] in COMMANDS else None if words else "")
    split = words.index("--") if "--" in words and "exec" in words[: words.index("--")] else len(words)
    parsed, extra = parser.parse_known_args(words[:split])
    arguments = Arguments(**vars(parsed), child=words[split + 1 :] if split < len(words) else None)
    if arguments.command == "check":  # argparse stops collecting them at the first flag.
        arguments.sources = [*(arguments.sources or ()), *(word for word in extra if not word.startswith("--"))]
        extra = [word for word in extra if word.startswith("--")]
    if extra:
        hint = "Put -- before the command to run." if arguments.command == "exec" else ""
        hint = "Put the error in quotes, or pipe it in." if arguments.command == "why" else hint
        see = f"See fedtui {arguments.command} --help." if arguments.command else "See fedtui --help."
        parser.exit(2, f"fedtui: unknown arguments: {one_line(' '.join(extra))}\n{hint or see}\n")
    if (arguments.query is not None or arguments.output == "text") and arguments.format not in (None, "json"):
        parser.exit(
            2, f"fedtui: --query and --output text work on the JSON, so not with --format {arguments.format}.\n"
        )
    if arguments.command and arguments.print:
        parser.error("--print belongs to the console, and takes no command")
    return arguments
