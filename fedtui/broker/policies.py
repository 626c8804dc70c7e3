"""The answers about policies that need AWS: managed policies, and the issuer's half of "Can it?"."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fedtui.aws import iam
from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.policy.evaluate import Decision
from fedtui.policy.s3 import asked_resource
from fedtui.request import access
from fedtui.request.access import Answer, Context
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies, is_bare_name, lacks_one, with_arns
from fedtui.request.route import with_method_and_role
from fedtui.store.cache import Cache

_LIST_SECONDS = 3_600
_AWS_POLICY_SECONDS = 86_400
_ABOUT_THE_PRINCIPAL = ("aws:principalarn", "aws:principalaccount", "aws:principaltype", "aws:userid", "aws:username")


def managed_policy_arns(broker: Broker) -> list[str]:
    return list(_cached(broker, "list", _LIST_SECONDS, lambda: iam.managed_policy_arns(broker.connection())))


def read_managed(broker: Broker, arns: tuple[str, ...]) -> ManagedPolicies:
    """AWS's own policies are cached. An account's own can be edited at any time, so they are read afresh."""
    if not arns:
        return {}
    try:
        broker.issuer()
    except FedtuiError as problem:
        return dict.fromkeys(arns, problem)
    found: dict[str, str | FedtuiError] = {}
    for arn in arns:
        unreachable = next(
            (each for each in found.values() if isinstance(each, FedtuiError) and not each.aws_code), None
        )
        found[arn] = unreachable or _read(broker, arn)
    return found


def look_up(broker: Broker, given: tuple[str, ...]) -> tuple[ManagedPolicies, list[str]]:
    """The texts of these managed policies, and the account's list where a name or a missing policy calls for it."""

    def listing() -> list[str]:
        with suppress(FedtuiError):
            return managed_policy_arns(broker)
        return []

    listed = listing() if any(map(is_bare_name, given)) else []
    managed = read_managed(broker, tuple(arn for arn in with_arns(given, listed) if arn.startswith("arn:")))
    return managed, listed or (listing() if lacks_one(managed) else [])


def with_managed(broker: Broker, request: Request) -> tuple[Request, ManagedPolicies]:
    """The request with an ARN for each policy's bare name, and those policies' texts."""
    managed, listed = look_up(broker, request.policy_arns)
    return replace(request, policy_arns=with_arns(request.policy_arns, listed)), managed


def _read(broker: Broker, arn: str) -> str | FedtuiError:
    try:
        if ":iam::aws:policy/" in arn:
            return str(_cached(broker, arn, _AWS_POLICY_SECONDS, lambda: iam.managed_policy(broker.connection(), arn)))
        return iam.managed_policy(broker.connection(), arn)
    except FedtuiError as problem:
        return problem


def _cached(broker: Broker, what: str, seconds: int, fetch: Callable[[], Any]) -> Any:
    cache, now = Cache(broker.folders.cache / "policies"), broker.clock().timestamp()
    path = cache.path(broker.issuer().arn, broker.connection().endpoint("sts"), what)
    if (entry := cache.read(path)) and 0 <= now - entry["at"] < seconds:
        return entry["value"]
    value = fetch()
    cache.write(path, {"at": now, "value": value})
    return value


def can(
    broker: Broker,
    request: Request,
    managed: ManagedPolicies,
    action: str,
    resource: str,
    given: Context,
    *,
    with_issuer: bool,
) -> Answer:
    """AWS is asked who the issuer is only if the answer turns on it."""

    def ask(issuer: Issuer | None) -> tuple[Request, Answer, Context]:
        asked = with_method_and_role(request, issuer)
        context = access.session_context(asked, issuer, broker.clock(), given)
        answer = access.can(asked, managed, action, resource, context)
        notes = (*[f"Asked about {resource}"] * (resource != typed), *answer.notes)
        return asked, replace(answer, notes=notes), context

    typed, partition = resource, re.search(r'"arn:(aws[a-z-]*):s3:', request.policy)
    resource, implied = asked_resource(action, typed, partition[1] if partition else "aws")
    given = {**implied, **given}
    asked, answer, context = ask(None)
    if with_issuer or any(key.lower() in _ABOUT_THE_PRINCIPAL for key in answer.missing_context):
        with suppress(FedtuiError):  # The answer names the keys that had no value.
            asked, answer, context = ask(broker.issuer())
    if with_issuer:
        answer = access.intersect(answer, _issuer_half(broker, asked, action, resource, context), asked.method)
    return access.with_exceptions(answer, action, asked.method)


def _issuer_half(broker: Broker, request: Request, action: str, resource: str, context: Context) -> Answer:
    try:
        issuer, connection = broker.issuer(), broker.connection()
        principal = request.role or (issuer.role.arn if issuer.role else issuer.arn)
        if principal == issuer.arn and issuer.is_root:
            return Answer(Decision.ALLOW)
        if principal == issuer.arn and issuer.is_role_session:
            principal, _ = iam.role(connection, issuer.principal.split("/")[1])
        return iam.simulate(connection, principal, action, resource, context)
    except FedtuiError as problem:
        return Answer(Decision.UNKNOWN, notes=(str(problem),))
