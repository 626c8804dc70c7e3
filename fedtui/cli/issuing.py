"""Issues a token for a command, and writes findings and warnings to standard error."""

from collections.abc import Iterator
from contextlib import contextmanager

from fedtui.broker import issuing
from fedtui.broker.core import Broker
from fedtui.broker.issuing import PreparedRequest
from fedtui.cli.streams import write_findings, write_stderr
from fedtui.session.credentials import Credentials
from fedtui.store.draft import Draft


def issue(broker: Broker, draft: Draft) -> Credentials:
    """Check a draft, and issue its token."""
    return send(prepare(broker, draft))


def prepare(broker: Broker, draft: Draft, *, force: bool = False, strict: bool = False) -> PreparedRequest:
    """Write any note about the choice of issuer, then check the draft and write its findings."""
    write_source_notice(broker)
    return prepare_and_report(broker, draft, force=force, strict=strict)


def write_source_notice(broker: Broker) -> None:
    """Tell the user if a profile is used instead of the keys in the environment."""
    if broker.source.notice:
        write_stderr(f"note: {broker.source.notice}")


def prepare_and_report(broker: Broker, draft: Draft, *, force: bool = False, strict: bool = False) -> PreparedRequest:
    """Check a draft and write its findings. Raise UnsendableError if it cannot be sent."""
    with reporting_findings():
        prepared = issuing.prepare(broker, draft, force=force, strict=strict)
    write_findings(prepared.review.findings)
    return prepared


def send(prepared: PreparedRequest) -> Credentials:
    """Send a request to AWS, and write any notes about the token that it returns."""
    issued = issuing.send(prepared)
    if issued.shortened:
        write_stderr(f"info: {issued.shortened} [duration-shortened]")
    if prepared.broker.prompts.has_unused_code():
        write_stderr(
            "warning: --token-code was not used, because no MFA device is named. For a role, add --serial-number."
        )
    if issued.unrecorded:
        write_stderr(f"warning: {issued.unrecorded}")
    return issued.credentials


@contextmanager
def reporting_findings() -> Iterator[None]:
    """Write the findings of any UnsendableError that is raised inside, and raise it again."""
    try:
        yield
    except issuing.UnsendableError as problem:
        write_findings(problem.review.findings)
        raise
