"""Serves credentials to a command with AWS's container credentials protocol.

The server listens only on loopback, and requires a random authorization token.
"""

import hmac
import json
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer

from fedtui.errors import FedtuiError
from fedtui.session.credentials import Credentials

_SHUTDOWN_POLL_SECONDS = 0.05


class _Server(ThreadingTCPServer):
    """Listens on a free loopback port."""

    daemon_threads = True
    request_queue_size = 128  # Many processes may ask at the same moment.

    def __init__(self, current: Callable[[], Credentials | None]) -> None:
        self.current = current
        self.authorization = secrets.token_urlsafe(32)
        super().__init__(("127.0.0.1", 0), _Handler)

    def handle_error(self, *_arguments: object) -> None:
        """Ignore a client that disconnects. The default would print over the command's output."""


class _Handler(BaseHTTPRequestHandler):
    """Answers one request for credentials."""

    server: _Server
    timeout = 10  # Seconds.

    def do_GET(self) -> None:
        given = self.headers.get("Authorization", "")
        if not hmac.compare_digest(given.encode(), self.server.authorization.encode()):
            message = "The authorization token is wrong."
            self._reply(HTTPStatus.UNAUTHORIZED, {"Code": "Unauthorized", "Message": message})
            return
        credentials = self.server.current()
        if credentials is None:
            message = "The token has expired, and fedtui could not renew it."
            self._reply(HTTPStatus.SERVICE_UNAVAILABLE, {"Code": "Expired", "Message": message})
            return
        self._reply(HTTPStatus.OK, _document(credentials))

    def _reply(self, status: HTTPStatus, document: dict[str, str]) -> None:
        body = json.dumps(document).encode()
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_arguments: object) -> None:
        """Log nothing. The default writes each request to standard error."""


@contextmanager
def serving(current: Callable[[], Credentials | None]) -> Iterator[dict[str, str]]:
    """Serve what `current` returns, and provide the environment variables that lead an SDK here."""
    try:
        server = _Server(current)
    except OSError as failure:
        raise FedtuiError(f"Cannot listen on loopback: {failure.strerror}.", "Run it without --renew.") from None
    with server:
        threading.Thread(target=server.serve_forever, args=(_SHUTDOWN_POLL_SECONDS,), daemon=True).start()
        port = server.server_address[1]
        try:
            yield {
                "AWS_CONTAINER_CREDENTIALS_FULL_URI": f"http://127.0.0.1:{port}/",
                "AWS_CONTAINER_AUTHORIZATION_TOKEN": server.authorization,
            }
        finally:
            server.shutdown()


def _document(credentials: Credentials) -> dict[str, str]:
    """Return the credentials in the protocol's JSON shape."""
    return {
        "AccessKeyId": credentials.access_key_id,
        "SecretAccessKey": credentials.secret_access_key,
        "Token": credentials.session_token,
        "Expiration": f"{credentials.expires_at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "AccountId": credentials.account,
    }
