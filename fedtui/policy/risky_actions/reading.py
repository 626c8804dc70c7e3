"""List the actions that read secrets, credentials or stored data."""

from fedtui.policy.risky_actions.kinds import READS_ALL_DATA, READS_SECRETS, Cause, RiskyOn

_READS_SECRET_VALUES = Cause(
    READS_SECRETS,
    "The credentials can read every secret that matches a wildcard",
    advice="Name each secret in full.",
    actions="""
        secretsmanager:GetSecretValue ssm:GetParameter ssm:GetParameters ssm:GetParametersByPath
        ssm:GetParameterHistory kms:Decrypt ec2:GetPasswordData acm:ExportCertificate
        lightsail:GetRelationalDatabaseMasterUserPassword lightsail:DownloadDefaultKeyPair
        storagegateway:DescribeChapCredentials cognito-idp:DescribeUserPoolClient appsync:ListApiKeys
        snowball:GetJobUnlockCode pca-connector-scep:GetChallengePassword
        bedrock-agentcore:GetResourceApiKey
    """,
    risky_on=RiskyOn.RESOURCE_WILDCARD,
)
# ecr:GetAuthorizationToken is left out on purpose: it takes only "*", every pull needs it, and its
# token adds no permissions. So is s3:GetDataAccess, which s3:Get* matches: it gives only what an
# access grant already gives. A CodePipeline job comes with credentials for its artifacts.
_GETS_CREDENTIALS = Cause(
    READS_SECRETS,
    "The credentials can get credentials for every resource that matches a wildcard",
    advice="Name each resource in full, or remove the action.",
    actions="""
        redshift:GetClusterCredentials redshift:GetClusterCredentialsWithIAM
        redshift-serverless:GetCredentials rds-db:connect lightsail:GetInstanceAccessDetails
        gamelift:GetInstanceAccess gamelift:GetComputeAccess gamelift:GetComputeAuthToken
        gamelift:RequestUploadCredentials cognito-identity:GetOpenIdTokenForDeveloperIdentity
        connect:GetFederationToken connect:AdminGetEmergencyAccessToken airflow:CreateCliToken
        airflow:CreateWebLoginToken elasticmapreduce:GetClusterSessionCredentials
        emr-containers:GetManagedEndpointSessionCredentials
        codeartifact:GetAuthorizationToken codepipeline:PollForJobs cloud9:CreateEnvironmentToken
        codeconnections:GetConnectionToken codestar-connections:GetConnectionToken
        datazone:GetEnvironmentCredentials finspace-api:GetProgrammaticAccessCredentials
        license-manager:GetAccessToken ssm:GetAccessToken
    """,
    risky_on=RiskyOn.RESOURCE_WILDCARD,
)
# Objects, then tables and databases, then logs and streams, then disks and files. An export counts,
# because it can write to a bucket in another account. No rule finds more of these by name: most
# actions that begin with Get read settings.
_READS_STORED_DATA = Cause(
    READS_ALL_DATA,
    "The credentials can read all data that a service stores",
    advice="Name the resources that are needed.",
    actions="""
        s3:GetObject s3:GetObjectVersion s3:GetObjectVersionForReplication s3express:CreateSession
        s3-outposts:GetObject s3tables:GetTableData s3vectors:GetVectors s3vectors:ListVectors
        s3vectors:QueryVectors glacier:GetJobOutput mediastore:GetObject

        dynamodb:Scan dynamodb:Query dynamodb:GetItem dynamodb:BatchGetItem dynamodb:PartiQLSelect
        dynamodb:GetRecords dynamodb:ExportTableToPointInTime dax:Scan dax:Query dax:GetItem
        dax:BatchGetItem cassandra:Select timestream:Select timestream:Unload sdb:Select
        sdb:GetAttributes qldb:PartiQLSelect neptune-db:ReadDataViaQuery
        neptune-graph:ReadDataViaQuery dsql:DbConnectAdmin es:ESHttpGet es:ESHttpPost
        aoss:APIAccessAll sagemaker:GetRecord sagemaker:BatchGetRecord healthlake:ReadResource
        healthlake:SearchWithGet healthlake:SearchWithPost medical-imaging:GetImageFrame
        dynamodb:SearchVectors rds:StartExportTask

        logs:GetLogEvents logs:FilterLogEvents logs:StartQuery logs:StartLiveTail logs:GetLogRecord
        logs:CreateExportTask kinesis:GetRecords kinesis:SubscribeToShard kafka-cluster:ReadData
        kinesisvideo:GetMedia kinesisvideo:GetClip rds:DownloadDBLogFilePortion
        rds:DownloadCompleteDBLogFile kinesisvideo:GetMediaForFragmentList kinesisvideo:GetImages
        kinesisvideo:GetHLSStreamingSessionURL kinesisvideo:GetDASHStreamingSessionURL

        ebs:GetSnapshotBlock elasticfilesystem:ClientMount s3files:ClientMount codecommit:GitPull
        codecommit:GetFile codecommit:GetBlob
    """,
    risky_on=RiskyOn.EVERY_RESOURCE,
)

CAUSES = (_READS_SECRET_VALUES, _GETS_CREDENTIALS, _READS_STORED_DATA)
