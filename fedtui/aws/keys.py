"""Finding keys by botocore's own providers, with every prompt in our hands."""

import os
import re
import subprocess
from collections.abc import Callable
from typing import Any

from botocore import credentials as providers
from botocore.utils import JSONFileCache

from fedtui.aws.calls import Keys
from fedtui.aws.explain_settings import malformed_key, no_credentials
from fedtui.aws.prompts import Prompts
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.issuer import RESOLVING
from fedtui.store.places import expand
from fedtui.text import one_line

_SETTINGS = {"access_key": "aws_access_key_id", "secret_key": "aws_secret_access_key", "token": "aws_session_token"}
# What an editor, a shell or a copy from a web page leaves around a key.
_STRAY = re.compile(r"""[^!-~]|^["'<]|["'>]$""")


def find_keys(session: Any, profile: str | None, prompts: Prompts, create_client: Callable[..., Any]) -> Keys:
    """Fetched once and for all, so that no later call runs a program or asks a question."""
    name = profile or "default"
    builder = _Providers(session, prompts, create_client)
    chain = [
        *([] if profile else [providers.EnvProvider()]),
        builder.role_provider(name),
        *builder.providers(name, disable_env_vars=bool(profile)),
        providers.OriginalEC2Provider(),  # Despite its name, a file.
        providers.BotoProvider(),
    ]
    found = providers.CredentialResolver(chain).load_credentials()
    if found is None:
        raise no_credentials(profile, session.available_profiles)
    frozen = found.get_frozen_credentials()
    for part, setting in _SETTINGS.items():
        if _STRAY.search(value := getattr(frozen, part) or ""):
            raise malformed_key(setting, value, name, in_environment=found.method == "env")
    return Keys(frozen.access_key, frozen.secret_key, frozen.token or None)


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

    def role_provider(self, profile: str) -> Any:
        # The instance metadata service is slow to fail where there is none, so only a profile that names it gets it.
        usual = providers.create_credential_resolver(self._session)
        sources = [providers.EnvProvider(), usual.get_provider("container-role"), usual.get_provider("iam-role")]
        return providers.AssumeRoleProvider(
            load_config=self._load_config,
            client_creator=self._create_client,
            cache={},
            profile_name=profile,
            prompter=lambda prompt: self._mfa_code(profile, prompt),
            credential_sourcer=providers.CanonicalNameCredentialSourcer(sources),
            profile_provider_builder=self,
        )

    def _load_config(self) -> Any:
        return self._session.full_config

    def _mfa_code(self, profile: str, prompt: str) -> str:
        if self._prompts.ask_mfa_code is None:
            what = f"The profile {profile} needs an MFA code, and there is no terminal to ask on."
            raise FedtuiError(what, "Run this in a terminal.", field=Field.ISSUER)
        return self._prompts.ask_mfa_code(prompt.removeprefix("Enter MFA code for ").removesuffix(": "))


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
