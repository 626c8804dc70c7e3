"""Finds an AWS profile that a command's own arguments select, in place of the command's token."""

import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import PurePath

from fedtui.errors import FedtuiError
from fedtui.store.profiles import read_profiles

# A flag such as --profile, --aws-profile or --s3-profile, or an assignment to AWS_PROFILE; then a
# name that may be in quotes. It also matches inside the script of sh -c.
_SELECTS_PROFILE = re.compile(
    r"""
    (?<![\w-]) (?: --(?:aws-|s3-)?profile [=\s]\s* | AWS_(?:DEFAULT_)?PROFILE= )
    (?: "(?P<double>[^"]+)" | '(?P<single>[^']+)' | (?P<bare>[^\s"';&|)`]+) )
    """,
    re.VERBOSE,
)
# These have a --profile of their own, often with a name such as dev that is an AWS profile too.
_OTHER_KINDS_OF_PROFILE = ("cargo", "conan", "dbt", "docker", "docker-compose", "minikube", "rustup")


def profile_named_by(command: list[str], environ: Mapping[str, str]) -> str | None:
    """Return the first of the user's AWS profiles that the command's arguments select, if any."""
    if PurePath(command[0]).stem in _OTHER_KINDS_OF_PROFILE:
        return None
    matches = _SELECTS_PROFILE.finditer(" ".join(command[1:]))
    names = [match["double"] or match["single"] or match["bare"] for match in matches]
    if not names:
        return None
    names += _values_after_flag(command)
    try:
        profiles = read_profiles(environ)
    except FedtuiError:  # The command cannot read the AWS files either.
        return None
    return next((name for name in names if name in profiles), None)


def _values_after_flag(command: list[str]) -> list[str]:
    """Return each whole argument that follows --profile. Such a name may contain spaces."""
    return [value for flag, value in pairwise(command) if flag == "--profile"]
