"""Loaded by the tests and by every Python that they start: any connection beyond loopback fails, and is noted."""

import os
import sys


def _watch(event, arguments):
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event == "socket.connect" and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in (None, "localhost", "::1") and not str(host).startswith("127."):
        if log := os.environ.get("FEDTUI_TEST_STRAYS"):
            with open(log, "a") as file:  # noqa: PTH123 - pathlib is slow to import.
                print(host, file=file)
        raise OSError(f"the tests allow only loopback, not {host}")


sys.addaudithook(_watch)
