"""The arguments of `issue`, `credential-process` and `login`."""

import argparse

from fedtui.cli.grammar.command import Command, Parser, add_strict_flag
from fedtui.cli.grammar.request import add_template_and_request
from fedtui.store.config import FORMATS, MESSAGE


def _add_issue_arguments(parser: Parser) -> None:
    add_template_and_request(parser)
    parser.add_argument(
        "--format",
        choices=(*FORMATS, MESSAGE),
        metavar="FORMAT",
        help=f"{', '.join(FORMATS)}, or {MESSAGE} for another person (default: the format for your shell)",
    )
    parser.add_argument(
        "--out",
        metavar="FILE",
        help="write the credentials to a file with mode 0600; - is standard output",
    )
    parser.add_argument(
        "--overwrite",
        action="store_true",
        help="let --out replace a file that fedtui did not write, or that was changed since",
    )
    parser.add_argument(
        "--save-profile",
        metavar="NAME",
        help="save the credentials as a profile in the AWS credentials file",
    )
    parser.add_argument("--copy", action="store_true", help="copy the credentials to the clipboard")
    parser.add_argument(
        "--dry-run",
        action="store_true",
        help="print the request as JSON, without calling AWS",
    )
    parser.add_argument(
        "--force",
        action="store_true",
        help="send the request even if it has errors, and also do what --overwrite does",
    )
    add_strict_flag(parser)
    _add_aws_cli_flags(parser)


def _add_aws_cli_flags(parser: Parser) -> None:
    """Add the output flags of the AWS CLI, so that a line written for it runs unchanged."""
    parser.add_argument("--query", metavar="JMESPATH", help="print part of the response, as the AWS CLI does")
    parser.add_argument("--output", choices=["json", "text"], help="print the response as the AWS CLI does")
    parser.add_argument("--no-cli-pager", action="store_true", help=argparse.SUPPRESS)


ISSUE = Command(
    summary="issue credentials, and print, save or copy them",
    add_arguments=_add_issue_arguments,
    examples="""\
c=$(fedtui issue --name audit --duration 2h --policy policy.json) && eval "$c"
fedtui issue s3-folder-read --var bucket=reports --var folder=audit --save-profile audit
fedtui issue --name audit --policy file://policy.json --format dotenv --out .env
fedtui issue --name maria --allow read s3://reports/audit/ --format message --copy
fedtui issue explore --role-arn arn:aws:iam::123456789012:role/contractor""",
)


def _add_credential_process_arguments(parser: Parser) -> None:
    add_template_and_request(parser)
    parser.add_argument(
        "--refresh",
        action="store_true",
        help="issue new credentials, even if the cached ones are still valid",
    )


CREDENTIAL_PROCESS = Command(
    summary="supply an AWS profile with credentials that are renewed automatically",
    add_arguments=_add_credential_process_arguments,
    examples="""\
# in ~/.aws/config
[profile viewer]
credential_process = fedtui credential-process account-read-only --profile broker""",
)


def _add_login_arguments(parser: Parser) -> None:
    add_template_and_request(parser)
    parser.add_argument("--service", metavar="NAME", help="open the page of this service, such as s3")
    parser.add_argument("--stdout", action="store_true", help="print the link instead of opening it")
    parser.add_argument("--copy", action="store_true", help="copy the link instead of opening it")


LOGIN = Command(
    summary="sign in to the AWS web console with new credentials",
    add_arguments=_add_login_arguments,
    examples="fedtui login account-read-only --service s3",
)
