"""AWS profiles of the kinds that people have."""

import hashlib
import json

from tests.support.fake_aws import ACCOUNT, ROLE
from tests.support.samples import write

MFA = f"arn:aws:iam::{ACCOUNT}:mfa/phone"
CONFIG = f"""
[profile broker]
region = eu-north-1
[profile sso]
sso_session = work
sso_account_id = {ACCOUNT}
sso_role_name = Developer
region = eu-west-1
[sso-session work]
sso_start_url = https://work.invalid/start
sso_region = eu-west-1
[profile role]
role_arn = {ROLE}
source_profile = broker
external_id = from-profile
region = eu-west-3
[profile mfa]
role_arn = {ROLE}
source_profile = broker
mfa_serial = {MFA}
region = eu-west-3
[profile chained]
role_arn = {ROLE}
source_profile = sso
region = eu-west-3
"""


def sign_in(home, token="sso-access-token", expires="2099-01-01T00:00:00Z"):
    """As aws sso login leaves it."""
    name = hashlib.sha1(b"work").hexdigest()
    return write(home / f".aws/sso/cache/{name}.json", json.dumps({"accessToken": token, "expiresAt": expires}))
