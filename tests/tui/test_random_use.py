"""A seeded monkey. Textual raises again, when the test ends, whatever crashed the app."""

import random

import pytest
from textual import events

from fedtui.actions import ACTIONS
from tests.support.console import NARROW, WIDE, console
from tests.support.samples import HOSTILE, POLICY, REQUEST, configure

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
PASTES = [
    HOSTILE.replace("/", ""),
    POLICY.replace("/", ""),
    "{{v}}",
    "a=b\nc=d",
    "s3:GetObject",
    "\r\n\t",
    "arn:x arn:y",
]


@pytest.mark.parametrize("seed", range(3))
async def test_random_keys_and_clicks_never_crash_it(aws, home, monkeypatch, seed):
    configure(home, f"signin_url = '{aws.url}/federation'\nclipboard = 'terminal'")
    dice = random.Random(seed)
    async with console(*REQUEST, size=(WIDE, NARROW)[seed % 2]) as user:
        app = user.app
        monkeypatch.setattr(app, "exit", lambda *_, **__: None)
        await user.issue()
        for step in range(750):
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
                await user.pilot.resize_terminal(*dice.choice([WIDE, NARROW, NARROW, (20, 5), (200, 60)]))
            else:
                key = dice.choice(
                    dice.choice([MOVES, MOVES, MOVES, EDITS, COMMANDS, CHARACTERS, CHARACTERS, CHARACTERS])
                )
                app.post_message(events.Key(key, key if len(key) == 1 else None))
            if step % 5 == 0:
                await user.pilot.pause(0.001)
        await user.pilot.pause(0.2)
        assert app.is_running
