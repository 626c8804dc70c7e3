"""Caches the tokens of credential-process. A cache hit imports neither botocore nor Textual."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path

from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.export.formats import render
from fedtui.request.fields import Request
from fedtui.request.issuer import RESOLVING
from fedtui.session.credentials import Credentials
from fedtui.session.identities import RevocationTarget, is_same_identity, role_session_target
from fedtui.store.cache import Cache
from fedtui.store.fingerprint import change_times, fingerprint
from fedtui.store.profiles import profile_chain, runs_a_program
from fedtui.store.writing import locked

# The environment variables that can decide whose keys are used.
_KEY_VARIABLES = (
    "AWS_ACCESS_KEY_ID",
    "AWS_SECRET_ACCESS_KEY",
    "AWS_SESSION_TOKEN",
    "AWS_SECURITY_TOKEN",
    "AWS_PROFILE",
    "AWS_DEFAULT_PROFILE",
    "AWS_CREDENTIAL_FILE",
    "BOTO_CONFIG",
    "AWS_ROLE_ARN",
    "AWS_ROLE_SESSION_NAME",
    "AWS_CONTAINER_CREDENTIALS_FULL_URI",
    "AWS_CONTAINER_CREDENTIALS_RELATIVE_URI",
    "AWS_CONTAINER_AUTHORIZATION_TOKEN",
)
# A profile with one of these settings takes no keys from the environment.
_OWN_KEY_SETTINGS = (
    "aws_access_key_id",
    "sso_role_name",
    "login_session",
    "credential_process",
    "web_identity_token_file",
)
_ENDPOINT_VARIABLES = (
    "AWS_ENDPOINT_URL",
    "AWS_ENDPOINT_URL_STS",
    "AWS_IGNORE_CONFIGURED_ENDPOINT_URLS",
    "AWS_USE_FIPS_ENDPOINT",
    "AWS_USE_DUALSTACK_ENDPOINT",
)
# Loading keys can refresh an SSO sign-in, which rewrites its file. A second load finds it unchanged.
_LOAD_ATTEMPTS = 2


@dataclass(frozen=True)
class ProcessToken:
    """The output of credential-process, and where it is cached."""

    text: str = field(repr=False)  # credential_process JSON.
    path: Path | None  # None if the token is not in the cache.
    renew_at: float  # Seconds since 1970.


def cached_or_new_token(
    broker: Broker,
    request: Request,
    environ: Mapping[str, str],
    issue: Callable[[], Credentials],
    warn: Callable[[str], None],
    *,
    refresh: bool,
) -> ProcessToken:
    """Return the cached token for a request, or call `issue` and cache its result.

    With `refresh`, a cached token is ignored. Processes that ask at the same time share one token.
    """
    _refuse_profile_loop(broker, environ)
    cache = _RequestCache(broker, request, environ)
    token = None if refresh else cache.read()
    if token:
        return token
    with ExitStack() as stack:
        # If the folder cannot be locked, it cannot be written either, and that is reported below.
        with suppress(FedtuiError):
            stack.enter_context(locked(cache.lock_path()))
        token = None if refresh else cache.read()  # Another process may have issued it by now.
        if token is None:
            token = cache.issue_and_store(issue, warn)
    _drop_expired_tokens(broker, keep=token.path)
    return token


def drop_cached_tokens(broker: Broker, policy_owner: str, name: str | None) -> None:
    """Delete the cached tokens of a user or role that have this name. None means every name."""
    cache = _token_cache(broker)
    for path in cache.paths():
        entry = cache.read(path)
        if entry is None:
            continue
        # A scoped token is revoked together with the role session that issued it.
        target = role_session_target(entry["issuer"]) or RevocationTarget(entry["issuer"], entry["name"])
        if is_same_identity(target.policy_owner, policy_owner) and name in (None, target.name):
            cache.drop(path)


class _RequestCache:
    """Reads and writes the cached token of one request.

    The name of the token's file is a digest of the request and of all that decides who the issuer
    is. A token is stored only if that stayed the same from loading the keys until AWS answered.
    Otherwise a token of one identity could be served for another.
    """

    def __init__(self, broker: Broker, request: Request, environ: Mapping[str, str]) -> None:
        self._broker = broker
        self._request = request
        self._environ = environ
        self._files = _token_cache(broker)
        self._profile = (
            broker.source.profile or environ.get("AWS_DEFAULT_PROFILE") or environ.get("AWS_PROFILE") or "default"
        )

    def read(self) -> ProcessToken | None:
        """Return the token that is cached for the issuer as it is now, if it is still usable."""
        return _read_usable_token(self._broker, self._token_path())

    def lock_path(self) -> Path:
        """Return the path to lock while issuing. It stays the same when the AWS files change."""
        return self._files.path(self._request.parameters(), self._profile)

    def issue_and_store(self, issue: Callable[[], Credentials], warn: Callable[[str], None]) -> ProcessToken:
        """Issue a token, and cache it unless the issuer's files changed in the meantime."""
        path = self._load_issuer_keys()
        credentials = issue()
        text = render(credentials, "process")
        renew_at = credentials.renew_at.timestamp()
        if path is None or path != self._token_path():
            warn("The token was not cached, because the AWS files changed while it was being issued.")
            return ProcessToken(text, None, renew_at)
        entry = {
            "text": text,
            "name": self._request.name,
            "issuer": credentials.request.role or credentials.issuer.arn,
            "renew_at": renew_at,
        }
        problem = self._files.write(path, entry)
        if problem:
            warn(f"The token was not cached, so every call will issue a new token. {problem}")
            return ProcessToken(text, None, renew_at)
        return ProcessToken(text, path, renew_at)

    def _load_issuer_keys(self) -> Path | None:
        """Load the issuer's keys, and return the cache path that belongs to those keys.

        Return None if the files keep changing, so that it is unknown which version was read.
        """
        for _ in range(_LOAD_ATTEMPTS):
            self._broker.disconnect()
            times, path = self._change_times(), self._token_path()
            self._broker.connection()
            if path == self._token_path() and times == self._change_times():
                return path
        return None

    def _change_times(self) -> list[int | None]:
        if runs_a_program(self._broker.source.profile, self._environ):
            return []  # Some key helpers rewrite the AWS files every time they run.
        return change_times(self._profile, self._environ)

    def _token_path(self) -> Path:
        """Return the cache path for the request and for the issuer's files as they are now."""
        source = self._broker.source
        issuer_settings = [
            source.profile,
            source.region,
            source.endpoint_url,
            [self._environ.get(name) for name in self._relevant_variables()],
            fingerprint(self._profile, self._environ),
        ]
        return self._files.path(self._request.parameters(), self._request.method_name, issuer_settings)

    def _relevant_variables(self) -> tuple[str, ...]:
        """Return the names of the environment variables that can change who issues, and where.

        Even a named profile can get its keys from the environment or from a container.
        """
        chain = list(profile_chain(self._profile, self._environ))
        if self._broker.source.profile and chain:
            last_source = chain[-1]
            if any(name in last_source.settings for name in _OWN_KEY_SETTINGS):
                return _ENDPOINT_VARIABLES
        return _ENDPOINT_VARIABLES + _KEY_VARIABLES


def _refuse_profile_loop(broker: Broker, environ: Mapping[str, str]) -> None:
    """Raise an error if the issuer's keys would come from the profile that started this command."""
    waiting_profiles = environ.get(RESOLVING, "").splitlines()
    for profile in profile_chain(broker.source.profile or "default", environ):
        if profile.name in waiting_profiles:
            raise FedtuiError(
                f"The profile {profile.name} names itself as its issuer.",
                "In that profile's credential_process, use --profile to name a different profile as the issuer.",
            )


def _token_cache(broker: Broker) -> Cache:
    return Cache(broker.folders.cache / "credentials")


def _read_usable_token(broker: Broker, path: Path) -> ProcessToken | None:
    """Return the token in a cache file, unless it is missing or due for renewal."""
    entry = _token_cache(broker).read(path)
    if entry and broker.clock().timestamp() < entry["renew_at"]:
        return ProcessToken(entry["text"], path, entry["renew_at"])
    return None


def _drop_expired_tokens(broker: Broker, keep: Path | None) -> None:
    cache = _token_cache(broker)
    for path in cache.paths():
        if path != keep and not _read_usable_token(broker, path):
            cache.drop(path)
