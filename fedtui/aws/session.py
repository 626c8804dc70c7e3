"""The botocore session behind every client: ours, and those that botocore makes to get keys."""

import os
from dataclasses import dataclass, field, replace
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import botocore.session
from botocore.config import Config

from fedtui import __version__
from fedtui.aws.explain import proxy_needs_password
from fedtui.aws.explain_settings import invalid_endpoint, invalid_max_attempts, no_such_profile
from fedtui.aws.workarounds import add_scoped_credentials
from fedtui.request.issuer import Source

CONNECT_SECONDS = 5
READ_SECONDS = 10
# Where only STS can be reached, reading a managed policy must not delay issuing for long.
_IAM_CONNECT_SECONDS = 2
_DEFAULT_ATTEMPTS = 3  # As in botocore's standard retry mode.
_HAS_MFA_CODE = "fedtui_has_mfa_code"  # A key in botocore's context for one call.


@dataclass(frozen=True)
class SentCall:
    """A request that a client has sent. botocore's exceptions do not say where it went."""

    action: str  # Such as sts:AssumeRole.
    endpoint: str
    has_mfa_code: bool
    status: int | None = None  # The HTTP status of the reply, once there is one.
    # Why no reply came. Newer versions of botocore hide this when they fail to renew a sign-in.
    network_failure: Exception | None = field(default=None, repr=False)


class LimitedSession(botocore.session.Session):  # type: ignore[misc]  # botocore has no annotations.
    """A session that gives each of its clients our time-outs, retries and STS endpoint.

    botocore's credential providers make clients of their own, for a role, a web identity, SSO and
    aws login. They all do it through `create_client`.
    """

    def __init__(self, source: Source, *, isolated: bool) -> None:
        """An `isolated` session ignores the user's profile, AWS files and proxy."""
        if isolated:
            # For each setting, botocore takes: name in the file, variables, default and converter.
            super().__init__(session_vars={"profile": (None, None, None, None)})
            self.set_config_variable("config_file", os.devnull)
            self.set_config_variable("credentials_file", os.devnull)
            self.set_config_variable("use_fips_endpoint", False)
            self.set_config_variable("use_dualstack_endpoint", False)
        else:
            super().__init__(profile=source.profile)
            if source.profile and source.profile not in self.available_profiles:
                raise no_such_profile(source.profile, self.available_profiles)
        self._source = source
        self._is_isolated = isolated
        self.last_call: SentCall | None = None
        # The global endpoint's tokens fail in opt-in regions.
        self.set_config_variable("sts_regional_endpoints", "regional")
        add_scoped_credentials(self)
        self.register("before-parameter-build.sts.AssumeRole", _mark_call_with_mfa_code)
        self.register("needs-retry.sts.AssumeRole", _forbid_resending_mfa_code)
        self.register("before-send", self._remember_call)
        self.register("before-parse", self._remember_status)
        self.register("response-received", self._remember_network_failure)
        self.register("before-parse", _refuse_proxy_login_page)

    def create_client(self, service_name: str, **options: Any) -> Any:
        config = self._config_with_limits(service_name)
        if options.get("config"):
            config = config.merge(options["config"])
        options["config"] = config
        if service_name == "sts":
            options["endpoint_url"] = self._source.endpoint_for("sts")
        try:
            client = super().create_client(service_name, **options)
        except ValueError as failure:
            # botocore has no exception type for this.
            if str(failure).startswith("Invalid endpoint: "):
                raise invalid_endpoint(str(failure).removeprefix("Invalid endpoint: ")) from None
            raise
        if not _has_valid_scheme_and_port(client.meta.endpoint_url):  # botocore checks only the host name.
            raise invalid_endpoint(client.meta.endpoint_url)
        return client

    def max_attempts(self) -> int:
        """Return how many times a call is tried, which the user can set."""
        try:
            attempts: int | None = self.get_config_variable("max_attempts")
        except ValueError:
            raise invalid_max_attempts() from None
        if attempts is None:
            return _DEFAULT_ATTEMPTS
        if attempts < 1:
            raise invalid_max_attempts()
        return attempts

    def _config_with_limits(self, service: str) -> Config:
        return Config(
            connect_timeout=_IAM_CONNECT_SECONDS if service == "iam" else CONNECT_SECONDS,
            read_timeout=READ_SECONDS,
            retries={"mode": "standard", "total_max_attempts": self.max_attempts()},
            parameter_validation=False,  # Our own checks come first, and "Send anyway" means it.
            user_agent_extra=f"fedtui/{__version__}",
            proxies={} if self._is_isolated else None,
        )

    def _remember_call(self, request: Any, event_name: str, **_: object) -> None:
        _event, service, operation = event_name.split(".")
        has_mfa_code = request.context.get(_HAS_MFA_CODE, False)
        self.last_call = SentCall(f"{service}:{operation}", server_of(request.url), has_mfa_code)

    def _remember_status(self, response_dict: dict[str, Any], **_: object) -> None:
        if self.last_call:
            self.last_call = replace(self.last_call, status=response_dict["status_code"])

    def _remember_network_failure(self, exception: Exception | None, **_: object) -> None:
        if self.last_call:
            self.last_call = replace(self.last_call, network_failure=exception)


def server_of(url: str) -> str:
    """Return a URL's scheme, host and port. Its password, path and query could be secret."""
    parts = urlsplit(url)
    host_and_port = parts.netloc.rpartition("@")[2]
    return f"{parts.scheme}://{host_and_port}"


def _has_valid_scheme_and_port(url: str) -> bool:
    parts = urlsplit(url)
    try:
        return parts.scheme in ("http", "https") and parts.port != 0
    except ValueError:  # The port is not a number, or is too large.
        return False


def _mark_call_with_mfa_code(params: dict[str, Any], context: dict[str, Any], **_: object) -> None:
    context[_HAS_MFA_CODE] = "TokenCode" in params


def _forbid_resending_mfa_code(request_dict: dict[str, Any], **_: object) -> bool | None:
    """Answer botocore's question whether to retry: False forbids it, and None leaves it open.

    A code works only once. If AWS received the first try, a second is refused as a wrong code.
    """
    return False if request_dict["context"].get(_HAS_MFA_CODE) else None


def _refuse_proxy_login_page(response_dict: dict[str, Any], **_: object) -> None:
    """Report a proxy's request for a password, before botocore's parser fails on its page."""
    if response_dict["status_code"] == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        raise proxy_needs_password()
