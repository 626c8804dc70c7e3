"""Refusals as AWS has been seen to word them, and networks at their worst."""

import sys
from datetime import UTC, datetime, timedelta

import pytest

from fedtui.aws import session
from fedtui.broker.issuing import prepare, send
from fedtui.cli.arguments import parse_arguments
from fedtui.cli.setup import make_broker
from fedtui.errors import FedtuiError
from fedtui.request.fields import Request
from fedtui.request.template import Template
from fedtui.store.draft import Draft
from tests.support.fake_aws import DROP, HALF, HANG, REQUEST_ID, SECRET, TOKEN, TOKEN_CALL, Reply, refusal, result
from tests.support.programs import run
from tests.support.samples import HOSTILE, REQUEST, write

DENIED = "User: arn:aws:iam::1:user/b is not authorized to perform: "
REFUSALS = [
    (
        "PackedPolicyTooLarge",
        "Token size of 26092 bytes exceeds the maximum allowed limit of 4096 bytes.",
        "tags",
        "too large",
    ),
    ("PackedPolicyTooLarge", "Packed policy consumes 118% of allotted space", "policy", "too large"),
    ("PackedPolicyTooLarge", "Packed size of session tags consumes 112% of allotted space.", "tags", "too large"),
    ("MalformedPolicyDocument", "Policy document should not specify a principal.", "policy", "refused the policy"),
    ("RegionDisabledException", "STS is not activated in this region for account:1", "issuer", "another region"),
    ("AccessDenied", "Cannot call GetFederationToken with session credentials", "issuer", "long-term keys"),
    ("AccessDenied", DENIED + "sts:TagSession on resource: x", "tags", "Remove the tags"),
    (
        "AccessDenied",
        DENIED + "sts:GetFederationToken on resource: x",
        "issuer",
        "not allowed to call sts:GetFederationToken",
    ),
    (
        "AccessDenied",
        DENIED + "sts:GetFederationToken with an explicit deny in an identity-based policy",
        "issuer",
        "MFA",
    ),
    ("InvalidClientTokenId", "The security token included in the request is invalid.", "issuer", "opt-in"),
    (
        "SignatureDoesNotMatch",
        "Signature expired: 20300115T140000Z is now earlier than 20300115T140500Z",
        "issuer",
        "clock",
    ),
    (
        "SignatureDoesNotMatch",
        "Credential should be scoped to a valid region.",
        "issuer",
        "does not match the endpoint",
    ),
    ("SignatureDoesNotMatch", "Signature not yet current: x", "issuer", "clock"),
    ("SignatureDoesNotMatch", "The request signature we calculated does not match", "issuer", "secret key is wrong"),
    ("ValidationError", "Value 'x' at 'policy' failed to satisfy constraint: y", "policy", "constraint"),
    ("ValidationError", "Value '9' at 'durationSeconds' failed to satisfy constraint: y", "duration", "constraint"),
    ("ValidationError", "Value '' at 'tags.1.member.key' failed to satisfy constraint: y", "tags", "constraint"),
    ("InvalidParameterValue", "Duplicate tag keys found.", "tags", "refused the tags"),
    (
        "Anything",
        "At least one Policy ARN in the PolicyArns parameter does not match an existing one.",
        "policy_arns",
        "path",
    ),
    ("Throttling", "Rate exceeded", None, "throttling"),
    ("SomethingNew", "Who knows.", None, "AWS refused"),
]


def test_each_refusal_is_explained_at_its_field_beside_aws_s_own_words(aws):
    broker = make_broker(parse_arguments([]))
    for code, message, field, advice in REFUSALS:
        aws.script[TOKEN_CALL] = [refusal(code, message)]
        with pytest.raises(FedtuiError, match=advice) as caught:
            send(prepare(broker, Draft(Template(Request("audit")))))
        assert (caught.value.field, caught.value.evidence) == (
            field,
            [f"AWS said: {code}: {message}", f"Request id: {REQUEST_ID}"],
        )
        assert caught.value.next_step


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (refusal("InternalFailure", "oops", 500), "HTTP 500"),
        (Reply(502, "<html><body>Bad gateway"), "HTTP 502"),
        (HANG, "did not answer in time"),
        (DROP, "broke"),
        (HALF, "broke"),
        (Reply(200, "<html><body>Sign in to the Wi-Fi</body></html>"), "is not from AWS"),
        (Reply(403, "<html><p>Blocked"), "is not from AWS"),
        (Reply(407, "<html><p>Who are you?"), "user name and a password"),
        (Reply(404, ""), "is not from AWS"),
        (Reply(200, f"<R><Credentials><SecretAccessKey>{SECRET}</Sec"), "is not from AWS"),
        (result(TOKEN_CALL), "is not from AWS"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_broken_reply_is_explained_and_never_quoted(cli, aws, monkeypatch, reply, said):
    monkeypatch.setattr(session, "READ_SECONDS", 1)
    aws.script[TOKEN_CALL] = [reply]
    outcome = cli("issue", *REQUEST)
    assert outcome.failed_with(said)
    assert SECRET not in outcome.err


def test_a_proxy_that_wants_a_password_for_a_tunnel_is_named(cli, aws, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", aws.url)
    assert cli("issue", *REQUEST, "--endpoint-url", "https://sts.invalid").failed_with("407", "USER:PASSWORD")


@pytest.mark.parametrize("url", ["http://me:hush@bad_host_", "me:hush@127.0.0.1:9", "http://me:h@hush@bad_host_"])
def test_the_password_in_an_invalid_endpoint_is_not_shown(cli, aws, monkeypatch, url):
    monkeypatch.setenv("AWS_ENDPOINT_URL", url)
    outcome = cli("issue", *REQUEST)
    assert (outcome.failed_with("is not valid"), "hush" in outcome.err) == (True, False)


@pytest.mark.parametrize("url", ["http://127.0.0.1:x9", "http://127.0.0.1:99999", "htp://127.0.0.1:9"])
def test_an_endpoint_with_a_wrong_port_or_scheme_is_called_invalid(cli, aws, monkeypatch, url):
    monkeypatch.setenv("AWS_ENDPOINT_URL", url)
    assert cli("issue", *REQUEST).failed_with(f"{url} is not valid")


def test_a_proxy_address_that_cannot_be_read_is_called_invalid(cli, aws, monkeypatch):
    monkeypatch.setenv("HTTP_PROXY", "http://me:hush#1@127.0.0.1:9")
    outcome = cli("issue", *REQUEST)
    assert (outcome.failed_with("proxy", "not valid", "URL-encode"), "hush" in outcome.err) == (True, False)


def test_an_unreachable_endpoint_is_named(cli, aws):
    aws.close()
    assert cli("issue", *REQUEST).failed_with(f"Cannot reach {aws.url}")


@pytest.mark.parametrize("trouble", [refusal("Throttling", "Rate exceeded"), refusal("InternalFailure", "", 500), DROP])
def test_passing_trouble_is_retried(cli, aws, monkeypatch, trouble):
    monkeypatch.delenv("AWS_MAX_ATTEMPTS")
    aws.script[TOKEN_CALL] = [trouble, None]
    assert (cli("issue", *REQUEST).status, len(aws.sent())) == (0, 2)


def test_optional_fields_may_be_missing_and_a_token_may_be_16_kb(cli, aws):
    aws.sizes, aws.names_the_user, aws.token = {}, False, "T" * 16_384
    outcome = cli("issue", *REQUEST, "--format", "process")
    assert (outcome.json["SessionToken"], "federated-user/audit" in outcome.err) == (aws.token, True)


def test_a_secret_with_a_line_break_is_not_passed_on(cli, aws):
    aws.token = TOKEN + "\n[default]"
    assert cli("issue", *REQUEST, "--format", "ini").failed_with("is not from AWS")


def test_aws_s_message_stays_text(cli, aws):
    aws.script[TOKEN_CALL] = [refusal("Odd", HOSTILE.replace("\x1b", "\x9b").replace("\x07", ""))]
    outcome = cli("issue", *REQUEST)
    assert outcome.failed_with("[/b][red]x[/]", "日本語")
    assert "\x9b" not in outcome.err


@pytest.mark.parametrize(("minutes", "side"), [(20, "behind"), (-20, "ahead of")])
def test_a_clock_20_minutes_off_is_named_and_corrected_for(cli, aws, minutes, side):
    aws.clock = lambda: datetime.now(UTC) + timedelta(minutes=minutes)
    assert f"{side} AWS's" in cli("issue", *REQUEST, "--duration", "15m").err
    assert "active  0:1" in cli("sessions").out


@pytest.mark.parametrize(
    "crash",
    [
        "main.parse_arguments = lambda _: int(secret)",
        "main.main = lambda _: type('Broken', (), {'__del__': lambda _: int(secret)})() and 1",
        "main.main = lambda _: threading.Thread(target=int, args=[secret]).start() or time.sleep(60)",
    ],
    ids=["before the command", "in a finalizer", "in a thread"],
)
def test_a_crash_outside_a_command_shows_no_message(crash):
    lines = ["import threading, time", "from fedtui.cli import main", f"secret = {SECRET!r}", crash, "main.run()"]
    outcome = run(sys.executable, "-c", "\n".join(lines))
    assert (outcome.status, "because of a bug" in outcome.err, SECRET in outcome.err) == (1, True, False)


@pytest.mark.parametrize("empty", ["aws_access_key_id", "aws_secret_access_key"])
@pytest.mark.parametrize(("file", "header"), [("credentials", "blank"), ("config", "profile blank")])
def test_an_empty_key_in_a_profile_is_named(cli, aws, home, file, header, empty):
    keys = {"aws_access_key_id": "AKIABLANK", "aws_secret_access_key": "secret", empty: ""}
    write(home / ".aws" / file, f"[{header}]\n" + "".join(f"{name} = {value}\n" for name, value in keys.items()))
    assert cli("issue", *REQUEST, "--profile", "blank").failed_with(f"profile blank, {empty} is empty")
