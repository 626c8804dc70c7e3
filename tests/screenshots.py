"""Redraw screenshots/ from the real console, on the sandbox. Run by `make screenshots`."""

import asyncio
import os
import re
import tempfile
from contextlib import closing
from dataclasses import replace

from fedtui.aws.sandbox.example import EXAMPLE
from fedtui.aws.sandbox.process import Sandbox
from fedtui.broker.core import Broker
from fedtui.request.issuer import Source
from fedtui.request.template import Template
from fedtui.store.config import load_config
from fedtui.store.draft import Draft
from fedtui.store.folders import user_folders
from fedtui.tui.launch import make_app
from fedtui.tui.model.console import Model
from tests.support.console import NARROW, WIDE, User
from tests.support.programs import ROOT


def save(user, name):
    # A picture in a README cannot fetch fonts, so it should not name a host to fetch them from.
    svg = re.sub(r"@font-face \{.*?\}", "", user.app.export_screenshot(), flags=re.DOTALL)
    (ROOT / "screenshots" / f"{name}.svg").write_text(svg, encoding="utf-8")


def open_console(broker, request):
    return make_app(Model(broker, Draft(Template(request)), "env")).run_test(size=WIDE)


async def tick_tasks(user, resource, *numbers):
    await user.press("f3")
    await user.sees("in the sandbox")
    await user.type(resource)
    await user.press("enter")
    await user.sees("What may the holder do?")
    await user.press(*numbers)
    await user.settle()


async def tour_of_tasks(broker):
    async with open_console(broker, replace(EXAMPLE, name="maria")) as pilot:
        user = User(pilot)
        await user.settle()
        await tick_tasks(user, "table", "1", "2")
        save(user, "tasks")

        await user.press("enter")
        await user.back()
        await tick_tasks(user, "queue", "1")
        await user.press("enter")
        await user.back()
        await user.issue()
        user.app.clear_notifications()
        await user.settle()
        save(user, "console")

        await user.press("ctrl+t")
        await user.fill("Can it?", "s3:ListBucket", "s3://reports/payroll/")
        await user.sees("allows listing only")
        save(user, "can-it")

        await user.press("escape", "ctrl+o")
        await user.sees("Starter: Read")
        await user.press("down", "down", "down")
        save(user, "templates")

        await user.press("escape", "f2")
        await user.sees("In memory")
        save(user, "issued")

        await user.press("escape")
        user.app.theme = "fedtui-light"
        await pilot.resize_terminal(*NARROW)
        await user.press("f6")
        await user.settle()
        save(user, "narrow-light")


async def tour_of_the_editor(broker):
    policy = EXAMPLE.policy.replace('"s3:GetObjectTagging"', '"s3:PutObjet"')
    async with open_console(broker, replace(EXAMPLE, policy=policy)) as pilot:
        user = User(pilot)
        await user.settle()
        await user.press("f8", "down", "up")
        await user.press("end", "left", "left", "left", *["backspace"] * 3, "ctrl+space")
        await user.sees("s3:PutObjectAcl")
        await user.settle()
        save(user, "completion")


def main():
    with tempfile.TemporaryDirectory() as home, closing(Sandbox()) as sandbox:
        for name in [name for name in os.environ if name.startswith(("XDG_", "NO_COLOR"))]:
            del os.environ[name]
        os.environ.update(HOME=home, SHELL="/bin/zsh")
        for tour in (tour_of_the_editor, tour_of_tasks):
            asyncio.run(tour(Broker(Source(), load_config(user_folders()), user_folders(), sandbox)))


if __name__ == "__main__":
    main()
