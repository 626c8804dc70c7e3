"""What a request's credentials could do: the plain evaluator, plus what is special about each method."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from fedtui.errors import FedtuiError
from fedtui.policy import catalogue
from fedtui.policy.document import Statement
from fedtui.policy.evaluate import Decision, evaluate, question_notes
from fedtui.policy.grammar import read_policy
from fedtui.policy.lint import INLINE, marked_grants
from fedtui.policy.principal import ALWAYS_ALLOWED, BlockedApi, why_blocked
from fedtui.policy.summary import Grant
from fedtui.policy.wildcard import has_wildcard
from fedtui.request.duration import iso_time
from fedtui.request.fields import Request
from fedtui.request.issuer import Issuer
from fedtui.request.managed import ManagedPolicies, texts_of
from fedtui.request.method import Method
from fedtui.request.method_rules import account_of
from fedtui.text import quoted

VERDICTS = {
    Decision.ALLOW: "Allow",
    Decision.EXPLICIT_DENY: "Explicit deny",
    Decision.IMPLICIT_DENY: "Implicit deny",
    Decision.UNKNOWN: "Unknown",
}

Context = Mapping[str, list[str]]


@dataclass(frozen=True)
class Section:
    """What one of a request's policies grants, and what that list cannot be trusted for."""

    title: str
    grants: tuple[Grant, ...] = ()
    doubt: str = ""

    @property
    def is_inline(self) -> bool:
        return self.title == INLINE


@dataclass(frozen=True)
class Deciding:
    policy: str
    statement: int
    sid: str
    effect: str

    def __str__(self) -> str:
        return f"{self.effect} in statement {self.statement}{f' ({self.sid})' if self.sid else ''} of {self.policy}"


@dataclass(frozen=True)
class Answer:
    decision: Decision
    statements: tuple[Deciding, ...] = ()
    missing_context: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    in_web_console: Decision | None = None  # Where it differs from the API.
    issuer_decision: Decision | None = None

    @property
    def verdict(self) -> str:
        if self.in_web_console is Decision.ALLOW:
            return "Refused by the API, but allowed in the web console"
        return VERDICTS[self.decision]

    @property
    def reasons(self) -> list[str]:
        missing = [f"No value for: {', '.join(self.missing_context)}."] if self.missing_context else []
        return [*(f"{each}." for each in self.statements), *missing, *self.notes]


def grants(request: Request, managed: ManagedPolicies) -> list[Section]:
    sections, marked = (
        [],
        marked_grants(request.policy, texts_of(request.policy_arns, managed), request.method.principal),
    )
    texts = {INLINE: request.policy} if request.policy.strip() else {}
    for name, text in {**texts, **{arn: managed.get(arn) for arn in request.policy_arns}}.items():
        title = name.rpartition("/")[2]
        if isinstance(text, str):
            doubt = "Has errors; statements with one are left out." if read_policy(text).errors else ""
            sections.append(Section(title, marked[name], doubt))
        else:
            sections.append(
                Section(
                    title, doubt=f"Could not be read, so it may grant more. {text.what}" if text else "Not read yet."
                )
            )
    return sections


def parse_context(pairs: Iterable[str]) -> Context:
    """KEY=VALUE pairs. A key that is repeated has several values."""
    context: dict[str, list[str]] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        if not key or not equals:
            raise FedtuiError(
                f"The context {quoted(pair)} is not KEY=VALUE.", "Write aws:SourceIp=203.0.113.9, for one."
            )
        context.setdefault(key, []).append(value)
    return context


def session_context(request: Request, issuer: Issuer | None, now: datetime, given: Context) -> Context:
    """The keys that the request determines, under those that the user gave."""
    known = {
        "aws:CurrentTime": iso_time(now),
        "aws:EpochTime": str(int(now.timestamp())),
        "aws:PrincipalIsAWSService": "false",
        **{f"aws:PrincipalTag/{key}": value for key, value in request.tags},
        **{key: value for key, value in _holder(request, issuer, now).items() if value},
    }
    overridden = {key.lower() for key in given}
    return {**{key: [value] for key, value in known.items() if key.lower() not in overridden}, **given}


def _holder(request: Request, issuer: Issuer | None, now: datetime) -> dict[str, str | None]:
    """The keys that say who calls. Those that only AWS knows, such as a role's id, have no value."""
    method, name = request.method, request.name
    keys: dict[str, str | None] = {"aws:PrincipalAccount": account_of(request, issuer)}
    if method.acts_as_issuer:
        if issuer is None or issuer.role:
            return keys
        kind, is_user = "AssumedRole" if issuer.is_role_session else "User", issuer.principal.startswith("user/")
        keys |= {"aws:PrincipalType": kind, "aws:userid": issuer.user_id}
        return keys | ({"aws:PrincipalArn": issuer.arn, "aws:username": issuer.user_name} if is_user else {})
    keys["aws:TokenIssueTime"] = iso_time(now)
    if method.assumes_role:
        return keys | {
            "aws:PrincipalType": "AssumedRole",
            "aws:PrincipalArn": request.role,
            "aws:RoleSessionName": name,
            "aws:SourceIdentity": request.source_identity,
            "aws:MultiFactorAuthPresent": "true" if request.serial_number else None,
        }
    return keys | {
        "aws:PrincipalType": "FederatedUser",
        "aws:MultiFactorAuthPresent": "false",
        "aws:PrincipalArn": issuer.federated_arn(name) if issuer and name else None,
        "aws:userid": f"{issuer.account}:{name}" if issuer and name else None,
    }


def can(request: Request, managed: ManagedPolicies, action: str, resource: str, context: Context) -> Answer:
    """The session policies' half of the answer, before the exceptions for IAM and STS."""
    if action.count(":") != 1 or has_wildcard(action) or not all(action.split(":")):
        raise FedtuiError(f"{quoted(action)} is not one action.", "Write SERVICE:ACTION, such as s3:GetObject.")
    if resource != "*" and not resource.startswith("arn:"):
        raise FedtuiError(
            f"{quoted(resource)} is not an ARN.", "Write one such as arn:aws:s3:::bucket/key, an s3:// address, or *."
        )
    inline = read_policy(request.policy)
    if inline.errors:
        first = inline.errors[0].located(request.policy)
        raise FedtuiError(f"The policy has an error at {first.line}:{first.column}.", first.message)
    policies = {INLINE: inline}
    notes = [] if catalogue.expand(action) else [f"{action} is not a known action. Check its spelling."]
    notes += question_notes(action, resource)
    unread = False
    for arn in request.policy_arns:
        text = managed.get(arn, FedtuiError("It is not an ARN, nor the name of one policy."))
        if isinstance(text, str) and not read_policy(text).errors:
            policies[arn] = read_policy(text)
        else:
            unread = True
            notes.append(f"{arn} could not be read. {'' if isinstance(text, str) else text.what}".strip())
    result = evaluate(policies, action, resource, context)
    decision = Decision.UNKNOWN if unread and result.decision is not Decision.EXPLICIT_DENY else result.decision
    if decision is Decision.IMPLICIT_DENY:
        notes += result.nearest.reasons if result.nearest else ["No statement allows it."]
    return Answer(decision, tuple(_deciding(*each) for each in result.statements), result.missing, tuple(notes))


def _deciding(policy: str, statement: Statement) -> Deciding:
    return Deciding(policy, statement.number, statement.sid, "Allow" if statement.allows else "Deny")


def intersect(session: Answer, issuer: Answer, method: Method) -> Answer:
    """Both halves must allow. A deny on either side settles it, even when the other is unknown."""
    weight = (Decision.EXPLICIT_DENY, Decision.IMPLICIT_DENY, Decision.UNKNOWN, Decision.ALLOW)
    return replace(
        session,
        decision=min(session.decision, issuer.decision, key=weight.index),
        missing_context=tuple(dict.fromkeys(session.missing_context + issuer.missing_context)),
        notes=(
            *session.notes,
            f"The {method.limited_by}'s own policies: {VERDICTS[issuer.decision].lower()}.",
            *issuer.notes,
        ),
        issuer_decision=issuer.decision,
    )


def with_exceptions(answer: Answer, action: str, method: Method) -> Answer:
    if action.lower() == ALWAYS_ALLOWED:
        return Answer(Decision.ALLOW, notes=("Anyone may call sts:GetCallerIdentity, whatever the policies say.",))
    bar = why_blocked(action, method.principal)
    if bar and answer.decision in (Decision.ALLOW, Decision.UNKNOWN):
        in_console = answer.decision if bar is BlockedApi.IAM else None
        return replace(
            answer, decision=Decision.IMPLICIT_DENY, in_web_console=in_console, notes=(*answer.notes, bar.value)
        )
    if answer.decision is Decision.ALLOW and answer.issuer_decision is None:
        return replace(answer, notes=(*answer.notes, f"The {method.limited_by}'s own policies must allow it too."))
    return answer
