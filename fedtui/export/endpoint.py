"""Serving credentials to a command by the container-credentials protocol: on loopback, behind a random token."""

import hmac
import json
import secrets
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer

from fedtui.errors import FedtuiError
from fedtui.session.credentials import Credentials


class _Server(ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 128

    def handle_error(self, *_arguments: object) -> None:
        """A caller that hangs up is no news, and the default would write over the command's output."""


@contextmanager
def serving(current: Callable[[], Credentials | None]) -> Iterator[dict[str, str]]:
    """Gives the variables by which an SDK finds it."""
    password = secrets.token_urlsafe(32)

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            if not hmac.compare_digest(self.headers.get("Authorization", "").encode(), password.encode()):
                self._reply(401, {"Code": "Unauthorized", "Message": "The authorization token is wrong."})
            elif (credentials := current()) is None:
                self._reply(
                    503, {"Code": "Expired", "Message": "The token has expired, and fedtui could not renew it."}
                )
            else:
                self._reply(200, _document(credentials))

        def _reply(self, status: int, document: dict[str, str]) -> None:
            body = json.dumps(document).encode()
            self.send_response(status)
            self.send_header("Content-Type", "application/json")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_arguments: object) -> None:
            """The default writes each request to standard error."""

    try:
        server = _Server(("127.0.0.1", 0), Handler)
    except OSError as failure:
        raise FedtuiError(f"Cannot listen on loopback: {failure.strerror}.", "Run it without --renew.") from None
    with server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield {
                "AWS_CONTAINER_CREDENTIALS_FULL_URI": f"http://127.0.0.1:{server.server_address[1]}/",
                "AWS_CONTAINER_AUTHORIZATION_TOKEN": password,
            }
        finally:
            server.shutdown()


def _document(credentials: Credentials) -> dict[str, str]:
    return {
        "AccessKeyId": credentials.access_key_id,
        "SecretAccessKey": credentials.secret_access_key,
        "Token": credentials.session_token,
        "Expiration": f"{credentials.expires_at.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        "AccountId": credentials.account,
    }
