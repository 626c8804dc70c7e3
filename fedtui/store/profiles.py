"""The user's AWS profiles, as far as their files tell. Nothing is called or run."""

import base64
import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fedtui.direct import digest
from fedtui.store import inputs
from fedtui.store.awsfiles import config_path, credentials_path, read_sections
from fedtui.store.folders import expand

Settings = Mapping[str, str]

# In the order in which botocore tries them.
_KINDS = {
    "web_identity_token_file": "web identity",
    "role_arn": "role",
    "sso_role_name": "SSO",
    "aws_session_token": "temporary keys",
    "aws_access_key_id": "IAM user's keys",
    "login_session": "aws login",
    "credential_process": "credential_process",
}


@dataclass(frozen=True)
class Profile:
    name: str
    settings: Settings

    def __repr__(self) -> str:
        return f"Profile({self.name!r})"  # Its settings may hold keys.

    @property
    def kind(self) -> str:
        kind = next((kind for setting, kind in _KINDS.items() if setting in self.settings), "no credentials")
        return f"{kind} with MFA" if kind == "role" and "mfa_serial" in self.settings else kind

    @property
    def account(self) -> str:
        for setting in ("role_arn", "sso_account_id", "login_session", "aws_account_id"):
            if match := re.search(r"(?:^|::)([0-9]{12})(?::|$)", self.settings.get(setting, "")):
                return match[1]
        return _account_in_key(self.settings.get("aws_access_key_id", ""))

    @property
    def role_name(self) -> str:
        return self.settings.get("role_arn", "").rpartition("/")[2] or self.settings.get("sso_role_name", "")


def _account_in_key(key: str) -> str:
    """AWS does not document this, so it is only shown. Keys made since 2019 hold their account in base32."""
    if not re.fullmatch("A[KS]IA[Q-Z2-7][A-Z2-7]{15}", key):
        return ""
    return f"{int.from_bytes(base64.b32decode(key[4:])[:6]) >> 7 & (1 << 40) - 1:012}"


def read_profiles(environ: Mapping[str, str]) -> dict[str, Profile]:
    """By name, in order. The credentials file's settings beat the config file's, as in botocore."""
    named = [(each.config_profile, each) for each in read_sections(config_path(environ))]
    named += [(each.name, each) for each in read_sections(credentials_path(environ))]
    found: dict[str, dict[str, str]] = {}
    for name, section in named:
        if name and name != "DEFAULT":
            settings = found.setdefault(name, {})
            settings |= {_text(key): _text(value) for key, value in section.settings.items()}
    return {name: Profile(name, found[name]) for name in sorted(found)}


def _text(data: bytes) -> str:
    return data.decode(errors="replace")


def with_sources(profile: str, environ: Mapping[str, str]) -> Iterator[Profile]:
    """The profile, its source_profile, and so on."""
    unseen = read_profiles(environ)
    while found := unseen.pop(profile, None):
        yield found
        profile = found.settings.get("source_profile", "") if "role_arn" in found.settings else ""


def runs_a_program(profile: str | None, environ: Mapping[str, str]) -> bool:
    """Could finding these keys run a credential_process?"""
    if not profile and environ.get("AWS_ACCESS_KEY_ID"):
        return False
    return any("credential_process" in each.settings for each in with_sources(profile or "default", environ))


def may_ask(profile: str | None, environ: Mapping[str, str]) -> bool:
    """Could finding the keys below this profile's own role ask for a passphrase or an MFA code?"""
    sources = list(with_sources(profile or "default", environ))[1:]
    return runs_a_program(profile, environ) or any("mfa_serial" in each.settings for each in sources)


def role_arns(environ: Mapping[str, str]) -> dict[str, str]:
    """Each role that a profile names, with that profile."""
    return {
        each.settings["role_arn"]: name for name, each in read_profiles(environ).items() if "role_arn" in each.settings
    }


def fingerprint(profile: str, environ: Mapping[str, str]) -> list[object]:
    """All that could change who this profile is: its lines, those of its sources, and who is signed in for them."""
    chain = list(with_sources(profile, environ))
    names = {profile, *(each.name for each in chain)}
    own = [each for each in read_sections(credentials_path(environ)) if each.name in (*names, "DEFAULT")]
    own += [each for each in read_sections(config_path(environ)) if each.config_profile in (*names, None)]
    lines = [line.strip() for section in own for line in section.lines if line.strip()]
    return [*lines, *(_contents(path) for path in _sign_in_files(chain, environ))]


def _sign_in_files(chain: list[Profile], environ: Mapping[str, str]) -> Iterator[Path]:
    for variable in ("AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"):
        if environ.get(variable):
            yield Path(environ[variable])
    for settings in (each.settings for each in chain):
        if "web_identity_token_file" in settings:
            yield Path(settings["web_identity_token_file"])
        if session := settings.get("sso_session") or settings.get("sso_start_url"):
            yield expand(f"~/.aws/sso/cache/{hashlib.sha1(session.encode(), usedforsecurity=False).hexdigest()}.json")
        if session := settings.get("login_session"):
            folder = expand(environ.get("AWS_LOGIN_CACHE_DIRECTORY") or "~/.aws/login/cache")
            yield folder / f"{digest(session.encode())}.json"


def _contents(path: Path) -> str | None:
    with suppress(OSError):
        return digest(inputs.read_bytes(path))
    return None
