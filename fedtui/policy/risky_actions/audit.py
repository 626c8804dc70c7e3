"""List the actions that turn off or weaken audit logs or threat detection."""

import re

from fedtui.policy.catalogue import Action
from fedtui.policy.risky_actions.kinds import HIDES_TRACKS, Cause, RiskyOn

# The services that exist to record or to detect. Whatever stops a part of one weakens it.
_WATCHING_SERVICES = (
    "access-analyzer",
    "cloudtrail",
    "config",
    "detective",
    "guardduty",
    "inspector2",
    "macie2",
    "securityhub",
    "securitylake",
)
_STOPS_SOMETHING = re.compile(r"(Batch)?(Delete|Disable|Disassociate|Deregister|Stop)")
# Removing one of these hides nothing. Without a filter or a list of exceptions, more is reported.
_NOT_A_WATCHER = re.compile(
    r"Filter|ArchiveRule|AllowList|IPSet|TrustedEntitySet|AutomationRule|Exception|Remediation"
    r"|Invitations|Dashboard|Insight|StoredQuery|Import$|Session|Request|ResourcePolicy|Federation"
    r"|ActionTarget|ResourceConfig|RetentionConfiguration"
)
# An action that stops or redirects the logging of one resource, such as DeleteQueryLoggingConfig.
_CHANGES_LOGGING = re.compile(
    r"(Delete|Disassociate|Stop|Update)\w*(AccessLog|QueryLog|RealtimeLog|AuditStream|SessionLogger)"
)


def _stops_watching(action: Action) -> bool:
    if action.service not in _WATCHING_SERVICES:
        return False
    return bool(_STOPS_SOMETHING.match(action.name)) and not _NOT_A_WATCHER.search(action.name)


def _changes_logging(action: Action) -> bool:
    # In Amazon Managed Service for Prometheus, query logs are about performance.
    return action.service != "aps" and bool(_CHANGES_LOGGING.match(action.name))


# Besides the best known, these are the actions that the rule above does not find: they change what
# is recorded, suppress findings, or take the account away from its organization's trail.
_STOPS_AUDIT = Cause(
    HIDES_TRACKS,
    "The credentials can turn off or weaken audit logs or threat detection",
    actions="""
        cloudtrail:StopLogging cloudtrail:DeleteTrail cloudtrail:UpdateTrail
        cloudtrail:PutEventSelectors cloudtrail:PutInsightSelectors cloudtrail:PutEventConfiguration
        cloudtrail:UpdateEventDataStore cloudtrail:UpdateChannel

        guardduty:DeleteDetector guardduty:UpdateDetector guardduty:UpdateMemberDetectors
        guardduty:CreateFilter guardduty:UpdateFilter guardduty:CreateIPSet guardduty:UpdateIPSet
        guardduty:CreateTrustedEntitySet guardduty:UpdateTrustedEntitySet guardduty:ArchiveFindings
        guardduty:UpdateThreatIntelSet guardduty:UpdateThreatEntitySet
        guardduty:UpdatePublishingDestination guardduty:UpdateOrganizationConfiguration
        guardduty:UpdateMalwareScanSettings guardduty:UpdateMalwareProtectionPlan

        config:StopConfigurationRecorder config:DeleteConfigurationRecorder
        config:PutConfigurationRecorder config:PutDeliveryChannel config:PutRetentionConfiguration

        securityhub:DisableSecurityHub securityhub:BatchUpdateFindings securityhub:UpdateFindings
        securityhub:UpdateStandardsControl securityhub:BatchUpdateStandardsControlAssociations
        securityhub:UpdateConfigurationPolicy securityhub:UpdateOrganizationConfiguration
        securityhub:CreateAutomationRule securityhub:BatchUpdateAutomationRules
        securityhub:CreateAutomationRuleV2 securityhub:UpdateAutomationRuleV2
        securityhub:UpdateSecurityHubConfiguration securityhub:UpdateFindingAggregator
        securityhub:StartConfigurationPolicyDisassociation

        macie2:UpdateMacieSession macie2:UpdateMemberSession macie2:CreateFindingsFilter
        macie2:UpdateFindingsFilter macie2:UpdateAutomatedDiscoveryConfiguration
        inspector2:CreateFilter inspector2:UpdateFilter access-analyzer:CreateArchiveRule
        access-analyzer:UpdateArchiveRule access-analyzer:UpdateFindings securitylake:UpdateDataLake
        detective:UpdateDatasourcePackages auditmanager:DeregisterAccount
        macie2:UpdateOrganizationConfiguration inspector2:UpdateOrganizationConfiguration
        detective:UpdateOrganizationConfiguration

        ec2:DeleteFlowLogs route53resolver:DeleteResolverQueryLogConfig rds:StopActivityStream
        bedrock:DeleteModelInvocationLoggingConfiguration bedrock:PutModelInvocationLoggingConfiguration
        ssm-guiconnect:DeleteConnectionRecordingPreferences

        organizations:LeaveOrganization organizations:RemoveAccountFromOrganization
        organizations:DisableAWSServiceAccess controltower:DeleteLandingZone
        controltower:DisableControl controltower:DisableGuardrail controltower:DisableBaseline
        controltower:DeregisterManagedAccount
    """,
    recognises=_stops_watching,
)
# Whoever manages one named resource is expected to manage its logging too.
_STOPS_ACCESS_LOGS = Cause(
    HIDES_TRACKS,
    "The credentials can turn off the access logs of every resource that matches a wildcard",
    advice="Name each resource in full, or remove the action.",
    actions="""
        s3:PutBucketLogging wafv2:DeleteLoggingConfiguration wafv2:PutLoggingConfiguration
        waf:DeleteLoggingConfiguration waf:PutLoggingConfiguration
        waf-regional:DeleteLoggingConfiguration waf-regional:PutLoggingConfiguration
        network-firewall:UpdateLoggingConfiguration redshift:DisableLogging ds:DeleteLogSubscription
        cognito-idp:SetLogDeliveryConfiguration ec2:ModifyVerifiedAccessInstanceLoggingConfiguration
    """,
    recognises=_changes_logging,
    risky_on=RiskyOn.RESOURCE_WILDCARD,
)
# Most log groups hold an application's logs. Only "every log group" is sure to include audit logs.
_ERASES_LOGS = Cause(
    HIDES_TRACKS,
    "The credentials can erase or stop forwarding every log group, including any that contains audit logs",
    advice="Name the log groups that are needed.",
    actions="""
        logs:DeleteLogGroup logs:DeleteLogStream logs:PutRetentionPolicy logs:DeleteSubscriptionFilter
        logs:DeleteMetricFilter
    """,
    risky_on=RiskyOn.EVERY_RESOURCE,
)
# A trail keeps its logs in a bucket. A lifecycle rule goes on deleting them after the token has ended.
_EXPIRES_OBJECTS = Cause(
    HIDES_TRACKS,
    "The credentials can make the objects of every bucket expire, including any audit logs",
    advice="Name the buckets that are needed.",
    actions="s3:PutLifecycleConfiguration",
    risky_on=RiskyOn.EVERY_RESOURCE,
)

CAUSES = (_STOPS_AUDIT, _STOPS_ACCESS_LOGS, _ERASES_LOGS, _EXPIRES_OBJECTS)
