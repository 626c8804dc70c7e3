"""Use every feature, then look for the secret and the token everywhere that they were not asked to go."""

from pathlib import Path
from urllib.parse import quote_plus

from tests.support.fake_aws import SECRET, TOKEN, result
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
            ("e", "To a file"),
            ("asked2.env\r", "Wrote"),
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
    assert holding == {Path("asked.env"), Path("asked2.env"), Path(".aws/credentials"), cached}
    assert {(home / path).stat().st_mode & 0o777 for path in holding} == {0o600}
    assert (home / "textual.log").stat().st_size > 0
