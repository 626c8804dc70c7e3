"""Each test shows a fault in plain Textual. When one fails, its workaround can go.

That the workarounds work is tested with the console itself.
"""

import sys

import pytest
from textual import events
from textual.app import App
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widgets import Input, OptionList, Static, TextArea

from fedtui.tui.type_ahead import TypeAheadApp
from fedtui.tui.workarounds import SturdyOptionList, SturdyScroll
from tests.support.terminal import Terminal

PLAIN = """
from textual.app import App
from textual.widgets import Label
class Plain(App):
    def compose(self):
        yield Label("Hello")
    def key_x(self):
        local = "hu" + "sh"
        raise ValueError
app = Plain()
app.run()
raise SystemExit(app.return_code)
"""


@pytest.mark.parametrize(
    ("keys", "shown", "status"),
    [(b"x", b"'hush'", 1), (b"\xe9a", b"UnicodeDecodeError", 0), (b"\x1b[9999999u", b"ValueError", 0)],
    ids=["a crash shows local variables", "a stray byte ends it", "a garbled sequence ends it"],
)
def test_plain_textual_still_needs_the_sturdy_app(keys, shown, status):
    with Terminal([sys.executable, "-c", PLAIN]) as terminal:
        terminal.expect("Hello")
        terminal.type(keys)
        assert (terminal.finish(), shown in terminal.output) == (status, True)


def test_plain_textual_still_garbles_a_long_word_from_an_input_method():
    with Terminal(
        [sys.executable, "-c", PLAIN.replace('Label("Hello")', 'Input("Hello")').replace("Label", "Input")]
    ) as terminal:
        terminal.expect("Hello")
        terminal.commit_word("ありがとう")
        terminal.expect("^[32;;")


def test_plain_textual_still_runs_on_without_its_terminal():
    with Terminal([sys.executable, "-c", PLAIN], controlling=False) as terminal:
        terminal.expect("Hello")
        terminal.hang_up()
        terminal.pause(1)
        assert terminal.process.poll() is None


async def test_a_plain_text_area_still_crashes_on_undo_after_scrolling():
    class Editor(App):
        def compose(self):
            yield TextArea()

    with pytest.raises(ValueError, match="out of bounds"):
        async with Editor().run_test() as pilot:
            pilot.app.query_one(TextArea).insert("line\n" * 60, maintain_selection_offset=False)
            await pilot.pause()
            await pilot.press("pagedown", "ctrl+z")


async def test_a_plain_option_list_with_no_room_still_crashes_on_page_up():
    class Lists(App):
        CSS = "OptionList { display: none; }"

        def compose(self):
            yield from (OptionList("a", "b"), SturdyOptionList("a", "b"))

    async with Lists().run_test() as pilot:
        plain, sturdy = pilot.app.query(OptionList)
        plain.highlighted = sturdy.highlighted = 1
        sturdy.action_page_up()
        with pytest.raises(KeyError):
            plain.action_page_up()


@pytest.mark.parametrize(("kind", "scrolls"), [(VerticalScroll, True), (SturdyScroll, False)])
async def test_a_plain_scrolling_area_still_keeps_a_scroll_bar_that_it_does_not_need(kind, scrolls):
    area = kind(Static("\n".join(["x" * 20] * 5)))

    class Page(App):
        CSS = "VerticalScroll { height: auto; max-height: 100%; }"

        def compose(self):
            yield area

    async with Page().run_test(size=(20, 3)) as pilot:
        await pilot.resize_terminal(20, 30)
        await pilot.pause(0.3)
        assert (area.show_vertical_scrollbar, area.size.height) == (scrolls, 5)


@pytest.mark.parametrize(("kind", "kept"), [(App, ""), (TypeAheadApp, "a")])
async def test_a_plain_app_still_drops_what_is_typed_while_a_screen_is_built(kind, kept):
    field = Input()

    class Form(Screen):
        def compose(self):
            yield field

    async with kind().run_test() as pilot:
        pilot.app.post_message(events.Key("a", "a"))
        await pilot.app.push_screen(Form())
        await pilot.pause()
        assert field.value == kept


@pytest.mark.parametrize(("kind", "value"), [(App, "ab"), (TypeAheadApp, "ac")])
async def test_a_plain_app_still_lets_text_overtake_a_backspace(kind, value):
    async with kind().run_test() as pilot:
        await pilot.app.mount(field := Input())
        pilot.app.screen.set_focus(field)
        await pilot.pause()
        for key, character in (("a", "a"), ("b", "b"), ("backspace", None), ("c", "c")):
            pilot.app.post_message(events.Key(key, character))
        await pilot.pause(0.3)
        assert field.value == value
