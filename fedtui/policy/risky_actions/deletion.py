"""List the actions that delete resources which hold data or serve traffic, or their backups.

Deleting an object, an item or a message is ordinary work, and is not listed.
"""

import re

from fedtui.policy.catalogue import Action
from fedtui.policy.risky_actions.kinds import DESTROYS, Cause, RiskyOn

# In any service, an action counts if it deletes something whose name ends with one of these words.
_HOLDS_DATA = """
    Bucket Database Table FileSystem FileShare Volume Disk Vault Repository Datastore Store Dataset
    DataSet DataLake Ledger Graph Index Collection KnowledgeBase Stream Queue Topic Directory Cache
"""
_IS_BACKUP = "Backup Snapshot RecoveryPoint Tape TapeArchive"
_SERVES_TRAFFIC = """
    Cluster Instance Server Broker Fleet Environment Service App Application Api Domain Stack
    LoadBalancer Listener Accelerator Distribution Gateway Endpoint Firewall Workspace
"""
_NOUNS = "|".join(f"{_HOLDS_DATA} {_IS_BACKUP} {_SERVES_TRAFFIC}".split())
_DELETES_RESOURCE = re.compile(rf"(Batch)?(Delete|Terminate)\w*({_NOUNS})s?")

# These words show that the action deletes a setting, a link or an ordinary item, not a resource.
_NOT_A_RESOURCE = re.compile(
    r"(For|From|Of)[A-Z]|TrustStore|Idc|IdentityCenter|SSO|OAuth|RouteTable|PolicyTable|EventStream"
)
# The same is true of these actions, although their names do not show it.
_EXCEPTIONS = """
    appsync:DeleteApiCache chime:DeleteCDRBucket cloudwatch:DeleteMetricStream
    cognito-idp:DeleteResourceServer connect:DeleteWorkspace deadline:DeleteQueueEnvironment
    ec2:DeleteCustomerGateway ec2:DeleteQueuedReservedInstances elasticmapreduce:DeleteRepository
    glue:DeletePartitionIndex iot:DeleteStream mobiletargeting:DeleteEndpoint
    mobiletargeting:DeleteUserEndpoints proton:DeleteRepository quicksight:DeleteTopic
    quicksight:DeleteDefaultQBusinessApplication route53:DeleteCidrCollection
    s3:DeleteAccessGrantsInstance sagemaker:DeleteApp sagemaker:DeleteCodeRepository
    ses:DeleteAddonInstance sns:DeleteEndpoint
"""
# These services only describe, test or configure resources that belong to other services.
_SERVICES_WITHOUT_DATA = """
    account-access app-integrations applicationinsights assurance cleanrooms cleanrooms-ml codedeploy
    databrew discovery mgh resiliencehub resource-explorer-2 securityagent servicecatalog sso
    thinclient transform-custom
"""


def _deletes_resource(action: Action) -> bool:
    if not _DELETES_RESOURCE.fullmatch(action.name) or _NOT_A_RESOURCE.search(action.name):
        return False
    if action.service in _SERVICES_WITHOUT_DATA.split():
        return False
    return action.full_name not in _EXCEPTIONS.split()


# The best known come first. The others are those that the rule above does not find: data, then
# backups, then what serves traffic. Without its key, encrypted data is lost.
_DELETES = Cause(
    DESTROYS,
    "The credentials can delete resources that store data or serve traffic, or their backups",
    advice="Remove the action, or name both the action and the resource in full.",
    actions="""
        s3:DeleteBucket dynamodb:DeleteTable rds:DeleteDBInstance rds:DeleteDBCluster
        ec2:TerminateInstances ec2:DeleteVolume ec2:DeleteSnapshot kms:ScheduleKeyDeletion
        lambda:DeleteFunction cloudformation:DeleteStack backup:DeleteRecoveryPoint sqs:DeleteQueue
        sns:DeleteTopic ecr:DeleteRepository ecs:DeleteService eks:DeleteCluster
        elasticfilesystem:DeleteFileSystem elasticloadbalancing:DeleteLoadBalancer

        kms:DeleteImportedKeyMaterial payment-cryptography:DeleteKey cloudhsm:DeleteHsm
        acm-pca:DeleteCertificateAuthority secretsmanager:DeleteSecret ssm:DeleteParameter
        ssm:DeleteParameters logs:DeleteLogGroup dynamodb:DeleteTableReplica cassandra:Drop
        qldb:PartiQLDropTable neptune-db:ResetDatabase neptune-graph:ResetGraph
        elasticache:DeleteReplicationGroup elasticache:DeleteGlobalReplicationGroup
        redshift-serverless:DeleteNamespace redshift-serverless:DeleteWorkgroup
        fsx:DeleteStorageVirtualMachine mediastore:DeleteContainer glue:DeleteCatalog
        cognito-idp:DeleteUserPool cognito-identity:DeleteIdentityPool events:DeleteArchive
        ses:DeleteArchive ses:DeleteContactList workmail:DeleteOrganization
        sagemaker:DeleteFeatureGroup sagemaker:DeleteSpace bedrock:DeleteCustomModel
        bedrock-agentcore:DeleteMemory quicksight:DeleteAccountSubscription account:CloseAccount
        organizations:CloseAccount

        ec2:DeregisterImage backup:UpdateRecoveryPointLifecycle

        autoscaling:DeleteAutoScalingGroup autoscaling:TerminateInstanceInAutoScalingGroup
        eks:DeleteNodegroup ecs:DeleteTaskSet elasticmapreduce:TerminateJobFlows
        cloudformation:DeleteResource servicecatalog:TerminateProvisionedProduct
        states:DeleteStateMachine events:DeleteEventBus apigateway:DELETE route53:DeleteHostedZone
        ec2:DeleteVpc ec2:DeleteVpnConnection ec2:DeleteVpcPeeringConnection
        ec2:DeleteTransitGatewayVpcAttachment directconnect:DeleteConnection directconnect:DeleteLag
        directconnect:DeleteVirtualInterface networkmanager:DeleteCoreNetwork rds:DeleteDBProxy
        rds:DeleteDBShardGroup lambda:DeleteWebFunction
        vpc-lattice:DeleteServiceNetwork cloudfront:DeleteDistributionTenant amplify:DeleteBranch
        amplifybackend:DeleteBackend amplifybackend:DeleteBackendStorage
        bedrock-agentcore:DeleteAgentRuntime bedrock:DeleteAgent lex:DeleteBot
        sagemaker:DeleteInferenceComponent managedblockchain:DeleteNode
        managedblockchain:DeleteMember medialive:DeleteChannel mediapackage:DeleteChannel
        mediapackagev2:DeleteChannel mediaconnect:DeleteFlow ivs:DeleteChannel
        workspaces:TerminateWorkspacesPool
    """,
    recognises=_deletes_resource,
    risky_on=RiskyOn.ANY_WILDCARD,
)

CAUSES = (_DELETES,)
