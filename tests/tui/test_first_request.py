"""A new user's first request, from the keys in a real terminal to the calls that its token makes."""

import json
import re

import boto3
import pytest
from botocore.exceptions import ClientError

from tests.support.programs import FEDTUI
from tests.support.terminal import Terminal

F3 = "\x1bOR"


def push_an_image(ecr):
    repository = {"repositoryName": "team/app"}
    assert ecr.get_authorization_token()["authorizationData"]
    upload = {**repository, "uploadId": ecr.initiate_layer_upload(**repository)["uploadId"]}
    ecr.upload_layer_part(**upload, partFirstByte=0, partLastByte=4, layerPartBlob=b"layer")
    digest = "sha256:dac1d7cfa95021764849fd102524e141488c5e3a90f861dbb5a12d9ac8584f85"
    ecr.complete_layer_upload(**upload, layerDigests=[digest])
    manifest = json.dumps({"schemaVersion": 2, "layers": [{"digest": digest}]})
    return ecr.put_image(**repository, imageManifest=manifest, imageTag="1.0")["image"]


def test_maria_gets_a_table_a_queue_and_a_repository_without_json_or_an_action_name():
    with Terminal([FEDTUI, "--sandbox"], size=(80, 24)) as terminal:
        terminal.expect("Nothing to fix")
        terminal.press("ctrl+n")
        terminal.expect("Press F3 to begin")
        # All at once, as over a slow connection: no key may be lost, or land behind a dialog.
        terminal.type(f"maria\t2h{F3}table\r12\r{F3}queue\r \r{F3}repository\r2\r")
        terminal.expect("Allowed push")
        terminal.click(" Grants ")
        for words in ("get, query and scan items", "add, change and delete items", "send messages", "push images"):
            terminal.expect(f" {words}")
        assert re.search(r"Name maria +Duration 2h ", terminal.text)
        terminal.press("ctrl+r")
        terminal.click("Expires")
        terminal.press("c")
        terminal.until(lambda: terminal.clipboard)
        copied = dict(re.findall(r"(AWS_\w+)='?([^'\s]+)", terminal.clipboard))
        session = boto3.Session(
            copied["AWS_ACCESS_KEY_ID"], copied["AWS_SECRET_ACCESS_KEY"], copied["AWS_SESSION_TOKEN"], "us-east-1"
        )
        sts, dynamodb, sqs, ecr, s3 = (
            session.client(service, endpoint_url=copied["AWS_ENDPOINT_URL"])
            for service in ("sts", "dynamodb", "sqs", "ecr", "s3")
        )

        assert sts.get_caller_identity()["Arn"].endswith(":federated-user/maria")
        item = {"id": {"S": "1"}}
        dynamodb.put_item(TableName="orders", Item=item)
        assert dynamodb.get_item(TableName="orders", Key=item)["Item"] == item
        queue = sqs.get_queue_url(QueueName="jobs")["QueueUrl"]
        assert sqs.send_message(QueueUrl=queue, MessageBody="work")["MessageId"]
        assert push_an_image(ecr)["imageId"]["imageTag"] == "1.0"

        for call, parameters in (
            (dynamodb.delete_table, {"TableName": "orders"}),
            (sqs.receive_message, {"QueueUrl": queue}),
            (sqs.delete_queue, {"QueueUrl": queue}),
            (ecr.delete_repository, {"repositoryName": "team/app", "force": True}),
            (s3.get_object, {"Bucket": "reports", "Key": "audit/findings.txt"}),
        ):
            with pytest.raises(ClientError, match="AccessDenied"):
                call(**parameters)
