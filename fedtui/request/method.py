"""Describes the three methods of issuing. Every difference between them is a value here."""

from dataclasses import dataclass

from fedtui.policy.principal import FEDERATED_USER, ROLE_SESSION, SCOPED_SESSION, Principal
from fedtui.request.duration import LONGEST, SHORTEST


@dataclass(frozen=True)
class Method:
    """One STS operation that takes a session policy, with its parameters and limits."""

    name: str
    operation: str
    meaning: str  # A description in one line, for the console.
    principal: Principal
    name_parameter: str
    longest_name: int
    shortest: int  # Seconds.
    longest: int  # Seconds.
    # What AWS uses when no duration is sent. None means the rest of the issuer's session.
    default_seconds: int | None
    # The member of the response that says who the token is, and the name of the id inside it.
    identity: tuple[str, str]
    other_members: tuple[str, ...]  # The remaining members of the response.
    needs_temporary_issuer: bool | None  # None means that any issuer can use the method.
    assumes_role: bool = False
    carries_tags_and_arns: bool = True
    # The size of a token with no policy. None means that its size cannot be estimated.
    empty_token_bytes: int | None = None
    without_policy: str = ""  # What a request with no policy would grant. Empty means nothing.
    # No policy can tell such a token from its issuer, so it cannot be revoked by itself.
    acts_as_issuer: bool = False
    limited_by: str = "issuer"  # Whose permissions the session policies limit.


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
    meaning="A session of the role, limited by the policy",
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
    without_policy="all of the role's permissions",
)
SCOPED = Method(
    name="scoped",
    operation="GetScopedCredentials",
    meaning="Your own session, limited: it acts as you",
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
    without_policy="all of your own permissions",
    acts_as_issuer=True,
)
METHODS = {method.name: method for method in (FEDERATION, ROLE, SCOPED)}

# The longest session when one role assumes another. Every role allows at least this duration.
CHAINED_SECONDS = 3_600
ACTS_AS_YOU = "A scoped token acts as you, and cannot be revoked alone. For another person, use a role."
