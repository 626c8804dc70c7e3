"""Results go to standard output; everything else goes to standard error."""

import io
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, suppress

from fedtui.errors import FedtuiError
from fedtui.findings import Finding
from fedtui.text import one_line, printable


def emit(text: str) -> None:
    """As UTF-8, whatever the locale: programs read this."""
    try:
        sys.stdout.buffer.write(text.encode(errors="replace"))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except (OSError, AttributeError) as failure:
        cause = getattr(failure, "strerror", "it is closed")
        raise FedtuiError(f"Cannot write to standard output: {cause}.", "Check where it leads.") from None


def emit_lines(lines: Iterable[str]) -> None:
    emit("".join(f"{printable(line)}\n" for line in lines))


def emit_json(value: object, indent: int | None = 2) -> None:
    emit(json.dumps(value, indent=indent) + "\n")


def emit_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    emit_lines(one_line("  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def say(text: str) -> None:
    if sys.stderr:  # Given None, print would fall back to standard output.
        with suppress(OSError):
            print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def silent_on_success() -> Iterator[None]:
    """Unless a person is reading, hold back standard error, and give it only beside a failure."""
    held = io.StringIO()
    try:
        with redirect_stderr(sys.stderr if sys.stderr and sys.stderr.isatty() else held):
            yield
    except BaseException:
        if held.getvalue():
            say(held.getvalue().removesuffix("\n"))
        raise


def finding_line(finding: Finding) -> str:
    place = f"{finding.place}: " if finding.place else ""
    return f"{finding.severity}: {place}{finding.message} [{finding.code}]"


def report(findings: Iterable[Finding]) -> None:
    for finding in findings:
        say(finding_line(finding))


def has_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
