"""Issues the test's tokens through fedtui's broker, away from the user's fedtui files."""

import json
import os
from dataclasses import replace
from pathlib import Path

from fedtui.aws import sts
from fedtui.aws.calls import Keys
from fedtui.aws.connection import Connection
from fedtui.aws.prompts import Prompts
from fedtui.broker import issuing
from fedtui.broker.core import Broker
from fedtui.cli.prompts import terminal_prompts
from fedtui.request.fields import Request
from fedtui.request.issuer import Source, choose_source
from fedtui.request.template import Template
from fedtui.session.credentials import Credentials
from fedtui.store.config import load_config
from fedtui.store.draft import Draft
from fedtui.store.folders import Folders

NAME = "fedtui-test"
SECONDS = 900


class ConnectionWithKeys(Connection):
    """A connection with the profile's endpoints, proxy and certificates, but with other keys."""

    def __init__(self, source: Source, keys: Keys) -> None:
        self._given_keys = keys
        super().__init__(source)

    def _find_keys(self, assume_role: bool, source_keys: Keys | None, prompts: Prompts) -> Keys:
        return self._given_keys


class OneCodeBroker(Broker):
    """A broker that asks for one MFA code in all, where fedtui asks for one for each token."""

    def connect(self, source: Source, *, assume_role: bool = False):
        """Connect, and exchange an MFA code for a session that can assume the role many times."""
        connection = super().connect(source, assume_role=assume_role)
        role = connection.role
        # Only long-term keys can call GetSessionToken.
        if role is None or not role.serial_number or connection.keys.session_token:
            return connection
        response = connection.call(
            "sts",
            "GetSessionToken",
            SerialNumber=role.serial_number,
            TokenCode=self.prompts.ask_mfa_code(role.serial_number, ""),
            DurationSeconds=SECONDS,
        )
        with connection.explaining("sts", "GetSessionToken"):
            with_mfa = ConnectionWithKeys(source, sts.keys_in(response))
        with_mfa.role = replace(role, serial_number="")
        return with_mfa

    def refresh_source_keys(self) -> None:
        """Keep the first keys. They last long enough, and new ones could need another code."""


def make_broker(profile: str, scratch: Path) -> Broker:
    """Return a broker for a profile, whose settings, history and caches are in `scratch`."""
    folders = Folders(scratch / "config", scratch / "state", scratch / "cache")
    source = choose_source(Source(profile), os.environ, Source())
    broker = OneCodeBroker(source, load_config(folders), folders)
    prompts = terminal_prompts(None, folders.cache)

    def read_mfa_code(_serial: str, reason: str) -> str:
        # A device's ARN contains the account number, and often the user's name.
        return prompts.read_mfa_code("this profile (one that you have not used yet)", reason)

    broker.prompts = replace(prompts, read_mfa_code=read_mfa_code)
    return broker


def needs_a_code_for_each_token(broker: Broker) -> bool:
    role = broker.issuer().role
    return role is not None and bool(role.serial_number)


def policy_of(*statements: dict) -> str:
    return json.dumps({"Version": "2012-10-17", "Statement": statements})


def allow(*actions: str) -> dict:
    return {"Effect": "Allow", "Action": actions, "Resource": "*"}


def issue(broker: Broker, request: Request) -> Credentials:
    """Issue a 15-minute token by the same steps as `fedtui issue`."""
    request = replace(request, name=NAME, duration=str(SECONDS))
    return issuing.send(issuing.prepare(broker, Draft(Template(request)))).credentials


def connect_as(broker: Broker, token: Credentials) -> Connection:
    keys = Keys(token.access_key_id, token.secret_access_key, token.session_token)
    return ConnectionWithKeys(broker.source, keys)
