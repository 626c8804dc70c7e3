"""A loopback STS that replays what AWS has been seen to answer, and fails in the ways that networks do."""

import json
import threading
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl
from xml.sax.saxutils import escape

ACCOUNT = "123456789012"
USER = f"arn:aws:iam::{ACCOUNT}:user/broker"
SECRET = "wJalr/FAKE+secret/K7MDENG0bPxRfiCYzz1234"
TOKEN = "IQoJFAKEtoken+/" + "Ab9" * 60 + "=="
REQUEST_ID = "c0ffee00-1111-2222-3333-444455556666"
TOKEN_CALL = "GetFederationToken"


@dataclass
class Reply:
    status: int
    body: str


HANG, DROP, HALF = "hang", "drop", "half"


def refusal(code, message, status=400):
    error = f"<Error><Type>Sender</Type><Code>{code}</Code><Message>{escape(message)}</Message></Error>"
    return Reply(status, f"<ErrorResponse>{error}<RequestId>{REQUEST_ID}</RequestId></ErrorResponse>")


def result(action, inner=""):
    about = f"<ResponseMetadata><RequestId>{REQUEST_ID}</RequestId></ResponseMetadata>"
    return Reply(200, f"<{action}Response><{action}Result>{inner}</{action}Result>{about}</{action}Response>")


def _xml(fields):
    return "".join(
        f"<{name}>{_xml(value) if isinstance(value, dict) else escape(str(value))}</{name}>"
        for name, value in fields.items()
        if value is not None
    )


class FakeAws:
    """`script[action]` lists the next replies; the last one repeats, and None is the usual answer."""

    def __init__(self):
        self.arn = USER
        self.clock = lambda: datetime.now(UTC)
        self.secret, self.token = SECRET, TOKEN
        self.key_id = None
        self.sizes = {"PackedPolicySize": 22, "SessionTokenUtilization": 22, "SessionTokenSize": 932}
        self.names_the_user = True
        self.script = defaultdict(list)
        self.calls = []
        self.release = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler, bind_and_activate=False)
        self._server.request_queue_size = 64
        self._server.server_bind()
        self._server.server_activate()
        self._server.aws = self
        self._server.handle_error = lambda *_: None
        self.url = f"http://127.0.0.1:{self._server.server_address[1]}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self.release.set()
        self._server.shutdown()
        self._server.server_close()

    def sent(self, action=TOKEN_CALL):
        return [call for call in self.calls if call.get("Action") == action]

    def usual(self, call):
        action = call.get("Action")
        _, partition, _, _, account, _ = self.arn.split(":", 5)
        if action == "GetCallerIdentity":
            return result(action, _xml({"Arn": self.arn, "UserId": "AIDAFAKE", "Account": account}))
        if action == "getSigninToken":
            return Reply(200, json.dumps({"SigninToken": "sign+in/token=&"}))
        if action != TOKEN_CALL:
            return refusal("AccessDenied", f"User: {self.arn} is not authorized to perform: iam:{action}", 403)
        expires = self.clock() + timedelta(seconds=int(call.get("DurationSeconds", 43200)))
        keys = {
            "AccessKeyId": self.key_id or f"ASIAFAKE{len(self.sent()):012}",
            "SecretAccessKey": self.secret,
            "SessionToken": self.token,
            "Expiration": f"{expires:%Y-%m-%dT%H:%M:%SZ}",
        }
        name = call["Name"]
        user = {"FederatedUserId": f"{account}:{name}", "Arn": f"arn:{partition}:sts::{account}:federated-user/{name}"}
        return result(
            action, _xml({"Credentials": keys, "FederatedUser": user if self.names_the_user else None, **self.sizes})
        )


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_POST(self):
        aws = self.server.aws
        call = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode(), keep_blank_values=True))
        scope = self.headers.get("Authorization", "").partition("Credential=")[2].split("/")
        aws.calls.append({**call, "_key": scope[0], "_region": scope[2:3], "_path": self.path})
        queued = aws.script[call.get("Action")]
        plan = queued.pop(0) if len(queued) > 1 else next(iter(queued), None)
        if plan == HANG:
            aws.release.wait(60)
        self.close_connection = plan in (DROP, HALF)
        if plan == DROP:
            return
        reply = plan if isinstance(plan, Reply) else aws.usual(call)
        body = reply.body.encode()
        self.send_response_only(reply.status)
        self.send_header("Date", format_datetime(aws.clock(), usegmt=True))
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) * 2 // 3] if plan == HALF else body)

    def do_CONNECT(self):
        """As a proxy that wants a password."""
        self.send_error(407)

    def log_message(self, *_):
        pass
