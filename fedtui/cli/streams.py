"""Printing. Results go to standard output, and everything else to standard error."""

import io
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, suppress

from fedtui.errors import FedtuiError
from fedtui.findings import Finding
from fedtui.text import one_line, printable


def write_stdout(text: str) -> None:
    """Write text as UTF-8, whatever the locale is, because programs read this output."""
    try:
        sys.stdout.buffer.write(text.encode(errors="replace"))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except (OSError, AttributeError) as failure:
        cause = getattr(failure, "strerror", "it is closed")
        raise FedtuiError(
            f"Cannot write to standard output: {cause}.", "Check where the output is redirected to."
        ) from None


def write_lines(lines: Iterable[str]) -> None:
    """Write lines for a person, with any control characters replaced."""
    write_stdout("".join(f"{printable(line)}\n" for line in lines))


def write_json(value: object, indent: int | None = 2) -> None:
    write_stdout(json.dumps(value, indent=indent) + "\n")


def write_table(rows: Sequence[Sequence[str]]) -> None:
    """Write rows in aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = []
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append(one_line("  ".join(cells)).rstrip())
    write_lines(lines)


def write_stderr(text: str) -> None:
    """Write a line to standard error, or nothing if that is closed."""
    if sys.stderr:  # Given None, print would fall back to standard output.
        with suppress(OSError):
            print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def silent_on_success() -> Iterator[None]:
    """Keep standard error back unless it is a terminal, and print it only if the block fails."""
    is_terminal = sys.stderr and sys.stderr.isatty()
    held = io.StringIO()
    try:
        with redirect_stderr(sys.stderr if is_terminal else held):
            yield
    except BaseException:
        if held.getvalue():
            write_stderr(held.getvalue().removesuffix("\n"))
        raise


def finding_line(finding: Finding) -> str:
    """Return a finding as one line: severity, place, message and code."""
    place = f"{finding.place}: " if finding.place else ""
    return f"{finding.severity}: {place}{finding.message} [{finding.code}]"


def write_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        write_stderr(finding_line(finding))


def has_terminal() -> bool:
    """Check that standard input and standard error are both a terminal."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
