"""Explaining faults on this computer: in the AWS config and credentials files, and in the environment."""

import configparser
import os
import re
from datetime import UTC, datetime

from botocore import exceptions as boto

from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.issuer import UNSET_KEYS, Source, has_usable_temporary_keys
from fedtui.store.awsfiles import place_of
from fedtui.text import describe, one_line, suggest

_LISTED_PROFILES = 8
# The exceptions whose text is known to contain only the names and values of settings, never a key.
_SAFE_TO_QUOTE = (
    boto.InvalidConfigError,
    boto.InvalidDefaultsMode,
    boto.InvalidChecksumConfigError,
    boto.InvalidIMDSEndpointError,
    boto.InvalidIMDSEndpointModeError,
    boto.BaseEndpointResolverError,
    boto.EndpointProviderError,
)
_USER_AND_PASSWORD = re.compile(r"^(?P<scheme>\w+://)?.*@")  # At the start of a URL.
_BYTE_ORDER_MARKS = ("\ufeff", "\xef\xbb\xbf")  # Read as UTF-8, and as a Windows code page.


def no_such_profile(profile: str, available: list[str]) -> FedtuiError:
    next_step = suggest(profile, available) if available else "Create the profile with aws configure."
    return _problem(f"There is no AWS profile {profile}.", next_step)


def no_credentials(profile: str | None, available: list[str]) -> FedtuiError:
    what = f"The profile {profile} has no access keys." if profile else "No AWS credentials were found."
    others = [name for name in available if name != (profile or "default")]
    if others:
        return _problem(what, f"Choose a profile. Your profiles are: {', '.join(others[:_LISTED_PROFILES])}.")
    return _problem(
        what,
        "Set up credentials with aws configure, aws configure sso or aws login. "
        "To try fedtui without AWS, run: fedtui --sandbox",
    )


def expired_in_environment() -> FedtuiError:
    return _problem(
        "The temporary credentials in the environment variables have expired, and may be from an earlier export.",
        f"Renew the credentials, choose a profile, or run: {UNSET_KEYS}",
    )


def unknown_credential_source(profile: str, value: str) -> FedtuiError:
    return _problem(
        f"The profile {profile} has credential_source = {one_line(value)}, which AWS tools do not know.",
        "Use Environment, EcsContainer or Ec2InstanceMetadata, without quotes.",
    )


def empty_credential_source(profile: str, value: str) -> FedtuiError:
    return _problem(
        f"The profile {profile} has credential_source = {value}, and no credentials were found in that source.",
        "Run fedtui where that source has credentials, or use a source_profile instead.",
    )


def invalid_endpoint(url: str) -> FedtuiError:
    shown = _USER_AND_PASSWORD.sub(r"\g<scheme>", _first_line(url))
    return _problem(
        f"The endpoint URL {shown} is not valid.",
        "Use a URL such as https://sts.eu-west-1.amazonaws.com.",
    )


def invalid_max_attempts() -> FedtuiError:
    return _problem(
        "AWS_MAX_ATTEMPTS, or max_attempts in the AWS config file, is not valid.",
        "Set the value to a whole number of 1 or more.",
    )


def with_unused_keys_advice(problem: FedtuiError, source: Source) -> FedtuiError:
    """Add to a profile's error how to use the environment's keys instead, if the profile replaced good ones.

    Tools such as granted export temporary keys together with the name of a profile that is not signed in.
    """
    unused = source.unused_keys
    if unused is None or unused.replaced_by_profile != source.profile:
        return problem
    if not has_usable_temporary_keys(os.environ, datetime.now(UTC)):
        return problem
    advice = (
        f"The environment also contains temporary credentials, but the profile {source.profile} takes "
        f"precedence. To use them instead, {unused.how_to_use}"
    )
    # On a line of its own, because both parts can end with a command to copy.
    return problem.reworded(problem.what, f"{problem.next_step}\n{advice}")


def empty_key(setting: str, profile: str) -> FedtuiError:
    return _problem(f"In the profile {profile}, {setting} is empty.", "Put the key after the = sign.")


def malformed_key(setting: str, value: str, profile: str, *, in_environment: bool) -> FedtuiError:
    """Return the error for a key with a stray character. The value is secret, so it is not shown."""
    if in_environment:
        subject = setting.upper()
    else:
        place = place_of(setting, value, os.environ) or f"Profile {profile}"
        subject = f"{place}: {setting}"
    if value[0] in "\"'“‘<" or value[-1] in "\"'”’>":
        return _problem(
            f"{subject} is in quotes or brackets, which AWS tools read as part of the value.",
            "Remove the quotes or brackets.",
        )
    if any(word.startswith(("#", ";")) for word in value.split()[1:]):
        what = f"{subject} is followed by a comment, which boto3 reads as part of the value."
        return _problem(what, "Move the comment to a line of its own.")
    if any(character.isspace() for character in value):
        what = f"{subject} contains a space or a line end."
        return _problem(what, "Remove that character. A file with Windows line ends is a common cause.")
    stray = next(character for character in value if not "!" <= character <= "~")
    return _problem(f"{subject} contains {describe(stray)}.", "Copy the value again.")


def explain_settings_failure(failure: Exception) -> FedtuiError | None:
    """Explain an exception that is known to come from a setting or a file. Return None for any other."""
    match failure:
        case boto.ProfileNotFound():
            what = f"There is no AWS profile {failure.kwargs['profile']}."
            return _problem(what, "Choose another profile, or create this one with aws configure.")
        case boto.ConfigParseError():
            return _explain_unparsable_file(failure.kwargs["path"], failure.kwargs.get("error"))
        case boto.PartialCredentialsError():
            what = f"The credentials are incomplete: {failure.kwargs['cred_var']} is missing."
            return _problem(what, "Set both the access key id and the secret key.")
        case boto.InvalidRegionError():
            what = f"The region {_first_line(str(failure.kwargs['region_name']))} is not valid."
            return _problem(what, "Use a region such as eu-west-1.")
        case OSError() if failure.filename:
            what = f"Cannot read {_first_line(str(failure.filename))}: {failure.strerror}."
            return _problem(what, "Check the path in your AWS settings, and the file's permissions.")
    if isinstance(failure, _SAFE_TO_QUOTE):
        reason = _first_line(str(failure)).removesuffix(".")
        return _problem(f"The AWS settings cannot be used: {reason}.", "Fix the settings, and try again.")
    return None


def _first_line(text: str) -> str:
    """Return text up to its first line break.

    In an AWS file, a value continues on the indented lines below it, and those may contain a secret key.
    """
    first, *rest = text.strip().split("\n")
    return one_line(f"{first}…" if rest else first)


def _explain_unparsable_file(path: str, error: object) -> FedtuiError:
    """Say which line of an AWS file is wrong. The line may contain a secret, so it is not shown."""

    def at_line(number: int | None, fault: str, next_step: str) -> FedtuiError:
        return _problem(f"Unable to parse {path}, line {number}: {fault}.", next_step)

    if _is_utf16(error):
        return _problem(
            f"Unable to parse {path}: the file is in UTF-16.", "Save the file as UTF-8 without a byte-order mark."
        )
    if isinstance(error, configparser.DuplicateSectionError):
        fault = f"[{one_line(str(error.section))}] appears twice"
        return at_line(error.lineno, fault, "Merge the two sections, or rename one.")
    if isinstance(error, configparser.DuplicateOptionError):
        fault = f"[{one_line(str(error.section))}] has the same setting twice"
        return at_line(error.lineno, fault, "Remove one of the two lines.")
    if isinstance(error, configparser.MissingSectionHeaderError):
        if error.line.startswith(_BYTE_ORDER_MARKS):
            return at_line(1, "the file begins with a byte-order mark", "Save the file as UTF-8 without that mark.")
        return at_line(error.lineno, "no [profile] header comes before this line", "Add a header, or remove the line.")
    if isinstance(error, configparser.ParsingError):
        number, _text = error.errors[0]
        return at_line(number, "the line is neither [PROFILE] nor NAME = VALUE", "Fix or remove the line.")
    if isinstance(error, UnicodeDecodeError):
        number = error.object.count(b"\n", 0, error.start) + 1
        fault = f"the line is not in {error.encoding.upper()}"
        return at_line(number, fault, "Retype the line, and save the file as UTF-8.")
    return _problem(
        f"Unable to parse {path}: a setting has no value, and an indented line below it is not NAME = VALUE.",
        "Fix that line.",
    )


def _is_utf16(error: object) -> bool:
    """Check whether the text that could not be parsed has zero bytes, as UTF-16 does."""
    if isinstance(error, UnicodeDecodeError):
        return b"\0" in error.object
    return isinstance(error, configparser.MissingSectionHeaderError) and "\0" in error.line


def _problem(what: str, next_step: str) -> FedtuiError:
    return FedtuiError(what, next_step, field=Field.ISSUER)
