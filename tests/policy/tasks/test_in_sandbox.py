"""Each task that the emulator can judge does its job with boto3, and cannot delete its resource."""

import io
import json
import zipfile

import pytest
from botocore.exceptions import ClientError

ACCOUNT_ARN = "arn:aws:{}:us-east-1:000000000000:{}"


@pytest.fixture
def issue(account, cli):
    """Return a function that issues a token with --allow, and gives a client that uses it."""

    def client_for(service, access, resource):
        issued = cli("issue", "--name", "maria", "--strict", "--allow", access, resource, "--format", "process")
        assert issued.status == 0, issued.err
        return account.client(service, issued.json)

    return client_for


@pytest.fixture
def owner(account):
    return lambda service: account.client(service, account.issuer)


def is_denied(call, **parameters):
    with pytest.raises(ClientError) as refusal:
        call(**parameters)
    return refusal.value.response["Error"]["Code"].startswith(("AccessDenied", "AuthorizationError"))


def test_s3(issue, owner, account):
    bucket, folder = account.name, f"s3://{account.name}/audit/"
    owner("s3").create_bucket(Bucket=bucket)
    lister, reader, writer, uploader = (issue("s3", access, folder) for access in ("list", "read", "write", "upload"))
    file = {"Bucket": bucket, "Key": "audit/a.txt"}
    uploader.upload_fileobj(io.BytesIO(b"x" * 9_000_000), **file)  # In parts.
    writer.put_object(**file, Body=b"figures")
    for client in (lister, reader):
        assert client.list_objects_v2(Bucket=bucket, Prefix="audit/")["KeyCount"] == 1
        assert is_denied(client.list_objects_v2, Bucket=bucket, Prefix="audit-old/")
    assert reader.get_object(**file)["Body"].read() == b"figures"
    assert issue("s3", "read", f"{folder}a.txt").get_object(**file)["Body"].read() == b"figures"
    assert issue("s3", "read", f"s3://{bucket}").list_objects_v2(Bucket=bucket)["KeyCount"] == 1
    assert is_denied(lister.get_object, **file)
    assert is_denied(uploader.delete_object, **file)
    assert is_denied(writer.put_object, Bucket=bucket, Key="audit-old/a.txt")
    writer.delete_object(**file)
    assert is_denied(issue("s3", "read,write", f"s3://{bucket}").delete_bucket, Bucket=bucket)


def test_dynamodb(issue, owner, account):
    table, key = {"TableName": account.name}, [{"AttributeName": "id", "KeyType": "HASH"}]
    arn = owner("dynamodb").create_table(
        **table,
        KeySchema=key,
        AttributeDefinitions=[{"AttributeName": "id", "AttributeType": "S"}],
        GlobalSecondaryIndexes=[{"IndexName": "again", "KeySchema": key, "Projection": {"ProjectionType": "ALL"}}],
        BillingMode="PAY_PER_REQUEST",
    )["TableDescription"]["TableArn"]
    reader, writer, item = issue("dynamodb", "read", arn), issue("dynamodb", "write", arn), {"id": {"S": "1"}}
    writer.put_item(**table, Item=item)
    assert reader.get_item(**table, Key=item)["Item"] == item
    assert reader.scan(**table, IndexName="again")["Items"] == [item]
    assert is_denied(reader.delete_item, **table, Key=item)
    assert is_denied(writer.scan, **table)
    writer.delete_item(**table, Key=item)
    assert is_denied(reader.delete_table, **table)
    assert is_denied(writer.delete_table, **table)


def test_sqs(issue, owner, account):
    url = owner("sqs").create_queue(QueueName=account.name)["QueueUrl"]
    sender, receiver = issue("sqs", "send", url), issue("sqs", "receive", url)
    sender.send_message(QueueUrl=sender.get_queue_url(QueueName=account.name)["QueueUrl"], MessageBody="work")
    assert is_denied(sender.receive_message, QueueUrl=url)
    (message,) = receiver.receive_message(QueueUrl=url)["Messages"]
    assert message["Body"] == "work"
    receiver.delete_message(QueueUrl=url, ReceiptHandle=message["ReceiptHandle"])
    for client in (sender, receiver):
        assert is_denied(client.purge_queue, QueueUrl=url)
        assert is_denied(client.delete_queue, QueueUrl=url)


def test_sns(issue, owner, account):
    arn = owner("sns").create_topic(Name=account.name)["TopicArn"]
    publisher = issue("sns", "publish", arn)
    assert publisher.publish(TopicArn=arn, Message="news")["MessageId"]
    assert is_denied(publisher.delete_topic, TopicArn=arn)


def test_lambda(issue, owner, account):
    code = io.BytesIO()
    with zipfile.ZipFile(code, "w") as archive:
        archive.writestr("main.py", "def handle(event, context):\n    return event\n")
    function = {"FunctionName": account.name}
    role = "arn:aws:iam::000000000000:role/contractor"
    arn = owner("lambda").create_function(
        **function, Runtime="python3.12", Role=role, Handler="main.handle", Code={"ZipFile": code.getvalue()}
    )["FunctionArn"]
    caller = issue("lambda", "invoke", arn)
    assert caller.invoke(**function, InvocationType="DryRun")["StatusCode"] == 204
    assert is_denied(caller.delete_function, **function)


def test_ecr(issue, owner, account):
    repository = {"repositoryName": f"team/{account.name}"}
    uri = owner("ecr").create_repository(**repository)["repository"]["repositoryUri"]
    pusher, puller = issue("ecr", "push", f"{uri}:1.0"), issue("ecr", "pull", uri)
    for client in (pusher, puller):
        assert client.get_authorization_token()["authorizationData"]
    upload = {**repository, "uploadId": pusher.initiate_layer_upload(**repository)["uploadId"]}
    pusher.upload_layer_part(**upload, partFirstByte=0, partLastByte=4, layerPartBlob=b"layer")
    digest = "sha256:dac1d7cfa95021764849fd102524e141488c5e3a90f861dbb5a12d9ac8584f85"
    pusher.complete_layer_upload(**upload, layerDigests=[digest])
    manifest = json.dumps({"schemaVersion": 2, "layers": [{"digest": digest}]})
    pusher.put_image(**repository, imageManifest=manifest, imageTag="1.0")
    (image,) = puller.batch_get_image(**repository, imageIds=[{"imageTag": "1.0"}])["images"]
    assert image["imageManifest"] == manifest
    assert puller.get_download_url_for_layer(**repository, layerDigest=digest)["downloadUrl"]
    assert is_denied(puller.initiate_layer_upload, **repository)
    for client in (pusher, puller):
        assert is_denied(client.delete_repository, **repository, force=True)


def test_logs(issue, owner, account):
    group = {"logGroupName": f"/app/{account.name}"}
    owner("logs").create_log_group(**group)
    arn = ACCOUNT_ARN.format("logs", f"log-group:/app/{account.name}")
    reader, writer = issue("logs", "read", arn), issue("logs", "write", f"{arn}:*")
    writer.create_log_stream(**group, logStreamName="one")
    writer.put_log_events(**group, logStreamName="one", logEvents=[{"timestamp": 1, "message": "started"}])
    assert [event["message"] for event in reader.filter_log_events(**group)["events"]] == ["started"]
    assert is_denied(writer.filter_log_events, **group)
    for client in (reader, writer):
        assert is_denied(client.delete_log_group, **group)


def test_secrets_manager(issue, owner, account):
    arn = owner("secretsmanager").create_secret(Name=account.name, SecretString="word")["ARN"]
    owner("secretsmanager").create_secret(Name=f"{account.name}-backup", SecretString="other")
    for written in (arn, arn.rpartition("-")[0]):
        reader = issue("secretsmanager", "read", written)
        assert reader.get_secret_value(SecretId=account.name)["SecretString"] == "word"
        assert is_denied(reader.get_secret_value, SecretId=f"{account.name}-backup")
        assert is_denied(reader.delete_secret, SecretId=arn)


def test_parameter_store(issue, owner, account):
    name = f"/app/{account.name}"
    owner("ssm").put_parameter(Name=name, Value="word", Type="SecureString")
    reader = issue("ssm", "read", ACCOUNT_ARN.format("ssm", f"parameter{name}"))
    assert reader.get_parameter(Name=name, WithDecryption=True)["Parameter"]["Value"] == "word"
    assert is_denied(reader.delete_parameter, Name=name)


def test_kms(issue, owner):
    arn = owner("kms").create_key()["KeyMetadata"]["Arn"]
    encrypter, decrypter = issue("kms", "encrypt", arn), issue("kms", "decrypt", arn)
    sealed = encrypter.encrypt(KeyId=arn, Plaintext=b"word")["CiphertextBlob"]
    assert decrypter.decrypt(CiphertextBlob=sealed)["Plaintext"] == b"word"
    assert is_denied(encrypter.decrypt, CiphertextBlob=sealed)
    for client in (encrypter, decrypter):
        assert is_denied(client.schedule_key_deletion, KeyId=arn)


def test_kinesis(issue, owner, account):
    arn = ACCOUNT_ARN.format("kinesis", f"stream/{account.name}")
    owner("kinesis").create_stream(StreamName=account.name, ShardCount=1)
    stream, reader, writer = {"StreamName": account.name}, issue("kinesis", "read", arn), issue("kinesis", "write", arn)
    writer.put_record(**stream, Data=b"click", PartitionKey="a")
    (shard,) = reader.list_shards(**stream)["Shards"]
    start = reader.get_shard_iterator(**stream, ShardId=shard["ShardId"], ShardIteratorType="TRIM_HORIZON")
    records = reader.get_records(ShardIterator=start["ShardIterator"], StreamARN=arn)["Records"]
    assert [record["Data"] for record in records] == [b"click"]
    for client in (reader, writer):
        assert is_denied(client.delete_stream, **stream)
