"""The arguments of `templates` and its subcommands."""

from fedtui.cli.grammar.command import Command, Parser, add_command, add_json_flag, add_template_argument
from fedtui.cli.grammar.request import add_request_flags


def _add_target(parser: Parser) -> None:
    """Add the existing template that a subcommand works on."""
    add_template_argument(parser, "target")


def _add_save_arguments(parser: Parser) -> None:
    parser.add_argument("target", metavar="NAME", help="a name for the new template")
    add_request_flags(parser)
    parser.add_argument("--description", metavar="TEXT", help="what the template is for")
    parser.add_argument(
        "--force",
        action="store_true",
        help="replace the whole template if it exists, and save it even if it has errors",
    )


_SUBCOMMANDS = {
    "list": Command(
        summary="list the templates (the default)",
        add_arguments=add_json_flag,
        examples="fedtui templates list --json",
    ),
    "show": Command(
        summary="print a template's file",
        add_arguments=_add_target,
        examples="fedtui templates show s3-folder-read",
    ),
    "save": Command(
        summary="save the request flags as a new template; --var values become defaults",
        add_arguments=_add_save_arguments,
        examples="fedtui templates save audit --name '{{user}}' --duration 2h --policy policy.json",
    ),
    "delete": Command(
        summary="delete a template",
        add_arguments=_add_target,
        examples="fedtui templates delete audit",
    ),
}


def _add_templates_arguments(parser: Parser) -> None:
    add_json_flag(parser)
    subparsers = parser.add_subparsers(dest="job", metavar="SUBCOMMAND", title="subcommands")
    for name, subcommand in _SUBCOMMANDS.items():
        add_command(subparsers, name, subcommand)


TEMPLATES = Command(
    summary="manage templates, which are saved requests",
    add_arguments=_add_templates_arguments,
    examples="""\
fedtui templates
fedtui templates save audit --name '{{user}}' --duration 2h --policy policy.json""",
)
