"""The answers about policies that need AWS: managed policies, and the issuer's half of "Can it?"."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fedtui.aws import iam
from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.policy.evaluate import Decision
from fedtui.request import access
from fedtui.request.access import Answer, Context, Managed
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.store.cache import Cache

_LIST_SECONDS = 3_600
_AWS_POLICY_SECONDS = 86_400
_ABOUT_THE_PRINCIPAL = ("aws:principalarn", "aws:principalaccount", "aws:userid")


def managed_policy_arns(broker: Broker) -> list[str]:
    return list(_cached(broker, "list", _LIST_SECONDS, lambda: iam.managed_policy_arns(broker.connection())))


def read_managed(broker: Broker, arns: tuple[str, ...]) -> Managed:
    """AWS's own policies are cached. An account's own can be edited at any time, so they are read afresh."""
    if not arns:
        return {}
    try:
        broker.issuer()
    except FedtuiError as problem:
        return dict.fromkeys(arns, problem)
    return {arn: _read(broker, arn) for arn in arns}


def _read(broker: Broker, arn: str) -> str | FedtuiError:
    try:
        if ":iam::aws:policy/" in arn:
            return str(_cached(broker, arn, _AWS_POLICY_SECONDS, lambda: iam.managed_policy(broker.connection(), arn)))
        return iam.managed_policy(broker.connection(), arn)
    except FedtuiError as problem:
        return problem


def _cached(broker: Broker, what: str, seconds: int, fetch: Callable[[], Any]) -> Any:
    cache, now = Cache(broker.places.cache / "policies"), broker.clock().timestamp()
    path = cache.path(broker.issuer().arn, broker.connection().endpoint("sts"), what)
    if (entry := cache.read(path)) and 0 <= now - entry["at"] < seconds:
        return entry["value"]
    value = fetch()
    cache.write(path, {"at": now, "value": value})
    return value


def can(
    broker: Broker, request: Request, managed: Managed, action: str, resource: str, given: Context, *, with_issuer: bool
) -> Answer:
    """AWS is asked who the issuer is only if the answer turns on it."""

    def ask(issuer: Issuer | None) -> tuple[Answer, Context]:
        context = access.session_context(request, issuer, broker.clock(), given)
        return access.can(request, managed, action, resource, context), context

    answer, context = ask(None)
    if with_issuer or any(key.lower() in _ABOUT_THE_PRINCIPAL for key in answer.missing_context):
        with suppress(FedtuiError):  # The answer names the keys that had no value.
            answer, context = ask(broker.issuer())
    if with_issuer:
        answer = access.intersect(answer, _issuer_half(broker, action, resource, context))
    return access.with_exceptions(answer, action)


def _issuer_half(broker: Broker, action: str, resource: str, context: Context) -> Answer:
    try:
        issuer = broker.issuer()
        if issuer.is_root:
            return Answer(Decision.ALLOW)
        return iam.simulate(broker.connection(), issuer.arn, action, resource, context)
    except FedtuiError as problem:
        return Answer(Decision.UNKNOWN, notes=(str(problem),))
