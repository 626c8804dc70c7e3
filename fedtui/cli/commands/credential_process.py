"""Runs fedtui credential-process. Most calls are answered earlier, by fedtui.direct."""

import os

from fedtui.broker.issuing import review_offline
from fedtui.broker.process_cache import cached_or_new_token
from fedtui.cli.arguments import Arguments
from fedtui.cli.issuing import prepare_and_report, reporting_findings, send, write_source_notice
from fedtui.cli.setup import make_broker, read_draft, refuse_sandbox
from fedtui.cli.streams import silent_on_success, write_stderr, write_stdout
from fedtui.store.inputs import watching
from fedtui.store.shortcuts import leave_shortcut


def run(arguments: Arguments) -> int:
    """Print a cached or new token in the JSON format that SDKs expect."""
    refuse_sandbox(arguments, "a profile cannot renew itself from it")
    # The C++ SDK reads standard error as part of the JSON. It logs what it cannot parse,
    # including the secret.
    with silent_on_success(), watching() as inputs:
        broker = make_broker(arguments)
        draft = read_draft(arguments, broker)
        with reporting_findings():
            request = review_offline(broker, draft).request
        write_source_notice(broker)
        token = cached_or_new_token(
            broker,
            request,
            os.environ,
            issue=lambda: send(prepare_and_report(broker, draft)),
            warn=lambda text: write_stderr(f"warning: {text}"),
            refresh=bool(arguments.refresh),
        )
    if token.path and not arguments.refresh:
        leave_shortcut(arguments.words, arguments.environ, inputs, token.path, token.text, token.renew_at)
    write_stdout(token.text)
    return 0
