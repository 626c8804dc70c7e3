"""Serves credentials to a command with AWS's container credentials protocol.

The server listens only on loopback, and requires a random authorization token.
"""

import hmac
import json
import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from socketserver import ThreadingTCPServer

from fedtui.errors import FedtuiError
from fedtui.session.credentials import Credentials
from fedtui.store.writing import explaining_write_errors

_SHUTDOWN_POLL_SECONDS = 0.05


class _Server(ThreadingTCPServer):
    """Listens on a free loopback port."""

    daemon_threads = True
    request_queue_size = 128  # Many processes may ask at the same moment.

    def __init__(self) -> None:
        self.current: Callable[[], Credentials | None] = lambda: None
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


class CredentialsEndpoint:
    """A port that is open from the start, and answers once `start` is called."""

    def __init__(self, token_file: Path) -> None:
        try:
            self._server = _Server()
        except OSError as failure:
            what = f"Cannot open the loopback port that --renew needs: {failure.strerror}."
            raise FedtuiError(what, "Run the command without --renew.") from None
        self._token_file = token_file
        self._is_serving = False
        with explaining_write_errors(token_file):
            token_file.touch(0o600)
            token_file.write_text(self._server.authorization)

    @property
    def variables(self) -> dict[str, str]:
        """The environment variables that lead an SDK here. Some clients need the token as a file."""
        port = self._server.server_address[1]
        return {
            "AWS_CONTAINER_CREDENTIALS_FULL_URI": f"http://127.0.0.1:{port}/",
            "AWS_CONTAINER_AUTHORIZATION_TOKEN": self._server.authorization,
            "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE": str(self._token_file),
        }

    def start(self, current: Callable[[], Credentials | None]) -> None:
        """Serve what `current` returns, in a background thread."""
        self._server.current = current
        self._is_serving = True
        threading.Thread(target=self._server.serve_forever, args=(_SHUTDOWN_POLL_SECONDS,), daemon=True).start()

    def close(self) -> None:
        """Remove the token's file, and close the port."""
        with suppress(OSError):
            self._token_file.unlink()
        if self._is_serving:
            self._server.shutdown()
        self._server.server_close()


def _document(credentials: Credentials) -> dict[str, str]:
    """Return the credentials in the protocol's JSON shape."""
    return {
        "AccessKeyId": credentials.access_key_id,
        "SecretAccessKey": credentials.secret_access_key,
        "Token": credentials.session_token,
        "Expiration": f"{credentials.expires_at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "AccountId": credentials.account,
    }
