import itertools

import pytest

from tests.support.denials import error
from tests.support.samples import allow, policy, template_text, write

DOCUMENT = policy(allow(resource="arn:aws:s3:::reports/café/*"), indent=2).replace("\\u00e9", "é") + "\n"
TEMPLATE = "# For the café.\n" + template_text(document=DOCUMENT, more="# The end.\n")
CHANGES = {
    "edit": ("t.toml", TEMPLATE, ["templates", "edit", "t.toml", "--description", "Résumés"]),
    "apply to a template": ("t.toml", TEMPLATE, ["why", error(), "--template", "t.toml", "--apply", "--yes"]),
    "apply to a policy": ("p.json", DOCUMENT, ["why", error(), "--policy", "p.json", "--apply", "--yes"]),
}
WAYS_TO_SAVE = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with CRLF": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "converted twice": lambda text: text.replace("\n", "\r\r\n").encode(),
    "two lines with CRLF": lambda text: text.replace("\n", "\r\n", 1).replace('17",\n', '17",\r\n').encode(),
    "the end mark of DOS": lambda text: f"{text}\x1a".encode(),
}


@pytest.mark.parametrize(("change", "way"), list(itertools.product(CHANGES, WAYS_TO_SAVE)))
def test_a_changed_file_keeps_its_encoding_and_line_ends(cli, home, change, way):
    name, text, words = CHANGES[change]
    save = WAYS_TO_SAVE[way]
    path = write(home / name, text)
    assert cli(*words).status == 0
    changed = path.read_text()
    assert changed != text
    write(path, save(text))
    assert (cli(*words).status, path.read_bytes()) == (0, save(changed))


@pytest.mark.parametrize(
    ("description", "said"),
    [("日本", 'cannot store "日"'), ("Ã©", "cannot be stored with its encoding")],
    ids=["no such character", "would be read as UTF-8"],
)
def test_text_that_the_encoding_cannot_store_is_refused(cli, home, description, said):
    before = 'description = "café"\n'.encode("cp1252")
    path = write(home / "t.toml", before)
    assert cli("templates", "edit", "t.toml", "--description", description).failed_with(said, "as UTF-8")
    assert path.read_bytes() == before
