"""List the actions that make a purchase, or a commitment that ending the token does not undo.

Starting something that is billed by use, such as an instance, is ordinary work and is not listed.
"""

from fedtui.policy.catalogue import Action
from fedtui.policy.risky_actions.kinds import SPENDS, Cause


def _is_purchase(action: Action) -> bool:
    return action.name.startswith("Purchase")


# Reserved capacity, then subscriptions, then orders and payments. Last are locks that nobody can
# remove, so that the storage must be paid for until they expire.
_PURCHASES = Cause(
    SPENDS,
    "The credentials can make a purchase or a commitment that lasts longer than the token",
    actions="""
        ec2:PurchaseReservedInstancesOffering savingsplans:CreateSavingsPlan
        rds:PurchaseReservedDBInstancesOffering ec2:PurchaseHostReservation ec2:PurchaseCapacityBlock
        ec2:AcceptReservedInstancesExchangeQuote ec2:AllocateHosts ec2:CreateCapacityReservation
        ec2:CreateCapacityReservationFleet ec2:AcceptCapacityReservationBillingOwnership
        rds:CreateDBCapacityReservation redshift:AcceptReservedNodeExchange
        redshift-serverless:CreateReservation athena:CreateCapacityReservation
        bedrock:CreateProvisionedModelThroughput bedrock-mantle:CreateReservation
        sagemaker:CreateTrainingPlan sagemaker:CreateReservedCapacity cloudfront:CreateSavingsPlan
        snowball:CreateLongTermPricing groundstation:ReserveContact devicefarm:RenewOffering
        sagemaker:ExtendTrainingPlan ec2:ModifyCapacityReservation athena:UpdateCapacityReservation

        aws-marketplace:Subscribe aws-marketplace:AcceptAgreementRequest
        aws-marketplace:AcceptAgreementApprovalRequest bedrock:CreateFoundationModelAgreement
        shield:CreateSubscription supportplans:StartSupportPlanUpdate
        supportplans:AcceptSupportAgreement quicksight:Subscribe quicksight:CreateAccountSubscription
        quicksight:UpdateSPICECapacityConfiguration qbusiness:CreateSubscription
        eks:CreateEksAnywhereSubscription freertos:CreateSubscription
        pricingplanmanager:CreateSubscription iottwinmaker:UpdatePricingPlan
        user-subscriptions:ConfirmPurchaseSession

        route53domains:RegisterDomain route53domains:RenewDomain route53domains:TransferDomain
        outposts:CreateOrder snowball:CreateJob snowball:CreateCluster
        elemental-appliances-software:SubmitOrderV1 chime:CreatePhoneNumberOrder
        sms-voice:RequestPhoneNumber payments:MakePayment iq:ApprovePaymentRequest
        aws-marketplace:AcceptAgreementPaymentRequest bedrock-agentcore:ProcessPayment

        backup:PutBackupVaultLockConfiguration glacier:CompleteVaultLock ec2:LockSnapshot
    """,
    recognises=_is_purchase,
)

CAUSES = (_PURCHASES,)
