"""fedtui revoke: end the tokens of one name or of all names, or unblock them.

A revocation is a Deny policy on the policy owner: the IAM user that issued the tokens, or their
role. To unblock is to delete that policy.
"""

from fedtui.broker import revoking
from fedtui.broker.revocation_plan import RevocationPlan
from fedtui.broker.revocation_request import RevocationRequest
from fedtui.broker.revocation_writes import NotPermittedError, carry_out
from fedtui.cli.arguments import Arguments
from fedtui.cli.issuing import write_source_notice
from fedtui.cli.prompts import confirm_on_standard_input
from fedtui.cli.setup import make_broker, refuse_sandbox
from fedtui.cli.streams import has_terminal, write_lines, write_stderr
from fedtui.errors import FedtuiError
from fedtui.session.admin_commands import how_to_add_to_sso_role, where_to_run
from fedtui.session.identities import is_identity_center_role
from fedtui.session.revocation import EVERYONE


def run(arguments: Arguments) -> int:
    refuse_sandbox(arguments, "it has no tokens to revoke")
    broker = make_broker(arguments)
    write_source_notice(broker)
    request = _read_request(arguments)
    plan = revoking.plan(broker, request)
    description = [plan.summary, *plan.details, ""]
    for_an_administrator = _steps_for_an_administrator(plan)
    if request.dry_run:
        write_lines([*description, "Nothing was changed.", *for_an_administrator])
        _show_scoped_advice(plan)
        return 0

    write_stderr("\n".join(description))
    if not arguments.yes:
        _confirm("Give the access back?" if request.lift else "Go ahead?")
    try:
        write_stderr("\n".join(carry_out(broker, plan)))
    except NotPermittedError as problem:
        lines = [
            f"fedtui: {problem.in_full}",
            "",
            *for_an_administrator,
            "",
            "Or run fedtui revoke again with --admin-profile PROFILE.",
        ]
        write_stderr("\n".join(lines))
        return 1
    _show_scoped_advice(plan)
    return 0


def _steps_for_an_administrator(plan: RevocationPlan) -> list[str]:
    if plan.add and is_identity_center_role(plan.policy_owner):
        return [how_to_add_to_sso_role(plan.policy_owner)]
    return [where_to_run(plan.policy_owner), *plan.commands]


def _show_scoped_advice(plan: RevocationPlan) -> None:
    if plan.scoped_advice:
        heading = "A scoped token needs a different policy, which this command does not add."
        write_stderr("\n".join(["", heading, *plan.scoped_advice]))


def _read_request(arguments: Arguments) -> RevocationRequest:
    if arguments.target == EVERYONE:  # Most likely a shell's wildcard that matched no file.
        raise FedtuiError('The name cannot contain "*".', "To revoke every name, use --all.")
    return RevocationRequest(
        name=EVERYONE if arguments.all else arguments.target,
        allow_new=bool(arguments.allow_new),
        lift=bool(arguments.lift),
        issuer=arguments.issuer,
        admin_profile=arguments.admin_profile,
        dry_run=bool(arguments.dry_run),
        profile_was_named=bool(arguments.profile),
    )


def _confirm(question: str) -> None:
    """Ask on the terminal, and raise unless the answer is yes."""
    if not has_terminal():
        raise FedtuiError("Nothing was changed: there is no terminal where you can confirm.", "Add --yes to confirm.")
    if not confirm_on_standard_input(question):
        raise FedtuiError("Nothing was changed.")
