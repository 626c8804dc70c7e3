"""The console's model, with no Textual."""

import asyncio
import sys

import pytest

from fedtui.broker.issuing import UnsendableError
from fedtui.cli.arguments import parse_arguments
from fedtui.cli.setup import make_broker, read_draft
from fedtui.errors import FedtuiError
from fedtui.request.issuer import Source
from fedtui.tui.model.changes import Change
from fedtui.tui.model.console import Model
from fedtui.tui.model.tokens import SECRET_KEY, SESSION_TOKEN
from tests.support.fake_aws import HANG, SECRET, TOKEN_CALL, refusal, result
from tests.support.programs import run
from tests.support.samples import REQUEST, codes, write


def new_model(*words):
    arguments = parse_arguments([*REQUEST, *words])
    broker = make_broker(arguments)
    return Model(broker, read_draft(arguments, broker), "env")


async def issue(model):
    return await model.send(await model.prepare(model.draft.current, force=False))


def test_it_loads_without_textual_or_botocore():
    code = "import sys, fedtui.tui.model.console; print({'textual', 'rich', 'botocore'} & set(sys.modules))"
    assert run(sys.executable, "-c", code).out == "set()\n"


async def test_once_started_it_finds_the_issuer_and_keeps_the_assessment_up_with_the_draft(aws):
    model, heard, jobs = new_model(), [], []
    model.changes.subscribe(heard.append)
    model.start(lambda _name, job: jobs.append(asyncio.create_task(job())))
    model.draft.set_fields(name="a b")
    while jobs:
        await jobs.pop()
    assert (codes(model.assessment.findings), model.issuer.identity.arn) == (["name-character"], aws.arn)
    assert {Change.ISSUER, Change.ASSESSMENT} <= set(heard)


async def test_typing_that_changes_nothing_starts_no_assessment(aws):
    model, jobs = new_model(), []
    model.start(lambda _name, job: jobs.append(asyncio.create_task(job())))
    while jobs:
        await jobs.pop()
    model.assess_soon(after_typing=True)
    assert jobs == []
    model.draft.edit(name="a b")
    model.assess_soon(after_typing=True)
    await jobs.pop()
    assert codes(model.assessment.findings) == ["name-character"]


async def test_a_token_is_at_risk_until_both_secrets_are_seen_to_be_saved(aws):
    model = new_model()
    token = await issue(model)
    token.deliver(confirmed=False)
    token.deliver(SECRET_KEY)
    assert model.at_risk() == [token]
    token.deliver(SESSION_TOKEN)
    assert (model.at_risk(), SECRET in repr(token)) == ([], False)


async def test_an_edit_is_at_risk_until_it_is_issued_and_a_secret_is_never_kept(aws):
    model = new_model()
    model.draft.edit(name="other")
    assert (model.keep_unsaved(model.side), model.side.unsaved.latest()[1]) == (True, model.draft.as_entered)
    await issue(model)
    assert not model.draft.would_be_lost
    model.draft.edit(policy=SECRET)
    assert not model.keep_unsaved(model.side)


async def test_errors_stop_it_and_a_refusal_shows_while_the_request_is_the_same(aws):
    with pytest.raises(UnsendableError):
        await issue(new_model("--name", "a"))
    assert aws.calls == []
    aws.script[TOKEN_CALL] = [refusal("MalformedPolicyDocument", "No.")]
    model = new_model()
    with pytest.raises(FedtuiError):
        await issue(model)
    assert codes((await model.assess()).findings) == ["refused"]
    model.draft.edit(name="other")
    assert (await model.assess()).findings == []


async def test_an_answer_for_an_issuer_that_was_left_is_dropped(aws, profiles):
    aws.script["GetCallerIdentity"] = [HANG]
    model = new_model("--profile", "broker")
    finding = asyncio.create_task(model.issuer.identify())
    await asyncio.sleep(0)
    model.switch_issuer(Source("other"))
    aws.release.set()
    await finding
    assert model.issuer.identity is None


async def test_the_list_of_policies_follows_the_account_of_the_role(aws, profiles):
    def listing(arn):
        return result("ListPolicies", f"<Policies><member><Arn>{arn}</Arn></member></Policies>")

    in_prod, in_source = "arn:aws:iam::999999999999:policy/Prod", "arn:aws:iam::123456789012:policy/Source"
    write(profiles / "config", "[profile prod]\nrole_arn = arn:aws:iam::999999999999:role/r\nsource_profile = broker\n")
    aws.script["ListPolicies"] = [listing(in_prod), listing(in_source)]
    model, jobs = new_model("--profile", "prod"), []

    async def listed():
        while jobs:
            await jobs.pop()
        return model.issuer.policy_list

    model.start(lambda _name, job: jobs.append(asyncio.create_task(job())))
    assert await listed() is None
    model.issuer.list_policies()
    assert await listed() == [in_prod]
    model.draft.set_fields(role="arn:aws:iam::1234")
    assert await listed() == [in_prod]
    model.draft.set_fields(role="arn:aws:iam::123456789012:role/other")
    assert await listed() == [in_source]
