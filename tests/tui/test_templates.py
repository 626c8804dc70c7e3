import configparser
import shlex
import tomllib

from tests.support.console import NARROW, console
from tests.support.fake_aws import SECRET
from tests.support.programs import run
from tests.support.samples import REQUEST, allow, policy, save_template, template_text

WITH_VARIABLE = policy(allow(resource="arn:aws:s3:::reports/{{dir}}/*"))


async def test_a_saved_template_reaches_the_clipboard_in_three_keys(aws, home):
    for name in ("audit", "backup"):
        save_template(home, name, template_text(name))
    async with console(size=NARROW) as user:
        await user.press("ctrl+o", "b", "ctrl+r")
        await user.until(lambda: SECRET in user.app.clipboard)
        assert aws.sent()[0]["Name"] == "backup"


async def test_loading_asks_for_values_with_help_and_refuses_a_wide_one(aws):
    async with console() as user:
        await user.press("ctrl+o")
        await user.sees("account-read-only")
        await user.type("s3up")
        await user.sees("s3:AbortMultipartUpload")
        await user.press("enter")
        await user.fill("The bucket's name", "", "reports", "*")
        await user.sees("would widen", "s3-uploader")
        await user.press("backspace")
        await user.fill("Values for", "in")
        await user.sees("folder = in", "S3 folder reports/in/")
        await user.issue()
        assert ("reports/in/*" in aws.sent()[0]["Policy"], "{{folder}}" in user.request.policy) == (True, True)


async def test_a_template_is_written_with_its_variables_and_saved_without_their_values(aws, home):
    async with console("--name", "audit", "--policy", WITH_VARIABLE, "--var", "dir=today") as user:
        await user.command("define")
        await user.sees("wildcards")
        await user.type("Which folder")
        await user.press("down")
        await user.fill("wildcards", "home")
        await user.back()
        await user.press("ctrl+s")
        await user.fill("saved as variables", "../x")
        await user.sees("cannot be a template's name")
        await user.press("ctrl+u")
        await user.fill("Template name", "mine")
        await user.is_told("Saved")
        text = (home / ".config/fedtui/templates/mine.toml").read_text()
        assert ("{{dir}}" in text, "today" in text, user.app.model.draft.is_edited) == (True, False, False)
        assert tomllib.loads(text)["variables"] == {"dir": {"help": "Which folder", "default": "home"}}


async def test_overwriting_asks_and_says_what_would_be_lost(aws, home):
    path = save_template(home, "mine", template_text("{{who}}", more="# why"))
    async with console(*REQUEST) as user:
        await user.press("ctrl+s")
        await user.fill("Template name", "mine")
        await user.sees("Replace it?", "removes its comments", "(who)")
        assert "# why" in path.read_text()
        await user.press("y")
        await user.is_told("Saved")
        assert 'name = "audit"' in path.read_text()


async def test_a_broken_template_hides_no_other_and_one_can_be_renamed_and_deleted(aws, home):
    save_template(home, "a-broken", "polcy = 1")
    odd = save_template(home, "b [b]$(x) 日本", "description = '[/b][red]x[/]'")
    async with console() as user:
        await user.press("ctrl+o")
        await user.sees("Did you mean policy?", "b [b]$(x)", "[/b][red]x[/]", "s3-folder-read")
        await user.press("down", "f2")
        await user.fill("New name", "a-broken")
        await user.sees("exists")
        await user.fill("New name", "2")
        await user.sees("a-broken2")
        await user.until(lambda: not odd.exists() and "New name" not in user.text)
        await user.press("f8")
        await user.sees("Delete a-broken?")
        await user.press("y")
        await user.until(lambda: [path.name for path in odd.parent.iterdir()] == ["a-broken2.toml"])


async def test_loading_asks_before_discarding_edits(aws):
    async with console() as user:
        await user.type("mine")
        await user.press("ctrl+o")
        await user.click("dynamodb-table")
        await user.sees("Discard your edits?")
        await user.press("escape")
        assert user.request.name == "mine"
        await user.press("ctrl+n")
        await user.click("Save first")
        await user.fill("Template name", "kept")
        await user.until(lambda: user.request.name == "")
        assert user.app.model.broker.templates.find("kept").load().request.name == "mine"


async def test_the_copied_stanza_works(aws, profiles, home):
    save_template(home, "mine", template_text(document=WITH_VARIABLE))
    async with console("--template", "mine", "--var", "dir=it's here", "--profile", "broker") as user:
        await user.command("self-renew")
        await user.is_told("Paste the profile into")
        stanza = configparser.RawConfigParser()
        stanza.read_string(user.app.clipboard)
    assert run(*shlex.split(stanza["profile mine"]["credential_process"])).json["SecretAccessKey"] == SECRET
    assert ("reports/it's here/*" in aws.sent()[0]["Policy"], aws.sent()[0]["_key"]) == (True, "AKIABROKER")


async def test_no_stanza_names_a_profile_that_is_not_the_issuer(aws):
    async with console("--template", "account-read-only") as user:
        await user.command("self-renew")
        await user.is_told("keys are in environment variables")
        assert user.app.clipboard == ""


async def test_a_filled_in_starter_is_saved_with_its_values_as_defaults(aws):
    async with console("--template", "s3-folder-read", "--var", "bucket=reports", "--var", "folder=in") as user:
        await user.press("ctrl+s")
        await user.sees("Template name")
        await user.type("mine")
        await user.click("Save with values as defaults")
        await user.is_told("Saved")
        saved = user.app.model.broker.templates.find("mine").load()
        assert saved.with_defaults({}) == {"name": "s3-reader", "bucket": "reports", "folder": "in"}
        assert (bool(saved.variables["bucket"].help), "{{bucket}}" in saved.request.policy) == (True, True)
        assert not user.app.model.draft.is_edited


async def test_saving_the_loaded_template_keeps_its_comments_and_it_can_be_restored(aws, home, cli):
    text = template_text(more="duration = '2h' # why\n")
    path = save_template(home, "mine", text)
    async with console("--template", "mine", "--name", "other") as user:
        await user.press("ctrl+s")
        await user.fill("Template name", "")
        await user.sees("Its comments stay")
        await user.press("y")
        await user.is_told("fedtui templates restore mine")
        edited = path.read_text()
        assert ('name = "other"' in edited, "'2h' # why" in edited) == (True, True)
        await user.press("ctrl+o", "f8")
        await user.sees("Delete mine?")
        await user.press("y")
        await user.is_told("Deleted mine. To undo this, run: fedtui templates restore mine")
    assert (cli("templates", "restore", "mine").status, path.read_text()) == (0, edited)
    assert (cli("templates", "restore", "mine", "--backup", "1").status, path.read_text()) == (0, text)


async def test_saving_warns_if_another_program_changed_the_loaded_template(aws, home, cli):
    save_template(home, "mine", template_text())
    async with console("--template", "mine") as user:
        cli("templates", "edit", "mine", "--duration", "4h")
        for expected in ("changed since you loaded it", "Its comments stay"):
            await user.press("ctrl+s")
            await user.fill("Template name", "")
            await user.sees(expected)
            await user.press("y")
            await user.back()
