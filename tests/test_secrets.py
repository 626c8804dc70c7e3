"""Use every feature, then look for the secret and the token everywhere that they were not asked to go."""

from pathlib import Path
from urllib.parse import quote_plus

from tests.support.fake_aws import OWN_SECRET, OWN_TOKEN, SECRET, SSO_USER, TOKEN, result
from tests.support.programs import FEDTUI, children_of, run
from tests.support.samples import POLICY, REQUEST, configure, write
from tests.support.terminal import Terminal


def test_secrets_reach_only_the_exports_that_were_asked_for(aws, home, monkeypatch):
    configure(home, f"signin_url = '{aws.url}/federation'")
    monkeypatch.setenv("TEXTUAL_LOG", str(home / "textual.log"))
    aws.script["PutUserPolicy"] = [result("PutUserPolicy")]
    write(home / "p.json", POLICY)
    seen = []
    for words in (
        ["templates", "save", "t", *REQUEST],
        ["issue", "t", "--out", "asked.env", "--save-profile", "asked"],
        ["issue", "t", "--format", "message", "--out", "message.txt"],
        ["issue", "t", "--dry-run"],
        ["exec", "t", "--", "sh", "-c", "ps -A -ww -o args="],
        ["login", "t", "--stdout"],
        ["check", "t", "p.json"],
        ["can", "s3:GetObject", "*", "--template", "t", "--with-issuer"],
        ["shrink", "p.json"],
        ["sessions", "--all", "--json"],
        ["revoke", "other", "--yes"],
    ):
        outcome = run(FEDTUI, *words)
        assert "Traceback" not in outcome.err
        seen += [outcome.out, outcome.err]
    seen += [run(FEDTUI, command, "t").err for command in ("issue", "credential-process")]

    with Terminal([FEDTUI, "--template", "t"]) as terminal:
        steps = [
            ("", "user/broker"),
            ("\x12", "Access key"),
            ("c", "Sent the credentials"),
            ("m", "Sent the message"),
            ("e", "To a file"),
            ("asked2.txt\r", "Wrote"),
            ("l", "Service page"),
            ("\t\t\r", "the sign-in link"),
            ("\x13", "Template name"),
            ("copy\r", "Saved"),
            ("\x1bOQ", "In memory"),
            ("\x1bOQ", "Copy for"),
            ("s", "Type exit"),
        ]
        for keys, then in steps:
            terminal.type(keys)
            terminal.expect(then)
        terminal.until(lambda: children_of(terminal.process.pid))
        seen.append(run("ps", "-ww", "-o", "args=", "-p", *children_of(terminal.process.pid)).out)
        start = len(terminal.output)
        terminal.type("exit\r")
        terminal.expect_bytes(b"Access key", start)
        terminal.press("ctrl+q")
        assert terminal.finish() == 0
        seen.append(terminal.output.decode())

    traces = [form for secret in (SECRET, TOKEN) for form in (secret[:16], quote_plus(secret)[:16])]
    assert [trace for trace in traces if any(trace in text for text in seen)] == []
    files = [path for path in home.parent.rglob("*") if path.is_file()]
    holding = {path.relative_to(home) for path in files if any(trace.encode() in path.read_bytes() for trace in traces)}
    (cached,) = (path.relative_to(home) for path in home.glob(".cache/fedtui/credentials/*.json"))
    assert holding == {Path("asked.env"), Path("asked2.txt"), Path("message.txt"), Path(".aws/credentials"), cached}
    assert {(home / path).stat().st_mode & 0o777 for path in holding} == {0o600}


def test_the_issuer_s_own_secrets_and_mfa_codes_reach_nothing(aws, issuers, home, monkeypatch):
    """Through the other two methods, why, --renew, a query, a shortcut and a request that was not saved."""
    monkeypatch.setenv("TEXTUAL_LOG", str(home / "textual.log"))
    aws.mfa_codes, aws.script["PutRolePolicy"] = {"135791", "246802"}, [result("PutRolePolicy")]
    denial = f"User: {SSO_USER} is not authorized to perform: s3:ListAllMyBuckets because no session policy allows it"
    seen = []
    for words in (
        ["issue", *REQUEST, "--profile", "sso", "--query", "SessionInfo"],
        ["issue", *REQUEST, "--profile", "mfa", "--token-code", "135791", "--query", "AssumedRoleUser"],
        ["exec", *REQUEST, "--profile", "chained", "--renew", "--", "sh", "-c", "env; ps -ww -o args= -p $PPID"],
        ["why", denial],
        ["sessions", "--json"],
        ["revoke", "bob", "--profile", "chained", "--yes"],
    ):
        outcome = run(FEDTUI, *words)
        assert outcome.status == 0, outcome
        seen += [outcome.out, outcome.err]
    seen += [run(FEDTUI, "credential-process", *REQUEST, "--profile", "sso").err for _ in range(2)]

    with Terminal([FEDTUI, *REQUEST, "--profile", "mfa"]) as terminal:
        steps = [
            ("", "AssumeRole"),
            ("\x12", "Send (Enter)"),
            ("246802\r", "Access key"),
            ("\x1b[20~", "Switch issuer"),
        ]
        for keys, then in [*steps, ("sso\r", "GetScopedCredentials"), ("\tx", "Name x")]:
            terminal.type(keys)
            terminal.expect(then)
        terminal.process.terminate()
        assert (terminal.finish(), b"is kept" in terminal.output) == (143, True)
        seen.append(terminal.output.decode())

    files = {path: path.read_bytes().decode(errors="replace") for path in home.parent.rglob("*") if path.is_file()}
    own = [OWN_SECRET[:16], OWN_TOKEN[:16], "sso-access-token", "broker-secret", "135791", "246802"]
    written = [text for path, text in files.items() if ".aws" not in path.parts]
    messages = [run(FEDTUI, "issue", *REQUEST, "--profile", name, "--format", "message") for name in ("sso", "chained")]
    assert all(SECRET in message.out for message in messages)
    seen += [message.err for message in messages]
    written += [message.out for message in messages]
    assert [trace for trace in own if any(trace in text for text in (*seen, *written))] == []
    assert [trace for trace in (SECRET[:16], TOKEN[:16]) if any(trace in text for text in seen)] == []
    assert [path.parent.name for path, text in files.items() if SECRET[:16] in text] == ["credentials"]
