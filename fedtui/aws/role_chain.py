"""Following a profile's role_arn and source_profile to the keys that start the chain. Nothing is called."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.issuer import ProfileRole
from fedtui.text import quoted, suggest

Settings = Mapping[str, Any]
Profiles = Mapping[str, Settings]

_ROLE_SETTINGS = ("role_arn", "source_profile", "credential_source", "external_id", "mfa_serial", "role_session_name")
_QUOTES = "\"'“”‘’"


@dataclass(frozen=True)
class RoleChain:
    """The role profiles that lead to a profile, and where the keys for the first of them come from."""

    roles: list[str]  # In the order in which they are assumed. The profile itself is the last.
    source_profile: str = ""  # Exactly one of these two is set.
    credential_source: str = ""


def starting_profile(chosen: str | None) -> str | None:
    """Return the profile that gives the keys, or None if the environment's keys are used."""
    if chosen:
        return chosen
    return None if os.environ.get("AWS_ACCESS_KEY_ID") else "default"


def names_a_role(settings: Settings) -> bool:
    """Check whether a profile's role is assumed with other keys, and not with a web identity."""
    return "role_arn" in settings and "web_identity_token_file" not in settings


def role_of(profile: str | None, profiles: Profiles) -> ProfileRole | None:
    """Return the role that botocore would assume for this profile."""
    if profile is None or not names_a_role(profiles.get(profile, {})):
        return None
    settings = profiles[profile]
    _refuse_continued_settings(profile, settings)
    duration = settings.get("duration_seconds", "")
    return ProfileRole(
        arn=settings["role_arn"],
        external_id=settings.get("external_id", ""),
        serial_number=settings.get("mfa_serial", ""),
        seconds=int(duration) if re.fullmatch("[0-9]{1,9}", duration) else None,
    )


def role_chain(profile: str, profiles: Profiles) -> RoleChain:
    """Return the chain that leads to a role profile, by botocore's rules. Refuse a broken one."""
    roles = [profile]
    while True:
        first = roles[0]
        settings = profiles[first]
        _refuse_continued_settings(first, settings)
        _require_one_source(first, settings)
        if settings.get("credential_source"):
            return RoleChain(roles, credential_source=settings["credential_source"])
        source = settings["source_profile"]
        if source not in profiles:
            raise _missing_source_profile(first, source, profiles)
        # In a source profile, keys take precedence over a role. So a profile can be its own source.
        if _has_keys(profiles[source]) or not names_a_role(profiles[source]):
            return RoleChain(roles, source_profile=source)
        if source in roles:
            raise _loop([*reversed(roles), source])
        roles.insert(0, source)


def settings_with_sources(profile: str | None, profiles: Profiles) -> list[Settings]:
    """Return the settings of a profile, of its source profile, and so on, nearest first."""
    if profile is None or profile not in profiles:
        return []
    if not names_a_role(profiles[profile]):
        return [profiles[profile]]
    chain = role_chain(profile, profiles)
    names = list(reversed(chain.roles))
    if chain.source_profile:
        names.append(chain.source_profile)
    return [profiles[name] for name in names]


def _has_keys(settings: Settings) -> bool:
    return "aws_access_key_id" in settings or "aws_secret_access_key" in settings


def _refuse_continued_settings(profile: str, settings: Settings) -> None:
    """Refuse a value that takes in the indented lines below it. They could contain a secret key."""
    for name in _ROLE_SETTINGS:
        value = settings.get(name, "")
        if not isinstance(value, str) or "\n" in value:
            raise FedtuiError(
                f"In profile {profile}, the line below {name} is indented, so it is read as part of that value.",
                "Remove the indentation.",
                field=Field.ISSUER,
            )


def _require_one_source(profile: str, settings: Settings) -> None:
    if settings.get("source_profile") and settings.get("credential_source"):
        what = f"The profile {profile} has both a source_profile and a credential_source."
        raise FedtuiError(what, "Remove one of the two settings.", field=Field.ISSUER)
    if not settings.get("source_profile") and not settings.get("credential_source"):
        what = f"The profile {profile} has a role_arn, but no credentials to assume the role with."
        raise FedtuiError(what, "Add a source_profile or a credential_source to the profile.", field=Field.ISSUER)


def _missing_source_profile(profile: str, source: str, profiles: Profiles) -> FedtuiError:
    other_profiles = [name for name in profiles if name != profile]
    if source[0] in _QUOTES or source[-1] in _QUOTES:
        next_step = "Remove the quotes: AWS tools read them as part of the name."
    elif re.search(r"\s[#;]", source):
        next_step = "Move the comment to a line of its own: AWS tools read it as part of the name."
    elif other_profiles:
        next_step = suggest(source, other_profiles)
    else:
        next_step = "Create that profile with aws configure."
    shown = quoted(source)[1:-1]  # Shortened, but with no quotes other than the user's own.
    what = f"The profile {profile} has source_profile = {shown}, and there is no profile with that name."
    return FedtuiError(what, next_step, field=Field.ISSUER)


def _loop(names: list[str]) -> FedtuiError:
    return FedtuiError(
        f"The source_profile settings form a loop: {' → '.join(names)}.",
        "Set one of these settings to a profile that has credentials of its own.",
        field=Field.ISSUER,
    )
