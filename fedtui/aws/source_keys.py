"""Finding keys by botocore's own providers, with every prompt in our hands."""

import os
import re
import subprocess
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Any

from botocore import credentials as providers
from botocore.utils import JSONFileCache

from fedtui.aws.calls import Keys
from fedtui.aws.explain_settings import expired_in_environment, malformed_key, no_credentials
from fedtui.aws.prompts import Prompts
from fedtui.aws.workarounds import expiry_of
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.issuer import RESOLVING, ProfileRole
from fedtui.store.folders import expand
from fedtui.text import one_line

_SETTINGS = {"access_key": "aws_access_key_id", "secret_key": "aws_secret_access_key", "token": "aws_session_token"}
# What an editor, a shell or a copy from a web page leaves around a key.
_STRAY = re.compile(r"""[^!-~]|^["'<]|["'>]$""")


def role_of(session: Any, profile: str | None) -> ProfileRole | None:
    """The role that botocore would assume for this profile."""
    settings = session.full_config["profiles"].get(profile or "default", {})
    in_environment = not profile and os.environ.get("AWS_ACCESS_KEY_ID")
    if in_environment or "role_arn" not in settings or "web_identity_token_file" in settings:
        return None
    seconds = int(given) if re.fullmatch("[0-9]{1,9}", given := settings.get("duration_seconds", "")) else None
    return ProfileRole(settings["role_arn"], settings.get("external_id", ""), settings.get("mfa_serial", ""), seconds)


def find_keys(
    session: Any, profile: str | None, prompts: Prompts, create_client: Callable[..., Any], *, below_role: bool
) -> Keys:
    """Fetched once and for all, so that no later call runs a program or asks a question.

    With `below_role`, the profile names a role, and these are the keys that it is assumed from.
    """
    name = profile or "default"
    builder = _Providers(session, prompts, create_client)
    if below_role:
        found = builder.source_of(name)
    else:
        chain = [
            *([] if profile else [providers.EnvProvider()]),
            builder.role_provider(name),
            *builder.providers(name, disable_env_vars=bool(profile)),
            providers.OriginalEC2Provider(),  # Despite its name, a file.
            providers.BotoProvider(),
            # A profile that was asked for by name and has no keys must not turn into the container's role.
            *([providers.ContainerProvider()] if name == "default" else []),
        ]
        found = providers.CredentialResolver(chain).load_credentials()
    if found is None:
        raise no_credentials(profile, session.available_profiles)
    if found.method == "env" and (expiry := expiry_of(found)) and expiry <= datetime.now(UTC):
        raise expired_in_environment()
    frozen = found.get_frozen_credentials()
    for part, setting in _SETTINGS.items():
        if _STRAY.search(value := getattr(frozen, part) or ""):
            raise malformed_key(setting, value, name, in_environment=found.method == "env")
    return Keys(frozen.access_key, frozen.secret_key, frozen.token or None, expiry_of(found))


class _Providers:
    """What botocore's ProfileProviderBuilder gives, but a credential_process runs through `prompts`."""

    def __init__(self, session: Any, prompts: Prompts, create_client: Callable[..., Any]) -> None:
        self._session, self._prompts, self._create_client = session, prompts, create_client

    def providers(self, profile_name: str, disable_env_vars: bool) -> list[Any]:
        sso_tokens = JSONFileCache(str(expand("~/.aws/sso/cache")))
        builder = providers.ProfileProviderBuilder(self._session, cache={}, sso_token_cache=sso_tokens)
        process = providers.ProcessProvider(
            profile_name, self._load_config, lambda command, **_: _Process(command, profile_name, self._prompts)
        )
        usual = builder.providers(profile_name, disable_env_vars)
        return [process if process.METHOD == each.METHOD else each for each in usual]

    def source_of(self, profile: str) -> Any:
        """By botocore's rules: a source's own keys beat any role that it names."""
        profiles = self._load_config()["profiles"]
        named, source = (profiles[profile].get(each) for each in ("credential_source", "source_profile"))
        if bool(named) == bool(source) or (source and source not in profiles):
            what = f"The profile {profile} has a role_arn, but not one source to assume it from."
            raise FedtuiError(what, "Give it a source_profile that exists, or a credential_source.", field=Field.ISSUER)
        if named:
            return self._sourcer().source_credentials(named)
        has_keys = {"aws_access_key_id", "aws_secret_access_key"} & profiles[source].keys()
        chain = [*([] if has_keys else [self.role_provider(source)]), *self.providers(source, disable_env_vars=True)]
        return providers.CredentialResolver(chain).load_credentials()

    def _sourcer(self) -> Any:
        # The instance metadata service is slow to fail where there is none, so only a profile that names it gets it.
        instance = providers.create_credential_resolver(self._session).get_provider("iam-role")
        return providers.CanonicalNameCredentialSourcer(
            [providers.EnvProvider(), providers.ContainerProvider(), instance]
        )

    def role_provider(self, profile: str) -> Any:
        return providers.AssumeRoleProvider(
            load_config=self._load_config,
            client_creator=self._create_client,
            cache={},
            profile_name=profile,
            prompter=self._mfa_code,
            credential_sourcer=self._sourcer(),
            profile_provider_builder=self,
        )

    def _load_config(self) -> Any:
        return self._session.full_config

    def _mfa_code(self, prompt: str) -> str:
        return self._prompts.ask_mfa_code(prompt.removeprefix("Enter MFA code for ").removesuffix(": "), "")


class _Process:
    """The part of Popen that botocore uses, for a program that has already run."""

    returncode = 0

    def __init__(self, command: list[str], profile: str, prompts: Prompts) -> None:
        # The program may be fedtui again, which must know whose keys are already being fetched.
        resolving = "\n".join(filter(None, (os.environ.get(RESOLVING), profile)))
        try:
            done = prompts.run_program(command, {**os.environ, RESOLVING: resolving})
        except OSError as failure:
            raise _failed(profile, f"cannot be run: {command[0]}: {failure.strerror}") from None
        except subprocess.TimeoutExpired:
            raise _failed(profile, "did not end in time") from None
        if done.returncode:
            said = one_line(done.stderr.decode(errors="replace").strip())[-400:].removesuffix(".")
            raise _failed(profile, f"ended with status {done.returncode}{f': {said}' if said else ''}")
        if not done.stdout.lstrip().startswith(b"{"):  # Never quoted: it may hold the secret.
            raise _failed(profile, "printed something other than JSON on standard output")
        self._output = done.stdout

    def communicate(self) -> tuple[bytes, bytes]:
        return self._output, b""


def _failed(profile: str, how: str) -> FedtuiError:
    what = f"The credential_process of profile {profile} {how}."
    return FedtuiError(what, "Correct that, and try again.", field=Field.ISSUER)
