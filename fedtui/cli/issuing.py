"""Issuing, with the findings on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager

from fedtui.broker import issuing
from fedtui.broker.core import Broker
from fedtui.broker.issuing import PreparedRequest
from fedtui.cli.streams import write_findings, write_stderr
from fedtui.session.credentials import Credentials
from fedtui.store.draft import Draft


def issue(broker: Broker, draft: Draft) -> Credentials:
    return send(prepare(broker, draft))


def prepare(broker: Broker, draft: Draft, *, force: bool = False, strict: bool = False) -> PreparedRequest:
    if broker.source.notice:
        write_stderr(f"note: {broker.source.notice}")
    with reporting():
        prepared = issuing.prepare(broker, draft, force=force, strict=strict)
    write_findings(prepared.review.findings)
    return prepared


def send(prepared: PreparedRequest) -> Credentials:
    issued = issuing.send(prepared)
    if issued.shortened:
        write_stderr(f"info: {issued.shortened} [duration-shortened]")
    if prepared.broker.prompts.has_spare_code():
        write_stderr(
            "warning: --token-code was not used, since no MFA device is named. For a role, give --serial-number."
        )
    if issued.unrecorded:
        write_stderr(f"warning: {issued.unrecorded}")
    return issued.credentials


@contextmanager
def reporting() -> Iterator[None]:
    """Say why a request cannot be sent."""
    try:
        yield
    except issuing.UnsendableError as problem:
        write_findings(problem.review.findings)
        raise
