"""Opening a secret address. A browser gets its address as a process argument, so it is given a one-use redirect."""

import secrets
import sys
import threading
import time
import webbrowser
from collections.abc import Mapping
from http.server import BaseHTTPRequestHandler
from socketserver import TCPServer

from fedtui.errors import FedtuiError

_WAIT_SECONDS = 60


def is_available(environ: Mapping[str, str]) -> bool:
    """Without a display, webbrowser would start a text browser on top of us."""
    return sys.platform != "linux" or any(environ.get(name) for name in ("BROWSER", "DISPLAY", "WAYLAND_DISPLAY"))


def open_privately(link: str) -> None:
    """Blocks until the browser has taken the link."""
    path = f"/{secrets.token_urlsafe(24)}"
    taken, failed = threading.Event(), threading.Event()

    class Redirect(BaseHTTPRequestHandler):
        timeout = 2  # Browsers open spare connections and send nothing on them.

        def do_GET(self) -> None:
            if self.path != path:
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
        if not webbrowser.open(address):
            failed.set()

    with TCPServer(("127.0.0.1", 0), Redirect) as server:
        server.timeout = 0.1
        # A browser named in $BROWSER may not return until it is closed.
        threading.Thread(
            target=launch, args=(f"http://127.0.0.1:{server.server_address[1]}{path}",), daemon=True
        ).start()
        deadline = time.monotonic() + _WAIT_SECONDS
        while not (taken.is_set() or failed.is_set()) and time.monotonic() < deadline:
            server.handle_request()
    if not taken.is_set():
        raise FedtuiError("No browser came for the link.", "Copy the link, or have it shown, instead.")
