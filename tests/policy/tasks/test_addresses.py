"""Reading a resource from an ARN, an address or a name."""

from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fedtui.errors import FedtuiError
from fedtui.policy.tasks import resources
from fedtui.policy.tasks.addresses import is_address, read_all_meanings, read_resource, split_addresses
from fedtui.policy.tasks.allowed import choose_tasks
from fedtui.policy.tasks.names import resource_from_name
from tests.policy.tasks.examples import IRELAND, LOCATIONS, every_task

FOLDER, OBJECT = "arn:aws:s3:::reports/audit/", "arn:aws:s3:::reports/audit/a b.csv"
QUEUE = "arn:aws:sqs:eu-west-1:123456789012:jobs.fifo"
REPOSITORY = "arn:aws:ecr:eu-west-1:123456789012:repository/team/app"
GROUP = "arn:aws:logs:eu-west-1:123456789012:log-group:/aws/lambda/app"
SECRET = "arn:aws:secretsmanager:eu-west-1:123456789012:secret:"


@pytest.mark.parametrize(
    ("text", "arn"),
    [
        ("s3://reports", "arn:aws:s3:::reports"),
        ("s3://reports/", "arn:aws:s3:::reports"),
        ("arn:aws:s3:::reports/*", "arn:aws:s3:::reports"),
        ("https://reports.s3.amazonaws.com/", "arn:aws:s3:::reports"),
        (" s3://reports/audit\n", FOLDER),
        ("S3://reports/audit/*", FOLDER),
        ("arn:aws:s3:::reports/audit/*", FOLDER),
        ("arn:aws:s3:::reports/audit", "arn:aws:s3:::reports/audit"),
        ("https://s3.eu-west-1.amazonaws.com/reports/audit/", FOLDER),
        ("https://eu-west-1.console.aws.amazon.com/s3/buckets/reports?region=eu-west-1&prefix=audit/&tab=a", FOLDER),
        ("https://reports.s3.amazonaws.com/?list-type=2&prefix=audit%2F", FOLDER),
        ("https://s3.console.aws.amazon.com/s3/object/reports?region=eu-west-1&prefix=audit/a+b.csv", OBJECT),
        ("https://reports.s3.amazonaws.com/audit/README", "arn:aws:s3:::reports/audit/README"),
        ("s3://reports/audit/a b.csv", OBJECT),
        ("https://reports.s3.eu-west-1.amazonaws.com/audit/a+b.csv?X-Amz-Signature=1", OBJECT),
        ("https://reports.s3-eu-west-1.amazonaws.com/audit/a%20b.csv", OBJECT),
        ("https://my.s3.site.s3.dualstack.us-gov-west-1.amazonaws.com/a/", "arn:aws-us-gov:s3:::my.s3.site/a/"),
        ("https://reports.s3.cn-north-1.amazonaws.com.cn/audit/", "arn:aws-cn:s3:::reports/audit/"),
        ("s3://{{bucket}}/{{ folder }}", "arn:aws:s3:::{{bucket}}/{{ folder }}/"),
        ("https://sqs.eu-west-1.amazonaws.com/123456789012/jobs.fifo", QUEUE),
        ("https://eu-west-1.queue.amazonaws.com/123456789012/jobs.fifo", QUEUE),
        ("https://vpce-0a1b-2c.sqs.eu-west-1.vpce.amazonaws.com/123456789012/jobs.fifo", QUEUE),
        ("http://localhost:4566/123456789012/jobs.fifo", QUEUE),
        ("https://queue.amazonaws.com/123456789012/a", "arn:aws:sqs:us-east-1:123456789012:a"),
        ("https://sqs.eusc-de-east-1.amazonaws.eu/123456789012/a", "arn:aws-eusc:sqs:eusc-de-east-1:123456789012:a"),
        ("https://sqs.{{region}}.amazonaws.com/{{account}}/{{queue}}", "arn:aws:sqs:{{region}}:{{account}}:{{queue}}"),
        ("123456789012.dkr.ecr.eu-west-1.amazonaws.com/team/app", REPOSITORY),
        ("123456789012.dkr.ecr.eu-west-1.amazonaws.com/team/app:1.2@sha256:0a1b", REPOSITORY),
        ("123456789012.dkr-ecr.eu-west-1.on.aws/team/app@sha256:0a1b", REPOSITORY),
        (GROUP, GROUP),
        (f"{GROUP}:*", GROUP),
    ],
)
def test_an_address_is_read_as_its_arn(text, arn):
    assert read_resource(text, IRELAND).arn == arn


def test_an_s3_address_is_in_the_issuer_s_partition():
    assert read_resource("s3://reports/audit/", LOCATIONS[1]).arn == "arn:aws-us-gov:s3:::reports/audit/"


@pytest.mark.parametrize("location", LOCATIONS)
def test_a_name_and_its_arn_are_the_same_resource(location):
    for allowed in every_task(location):
        assert read_resource(allowed.resource.arn, IRELAND) == allowed.resource
    assert {allowed.resource.kind for allowed in every_task(location)} == set(resources.KINDS)


@pytest.mark.parametrize(
    ("name", "in_policy"),
    [
        ("prod/db-Ab3dEf", ["prod/db-Ab3dEf"]),
        ("prod/db", ["prod/db-??????"]),
        ("prod/db-??????", ["prod/db-??????"]),
        ("app-config", ["app-config", "app-config-??????"]),
        ("prod-ApiKey", ["prod-ApiKey", "prod-ApiKey-??????"]),
        ("prod-dbPass", ["prod-dbPass", "prod-dbPass-??????"]),
        ("prod-OpenAI", ["prod-OpenAI", "prod-OpenAI-??????"]),
        ("prod-db", ["prod-db-??????"]),
        ("{{secret}}", ["{{secret}}-??????"]),
    ],
)
def test_a_secret_is_found_with_or_without_its_random_suffix(name, in_policy):
    assert read_resource(SECRET + name, IRELAND).policy_arns == tuple(SECRET + each for each in in_policy)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("orders", "Use the resource's ARN"),
        ("*", "Use the resource's ARN"),
        ("{{queue}}", "only a part of the address a variable"),
        ("s3://", "bucket"),
        ("s3://*", "for one resource"),
        ("s3://reports/audit*", "for one resource"),
        ("s3://reports/*/2030/", "for one resource"),
        ("s3://reports/${aws:userid}/", "for one resource"),
        ("s3://<bucket>/audit/", "without quotes or placeholders"),
        ("s3://reports/a/\ns3://reports/b/", "on one line"),
        ("https://reports.s3.amazonaws.com/a%2A", "for one resource"),
        ("https://sqs.eu-west-1.amazonaws.com.example.org/123456789012/jobs", "cannot tell"),
        ("https://s3.console.aws.amazon.com/s3/object/reports?region=eu-west-1", "put it in quotes"),
        ("public.ecr.aws/team/app", "cannot tell"),
        ("123456789012.dkr.ecr.eu-west-1.amazonaws.com/team/", "whole name of one repository"),
        ("s3://fast--euw1-az1--x-s3/audit/", "a directory bucket"),
        ("s3://reports-hrzrlukc5m36ft7okagglf3gmwluquse1b-s3alias", "an access point's alias"),
        ("arn:aws:bedrock:eu-west-1::foundation-model/eu.amazon.nova-pro-v1:0", "ACCOUNT:inference-profile/ID"),
        ("arn:aws:sqs", "not a whole ARN"),
        ("arn:aws:sqs::123456789012:jobs", "needs a region"),
        ("arn:aws:sqs:eu-west-1:1234:jobs", "12 digits"),
        ("arn:amazon:sqs:eu-west-1:123456789012:jobs", "not a partition"),
        ("arn:aws:s3:eu-west-1:123456789012:accesspoint/a", "no tasks"),
        ("arn:aws:s3:eu-west-1::reports", "must not have a region"),
        ("arn:aws:dynamodb:eu-west-1:123456789012:table/*", "for one resource"),
        ("arn:aws:dynamodb:eu-west-1:123456789012:table/a/index/b", "table's own ARN"),
        ("arn:aws:kms:eu-west-1:123456789012:alias/app", "aws kms describe-key"),
        (f"{GROUP}:log-stream:a", "log group's own ARN"),
        ("arn:aws:rds:eu-west-1:123456789012:db:main", "--policy"),
    ],
)
def test_what_is_not_one_known_resource_is_refused_with_a_next_step(text, said):
    with pytest.raises(FedtuiError) as refusal:
        read_resource(text, IRELAND)
    assert said in str(refusal.value)


def test_a_refusal_leaves_out_a_url_s_query():
    with pytest.raises(FedtuiError) as refusal:
        read_resource("https://example.org/a?Signature=secret", IRELAND)
    assert "secret" not in str(refusal.value)


@pytest.mark.parametrize(
    ("kind", "name", "said"),
    [
        (resources.DYNAMODB_TABLE, "orders/index/a", "Enter a name like orders"),
        (resources.DYNAMODB_TABLE, QUEUE, "address of the SQS queue jobs.fifo"),
        (resources.S3_OBJECT, "reports/audit/*", "Enter a name like"),
        (resources.S3_FOLDER, "audit", "Enter a name like reports/audit/"),
        (resources.KMS_KEY, "payments", "the KMS key's ID"),
        (resources.KMS_KEY, "alias/payments", "the KMS key's ID"),
        (resources.EC2_INSTANCE, "web-1", "the instance's ID"),
        (resources.BEDROCK_MODEL, "eu.amazon.nova-pro-v1:0", "inference profile"),
        (resources.BEDROCK_PROFILE, "amazon.nova-pro-v1:0", "Bedrock model"),
    ],
)
def test_a_name_that_would_mean_something_else_or_nothing_is_refused(kind, name, said):
    with pytest.raises(FedtuiError, match=said):
        resource_from_name(kind, name, IRELAND)


def test_a_name_can_be_a_variable_or_an_address_of_the_same_kind():
    assert resource_from_name(resources.KMS_KEY, "{{key}}", IRELAND).name == "{{key}}"
    assert resource_from_name(resources.SQS_QUEUE, QUEUE, LOCATIONS[1]).arn == QUEUE


@pytest.mark.parametrize("separator", ["\n", "\r\n", " ", ", ", ","])
def test_several_addresses_are_split_but_a_key_is_not(separator):
    addresses = ["s3://reports/a b, c.csv", QUEUE, "123456789012.dkr.ecr.eu-west-1.amazonaws.com/app", "S3://b"]
    assert split_addresses(separator.join(addresses)) == addresses
    assert all(map(is_address, addresses))


def test_addresses_copied_from_json_lose_their_quotes():
    assert split_addresses(f'  "{QUEUE}",\n  "{GROUP}"\n') == [QUEUE, GROUP]


def test_no_example_name_looks_like_an_address():
    assert not any(is_address(kind.example_name) for kind in resources.KINDS)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("s3://reports/audit", ["reports/audit/", "reports/audit"]),
        ("s3://reports/site.v2", ["reports/site.v2", "reports/site.v2/"]),
        ("s3://reports/audit/", ["reports/audit/"]),
        ("s3://reports", ["reports"]),
        ("arn:aws:s3:::reports/audit", ["reports/audit"]),
    ],
)
def test_only_an_s3_path_without_a_last_slash_has_two_meanings(text, names):
    assert [resource.name for resource in read_all_meanings(text, IRELAND)] == names


def test_a_wrong_word_lists_the_right_ones():
    with pytest.raises(FedtuiError) as refusal:
        choose_tasks("send,write", read_resource(QUEUE, IRELAND))
    assert str(refusal.value) == (
        '"write" is not a task for the SQS queue jobs.fifo. '
        "Choose from: send (send messages), receive (receive messages and delete them)."
    )


@given(
    st.sampled_from(["s3://", "https://b.s3.amazonaws.com/", GROUP, SECRET]), st.text("ab/*?:$%2A{}<> \n.", max_size=9)
)
def test_no_text_brings_a_wildcard_into_a_name(start, rest):
    with suppress(FedtuiError):
        name = read_resource(start + rest, IRELAND).name
        assert not {"*", "?"} & set(name.removesuffix("-??????"))
