"""List the actions that can give access which lasts longer than the token."""

import re

from fedtui.policy.catalogue import Action
from fedtui.policy.risky_actions.kinds import OUTLIVES_TOKEN, Cause

# Most actions that give access are recognised by name. The catalogue's level "Permissions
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


def _changes_access(action: Action) -> bool:
    if action.level == "permissions":
        return bool(_GIVES_ACCESS.match(action.name)) and not _NOT_ABOUT_ACCESS.search(action.name)
    return action.level == "write" and bool(_SETS_RESOURCE_POLICY.match(action.name))


def _changes_iam(action: Action) -> bool:
    return action.service == "iam" and _changes_access(action)


# An action that also needs iam:PassRole, such as lambda:CreateFunction, is not listed anywhere:
# this cause reports it.
_PASSES_ROLE = Cause(
    OUTLIVES_TOKEN,
    "The credentials can pass a role to a service",
    actions="iam:PassRole",
)
_ASSUMES_ROLE = Cause(
    OUTLIVES_TOKEN,
    "The credentials can assume a role that this policy does not limit",
    actions="sts:AssumeRole sts:AssumeRoot",
)
# These make a key, a password or a membership, or make a role or a provider trust the holder.
CHANGES_IAM = Cause(
    OUTLIVES_TOKEN,
    "The credentials can change IAM",
    actions="""
        iam:CreateAccessKey iam:AttachUserPolicy iam:PutUserPolicy iam:UpdateAssumeRolePolicy
        iam:CreateLoginProfile iam:UpdateLoginProfile iam:UpdateAccessKey iam:AddUserToGroup
        iam:RemoveUserFromGroup iam:CreateRole iam:CreateServiceLinkedRole
        iam:CreateServiceSpecificCredential iam:ResetServiceSpecificCredential
        iam:UploadSSHPublicKey iam:UploadSigningCertificate iam:EnableMFADevice
        iam:DeactivateMFADevice iam:UpdateSAMLProvider iam:UpdateOpenIDConnectProviderThumbprint
        iam:AddClientIDToOpenIDConnectProvider iam:UpdateSSHPublicKey iam:UpdateSigningCertificate
        iam:UpdateServiceSpecificCredential
    """,
    recognises=_changes_iam,
)
# Resource policies come first, then sharing that the catalogue calls a plain write, then sign-in
# to accounts and clusters, then the users, groups and trusts of single services.
_CHANGES_ACCESS = Cause(
    OUTLIVES_TOKEN,
    "The credentials can change who has access",
    actions="""
        s3:PutBucketPolicy s3:PutBucketAcl s3:PutObjectAcl kms:PutKeyPolicy kms:CreateGrant
        lambda:AddPermission sqs:AddPermission sns:AddPermission ecr:SetRepositoryPolicy
        dynamodb:PutResourcePolicy secretsmanager:PutResourcePolicy apigateway:UpdateRestApiPolicy
        ec2:ModifySnapshotAttribute ec2:ModifyImageAttribute rds:ModifyDBSnapshotAttribute
        rds:ModifyDBClusterSnapshotAttribute ram:CreateResourceShare ram:AssociateResourceShare
        lambda:CreateFunctionUrlConfig lambda:UpdateFunctionUrlConfig logs:PutDestinationPolicy
        es:UpdateDomainConfig es:UpdateElasticsearchDomainConfig ram:UpdateResourceShare
        ds:ShareDirectory

        sso:CreateAccountAssignment sso:PutInlinePolicyToPermissionSet sso:AssociateProfile
        identitystore:CreateGroupMembership sso-directory:AddMemberToGroup eks:CreateAccessEntry
        eks:UpdateAccessEntry eks:AssociateAccessPolicy eks:AssociateIdentityProviderConfig
        rolesanywhere:CreateTrustAnchor rolesanywhere:UpdateTrustAnchor
        organizations:RegisterDelegatedAdministrator

        cognito-idp:AdminAddUserToGroup cognito-idp:AdminLinkProviderForUser
        cognito-idp:CreateIdentityProvider cognito-idp:UpdateIdentityProvider
        cognito-identity:UpdateIdentityPool ds:CreateTrust ds-data:AddGroupMember
        iot:SetDefaultAuthorizer iotsitewise:CreateAccessPolicy iotsitewise:UpdateAccessPolicy
        quicksight:CreateGroupMembership quicksight:UpdateUser quicksight:CreateIAMPolicyAssignment
        quicksight:UpdateIAMPolicyAssignment redshift:JoinGroup transfer:CreateAccess
        transfer:UpdateAccess transfer:UpdateUser cloud9:CreateEnvironmentMembership
    """,
    recognises=_changes_access,
)
# These change or enter something that already has a role. A change of configuration counts if it
# can set a layer, user data, a build's commands or a template.
_RUNS_CODE = Cause(
    OUTLIVES_TOKEN,
    "The credentials can run code as another identity",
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
        batch:SubmitJob sagemaker:UpdateNotebookInstance bedrock-agentcore:InvokeCodeInterpreter
    """,
)
# The actions that modify a database can reset its administrator's password. Those that update a
# user can change the password, the SSH key, or the address to which a new password is sent.
_SETS_KEY = Cause(
    OUTLIVES_TOKEN,
    "The credentials can add a user, or set an access key or password",
    actions="""
        rds:ModifyDBInstance rds:ModifyDBCluster rds:ModifyTenantDatabase redshift:ModifyCluster
        redshift-serverless:UpdateNamespace docdb-elastic:UpdateCluster
        lightsail:UpdateRelationalDatabase

        cognito-idp:AdminSetUserPassword cognito-idp:AdminCreateUser
        cognito-idp:AdminUpdateUserAttributes identitystore:CreateUser identitystore:UpdateUser
        sso-directory:UpdatePassword sso-directory:UpdateUser ds:ResetUserPassword ds-data:CreateUser
        transfer:CreateUser transfer:ImportSshPublicKey elasticache:CreateUser elasticache:ModifyUser
        memorydb:CreateUser memorydb:UpdateUser mq:CreateUser mq:UpdateUser
        kafka:BatchAssociateScramSecret redshift:CreateClusterUser quicksight:RegisterUser
        quicksight:CreateAdmin connect:CreateUser workmail:CreateUser workmail:ResetPassword
        workdocs:CreateUser appstream:CreateUser finspace:CreateUser finspace:ResetUserPassword
        opsworks:UpdateUserProfile storagegateway:SetLocalConsolePassword
        storagegateway:SetSMBGuestPassword storagegateway:UpdateChapCredentials

        iot:CreateKeysAndCertificate iot:CreateCertificateFromCsr lightsail:CreateBucketAccessKey
        appsync:CreateApiKey grafana:CreateWorkspaceServiceAccountToken grafana:CreateWorkspaceApiKey
        chime:CreateApiKey chime:PutVoiceConnectorTerminationCredentials
        cognito-idp:AddUserPoolClientSecret license-manager:CreateToken sso-directory:CreateBearerToken
        mediapackage:RotateChannelCredentials mediapackage:RotateIngestEndpointCredentials
    """,
)
# Whoever controls an account's email address or telephone number can recover its root user.
_HANDS_OVER = Cause(
    OUTLIVES_TOKEN,
    "The credentials can give a domain, an IP address or the account to someone else",
    actions="""
        route53domains:TransferDomainToAnotherAwsAccount route53domains:DisableDomainTransferLock
        route53domains:RetrieveDomainAuthCode route53domains:UpdateDomainNameservers
        route53domains:UpdateDomainContact route53domains:PushDomain ec2:EnableAddressTransfer
        account:StartPrimaryEmailUpdate account:AcceptPrimaryEmailUpdate account:PutContactInformation
        organizations:AcceptHandshake
    """,
)

CAUSES = (_PASSES_ROLE, _ASSUMES_ROLE, CHANGES_IAM, _CHANGES_ACCESS, _RUNS_CODE, _SETS_KEY, _HANDS_OVER)
