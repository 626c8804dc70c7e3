"""The part of a message that says what the holder may do.

The sentences must have no character that is special in a shell. `message_text` says why.

A task is a named job on one kind of resource, such as reading an S3 folder, with the actions that
it needs.
"""

from collections.abc import Sequence

from fedtui.export.message_text import comment, list_item, quote_name
from fedtui.policy import catalogue
from fedtui.policy.summary import Grant
from fedtui.policy.tasks.summary import SummaryRow, TaskGrant
from fedtui.request.access import grants
from fedtui.request.fields import Request
from fedtui.text import capitalised, counted, join_words

_MOST_ITEMS = 10  # In the list of what is allowed, and again in the list of what is not.
_MOST_NAMES = 3  # In one sentence.
_APOSTROPHE = "\N{RIGHT SINGLE QUOTATION MARK}"  # In zsh, a plain one would start a quoted text.


def permission_lines(request: Request) -> list[str]:
    """Return comment lines that list what the request allows, and then what it denies."""
    inline = [section for section in grants(request, {}) if section.is_inline]
    rows = [row for section in inline for row in section.grants]
    allowed = _describe_rows([row for row in rows if not _is_deny(row)])
    denied = _describe_rows([row for row in rows if _is_deny(row)])
    if any(section.warning for section in inline):
        allowed.append("Some rules could not be described here, and may change this list.")
    for arn in request.policy_arns:
        allowed.append(f"Whatever the managed policy {quote_name(arn.rpartition('/')[2])} allows.")
    if not allowed:
        return comment("These credentials allow nothing, unless the owner of a resource gave access to your name.")

    lines = comment("What you may do, if the other rules of the account allow it too:")
    for item in allowed:
        lines += list_item(item)
    if denied:
        lines += comment("What you may not do, even if it is listed above:")
    for item in denied:
        lines += list_item(item)
    if any("%" in item for item in (*allowed, *denied)):
        lines += comment("Special characters in names are written as in a URL: %20 is a space.")
    return lines


def _is_deny(row: SummaryRow) -> bool:
    return isinstance(row, Grant) and not row.allows


def _describe_rows(rows: Sequence[SummaryRow]) -> list[str]:
    """Return a sentence for each of the first rows, and one that counts the rest."""
    items = [_describe_tasks(row) if isinstance(row, TaskGrant) else _describe_grant(row) for row in rows[:_MOST_ITEMS]]
    if len(rows) > _MOST_ITEMS:
        items.append(f"And {len(rows) - _MOST_ITEMS:,} more. Ask the sender for the whole list.")
    return items


def _describe_tasks(row: TaskGrant) -> str:
    """Return a sentence such as: S3 folder 's3://reports/audit/': list and download objects."""
    resource = row.resource
    label = resource.kind.label
    name = resource.description.removeprefix(f"{label} ")
    if resource.kind.service == "s3":
        name = f"s3://{name}"
    subject = f"{capitalised(label)} {quote_name(name)}"
    if resource.region:
        subject += f" in region {quote_name(resource.region)}"
    if resource.account:
        subject += f" of account {quote_name(resource.account)}"
    abilities = ". Also ".join(row.abilities).replace("'", _APOSTROPHE)
    return f"{subject}: {abilities}."


def _describe_grant(grant: Grant) -> str:
    """Return a sentence such as: In 'sqs': the write action 'SendMessage' on every resource."""
    service = "every service" if grant.service == "*" else quote_name(grant.service)
    sentence = f"In {service}: {_describe_actions(grant)} on {_describe_resources(grant)}"
    if grant.conditions:
        keys = dict.fromkeys(condition.partition(" ")[0] for condition in grant.conditions)
        sentence += f", under a condition on {_list_names(list(keys))}"
    return f"{sentence}."


def _describe_actions(grant: Grant) -> str:
    if grant.excepted:
        return f"all actions except {_list_names(grant.excepted)}"
    if grant.service == "*" or grant.access == "all actions":
        return "all actions"
    names = [*(action.name for action in grant.actions), *grant.unknown]
    used_levels = {action.level for action in grant.actions}
    levels = [level for level in catalogue.LEVELS if level in used_levels]
    if grant.unknown:
        levels.append("other")
    kind = f"{join_words(levels)} action"
    if len(names) == 1:
        return f"the {kind} {_list_names(names)}"
    if len(names) <= _MOST_NAMES:
        return f"the {kind}s {_list_names(names)}"
    return counted(len(names), kind)


def _describe_resources(grant: Grant) -> str:
    if grant.not_resource:
        return f"every resource except {_list_names(grant.resources)}"
    if "*" in grant.resources:
        return "every resource"
    return _list_names(grant.resources)


def _list_names(names: Sequence[str]) -> str:
    """Return the first names in quotes, and the number of the others."""
    words = [quote_name(name) for name in names[:_MOST_NAMES]]
    if len(names) > _MOST_NAMES:
        words.append(f"{len(names) - _MOST_NAMES:,} more")
    return join_words(words)
