"""The least script that gets a federation token."""

import sys
from pathlib import Path

import boto3

policy = Path(sys.argv[1]).read_text()
print(boto3.client("sts").get_federation_token(Name="bench", Policy=policy)["Credentials"])
