"""What the screen looks like, with a fixed clock. `make snapshots` redraws them."""

from datetime import timedelta

import pytest

from fedtui.store.ledger import Ledger
from tests.support.console import NARROW, WIDE, User, new_app
from tests.support.fake_aws import ROLE, TOKEN_CALL, refusal
from tests.support.samples import NOW, allow, configure, deny, policy, session

REQUEST = ("--name", "audit", "--duration", "2h", "--tag", "Team=finance", "--policy")
TABLE = "arn:aws:dynamodb:eu-west-1:123456789012:table/orders"
SOUND = (*REQUEST, policy())
WIDER = (
    *REQUEST,
    policy(allow(["s3:Get*", "s3:PutObjet"]), deny("s3:*", Condition={"Bool": {"aws:SecureTransport": "false"}})),
)


async def nothing(user, aws):
    pass


async def issued(user, aws):
    await user.issue()


async def refused(user, aws):
    message = "User: arn:aws:iam::123456789012:user/broker is not authorized to perform: sts:TagSession"
    aws.script[TOKEN_CALL] = [refusal("AccessDenied", message, 403)]
    await user.press("ctrl+r")
    await user.sees("Request id")


async def expired(user, aws):
    await user.issue()
    aws.clock = lambda: NOW + timedelta(hours=3)
    await user.sees("Expired")


async def completing(user, aws):
    await user.press("tab", "tab", *["down"] * 5, "end", "left", "left", "left")
    await user.type("T")
    await user.press("backspace", "backspace", "backspace", "ctrl+space")
    await user.sees("s3:PutObjectAcl")


async def grants(user, aws):
    await user.press("shift+tab", "shift+tab")


async def can_it(user, aws):
    await user.press("ctrl+t")
    await user.fill("Can it?", "s3:GetObject", "arn:aws:s3:::reports/audit/a")
    await user.sees("✓ Allow")


async def templates(user, aws):
    await user.press("ctrl+o")
    await user.sees("Starter: Read")
    await user.press("down")


async def issued_view(user, aws):
    Ledger(user.app.model.broker.folders.state).record(session("contractor", NOW - timedelta(days=1), key="ASIAOLD"))
    await user.issue()
    await user.press("f2")
    await user.sees("In memory")


async def revoking(user, aws):
    await issued_view(user, aws)
    await user.press("x")
    await user.sees("Admin profile")
    await user.press("enter")
    await user.sees("This revocation ends")


async def risky(user, aws):
    await user.press("ctrl+r")
    await user.sees("Issue (y)")


async def denied(user, aws):
    await user.press("ctrl+t")
    await user.sees("paste an AccessDenied")
    await user.paste(
        "User: x is not authorized to perform: s3:PutBucketPolicy on resource: arn:aws:s3:::reports "
        "because no session policy allows the s3:PutBucketPolicy action"
    )
    await user.sees("Add: allow")


async def resource(user, aws):
    await user.press("f3")
    await user.sees("DynamoDB table")


async def tasks(user, aws):
    await resource(user, aws)
    await user.paste(TABLE)
    await user.sees("This is the address of")
    await user.press("enter")
    await user.sees("get, query and scan")
    await user.press("1", "2")
    await user.sees("dynamodb:")


async def removing(user, aws):
    await user.command("Remove access")
    await user.sees("write on DynamoDB table")


STATES = {
    "empty": ((), nothing),
    "invalid": (
        ("--name", "a b", "--duration", "12", "--policy", '{\n  "Version": "2012-10-17",\n}', "--tag", "aws:x=1"),
        nothing,
    ),
    "issued": (SOUND, issued),
    "light": (WIDER, issued),
    "refused": (SOUND, refused),
    "expired": (SOUND, expired),
    "completing": (WIDER, completing),
    "grants": (WIDER, grants),
    "can_it": (WIDER, can_it),
    "templates": ((), templates),
    "issued_view": (SOUND, issued_view),
    "revoking": (SOUND, revoking),
    "risky": ((*REQUEST, policy(allow("s3:PutBucketPolicy", "arn:aws:s3:::reports"))), risky),
    "role": ((*SOUND, "--role-arn", ROLE, "--external-id", "acme"), issued),
    "denied": (SOUND, denied),
    "resource": (SOUND, resource),
    "tasks": (SOUND, tasks),
    "removing": (("--name", "maria", "--allow", "read,write", TABLE), removing),
}


@pytest.mark.parametrize("size", [WIDE, NARROW], ids=["120x40", "80x24"])
@pytest.mark.parametrize("state", STATES)
def test_screen(snap_compare, aws, home, monkeypatch, state, size):
    words, reach = STATES[state]
    aws.clock = lambda: NOW
    monkeypatch.setattr("fedtui.broker.revoking.unique_suffix", lambda: "a1b2c3")
    configure(home, "theme = 'fedtui-light'" if state == "light" else "")

    async def run_before(pilot):
        user = User(pilot)
        await user.settle()
        await reach(user, aws)
        await user.settle()

    assert snap_compare(new_app(*words, clock=lambda: aws.clock()), terminal_size=size, run_before=run_before)
