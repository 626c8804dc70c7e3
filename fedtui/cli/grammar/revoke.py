"""The arguments of `sessions` and `revoke`, which work on credentials that were issued earlier."""

from fedtui.cli.grammar.command import Command, Completes, Parser, add_json_flag, complete_with


def _add_sessions_arguments(parser: Parser) -> None:
    parser.add_argument("--all", action="store_true", help="also list expired credentials")
    add_json_flag(parser)


SESSIONS = Command(
    summary="list the credentials issued on this computer that have not expired",
    add_arguments=_add_sessions_arguments,
    examples="""\
fedtui sessions
fedtui sessions --all --json""",
)


def _add_revoke_arguments(parser: Parser) -> None:
    whom = parser.add_mutually_exclusive_group(required=True)
    whom.add_argument(
        "target",
        nargs="?",
        default=None,
        metavar="NAME",
        help="the name of the federated user or role session",
    )
    whom.add_argument(
        "--all",
        action="store_true",
        help="revoke every name of this issuer, or every session of the role",
    )
    how = parser.add_mutually_exclusive_group()
    how.add_argument(
        "--allow-new",
        action="store_true",
        help="revoke existing tokens only; new ones will work (weaker than a block)",
    )
    how.add_argument(
        "--lift",
        action="store_true",
        help="unblock: remove a revocation, so that its tokens work again",
    )
    parser.add_argument(
        "--issuer",
        "--role-arn",
        metavar="ARN",
        help="the issuing user or the role, if it is not in fedtui's history on this computer",
    )
    admin_profile = parser.add_argument(
        "--admin-profile",
        metavar="PROFILE",
        help="change IAM with the permissions of this profile",
    )
    complete_with(admin_profile, Completes.PROFILES)
    parser.add_argument(
        "--dry-run",
        action="store_true",
        help="change nothing; print the policy, the AWS CLI command and the account where the command must run",
    )
    parser.add_argument("--yes", action="store_true", help="do not ask for confirmation")


REVOKE = Command(
    summary="revoke the credentials of one name, or of all names",
    add_arguments=_add_revoke_arguments,
    examples="""\
fedtui revoke audit
fedtui revoke --all --admin-profile admin
fedtui revoke audit --lift""",
)
