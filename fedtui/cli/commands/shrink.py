"""fedtui shrink"""

from fedtui.cli.arguments import Arguments
from fedtui.cli.flags import read_file
from fedtui.cli.streams import emit, say
from fedtui.policy.extract import extract_policy
from fedtui.policy.shrink import saving, shrink


def run(arguments: Arguments) -> int:
    policy = extract_policy(read_file(arguments.file))
    shorter = shrink(policy)
    emit(f"{shorter}\n")
    say(saving(policy, shorter))
    return 0
