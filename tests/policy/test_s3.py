import pytest

from fedtui.errors import FedtuiError
from fedtui.policy.lint import lint
from fedtui.policy.s3 import asked_resource, resource_arns
from tests.support.samples import allow, policy

BUCKET = "arn:aws:s3:::reports"


@pytest.mark.parametrize(
    ("address", "tails"),
    [
        ("s3://reports", ["", "/*"]),
        ("S3://reports/", ["", "/*"]),
        ("s3://reports/audit", ["/audit/*"]),
        ("s3://reports/audit/", ["/audit/*"]),
        ("s3://reports/v1.2", ["/v1.2/*"]),
        ("s3://reports/example.com/", ["/example.com/*"]),
        ("s3://reports/audit/2030-*", ["/audit/2030-*"]),
        ("s3://reports/audit/q1.csv", ["/audit/q1.csv"]),
        (BUCKET, [""]),
    ],
)
def test_an_address_becomes_the_arns_meant(address, tails):
    assert resource_arns(address) == tuple(BUCKET + tail for tail in tails)


def test_the_partition_is_the_issuers():
    assert resource_arns("s3://reports/a/", "aws-cn") == ("arn:aws-cn:s3:::reports/a/*",)


@pytest.mark.parametrize("address", ["s3://", "s3:///audit", "s3://two words"])
def test_an_address_needs_a_bucket(address):
    with pytest.raises(FedtuiError, match="no bucket"):
        resource_arns(address)


@pytest.mark.parametrize(
    ("action", "address", "asked"),
    [
        ("s3:GetObject", "s3://reports/audit/q1.csv", (f"{BUCKET}/audit/q1.csv", {})),
        ("s3:GetObject", "s3://reports/audit", (f"{BUCKET}/audit/any-object", {})),
        ("s3:PutObject", "s3://reports", (f"{BUCKET}/any-object", {})),
        ("s3:ListBucket", "s3://reports/audit", (BUCKET, {"s3:prefix": ["audit/"]})),
        ("s3:ListBucket", "s3://reports", (BUCKET, {"s3:prefix": [""]})),
        ("s3:GetBucketLocation", "s3://reports/audit/", (BUCKET, {})),
        ("s3:GetObject", "*", ("*", {})),
    ],
)
def test_a_question_is_about_what_s3_would_check(action, address, asked):
    assert asked_resource(action, address) == asked


def test_an_address_in_a_policy_is_an_error_with_a_fix_where_that_is_certain():
    text = policy(allow(resource="s3://reports/audit/"))
    (finding,) = lint(text)
    assert (finding.severity, finding.code) == ("error", "resource-format")
    assert text[: finding.fix.start] + finding.fix.text + text[finding.fix.end :] == policy(allow())
    (unsure,) = lint(policy(allow(resource="s3://reports/audit")))
    assert (unsure.fix, f"{BUCKET}/audit/*" in unsure.message) == (None, True)


def test_the_fix_is_in_the_issuers_partition():
    (finding,) = lint(policy(allow(resource="s3://reports/audit/")), partition="aws-cn")
    assert finding.fix.text == '"arn:aws-cn:s3:::reports/audit/*"'
