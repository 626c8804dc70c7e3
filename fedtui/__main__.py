"""The front door, for both the fedtui command and python -m fedtui."""

import gc
import os
import sys

# python -m puts the caller's folder first on the path, where a secrets.py would be run in place of Python's.
if __name__ == "__main__" and not sys.flags.safe_path and os.path.realpath(sys.path[0]) == os.path.realpath(os.curdir):
    del sys.path[0]

from fedtui import direct


def main() -> None:
    if "credential-process" in sys.argv and (answer := direct.answer(sys.argv[1:])):
        try:
            os._exit(0 if os.write(1, answer) == len(answer) else 1)
        except OSError:  # The slow path says what is wrong with standard output.
            pass
    # Start-up makes many objects and little garbage. The console turns collection on again after its first frame.
    gc.disable()
    from fedtui.cli.main import run

    run()


if __name__ == "__main__":
    main()
