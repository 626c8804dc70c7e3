"""Causes on this computer: the AWS files, the environment, and sign-ins that have lapsed."""

import configparser
import os
import shlex
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from botocore import exceptions as boto

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.issuer import UNSET_KEYS
from fedtui.store.awsfiles import place_of
from fedtui.text import describe, one_line

Profiles = Mapping[str, Mapping[str, Any]]


def no_credentials(profile: str | None, available: list[str]) -> FedtuiError:
    if others := [each for each in available if each != (profile or "default")]:
        next_step = f"Choose a profile. You have: {', '.join(others[:8])}."
    else:
        next_step = (
            "Set some up with aws configure, aws configure sso or aws login. To try without AWS: fedtui --sandbox"
        )
    what = f"The profile {profile} has no keys." if profile else "No AWS credentials were found."
    return FedtuiError(what, next_step, field=Field.ISSUER)


def expired_in_environment() -> FedtuiError:
    what = "The environment holds temporary credentials, perhaps an earlier export, and they have expired."
    return FedtuiError(what, f"Renew them, choose a profile, or {UNSET_KEYS}", field=Field.ISSUER)


def malformed_key(setting: str, value: str, profile: str, *, in_environment: bool) -> FedtuiError:
    """The value is a secret, so only what surrounds it is named."""
    if value[0] in "\"'“‘<" or value[-1] in "\"'”’>":
        fault, next_step = "stands in quotes or brackets, which AWS tools take as part of it", "Remove them."
    elif any(word.startswith(("#", ";")) for word in value.split()[1:]):
        fault, next_step = "is followed by a comment, which boto3 takes as part of it", "Move it to a line of its own."
    elif any(character.isspace() for character in value):
        fault, next_step = "holds a space or a line end", "Remove it; a file with Windows line ends often leaves one."
    else:
        fault, next_step = f"holds {describe(next(c for c in value if not '!' <= c <= '~'))}", "Copy it again."
    place = None if in_environment else place_of(setting, value, os.environ)
    subject = setting.upper() if in_environment else f"{place or f'Profile {profile}'}: {setting}"
    return FedtuiError(f"{subject} {fault}.", next_step, field=Field.ISSUER)


def in_settings(failure: Exception) -> tuple[str, str] | None:
    said = one_line(str(failure)).strip().removesuffix(".") + "."
    match failure:
        case boto.ProfileNotFound():
            what = f"There is no AWS profile {failure.kwargs['profile']}."
            return what, "Choose another, or make it with aws configure."
        case boto.ConfigParseError():
            cause, next_step = _unparsed(failure.kwargs.get("error"))
            return f"Unable to parse {failure.kwargs['path']}{cause}.", next_step
        case boto.CredentialRetrievalError():
            return said, "Correct that source of credentials."
        case boto.PartialCredentialsError() if "source_profile" in said:
            return "The profile has a role_arn, but nothing to assume it from.", "Give it a source_profile."
        case boto.PartialCredentialsError():
            return said, "Set both the access key id and the secret key."
        case boto.InvalidRegionError():
            return said, "Give a region such as eu-west-1."
    return None


def _unparsed(error: object) -> tuple[str, str]:
    """The line is never quoted: it may hold a secret."""
    match error:
        case configparser.DuplicateSectionError():
            return f", line {error.lineno}: [{one_line(error.section)}] stands there twice", "Merge or rename them."
        case configparser.DuplicateOptionError():
            return f", line {error.lineno}: [{one_line(error.section)}] has that setting twice", "Remove one."
        case configparser.MissingSectionHeaderError() if error.line.startswith(("\ufeff", "\xef\xbb\xbf")):
            return ", line 1: it begins with a byte-order mark", "Save it as UTF-8 without one."
        case configparser.MissingSectionHeaderError() if "\0" not in error.line:
            return f", line {error.lineno}: no [profile] header stands above it", "Add one, or remove the line."
        case configparser.ParsingError() if not isinstance(error, configparser.MissingSectionHeaderError):
            return f", line {error.errors[0][0]}: it is neither [PROFILE] nor NAME = VALUE", "Correct or remove it."
        case UnicodeDecodeError() if b"\0" not in error.object:
            line = error.object.count(b"\n", 0, error.start) + 1
            return f", line {line}: it is not in {error.encoding.upper()}", "Retype it, and save the file as UTF-8."
        case UnicodeDecodeError() | configparser.MissingSectionHeaderError():
            return ": it is in UTF-16", "Save it as UTF-8 without a byte-order mark."
    return ": a setting has no value, and an indented line below it is not NAME = VALUE", "Correct that line."


def lapsed_sign_in(failure: Exception, profile: str, profiles: Profiles) -> FedtuiError | None:
    """The sign-in may be that of a source_profile, and that is the one to renew."""
    *_, owner = _chain(profile, profiles)
    flag = f"--profile {shlex.quote(owner)}"
    match failure:
        case boto.SSOError() | boto.TokenRetrievalError():
            what, next_step = (
                f"The SSO sign-in of profile {owner} has expired, or was never made.",
                f"Run: aws sso login {flag}",
            )
        case boto.ClientError() if failure.operation_name in ("GetRoleCredentials", "CreateToken"):
            what = (
                f"SSO gave no credentials for profile {owner}: {one_line(failure.response['Error'].get('Code', ''))}."
            )
            next_step = f"Check its sso_account_id and sso_role_name, and run: aws sso login {flag}"
        case boto.ClientError() if failure.operation_name == "AssumeRoleWithWebIdentity":
            what = f"AWS refused the web identity: {one_line(failure.response['Error'].get('Code', ''))}."
            next_step = "Renew the token file, and check the role's trust policy."
        case boto.LoginInsufficientPermissions():
            what = f"The profile {owner} may not renew its sign-in."
            next_step = "Have an administrator allow it signin:CreateOAuth2Token."
        case boto.LoginError():
            what, next_step = (
                f"The sign-in of profile {owner} has expired, or was never made.",
                f"Run: aws login {flag}",
            )
        case boto.MissingDependencyException():
            what = f"The profile {owner} was made by aws login, which needs a library that is not installed."
            next_step = f"Run this, and start fedtui again: {_install_crt()}"
        case _:
            return None
    return FedtuiError(what, next_step, field=Field.ISSUER)


def _chain(profile: str, profiles: Profiles) -> Iterator[str]:
    seen = set()
    while profile and profile not in seen:
        yield profile
        seen.add(profile)
        settings = profiles.get(profile, {})
        profile = settings.get("source_profile", "") if "role_arn" in settings else ""


def _install_crt() -> str:
    home = Path(sys.prefix)
    if (home / "pipx_metadata.json").exists():
        return 'pipx inject fedtui "botocore[crt]"'
    if (home / "uv-receipt.toml").exists():
        return f'uv pip install --python {shlex.quote(sys.executable)} "botocore[crt]"'
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f'{python} -m pip install "botocore[crt]"'
