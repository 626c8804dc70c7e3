"""Users and clients in the emulator."""

import uuid

import boto3
from botocore.exceptions import ClientError

from tests.support.samples import allow, policy


class Account:
    def __init__(self, url):
        self.url = url
        self._session = boto3.Session()
        self.iam = self.client("iam", {"AccessKeyId": "test", "SecretAccessKey": "test"})
        self.issuer = self.user("*")
        self.name = self.issuer["UserName"]

    def client(self, service, keys):
        given = keys["AccessKeyId"], keys["SecretAccessKey"], keys.get("SessionToken")
        named = dict(zip(("aws_access_key_id", "aws_secret_access_key", "aws_session_token"), given, strict=True))
        return self._session.client(service, "us-east-1", endpoint_url=self.url, **named)

    def user(self, actions):
        name = f"user-{uuid.uuid4().hex[:8]}"
        self.iam.create_user(UserName=name)
        self.iam.put_user_policy(UserName=name, PolicyName="own", PolicyDocument=policy(allow(actions, "*")))
        return self.iam.create_access_key(UserName=name)["AccessKey"]

    def use(self, keys, monkeypatch):
        monkeypatch.setenv("AWS_ACCESS_KEY_ID", keys["AccessKeyId"])
        monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", keys["SecretAccessKey"])

    def may(self, keys, service, operation, **parameters):
        try:
            getattr(self.client(service, keys), operation)(**parameters)
        except ClientError as refusal:
            assert refusal.response["Error"]["Code"].startswith("AccessDenied"), refusal
            return False
        return True

    def reads(self, keys, key="audit/findings.txt"):
        return self.may(keys, "s3", "get_object", Bucket="reports", Key=key)

    def inline_policies(self):
        return self.iam.list_user_policies(UserName=self.name)["PolicyNames"]
