import json
import sys
from urllib.parse import parse_qs, urlsplit

import pytest

from fedtui.aws import session
from fedtui.session.webconsole import addresses
from tests.support.fake_aws import HANG, SECRET, TOKEN, Reply
from tests.support.programs import FEDTUI, run
from tests.support.samples import REQUEST, configure, script, write

SIGN_IN = "getSigninToken"


@pytest.fixture(autouse=True)
def _signin_url(aws, home):
    configure(home, f"signin_url = '{aws.url}/federation'")


@pytest.mark.parametrize(
    ("partition", "region", "host"),
    [
        ("aws", "us-east-1", "{}.aws.amazon.com"),
        ("aws", "eu-west-1", "eu-west-1.{}.aws.amazon.com"),
        ("aws-us-gov", "us-gov-west-1", "{}.amazonaws-us-gov.com"),
        ("aws-us-gov", "us-gov-east-1", "us-gov-east-1.{}.amazonaws-us-gov.com"),
        ("aws-cn", "cn-north-1", "{}.amazonaws.cn"),
        ("aws-cn", "cn-northwest-1", "cn-northwest-1.{}.amazonaws.cn"),
        ("aws-eusc", "eusc-de-east-1", "eusc-de-east-1.{}.amazonaws-eusc.eu"),
    ],
)
def test_each_partition_has_its_hosts(partition, region, host):
    wanted = f"https://{host.format('signin')}/federation", f"https://{host.format('console')}/s3/home?region={region}"
    assert addresses(partition, region, "s3") == wanted


def test_the_secrets_go_in_the_body_and_the_link_is_encoded(cli, aws):
    result = cli("login", *REQUEST, "--service", "s3", "--stdout")
    (call,) = aws.sent(SIGN_IN)
    assert json.loads(call["Session"]) == {
        "sessionId": "ASIAFAKE000000000001",
        "sessionKey": SECRET,
        "sessionToken": TOKEN,
    }
    assert (call["_path"], "SessionDuration" in call, "15 minutes" in result.err) == ("/federation", False, True)
    assert parse_qs(urlsplit(result.out.strip()).query) == {
        "Action": ["login"],
        "Issuer": ["fedtui"],
        "Destination": ["https://eu-west-1.console.aws.amazon.com/s3/home?region=eu-west-1"],
        "SigninToken": ["sign+in/token=&"],
    }


def test_the_browser_is_given_a_redirect_and_never_the_link(aws, home, monkeypatch):
    browser = f"""#!{sys.executable}
import http.client, pathlib, sys, urllib.parse
address = urllib.parse.urlsplit(sys.argv[1])
def get(path):
    server = http.client.HTTPConnection(address.netloc)
    server.request("GET", path)
    return server.getresponse()
pathlib.Path("argument").write_text(f"{{sys.argv[1]}} {{get('/guess').status}}")
pathlib.Path("location").write_text(get(address.path).getheader("Location"))
"""
    write(home / "browser", browser).chmod(0o755)
    monkeypatch.setenv("BROWSER", str(home / "browser"))
    result = run(FEDTUI, "login", *REQUEST)
    assert (result.status, result.out) == (0, "")
    assert "SigninToken" in (home / "location").read_text()
    assert ("SigninToken" in (home / "argument").read_text() + result.err, (home / "argument").read_text()[-3:]) == (
        False,
        "404",
    )


def test_a_browser_that_does_not_come_is_no_dead_end(cli):
    assert cli("login", *REQUEST).failed_with("token was issued", "--stdout")


def test_it_goes_through_the_proxy(cli, aws, home, monkeypatch):
    configure(home, "signin_url = 'http://signin.invalid/federation'")
    monkeypatch.setenv("HTTP_PROXY", aws.url)
    assert cli("login", *REQUEST, "--stdout").status == 0
    assert aws.sent(SIGN_IN)[0]["_path"] == "http://signin.invalid/federation"


def test_it_uses_the_ca_bundle(cli, aws, home, monkeypatch):
    configure(home, f"signin_url = '{aws.url.replace('http', 'https')}/federation'")
    monkeypatch.setenv("AWS_CA_BUNDLE", str(write(home / "empty.pem", "")))
    assert cli("login", *REQUEST, "--stdout").failed_with("TLS", "AWS_CA_BUNDLE")


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (Reply(400, "<html>"), "HTTP 400"),
        (Reply(200, "<html>"), "not from AWS"),
        (Reply(200, "[]"), "not from AWS"),
        (HANG, "in time"),
    ],
)
def test_a_failure_is_explained(cli, aws, monkeypatch, reply, said):
    monkeypatch.setattr(session, "READ_SECONDS", 1)
    aws.script[SIGN_IN] = [reply]
    assert cli("login", *REQUEST, "--stdout").failed_with(said)


def test_what_cannot_work_is_refused_before_anything_is_issued(cli, aws, monkeypatch):
    assert cli("login", *REQUEST, "--sandbox").failed_with("no web console")
    assert cli("login", *REQUEST, "--service", "x?y#", "--stdout").failed_with("not the name of a service")
    if sys.platform == "linux":
        monkeypatch.delenv("BROWSER")
        assert cli("login", *REQUEST).failed_with("--stdout")
    assert aws.calls == []


@pytest.mark.parametrize("named", ["false", "lynx", "false:w3m %s", "alias", ""])
def test_a_text_browser_is_never_started(cli, home, monkeypatch, named):
    for name in ("lynx", "w3m", "www-browser"):
        script(home / "bin" / name, f": > {home}/started")
    (home / "bin/alias").symlink_to("lynx")
    script(home / "bin/xdg-open", '"${BROWSER:-lynx}" "$1"')
    script(home / "bin/false", "exit 1")
    for name, value in {"PATH": str(home / "bin"), "BROWSER": named, "DISPLAY": "unix:987"}.items():
        monkeypatch.setenv(name, value)
    assert (cli("login", *REQUEST).failed_with("--stdout"), (home / "started").exists()) == (True, False)
