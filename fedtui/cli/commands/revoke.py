"""fedtui revoke"""

import sys

from fedtui.broker import revoking
from fedtui.broker.revocation_target import RevocationRequest
from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import make_broker, refuse_sandbox
from fedtui.cli.streams import has_terminal, write_lines, write_stderr
from fedtui.errors import FedtuiError
from fedtui.session.revocation import EVERYONE


def run(arguments: Arguments) -> int:
    refuse_sandbox(arguments, "it has no tokens to revoke")
    broker = make_broker(arguments)
    if broker.source.notice:
        write_stderr(f"note: {broker.source.notice}")
    if arguments.target == EVERYONE:  # Most likely a shell's wildcard that matched nothing.
        raise FedtuiError('The name cannot hold "*".', "For every name, give --all.")
    order = RevocationRequest(
        EVERYONE if arguments.all else arguments.target,
        allow_new=bool(arguments.allow_new),
        lift=bool(arguments.lift),
        issuer=arguments.issuer,
        admin_profile=arguments.admin_profile,
        dry_run=bool(arguments.dry_run),
        profile_was_named=bool(arguments.profile),
    )
    plan = revoking.plan(broker, order)
    if arguments.dry_run:
        write_lines(
            [
                plan.summary,
                *plan.details,
                "",
                "Nothing was changed. An administrator can run, in sh or bash:",
                *plan.commands,
            ]
        )
        return 0
    write_stderr("\n".join([plan.summary, *plan.details, ""]))
    if not arguments.yes:
        _confirm()
    try:
        write_stderr("\n".join(revoking.carry_out(broker, plan)))
    except revoking.NotPermittedError as problem:
        write_stderr("\n".join([f"fedtui: {problem.in_full}", "", *plan.commands, "", "Or give --admin-profile."]))
        return 1
    return 0


def _confirm() -> None:
    if not has_terminal():
        raise FedtuiError("Nothing was changed: there is no terminal to ask on.", "Give --yes to go ahead.")
    print("Go ahead? [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise FedtuiError("Nothing was changed.")
