"""The one error type for people."""

import traceback

from fedtui.findings import Field


class FedtuiError(Exception):
    """What happened and what to do next, with AWS's own words where it gave any."""

    def __init__(
        self,
        what: str,
        next_step: str = "",
        *,
        field: Field | None = None,
        aws_code: str = "",
        aws_message: str = "",
        request_id: str = "",
        status: int = 1,
    ) -> None:
        super().__init__(f"{what} {next_step}".strip())
        self.what = what
        self.next_step = next_step
        self.field = field
        self.aws_code = aws_code
        self.aws_message = aws_message
        self.request_id = request_id
        self.status = status  # What a command exits with.

    def reworded(self, what: str, next_step: str | None = None) -> "FedtuiError":
        """With AWS's own words kept."""
        return FedtuiError(
            what,
            self.next_step if next_step is None else next_step,
            field=self.field,
            aws_code=self.aws_code,
            aws_message=self.aws_message,
            request_id=self.request_id,
        )

    @property
    def evidence(self) -> list[str]:
        lines = []
        if self.aws_code:
            lines.append(f"AWS said: {self.aws_code}: {self.aws_message}".removesuffix(": "))
        if self.request_id:
            lines.append(f"Request id: {self.request_id}")
        return lines

    @property
    def in_full(self) -> str:
        return "\n".join([str(self), *self.evidence])


def crash_report(crash: BaseException) -> str:
    """Where a bug struck. Local variables and the exception's message can hold a secret, so both are left out."""
    frames = "".join(traceback.format_tb(crash.__traceback__))
    return (
        f"Traceback (most recent call last):\n{frames}{type(crash).__name__}\n"
        "fedtui hit a bug. Please report the lines above: they hold no values, so no secrets."
    )
