"""The flags that describe a request. `cli/flags.py` reads their values.

A task, which --allow adds, is a job such as reading a folder, with the actions that it needs.
"""

from fedtui.cli.grammar.command import Completes, Parser, add_template_argument, complete_with
from fedtui.request.method import METHODS


def add_template_and_request(parser: Parser) -> None:
    """Add an optional TEMPLATE, and the request flags that replace its fields."""
    add_template_argument(parser, "template", nargs="?")
    add_request_flags(parser)


def add_request_flags(parser: Parser) -> None:
    _add_field_flags(parser)
    _add_role_flags(parser)


def request_flag_names() -> list[str]:
    """Return the names that the request flags have among the parsed arguments."""
    parser = Parser()
    add_request_flags(parser)
    return list(vars(parser.parse_args([])))


def _add_field_flags(parser: Parser) -> None:
    group = parser.add_argument_group("request (each flag replaces that field of the template)")
    group.add_argument(
        "--name",
        "--role-session-name",
        help="who the credentials are for, as CloudTrail will show it",
    )
    group.add_argument(
        "--duration",
        "--duration-seconds",
        metavar="TIME",
        help="how long the credentials last: 15m to 36h, or a number of seconds (default: 12h)",
    )
    group.add_argument(
        "--allow",
        action="append",
        nargs=2,
        metavar=("ACCESS", "RESOURCE"),
        help="add a task to the policy, such as read, write, send or push, on an ARN, a URL, "
        "an s3:// address or an image; ACCESS can be several words with commas; can be repeated",
    )
    group.add_argument(
        "--policy",
        metavar="JSON|FILE|-",
        help="the inline session policy; - reads standard input",
    )
    group.add_argument(
        "--policy-arns",
        nargs="*",
        metavar="ARN",
        help="managed session policies, as ARNs, names, arn=ARN or JSON",
    )
    group.add_argument(
        "--tags",
        nargs="*",
        metavar="Key=K,Value=V",
        help="all the session tags, in this form or as JSON",
    )
    group.add_argument(
        "--tag",
        action="append",
        metavar="KEY=VALUE",
        help="add or replace one session tag; can be repeated",
    )
    group.add_argument(
        "--var",
        action="append",
        metavar="NAME=VALUE",
        help="the value of a template's variable; can be repeated",
    )
    group.add_argument(
        "--minimum-session-token-size",
        dest="minimum_size",
        metavar="BYTES",
        help="make the session token at least this large",
    )
    group.add_argument(
        "--cli-input-json",
        metavar="JSON|FILE",
        help="the whole request, in the AWS CLI's JSON format",
    )


def _add_role_flags(parser: Parser) -> None:
    group = parser.add_argument_group("role and method")
    role = group.add_argument("--role-arn", "--role", dest="role", metavar="ARN", help="assume this role")
    complete_with(role, Completes.ROLES)
    group.add_argument(
        "--external-id",
        metavar="ID",
        help="the external ID that the role's trust policy requires",
    )
    group.add_argument(
        "--source-identity",
        metavar="NAME",
        help="the person or program that uses the role, for CloudTrail",
    )
    group.add_argument("--serial-number", metavar="ARN", help="the MFA device, if the role requires MFA")
    group.add_argument("--token-code", metavar="CODE", help="the MFA code (default: ask for it)")
    group.add_argument(
        "--method",
        dest="method_name",
        choices=METHODS,
        help="issue only with this method (default: the one that fits the issuer and the role)",
    )
