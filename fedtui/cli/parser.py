"""The command line's grammar and help."""

import argparse
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

from fedtui import __version__
from fedtui.request.method import METHODS
from fedtui.store.config import FORMATS
from fedtui.text import quoted, suggest

Parser = argparse.ArgumentParser

_CONSOLE_EXAMPLES = """\
fedtui                                 open the console
fedtui --sandbox                       try it without an AWS account
fedtui --template s3-folder-read       open it filled in
eval "$(fedtui --print)"               leave the credentials in this shell
fedtui issue --help                    help for one command"""


def _completing(action: argparse.Action, what: str) -> None:
    """argcomplete calls this attribute. The parsed arguments name the function that answers."""

    def completer(prefix: str, parsed_args: argparse.Namespace, **_rest: object) -> list[str]:
        return list(parsed_args.complete(what, prefix, parsed_args))

    vars(action)["completer"] = completer


def _everywhere(parser: Parser) -> None:
    add = parser.add_argument_group("issuer and settings").add_argument
    _completing(add("--profile", help="the AWS profile that holds the issuer's keys"), "profiles")
    add("--region", help="the region whose STS endpoint is called")
    add("--endpoint-url", metavar="URL", help="an endpoint to call in place of AWS's")
    add("--config", metavar="FILE", help="a settings file in place of the usual one")
    add("--sandbox", action="store_true", help="use an emulated AWS on this computer")


def _request(parser: Parser) -> None:
    add = parser.add_argument_group("request (a flag replaces the template's field)").add_argument
    add("--name", "--role-session-name", help="who it is for: the federated user, or the role's session")
    add("--duration", "--duration-seconds", metavar="TIME", help="15m to 36h; a bare number is seconds (default 12h)")
    add("--policy", metavar="JSON|FILE|-", help="the inline session policy")
    add("--policy-arns", nargs="*", metavar="ARN", help="managed policies: ARNs, names, arn=ARN or JSON")
    add("--tags", nargs="*", metavar="Key=K,Value=V", help="all the session tags, in shorthand or JSON")
    add("--tag", action="append", metavar="KEY=VALUE", help="add or replace one tag")
    add("--var", action="append", metavar="NAME=VALUE", help="a value for a template's variable")
    add("--minimum-session-token-size", dest="minimum_size", metavar="BYTES", help="pad the token to this size")
    add("--cli-input-json", metavar="JSON|FILE", help="the request as the AWS CLI takes it")
    add = parser.add_argument_group("role and method (the issuer and the role decide the method)").add_argument
    _completing(add("--role-arn", "--role", dest="role", metavar="ARN", help="assume this role"), "roles")
    add("--external-id", metavar="ID", help="for the role's trust policy")
    add("--source-identity", metavar="NAME", help="who is behind the role's session")
    add("--serial-number", metavar="ARN", help="the MFA device that the role wants")
    add("--token-code", metavar="CODE", help="its code, in place of being asked")
    add("--method", dest="method_name", choices=METHODS, help="refuse to issue in any other way")


def _template(parser: Parser, name: str = "template", **options: Any) -> None:
    _completing(parser.add_argument(name, metavar="TEMPLATE", help="a template's name or path", **options), "templates")


def _template_and_request(parser: Parser) -> None:
    _template(parser, nargs="?")
    _request(parser)


def _json(parser: Parser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def _strict(parser: Parser) -> None:
    parser.add_argument("--strict", action="store_true", help="fail on a warning too")


def _issue(parser: Parser) -> None:
    _template_and_request(parser)
    add = parser.add_argument
    add("--format", choices=FORMATS, metavar="FORMAT", help=f"{', '.join(FORMATS)} (default: your shell's)")
    add("--out", metavar="FILE", help="write to a new file, mode 0600; - is standard output")
    add("--save-profile", metavar="NAME", help="write a profile of the shared credentials file")
    add("--copy", action="store_true", help="copy to the clipboard")
    add("--dry-run", action="store_true", help="print the request's JSON, and call nothing")
    add("--force", action="store_true", help="send in spite of errors, and let --out replace a file")
    _strict(parser)
    # So that a line written for the AWS CLI runs as it is.
    add("--query", metavar="JMESPATH", help="print a part of the response, as the AWS CLI does")
    add("--output", choices=["json", "text"], help="print the response as the AWS CLI does")
    add("--no-cli-pager", action="store_true", help=argparse.SUPPRESS)


def _credential_process(parser: Parser) -> None:
    _template_and_request(parser)
    parser.add_argument("--refresh", action="store_true", help="issue anew, whatever is cached")


def _login(parser: Parser) -> None:
    _template_and_request(parser)
    parser.add_argument("--service", metavar="NAME", help="land on this service's page, such as s3")
    parser.add_argument("--stdout", action="store_true", help="print the link instead of opening it")
    parser.add_argument("--copy", action="store_true", help="copy the link instead of opening it")


def _check(parser: Parser) -> None:
    about = "templates, .json policies, or folders of them"
    _completing(parser.add_argument("sources", nargs="*", metavar="TEMPLATE|FILE", help=about), "templates and files")
    _request(parser)
    _strict(parser)
    _json(parser)


def _can(parser: Parser) -> None:
    parser.add_argument("action", metavar="ACTION", help="such as s3:GetObject")
    parser.add_argument("resource", metavar="RESOURCE", help="an ARN, an s3:// address, or *")
    _template(parser, "--template")
    _request(parser)
    parser.add_argument("--context", action="append", metavar="KEY=VALUE", help="a condition key; repeat it for a list")
    parser.add_argument("--with-issuer", action="store_true", help="also ask IAM about the issuer's own policies")
    _json(parser)


def _why(parser: Parser) -> None:
    parser.add_argument(
        "message", nargs="?", metavar="MESSAGE|FILE|-", help="the error, or a log (default: standard input)"
    )
    _template(parser, "--template")
    _request(parser)
    _json(parser)


def _exec(parser: Parser) -> None:
    _template_and_request(parser)
    parser.add_argument("--renew", action="store_true", help="keep giving the command new tokens while it runs")


def _shrink(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", help="a policy, or - for standard input")


def _templates(parser: Parser) -> None:
    _json(parser)
    jobs = parser.add_subparsers(dest="job", metavar="JOB", title="jobs")
    _json(_subparser(jobs, "list", "list them (the default)"))
    _template(_subparser(jobs, "show", "print one"), "target")
    save = _subparser(jobs, "save", "save a request as one")
    save.add_argument("target", metavar="NAME", help="the template's name")
    _request(save)
    save.add_argument("--description", help="what it is for")
    save.add_argument("--force", action="store_true", help="replace a template of that name, or save one with errors")
    _template(_subparser(jobs, "delete", "delete one"), "target")


def _sessions(parser: Parser) -> None:
    parser.add_argument("--all", action="store_true", help="expired ones too")
    _json(parser)


def _revoke(parser: Parser) -> None:
    who, how = parser.add_mutually_exclusive_group(required=True), parser.add_mutually_exclusive_group()
    who.add_argument(
        "target", nargs="?", default=None, metavar="NAME", help="the federated user's or role session's name"
    )
    who.add_argument("--all", action="store_true", help="every name of this issuer, or every session of the role")
    how.add_argument("--allow-new", action="store_true", help="end only the tokens issued so far (weaker)")
    how.add_argument("--lift", action="store_true", help="remove a block, or else what --allow-new wrote")
    parser.add_argument(
        "--issuer", "--role-arn", metavar="ARN", help="the issuing user or the role, if the ledger does not tell"
    )
    _completing(
        parser.add_argument("--admin-profile", metavar="P", help="write with this profile's rights"), "profiles"
    )
    parser.add_argument("--dry-run", action="store_true", help="print the policy and the AWS CLI command")
    parser.add_argument("--yes", action="store_true", help="do not ask")


def _completion(parser: Parser) -> None:
    parser.add_argument("shell", choices=("bash", "zsh", "fish"), metavar="SHELL", help="bash, zsh or fish")


COMMANDS: dict[str, tuple[str, Callable[[Parser], None], str]] = {
    "issue": (
        "issue credentials, and print, save or copy them",
        _issue,
        'c=$(fedtui issue --name audit --duration 2h --policy policy.json) && eval "$c"\n'
        "fedtui issue s3-folder-read --var bucket=reports --var folder=audit --save-profile audit\n"
        "fedtui issue --name audit --policy file://policy.json --format json\n"
        "fedtui issue explore --role-arn arn:aws:iam::123456789012:role/contractor",
    ),
    "exec": (
        "run a command after --, or your shell, with new credentials",
        _exec,
        "fedtui exec --name audit --policy policy.json -- aws s3 ls s3://reports/audit/\n"
        "fedtui exec account-read-only\n"
        "fedtui exec explore --renew -- ./long-job.sh",
    ),
    "credential-process": (
        "give an AWS SDK credentials that renew themselves",
        _credential_process,
        "# in ~/.aws/config\n[profile viewer]\ncredential_process = fedtui credential-process "
        "account-read-only --profile broker",
    ),
    "login": (
        "sign in to the AWS web console with new credentials",
        _login,
        "fedtui login account-read-only --service s3",
    ),
    "check": (
        "check templates, policies or a request, offline",
        _check,
        "fedtui check policy.json\nfedtui check team-templates/ --json",
    ),
    "can": (
        "tell whether a request would allow an action",
        _can,
        "fedtui can s3:GetObject arn:aws:s3:::reports/audit/a.csv --policy policy.json\n"
        "fedtui can s3:ListBucket arn:aws:s3:::reports --policy policy.json --context s3:prefix=audit/",
    ),
    "why": (
        "explain an AccessDenied, and offer the statement that it lacks",
        _why,
        "aws s3 ls s3://reports/ 2>&1 | fedtui why\nfedtui why terraform.log --template audit --json",
    ),
    "shrink": ("print a shorter policy that decides the same", _shrink, "fedtui shrink policy.json > shorter.json"),
    "templates": (
        "list, show, save and delete templates",
        _templates,
        "fedtui templates\nfedtui templates save audit --name '{{user}}' --duration 2h --policy policy.json",
    ),
    "sessions": (
        "list the credentials that have not expired",
        _sessions,
        "fedtui sessions\nfedtui sessions --all --json",
    ),
    "revoke": (
        "end the tokens of one name, or of all",
        _revoke,
        "fedtui revoke audit\nfedtui revoke --all --admin-profile admin\nfedtui revoke audit --lift",
    ),
    "completion": (
        "print a script that completes commands, templates and profiles",
        _completion,
        'eval "$(fedtui completion bash)"\nfedtui completion fish | source',
    ),
}


def _options(summary: str, examples: str) -> dict[str, Any]:
    return {
        "description": f"{summary[0].upper()}{summary[1:]}.",
        "epilog": examples and "examples:\n" + "\n".join(f"  {line}" for line in examples.splitlines()),
        "formatter_class": partial(argparse.RawDescriptionHelpFormatter, width=80),
        "allow_abbrev": False,
        # A flag that is absent sets nothing, so one given before the command survives.
        "argument_default": argparse.SUPPRESS,
    }


def _subparser(commands: Any, name: str, summary: str, examples: str = "") -> Parser:
    parser: Parser = commands.add_parser(name, help=summary, **_options(summary, examples))
    _everywhere(parser)
    return parser


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """A mistyped command or choice gets the nearest one, in place of the whole list."""
        if choice := re.search(r"invalid choice: '(.*?)' \(choose from (.*)\)", message):
            known = [each.strip("'") for each in choice[2].split(", ")]
            self.exit(2, f"{self.prog}: {quoted(choice[1])} is not known here. {suggest(choice[1], known)}\n")
        super().error(message)


def build_parser(only: str | None = None) -> Parser:
    """With `only`, no other command is built, which saves each start some milliseconds."""
    summary = "issue temporary AWS credentials, narrowed by a session policy. With no command, open the console"
    usage = "fedtui [--template TEMPLATE] [REQUEST] [--print [FORMAT]]\n       fedtui COMMAND ..."
    parser = _Parser(prog="fedtui", usage=usage, **_options(summary, _CONSOLE_EXAMPLES))
    parser.add_argument("--version", action="version", version=f"fedtui {__version__}")
    _template(parser, "--template")
    about = "on quitting, print the last credentials"
    parser.add_argument("--print", nargs="?", const=True, choices=FORMATS, metavar="FORMAT", help=about)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands", prog="fedtui")
    for name, (summary, add_flags, examples) in COMMANDS.items():
        if only in (None, name):
            add_flags(_subparser(commands, name, summary, examples))
    _request(parser)
    _everywhere(parser)
    return parser
