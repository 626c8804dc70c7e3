"""Runs fedtui exec, which starts a command or a shell with new credentials."""

import os
import sys
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from fedtui.broker.core import Broker
from fedtui.broker.issuing import PreparedRequest
from fedtui.broker.renewal import TokenRenewer
from fedtui.cli.arguments import Arguments
from fedtui.cli.issuing import prepare, send
from fedtui.cli.parser import WRONG_USAGE
from fedtui.cli.setup import open_broker, read_draft
from fedtui.cli.streams import has_terminal, write_stderr
from fedtui.errors import FedtuiError
from fedtui.export import child, keeper
from fedtui.export.endpoint import CredentialsEndpoint
from fedtui.export.isolation.locations import find_locations
from fedtui.export.isolation.mounts import plan_mounts
from fedtui.export.isolation.namespaces import Namespaces, isolating, require_support
from fedtui.export.isolation.placeholders import placeholders
from fedtui.export.private_folder import PrivateFolder, private_folder
from fedtui.export.profile_arguments import profile_named_by
from fedtui.export.program import find_program
from fedtui.request.duration import local_time
from fedtui.session.credentials import Credentials
from fedtui.store import inputs
from fedtui.store.awsfiles import credentials_path
from fedtui.text import quoted


@dataclass
class _Job:
    """A command, and what it needs from fedtui while it runs."""

    command: list[str]
    is_shell: bool
    cleanup: ExitStack  # Closed when the command has ended.
    files: PrivateFolder | None = None
    namespaces: Namespaces | None = None
    endpoint: CredentialsEndpoint | None = None
    renewer: TokenRenewer | None = None

    def words(self, holder_id: int) -> list[str]:
        """Return what to run. `holder_id` is the process of fedtui that stays until the end."""
        return self.namespaces.wrap(self.command, holder_id) if self.namespaces else self.command

    def start_renewing(self) -> None:
        """Start the threads that renew the token and serve it."""
        if self.renewer and self.endpoint:
            self.renewer.start()
            self.endpoint.start(self.renewer.current)


def run(arguments: Arguments) -> int:
    """Issue a token, run the command with it, and end as the command does."""
    command = _choose_command(arguments)
    with ExitStack() as cleanup:
        job = _Job(command, is_shell=not arguments.child, cleanup=cleanup)
        with inputs.watching() as request_inputs:
            broker = cleanup.enter_context(open_broker(arguments))
            draft = read_draft(arguments, broker)
        prepared = prepare(broker, draft)
        # Whatever can fail is set up before a token is issued.
        if arguments.isolate:
            _set_up_isolation(job, broker, [Path(path) for path in request_inputs.digests])
        else:
            _warn_of_named_profile(command, renews=bool(arguments.renew))
        if arguments.renew:
            _open_endpoint(job, broker)
        credentials = send(prepared)
        if arguments.renew:
            _make_renewer(job, prepared, credentials)
        if job.is_shell:
            _announce_shell(job, credentials)
        return _start(job, _environment(job, credentials), has_sandbox=broker.sandbox is not None)


def _choose_command(arguments: Arguments) -> list[str]:
    """Return the command to run, after checking that it can start."""
    if arguments.child == [] and not has_terminal():  # Most likely an empty variable after the --.
        raise FedtuiError(
            "There is no command after --, and no terminal for a shell.", "Add a command after --.", status=WRONG_USAGE
        )
    if arguments.isolate:
        require_support()
    command: list[str] = arguments.child or child.user_shell(os.environ)
    find_program(command)
    return command


def _set_up_isolation(job: _Job, broker: Broker, request_files: list[Path]) -> None:
    """Build the namespaces in which the command cannot reach the issuer's keys."""
    ca_bundle = broker.connection().ca_bundle
    locations = find_locations(broker.user_folders, broker.config, request_files, ca_bundle, os.environ)
    locations.read_only.append(broker.folders.state)  # A sandbox has a history of its own.
    job.cleanup.enter_context(placeholders(locations))
    job.files = job.cleanup.enter_context(private_folder(broker.user_folders.cache))
    locations.readable.append(job.files.path)
    mounts = plan_mounts(locations)
    for needed in (os.path.realpath(os.curdir), find_program(job.command)):
        if mounts.hides(Path(needed)):
            raise FedtuiError(
                f"The command needs {needed}, but --isolate hides that path because keys may be stored there.",
                "Use a working folder and a program that are outside the folders with your AWS files.",
            )
    job.namespaces = job.cleanup.enter_context(isolating(mounts, job.files.empty_file))
    credentials_file = credentials_path(os.environ)
    if mounts.hides_without_its_folder(credentials_file):
        write_stderr(
            f"warning: If another program replaces {os.path.realpath(credentials_file)} while the command runs, "
            "the command can read the new file. To prevent that, keep the file in ~/.aws or in its own folder."
        )


def _warn_of_named_profile(command: list[str], *, renews: bool) -> None:
    """Warn if the command's arguments select an AWS profile, which takes precedence over the token."""
    profile = profile_named_by(command, os.environ)
    if profile is None:
        return
    if renews:
        effect = (
            "With --renew the command sees no profiles, "
            'and will fail with an error such as "profile could not be found".'
        )
    else:
        effect = "The command will run with that profile's permissions instead of the token's."
    write_stderr(
        f"warning: The command names the AWS profile {quoted(profile)}. {effect} "
        "Remove the profile from the command. To choose the issuer, put --profile before the --."
    )


def _open_endpoint(job: _Job, broker: Broker) -> None:
    if job.files is None:
        job.files = job.cleanup.enter_context(private_folder(broker.user_folders.cache))
    job.endpoint = job.cleanup.enter_context(closing(CredentialsEndpoint(job.files.token_file)))


def _make_renewer(job: _Job, prepared: PreparedRequest, first_token: Credentials) -> None:
    renewer = TokenRenewer(prepared, first_token, lambda text: write_stderr(f"fedtui: {text}"))
    job.renewer = job.cleanup.enter_context(closing(renewer))
    if renewer.limit_warning:
        write_stderr(f"warning: {renewer.limit_warning}")


def _announce_shell(job: _Job, credentials: Credentials) -> None:
    if job.renewer is None:
        until = f" until {local_time(credentials.expires_at, credentials.issued_at)}"
    elif job.renewer.limit_warning:
        until = ""  # The warning has given the time.
    else:
        until = " until you leave"
    write_stderr(f"This shell has the credentials of {credentials.holder}{until}. Type exit to leave it.")


def _environment(job: _Job, credentials: Credentials) -> dict[str, str]:
    """Return the command's environment variables."""
    env = child.environment(credentials, os.environ)
    if job.files:
        env = child.without_aws_files(env, str(job.files.empty_file))
    if job.namespaces:
        env = child.without_key_helper_passwords(env)
    if job.endpoint:
        env = child.with_endpoint_instead_of_keys(env, job.endpoint.variables)
    return env


def _start(job: _Job, env: dict[str, str], *, has_sandbox: bool) -> int:
    """Replace fedtui with the command. Where that is impossible, run it as a child process."""
    if not has_sandbox:  # A sandbox is a child of this process, which must stop it and wait for it.
        if job.files is None and sys.platform != "win32":  # There is nothing to serve or to clean up.
            child.replace_process(job.command, env)
        if keeper.is_supported():
            keeper_id = keeper.start(job.cleanup, job.start_renewing if job.renewer else None)
            child.replace_process(job.words(keeper_id), env)
    job.start_renewing()
    return child.run_then_end_alike(job.words(os.getpid()), env, job.cleanup, is_shell=job.is_shell)
