"""A seeded monkey. Textual raises again, when the test ends, whatever crashed the app."""

import random

import pytest
from textual import events

from fedtui.actions import ACTIONS
from tests.support.console import NARROW, WIDE, console
from tests.support.programs import FEDTUI
from tests.support.samples import HOSTILE, POLICY, REQUEST, allow, configure, policy, write
from tests.support.terminal import Terminal

MOVES = [
    "tab",
    "tab",
    "shift+tab",
    "enter",
    "enter",
    "escape",
    "up",
    "down",
    "down",
    "left",
    "right",
    "home",
    "end",
    "pagedown",
    "pageup",
]
EDITS = [
    "backspace",
    "delete",
    "ctrl+z",
    "ctrl+y",
    "ctrl+d",
    "ctrl+k",
    "ctrl+x",
    "ctrl+v",
    "ctrl+space",
    "shift+left",
    "f7",
]
COMMANDS = [each.key for name, each in ACTIONS.items() if len(each.key) > 1 and name != "quit"]
# No slash or tilde, so that an export stays in the test's folder.
CHARACTERS = [*'acefiklrstxoyn3"""{}[]:,=* $\\', "日", "🦊"]
LONG = policy(*[allow(resource="*")] * 12, indent=2)
PASTES = [
    HOSTILE.replace("/", ""),
    POLICY.replace("/", ""),
    "{{v}}",
    "a=b\nc=d",
    "s3:GetObject",
    "\r\n\t",
    "arn:x arn:y",
    LONG,
]
SIZES = [WIDE, NARROW, NARROW, (20, 5), (200, 60)]
# Pieces of escape sequences, and bytes that are not UTF-8. No control key, so that it stays in the form.
RAW = [*b"\x1b[ \x1b[< \x1bO ; : u M m ~ R t 0 1 48; 55296 9999999 \xe9 \xff \xc3 \xf0\x9f \x80 a".split(), b"\t"]


@pytest.mark.parametrize("seed", range(2))
async def test_random_keys_and_clicks_never_crash_it(aws, home, monkeypatch, seed):
    configure(home, f"signin_url = '{aws.url}/federation'\nclipboard = 'terminal'")
    dice = random.Random(seed)
    async with console(*REQUEST, size=(WIDE, NARROW)[seed % 2]) as user:
        app = user.app
        monkeypatch.setattr(app, "exit", lambda *_, **__: None)
        await user.issue()
        for step in range(250):
            roll = dice.random()
            if roll < 0.12:
                x, y = dice.randrange(app.size.width), dice.randrange(app.size.height)
                for kind in (events.MouseDown, events.MouseUp):
                    app.post_message(
                        kind(None, x, y, 0, 0, 1, False, False, False, style=app.screen.get_style_at(x, y))
                    )
            elif roll < 0.15:
                app.post_message(events.Paste(dice.choice(PASTES)))
            elif roll < 0.16:
                await user.pilot.resize_terminal(*dice.choice(SIZES))
            else:
                key = dice.choice(
                    dice.choice([MOVES, MOVES, MOVES, EDITS, COMMANDS, CHARACTERS, CHARACTERS, CHARACTERS])
                )
                app.post_message(events.Key(key, key if len(key) == 1 else None))
            if step % 5 == 0:
                await user.pilot.pause(0.001)
        await user.until(lambda: not app._pause)
        await user.pilot.pause(0.2)
        assert app.is_running


@pytest.mark.parametrize("seed", range(2))
async def test_long_texts_are_pasted_loaded_scrolled_resized_and_undone_at_random(aws, home, seed):
    write(home / "p.json", LONG)
    dice = random.Random(seed)
    keys = ["pagedown", "pagedown", "pageup", "ctrl+z", "ctrl+z", "ctrl+y", "f7", "delete", "shift+up", "enter", "end"]
    async with console() as user:
        await user.press("tab", "tab")
        for _ in range(50):
            roll = dice.random()
            if roll < 0.03:
                await user.press("ctrl+l")
                await user.until(lambda: user.app.screen is not user.page and user.app.focused)
                await user.paste("p.json")
                await user.press("enter")
                await user.back()
            elif roll < 0.2:
                user.app.post_message(events.Paste(dice.choice([LONG, LONG * 20, "x" * 900, "a\n" * 60])))
            elif roll < 0.24:
                await user.pilot.resize_terminal(*dice.choice(SIZES))
            else:
                user.app.post_message(events.Key(dice.choice(keys), None))
            await user.pilot.pause(0.001)
        assert user.app.is_running


def test_random_bytes_from_a_real_terminal_never_end_it(aws):
    dice = random.Random(0)
    with Terminal([FEDTUI]) as terminal:
        terminal.expect("user/broker")
        for _ in range(150):
            terminal.type(b"".join(dice.choices(RAW, k=dice.randint(1, 6))))
            terminal.pause(0.005)
        terminal.type(b"\x1b[9999999u\x1b[48;0;0;0;0t\x1b[<0;1;1M")
        terminal.pause(0.5)
        terminal.process.terminate()
        assert (terminal.finish(), b"Traceback" in terminal.output) == (143, False)
