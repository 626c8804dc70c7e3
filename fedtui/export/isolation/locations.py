"""Lists where this user's set-up keeps AWS secrets, and the files that decide what fedtui issues."""

import os
import re
import shlex
import stat
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from fedtui.store.awsfiles import config_path, credentials_path
from fedtui.store.config import Config
from fedtui.store.folders import Folders, expand
from fedtui.store.profiles import read_profiles
from fedtui.store.templates import STARTERS, Templates

_USUAL_SECRETS = (
    "~/.aws",  # With the caches of SSO, aws login, the AWS CLI and saml2aws.
    "~/.boto",
    "/etc/boto.cfg",
    "~/.awsvault",
    "~/.granted",
    "~/.saml2aws",
    "~/.awsume",
    "~/.aws-sso",
    "~/.Leapp",
    "~/.okta_aws_login_config",
    "~/.s3cfg",
    "~/.passwd-s3fs",
    "~/.cache/fedtui",  # Even if XDG_CACHE_HOME names another folder in this shell.
)
_XDG_DEFAULTS = {
    "XDG_CONFIG_HOME": "~/.config",
    "XDG_DATA_HOME": "~/.local/share",
    "XDG_STATE_HOME": "~/.local/state",
    "XDG_CACHE_HOME": "~/.cache",
}
_SECRETS_IN_XDG_FOLDERS = ("aws", "aws-sso", "aws-vault", "awsvault", "granted", "saml2aws")
_SECRET_PATH_VARIABLES = (
    "AWS_CREDENTIAL_FILE",
    "AWS_CREDENTIAL_PROFILES_FILE",
    "AWS_LOGIN_CACHE_DIRECTORY",
    "AWS_WEB_IDENTITY_TOKEN_FILE",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE",
    "AWS_VAULT_FILE_DIR",
    "AWS_VAULT_SESSION_FILE_DIR",
    "BOTO_CONFIG",
    "SAML2AWS_CONFIGFILE",
    "SAML2AWS_CREDENTIALS_FILE",
    "SAML2AWS_SAML_CACHE_FILE",
)
_SHELL_COMMAND_OPTION = re.compile("-[a-z]*c")  # Such as -c or -lc.
_SYSTEM_FOLDERS = ("/etc/ssl/", "/etc/pki/", "/etc/ca-certificates/", "/usr/share/", "/usr/lib/")
_USUAL_SETTINGS = ("~/.config/fedtui", "~/.local/state/fedtui")
_CA_BUNDLE_VARIABLES = ("AWS_CA_BUNDLE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "NODE_EXTRA_CA_CERTS")


@dataclass
class Locations:
    """Paths as the set-up names them. They may be relative, be symbolic links, or not exist."""

    secret: list[Path] = field(default_factory=list)  # The command can neither read nor change these.
    read_only: list[Path] = field(default_factory=list)
    readable: list[Path] = field(default_factory=list)  # Even if they are inside a secret folder.
    # Those of the above that the command must not be able to create either.
    reserved_folders: list[Path] = field(default_factory=list)
    reserved_files: list[Path] = field(default_factory=list)


def find_locations(
    folders: Folders, config: Config, request_files: Iterable[Path], ca_bundle: str | bool, environ: Mapping[str, str]
) -> Locations:
    """Return what to protect. `request_files` are the files that the request was read from."""
    aws_files = [config_path(environ), credentials_path(environ)]
    own_folders = [folders.config, folders.state, config.templates_dir]
    templates = [file.path for file in Templates(config.templates_dir).entries()]
    found = Locations(
        secret=[folders.cache, *aws_files, *_usual_secrets(environ), *_secrets_in_variables(environ)],
        read_only=[*own_folders, *map(expand, _USUAL_SETTINGS), STARTERS, config.path, *templates, *request_files],
        readable=[Path(environ[name]) for name in _CA_BUNDLE_VARIABLES if environ.get(name)],
        reserved_folders=[expand("~/.aws"), folders.cache, *own_folders],
        reserved_files=[*aws_files, config.path],
    )
    found.read_only += folders.state.glob("*")  # The history may be a link to another folder.
    if isinstance(ca_bundle, str):
        found.readable.append(Path(ca_bundle))
    for profile in read_profiles(environ).values():
        _add_files_of_profile(found, profile.settings)
    return found


def _usual_secrets(environ: Mapping[str, str]) -> list[Path]:
    """Return the places that AWS's tools and the common key helpers use unless told otherwise."""
    paths = [expand(path) for path in _USUAL_SECRETS]
    for variable, default in _XDG_DEFAULTS.items():
        for folder in {default, environ.get(variable) or default}:
            paths += [expand(folder) / name for name in _SECRETS_IN_XDG_FOLDERS]
    return paths


def _secrets_in_variables(environ: Mapping[str, str]) -> list[Path]:
    values = [environ.get(name, "") for name in _SECRET_PATH_VARIABLES]
    values += environ.get("BOTO_PATH", "").split(os.pathsep)
    return [_expand_with_variables(value) for value in values if value]


def _add_files_of_profile(found: Locations, settings: Mapping[str, str]) -> None:
    """Add a profile's CA bundle, its token file, and the files in its credential_process's arguments."""
    if settings.get("ca_bundle"):
        found.readable.append(Path(settings["ca_bundle"]))
    if settings.get("web_identity_token_file"):
        found.secret.append(_expand_with_variables(settings["web_identity_token_file"]))
    try:
        words = shlex.split(settings.get("credential_process", ""))
    except ValueError:  # A quote is not closed, so nothing can run this command.
        return
    words += _words_of_shell_command(words)
    is_fedtui = any(Path(word).name == "fedtui" for word in words) and "credential-process" in words
    files = _files_among(words[1:])
    if is_fedtui:  # Its files are templates and policies.
        found.read_only += files
    else:
        found.secret += files


def _words_of_shell_command(words: list[str]) -> list[str]:
    """Return the words inside the command that follows -c, as in: sh -c "cat keys.json | jq .Keys"."""
    found: list[str] = []
    for option, command in pairwise(words):
        if _SHELL_COMMAND_OPTION.fullmatch(option):
            lexer = shlex.shlex(command, posix=True, punctuation_chars=True)
            lexer.whitespace_split = True
            with suppress(ValueError):  # A quote is not closed, so no shell can run this command.
                found += list(lexer)
    return found


def _files_among(words: list[str]) -> list[Path]:
    """Return the files that a command's arguments name, also as --flag=FILE. Programs do not count."""
    files = []
    for word in words:
        value = word.partition("=")[2] if word.startswith("-") else word
        path = _expand_with_variables(value.removeprefix("file://"))
        is_file = os.path.isfile(path)  # noqa: PTH113 - unlike Path.is_file, it never raises.
        if is_file and not os.access(path, os.X_OK) and not is_public_system_file(path):
            files.append(path)
    return files


def is_public_system_file(path: Path) -> bool:
    """Check whether an existing path is the system's and open to everyone, such as its CA bundle."""
    return os.path.realpath(path).startswith(_SYSTEM_FOLDERS) and bool(path.stat().st_mode & stat.S_IROTH)


def _expand_with_variables(path: str) -> Path:
    return expand(os.path.expandvars(path))
