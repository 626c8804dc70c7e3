"""Actions whose effect outlasts a token, or that hand out secrets. No such list is ever complete."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import lru_cache

from fedtui.policy import arn, catalogue
from fedtui.policy.catalogue import Action


@dataclass(frozen=True, eq=False)
class Cause:
    code: str
    what: str
    advice: str


def _lasting(what: str) -> Cause:
    return Cause("outlives-token", what, "That outlasts the token. Leave it out unless it is needed.")


_PASSES_ROLE = _lasting("It can hand a role to a service")
_ASSUMES_ROLE = _lasting("It can assume a role, free of this policy")
CHANGES_IAM = _lasting("It can change IAM")
_SHARES = _lasting("It can change who has access")
_RUNS_CODE = _lasting("It can run code as another identity")
_MAKES_KEY = _lasting("It can set a key or password of its own")
_READS_SECRETS = Cause("reads-secrets", "It can read secrets by wildcard", "Name each one in full.")
_MINTS = Cause("reads-secrets", "It can get credentials by wildcard", "Name each resource in full.")

# What the catalogue's "Permissions management" level lacks, and the best known of what it has: a message names
# actions in this order. One that needs iam:PassRole as well, as lambda:CreateFunction does, is left to that.
_TABLE = {
    _PASSES_ROLE: "iam:PassRole",
    _ASSUMES_ROLE: "sts:AssumeRole sts:AssumeRoot",
    # A new key, password or membership; a role that trusts the holder; a provider that vouches for them.
    CHANGES_IAM: """
        iam:CreateAccessKey iam:AttachUserPolicy iam:PutUserPolicy iam:UpdateAssumeRolePolicy iam:CreateLoginProfile
        iam:UpdateLoginProfile iam:UpdateAccessKey iam:AddUserToGroup iam:RemoveUserFromGroup iam:CreateRole
        iam:CreateServiceLinkedRole iam:CreateServiceSpecificCredential iam:ResetServiceSpecificCredential
        iam:UploadSSHPublicKey iam:UploadSigningCertificate iam:EnableMFADevice iam:DeactivateMFADevice
        iam:UpdateSAMLProvider iam:UpdateOpenIDConnectProviderThumbprint iam:AddClientIDToOpenIDConnectProvider
    """,
    # Resource policies, then sharing that the catalogue calls a plain write, then sign-in to accounts and clusters.
    _SHARES: """
        s3:PutBucketPolicy s3:PutBucketAcl s3:PutObjectAcl kms:PutKeyPolicy kms:CreateGrant lambda:AddPermission
        sqs:AddPermission sns:AddPermission ecr:SetRepositoryPolicy dynamodb:PutResourcePolicy
        secretsmanager:PutResourcePolicy apigateway:UpdateRestApiPolicy ec2:ModifySnapshotAttribute
        ec2:ModifyImageAttribute rds:ModifyDBSnapshotAttribute rds:ModifyDBClusterSnapshotAttribute
        ram:CreateResourceShare ram:AssociateResourceShare lambda:CreateFunctionUrlConfig
        lambda:UpdateFunctionUrlConfig logs:PutDestinationPolicy es:UpdateDomainConfig sso:CreateAccountAssignment
        sso:PutInlinePolicyToPermissionSet identitystore:CreateGroupMembership eks:CreateAccessEntry
        eks:AssociateAccessPolicy
    """,
    # Each changes or enters something that already has a role. Configuration counts where it takes a layer, user
    # data, a build's commands or a template.
    _RUNS_CODE: """
        lambda:UpdateFunctionCode lambda:UpdateFunctionConfiguration ssm:SendCommand ssm:StartSession
        ssm:CreateAssociation ssm:UpdateAssociation ssm:StartAutomationExecution ec2:ModifyInstanceAttribute
        ec2:CreateLaunchTemplateVersion ec2-instance-connect:SendSSHPublicKey
        ec2-instance-connect:SendSerialConsoleSSHPublicKey ecs:ExecuteCommand codebuild:StartBuild
        codebuild:StartBuildBatch codebuild:UpdateProject codedeploy:CreateDeployment cloudformation:UpdateStack
        cloudformation:ExecuteChangeSet cloudformation:UpdateStackSet glue:UpdateDevEndpoint glue:UpdateJob
        glue:StartJobRun glue:RunStatement sagemaker:CreatePresignedNotebookInstanceUrl
        sagemaker:CreatePresignedDomainUrl sagemaker:UpdateNotebookInstanceLifecycleConfig states:UpdateStateMachine
        apprunner:UpdateService elasticmapreduce:AddJobFlowSteps batch:SubmitJob
    """,
    _MAKES_KEY: """
        cognito-idp:AdminSetUserPassword iot:CreateKeysAndCertificate lightsail:CreateBucketAccessKey
        appsync:CreateApiKey grafana:CreateWorkspaceServiceAccountToken transfer:ImportSshPublicKey
    """,
    _READS_SECRETS: """
        secretsmanager:GetSecretValue ssm:GetParameter ssm:GetParameters ssm:GetParametersByPath
        ssm:GetParameterHistory kms:Decrypt ec2:GetPasswordData acm:ExportCertificate
        lightsail:GetRelationalDatabaseMasterUserPassword lightsail:DownloadDefaultKeyPair
        storagegateway:DescribeChapCredentials
    """,
    # Not ecr:GetAuthorizationToken: it takes only "*", every pull needs it, and its token adds no rights.
    _MINTS: """
        redshift:GetClusterCredentials redshift:GetClusterCredentialsWithIAM redshift-serverless:GetCredentials
        rds-db:connect lightsail:GetInstanceAccessDetails gamelift:GetInstanceAccess gamelift:GetComputeAccess
        cognito-identity:GetOpenIdTokenForDeveloperIdentity connect:GetFederationToken airflow:CreateCliToken
        airflow:CreateWebLoginToken elasticmapreduce:GetClusterSessionCredentials
    """,
}
TABLE = {name.lower(): cause for cause, names in _TABLE.items() for name in names.split()}
CAUSES = tuple(_TABLE)
_RANKS = {name: rank for rank, name in enumerate(TABLE)}

# The level also holds reads, firewall rules, data calls and ways to take access away. Deleting a policy does count,
# since it may have held a Deny.
_GIVES_ACCESS = re.compile(
    r"(Put|Set|Add|Create|Update|Modify|Attach|Associate|Authorize|Grant|BatchGrant)\w*"
    r"(Polic|Permission|Acl$|Grant|Shar|Attribute|PublicAccess|Ownership|Access$|Member|Admin|Settings|IamRoles)"
    r"|(Delete|Detach)\w*(Policy|Boundary)|Disable\w*BlockPublicAccess"
)
_NOT_ABOUT_ACCESS = re.compile(r"StackPolicy|RetrievalPolicy|NetworkInterface|PasswordPolicy|CopyGrant|ServiceSettings")
_RESOURCE_POLICY = re.compile(r"(Put|Create|Update)\w*(Resource|Permissions?)Policy$")  # Often listed as a plain write.

# Conditions under which an action serves only AWS's own services.
_TAMED_BY = {
    "kms:CreateGrant": {"kms:grantisforawsresource", "kms:viaservice"},
    "iam:CreateServiceLinkedRole": {"iam:awsservicename"},
}
_ONE_SERVICES_ROLE = re.compile(r"aws-service-role/\w|AWSServiceRoleFor\w")


def cause_of(action: Action) -> Cause | None:
    if cause := TABLE.get(action.full_name.lower()):
        return cause
    if action.level == "permissions" and _GIVES_ACCESS.match(action.name) and not _NOT_ABOUT_ACCESS.search(action.name):
        return CHANGES_IAM if action.service == "iam" else _SHARES
    return _SHARES if action.level == "write" and _RESOURCE_POLICY.match(action.name) else None


@lru_cache(maxsize=32768)
def dangerous(pattern: str) -> tuple[tuple[Action, Cause], ...]:
    """Those of the pattern's actions that are, the best known first."""
    found = [(action, cause) for action in catalogue.expand(pattern) if (cause := cause_of(action))]
    return tuple(sorted(found, key=lambda each: _RANKS.get(each[0].full_name.lower(), len(_RANKS))))


def is_tamed(action: Action, cause: Cause, narrowing_keys: Collection[str]) -> bool:
    """Do conditions on these keys take the danger away?"""
    if cause.code == "reads-secrets":
        return bool(narrowing_keys)
    return any(key in narrowing_keys for key in _TAMED_BY.get(action.full_name, ()))


def holds_on(action: Action, cause: Cause, resource: str) -> bool:
    if cause.code == "reads-secrets":
        # A ? is no wildcard here: Secrets Manager adds six characters to a name, which people write as ??????.
        return "*" in arn.VARIABLE.sub("", resource).split(":", 5)[-1]
    return action.name != "CreateServiceLinkedRole" or not _ONE_SERVICES_ROLE.search(resource)
