"""`fedtui shrink` prints a shorter, equivalent policy."""

from fedtui.cli.arguments import Arguments
from fedtui.cli.flags import read_file
from fedtui.cli.streams import write_stderr, write_stdout
from fedtui.policy.extract import extract_policy
from fedtui.policy.shrink import saving, shrink


def run(arguments: Arguments) -> int:
    policy = extract_policy(read_file(arguments.file))
    shorter = shrink(policy)
    write_stdout(f"{shorter}\n")
    write_stderr(saving(policy, shorter))
    return 0
