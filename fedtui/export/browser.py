"""Opening a secret address in the user's browser.

Other users can see a browser's process arguments. So the browser gets a local address, which
redirects to the secret one only once.
"""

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
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import TCPServer

from fedtui.errors import FedtuiError

_WAIT_SECONDS = 60
_GRAPHICAL_BROWSERS = (
    "x-www-browser",
    "firefox",
    "firefox-esr",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "epiphany",
)
# The start of a text browser's program name or User-Agent.
_TEXT_BROWSER = re.compile(r"(www-browser|lynx|e?links2?|w3m|browsh|edbrowse|netrik)\b", re.IGNORECASE)


class _SilentServer(TCPServer):
    def handle_error(self, request: object, client_address: object) -> None:
        """Print nothing. The default prints the exception's text, which could contain the link."""


def is_available(environ: Mapping[str, str]) -> bool:
    """Check whether there is a graphical browser to open."""
    return _uses_system_default(environ) or bool(_browser_commands(environ))


def open_privately(link: str) -> None:
    """Open the link, and wait until the browser has received it."""
    secret_path = f"/{secrets.token_urlsafe(24)}"
    received = threading.Event()
    failed = threading.Event()

    def launch(address: str) -> None:
        if not _launch(address, os.environ):
            failed.set()

    with _SilentServer(("127.0.0.1", 0), _redirect_handler(secret_path, link, received)) as server:
        server.timeout = 0.1  # How often the loop below looks at its conditions.
        address = f"http://127.0.0.1:{server.server_address[1]}{secret_path}"
        threading.Thread(target=launch, args=(address,), daemon=True).start()
        deadline = time.monotonic() + _WAIT_SECONDS
        while not (received.is_set() or failed.is_set()) and time.monotonic() < deadline:
            server.handle_request()
    if not received.is_set():
        raise FedtuiError("No browser opened the link.", "Copy or show the link instead.")


def _redirect_handler(secret_path: str, link: str, received: threading.Event) -> type[BaseHTTPRequestHandler]:
    """Return a handler that redirects a request for `secret_path` to the link, and then sets `received`."""

    class Redirect(BaseHTTPRequestHandler):
        timeout = 2  # Browsers open spare connections and send nothing on them.

        def do_GET(self) -> None:
            if self.path != secret_path or _TEXT_BROWSER.match(self.headers.get("User-Agent", "")):
                self.send_error(HTTPStatus.NOT_FOUND)
                return
            self.send_response(HTTPStatus.FOUND)
            self.send_header("Location", link)
            self.send_header("Cache-Control", "no-store")
            self.send_header("Referrer-Policy", "no-referrer")
            self.send_header("Content-Length", "0")
            self.end_headers()
            received.set()

        def log_message(self, *_arguments: object) -> None:
            """Log nothing. The default writes each address to standard error."""

    return Redirect


def _uses_system_default(environ: Mapping[str, str]) -> bool:
    return not environ.get("BROWSER") and sys.platform in ("darwin", "win32")


def _browser_commands(environ: Mapping[str, str]) -> list[list[str]]:
    """Return the commands that start a graphical browser, in the order to try them.

    Python's webbrowser would fall back to a text browser, which draws over fedtui and cannot show the
    AWS console.
    """
    if environ.get("BROWSER"):
        commands = [_split_command(entry) for entry in environ["BROWSER"].split(os.pathsep)]
    elif environ.get("DISPLAY") or environ.get("WAYLAND_DISPLAY"):
        commands = [[name] for name in ("xdg-open", *_GRAPHICAL_BROWSERS)]
    else:
        return []
    return [command for command in commands if command and _is_graphical(command[0])]


def _split_command(entry: str) -> list[str]:
    """Return the words of one entry of $BROWSER, or none if its quotes are not closed."""
    if shutil.which(entry):
        return [entry]
    try:
        words = shlex.split(entry, posix=sys.platform != "win32")
    except ValueError:
        return []
    if sys.platform == "darwin" and len(words) == 1 and not _TEXT_BROWSER.match(entry):
        return ["open", "-a", entry]  # It is the name of an application, such as Safari.
    return words


def _is_graphical(name: str) -> bool:
    """Check that a program is installed, and is neither a text browser nor a link to one."""
    program = shutil.which(name)
    if program is None:
        return False
    real_name = Path(os.path.realpath(program)).name
    return not _TEXT_BROWSER.match(Path(name).name) and not _TEXT_BROWSER.match(real_name)


def _launch(address: str, environ: Mapping[str, str]) -> bool:
    """Start a browser, and return whether that worked. This may not return until it is closed."""
    if _uses_system_default(environ):
        return webbrowser.get().open(address)
    # xdg-open and similar programs also fall back to text browsers, unless $BROWSER names others.
    installed = [name for name in _GRAPHICAL_BROWSERS if _is_graphical(name)]
    env = {**environ, "BROWSER": os.pathsep.join(installed) or "false"}
    for command in _browser_commands(environ):
        with suppress(OSError):
            status = subprocess.call(
                _with_address(command, address),
                env=env,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
            if status == 0:
                return True
    return False


def _with_address(command: list[str], address: str) -> list[str]:
    """Put the address in place of %s, or else at the end."""
    if any("%s" in word for word in command):
        return [word.replace("%s", address) for word in command]
    return [*command, address]
