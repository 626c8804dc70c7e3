"""Detects changes to the files that decide which identity an AWS profile has."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

from fedtui.direct import digest
from fedtui.store import inputs
from fedtui.store.awsfiles import config_path, credentials_path, read_sections
from fedtui.store.folders import expand
from fedtui.store.profiles import Profile, profile_chain

_TOKEN_FILE_VARIABLES = ("AWS_WEB_IDENTITY_TOKEN_FILE", "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE")


def fingerprint(profile: str, environ: Mapping[str, str]) -> list[object]:
    """Return a value that changes whenever the profile's identity may have changed.

    It contains the lines of the profile and of its source profiles, and a digest of each of
    their sign-in files. The lines can contain keys, so store only a digest of the result.
    """
    chain = list(profile_chain(profile, environ))
    names = {profile} | {source.name for source in chain}
    digests = [_file_digest(path) for path in _sign_in_files(chain, environ)]
    return [*_profile_lines(names, environ), *digests]


def change_times(profile: str, environ: Mapping[str, str]) -> list[int | None]:
    """Return when each file behind the profile's fingerprint was last written.

    Unlike the fingerprint, this also reveals a file that was changed and then changed back.
    """
    chain = list(profile_chain(profile, environ))
    paths = [credentials_path(environ), config_path(environ), *_sign_in_files(chain, environ)]
    return [_change_time(path) for path in paths]


def _profile_lines(names: set[str], environ: Mapping[str, str]) -> list[bytes]:
    """Return the lines of the named profiles, and of sections that any profile can use."""
    lines: list[bytes] = []
    for section in read_sections(credentials_path(environ)):
        if section.name in names or section.name == "DEFAULT":
            lines += section.lines
    for section in read_sections(config_path(environ)):
        is_shared = section.config_profile is None  # Such as [sso-session work].
        if section.config_profile in names or is_shared:
            lines += section.lines
    return [line.strip() for line in lines if line.strip()]


def _sign_in_files(chain: list[Profile], environ: Mapping[str, str]) -> list[Path]:
    """Return the token files, and the caches of SSO and aws login, that these profiles may use."""
    paths = [Path(environ[name]) for name in _TOKEN_FILE_VARIABLES if environ.get(name)]
    for profile in chain:
        settings = profile.settings
        if "web_identity_token_file" in settings:
            paths.append(Path(settings["web_identity_token_file"]))
        sso_session = settings.get("sso_session") or settings.get("sso_start_url")
        if sso_session:
            name = hashlib.sha1(sso_session.encode(), usedforsecurity=False).hexdigest()
            paths.append(expand(f"~/.aws/sso/cache/{name}.json"))
        if settings.get("login_session"):
            folder = expand(environ.get("AWS_LOGIN_CACHE_DIRECTORY") or "~/.aws/login/cache")
            paths.append(folder / f"{digest(settings['login_session'].encode())}.json")
    return paths


def _file_digest(path: Path) -> str | None:
    try:
        return digest(inputs.read_bytes(path))
    except OSError:
        return None


def _change_time(path: Path) -> int | None:
    try:
        status = path.stat()
    except OSError:
        return None
    if not path.is_file():  # The times of a device such as /dev/null say nothing about its content.
        return None
    return max(status.st_mtime_ns, status.st_ctime_ns)  # cp -p and mv keep the first of these.
