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
from fedtui.store.awsfiles import profile_text
from fedtui.store.cache import Cache
from fedtui.store.writing import locked

# botocore asks again on every request once 15 minutes remain. A long token is replaced just before that; a short one,
# which is always that close, when a third of it remains.
_MARGIN_SECONDS = 16 * 60
_KEY_VARIABLES = (
    "AWS_ACCESS_KEY_ID",
    "AWS_SECRET_ACCESS_KEY",
    "AWS_SESSION_TOKEN",
    "AWS_SECURITY_TOKEN",
    "AWS_PROFILE",
    "AWS_DEFAULT_PROFILE",
)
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


def renewed(
    broker: Broker,
    request: Request,
    environ: Mapping[str, str],
    issue: Callable[[], Credentials],
    warn: Callable[[str], None],
    *,
    refresh: bool,
) -> CachedToken:
    """From the cache, or else by calling `issue`."""
    profile = broker.source.profile or "default"
    if profile in environ.get(RESOLVING, "").splitlines():
        raise FedtuiError(
            f"The profile {profile} names itself as its issuer.",
            "In its credential_process, give --profile with a profile that holds an IAM user's keys.",
        )
    cache = _cache(broker)
    path = cache.path(request.parameters(), _issuer_settings(broker, environ))
    if not refresh and (token := _fresh(broker, path)):
        return token
    with ExitStack() as stack:
        with suppress(FedtuiError):  # With no lock there is no cache either, which writing it will report.
            stack.enter_context(locked(path))
        if not refresh and (token := _fresh(broker, path)):  # Another caller issued while we waited.
            return token
        credentials = issue()
        # By whichever clock says so first: AWS's decides, but the SDK goes by this computer's.
        expires = credentials.expires_at.timestamp() - max(0, credentials.skew.total_seconds())
        token = CachedToken(
            render(credentials, "process"), path, expires - min(_MARGIN_SECONDS, credentials.lifetime / 3)
        )
        entry = {"text": token.text, "name": request.name, "issuer": credentials.issuer.arn, "renew_at": token.renew_at}
        if problem := cache.write(path, entry):
            warn(f"Not cached, so every call will issue anew. {problem}")
    for stale in cache.paths():
        if stale != path and not _fresh(broker, stale):
            cache.drop(stale)
    return token


def forget(broker: Broker, issuer: str, name: str | None) -> None:
    """Drop the cached tokens of one name, or with None of every name."""
    cache = _cache(broker)
    for path in cache.paths():
        entry = cache.read(path)
        if entry and entry["issuer"] == issuer and name in (None, entry["name"]):
            cache.drop(path)


def _cache(broker: Broker) -> Cache:
    return Cache(broker.places.cache / "credentials")


def _fresh(broker: Broker, path: Path) -> CachedToken | None:
    entry = _cache(broker).read(path)
    if entry and broker.clock().timestamp() < entry["renew_at"]:
        return CachedToken(entry["text"], path, entry["renew_at"])
    return None


def _issuer_settings(broker: Broker, environ: Mapping[str, str]) -> list[object]:
    source = broker.source
    names = _ENDPOINT_VARIABLES + (() if source.profile else _KEY_VARIABLES)
    profile = source.profile or environ.get("AWS_DEFAULT_PROFILE") or environ.get("AWS_PROFILE") or "default"
    return [
        source.profile,
        source.region,
        source.endpoint_url,
        [environ.get(name) for name in names],
        profile_text(profile, environ),
    ]
