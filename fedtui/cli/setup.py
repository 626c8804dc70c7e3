"""What most commands begin with: the broker, and the request that the arguments describe."""

import os
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace

from fedtui.aws.sandbox.process import Sandbox
from fedtui.broker.core import Broker
from fedtui.cli import flags
from fedtui.cli.arguments import Arguments
from fedtui.cli.prompts import terminal_prompts
from fedtui.errors import FedtuiError
from fedtui.request.issuer import Source, choose_source
from fedtui.request.template import Template
from fedtui.store.config import load_config
from fedtui.store.draft import Draft
from fedtui.store.folders import expand, user_folders


def make_broker(arguments: Arguments) -> Broker:
    """For a command that has no use for the sandbox."""
    places = user_folders()
    config = load_config(places, expand(arguments.config) if arguments.config else None)
    given = Source(arguments.profile, arguments.region, arguments.endpoint_url)
    broker = Broker(choose_source(given, os.environ, config.source), config, places)
    broker.prompts = terminal_prompts(arguments.token_code, through_pipes=arguments.command == "credential-process")
    return broker


@contextmanager
def open_broker(arguments: Arguments) -> Iterator[Broker]:
    broker = make_broker(arguments)
    if not arguments.sandbox:
        yield broker
        return
    with closing(Sandbox()) as sandbox:
        yield broker.switched(Source(arguments.profile), sandbox)


def refuse_sandbox(arguments: Arguments, what: str) -> None:
    if arguments.sandbox:
        raise FedtuiError(
            f"The sandbox lives only as long as one command, so {what}.",
            "Use it from the console (fedtui --sandbox), or with fedtui exec --sandbox.",
        )


def read_draft(arguments: Arguments, broker: Broker) -> Draft:
    file = broker.templates.find(arguments.template) if arguments.template is not None else None
    template = flags.overlay(file.load() if file else Template(), flags.given_fields(arguments), arguments)
    request = replace(template.request, duration=template.request.duration or broker.config.duration)
    request = flags.with_default_role(request, broker.default_role, arguments)
    return Draft(replace(template, request=request), flags.values(arguments), file)
