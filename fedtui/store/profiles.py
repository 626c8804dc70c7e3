"""Reads the user's AWS profiles from the AWS files, without calling AWS or running a program."""

import base64
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fedtui.store.awsfiles import Section, config_path, credentials_path, read_sections

Settings = Mapping[str, str]

# The setting that marks each kind of profile, in the order in which botocore tries them.
_KINDS = {
    "web_identity_token_file": "web identity",
    "role_arn": "role",
    "sso_role_name": "SSO",
    "aws_session_token": "temporary keys",
    "aws_access_key_id": "IAM user's keys",
    "login_session": "aws login",
    "credential_process": "credential_process",
}
_SETTINGS_WITH_ACCOUNT = ("role_arn", "sso_account_id", "login_session", "aws_account_id")
_ACCOUNT_ID = re.compile(r"(?:^|::)([0-9]{12})(?::|$)")  # By itself, or inside an ARN.

# An access key id made since 2019 is a prefix of four letters and then base32. The first six
# bytes of the base32 part are one bit that is set, 40 bits of account id, and 7 other bits.
_KEY_WITH_ACCOUNT = re.compile("A[KS]IA([Q-Z2-7][A-Z2-7]{15})")
_ACCOUNT_MASK = (1 << 40) - 1
_BITS_AFTER_ACCOUNT = 7


@dataclass(frozen=True)
class Profile:
    """One AWS profile, with its settings from both the config file and the credentials file."""

    name: str
    settings: Settings

    def __repr__(self) -> str:
        return f"Profile({self.name!r})"  # Its settings may contain keys.

    @property
    def kind(self) -> str:
        """Return a short label that says where the profile gets its credentials."""
        for setting, kind in _KINDS.items():
            if setting not in self.settings:
                continue
            if kind == "role" and "mfa_serial" in self.settings:
                return "role with MFA"
            return kind
        return "no credentials"

    @property
    def account(self) -> str:
        """Return the account id that the settings show, or an empty string."""
        for setting in _SETTINGS_WITH_ACCOUNT:
            match = _ACCOUNT_ID.search(self.settings.get(setting, ""))
            if match:
                return match[1]
        return _account_in_key(self.settings.get("aws_access_key_id", ""))

    @property
    def role_name(self) -> str:
        """Return the name of the profile's role or SSO permission set, or an empty string."""
        name_in_arn = self.settings.get("role_arn", "").rpartition("/")[2]
        return name_in_arn or self.settings.get("sso_role_name", "")


def _account_in_key(access_key_id: str) -> str:
    """Return the account id that is encoded in an access key id, or an empty string.

    AWS does not document the encoding, so the result is only for display.
    """
    match = _KEY_WITH_ACCOUNT.fullmatch(access_key_id)
    if not match:
        return ""
    first_six_bytes = int.from_bytes(base64.b32decode(match[1])[:6])
    account = (first_six_bytes >> _BITS_AFTER_ACCOUNT) & _ACCOUNT_MASK
    return f"{account:012}"


def read_profiles(environ: Mapping[str, str]) -> dict[str, Profile]:
    """Return every profile, sorted by name.

    A setting in the credentials file overrides the same one in the config file, as in botocore.
    """
    settings: dict[str, dict[str, str]] = {}

    def add(name: str | None, section: Section) -> None:
        if name and name != "DEFAULT":
            settings.setdefault(name, {}).update(_decoded_settings(section))

    for section in read_sections(config_path(environ)):
        add(section.config_profile, section)
    for section in read_sections(credentials_path(environ)):
        add(section.name, section)
    return {name: Profile(name, settings[name]) for name in sorted(settings)}


def _decoded_settings(section: Section) -> dict[str, str]:
    return {name.decode(errors="replace"): value.decode(errors="replace") for name, value in section.settings.items()}


def profile_chain(profile: str, environ: Mapping[str, str]) -> Iterator[Profile]:
    """Yield the profile, then its source_profile, and so on. A loop in the chain ends it."""
    unvisited = read_profiles(environ)
    while profile in unvisited:
        current = unvisited.pop(profile)
        yield current
        if "role_arn" not in current.settings:
            return
        profile = current.settings.get("source_profile", "")


def runs_a_program(profile: str | None, environ: Mapping[str, str]) -> bool:
    """Check whether getting the profile's keys may run a credential_process."""
    if not profile and environ.get("AWS_ACCESS_KEY_ID"):
        return False
    chain = profile_chain(profile or "default", environ)
    return any("credential_process" in source.settings for source in chain)


def may_prompt(profile: str | None, environ: Mapping[str, str]) -> bool:
    """Check whether getting the profile's keys may ask for a passphrase or an MFA code.

    The profile's own role does not count, because it is assumed only when a token is issued.
    """
    if runs_a_program(profile, environ):
        return True
    sources = list(profile_chain(profile or "default", environ))[1:]
    return any("mfa_serial" in source.settings for source in sources)


def role_arns(environ: Mapping[str, str]) -> dict[str, str]:
    """Return a map from each role ARN in the profiles to the name of a profile that uses it."""
    return {
        profile.settings["role_arn"]: profile.name
        for profile in read_profiles(environ).values()
        if "role_arn" in profile.settings
    }
