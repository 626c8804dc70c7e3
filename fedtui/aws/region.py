"""Choosing the region whose STS endpoint is called."""

from contextlib import suppress

from botocore.exceptions import UnknownRegionError

from fedtui.aws.role_chain import Settings, settings_with_sources
from fedtui.aws.session import LimitedSession
from fedtui.request.issuer import FALLBACK_REGION

# Keys work only in their own partition, so the usual fallback region cannot serve these.
_FALLBACK_BY_PARTITION = {
    "aws-us-gov": "us-gov-west-1",
    "aws-cn": "cn-north-1",
    "aws-eusc": "eusc-de-east-1",
}


def configured_region(session: LimitedSession, chosen: str | None, profile: str | None) -> str | None:
    """Return the chosen region, or else the profile's, or else that of its nearest source profile."""
    region: str | None = chosen or session.get_config_variable("region")
    if not region:
        chain = settings_with_sources(profile, session.full_config["profiles"])
        region = next((settings["region"] for settings in chain if settings.get("region")), None)
    # The global endpoint's tokens fail in opt-in regions.
    return None if region == "aws-global" else region


def fallback_region(session: LimitedSession, profile: str | None) -> str:
    """Return the region to use when none is set: one in the profile's partition, if that is known."""
    for settings in settings_with_sources(profile, session.full_config["profiles"]):
        partition = _partition(session, settings)
        if partition:
            return _FALLBACK_BY_PARTITION.get(partition, FALLBACK_REGION)
    return FALLBACK_REGION


def _partition(session: LimitedSession, settings: Settings) -> str | None:
    """Return the partition that a profile's role, sign-in or SSO region shows."""
    arn = str(settings.get("role_arn") or settings.get("login_session"))
    if arn.startswith("arn:"):
        return arn.split(":")[1]
    sso_sessions = session.full_config.get("sso_sessions", {})
    sso_settings = sso_sessions.get(str(settings.get("sso_session")), settings)
    if sso_settings.get("sso_region"):
        with suppress(UnknownRegionError):
            return str(session.get_partition_for_region(sso_settings["sso_region"]))
    return None
