"""Builds what most commands need: the broker, and the draft that the arguments describe."""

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
    """Make a broker for the user's own AWS settings. Use `open_broker` to support --sandbox."""
    folders = user_folders()
    config = load_config(folders, expand(arguments.config) if arguments.config else None)
    from_flags = Source(arguments.profile, arguments.region, arguments.endpoint_url)
    broker = Broker(choose_source(from_flags, os.environ, config.source), config, folders)
    broker.prompts = terminal_prompts(arguments.token_code, folders.cache)
    return broker


@contextmanager
def open_broker(arguments: Arguments) -> Iterator[Broker]:
    """Provide a broker. With --sandbox, it uses a sandbox that stops when the block ends."""
    broker = make_broker(arguments)
    if not arguments.sandbox:
        yield broker
        return
    with closing(Sandbox()) as sandbox:
        yield broker.switched(Source(arguments.profile), sandbox)


def refuse_sandbox(arguments: Arguments, consequence: str) -> None:
    """Raise an error if --sandbox was given. `consequence` says why the command cannot use it."""
    if arguments.sandbox:
        raise FedtuiError(
            f"The sandbox stops when the command ends, so {consequence}.",
            "Use it from the console (fedtui --sandbox), or with fedtui exec --sandbox.",
        )


def read_draft(arguments: Arguments, broker: Broker) -> Draft:
    """Build a draft from the flags, then the named template, then the config's defaults."""
    draft = read_draft_without_default_duration(arguments, broker)
    return draft.with_duration(draft.template.request.duration or broker.config.duration)


def read_draft_without_default_duration(arguments: Arguments, broker: Broker) -> Draft:
    """Build a draft that has a duration only if a flag or the template gives one."""
    file = None
    in_file = Template()
    if arguments.template is not None:
        file = broker.templates.find(arguments.template)
        in_file = file.load()
    template = flags.apply_to_template(in_file, flags.given_fields(arguments), arguments, broker)
    request = flags.with_default_role(template.request, broker.default_role, arguments)
    return Draft(replace(template, request=request), flags.values(arguments), file, in_file=in_file)
