"""Getting the issuer's keys from botocore's credential providers, with our prompts and explanations."""

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any

from botocore import credentials as providers
from botocore.utils import JSONFileCache

from fedtui.aws.calls import Keys
from fedtui.aws.container_keys import container_provider
from fedtui.aws.explain_keys import explain_provider_failure
from fedtui.aws.explain_settings import (
    empty_credential_source,
    empty_key,
    expired_in_environment,
    malformed_key,
    no_credentials,
    unknown_credential_source,
)
from fedtui.aws.process_keys import process_provider
from fedtui.aws.prompts import Prompts, refuse_security_key
from fedtui.aws.role_chain import Profiles, RoleChain, role_chain, role_of, starting_profile
from fedtui.aws.session import LimitedSession
from fedtui.aws.workarounds import expiry_of
from fedtui.errors import FedtuiError
from fedtui.store.folders import expand

# What an editor, a shell or a web page leaves in a key: anything but visible ASCII, or a quote or
# an angle bracket at either end.
_STRAY_CHARACTER = re.compile(r"""[^!-~]|^["'<]|["'>]$""")
_ASSUME_ROLE = "assume-role"  # botocore's name for that source of credentials.


class KeyFinder:
    """Gets keys in botocore's order, one step at a time, so that each step is checked and explained.

    The keys are fetched once. No later call runs a program or asks a question.
    """

    def __init__(self, session: LimitedSession, prompts: Prompts) -> None:
        self._session = session
        self._prompts = prompts
        self._profiles: Profiles = session.full_config["profiles"]

    def find(self, profile: str | None, *, assume_role: bool, source_keys: Keys | None) -> Keys:
        """Return a profile's keys, or those of the standard chain if `profile` is None.

        If the profile names a role and `assume_role` is false, return the keys that can assume it.
        Given those as `source_keys`, only the profile's own role is assumed.
        """
        name = profile or "default"
        if role_of(starting_profile(profile), self._profiles) is None:
            return self._keys_without_role(profile)
        if source_keys:
            return self._assume_role(name, source_keys)
        chain = role_chain(name, self._profiles)
        role_profiles = chain.roles if assume_role else chain.roles[:-1]
        for role_profile in role_profiles:  # Before any step asks for a code or a passphrase.
            refuse_security_key(self._profiles[role_profile].get("mfa_serial", ""))
        keys = self._keys_at_start_of(chain)
        for role_profile in role_profiles:
            keys = self._assume_role(role_profile, keys)
        return keys

    def _keys_without_role(self, profile: str | None) -> Keys:
        name = profile or "default"
        candidates = []
        if not profile:
            candidates.append(providers.EnvProvider())
        candidates += self._profile_providers(name, use_environment=not profile)
        candidates.append(providers.OriginalEC2Provider())  # Despite its name, it reads a file.
        candidates.append(providers.BotoProvider())
        # A profile that was chosen by name and has no keys must not turn into the container's role.
        if name == "default":
            candidates.append(container_provider(self._session))
        keys = self._first_keys(candidates, name)
        if keys is None:
            raise no_credentials(profile, self._session.available_profiles)
        return keys

    def _keys_at_start_of(self, chain: RoleChain) -> Keys:
        """Return the keys with which the first role of a chain is assumed."""
        if chain.source_profile:
            candidates = self._profile_providers(chain.source_profile, use_environment=False)
            keys = self._first_keys(candidates, chain.source_profile)
            if keys is None:
                raise no_credentials(chain.source_profile, self._session.available_profiles)
            return keys
        first_role = chain.roles[0]
        keys = self._first_keys([self._named_provider(chain.credential_source, first_role)], first_role)
        if keys is None:
            raise empty_credential_source(first_role, chain.credential_source)
        return keys

    def _named_provider(self, credential_source: str, profile: str) -> Any:
        """Return the provider that a credential_source setting names."""
        match credential_source.lower():
            case "environment":
                return providers.EnvProvider()
            case "ecscontainer":
                return container_provider(self._session)
            case "ec2instancemetadata":
                # It is slow to fail outside EC2, so it is used only when a profile names it.
                return providers.create_credential_resolver(self._session).get_provider("iam-role")
        raise unknown_credential_source(profile, credential_source)

    def _profile_providers(self, profile: str, *, use_environment: bool) -> list[Any]:
        """Return botocore's providers for one profile, with ours for a credential_process."""
        sso_tokens = JSONFileCache(str(expand("~/.aws/sso/cache")), dumps_func=_sso_token_as_json)
        builder = providers.ProfileProviderBuilder(self._session, cache={}, sso_token_cache=sso_tokens)
        candidates = []
        for provider in builder.providers(profile, disable_env_vars=not use_environment):
            if isinstance(provider, providers.ProcessProvider):
                candidates.append(process_provider(self._session, profile, self._prompts))
            else:
                candidates.append(provider)
        return candidates

    def _first_keys(self, candidates: list[Any], profile: str) -> Keys | None:
        """Return the keys of the first provider that has any."""
        for provider in candidates:
            with self._explaining(provider.METHOD, profile):
                credentials = provider.load()
                if credentials is not None:
                    return _checked_keys(credentials, profile)
        return None

    def _assume_role(self, profile: str, source_keys: Keys) -> Keys:
        """Assume a profile's role with no session policy, as botocore would."""
        settings = self._profiles[profile]
        role = role_of(profile, self._profiles)
        assert role is not None  # The profile is from a RoleChain.
        optional = {
            "RoleSessionName": settings.get("role_session_name"),
            "ExternalId": role.external_id,
            "SerialNumber": role.serial_number,
            "DurationSeconds": role.seconds,
        }
        with self._explaining(_ASSUME_ROLE, profile):
            fetcher = providers.AssumeRoleCredentialFetcher(
                client_creator=self._session.create_client,
                source_credentials=providers.Credentials(
                    source_keys.access_key_id, source_keys.secret_access_key, source_keys.session_token
                ),
                role_arn=role.arn,
                extra_args={name: value for name, value in optional.items() if value},
                mfa_prompter=lambda _prompt: self._prompts.ask_mfa_code(role.serial_number, ""),
            )
            credentials = providers.DeferredRefreshableCredentials(fetcher.fetch_credentials, _ASSUME_ROLE)
            return _checked_keys(credentials, profile)

    @contextmanager
    def _explaining(self, provider_name: str, profile: str) -> Iterator[None]:
        """Turn anything that one provider raises into a FedtuiError."""
        self._session.last_call = None
        try:
            yield
        except FedtuiError:
            raise
        except Exception as failure:  # noqa: BLE001 - a damaged file or reply can raise anything.
            raise explain_provider_failure(failure, provider_name, profile, self._session.last_call) from None


def _checked_keys(credentials: Any, profile: str) -> Keys:
    """Fetch the keys behind botocore's credentials object, and refuse any that cannot work."""
    in_environment = credentials.method == "env"
    if in_environment and _has_expired(credentials):
        raise expired_in_environment()
    frozen = credentials.get_frozen_credentials()
    if _has_expired(credentials):
        # Older versions of botocore raise this themselves. Newer ones return the old keys.
        raise RuntimeError("the keys could not be renewed")
    if not frozen.access_key or not frozen.secret_key:
        if credentials.method in ("shared-credentials-file", "config-file"):
            raise empty_key("aws_secret_access_key" if frozen.access_key else "aws_access_key_id", profile)
        raise ValueError("a key is empty")
    values = {
        "aws_access_key_id": frozen.access_key,
        "aws_secret_access_key": frozen.secret_key,
        "aws_session_token": frozen.token or "",
    }
    for setting, value in values.items():
        if _STRAY_CHARACTER.search(value):
            raise malformed_key(setting, value, profile, in_environment=in_environment)
    return Keys(frozen.access_key, frozen.secret_key, frozen.token or None, expiry_of(credentials))


def _has_expired(credentials: Any) -> bool:
    expiry = expiry_of(credentials)
    return expiry is not None and expiry <= datetime.now(UTC)


def _sso_token_as_json(token: dict[str, Any]) -> str:
    """Serialize a refreshed SSO token as botocore's own token provider does.

    Other tools share the file. JSONFileCache's default ends a time with "UTC", which Go's SDK cannot read.
    """
    return json.dumps(token, default=lambda moment: moment.strftime("%Y-%m-%dT%H:%M:%SZ"))
