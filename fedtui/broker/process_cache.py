"""The cache behind credential-process. A hit imports neither botocore nor Textual."""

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
from fedtui.store.cache import Cache
from fedtui.store.profiles import fingerprint, with_sources
from fedtui.store.writing import locked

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
_OWN_KEYS = ("aws_access_key_id", "sso_role_name", "login_session", "credential_process", "web_identity_token_file")
_ENDPOINT_VARIABLES = (
    "AWS_ENDPOINT_URL",
    "AWS_ENDPOINT_URL_STS",
    "AWS_IGNORE_CONFIGURED_ENDPOINT_URLS",
    "AWS_USE_FIPS_ENDPOINT",
    "AWS_USE_DUALSTACK_ENDPOINT",
)


@dataclass(frozen=True)
class CachedToken:
    text: str = field(repr=False)  # credential_process JSON.
    path: Path
    renew_at: float  # Seconds since 1970.


def cached_or_new_token(
    broker: Broker,
    request: Request,
    environ: Mapping[str, str],
    issue: Callable[[], Credentials],
    warn: Callable[[str], None],
    *,
    refresh: bool,
) -> CachedToken:
    """From the cache, or else by calling `issue`."""
    for profile in with_sources(broker.source.profile or "default", environ):
        if profile.name in environ.get(RESOLVING, "").splitlines():
            what = f"The profile {profile.name} names itself as its issuer."
            raise FedtuiError(what, "In its credential_process, give --profile with the profile that issues.")
    cache = _cache(broker)

    def cache_path() -> Path:
        return cache.path(request.parameters(), request.method_name, _issuer_settings(broker, environ))

    path = cache_path()
    if not refresh and (token := _fresh(broker, path)):
        return token
    with ExitStack() as stack:
        with suppress(FedtuiError):  # With no lock there is no cache either, which writing it will report.
            stack.enter_context(locked(path))
        if not refresh and (token := _fresh(broker, path)):  # Another caller issued while we waited.
            return token
        credentials = issue()
        path = cache_path()  # botocore may just have renewed the sign-in.
        token = CachedToken(render(credentials, "process"), path, credentials.renew_at.timestamp())
        entry = {
            "text": token.text,
            "name": request.name,
            "issuer": credentials.request.role or credentials.issuer.arn,
            "renew_at": token.renew_at,
        }
        if problem := cache.write(path, entry):
            warn(f"Not cached, so every call will issue anew. {problem}")
    for stale in cache.paths():
        if stale != path and not _fresh(broker, stale):
            cache.drop(stale)
    return token


def drop_cached_tokens(broker: Broker, policy_owner: str, name: str | None) -> None:
    """Drop the cached tokens of one name, or with None of every name."""
    cache = _cache(broker)
    for path in cache.paths():
        entry = cache.read(path)
        if entry and entry["issuer"] == policy_owner and name in (None, entry["name"]):
            cache.drop(path)


def _cache(broker: Broker) -> Cache:
    return Cache(broker.folders.cache / "credentials")


def _fresh(broker: Broker, path: Path) -> CachedToken | None:
    entry = _cache(broker).read(path)
    if entry and broker.clock().timestamp() < entry["renew_at"]:
        return CachedToken(entry["text"], path, entry["renew_at"])
    return None


def _issuer_settings(broker: Broker, environ: Mapping[str, str]) -> list[object]:
    source = broker.source
    profile = source.profile or environ.get("AWS_DEFAULT_PROFILE") or environ.get("AWS_PROFILE") or "default"
    chain = [each.settings for each in with_sources(profile, environ)]
    # Even a named profile takes its keys from the environment if it says so, or from a container if it has none.
    own_keys = source.profile and chain and any(name in chain[-1] for name in _OWN_KEYS)
    names = _ENDPOINT_VARIABLES + (() if own_keys else _KEY_VARIABLES)
    return [
        source.profile,
        source.region,
        source.endpoint_url,
        list(map(environ.get, names)),
        fingerprint(profile, environ),
    ]
