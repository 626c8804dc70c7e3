"""Choose the actions that an access level means on some resources, and say which were left out.

AWS's levels are wider than their names: "write" on a table includes deleting the table.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fedtui.policy import risky_actions
from fedtui.policy.catalogue import Action
from fedtui.policy.lint.narrowing import is_safe_on_resource

_MANAGES_RESOURCE = "manage or reconfigure the resource itself"
# A write counts as managing its resource unless its name shows that it uses the resource, in one of
# two ways. It can begin with a verb that never changes a resource's settings:
_USES_RESOURCE = re.compile(
    r"(Batch)?(Invoke|Send|Publish$|Receive|Write|Get|Query|Search|Connect$|DbConnect"
    r"|Execute(Statement|Sql|Query)|Upload(Layer|Archive|Multipart)"
    r"|Encrypt|Decrypt|ReEncrypt|Sign$|Verify$|VerifyMac|Generate|Derive|Encapsulate|Decapsulate"
    r"|GitPush|MergeBranches|MergePullRequest|PostComment|PartiQL(Insert|Update|Delete)|ESHttp"
    r"|Client(Mount|Write)|APIAccess|Modify$|Reboot|(Start|Stop)(Instances|DBInstance|DBCluster)$)"
)
# Or it can end with something that a resource contains, or with a piece of work that it does:
_NAMES_CONTENTS = re.compile(
    r"(Item|Object|ObjectVersion|Message|MessageVisibility|Record|RecordBatch|RecordSet|Row|Vector"
    r"|(Put|Raw|Log)Event|(Table|Metric|Graph)Data|DataViaQuery|Partition|Upload|Transaction"
    r"|(Put|BatchDelete)(Image|Document)|(Put|Delete)File|(Create|Delete)Branch|Commit|PullRequest"
    r"|PackageVersion|CreateLogStream|PutSecretValue|PutParameter|CreateSession|Invalidation"
    r"|Execution|Run|(Run|Start|Stop)Task|(Start|Stop|Cancel|Submit)\w*(Job|Query|Build))s?$"
)
# Whatever their verbs, these copy a resource or pass permissions on.
_NOT_ORDINARY_USE = re.compile(r"Replicat|Backup|Delegation|Export")


@dataclass(frozen=True)
class LeftOut:
    """Actions that a level does not include, all for one reason."""

    reason: str  # What the actions can do. It completes "They can…".
    actions: tuple[str, ...]  # Full names, such as dynamodb:DeleteTable.


@dataclass(frozen=True)
class Choice:
    """The actions to allow, and those that the access levels left out."""

    actions: list[str]
    left_out: list[LeftOut]


def choose_safe_actions(candidates: Iterable[Action], resources: Sequence[str]) -> Choice:
    """Divide a level's actions into those to allow on these resources and those to leave out."""
    kept = []
    names_by_reason: dict[str, list[str]] = {}
    for action in candidates:
        reason = _reason_to_leave_out(action, resources)
        if reason:
            names_by_reason.setdefault(reason, []).append(action.full_name)
        else:
            kept.append(action.full_name)
    left_out = [LeftOut(reason, tuple(names)) for reason, names in names_by_reason.items()]
    left_out.sort(key=lambda group: group.reason == _MANAGES_RESOURCE)  # Risks come first.
    return Choice(kept, left_out)


def _reason_to_leave_out(action: Action, resources: Sequence[str]) -> str | None:
    for risky in risky_actions.risks_of(action):
        for resource in filter(risky.action.acts_on, resources):
            # The operator named a level, not this action, so a named resource does not excuse it.
            if not is_safe_on_resource(risky, resource, action_is_named=False):
                return risky.cause.kind.ability
    if action.level == "write" and not _works_with_contents(action):
        return _MANAGES_RESOURCE
    return None


def _works_with_contents(action: Action) -> bool:
    if _NOT_ORDINARY_USE.search(action.name):
        return False
    return bool(_USES_RESOURCE.match(action.name) or _NAMES_CONTENTS.search(action.name))
