"""Print the seconds that a fedtui command takes on a file, without start-up, which would hide how its cost grows."""

import gc
import io
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from fedtui.cli.main import main

command, path = sys.argv[1:]
gc.disable()  # As the command does.
with redirect_stdout(io.TextIOWrapper(io.BytesIO())), redirect_stderr(io.StringIO()):
    small = Path(path).with_name("warm-up.json")
    small.write_text('{"Statement": {"Effect": "Allow", "Action": "s3:GetObject", "Resource": "arn:aws:s3:::a/*"}}')
    main([command, str(small)])
    start = time.perf_counter()
    main([command, path])
    seconds = time.perf_counter() - start
print(seconds)
