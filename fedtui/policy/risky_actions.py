"""The kinds of risk, and the actions that cause them. No such list is ever complete.

To add a risky action, name it in a `Cause`. To add a kind of risk, enter a `RiskKind` in `KINDS`
and its causes in `CAUSES`, and give its code a row in docs/findings.md and docs/policies.md.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from fedtui.policy import catalogue
from fedtui.policy.catalogue import Action


@dataclass(frozen=True)
class RiskKind:
    """A kind of risk. It has a finding code of its own."""

    code: str
    consequence: str = ""  # A sentence that follows the cause in every message of this kind.
    # If true, a resource that is named in full, or a narrowing condition, removes the risk.
    only_by_wildcard: bool = False


ALLOWS_EVERYTHING = RiskKind("allows-everything")
OUTLIVES_TOKEN = RiskKind("outlives-token", consequence="That can last longer than the token.")
TOO_BROAD = RiskKind("too-broad")
READS_SECRETS = RiskKind("reads-secrets", only_by_wildcard=True)

KINDS = (ALLOWS_EVERYTHING, OUTLIVES_TOKEN, TOO_BROAD, READS_SECRETS)  # The most serious is first.


@dataclass(frozen=True)
class Cause:
    """One way in which a policy can be risky. An inline policy gets one finding for each cause."""

    kind: RiskKind
    summary: str  # The start of the message. It has no full stop, because action names follow.
    advice: str = "Remove it unless it is needed."
    actions: str = ""  # Separated by white space, best known first: messages use this order.

    @property
    def code(self) -> str:
        return self.kind.code


# An action that also needs iam:PassRole, such as lambda:CreateFunction, is not listed anywhere:
# this cause reports it.
_PASSES_ROLE = Cause(
    OUTLIVES_TOKEN,
    "It can pass a role to a service",
    actions="iam:PassRole",
)
_ASSUMES_ROLE = Cause(
    OUTLIVES_TOKEN,
    "It can assume a role that this policy does not limit",
    actions="sts:AssumeRole sts:AssumeRoot",
)
# These make a key, a password or a membership, or make a role or a provider trust the holder.
CHANGES_IAM = Cause(
    OUTLIVES_TOKEN,
    "It can change IAM",
    actions="""
        iam:CreateAccessKey iam:AttachUserPolicy iam:PutUserPolicy iam:UpdateAssumeRolePolicy
        iam:CreateLoginProfile iam:UpdateLoginProfile iam:UpdateAccessKey iam:AddUserToGroup
        iam:RemoveUserFromGroup iam:CreateRole iam:CreateServiceLinkedRole
        iam:CreateServiceSpecificCredential iam:ResetServiceSpecificCredential
        iam:UploadSSHPublicKey iam:UploadSigningCertificate iam:EnableMFADevice
        iam:DeactivateMFADevice iam:UpdateSAMLProvider iam:UpdateOpenIDConnectProviderThumbprint
        iam:AddClientIDToOpenIDConnectProvider
    """,
)
# Resource policies come first, then sharing that the catalogue calls a plain write, then sign-in
# to accounts and clusters.
_CHANGES_ACCESS = Cause(
    OUTLIVES_TOKEN,
    "It can change who has access",
    actions="""
        s3:PutBucketPolicy s3:PutBucketAcl s3:PutObjectAcl kms:PutKeyPolicy kms:CreateGrant
        lambda:AddPermission sqs:AddPermission sns:AddPermission ecr:SetRepositoryPolicy
        dynamodb:PutResourcePolicy secretsmanager:PutResourcePolicy apigateway:UpdateRestApiPolicy
        ec2:ModifySnapshotAttribute ec2:ModifyImageAttribute rds:ModifyDBSnapshotAttribute
        rds:ModifyDBClusterSnapshotAttribute ram:CreateResourceShare ram:AssociateResourceShare
        lambda:CreateFunctionUrlConfig lambda:UpdateFunctionUrlConfig logs:PutDestinationPolicy
        es:UpdateDomainConfig sso:CreateAccountAssignment sso:PutInlinePolicyToPermissionSet
        identitystore:CreateGroupMembership eks:CreateAccessEntry eks:AssociateAccessPolicy
    """,
)
# These change or enter something that already has a role. A change of configuration counts if it
# can set a layer, user data, a build's commands or a template.
_RUNS_CODE = Cause(
    OUTLIVES_TOKEN,
    "It can run code as another identity",
    actions="""
        lambda:UpdateFunctionCode lambda:UpdateFunctionConfiguration ssm:SendCommand
        ssm:StartSession ssm:CreateAssociation ssm:UpdateAssociation ssm:StartAutomationExecution
        ec2:ModifyInstanceAttribute ec2:CreateLaunchTemplateVersion
        ec2-instance-connect:SendSSHPublicKey ec2-instance-connect:SendSerialConsoleSSHPublicKey
        ecs:ExecuteCommand codebuild:StartBuild codebuild:StartBuildBatch codebuild:UpdateProject
        codedeploy:CreateDeployment cloudformation:UpdateStack cloudformation:ExecuteChangeSet
        cloudformation:UpdateStackSet glue:UpdateDevEndpoint glue:UpdateJob glue:StartJobRun
        glue:RunStatement sagemaker:CreatePresignedNotebookInstanceUrl
        sagemaker:CreatePresignedDomainUrl sagemaker:UpdateNotebookInstanceLifecycleConfig
        states:UpdateStateMachine apprunner:UpdateService elasticmapreduce:AddJobFlowSteps
        batch:SubmitJob
    """,
)
_SETS_KEY = Cause(
    OUTLIVES_TOKEN,
    "It can set its own key or password",
    actions="""
        cognito-idp:AdminSetUserPassword iot:CreateKeysAndCertificate
        lightsail:CreateBucketAccessKey appsync:CreateApiKey
        grafana:CreateWorkspaceServiceAccountToken transfer:ImportSshPublicKey
    """,
)
_READS_SECRET_VALUES = Cause(
    READS_SECRETS,
    "It can read every secret that matches a wildcard",
    advice="Name each secret in full.",
    actions="""
        secretsmanager:GetSecretValue ssm:GetParameter ssm:GetParameters ssm:GetParametersByPath
        ssm:GetParameterHistory kms:Decrypt ec2:GetPasswordData acm:ExportCertificate
        lightsail:GetRelationalDatabaseMasterUserPassword lightsail:DownloadDefaultKeyPair
        storagegateway:DescribeChapCredentials
    """,
)
# ecr:GetAuthorizationToken is left out on purpose: it takes only "*", every pull needs it, and its
# token adds no permissions.
_GETS_CREDENTIALS = Cause(
    READS_SECRETS,
    "It can get credentials for every resource that matches a wildcard",
    advice="Name each resource in full.",
    actions="""
        redshift:GetClusterCredentials redshift:GetClusterCredentialsWithIAM
        redshift-serverless:GetCredentials rds-db:connect lightsail:GetInstanceAccessDetails
        gamelift:GetInstanceAccess gamelift:GetComputeAccess
        cognito-identity:GetOpenIdTokenForDeveloperIdentity connect:GetFederationToken
        airflow:CreateCliToken airflow:CreateWebLoginToken
        elasticmapreduce:GetClusterSessionCredentials
    """,
)

# For a managed policy, only the first cause of each kind that applies is reported.
CAUSES = (
    _PASSES_ROLE,
    _ASSUMES_ROLE,
    CHANGES_IAM,
    _CHANGES_ACCESS,
    _RUNS_CODE,
    _SETS_KEY,
    _READS_SECRET_VALUES,
    _GETS_CREDENTIALS,
)

# The cause of each action that is listed above, by its name in lower case. An action has one cause.
LISTED_ACTIONS = {name.lower(): cause for cause in CAUSES for name in cause.actions.split()}
_RANKS = {name: rank for rank, name in enumerate(LISTED_ACTIONS)}

# Other actions that give access are recognised by name. The catalogue's level "Permissions
# management" is not enough: it also has reads, firewall rules, data calls and ways to remove
# access.
_GIVES_ACCESS = re.compile(
    # A verb that adds or changes, and then a word about access.
    r"(Put|Set|Add|Create|Update|Modify|Attach|Associate|Authorize|Grant|BatchGrant)\w*"
    r"(Polic|Permission|Acl$|Grant|Shar|Attribute|PublicAccess|Ownership|Access$"
    r"|Member|Admin|Settings|IamRoles)"
    # Removing a limit also gives access: a policy may have contained a Deny.
    r"|(Delete|Detach)\w*(Policy|Boundary)|Disable\w*BlockPublicAccess"
)
_NOT_ABOUT_ACCESS = re.compile(
    r"StackPolicy|RetrievalPolicy|NetworkInterface|PasswordPolicy|CopyGrant|ServiceSettings",
)
# The catalogue often lists these as plain writes.
_SETS_RESOURCE_POLICY = re.compile(r"(Put|Create|Update)\w*(Resource|Permissions?)Policy$")


@dataclass(frozen=True)
class RiskyAction:
    action: Action
    cause: Cause


def cause_of(action: Action) -> Cause | None:
    """Return why the action is risky, or None if it is not known to be."""
    listed = LISTED_ACTIONS.get(action.full_name.lower())
    if listed:
        return listed
    if action.level == "permissions" and _gives_access(action.name):
        return CHANGES_IAM if action.service == "iam" else _CHANGES_ACCESS
    if action.level == "write" and _SETS_RESOURCE_POLICY.match(action.name):
        return _CHANGES_ACCESS
    return None


def _gives_access(name: str) -> bool:
    return bool(_GIVES_ACCESS.match(name)) and not _NOT_ABOUT_ACCESS.search(name)


@lru_cache(maxsize=32768)
def matching(pattern: str) -> tuple[RiskyAction, ...]:
    """Return the risky actions that a pattern such as s3:Put* matches, the best known first."""
    found = []
    for action in catalogue.expand(pattern):
        cause = cause_of(action)
        if cause:
            found.append(RiskyAction(action, cause))
    return tuple(sorted(found, key=_rank))


def _rank(risky: RiskyAction) -> int:
    """Return the action's place in the lists above. Actions that are not listed come last."""
    return _RANKS.get(risky.action.full_name.lower(), len(_RANKS))
