"""templates edit, rename and restore."""

import shlex

import pytest

from tests.support.programs import FEDTUI
from tests.support.samples import POLICY, save_template, script, template_text, write
from tests.support.terminal import Terminal

MORE = """\
duration = "2h" # Agreed with security.

[tags]
Team = "finance"

[variables]
who = { help = "Their login", default = "ann" }
"""
TEXT = template_text("{{who}}", more=MORE)


@pytest.fixture
def audit(home):
    return save_template(home, "audit", TEXT)


def undo(cli, result):
    """Run the command that a message offers."""
    return cli(*shlex.split(result.err.rpartition("run: fedtui ")[2]))


def test_saving_over_a_template_points_to_edit_and_rename(cli, audit):
    result = cli("templates", "save", "audit", "--duration", "4h")
    assert result.failed_with("fedtui templates edit audit", "templates rename", "--force")
    assert audit.read_text() == TEXT


def test_saving_over_a_starter_says_that_its_fields_are_not_kept(cli):
    result = cli("templates", "save", "explore", "--duration", "4h")
    assert (result.status, "none of its fields" in result.err) == (0, True)


@pytest.mark.parametrize(
    ("flags", "old", "new"),
    [
        (["--duration", "4h"], '"2h"', '"4h"'),
        (["--var", "who=bob"], '"ann"', '"bob"'),
        (["--tag", "Cost=7"], '"finance"\n', '"finance"\nCost = "7"\n'),
        (["--remove", "tags.Team"], 'Team = "finance"\n', ""),
        (["--tags"], 'Team = "finance"\n', ""),
        (["--remove", "duration"], 'duration = "2h" # Agreed with security.\n', ""),
        (["--remove", "policy"], f"policy = '''\n{POLICY}\n'''\n", ""),
        (["--name", "carol"], '"{{who}}"', '"carol"'),
        (["--duration", "1s", "--force"], '"2h"', '"1s"'),
    ],
)
def test_edit_changes_only_what_is_given(cli, audit, flags, old, new):
    assert cli("templates", "edit", "audit", *flags).status == 0
    assert audit.read_text() == TEXT.replace(old, new)


def test_a_default_is_removed_and_the_help_stays(cli, audit):
    assert cli("templates", "edit", "audit", "--remove", "variables.who.default").status == 0
    assert cli("issue", "audit", "--dry-run").failed_with("variable-missing")
    assert "Their login" in audit.read_text()


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        (["--duration", "1s"], "not saved"),
        (["--var", "woh=bob"], "Did you mean who?"),
        (["--remove", "tags.Taem"], "Did you mean tags.Team?"),
        (["--policy", ""], "--policy is empty"),
        (["--method", "role"], "Leave out --method"),
        (["--serial-number", "arn:aws:iam::123456789012:mfa/ann", "--force"], "MFA device"),
        ([], "no terminal"),
    ],
)
def test_a_bad_edit_changes_nothing(cli, audit, flags, said):
    assert cli("templates", "edit", "audit", *flags).failed_with(said)
    assert audit.read_text() == TEXT


def test_errors_can_be_fixed_one_at_a_time(cli, home):
    save_template(home, "bad", template_text("a b", more="duration = '1s'"))
    assert cli("templates", "edit", "bad", "--duration", "1h").status == 0
    assert "Nothing changed" in cli("templates", "edit", "bad", "--duration", "1h").err


def test_an_edited_starter_becomes_a_copy_until_that_is_deleted(cli):
    edited = cli("templates", "edit", "explore", "--duration", "30m")
    assert cli("issue", "explore", "--dry-run").json["DurationSeconds"] == 1800
    assert undo(cli, edited).status == 0
    assert cli("issue", "explore", "--dry-run").json["DurationSeconds"] == 3600


@pytest.mark.parametrize("change", [["save", "--duration", "4h", "--force"], ["edit", "--duration", "4h"], ["delete"]])
@pytest.mark.parametrize("own_config", [False, True])
def test_the_command_in_the_message_gets_a_template_back(cli, home, change, own_config):
    folder = "team" if own_config else ".config/fedtui/templates"
    config = ["--config", write(home / "my config.toml", "templates_dir = 'team'")] if own_config else []
    content = TEXT.encode("utf-16")
    path = write(home / folder / "it's mine.toml", content)
    changed = cli("templates", change[0], "it's mine", *change[1:], *config)
    assert not path.exists() or path.read_bytes() != content
    assert (undo(cli, changed).status, path.read_bytes()) == (0, content)


def test_a_template_outside_the_folder_is_edited_and_restored_by_its_path(cli, home, audit):
    path = write(home / "team/audit.toml", template_text("other"))
    edited = cli("templates", "edit", "team/audit.toml", "--duration", "4h")
    assert cli("templates", "restore", "audit").failed_with("no backup")
    assert (undo(cli, edited).status, path.read_text()) == (0, template_text("other"))


def test_an_older_backup_can_be_restored_and_restoring_loses_nothing(cli, audit):
    for duration in ("3h", "4h"):
        cli("templates", "edit", "audit", "--duration", duration)
    listed = cli("templates", "restore", "audit", "--list").out.splitlines()
    assert [line.split()[0] for line in listed] == ["BACKUP", "1", "2"]
    assert cli("templates", "restore", "audit", "--backup", "9").failed_with("no backup 9", "--list")
    assert (cli("templates", "restore", "audit", "--backup", "1").status, audit.read_text()) == (0, TEXT)
    assert (cli("templates", "restore", "audit").status, '"4h"' in audit.read_text()) == (0, True)


def test_a_template_from_a_newer_fedtui_is_neither_edited_nor_restored_over(cli, audit):
    cli("templates", "edit", "audit", "--duration", "4h")
    audit.write_text("version = 99")
    assert cli("templates", "edit", "audit", "--duration", "4h").failed_with("newer fedtui")
    assert cli("templates", "restore", "audit").failed_with("newer fedtui")


def test_rename_keeps_the_file_and_replaces_no_other(cli, home, audit):
    save_template(home, "taken", "")
    audit.with_stem("link").symlink_to(audit)
    assert cli("templates", "rename", "audit", "taken").failed_with("exists")
    assert cli("templates", "rename", "link", "audit").failed_with("same file")
    assert cli("templates", "rename", "audit", "../x").failed_with("cannot be a template's name")
    assert cli("templates", "rename", "explore", "mine").failed_with("read-only")
    assert cli("templates", "rename", "audit", "yearly").status == 0
    assert (audit.exists(), audit.with_stem("yearly").read_text()) == (False, TEXT)


@pytest.fixture
def edit_with(home, monkeypatch):
    """Run `templates edit` on a terminal, with a shell script as the editor."""

    def edit(editor, *expected, name="audit"):
        monkeypatch.setenv("VISUAL", str(script(home / "editor", editor)))
        command = f'{FEDTUI} templates edit {name}; echo "status $?."'
        with Terminal(["sh", "-c", command]) as terminal:
            for text in expected:
                terminal.expect(text)

    return edit


def replacing(old, new):
    return f'text=$(sed \'s/{old}/{new}/\' "$1"); printf "%s\\n" "$text" > "$1"'


@pytest.mark.parametrize("mistake", ['"4h', '"1s"'], ids=["not TOML", "too short"])
def test_an_invalid_edit_is_kept_and_can_be_continued(edit_with, audit, mistake):
    edit_with(replacing('"2h"', mistake) + '; echo "# my work" >> "$1"', "status 1.")
    assert audit.read_text() == TEXT
    edit_with(replacing(mistake, '"4h"'), "status 0.")
    assert audit.read_text() == TEXT.replace("2h", "4h") + "# my work\n"


@pytest.mark.parametrize(
    ("editor", "said"),
    [("true", "Nothing changed"), (': > "$1"', "is empty"), (replacing("2h", "4h") + "; exit 7", "status 7")],
)
def test_an_editor_that_is_cancelled_changes_nothing(edit_with, audit, editor, said):
    edit_with(editor, said)
    assert audit.read_text() == TEXT


def test_a_change_made_while_the_editor_is_open_is_not_overwritten(edit_with, audit):
    edit_with(replacing("2h", "4h") + f'; echo "# theirs" >> "{audit}"', "status 1.")
    assert audit.read_text() == TEXT + "# theirs\n"


def test_the_editor_repairs_a_broken_template_and_copies_a_starter(edit_with, home):
    path = save_template(home, "audit", "nmae = 'audit'\n")
    edit_with(replacing("nmae", "name"), "status 0.")
    edit_with(replacing('"1h"', '"2h"'), "status 0.", name="explore")
    assert (path.read_text(), '"2h"' in path.with_stem("explore").read_text()) == ("name = 'audit'\n", True)
