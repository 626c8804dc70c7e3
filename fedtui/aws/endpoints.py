"""Finds the endpoints that a command needs in order to call the same AWS as the issuer."""

import os
from typing import Any

from fedtui.aws.session import LimitedSession
from fedtui.request.issuer import Source, is_sts_only

_FOR_ALL_SERVICES = "AWS_ENDPOINT_URL"
_IGNORE_ENDPOINTS = "AWS_IGNORE_CONFIGURED_ENDPOINT_URLS"
# Without this, an inherited variable or the default profile could send the command to AWS itself.
_USE_ENDPOINTS = {_IGNORE_ENDPOINTS: "false"}


def endpoint_variables(source: Source, session: LimitedSession) -> dict[str, str]:
    """Return the issuer's endpoints as environment variables, without any that is only for STS.

    They come from fedtui's flag or config file, or else from the profile. Variables that the user
    has set take precedence over a profile, and a command inherits them.
    """
    ignores_configured = session.get_config_variable("ignore_configured_endpoint_urls")
    if source.endpoint_url and not is_sts_only(source.endpoint_url):
        names = [_FOR_ALL_SERVICES]
        if ignores_configured:  # The variables that the issuer ignores must not take effect now.
            names += [name for name in os.environ if name.startswith(f"{_FOR_ALL_SERVICES}_")]
        return dict.fromkeys(names, source.endpoint_url) | _USE_ENDPOINTS
    if ignores_configured:
        return {_IGNORE_ENDPOINTS: "true"}
    if _FOR_ALL_SERVICES in os.environ:
        return dict(_USE_ENDPOINTS)
    from_profile = _endpoints_of_profile(session)
    return from_profile | _USE_ENDPOINTS if from_profile else {}


def _endpoints_of_profile(session: LimitedSession) -> dict[str, str]:
    """Return the profile's endpoints as variables, apart from those that are set already or only for STS."""
    profile = session.get_scoped_config()
    services = session.full_config.get("services", {}).get(str(profile.get("services")), {})
    urls = {_FOR_ALL_SERVICES: _endpoint_in(profile)}
    for service, settings in services.items():
        if service != "sts":
            urls[f"{_FOR_ALL_SERVICES}_{service.upper()}"] = _endpoint_in(settings)
    return {name: url for name, url in urls.items() if url and not is_sts_only(url) and name not in os.environ}


def _endpoint_in(settings: Any) -> str:
    """Return the endpoint_url of a profile or a service, or "" if it is missing or not one line."""
    url = settings.get("endpoint_url") if isinstance(settings, dict) else None
    return url if isinstance(url, str) and url.isprintable() else ""
