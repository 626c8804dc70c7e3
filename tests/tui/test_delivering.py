import os
from datetime import UTC, datetime, timedelta

import pytest

from tests.support.console import NARROW, console
from tests.support.fake_aws import SECRET, TOKEN
from tests.support.programs import run
from tests.support.samples import REQUEST, configure, script, write


async def test_one_value_or_all_are_sent_to_the_terminal_in_the_chosen_format(aws, monkeypatch):
    monkeypatch.setenv("SHELL", "/usr/bin/fish")
    async with console(*REQUEST) as user:
        await user.issue()
        await user.press("c")
        await user.is_told("Sent the credentials for fish to the terminal's clipboard")
        assert f"set -gx AWS_SECRET_ACCESS_KEY '{SECRET}'" in user.app.clipboard
        for key, value in {"a": "ASIAFAKE000000000001", "k": SECRET, "t": TOKEN}.items():
            await user.press(key)
            await user.until(lambda value=value: user.app.clipboard == value)
        await user.press("f")
        await user.fill("credential_process JSON", "power")
        await user.click("Copy for PowerShell")
        await user.until(lambda: "$Env:AWS_SESSION_TOKEN" in user.app.clipboard)


@pytest.mark.usefixtures("display")
async def test_the_system_clipboard_is_cleared_in_time(aws, home):
    configure(home, "clipboard_clear = 2")
    async with console(*REQUEST) as user:
        await user.issue()
        await user.press("k")
        await user.is_told("Copied the secret key. The clipboard is cleared in 2 s")
        assert run("xclip", "-selection", "c", "-o").out == SECRET
        await user.is_told("Cleared")
        assert run("xclip", "-selection", "c", "-o").out == ""


async def test_export_asks_before_replacing_a_file_and_saves_a_profile(aws, profiles, home):
    path = write(home / "c.txt", "mine")
    async with console(*REQUEST, "--profile", "broker") as user:
        await user.issue()
        for answer, holds in (("n", "mine"), ("y", SECRET)):
            await user.press("e")
            await user.fill("To a file", "c.txt")
            await user.sees("Replace the file?")
            await user.press(answer)
            await user.back()
            await user.until(lambda holds=holds: holds in path.read_text())
        assert path.stat().st_mode & 0o777 == 0o600
        await user.press("e")
        await user.sees("To a file")
        await user.press("down")
        await user.fill("To a file", "broker")
        await user.sees("not written by fedtui")
        await user.fill("To a file", "-audit")
        await user.is_told("--profile broker-audit")
        assert SECRET in (profiles / "credentials").read_text()


async def test_export_proposes_the_format_that_fits_the_name(aws, home, monkeypatch):
    monkeypatch.setenv("SHELL", "/bin/bash")
    async with console(*REQUEST) as user:
        await user.issue()
        for name, keys, start in (("a.env", ["enter"], "AWS_ACCESS_KEY_ID="), ("b.env", ["right", "enter"], "unset")):
            await user.press("e")
            await user.fill("To a file", name)
            await user.sees("suggests the dotenv format")
            await user.press(*keys)
            await user.is_told(name)
            assert (home / name).read_text().startswith(start)
        assert user.app.model.format == "env"


async def test_the_sign_in_link_is_copied_even_after_a_switch_to_a_broken_profile(aws, home):
    configure(home, f"signin_url = '{aws.url}/federation'")
    write(home / ".aws/config", "[profile absent]")
    async with console(*REQUEST) as user:
        await user.issue()
        await user.press("f9")
        await user.fill("Switch issuer", "absent")
        await user.sees("cannot issue")
        await user.press("l")
        await user.sees("15 minutes")
        await user.type("s3")
        await user.click("Copy the link")
        await user.is_told("the sign-in link")
        assert user.app.clipboard.startswith(f"{aws.url}/federation?Action=login")
        assert "%2Fs3%2Fhome" in user.app.clipboard


@pytest.mark.parametrize("reading", ["cat clipboard", "exit 1"], ids=["confirmed", "unconfirmed"])
async def test_the_clipboard_is_cleared_on_waking_from_sleep_even_if_it_cannot_be_read(aws, home, monkeypatch, reading):
    script(home / "bin/xclip", f'case "$*" in *-o*) {reading};; *) cat > clipboard;; esac')
    monkeypatch.setenv("PATH", f"{home / 'bin'}:{os.environ['PATH']}")
    monkeypatch.setenv("DISPLAY", "unix:987")
    slept = timedelta()
    async with console(*REQUEST, clock=lambda: datetime.now(UTC) + slept) as user:
        await user.issue()
        await user.press("k")
        await user.is_told("the secret key")
        await user.settle()
        assert (home / "clipboard").read_text() == SECRET
        slept = timedelta(minutes=5)
        await user.until(lambda: (home / "clipboard").read_text() == "")


@pytest.mark.usefixtures("display")
async def test_the_message_is_copied_cleared_and_counted_like_any_secret(aws, home):
    configure(home, "clipboard_clear = 2")
    async with console(*REQUEST) as user:
        await user.issue()
        assert user.app.model.at_risk()
        await user.press("m")
        await user.is_told(
            "Copied the message. The clipboard is cleared in 2 s if fedtui is still running. Send the message by a"
        )
        copied = run("xclip", "-selection", "c", "-o").out
        assert ("You are 'audit'" in copied, SECRET in copied) == (True, True)
        assert (user.app.model.at_risk(), user.app.model.format) == ([], "env")
        await user.is_told("Cleared")
        assert run("xclip", "-selection", "c", "-o").out == ""


async def test_the_message_can_be_exported_as_a_format(aws, home):
    async with console(*REQUEST) as user:
        await user.issue()
        await user.press("f")
        await user.fill("credential_process JSON", "message")
        await user.back()
        await user.press("e")
        await user.fill("To a file", "maria.txt")
        await user.is_told("private channel")
        assert "You are 'audit'" in (home / "maria.txt").read_text()
        assert (home / "maria.txt").stat().st_mode & 0o777 == 0o600


async def test_with_print_the_message_can_be_copied_but_is_not_a_format(aws):
    async with console(*REQUEST, "--print") as user:
        await user.issue()
        await user.press("m")
        await user.is_told("Sent the message")
        await user.press("f")
        await user.sees("credential_process JSON")
        assert "message" not in [item.name for item in user.app.screen.items]
        assert user.app.model.format == "env"


@pytest.mark.parametrize(("action", "shown"), [("copy_secret", "Sent the secret key"), ("help", "In Credentials")])
async def test_a_config_that_already_uses_m_keeps_it(aws, home, action, shown):
    configure(home, f"[keys]\n{action} = 'm'")
    async with console(*REQUEST) as user:
        await user.issue()
        assert "m Message" not in user.text
        await user.press("m")
        await user.sees(shown)
        assert "You are" not in user.app.clipboard
        await user.press("escape")
        await user.click("Message")
        await user.is_told("Sent the message")


async def test_windows_finds_powershell_and_choosing_it_mentions_the_clipboard(aws):
    async with console(*REQUEST) as user:
        await user.issue()
        await user.press("c")
        await user.is_told("Sent the credentials")
        await user.press("f")
        await user.sees("credential_process JSON")
        await user.type("windows")
        await user.until(lambda: "credential_process JSON" not in user.text)
        await user.click("PowerShell")
        await user.is_told("The clipboard has not changed")
        await user.is_told("Press c in the Credentials pane to copy the credentials for PowerShell.")


async def test_issuing_again_mentions_the_earlier_token_and_keeps_the_hints_in_view(aws, cli):
    cli("issue", *REQUEST)
    async with console(*REQUEST, size=NARROW) as user:
        await user.issue()
        await user.sees("An earlier token for audit is still active", "Revoke existing only", "l Sign in")
        await user.press("r")
        await user.sees("r Mask", "An earlier token")
