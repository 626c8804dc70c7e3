"""Add statements to the text of a policy. The statements that are already there keep their spelling."""

from collections.abc import Collection

from fedtui.errors import FedtuiError
from fedtui.policy.grammar import read_policy
from fedtui.policy.layout import CURRENT_VERSION, json_list, json_object, json_string, pretty


def append_statements(text: str, added: list[str], replacing: Collection[int] = ()) -> str:
    """Return the policy, indented, with more statements. Empty text becomes a new policy.

    The statements that start at the offsets in `replacing` are removed.
    """
    if not text.strip():
        return pretty(json_object({"Version": json_string(CURRENT_VERSION), "Statement": json_list(added)}))
    advice = "Fix the policy's errors, or delete its text."
    root = read_policy(text).root
    if root is None:
        raise FedtuiError("The policy cannot be read, so nothing can be added.", advice)
    element = root.get("Statement")
    if element is None:
        raise FedtuiError("The policy has no Statement to add to.", advice)
    kept = [text[statement.start : statement.end] for statement in element.items if statement.start not in replacing]
    return pretty(text[: element.start] + json_list(kept + added) + text[element.end :])
