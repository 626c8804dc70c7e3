"""`fedtui help` prints the same text as --help."""

from fedtui.cli.arguments import Arguments
from fedtui.cli.parser import build_parser


def run(arguments: Arguments) -> int:
    # argparse prints the help, or suggests the nearest command, and then exits.
    build_parser().parse_args([*(arguments.topic or ()), "--help"])
    return 0
