import json

from fedtui.request.fields import Tag
from tests.support.console import NARROW, console
from tests.support.fake_aws import HANG, Reply, result
from tests.support.samples import HOSTILE, POLICY, REQUEST, allow, configure, policy, write

ARN = "arn:aws:iam::aws:policy/ReadOnlyAccess"


async def test_an_untouched_form_is_not_red_and_checks_as_it_is_typed(aws):
    async with console() as user:
        assert (user.codes, "✗" in user.text, user.app.focused.name, user.request.duration) == (
            [],
            False,
            "name",
            "12h",
        )
        await user.type("bob smith")
        await user.press("tab")
        await user.type("12")
        await user.settle()
        assert user.codes == ["name-character", "duration-range", "no-policy"]
        assert user.text.count("The name cannot contain a space") == 2  # At its field, and in the list.
        await user.type("h")
        await user.sees("until ")


async def test_the_form_works_while_the_issuer_is_being_found(aws):
    aws.script["GetCallerIdentity"] = [HANG]
    async with console(connected=False) as user:
        await user.type("a b")
        await user.sees("finding the issuer", "cannot contain a space")
        aws.release.set()
        await user.sees("user/broker · 123456789012 · eu-west-1")


async def test_issue_goes_to_the_first_error_and_a_finding_goes_to_its_field(aws):
    broken = policy(allow(Principal="*"), indent=2)
    async with console("--name", "audit", "--policy", broken, "--tag", "a=1", "--tag", "b=#", size=NARROW) as user:
        await user.press("ctrl+r")
        await user.until(lambda: user.app.focused is user.page.form.editor)
        assert user.page.form.editor.cursor_location == (7, 6)
        await user.click("2 findings")
        await user.click("tag 2")
        await user.until(lambda: user.app.focused is user.page.form.tags.cell)
        assert (user.app.focused.value, user.page.tabs.current, aws.sent()) == ("#", "tags", [])


async def test_tags_are_added_edited_pasted_and_deleted(aws):
    async with console() as user:
        await user.click("add: key")
        await user.type("Team=fin")
        await user.press("enter")
        await user.type("Cost")
        await user.press("tab")
        await user.type("a=b")
        await user.press("up")
        await user.type("ance")
        await user.paste("Env = prod\r\nteam=x\n\n")
        assert user.request.tags == (Tag("Team", "finance"), Tag("Cost", "a=b"), Tag("Env", "prod"), Tag("team", "x"))
        assert user.codes == ["tag-duplicate"]
        await user.press("up", "ctrl+d")
        await user.click("×")
        assert [tag.key for tag in user.request.tags] == ["Cost", "Env"]


async def test_arns_are_pasted_in_any_shape_and_checked_against_the_issuer(aws):
    foreign = "arn:aws:iam::999999999999:policy/x"
    async with console() as user:
        await user.click("add: type")
        await user.paste(json.dumps([{"arn": ARN}, {"arn": foreign}]))
        await user.paste(f"{ARN}2,{ARN}3\n")
        assert (user.request.policy_arns, user.codes) == (
            (ARN, foreign, f"{ARN}2", f"{ARN}3"),
            ["arn-account", "reads-secrets", "reads-all-data"],
        )
        await user.is_told("Type or paste whole ARNs")
        await user.sees("fedtui could not read")


async def test_arns_complete_from_every_page_of_the_account_s_list_which_is_cached(aws):
    def page(arn, more):
        return result("ListPolicies", f"<Policies><member><Arn>{arn}</Arn></member></Policies>{more}")

    wanted = "arn:aws:iam::123456789012:policy/team/Reports"
    aws.script["ListPolicies"] = [
        page(ARN, "<IsTruncated>true</IsTruncated><Marker>m</Marker>"),
        page(wanted, ""),
        Reply(500, ""),
    ]
    for _ in range(2):
        async with console() as user:
            await user.click("add: type")
            await user.type("repo")
            await user.sees(wanted)
            await user.press("enter")
            assert user.request.policy_arns == (wanted,)
    assert [call.get("Marker") for call in aws.sent("ListPolicies")] == [None, "m"]


async def test_the_policy_is_loaded_formatted_and_undone(aws, home):
    write(home / "saved.json", json.dumps({"PolicyDocument": json.loads(POLICY)}).encode("utf-16"))
    async with console("--policy", '{"Statement":\n[]}') as user:
        await user.press("ctrl+f")
        await user.until(lambda: user.request.policy == '{\n  "Statement": []\n}\n')
        await user.press("ctrl+l")
        await user.fill("Load a policy", "absent")
        await user.sees("No such file")
        await user.press("ctrl+u")
        await user.fill("Load a policy", "saved.json")
        await user.back()
        assert json.loads(user.request.policy) == json.loads(POLICY)
        await user.press("ctrl+z", "ctrl+z")
        assert user.request.policy == '{"Statement":\n[]}'


async def test_the_minimum_token_size_is_tucked_away_and_sent(aws):
    async with console(*REQUEST) as user:
        assert "inimum" not in user.text
        await user.command("minimum")
        await user.fill("Bytes", "2048")
        await user.sees("≈ 50 %", "padding")
        await user.issue()
        assert aws.sent()[0]["MinimumSessionTokenSize"] == "2048"


async def test_hostile_text_stays_text_in_every_field(aws):
    words = ["--name", HOSTILE, "--duration", HOSTILE, "--policy-arns", f"a{HOSTILE}", "--tag", f"{HOSTILE}={HOSTILE}"]
    async with console(*words, "--policy", f'{{"a":\n"{HOSTILE}"}}', size=(200, 60)) as user:
        assert user.text.count("[/b][red]x[/]") >= 6
        assert ("\x1b" in user.text, "\x07" in user.text, user.request.name) == (False, False, HOSTILE)


async def test_the_narrow_layout_keeps_the_essentials_in_view_on_every_tab(aws):
    async with console("--name", "a", "--policy", POLICY, size=NARROW) as user:
        for tab in ("Managed", "Tags", "Grants", "Credentials", "Policy"):
            await user.click(f" {tab} ")
            await user.sees("Name", "Duration", "/ 2,048", "Packed", "Use 2 to 32", "Issue", "Help")
            assert user.page.tabs.current in {tab.lower(), "arns"}


async def test_every_kind_of_theme_can_draw_a_finding(aws):
    async with console("--policy", policy(allow("s3:GetObjet"))) as user:
        for name in ("fedtui-light", "nord", "ansi-dark"):
            user.app.theme = name
            await user.pilot.pause()
            assert '6!       "Action"' in user.text


async def test_keys_can_be_rebound_and_help_follows_the_pane(aws, home):
    configure(home, "[keys]\nissue = 'f12'\ncopy = 'y'")
    async with console(*REQUEST) as user:
        await user.press("ctrl+r", "f1")
        await user.sees("CloudTrail shows it", "F12")
        await user.press("escape", "f12")
        await user.sees("y Copy for bash")
        assert len(aws.sent()) == 1


async def test_a_key_that_terminals_cannot_send_is_pointed_out_and_the_usual_one_stays(aws, home):
    configure(
        home, "[keys]\nissue = 'ctrl+m'\nsave = 'ctrl+shift+s'\nnew = 'f99'\ncan = 'alt+t,shift+f6,question_mark'"
    )
    async with console(*REQUEST) as user:
        await user.is_told("cannot send ctrl+m for issue, ctrl+shift+s for save, f99 for new.")
        await user.issue()


async def test_a_long_policy_can_be_loaded_scrolled_undone_and_redone(aws, home):
    write(home / "p.json", policy(*[allow()] * 8, indent=2))
    async with console() as user:
        await user.press("ctrl+l")
        await user.fill("Load a policy", "p.json")
        await user.back()
        await user.press("pagedown", "pagedown", "ctrl+z")
        assert user.request.policy == ""
        await user.press("ctrl+y", "f7", "delete", "ctrl+z", "pagedown", "pagedown", "ctrl+y")
        assert user.request.policy == ""


async def test_two_actions_can_swap_keys_and_one_without_a_key_can_get_one(aws, home):
    configure(home, "[keys]\nissue = 'ctrl+s'\nsave = 'ctrl+r'\ntheme = 'f12,ctrl+b'\nissued = 'f11'")
    async with console(*REQUEST) as user:
        for key, shown in (("ctrl+r", "Template name"), ("ctrl+b", "fedtui-light"), ("f11", "Nothing has been issued")):
            await user.press(key)
            await user.sees(shown)
            await user.press(key if key == "f11" else "escape")
            await user.back()
        await user.press("ctrl+s")
        await user.sees("Access key")


async def test_typing_into_an_empty_policy_is_highlighted_and_can_be_undone_and_redone(aws):
    async with console() as user:
        editor = user.page.form.editor
        user.page.visit(editor)
        await user.press(*"[1,2]")
        assert (editor.text, editor.cursor_location, editor.is_syntax_aware) == ("[1,2]", (0, 5), True)
        await user.press(*["ctrl+z"] * 5)
        assert editor.text == ""
        await user.press(*["ctrl+y"] * 5)
        assert (editor.text, editor.is_syntax_aware) == ("[1,2]", True)
