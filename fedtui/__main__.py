"""The start of both the fedtui command and python -m fedtui."""

import os
import sys
from contextlib import suppress

# python -m puts the current folder first on the path. A secrets.py there would replace Python's own.
if __name__ == "__main__" and not sys.flags.safe_path and os.path.realpath(sys.path[0]) == os.path.realpath(os.curdir):
    del sys.path[0]

from fedtui import direct

_STANDARD_OUTPUT = 1


def main() -> None:
    if "credential-process" in sys.argv:
        _exit_if_answered_from_cache()
    # Imported late, because an SDK may run credential-process for every request that it makes.
    from fedtui.cli.main import run

    run()


def _exit_if_answered_from_cache() -> None:
    """Print cached credentials and exit, if there are any for these arguments."""
    answer = direct.answer(sys.argv[1:])
    if not answer:
        return
    with suppress(OSError):  # The full command explains what is wrong with standard output.
        written = os.write(_STANDARD_OUTPUT, answer)
        sys.exit(0 if written == len(answer) else 1)


if __name__ == "__main__":
    main()
