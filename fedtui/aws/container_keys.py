"""Getting keys from a container's credentials endpoint, as on ECS and EKS."""

from typing import Any

from botocore.credentials import ContainerProvider
from botocore.exceptions import MetadataRetrievalError
from botocore.httpsession import URLLib3Session
from botocore.utils import ContainerMetadataFetcher

from fedtui.aws import session as limits
from fedtui.aws.session import LimitedSession, SentCall, server_of


def container_provider(session: LimitedSession) -> Any:
    """Return botocore's provider for a container, with our time-outs and retries."""
    return ContainerProvider(fetcher=_Fetcher(session))


class _Fetcher(ContainerMetadataFetcher):  # type: ignore[misc]  # botocore has no annotations.
    """botocore's fetcher, which uses no client, with the limits that our clients have."""

    def __init__(self, session: LimitedSession) -> None:
        super().__init__(session=_RecordingHttp(session))
        self.RETRY_ATTEMPTS = session.max_attempts()

    def retrieve_full_uri(self, full_url: str, headers: dict[str, str] | None = None) -> Any:
        try:
            return super().retrieve_full_uri(full_url, headers)
        except MetadataRetrievalError as failure:
            # The provider would keep only this error's text, and lose the network failure behind it.
            if failure.__context__:
                raise failure.__context__ from None
            raise


class _RecordingHttp:
    """Sends the fetcher's requests, and records each as the session's last call."""

    def __init__(self, session: LimitedSession) -> None:
        self._session = session

    def send(self, request: Any) -> Any:
        action, endpoint = "container:GetCredentials", server_of(request.url)
        self._session.last_call = SentCall(action, endpoint, has_mfa_code=False)
        http = URLLib3Session(timeout=(limits.CONNECT_SECONDS, limits.READ_SECONDS))
        try:
            reply = http.send(request)
        finally:
            http.close()
        self._session.last_call = SentCall(action, endpoint, has_mfa_code=False, status=reply.status_code)
        return reply
