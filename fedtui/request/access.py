"""What a request's credentials could do: IAM's evaluation, plus what is special about each method.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from fedtui.errors import FedtuiError
from fedtui.policy import catalogue
from fedtui.policy.api_names import hint_for_api_name
from fedtui.policy.document import Policy, Statement
from fedtui.policy.evaluate import Decision, evaluate, question_notes
from fedtui.policy.grammar import read_policy
from fedtui.policy.lint import INLINE, marked_grants
from fedtui.policy.principal import ALWAYS_ALLOWED, BlockedApi, why_blocked
from fedtui.policy.summary import Grant
from fedtui.policy.tasks.summary import SummaryRow, with_tasks
from fedtui.policy.wildcard import has_wildcard
from fedtui.request.duration import iso_time
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies, texts_of
from fedtui.request.method import Method
from fedtui.request.method_rules import account_of
from fedtui.text import quoted

_VERDICTS = {
    Decision.ALLOW: "Allow",
    Decision.EXPLICIT_DENY: "Explicit deny",
    Decision.IMPLICIT_DENY: "Implicit deny",
    Decision.UNKNOWN: "Unknown",
}
_STRICTEST_FIRST = (Decision.EXPLICIT_DENY, Decision.IMPLICIT_DENY, Decision.UNKNOWN, Decision.ALLOW)

Context = Mapping[str, list[str]]  # The values of each condition key.


@dataclass(frozen=True)
class Section:
    """What one of a request's policies grants."""

    title: str
    grants: tuple[SummaryRow, ...] = ()
    warning: str = ""  # Why the list of grants may be incomplete.

    @property
    def is_inline(self) -> bool:
        return self.title == INLINE


@dataclass(frozen=True)
class DecidingStatement:
    """A statement that allowed or denied the action. `fedtui can --json` prints these fields."""

    policy: str
    statement: int  # Its number, from 1.
    sid: str
    effect: str

    def __str__(self) -> str:
        sid = f" ({self.sid})" if self.sid else ""
        return f"{self.effect} in statement {self.statement}{sid} of {self.policy}"


@dataclass(frozen=True)
class Answer:
    """Whether the credentials could do one action, and why. `fedtui can --json` prints these fields."""

    decision: Decision
    statements: tuple[DecidingStatement, ...] = ()
    missing_context: tuple[str, ...] = ()  # The condition keys that had no value.
    notes: tuple[str, ...] = ()
    in_web_console: Decision | None = None  # Set only if it differs from the decision for the API.
    issuer_decision: Decision | None = None  # Set only if the issuer's own policies were checked.

    @property
    def verdict(self) -> str:
        """Return the decision in words."""
        if self.in_web_console is Decision.ALLOW:
            return "Refused by the API, but allowed in the web console"
        return _VERDICTS[self.decision]

    @property
    def reasons(self) -> list[str]:
        """Return the sentences that explain the decision."""
        reasons = [f"{statement}." for statement in self.statements]
        if self.missing_context:
            reasons.append(f"No value was given for these condition keys: {', '.join(self.missing_context)}.")
        reasons += self.notes
        return reasons


def grants(request: Request, managed: ManagedPolicies) -> list[Section]:
    """Return what each of the request's policies grants, with the inline policy first."""
    managed_texts = texts_of(request.policy_arns, managed)
    grants_by_policy = marked_grants(request.policy, managed_texts, request.method.principal)
    sections = []
    if request.policy.strip():
        sections.append(_section(INLINE, request.policy, grants_by_policy[INLINE]))
    for arn in managed_texts:
        title = arn.rpartition("/")[2]
        result = managed.get(arn)
        if isinstance(result, str):
            sections.append(_section(title, result, grants_by_policy[arn]))
        elif result is None:
            sections.append(Section(title, warning="fedtui has not read this policy yet."))
        else:
            warning = "fedtui could not read this policy, so the credentials may allow more than is shown."
            sections.append(Section(title, warning=f"{warning} {result.what}"))
    return sections


def _section(title: str, policy_text: str, policy_grants: tuple[Grant, ...]) -> Section:
    warning = "Statements with errors are not shown." if read_policy(policy_text).errors else ""
    return Section(title, with_tasks(policy_text, policy_grants), warning)


def parse_context(pairs: Iterable[str]) -> Context:
    """Read condition keys from KEY=VALUE pairs. A key that is repeated has several values."""
    context: dict[str, list[str]] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not key or not equals:
            raise FedtuiError(
                f"The context {quoted(pair)} is not KEY=VALUE.",
                "For example, write aws:SourceIp=203.0.113.9.",
            )
        context.setdefault(key, []).append(value)
    return context


def session_context(request: Request, issuer: Issuer | None, now: datetime, given: Context) -> Context:
    """Return the condition keys that AWS would set for this request's token. The `given` keys override them."""
    known = {
        "aws:CurrentTime": iso_time(now),
        "aws:EpochTime": str(int(now.timestamp())),
        "aws:PrincipalIsAWSService": "false",
    }
    for tag in request.tags:
        known[f"aws:PrincipalTag/{tag.key}"] = tag.value
    for key, value in _principal_keys(request, issuer, now).items():
        if value:
            known[key] = value

    overridden = {key.lower() for key in given}
    context = {key: [value] for key, value in known.items() if key.lower() not in overridden}
    return {**context, **given}


def _principal_keys(request: Request, issuer: Issuer | None, now: datetime) -> dict[str, str]:
    """Return the condition keys that say who is calling. An empty value means that it is unknown."""
    keys = {"aws:PrincipalAccount": account_of(request, issuer)}
    if request.method.acts_as_issuer:
        return keys | _issuer_keys(issuer)
    keys["aws:TokenIssueTime"] = iso_time(now)
    if request.method.assumes_role:
        return keys | _role_session_keys(request)
    return keys | _federated_user_keys(request.name, issuer)


def _issuer_keys(issuer: Issuer | None) -> dict[str, str]:
    # With a profile that names a role, the caller is a session of that role, which does not exist yet.
    if issuer is None or issuer.role:
        return {}
    keys = {
        "aws:PrincipalType": "AssumedRole" if issuer.is_role_session else "User",
        "aws:userid": issuer.user_id,
    }
    if issuer.principal.startswith("user/"):
        keys["aws:PrincipalArn"] = issuer.arn
        keys["aws:username"] = issuer.user_name
    return keys


def _role_session_keys(request: Request) -> dict[str, str]:
    # aws:userid is left out, because it contains the role's id, which only AWS knows.
    keys = {
        "aws:PrincipalType": "AssumedRole",
        "aws:PrincipalArn": request.role,
        "aws:RoleSessionName": request.name,
        "aws:SourceIdentity": request.source_identity,
    }
    if request.serial_number:
        keys["aws:MultiFactorAuthPresent"] = "true"
    return keys


def _federated_user_keys(name: str, issuer: Issuer | None) -> dict[str, str]:
    keys = {"aws:PrincipalType": "FederatedUser", "aws:MultiFactorAuthPresent": "false"}
    if issuer and name:
        keys["aws:PrincipalArn"] = issuer.federated_arn(name)
        keys["aws:userid"] = f"{issuer.account}:{name}"
    return keys


def can(request: Request, managed: ManagedPolicies, action: str, resource: str, context: Context) -> Answer:
    """Decide whether the request's session policies allow an action on a resource.

    `intersect` adds the issuer's own policies to the answer, and `with_exceptions` the rules for IAM and STS.
    """
    _require_one_action(action)
    _require_arn(resource)
    policies = {INLINE: _valid_inline_policy(request)}
    unreadable_notes = []
    for arn in request.policy_arns:
        result = managed.get(arn, FedtuiError("The value is neither an ARN nor the name of exactly one policy."))
        if isinstance(result, FedtuiError):
            unreadable_notes.append(f"{arn} could not be read. {result.what}")
        elif read_policy(result).errors:
            unreadable_notes.append(f"{arn} could not be read, because fedtui finds errors in that policy's document.")
        else:
            policies[arn] = read_policy(result)

    evaluation = evaluate(policies, action, resource, context)
    decision = evaluation.decision
    if unreadable_notes and decision is not Decision.EXPLICIT_DENY:
        decision = Decision.UNKNOWN  # A policy that was not read could allow it, or deny it.

    notes = []
    if not catalogue.expand(action):
        hint = hint_for_api_name(action)
        notes.append(hint.message if hint else f"{action} is not a known action. Check its spelling.")
    notes += question_notes(action, resource)
    notes += unreadable_notes
    if decision is Decision.IMPLICIT_DENY:
        notes += (
            evaluation.nearest.reasons if evaluation.nearest else ["No statement allows the action on this resource."]
        )
    statements = tuple(_deciding_statement(name, statement) for name, statement in evaluation.statements)
    return Answer(decision, statements, evaluation.missing, tuple(notes))


def _require_one_action(action: str) -> None:
    service, _, name = action.partition(":")
    if not service or not name or ":" in name or has_wildcard(action):
        raise FedtuiError(f"{quoted(action)} is not one action.", "Write SERVICE:ACTION, such as s3:GetObject.")


def _require_arn(resource: str) -> None:
    if resource != "*" and not resource.startswith("arn:"):
        raise FedtuiError(
            f"{quoted(resource)} is not an ARN.",
            "Write an ARN such as arn:aws:s3:::bucket/key, an s3:// address, or *.",
        )


def _valid_inline_policy(request: Request) -> Policy:
    """Return the inline policy, or raise its first error."""
    policy = request.parsed_policy
    if policy.errors:
        first = policy.errors[0].located(request.policy)
        raise FedtuiError(f"The policy has an error at {first.line}:{first.column}.", first.message)
    return policy


def _deciding_statement(policy_name: str, statement: Statement) -> DecidingStatement:
    effect = "Allow" if statement.allows else "Deny"
    return DecidingStatement(policy_name, statement.number, statement.sid, effect)


def intersect(session: Answer, issuer: Answer, method: Method) -> Answer:
    """Combine the answers of the session policies and of the issuer's own policies. The stricter one wins."""
    missing_context = dict.fromkeys(session.missing_context + issuer.missing_context)
    issuer_note = f"The {method.limited_by}'s own policies: {_VERDICTS[issuer.decision].lower()}."
    return replace(
        session,
        decision=min(session.decision, issuer.decision, key=_STRICTEST_FIRST.index),
        missing_context=tuple(missing_context),
        notes=(*session.notes, issuer_note, *issuer.notes),
        issuer_decision=issuer.decision,
    )


def with_exceptions(answer: Answer, action: str, method: Method) -> Answer:
    """Apply what AWS always allows or always refuses to this kind of token, whatever its policies say."""
    if action.lower() == ALWAYS_ALLOWED:
        note = "Anyone may call sts:GetCallerIdentity, whatever the policies say."
        return Answer(Decision.ALLOW, notes=(note,))
    blocked = why_blocked(action, method.principal)
    if blocked and answer.decision in (Decision.ALLOW, Decision.UNKNOWN):
        return replace(
            answer,
            decision=Decision.IMPLICIT_DENY,
            in_web_console=answer.decision if blocked is BlockedApi.IAM else None,
            notes=(*answer.notes, blocked.value),
        )
    if answer.decision is Decision.ALLOW and answer.issuer_decision is None:
        reminder = f"The {method.limited_by}'s own policies must allow the action too."
        return replace(answer, notes=(*answer.notes, reminder))
    return answer
