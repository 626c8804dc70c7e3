import re
from datetime import UTC, datetime, timedelta

from fedtui.store.ledger import Ledger
from tests.support.console import NARROW, console
from tests.support.samples import REQUEST, session, write


def record(home, *sessions):
    Ledger(home / ".local/state/fedtui").record(*sessions)


def keys_of(credentials):
    return credentials.response["Credentials"]


async def test_active_rows_come_first_and_an_old_one_can_be_filtered_and_loaded(aws, home):
    record(
        home, *(session(f"old{n}", datetime.now(UTC) - timedelta(days=1 + n), key=f"ASIAOLD{n}") for n in range(150))
    )
    async with console(*REQUEST, size=NARROW) as user:
        await user.issue()
        await user.press("f2")
        await user.sees("left", "old0", "In memory")
        assert user.text.index("ASIAFAKE") < user.text.index("ASIAOLD0")
        await user.press("c")
        await user.until(lambda: "ASIAFAKE" in user.app.clipboard)
        await user.press("slash")
        await user.type("old149")
        await user.sees("ASIAOLD149", "Not kept", "s3 read")
        await user.press("enter", "c")
        await user.is_told("no longer has the secret")
        await user.press("enter")
        await user.back()
        assert (user.request.name, user.request.duration) == ("old149", "2h")


async def test_earlier_credentials_of_this_run_can_be_opened_again(aws):
    async with console(*REQUEST) as user:
        await user.issue()
        await user.press("tab", "end", "x", "ctrl+r")
        await user.sees("ASIAFAKE000000000002")
        await user.click("Issued (2)")
        await user.sees("ASIAFAKE000000000001")
        await user.press("slash", *"0001", "enter")
        await user.until(lambda: "ASIAFAKE000000000002" not in user.text)
        await user.click("Open")
        await user.sees("ASIAFAKE000000000001", "Copy for")


async def test_revoking_shows_the_policy_asks_ends_the_token_warns_and_is_unblocked(account):
    async with console(*REQUEST) as user:
        await user.issue()
        token = keys_of(user.app.model.tokens.latest.credentials)
        await user.press("f2")
        await user.sees("In memory")
        await user.press("x")
        await user.click("Block (Enter)")
        await user.sees("aws:PrincipalArn", "This revocation ends 1 active token", token["AccessKeyId"])
        assert account.reads(token)
        await user.press("y")
        await user.is_told("few minutes")
        await user.sees("✗ revoked")
        assert not account.reads(token)
        await user.press("escape")
        await user.sees("✗ Revoked")
        await user.settle()
        assert (user.codes, user.app.model.at_risk()) == (["name-blocked"], [])
        await user.press("f2")
        await user.sees("✗ revoked")
        await user.press("u")
        await user.click("Show the tokens (Enter)")
        await user.sees("Give the access back?", "1 revoked token from this computer will work again", "╔")
        await user.press("y")
        await user.is_told("Unblocked")
        assert account.reads(token)


async def test_without_permission_it_offers_the_command(account, monkeypatch):
    account.use(account.user("sts:*"), monkeypatch)
    async with console() as user:
        await user.command("revoke")
        await user.sees("Admin profile")
        await user.type("*")
        await user.click("Revoke existing only    ")
        await user.sees("weaker", "federated-user/*")
        await user.press("y")
        await user.click("Copy the command")
        await user.until(lambda: user.app.clipboard.startswith("aws iam put-user-policy"))


async def test_a_row_is_revoked_by_an_admin_profile_after_its_issuer_s_key_is_gone(cli, account, home):
    token, admin = cli("issue", *REQUEST, "--format", "process").json, account.user("*")
    keys = f"aws_access_key_id = {admin['AccessKeyId']}\naws_secret_access_key = {admin['SecretAccessKey']}"
    write(home / ".aws/credentials", f"[admin]\n{keys}")
    account.iam.delete_access_key(UserName=account.name, AccessKeyId=account.issuer["AccessKeyId"])
    async with console() as user:
        await user.sees("cannot issue")
        await user.press("f2")
        await user.sees(account.name)
        await user.press("x")
        await user.sees("Admin profile")
        await user.press("up")
        await user.fill("Admin profile", "admin")
        await user.sees("This revocation ends 1 active token")
        await user.press("y")
        await user.sees("✗ revoked")
        assert not account.reads(token)


async def test_the_details_of_an_earlier_row_include_its_managed_policies(cli, account):
    cli("issue", "--name", "audit", "--policy-arns", "arn:aws:iam::aws:policy/AmazonS3ReadOnlyAccess")
    async with console() as user:
        await user.press("f2")
        await user.sees("AmazonS3ReadOnlyAccess", "s3 list, read")


async def test_a_key_that_does_not_fit_is_marked_as_cut_and_is_whole_in_the_details(aws, home):
    key = "ASIA1538770618D14209"
    record(home, session("a-longer-name", datetime.now(UTC) - timedelta(days=3), key=key))
    async with console(*REQUEST, size=NARROW) as user:
        await user.press("f2")
        await user.sees(f"Access key {key}")
        assert re.search(r"federation  ASIA\w+… ", user.text)


async def test_cells_are_whole_in_a_frame_drawn_right_after_the_rows_are_set(aws, home):
    record(home, session("contractor", datetime.now(UTC) - timedelta(days=3), key="ASIA1538770618D14209"))
    async with console(*REQUEST) as user:
        await user.press("f2")
        await user.sees("Not kept")
        user.app.screen.on_resize()
        assert re.search(r"contractor .* federation  ASIA1538770618D14209", user.text)


async def test_the_keys_that_revoked_never_give_the_access_back_and_a_stray_key_keeps_the_name(cli, account):
    token = cli("issue", *REQUEST, "--format", "process").json
    async with console() as user:
        await user.press("f2")
        await user.sees("Not kept")
        for expected in ("This revocation ends 1 active token", "A block is in place already"):
            await user.press("x")
            await user.sees("Block (Enter)")
            assert "nblock (" not in user.text
            await user.press("x", "backspace", "enter")
            await user.sees("Block audit for", expected)
            await user.press("y")
            await user.is_told("Revoked.")
            await user.sees("✗ revoked")
            assert not account.reads(token)
        await user.press("u")
        await user.sees("Show the tokens")
        await user.press("enter")
        await user.sees("Give the access back?")
        await user.press("enter")
        await user.until(lambda: "Give the access back?" not in user.text)
        await user.sees("✗ revoked")
        assert not account.reads(token)


async def test_unblocking_a_row_that_all_names_ended_offers_all_names(cli, account):
    token = cli("issue", *REQUEST, "--format", "process").json
    cli("revoke", "--all", "--yes")
    async with console() as user:
        await user.press("f2")
        await user.sees("✗ revoked")
        await user.press("u")
        await user.click("Show the tokens (Enter)")
        await user.sees("Unblock all names")
        await user.press("y")
        await user.is_told("Unblocked")
        assert account.reads(token)


async def test_a_scoped_row_shows_the_deny_that_ends_it_with_its_parent(cli, aws, issuers):
    cli("issue", *REQUEST, "--profile", "sso")
    async with console("--profile", "sso") as user:
        await user.press("f2")
        await user.sees("Not kept")
        await user.press("x")
        await user.sees("cannot be revoked alone", "Identity Center")
        await user.press("y")
        await user.until(lambda: '"aws:userid":"*:dev@example.com"' in user.app.clipboard)
    assert aws.sent("PutRolePolicy") == []
