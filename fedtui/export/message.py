"""A message that explains credentials to the person who gets them, and contains the secrets.

The sentences must have no character that is special in a shell. `message_text` says why.
"""

import shlex
from datetime import UTC

from fedtui.export.message_grants import permission_lines
from fedtui.export.message_text import comment, quote_name
from fedtui.request.method import ACTS_AS_YOU
from fedtui.session.credentials import Credentials
from fedtui.session.identities import name_in


def write_message(credentials: Credentials, for_bash: list[str], for_powershell: list[str]) -> list[str]:
    """Return the lines of the message, given the lines that set the credentials in each shell."""
    paragraphs = [
        _introduction(credentials),
        permission_lines(credentials.request),
        comment("1. Open a terminal, and paste the lines for your shell. The lines apply to that one window only."),
        [*comment("For bash or zsh, as on macOS and Linux:"), *for_bash],
        [*comment("For PowerShell, as on Windows:"), *for_powershell],
        _identity_check(credentials),
        _expiry(),
    ]
    lines = []
    for paragraph in paragraphs:
        lines += [*paragraph, ""]
    return lines[:-1]


def advice_for_sender(credentials: Credentials) -> str:
    """Return what the operator must know before sending the message."""
    advice = "Send the message by a private channel: it contains the secret keys."
    if credentials.sandbox_url:
        advice += " These are sandbox keys, which work only on this computer."
    if credentials.request.method.acts_as_issuer:
        advice += f" {ACTS_AS_YOU}"
    return advice


def _introduction(credentials: Credentials) -> list[str]:
    """Return the lines that say what this is, who the holder is, and until when."""
    expiry = credentials.expires_at.astimezone(UTC)
    lines = comment("Here are temporary credentials for AWS. Keep this message secret.")
    lines += comment(_describe_holder(credentials))
    lines += comment(f"The credentials work until {expiry.day} {expiry:%B %Y at %H:%M} UTC.")
    if credentials.sandbox_url:
        lines += comment(
            "The credentials are for practice in a sandbox, and do not work on real AWS. "
            "Use them on the computer of the sender, while fedtui is running there."
        )
    return lines


def _describe_holder(credentials: Credentials) -> str:
    request = credentials.request
    account = f"account {quote_name(credentials.account)}"
    if request.method.acts_as_issuer:
        return f"You act as the sender in {account}, with limited permissions. AWS records your work under their name."
    if request.method.assumes_role:
        return f"You are {quote_name(request.name)}, using the role {quote_name(name_in(request.role))} in {account}."
    return f"You are {quote_name(request.name)} in {account}."


def _identity_check(credentials: Credentials) -> list[str]:
    """Return the command that shows whose credentials are in use, and what it should show."""
    command = "aws sts get-caller-identity"
    if credentials.sandbox_url:  # An old AWS CLI ignores AWS_ENDPOINT_URL, and would ask the real AWS.
        command += f" --endpoint-url {shlex.quote(credentials.sandbox_url)}"
    return [
        *comment("2. In the same window, check the credentials with the AWS CLI:"),
        command,
        *comment(f"The command should show this Arn: {quote_name(credentials.arn)}"),
        *comment("If you have a '[default]' profile, some programs use it instead."),
    ]


def _expiry() -> list[str]:
    # The second error is botocore's own, which it raises because AWS_CREDENTIAL_EXPIRATION has passed.
    return comment(
        "After they expire, commands fail with ExpiredToken, or say that the refreshed credentials are still expired. "
        "Then ask the sender for new ones. AccessDenied means that an action is not allowed, "
        "or that the sender ended your access early."
    )
