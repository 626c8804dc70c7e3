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


def _add_edit_arguments(parser: Parser) -> None:
    _add_target(parser)
    add_request_flags(parser)
    parser.add_argument("--description", metavar="TEXT", help="what the template is for")
    parser.add_argument(
        "--remove",
        action="append",
        metavar="FIELD",
        help="remove a field such as duration or policy, one tag (tags.KEY), "
        "or a variable's default (variables.NAME.default); can be repeated",
    )
    parser.add_argument("--force", action="store_true", help="save the change even if it causes errors")


def _add_rename_arguments(parser: Parser) -> None:
    _add_target(parser)
    parser.add_argument("new_name", metavar="NEW_NAME", help="the template's new name")


def _add_restore_arguments(parser: Parser) -> None:
    _add_target(parser)
    which = parser.add_mutually_exclusive_group()
    which.add_argument("--list", action="store_true", help="list the template's backups, and change nothing")
    which.add_argument("--backup", type=int, metavar="NUMBER", help="restore this backup (default: the latest)")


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
    "edit": Command(
        summary="change only the fields that you give; with none, open the template in $EDITOR",
        add_arguments=_add_edit_arguments,
        examples="""\
fedtui templates edit audit --duration 4h --tag Team=finance
fedtui templates edit audit --remove tags.Team
fedtui templates edit s3-folder-read --var bucket=reports    # sets a default
fedtui templates edit audit""",
    ),
    "rename": Command(
        summary="rename a template",
        add_arguments=_add_rename_arguments,
        examples="fedtui templates rename audit yearly-audit",
    ),
    "delete": Command(
        summary="delete a template",
        add_arguments=_add_target,
        examples="fedtui templates delete audit",
    ),
    "restore": Command(
        summary="get back a template as it was before it was replaced, edited or deleted",
        add_arguments=_add_restore_arguments,
        examples="""\
fedtui templates restore audit
fedtui templates restore audit --list
fedtui templates restore audit --backup 3""",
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
fedtui templates save audit --name '{{user}}' --duration 2h --policy policy.json
fedtui templates edit audit --duration 4h
fedtui templates restore audit""",
)
