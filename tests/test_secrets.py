"""Use every feature, then look for the secret and the token everywhere that they were not asked to go."""

from contextlib import suppress
from pathlib import Path
from urllib.parse import quote_plus

import pytest

from tests.support.denials import error
from tests.support.fake_aws import OWN_SECRET, OWN_TOKEN, SECRET, SSO_USER, TOKEN, result
from tests.support.isolation import need_isolation
from tests.support.programs import FEDTUI, children_of, paths_in, run
from tests.support.samples import POLICY, REQUEST, configure, write
from tests.support.terminal import Terminal

TRACES = [form for secret in (SECRET, TOKEN) for form in (secret[:16], quote_plus(secret)[:16])]


def traces_in(*texts):
    return [trace for trace in TRACES if any(trace in text for text in texts)]


def texts_of_files(home):
    texts = {}
    for path in paths_in(home.parent):
        with suppress(FileNotFoundError):  # The process that cleans up after a command has just removed it.
            if path.is_file():
                texts[path] = path.read_bytes().decode(errors="replace")
    return texts


def files_with_traces(home):
    return {path.relative_to(home) for path, text in texts_of_files(home).items() if traces_in(text)}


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
        ["revoke", "other", "--dry-run"],
        ["issue", "t", "--out", "asked.env"],
        ["help", "issue"],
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

    assert traces_in(*seen) == []
    holding = files_with_traces(home)
    (cached,) = (path.relative_to(home) for path in home.glob(".cache/fedtui/credentials/*.json"))
    assert holding == {Path("asked.env"), Path("asked2.txt"), Path("message.txt"), Path(".aws/credentials"), cached}
    assert {(home / path).stat().st_mode & 0o777 for path in holding} == {0o600}


def test_secrets_in_a_pasted_address_or_a_job_s_log_are_not_kept_or_shown(aws, home, monkeypatch):
    """Through tasks, changing a template, and why --apply. A presigned URL contains the session token."""
    monkeypatch.setenv("TEXTUAL_LOG", str(home / "textual.log"))
    presigned = f"https://reports.s3.amazonaws.com/audit/a.csv?X-Amz-Security-Token={quote_plus(TOKEN)}"
    log = f"AWS_SECRET_ACCESS_KEY={SECRET}\nGET {presigned} {error()}\nAWS_SESSION_TOKEN={TOKEN}\n"
    seen = []
    for words in (
        ["templates", "save", "t", "--name", "audit", "--allow", "read", presigned],
        ["templates", "edit", "t", "--allow", "upload", presigned],
        ["templates", "rename", "t", "job"],
        ["issue", "job", "--query", "FederatedUser"],
        ["why", "--json"],
        ["why", "--template", "job", "--apply", "--yes"],
        ["templates", "restore", "job"],
    ):
        outcome = run(FEDTUI, *words, stdin=log)
        assert outcome.status == 0, outcome
        seen += [outcome.out, outcome.err]
    for access, address in (("send", presigned), ("read", presigned.replace("s3.amazonaws.com", "example.org"))):
        refused = run(FEDTUI, "check", "--allow", access, address)
        assert refused.status != 0
        seen += [refused.out, refused.err]

    with Terminal([FEDTUI, "--template", "job"]) as terminal:
        terminal.expect("user/broker")
        terminal.press("ctrl+t")
        terminal.expect("paste an AccessDenied")
        terminal.type(f"\x1b[200~{log}\x1b[201~")
        terminal.expect("payroll/a.csv")
        terminal.type("\x1bOR")
        terminal.expect("S3 object reports/payroll/a.csv")
        terminal.process.terminate()
        assert terminal.finish() == 143
        seen.append(terminal.output.decode())

    assert (traces_in(*seen), files_with_traces(home)) == ([], set())


@pytest.mark.parametrize("words", [[], ["--renew"]])
def test_an_isolated_command_s_secrets_reach_no_file(aws, home, words):
    """The tests of --isolate search the arguments of the programs that it starts."""
    need_isolation()
    with Terminal(
        [FEDTUI, "exec", *REQUEST, "--isolate", *words, "--", "sh", "-c", "echo ready; read -r _"]
    ) as terminal:
        terminal.expect("ready")
        assert files_with_traces(home) == set()
        terminal.type("\r")
        assert terminal.finish() == 0
    assert (traces_in(terminal.output.decode()), files_with_traces(home)) == ([], set())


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

    files = texts_of_files(home)
    own = [OWN_SECRET[:16], OWN_TOKEN[:16], "sso-access-token", "broker-secret", "135791", "246802"]
    written = [text for path, text in files.items() if ".aws" not in path.parts]
    messages = [run(FEDTUI, "issue", *REQUEST, "--profile", name, "--format", "message") for name in ("sso", "chained")]
    assert all(SECRET in message.out for message in messages)
    seen += [message.err for message in messages]
    written += [message.out for message in messages]
    assert [trace for trace in own if any(trace in text for text in (*seen, *written))] == []
    assert [trace for trace in (SECRET[:16], TOKEN[:16]) if any(trace in text for text in seen)] == []
    assert [path.parent.name for path, text in files.items() if SECRET[:16] in text] == ["credentials"]
