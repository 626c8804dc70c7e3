import configparser
import os
import sys

import boto3
import pytest

from fedtui.errors import FedtuiError
from fedtui.export.profile import write_profile
from tests.support.fake_aws import TOKEN
from tests.support.programs import ROOT, at_once
from tests.support.samples import REQUEST, credentials, write

OWN = b"# caf\xe9\r\n[default]\r\naws_access_key_id=AKIA  ; mine\r\n\r\n[z]\r\nregion : x"


@pytest.fixture
def path(home):
    return home / ".aws/credentials"


def save(name="audit", key="ASIAONE"):
    return write_profile(name, credentials(key=key), os.environ)


def test_boto3_reads_what_was_saved(path):
    save()
    session = boto3.Session(profile_name="audit")
    assert (session.get_credentials().token, session.region_name) == (TOKEN, "eu-west-1")
    assert path.stat().st_mode & 0o777 == 0o600


def test_every_other_byte_and_a_symlink_stay(home, path):
    real = write(home / "dotfiles/credentials", OWN)
    path.parent.mkdir()
    path.symlink_to(real)
    save()
    first = real.read_bytes()
    assert first.startswith(OWN + b"\r\n")
    assert b"\n" not in first.replace(b"\r\n", b"")
    after = b"output = json\r\n\r\n# about the next\r\n[next]\r\n"
    real.write_bytes(first + after)
    save(key="ASIATWO")
    assert real.read_bytes() == first.replace(b"ASIAONE", b"ASIATWO") + after
    assert path.is_symlink()
    assert real.stat().st_mode & 0o777 == 0o600


def test_it_honours_the_variable(home, path, monkeypatch):
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", "~/elsewhere")
    assert (save(), path.exists()) == (home / "elsewhere", False)


@pytest.mark.parametrize(
    ("name", "said"),
    [("default", "not written by fedtui"), ("sso", "would override"), ("a]\n[default", "name"), ("DEFAULT", "name")],
)
def test_it_never_replaces_or_shadows_a_profile(home, path, name, said):
    write(path, OWN)
    write(home / ".aws/config", "[profile  sso]\nsso_session = x\n")
    with pytest.raises(FedtuiError, match=said):
        save(name)
    assert path.read_bytes() == OWN


def test_a_profile_of_ours_that_now_holds_other_keys_is_no_longer_ours(path):
    save()
    path.write_text(path.read_text().replace("= ASIAONE", "= AKIALONGTERM"))
    with pytest.raises(FedtuiError, match="not written by fedtui"):
        save()


def test_twenty_writers_at_once_lose_nothing(path):
    write(path, "[default]\nregion = x\n")
    code = (
        "import os, sys; sys.path.insert(0, sys.argv[2]); from fedtui.export.profile import write_profile;"
        "from tests.support.samples import credentials; write_profile(sys.argv[1], credentials(), os.environ)"
    )
    assert {each.status for each in at_once([sys.executable, "-c", code, f"p{n}", ROOT] for n in range(20))} == {0}
    parsed = configparser.RawConfigParser()
    parsed.read(path)
    assert set(parsed.sections()) == {"default", *(f"p{n}" for n in range(20))}


def region():
    return boto3.Session(profile_name="audit").region_name


def test_a_tuned_profile_is_renewed_and_the_user_s_own_region_wins(home, path):
    save()
    tuning = "region = sa-east-1\nretry_mode = adaptive\ns3 =\n  max_concurrent_requests = 20\n"
    config = write(home / ".aws/config", f"[profile audit]\n{tuning}")
    save(key="ASIATWO")
    assert region() == "sa-east-1"
    config.unlink()
    save()
    path.write_text(path.read_text().replace("region = eu-west-1", "region = ca-west-1"))
    save(key="ASIATWO")
    assert (region(), "ASIAONE" in path.read_text()) == ("ca-west-1", False)


def test_a_profile_that_release_0_1_wrote_is_renewed(path):
    """Never edit this text."""
    mark = "# Written by fedtui: ASIAOLD expires 2030-01-15T16:00:00+00:00"
    keys = "aws_access_key_id = ASIAOLD\naws_secret_access_key = s\naws_session_token = t"
    write(path, f"[audit]\n{mark}\n{keys}\nregion = us-west-2\n")
    save()
    assert (region(), "ASIAOLD" in path.read_text()) == ("eu-west-1", False)


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_under_sudo_the_user_s_files_stay_the_user_s(cli, aws, home, path):
    os.chown(home, 1234, 1234)
    assert cli("issue", *REQUEST, "--save-profile", "audit").status == 0
    assert {each.stat().st_uid for each in home.rglob("*")} == {1234}
    os.chown(path, 4321, 4321)
    save("second")
    assert (path.stat().st_uid, path.stat().st_gid) == (4321, 4321)
