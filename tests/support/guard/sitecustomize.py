"""Loaded by the tests and by every Python that they start: any connection beyond loopback fails, and is noted."""

import os
import socket


def _check(host):
    if host not in (None, "localhost", "::1") and not str(host).startswith("127."):
        if log := os.environ.get("FEDTUI_TEST_STRAYS"):
            with open(log, "a") as file:  # noqa: PTH123 - pathlib is slow to import.
                print(host, file=file)
        raise OSError(f"the tests allow only loopback, not {host}")


def _guarded(real, host_in):
    def guarded(*arguments, **named):
        _check(host_in(*arguments, **named))
        return real(*arguments, **named)

    return guarded


def _peer(_socket, address):
    return address[0] if isinstance(address, tuple) else None


socket.getaddrinfo = _guarded(socket.getaddrinfo, lambda host, *_, **__: host)
socket.socket.connect = _guarded(socket.socket.connect, _peer)
socket.socket.connect_ex = _guarded(socket.socket.connect_ex, _peer)
