"""Issuing, with the findings on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fedtui.broker import issuing
from fedtui.broker.core import Broker
from fedtui.cli.streams import report, say
from fedtui.request.review import Review
from fedtui.session.credentials import Credentials
from fedtui.store.draft import Draft


def issue(
    broker: Broker,
    draft: Draft,
    *,
    force: bool = False,
    strict: bool = False,
    approve: Callable[[Review], None] | None = None,
) -> Credentials:
    if broker.source.notice:
        say(f"note: {broker.source.notice}")
    with reporting():
        prepared = issuing.prepare(broker, draft, force=force, strict=strict)
    report(prepared.review.findings)
    if approve:
        approve(prepared.review)
    issued = issuing.send(prepared)
    if issued.shortened:
        say(f"info: {issued.shortened} [duration-shortened]")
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
