"""The AWS CLI's --query and --output, on STS's response."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import jmespath
from jmespath.exceptions import JMESPathError

from fedtui.errors import FedtuiError
from fedtui.request.method import Method
from fedtui.text import one_line, quoted

_CREDENTIALS = ("AccessKeyId", "SecretAccessKey", "SessionToken", "Expiration")


def check_query(query: str, *methods: Method) -> None:
    """On a response such as these methods give. A query that fails, or finds nothing, would lose the secret."""
    sample: dict[str, Any] = {"Credentials": dict.fromkeys(_CREDENTIALS, "text")}
    for method in methods:
        holder, holder_id = method.identity
        sample[holder] = dict.fromkeys((holder_id, "Arn"), "text")
        sample |= {name: "text" if name == "SourceIdentity" else 1 for name in method.other_members}
    if _has_gap(_search(query, sample)):
        names = [f"Credentials.{name}" for name in sample["Credentials"]] + list(sample)[1:]
        what = f"The query {quoted(query)} asks for something that the response does not have."
        raise FedtuiError(what, f"Names go by case. It has: {', '.join(names)}.")


def render_query(response: Mapping[str, Any], query: str | None, output: str) -> str:
    found = response if query is None else _search(query, response)
    if output == "text":
        return "".join("\t".join(map(str, row)) + "\n" for row in _rows(found))
    return json.dumps(found, indent=4, ensure_ascii=False) + "\n"


def _search(query: str, response: Mapping[str, Any]) -> Any:
    try:
        expression = jmespath.compile(query)
    except (JMESPathError, RecursionError) as failure:
        cause = one_line(str(failure).partition("\n")[0].removesuffix(":").removesuffix(", for expression"))
        raise FedtuiError(f"The query {quoted(query)} is not JMESPath.", f"{cause.removesuffix('.')}.") from None
    try:
        return expression.search(response)
    except (JMESPathError, TypeError, ValueError) as failure:  # Its message quotes the value, which may be the secret.
        what = f"The query {quoted(query)} cannot be applied to the response ({type(failure).__name__})."
        raise FedtuiError(what, "Check its functions and their arguments.") from None


def _has_gap(value: object) -> bool:
    if isinstance(value, dict | list):
        return not value or any(map(_has_gap, value.values() if isinstance(value, dict) else value))
    return value is None


def _is_scalar(value: object) -> bool:
    return not isinstance(value, dict | list)


def _rows(value: Any, label: tuple[str, ...] = (), columns: list[str] | None = None) -> Iterator[list[object]]:
    """An object's scalars make a row, in the order of their keys. Whatever it nests follows, under its key."""
    if isinstance(value, dict):
        if columns is None:
            columns = sorted(key for key in value if _is_scalar(value[key]))
        if columns:
            yield [*label, *(value.get(key, "") for key in columns)]
        for key in sorted(value.keys() - set(columns)):
            yield from _rows(value[key], (key.upper(),))
    elif not isinstance(value, list):
        yield [value]
    elif objects := [each for each in value if isinstance(each, dict)]:
        shared = sorted({key for each in objects for key in each if _is_scalar(each[key])})
        for each in value:
            yield from _rows(each, label, shared)
    else:
        scalars = list(filter(_is_scalar, value))
        yield from ([*label, each] for each in scalars) if label else [scalars] * bool(scalars)
        for each in value:
            if isinstance(each, list):
                yield from _rows(each, label)
