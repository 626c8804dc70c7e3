import os
import sys

# python -m puts the caller's folder first on the path, where a secrets.py would be run in place of Python's.
if sys.path and os.path.realpath(sys.path[0]) == os.path.realpath(os.curdir) and not sys.flags.safe_path:
    del sys.path[0]

from fedtui.cli.main import run

run()
