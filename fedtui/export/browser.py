"""Opening a secret address. A browser gets its address as a process argument, so it is given a one-use redirect."""

import os
import re
import secrets
import shlex
import shutil
import subprocess
import sys
import threading
import time
import webbrowser
from collections.abc import Mapping
from contextlib import suppress
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import TCPServer

from fedtui.errors import FedtuiError

_WAIT_SECONDS = 60
_GRAPHICAL = ("x-www-browser", "firefox", "firefox-esr", "chromium", "chromium-browser", "google-chrome", "epiphany")
_TEXT = re.compile(r"(www-browser|lynx|e?links2?|w3m|browsh|edbrowse|netrik)\b", re.IGNORECASE)


def is_available(environ: Mapping[str, str]) -> bool:
    if environ.get("BROWSER") or sys.platform not in ("darwin", "win32"):
        return bool(_commands(environ))
    return True


def _commands(environ: Mapping[str, str]) -> list[list[str]]:
    """Never a text browser: it would draw over us, and cannot show the AWS console. webbrowser falls through to one."""
    if named := environ.get("BROWSER"):
        entries = [_words(entry) for entry in named.split(os.pathsep)]
    elif environ.get("DISPLAY") or environ.get("WAYLAND_DISPLAY"):
        entries = [[name] for name in ("xdg-open", *_GRAPHICAL)]
    else:
        return []
    return [words for words in entries if words and _is_graphical(words[0])]


def _words(entry: str) -> list[str]:
    try:
        words = [entry] if shutil.which(entry) else shlex.split(entry, posix=sys.platform != "win32")
    except ValueError:
        return []
    if sys.platform == "darwin" and len(words) == 1 and not shutil.which(entry) and not _TEXT.match(entry):
        return ["open", "-a", entry]
    return words


def _is_graphical(name: str) -> bool:
    program = shutil.which(name)
    return program is not None and not any(_TEXT.match(Path(each).name) for each in (name, os.path.realpath(program)))


def _launch(address: str, environ: Mapping[str, str]) -> bool:
    """It may not return until the browser is closed."""
    if not environ.get("BROWSER") and sys.platform in ("darwin", "win32"):
        return webbrowser.get().open(address)
    # xdg-open and its kin end with text browsers, unless this names others.
    env = {**environ, "BROWSER": os.pathsep.join(filter(_is_graphical, _GRAPHICAL)) or "false"}
    for words in _commands(environ):
        given = any("%s" in word for word in words)
        command = [word.replace("%s", address) for word in words] if given else [*words, address]
        quiet = subprocess.DEVNULL
        with suppress(OSError):
            if not subprocess.call(command, env=env, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True):
                return True
    return False


def open_privately(link: str) -> None:
    """Blocks until the browser has taken the link."""
    path = f"/{secrets.token_urlsafe(24)}"
    taken, failed = threading.Event(), threading.Event()

    class Redirect(BaseHTTPRequestHandler):
        timeout = 2  # Browsers open spare connections and send nothing on them.

        def do_GET(self) -> None:
            if self.path != path or _TEXT.match(self.headers.get("User-Agent", "")):
                self.send_error(404)
                return
            self.send_response(302)
            for header in (
                ("Location", link),
                ("Cache-Control", "no-store"),
                ("Referrer-Policy", "no-referrer"),
                ("Content-Length", "0"),
            ):
                self.send_header(*header)
            self.end_headers()
            taken.set()

        def log_message(self, *_arguments: object) -> None:
            """The default writes each address to standard error."""

    def launch(address: str) -> None:
        if not _launch(address, os.environ):
            failed.set()

    with TCPServer(("127.0.0.1", 0), Redirect) as server:
        server.timeout = 0.1
        threading.Thread(
            target=launch, args=(f"http://127.0.0.1:{server.server_address[1]}{path}",), daemon=True
        ).start()
        deadline = time.monotonic() + _WAIT_SECONDS
        while not (taken.is_set() or failed.is_set()) and time.monotonic() < deadline:
            server.handle_request()
    if not taken.is_set():
        raise FedtuiError("No browser came for the link.", "Copy the link, or have it shown, instead.")
