"""A loopback STS that replays what AWS has been seen to answer, and fails in the ways that networks do."""

import json
import threading
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import parse_qsl
from xml.sax.saxutils import escape

ACCOUNT = "123456789012"
USER = f"arn:aws:iam::{ACCOUNT}:user/broker"
SECRET = "wJalr/FAKE+secret/K7MDENG0bPxRfiCYzz1234"
TOKEN = "IQoJFAKEtoken+/" + "Ab9" * 60 + "=="
REQUEST_ID = "c0ffee00-1111-2222-3333-444455556666"
TOKEN_CALL = "GetFederationToken"
SCOPED_CALL = "GetScopedCredentials"
CONTAINER_PATH = "/container"
ROLE = f"arn:aws:iam::{ACCOUNT}:role/team/contractor"
SSO_USER = f"arn:aws:sts::{ACCOUNT}:assumed-role/AWSReservedSSO_Developer_0123456789abcdef/dev@example.com"
OWN_SECRET, OWN_TOKEN = "issuers/OWN+temporary/secret/0123456789", "IQoJOWNtoken+/issuers/own/session=="


@dataclass
class Session:
    arn: str
    expires: datetime


@dataclass
class Reply:
    status: int
    body: str


# A reply that never comes, a closed connection, a body shorter than its header says, and one that lacks its end.
HANG, DROP, HALF, CUT = "hang", "drop", "half", "cut"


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
        self._serial = count(1)
        self.sessions = {}  # By access key id: every temporary key.
        self.mfa_codes = set()  # Each is good once.
        self.longest_role_session = 43200
        self.sso_seconds = 3600
        self.lifetime = None  # Of every token, whatever was asked for.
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
        session = self.sessions.get(call["_key"])
        caller = session.arn if session else self.arn
        _, partition, _, _, account, _ = caller.split(":", 5)
        if action == "GetCallerIdentity":
            return result(action, _xml({"Arn": caller, "UserId": "AIDAFAKE", "Account": account}))
        if action == "getSigninToken":
            return Reply(200, json.dumps({"SigninToken": "sign+in/token=&"}))
        if action == "GetRoleCredentials":
            return self._sso()
        if action == "CreateToken":
            return Reply(200, json.dumps({"accessToken": "renewed", "expiresIn": 3600, "refreshToken": "next"}))
        if action == "ContainerCredentials":
            expires = self.temporary("ASIACONTAINER", SSO_USER, 3600)
            keys = {"AccessKeyId": "ASIACONTAINER", "SecretAccessKey": OWN_SECRET, "Token": OWN_TOKEN}
            return Reply(200, json.dumps({**keys, "Expiration": expires}))
        if action not in (TOKEN_CALL, "AssumeRole", "AssumeRoleWithWebIdentity", SCOPED_CALL):
            return refusal("AccessDenied", f"User: {caller} is not authorized to perform: iam:{action}", 403)
        left = int((session.expires - self.clock()).total_seconds()) if session else None
        usual = left if action == SCOPED_CALL else 43200 if action == TOKEN_CALL else 3600
        seconds = int(call.get("DurationSeconds", usual or 0))
        if refused := self._refusal(call, caller, seconds, left):
            return refused
        if action == TOKEN_CALL:
            arn = f"arn:{partition}:sts::{account}:federated-user/{call['Name']}"
            holder = {"FederatedUser": {"FederatedUserId": f"{account}:{call['Name']}", "Arn": arn}}
        elif action == SCOPED_CALL:
            arn, holder = caller, {"SessionInfo": {"ScopedSessionId": "AROAFAKE:you", "Arn": caller}}
        else:
            _, _, _, _, account, path = call["RoleArn"].split(":")
            arn = f"arn:{partition}:sts::{account}:assumed-role/{path.rpartition('/')[2]}/{call['RoleSessionName']}"
            holder = {"AssumedRoleUser": {"AssumedRoleId": f"AROAFAKE:{call['RoleSessionName']}", "Arn": arn}}
        key = self.key_id or f"ASIAFAKE{next(self._serial):012}"
        expires = self.temporary(key, arn, self.lifetime or seconds)
        keys = {"AccessKeyId": key, "SecretAccessKey": self.secret, "SessionToken": self.token, "Expiration": expires}
        return result(action, _xml({"Credentials": keys, **(holder if self.names_the_user else {}), **self.sizes}))

    def temporary(self, key, arn, seconds):
        """Make a key a session's. Returns its expiry."""
        self.sessions[key] = Session(arn, self.clock() + timedelta(seconds=seconds))
        return f"{self.sessions[key].expires:%Y-%m-%dT%H:%M:%SZ}"

    def _refusal(self, call, caller, seconds, left):
        action = call["Action"]
        if action == TOKEN_CALL and left is not None:
            return refusal("AccessDenied", "Cannot call GetFederationToken with session credentials", 403)
        if action == SCOPED_CALL and left is None:
            return refusal("AccessDenied", "Cannot call GetScopedCredentials with long-term credentials.", 403)
        if action == SCOPED_CALL and seconds > left:
            message = "The requested DurationSeconds exceeds the remaining lifetime of the calling session."
            return refusal("InsufficientSessionLifetime", f"{message} Remaining session lifetime is {left} seconds.")
        if action != "AssumeRole":
            return None
        if "SerialNumber" in call:
            if call.get("TokenCode") not in self.mfa_codes:
                return refusal(
                    "AccessDenied", "MultiFactorAuthentication failed with invalid MFA one time pass code. ", 403
                )
            self.mfa_codes.remove(call["TokenCode"])
        exceeds = "The requested DurationSeconds exceeds the"
        if "assumed-role" in caller and seconds > 3600:
            return refusal("ValidationError", f"{exceeds} 1 hour session limit for roles assumed by role chaining.")
        if seconds > self.longest_role_session:
            return refusal("ValidationError", f"{exceeds} MaxSessionDuration set for this role.")
        return None

    def _sso(self):
        key = f"ASIASSO{len(self.sent('GetRoleCredentials')):013}"
        self.temporary(key, SSO_USER, self.sso_seconds)
        expiry = int(self.sessions[key].expires.timestamp()) * 1000
        keys = {"accessKeyId": key, "secretAccessKey": OWN_SECRET, "sessionToken": OWN_TOKEN, "expiration": expiry}
        return Reply(200, json.dumps({"roleCredentials": keys}))


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        action = "ContainerCredentials" if self.path == CONTAINER_PATH else "GetRoleCredentials"
        self._answer({"Action": action, "_bearer": self.headers["x-amz-sso_bearer_token"]})

    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        if self.path == "/token":
            self._answer({"Action": "CreateToken", **json.loads(body)})
        elif self.path == "/v1/token":
            self._answer({"Action": "CreateOAuth2Token"})
        else:
            self._answer(dict(parse_qsl(body, keep_blank_values=True)))

    def _answer(self, call):
        aws = self.server.aws
        scope = self.headers.get("Authorization", "").partition("Credential=")[2].split("/")
        aws.calls.append({**call, "_key": scope[0], "_region": scope[2:3], "_path": self.path})
        queued = aws.script[call.get("Action")]
        plan = queued.pop(0) if len(queued) > 1 else next(iter(queued), None)
        if plan == HANG:
            aws.release.wait(60)
        self.close_connection = plan in (DROP, HALF)
        if plan == DROP:
            return
        reply = plan if isinstance(plan, Reply) else aws.usual({**call, "_key": scope[0]})
        body = reply.body.encode()[:-40] if plan == CUT else reply.body.encode()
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
