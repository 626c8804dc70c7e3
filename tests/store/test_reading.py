import json

import pytest
from botocore.configloader import load_config

from fedtui.store.profiles import read_profiles
from tests.support.denials import error
from tests.support.samples import allow, configure, policy, template_text, write

DOCUMENT = policy(allow(resource="arn:aws:s3:::café/*"), indent=2).replace("\\u00e9", "é")
KINDS = {
    "policy": ("p.json", DOCUMENT, ["--name", "audit", "--policy", "p.json"]),
    "template": ("t.toml", template_text(document=DOCUMENT), ["t.toml"]),
    "input": (
        "i.json",
        json.dumps({"Name": "audit", "Policy": DOCUMENT}, indent=2, ensure_ascii=False),
        ["--cli-input-json", "file://i.json"],
    ),
    "config": ("c.toml", '# café\nduration = "2h"\n', ["--config", "c.toml", "--name", "audit"]),
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_encoding_and_line_end_gives_the_same_request(cli, home, kind):
    name, text, words = KINDS[kind]
    results = set()
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"):
        for ending in ("\n", "\r\n", "\r"):
            write(home / name, text.replace("\n", ending).encode(encoding))
            results.add(cli("issue", "--dry-run", *words))
    (result,) = results
    assert result.status == 0
    assert result.json.get("DurationSeconds") == 7200 or "café" in result.json["Policy"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("content", "said"), [(b" " * (2**20 + 1), "1 MiB"), (b"\x89PNG\x81\x00\x00", "not text")], ids=["large", "binary"]
)
def test_what_is_not_a_small_text_file_is_refused_by_name(cli, home, kind, content, said):
    name, _, words = KINDS[kind]
    write(home / name, content)
    assert cli("issue", "--dry-run", *words).failed_with(name, said)


def test_a_missing_file_an_endless_one_and_a_broken_config(cli, home):
    assert cli("shrink", "absent.json").failed_with("absent.json", "No such file")
    assert cli("shrink", "/dev/zero").failed_with("1 MiB")
    configure(home, "region = ")
    assert cli("templates").failed_with("config.toml", "not valid TOML")


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_in_two_encodings_is_refused_with_the_line(cli, home, kind):
    name, text, words = KINDS[kind]
    write(home / name, text.encode() + "\n# André".encode("cp1252"))
    last_line = text.count("\n") + 2
    assert cli("issue", "--dry-run", *words).failed_with(f"{name}, line {last_line}:", "not in UTF-8")


def test_a_log_that_begins_with_zero_bytes_is_not_taken_for_utf16(cli, home):
    log = write(home / "job.log", bytes(4096) + error().encode())
    assert cli("why", log, "--json").json == cli("why", error(), "--json").json


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ('duration =\u00a0"2h"', "U+00A0"),
        ('\u200bduration = "2h"', "U+200B"),
        ("duration = “2h”", "straight quotes"),
        ("duration =", "Correct that line"),
        ("region = évora", "Correct that line"),
    ],
)
def test_a_pasted_character_that_breaks_toml_is_named(cli, home, line, said):
    configure(home, f"# café\n{line}\n")
    assert cli("templates").failed_with("line 2", said)


def test_a_template_s_extension_may_be_in_capitals(cli, home):
    write(home / "AUDIT.TOML", template_text())
    assert cli("issue", "--dry-run", "AUDIT.TOML").json["Name"] == "audit"


def test_no_break_spaces_in_an_aws_file_are_read_as_botocore_reads_them(home):
    text = "~[profile a]\n~role_arn~=~arn:aws:iam::123456789012:role/r~\n~#~region = x\n~external_id = é\n"
    path = write(home / "config", text.replace("~", "\u00a0"))
    profiles = read_profiles({"AWS_CONFIG_FILE": str(path)})
    assert {name: profile.settings for name, profile in profiles.items()} == load_config(str(path))["profiles"]


def test_a_utf16_log_that_another_program_added_to_is_not_read_in_part(cli, home):
    start = f"日本語のログ\n{error()}\n".encode("utf-16")
    assert cli("why", write(home / "job.log", start)).status == 0
    log = write(home / "job.log", start + error("s3:PutObject").encode())
    assert cli("why", log).failed_with("begins in UTF-16", "another encoding")
