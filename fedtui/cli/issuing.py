"""Issuing, with the findings on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager

from fedtui.broker import issuing
from fedtui.broker.core import Broker
from fedtui.broker.issuing import Prepared
from fedtui.cli.streams import report, say
from fedtui.session.credentials import Credentials
from fedtui.store.draft import Draft


def issue(broker: Broker, draft: Draft) -> Credentials:
    return send(prepare(broker, draft))


def prepare(broker: Broker, draft: Draft, *, force: bool = False, strict: bool = False) -> Prepared:
    if broker.source.notice:
        say(f"note: {broker.source.notice}")
    with reporting():
        prepared = issuing.prepare(broker, draft, force=force, strict=strict)
    report(prepared.review.findings)
    return prepared


def send(prepared: Prepared) -> Credentials:
    issued = issuing.send(prepared)
    if issued.shortened:
        say(f"info: {issued.shortened} [duration-shortened]")
    if prepared.broker.prompts.has_spare_code():
        say("warning: --token-code was not used, since no MFA device is named. For a role, give --serial-number.")
    if issued.unrecorded:
        say(f"warning: {issued.unrecorded}")
    return issued.credentials


@contextmanager
def reporting() -> Iterator[None]:
    """Say why a request cannot be sent."""
    try:
        yield
    except issuing.UnsendableError as problem:
        report(problem.review.findings)
        raise
