"""The AWS CLI's --query and --output, applied to STS's response."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import jmespath
from jmespath.exceptions import JMESPathError

from fedtui.errors import FedtuiError
from fedtui.request.method import Method
from fedtui.text import one_line, quoted

_CREDENTIALS_MEMBERS = ("AccessKeyId", "SecretAccessKey", "SessionToken", "Expiration")


def check_query(query: str, *methods: Method) -> None:
    """Raise unless the query finds a value in a sample response of these methods.

    Call it before issuing: a query that fails afterwards, or finds nothing, would lose the secret.
    """
    sample = _sample_response(methods)
    if _has_missing_value(_search(query, sample)):
        names = [f"Credentials.{name}" for name in _CREDENTIALS_MEMBERS]
        names += [name for name in sample if name != "Credentials"]
        raise FedtuiError(
            f"The query {quoted(query)} asks for something that the response does not have.",
            f"Names are case-sensitive. The response has: {', '.join(names)}.",
        )


def render_query(response: Mapping[str, Any], query: str | None, output: str) -> str:
    """Return what the AWS CLI prints for this response, with --output json or text."""
    result = response if query is None else _search(query, response)
    if output == "json":
        return json.dumps(result, indent=4, ensure_ascii=False) + "\n"
    lines = ["\t".join(map(str, row)) + "\n" for row in _text_rows(result)]
    return "".join(lines)


def _sample_response(methods: Sequence[Method]) -> dict[str, Any]:
    """Return a response with every member that one of the methods returns, each of the right type."""
    sample: dict[str, Any] = {"Credentials": dict.fromkeys(_CREDENTIALS_MEMBERS, "text")}
    for method in methods:
        user_member, id_member = method.identity
        sample[user_member] = {id_member: "text", "Arn": "text"}
        for name in method.other_members:
            sample[name] = "text" if name == "SourceIdentity" else 1
    return sample


def _search(query: str, response: Mapping[str, Any]) -> Any:
    try:
        expression = jmespath.compile(query)
    except (JMESPathError, RecursionError) as failure:
        raise FedtuiError(
            f"The query {quoted(query)} is not a valid JMESPath expression.", _syntax_problem(failure)
        ) from None
    try:
        return expression.search(response)
    except (JMESPathError, TypeError, ValueError) as failure:
        # The failure's message is left out: it quotes the value, which may be the secret.
        what = f"The query {quoted(query)} cannot be applied to the response ({type(failure).__name__})."
        raise FedtuiError(what, "Check the query's functions and their arguments.") from None


def _syntax_problem(failure: Exception) -> str:
    """Return the first line of jmespath's message as a sentence. The other lines repeat the query."""
    first_line = str(failure).partition("\n")[0]
    cause = first_line.removesuffix(":").removesuffix(", for expression").removesuffix(".")
    return f"{one_line(cause)}."


def _has_missing_value(value: object) -> bool:
    """Check whether a query's result contains null, or an empty list or object."""
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        return not value or any(_has_missing_value(item) for item in value)
    return value is None


def _is_scalar(value: object) -> bool:
    return not isinstance(value, dict | list)


def _text_rows(value: Any, label: str = "", columns: list[str] | None = None) -> Iterator[list[object]]:
    """Yield the rows of --output text. `label` starts each row of a value that is nested in an object."""
    if isinstance(value, dict):
        yield from _object_rows(value, label, columns)
    elif isinstance(value, list):
        yield from _list_rows(value, label)
    else:
        yield [value]


def _object_rows(value: dict[str, Any], label: str, columns: list[str] | None) -> Iterator[list[object]]:
    """Yield one row of the object's scalars, in the order of their keys, and then what it nests."""
    if columns is None:
        columns = _scalar_keys([value])
    if columns:
        cells = [value.get(key, "") for key in columns]
        yield [label, *cells] if label else cells
    for key in sorted(value.keys() - set(columns)):
        yield from _text_rows(value[key], key.upper())


def _list_rows(items: list[Any], label: str) -> Iterator[list[object]]:
    """Yield a list's rows. Objects share their columns. Scalars share one row, unless they have a label."""
    objects = [item for item in items if isinstance(item, dict)]
    if objects:
        columns = _scalar_keys(objects)
        for item in items:
            yield from _text_rows(item, label, columns)
        return
    scalars = [item for item in items if _is_scalar(item)]
    if label:
        for scalar in scalars:
            yield [label, scalar]
    elif scalars:
        yield scalars
    for item in items:
        if isinstance(item, list):
            yield from _list_rows(item, label)


def _scalar_keys(objects: list[dict[str, Any]]) -> list[str]:
    return sorted({key for members in objects for key, value in members.items() if _is_scalar(value)})
