"""The three ways of issuing. All that differs between them is a value in this table."""

from dataclasses import dataclass

from fedtui.policy.principal import FEDERATED_USER, ROLE_SESSION, SCOPED_SESSION, Principal
from fedtui.request.duration import LONGEST, SHORTEST


@dataclass(frozen=True)
class Method:
    name: str
    operation: str
    meaning: str  # In one line.
    principal: Principal
    name_parameter: str
    longest_name: int
    shortest: int  # Seconds.
    longest: int
    default_seconds: int | None  # What AWS gives when no duration is sent. None: all that is left of the session.
    identity: tuple[str, str]  # The response's member that says who the token is, and the id in it.
    other_members: tuple[str, ...]  # Of the response.
    needs_temporary_issuer: bool | None  # None: either kind of issuer will do.
    assumes_role: bool = False
    carries_tags_and_arns: bool = True
    empty_token_bytes: int | None = None  # For the estimate of the packed size, where its formula holds.
    without_policy: str = ""  # What a request with no policy would hand out, unless that is nothing.
    acts_as_issuer: bool = False  # Then no policy can tell the token from its issuer, and so none can revoke it.
    limited_by: str = "issuer"  # Whose own policies the session policies cut down.


_SIZES = ("SessionTokenUtilization", "SessionTokenSize")

FEDERATION = Method(
    name="federation",
    operation="GetFederationToken",
    meaning="A federated user, for another person or program",
    principal=FEDERATED_USER,
    name_parameter="Name",
    longest_name=32,
    shortest=SHORTEST,
    longest=LONGEST,
    default_seconds=43_200,
    identity=("FederatedUser", "FederatedUserId"),
    other_members=("PackedPolicySize", *_SIZES),
    needs_temporary_issuer=False,
    empty_token_bytes=690,
)
ROLE = Method(
    name="role",
    operation="AssumeRole",
    meaning="A session of the role, cut down by the policy",
    principal=ROLE_SESSION,
    name_parameter="RoleSessionName",
    longest_name=64,
    shortest=SHORTEST,
    longest=43_200,
    default_seconds=3_600,
    identity=("AssumedRoleUser", "AssumedRoleId"),
    other_members=("PackedPolicySize", "SourceIdentity", *_SIZES),
    needs_temporary_issuer=None,
    assumes_role=True,
    limited_by="role",
    empty_token_bytes=730,
    without_policy="all of the role's rights",
)
SCOPED = Method(
    name="scoped",
    operation="GetScopedCredentials",
    meaning="Your own session, cut down: it acts as you",
    principal=SCOPED_SESSION,
    name_parameter="ScopedSessionDescription",
    longest_name=256,
    shortest=1,
    longest=LONGEST,
    default_seconds=None,
    identity=("SessionInfo", "ScopedSessionId"),
    other_members=(*_SIZES, "ScopedPoliciesCount", "SourceIdentity"),
    needs_temporary_issuer=True,
    carries_tags_and_arns=False,
    without_policy="all of your own rights",
    acts_as_issuer=True,
)
METHODS = {each.name: each for each in (FEDERATION, ROLE, SCOPED)}

CHAINED_SECONDS = 3_600  # The most for a role that another role assumes, and the least that any role's maximum can be.
ACTS_AS_YOU = "A scoped token acts as you, and cannot be revoked alone. For another person, use a role."
