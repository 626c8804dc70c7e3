"""The answers about policies that need AWS: managed policies, and the issuer's half of "Can it?"."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fedtui.aws import iam
from fedtui.broker.core import Broker
from fedtui.broker.iam_accounts import OtherAccountError, connection_for_reading, token_account
from fedtui.errors import FedtuiError
from fedtui.policy.evaluate import Decision
from fedtui.policy.s3 import asked_resource
from fedtui.request import access
from fedtui.request.access import Answer, Context
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies, has_missing_policy, is_bare_name, resolve_policy_names
from fedtui.request.route import with_method_and_role
from fedtui.session.identities import account_in, name_in, role_session_target
from fedtui.store.cache import Cache

_LIST_CACHE_SECONDS = 3_600
_AWS_POLICY_CACHE_SECONDS = 86_400
_AWS_ACCOUNT = "aws"  # In the ARN of a policy that AWS manages. Every account can read those.
_PRINCIPAL_KEYS = (
    "aws:principalarn",
    "aws:principalaccount",
    "aws:principaltype",
    "aws:userid",
    "aws:username",
)
_S3_ARN_PARTITION = re.compile(r'"arn:(aws[a-z-]*):s3:')  # Finds aws-cn in "arn:aws-cn:s3:::b".


def managed_policy_arns(broker: Broker, role: str = "") -> list[str]:
    """Return the managed policies that a request can use. `role` is the request's role, or "".

    They are those of the token's account. If that account cannot be read, the list has only
    AWS's own policies.
    """
    account, issuer_account = token_account(broker, role), broker.issuer().account
    if account == issuer_account:
        return _list_policies(broker, account)
    with suppress(FedtuiError):
        return _list_policies(broker, account)
    return [arn for arn in _list_policies(broker, issuer_account) if account_in(arn) == _AWS_ACCOUNT]


def _list_policies(broker: Broker, account: str) -> list[str]:
    def fetch() -> list[str]:
        return iam.managed_policy_arns(connection_for_reading(broker, account))

    return list(_cached(broker, f"list of {account}", _LIST_CACHE_SECONDS, fetch))


def read_managed(broker: Broker, arns: tuple[str, ...]) -> ManagedPolicies:
    """Return the text of each managed policy, or the reason why it could not be read."""
    if not arns:
        return {}
    try:
        broker.issuer()
    except FedtuiError as problem:
        return dict.fromkeys(arns, problem)
    found: dict[str, str | FedtuiError] = {}
    for arn in arns:
        try:
            found[arn] = _read_policy(broker, arn)
        except FedtuiError as problem:
            found[arn] = problem
            if not problem.aws_code and not isinstance(problem, OtherAccountError):
                # IAM did not answer. Do not wait for it again for each of the others.
                return dict.fromkeys(arns, problem) | found
    return found


def _read_policy(broker: Broker, arn: str) -> str:
    """Return a managed policy's text. An account's own can change at any time, so it is not cached."""
    account = account_in(arn) or broker.issuer().account
    if account != _AWS_ACCOUNT:
        return iam.managed_policy(connection_for_reading(broker, account), arn)

    def fetch() -> str:
        return iam.managed_policy(broker.connection(), arn)

    return str(_cached(broker, arn, _AWS_POLICY_CACHE_SECONDS, fetch))


def look_up(broker: Broker, given: tuple[str, ...], role: str = "") -> tuple[ManagedPolicies, list[str]]:
    """Return the texts of a request's managed policies, and the account's list if it is needed.

    The list is needed to find a policy that was given by name, and to suggest a correction for
    one that does not exist. `role` is the request's role, or "".
    """
    listed = _list_if_permitted(broker, role) if any(map(is_bare_name, given)) else []
    arns = tuple(arn for arn in resolve_policy_names(given, listed) if arn.startswith("arn:"))
    managed = read_managed(broker, arns)
    if not listed and has_missing_policy(managed):
        listed = _list_if_permitted(broker, role)
    return managed, listed


def _list_if_permitted(broker: Broker, role: str) -> list[str]:
    try:
        return managed_policy_arns(broker, role)
    except FedtuiError:
        return []


def with_managed(broker: Broker, request: Request) -> tuple[Request, ManagedPolicies]:
    """Return the request with each policy name replaced by its ARN, and those policies' texts."""
    managed, listed = look_up(broker, request.policy_arns, request.role)
    return replace(request, policy_arns=resolve_policy_names(request.policy_arns, listed)), managed


def _cached(broker: Broker, key: str, seconds: int, fetch: Callable[[], Any]) -> Any:
    """Return this issuer's cached value if it is younger than `seconds`, or else fetch it."""
    cache = Cache(broker.folders.cache / "policies")
    path = cache.path(broker.issuer().arn, broker.connection().endpoint("sts"), key)
    now = broker.clock().timestamp()
    entry = cache.read(path)
    if entry and 0 <= now - entry["at"] < seconds:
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
    """Return whether the request's token could do an action on a resource.

    `with_issuer` also asks IAM about the issuer's or role's own policies. Without it, AWS is
    asked who the issuer is only if a condition depends on that.
    """
    arn, implied = asked_resource(action, resource, _partition_of_buckets(request))
    given = {**implied, **given}
    context = access.session_context(request, None, broker.clock(), given)
    answer = access.can(request, managed, action, arn, context)
    issuer = _issuer_if_known(broker) if with_issuer or _depends_on_principal(answer) else None
    if issuer:
        request = with_method_and_role(request, issuer)
        context = access.session_context(request, issuer, broker.clock(), given)
        answer = access.can(request, managed, action, arn, context)
    if arn != resource:
        answer = replace(answer, notes=(f"Asked about {arn}", *answer.notes))
    if with_issuer:
        issuer_answer = _ask_simulator(broker, request, action, arn, context)
        answer = access.intersect(answer, issuer_answer, request.method)
    return access.with_exceptions(answer, action, request.method)


def _partition_of_buckets(request: Request) -> str:
    """Return the partition that the policy's S3 ARNs use, for turning s3://… into an ARN."""
    match = _S3_ARN_PARTITION.search(request.policy)
    return match[1] if match else "aws"


def _depends_on_principal(answer: Answer) -> bool:
    return any(key.lower() in _PRINCIPAL_KEYS for key in answer.missing_context)


def _issuer_if_known(broker: Broker) -> Issuer | None:
    try:
        return broker.issuer()
    except FedtuiError:
        return None  # The answer then names the context keys that had no value.


def _ask_simulator(broker: Broker, request: Request, action: str, resource: str, context: Context) -> Answer:
    """Return what the policies of the token's user or role allow, or why that is unknown."""
    try:
        issuer = broker.issuer()
        role = request.role or (issuer.role.arn if issuer.role else "")
        if not role and issuer.is_root:
            return Answer(Decision.ALLOW)
        connection = connection_for_reading(broker, token_account(broker, role))
        session = role_session_target(issuer.arn)
        if not role and session:  # The simulator needs the role's path, which only IAM knows.
            role, _ = iam.role(connection, name_in(session.policy_owner))
        return iam.simulate(connection, role or issuer.arn, action, resource, context)
    except FedtuiError as problem:
        return Answer(Decision.UNKNOWN, notes=(str(problem),))
