"""fedtui revoke"""

import sys

from fedtui.broker import revoking
from fedtui.cli.arguments import Arguments
from fedtui.cli.setup import make_broker, refuse_sandbox
from fedtui.cli.streams import emit_lines, has_terminal, say
from fedtui.errors import FedtuiError


def run(arguments: Arguments) -> int:
    refuse_sandbox(arguments, "it has no tokens to revoke")
    broker = make_broker(arguments)
    if broker.source.notice:
        say(f"note: {broker.source.notice}")
    plan = revoking.plan(
        broker,
        arguments.target,
        allow_new=bool(arguments.allow_new),
        lift=bool(arguments.lift),
        admin_profile=arguments.admin_profile,
        may_prompt=has_terminal(),
    )
    if arguments.dry_run:
        emit_lines(
            [
                plan.summary,
                *plan.details,
                "",
                "Nothing was changed. An administrator can run, in sh or bash:",
                *plan.commands,
            ]
        )
        return 0
    say("\n".join([plan.summary, *plan.details, ""]))
    if not arguments.yes:
        _confirm()
    try:
        say("\n".join(revoking.carry_out(broker, plan)))
    except revoking.NotPermittedError as problem:
        say("\n".join([f"fedtui: {problem.in_full}", "", *plan.commands, "", "Or give --admin-profile."]))
        return 1
    return 0


def _confirm() -> None:
    if not has_terminal():
        raise FedtuiError("Nothing was changed: there is no terminal to ask on.", "Give --yes to go ahead.")
    print("Go ahead? [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise FedtuiError("Nothing was changed.")
