"""exec --renew, with tokens that last a few seconds."""

import socket
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.support.fake_aws import TOKEN_CALL, refusal
from tests.support.programs import FEDTUI, run
from tests.support.samples import REQUEST, write
from tests.support.terminal import Terminal

CLIENT = """
import json, os, time, urllib.error, urllib.request
from concurrent.futures import ThreadPoolExecutor
def fetch(token=os.environ["AWS_CONTAINER_AUTHORIZATION_TOKEN"]):
    asking = urllib.request.Request(os.environ["AWS_CONTAINER_CREDENTIALS_FULL_URI"], headers={"Authorization": token})
    try:
        return json.load(urllib.request.urlopen(asking))["AccessKeyId"][-1]
    except urllib.error.HTTPError as refusal:
        return refusal.code
def until(last):
    seen, deadline = {}, time.time() + 40
    while last not in seen and time.time() < deadline:
        with ThreadPoolExecutor(8) as callers:
            seen |= dict.fromkeys(sorted(callers.map(lambda _: fetch(), range(8)), key=str))
        time.sleep(0.1)
    return list(seen)
"""


def renewing(code, *words):
    return [FEDTUI, "exec", *REQUEST, *words, "--renew", "--", sys.executable, "-c", CLIENT + code]


def test_many_callers_share_each_token_and_each_is_in_the_ledger(cli, aws):
    aws.lifetime = 4
    assert run(*renewing("print(json.dumps(until('3')))")).json == ["1", "2", "3"]
    assert len(aws.sent()) == len(cli("sessions", "--all", "--json").json) <= 4


def test_a_failed_renewal_serves_the_old_token_while_it_lasts_and_says_why_once(aws):
    aws.lifetime, aws.script[TOKEN_CALL] = 6, [None, refusal("Throttling", "Rate exceeded")]
    result = run(*renewing("print(json.dumps(until(503)))"))
    assert (result.json, result.err.count("throttling"), len(aws.sent()) > 2) == (["1", 503], 1, True)


def test_it_wants_its_token_and_ends_with_the_command(aws):
    result = run(
        *renewing(
            "print(json.dumps([fetch(''), fetch('é'), os.environ['AWS_CONTAINER_CREDENTIALS_FULL_URI']])); exit(7)"
        )
    )
    *statuses, address = result.json
    assert (result.status, statuses, urlsplit(address).hostname) == (7, [401, 401], "127.0.0.1")
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.1", urlsplit(address).port))


def test_the_default_chain_never_gives_the_issuer_s_keys_and_still_gives_the_region(aws, profiles, home):
    write(profiles / "credentials", "[default]\naws_access_key_id = AKIADEFAULT\naws_secret_access_key = s")
    write(profiles / "config", "[default]\nregion = sa-east-1")
    write(home / ".boto", "[Credentials]\naws_access_key_id = AKIABOTO\naws_secret_access_key = s")
    code = "import boto3; s = boto3.Session(); print(s.get_credentials().access_key, s.region_name)"
    assert run(*renewing(code)).out == "ASIAFAKE000000000001 sa-east-1\n"


def test_nothing_is_asked_behind_the_command(aws, issuers):
    aws.lifetime, aws.mfa_codes = 3, {"111111"}
    with Terminal(renewing("until(503)", "--profile", "mfa", "--token-code", "111111")) as terminal:
        assert (terminal.finish(), b"could not be renewed" in terminal.output, b"MFA code for" in terminal.output) == (
            0,
            True,
            False,
        )


def test_the_token_is_also_in_a_private_file_that_goes_with_the_command(aws):
    code = """
path = os.environ["AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE"]
modes = [oct(os.stat(name).st_mode)[-3:] for name in (path, os.path.dirname(path))]
print(json.dumps([path, modes, fetch(open(path).read())]), flush=True)
os.kill(os.getpid(), 9)
"""
    path, modes, answer = run(*renewing(code)).json
    assert (modes, answer, Path(path).parent.exists()) == (["600", "700"], "1", False)


def test_it_works_with_a_cache_folder_that_cannot_be_written(aws, home):
    write(home / ".cache", "not a folder")
    assert run(*renewing("print(fetch())")) == (0, "1\n", "")
