"""The one error type that users see, and the report for a bug."""

import traceback

from fedtui.findings import Field


class FedtuiError(Exception):
    """An error that says what happened and what to do next, with AWS's own words if it gave any."""

    def __init__(
        self,
        what: str,
        next_step: str = "",
        *,
        field: Field | None = None,
        aws_code: str = "",
        aws_message: str = "",
        request_id: str = "",
        is_transient: bool = False,
        status: int = 1,
    ) -> None:
        super().__init__(f"{what} {next_step}".strip())
        self.what = what
        self.next_step = next_step
        self.field = field  # The part of the request that is at fault.
        self.aws_code = aws_code
        self.aws_message = aws_message
        self.request_id = request_id
        self.is_transient = is_transient  # The network or the server failed, so a new try may work.
        self.status = status  # The exit status of a command.

    def reworded(self, what: str, next_step: str | None = None) -> "FedtuiError":
        """Return a copy with other words of ours. AWS's own words are kept."""
        return FedtuiError(
            what,
            self.next_step if next_step is None else next_step,
            field=self.field,
            aws_code=self.aws_code,
            aws_message=self.aws_message,
            request_id=self.request_id,
            is_transient=self.is_transient,
        )

    @property
    def is_about_bad_keys(self) -> bool:
        """Whether AWS refused the call's keys as expired or unknown, so that newer ones may work."""
        return self.aws_code in ("ExpiredToken", "InvalidClientTokenId")

    @property
    def evidence(self) -> list[str]:
        """The lines that give AWS's error code, message and request id."""
        lines = []
        if self.aws_code:
            lines.append(f"AWS said: {self.aws_code}: {self.aws_message}".removesuffix(": "))
        if self.request_id:
            lines.append(f"Request id: {self.request_id}")
        return lines

    @property
    def in_full(self) -> str:
        """Our message, followed by AWS's own words."""
        return "\n".join([str(self), *self.evidence])


def crash_report(crash: BaseException) -> str:
    """Return a traceback without local variables or the exception's message, which can contain a secret."""
    frames = "".join(traceback.format_tb(crash.__traceback__))
    return (
        "Traceback (most recent call last):\n"
        f"{frames}{type(crash).__name__}\n"
        "fedtui stopped because of a bug. Please report the lines above: they contain no values, "
        "so they contain no secrets."
    )
