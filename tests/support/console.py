"""The console under Textual's Pilot."""

import asyncio
import time
from contextlib import asynccontextmanager
from dataclasses import replace

from textual import events

from fedtui.cli.arguments import parse_arguments
from fedtui.cli.commands.console import make_model
from fedtui.cli.setup import make_broker
from fedtui.tui.launch import make_app

WIDE, NARROW = (120, 40), (80, 24)


def new_app(*words, clock=None):
    arguments = parse_arguments(list(map(str, words)))
    broker = make_broker(arguments)
    broker.clock = clock or broker.clock
    return make_app(make_model(arguments, broker))


@asynccontextmanager
async def console(*words, size=WIDE, clock=None, connected=True):
    async with new_app(*words, clock=clock).run_test(size=size, notifications=True) as pilot:
        user = User(pilot)
        if connected:
            await user.settle()
        yield user


class User:
    def __init__(self, pilot):
        self.pilot, self.app = pilot, pilot.app
        self.page = self.app.page

    @property
    def request(self):
        return replace(self.app.model.draft.request, **self.page.form.fields)

    @property
    def codes(self):
        return [finding.code for finding in self.page.findings.findings]

    @property
    def lines(self):
        return [strip.text for strip in self.app.screen._compositor.render_strips()]

    @property
    def text(self):
        return "\n".join(self.lines)

    async def until(self, condition):
        deadline = time.monotonic() + 20
        while not condition():
            assert time.monotonic() < deadline, f"gave up waiting at:\n{self.text}"
            await asyncio.sleep(0.04)
        await self.pilot.pause(0)

    async def sees(self, *texts):
        await self.until(lambda: all(map(self.text.__contains__, texts)))

    async def is_told(self, text):
        await self.until(lambda: self.app.notice and text in self.app.notice.text)

    async def settle(self):
        """Until the findings have caught up with the form, and AWS has answered."""
        groups = ("check", "assess", "connect", "count", "managed", "arns", "completion")
        await self.pilot.pause(0.02)
        await self.until(
            lambda: (
                self.app.model.assessment
                and not any(each.group in groups and not each.is_finished for each in self.app.workers)
            )
        )

    async def press(self, *keys):
        """Press keys deliberately, after a look at the screen."""
        self.app.typing_guard.stop()
        await self.pilot.press(*keys)

    async def type(self, text):
        """All at once, as a terminal delivers fast typing."""
        for character in text:
            self.app.post_message(events.Key(character if character.isalnum() else "typed", character))
        await self.pilot.pause(0.02)
        await self.pilot.pause()

    async def paste(self, text):
        self.app.post_message(events.Paste(text))
        await self.settle()

    async def click(self, text):
        await self.sees(text)
        await self.pilot.pause()
        y, line = next((y, line) for y, line in enumerate(self.lines) if text in line)
        await self.pilot.click(offset=(line.index(text), y))

    async def fill(self, title, *answers):
        """In the dialog of that title, type each answer and press Enter."""
        await self.sees(title)
        for answer in answers:
            await self.type(answer)
            await self.settle()
            if self.app.focused.completer.is_open:
                await self.press("escape")
            await self.press("enter")

    async def command(self, name):
        await self.press("ctrl+p")
        await self.fill("type to search", name)

    async def back(self):
        await self.until(lambda: self.app.screen is self.page)
        await self.settle()

    async def issue(self):
        await self.press("ctrl+r")
        await self.sees("Access key")
        await self.settle()
        self.app.typing_guard.stop()
