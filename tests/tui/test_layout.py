"""What must be on the screen, and within reach, in a small window and a large one."""

import pytest

from fedtui.aws.sandbox.example import EXAMPLE
from fedtui.tui.dialogs.dialog import ChoiceDialog
from tests.support.console import NARROW, WIDE, console
from tests.support.fake_aws import ROLE
from tests.support.programs import FEDTUI
from tests.support.samples import REQUEST, allow, configure, policy, save_template, template_text, write
from tests.support.terminal import Terminal

both_sizes = pytest.mark.parametrize("size", [NARROW, WIDE], ids=["80x24", "120x40"])
LONG_NOTICE = "This notice is long enough to need a second line in either layout. " * 2 + "It ends here."


@both_sizes
async def test_the_key_bar_offers_the_way_to_grant_to_test_and_to_revoke(aws, size):
    async with console(size=size) as user:
        for key_hint in ("^R Issue", "F3 Allow", "^T Can it?", "F2 Issued", "^S Save", "F1 Help", "^Q Quit"):
            assert key_hint in user.lines[-1]


@both_sizes
async def test_the_first_run_shows_all_of_how_to_set_up_credentials_or_try_the_sandbox(size):
    async with console(size=size) as user:
        await user.sees("No AWS credentials were found", "aws login", "fedtui --sandbox")


@both_sizes
async def test_a_notice_covers_neither_the_name_nor_the_credentials_and_their_keys(aws, size):
    async with console(*REQUEST, "--role", ROLE, size=size) as user:
        await user.issue()
        user.app.notify(LONG_NOTICE)
        await user.sees("here.", "Name audit", "left", "Access key", "Export", "Reveal", "^R Issue")
        await user.click("here.")
        await user.until(lambda: "here." not in user.text)


@both_sizes
async def test_a_notice_leaves_the_line_of_the_cursor_on_the_screen(aws, size):
    async with console("--policy", policy(*[allow()] * 12, indent=2), size=size) as user:
        await user.press("tab", "tab", *["pagedown"] * 10, "end", "Z")
        await user.sees("}Z")
        user.app.notify(LONG_NOTICE)
        await user.sees("here.", "}Z")


async def test_a_notice_is_shown_once_over_a_dialog_and_in_the_issued_view_and_then_goes(aws):
    async with console(size=NARROW) as user:
        for key, needed in (("ctrl+s", "Save (Enter)"), ("ctrl+o", "Esc Close"), ("f2", "Esc Back")):
            await user.press(key)
            await user.sees(needed)
            user.app.notify(LONG_NOTICE)
            await user.sees("here.", needed)
            assert user.text.count("here.") == 1
            await user.press("escape")
        user.app.notify("Brief.", timeout=0.01)
        await user.until(lambda: user.app.notice is None)


@both_sizes
async def test_f6_goes_to_grants_and_back_even_from_the_editor(aws, size):
    async with console(*REQUEST, size=size) as user:
        await user.sees("F6 Grants")
        await user.press("tab", "tab", "f6")
        assert user.app.focused is user.page.grants
        await user.sees("Grants at most")
        await user.press("f6")
        assert (user.app.focused, user.page.form.editor.selected_text) == (user.page.form.editor, "")


async def test_a_stored_config_keeps_f6_and_grants_stays_in_the_palette(aws, home):
    configure(home, "[keys]\nissue = 'f6'")
    async with console(*REQUEST, size=NARROW) as user:
        assert "F6 Grants" not in user.text
        await user.press("f6")
        await user.sees("Access key")
        await user.command("grants")
        await user.sees("Grants at most")


def test_the_region_stays_in_the_top_line_of_the_sandbox():
    with Terminal([FEDTUI, "--sandbox"], size=NARROW) as terminal:
        terminal.expect(f"Name {EXAMPLE.name}")
        terminal.press("ctrl+r")
        terminal.expect("Issued (1)")
        terminal.expect("federation broker us-east-1")


async def test_a_long_issuer_name_is_cut_and_its_account_and_region_are_not(aws):
    aws.arn = f"arn:aws:iam::123456789012:user/{'deployment-' * 5}"
    async with console(size=NARROW) as user:
        assert user.lines[0].endswith("… 123456789012 eu-west-1 ")


async def test_the_list_of_roles_says_how_to_choose_one(aws, issuers):
    async with console("--profile", "broker", size=NARROW) as user:
        await user.press("f12")
        await user.sees(ROLE, "Press ↓ and Enter to choose")
        await user.press("down", "enter")
        assert user.request.role.startswith("arn:aws:iam::123456789012:role/")


async def test_a_dialog_says_when_there_is_more_to_read_and_its_end_can_be_reached(aws):
    async with console(size=NARROW) as user:
        await user.press("f1")
        await user.sees("There is more", "revoke them")
        await user.press(*["pagedown"] * 4)
        await user.sees("Issue new credentials for the same request")
        await user.press("escape", "a", "ctrl+q")
        await user.sees("Quit?")
        assert "There is more" not in user.text


async def test_no_description_of_a_command_or_a_template_is_cut_off(aws, home):
    save_template(home, "a", template_text(more=f"description = '{'Long words. ' * 8}The end.'"))
    async with console(size=NARROW) as user:
        await user.press("ctrl+p")
        await user.sees("AccessDenied error")
        assert "…" not in user.text
        await user.press("escape", "ctrl+o")
        await user.sees("The end.")


async def test_a_long_profile_name_breaks_at_a_hyphen_and_its_rest_is_indented(aws, profiles):
    write(profiles / "config", f"[profile {'engineering-' * 6}AdministratorAccess]")
    async with console("--profile", "broker", size=NARROW) as user:
        await user.press("f9")
        await user.sees("│ engineering-", "│   AdministratorAccess")


async def test_a_policy_that_is_too_long_names_the_key_that_shrinks_it(aws):
    async with console("--name", "audit", "--policy", policy(*[allow()] * 30), size=NARROW) as user:
        await user.sees("over the limit", "(F5 shrinks it)")


async def test_the_holder_s_name_is_not_broken_in_the_credentials_pane(aws):
    async with console(*REQUEST, "--name", "contractor") as user:
        await user.issue()
        await user.sees(":federated-user/ ", "│ contractor ")


async def test_all_keys_of_the_credentials_come_back_after_the_window_was_small(aws):
    async with console(*REQUEST, "--name", "maria") as user:  # With this name, the ARN fills its line exactly.
        await user.issue()
        await user.pilot.resize_terminal(60, 12)
        await user.until(lambda: user.page.credentials.show_vertical_scrollbar)
        await user.pilot.resize_terminal(*WIDE)
        await user.sees(":federated-user/maria", "Message", "Reveal")


async def test_a_dialog_shows_its_last_line_after_the_window_was_small(aws):
    full_line = "x" * 80
    async with console() as user:
        user.app.push_screen(ChoiceDialog("Note", f"{full_line}\n" * 12 + "The end.", {}))
        await user.sees("The end.")
        await user.pilot.resize_terminal(60, 12)
        await user.sees("There is more")
        await user.pilot.resize_terminal(*WIDE)
        await user.until(lambda: "There is more" not in user.text)
        await user.sees(full_line, "The end.")
