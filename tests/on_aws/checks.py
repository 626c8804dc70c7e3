"""Checks a token's identity and duration, an allowed call, a denied call, and our reading of it.

GetCallerIdentity is the only call that works in every account, and it ignores policies. So the
checks try a few harmless list calls, in the hope that the issuer may make one of them. No resource
policy can allow these calls, so a token can make one only if its session policy allows it.
"""

import time
from dataclasses import dataclass

from fedtui.aws import sts
from fedtui.aws.connection import Connection
from fedtui.broker.core import Broker
from fedtui.broker.explain_denials import explain_denials
from fedtui.errors import FedtuiError
from fedtui.findings import Field
from fedtui.request.fields import Request
from fedtui.session.credentials import Credentials
from tests.on_aws.report import Outcome, Verdict, describe_problem, mask_denial
from tests.on_aws.tokens import NAME, SECONDS, allow, connect_as, policy_of

RETRY_PAUSES = (2, 4, 8, 16, 30)  # In seconds. AWS can take about a minute to accept a new token.
_DURATION_TOLERANCE_SECONDS = 30
_DENIAL_CODES = ("AccessDenied", "AccessDeniedException", "AuthorizationError")
_BAD_REQUEST_CODES = ("MalformedPolicyDocument", "PackedPolicyTooLarge", "ValidationError", "InvalidParameterValue")
_FIELDS_THAT_THE_TEST_SETS = (Field.NAME, Field.DURATION, Field.POLICY, Field.TAGS, Field.MINIMUM_SIZE)


@dataclass(frozen=True)
class Probe:
    """A call that only lists names, and the action that it needs."""

    service: str
    operation: str
    action: str


PROBES = (
    Probe("s3", "ListBuckets", "s3:ListAllMyBuckets"),
    Probe("sns", "ListTopics", "sns:ListTopics"),
    Probe("dynamodb", "ListTables", "dynamodb:ListTables"),
    Probe("logs", "DescribeLogGroups", "logs:DescribeLogGroups"),
)
ALLOWS_PROBES = Request(policy=policy_of(allow(*[probe.action for probe in PROBES])))
ALLOWS_NO_PROBE = Request(policy=policy_of(allow("sts:GetCallerIdentity")))


@dataclass(frozen=True)
class Attempt:
    """What happened when a token made a probe's call."""

    probe: Probe
    problem: FedtuiError | None

    @property
    def worked(self) -> bool:
        return self.problem is None

    @property
    def was_denied(self) -> bool:
        return self.problem is not None and self.problem.aws_code in _DENIAL_CODES

    @property
    def blames_session_policy(self) -> bool:
        """Check AWS's own words, without the code of fedtui's that is being tested."""
        return self.was_denied and "session policy" in self.problem.aws_message.lower()

    @property
    def wording(self) -> str:
        """Return what AWS answered, in a form that is safe to publish."""
        if self.was_denied:
            return f'AWS said "{mask_denial(self.problem.aws_message, self.probe.action)}"'
        return describe_problem(self.problem)


def judge_refusal(problem: FedtuiError) -> Outcome:
    """Judge a token that was not issued. It is a fault if AWS found an error that fedtui missed."""
    if problem.aws_code in _BAD_REQUEST_CODES and problem.field in _FIELDS_THAT_THE_TEST_SETS:
        return Outcome(Verdict.FAIL, f"fedtui sent a request that is not valid. {describe_problem(problem)}")
    return Outcome(Verdict.UNKNOWN, describe_problem(problem))


def check_duration(token: Credentials) -> Outcome:
    """Check that a token lasts as long as fedtui asked, which is less near the end of a session."""
    asked = min(SECONDS, token.request.seconds)
    is_too_long = token.lifetime > asked + _DURATION_TOLERANCE_SECONDS
    is_too_short = token.lifetime < asked - _DURATION_TOLERANCE_SECONDS and bool(token.request.duration)
    if is_too_long or is_too_short:
        return Outcome(Verdict.FAIL, f"The token lasts {token.lifetime:.0f} seconds, not {asked}.")
    return Outcome(Verdict.PASS, f"{token.request.method.operation} gave a token for {token.lifetime:.0f} seconds.")


def check_identity(broker: Broker, token: Credentials) -> Outcome:
    """Check that AWS knows the token by the ARN that fedtui shows and records."""
    try:
        arn = _wait_for_identity(broker, connect_as(broker, token))
    except FedtuiError as problem:
        verdict = Verdict.FAIL if problem.aws_code and not problem.is_transient else Verdict.UNKNOWN
        return Outcome(verdict, f"GetCallerIdentity did not work with the token. {describe_problem(problem)}")
    acts_as_issuer = token.request.method.acts_as_issuer
    is_expected = arn == token.issuer.arn if acts_as_issuer else arn.endswith(f"/{NAME}")
    if arn != token.arn or not is_expected:
        return Outcome(Verdict.FAIL, "AWS knows the token by another identity than fedtui expects.")
    return Outcome(Verdict.PASS, "The token has the identity that fedtui shows.")


def _wait_for_identity(broker: Broker, connection: Connection) -> str:
    """Return the ARN of a new token, once AWS accepts it."""
    pauses = list(RETRY_PAUSES)
    while True:
        try:
            identity, _aws_now = sts.caller_identity(connection, broker.clock)
        except FedtuiError as problem:
            if problem.aws_code != "InvalidClientTokenId" or not pauses:
                raise
            time.sleep(pauses.pop(0))
        else:
            return identity.arn


def try_probes(broker: Broker, token: Credentials, probes: tuple[Probe, ...] = PROBES) -> Attempt:
    """Make calls until one shows what the session policy does. Otherwise return the first denial."""
    connection = connect_as(broker, token)
    attempts = []
    for probe in probes:
        attempt = _attempt(connection, probe)
        if attempt.worked or attempt.blames_session_policy:
            return attempt
        attempts.append(attempt)
    denied = [attempt for attempt in attempts if attempt.was_denied]
    return denied[0] if denied else attempts[0]


def _attempt(connection: Connection, probe: Probe) -> Attempt:
    try:
        connection.call(probe.service, probe.operation)
    except FedtuiError as problem:
        return Attempt(probe, problem)
    return Attempt(probe, None)


def is_limited_by_issuers_session(broker: Broker, token: Credentials, attempt: Attempt) -> bool:
    """Check whether the session policy that AWS blames may be one that the issuer already had.

    A scoped token inherits the session policies of its issuer, and AWS does not say which one denied.
    """
    if not attempt.blames_session_policy or not token.request.method.acts_as_issuer:
        return False
    return not _attempt(broker.connection(), attempt.probe).worked


def check_allowed(attempt: Attempt) -> Outcome:
    """Judge a call that the session policy allows. The issuer's own policies may still deny it."""
    action = attempt.probe.action
    if attempt.worked:
        return Outcome(Verdict.PASS, f"{action} worked with a policy that allows it.")
    if attempt.blames_session_policy:
        return Outcome(Verdict.FAIL, f"The policy allows {action}, but {attempt.wording}")
    return Outcome(Verdict.UNKNOWN, f"None of the {len(PROBES)} list calls worked for this profile. {attempt.wording}")


def check_denied(attempt: Attempt, allowed: Attempt) -> Outcome:
    """Judge a call that the session policy does not allow. `allowed` is the other token's attempt."""
    action = attempt.probe.action
    if attempt.worked:
        return Outcome(Verdict.FAIL, f"{action} worked, although the policy does not allow it.")
    if attempt.blames_session_policy or (attempt.was_denied and allowed.worked):
        return Outcome(Verdict.PASS, f"{action} was denied with a policy that does not allow it.")
    return Outcome(Verdict.UNKNOWN, f"{action} failed, but perhaps for another reason. {attempt.wording}")


def check_reading(broker: Broker, token: Credentials, attempt: Attempt) -> Outcome:
    """Check that `fedtui why` finds the token, the action and the cause in the denial."""
    if not attempt.blames_session_policy:
        return Outcome(Verdict.UNKNOWN, "AWS gave no denial that names the session policy.")
    problem = attempt.problem
    # As boto3 and the AWS CLI print it.
    text = f"An error occurred ({problem.aws_code}) when calling the {attempt.probe.operation} operation: "
    try:
        denial = explain_denials(broker, text + problem.aws_message, token.request)[0].denial
    except FedtuiError:
        return Outcome(Verdict.FAIL, f"fedtui why found no denial. {attempt.wording}")
    is_right = {
        "principal": denial.principal == token.arn,
        "action": (denial.action or "").lower() == attempt.probe.action.lower(),
        "cause": denial.cause == "session" and denial.effect == "implicit",
    }
    misread = [part for part, right in is_right.items() if not right]
    if misread:
        return Outcome(Verdict.FAIL, f"fedtui why did not find the expected {', '.join(misread)}. {attempt.wording}")
    return Outcome(Verdict.PASS, "fedtui why found the token, the action and the session policy.")
