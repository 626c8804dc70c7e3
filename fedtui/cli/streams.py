"""Results go to standard output; everything else goes to standard error."""

import io
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, suppress

from fedtui.errors import FedtuiError
from fedtui.findings import Finding
from fedtui.text import one_line, printable


def write_stdout(text: str) -> None:
    """As UTF-8, whatever the locale: programs read this."""
    try:
        sys.stdout.buffer.write(text.encode(errors="replace"))
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except (OSError, AttributeError) as failure:
        cause = getattr(failure, "strerror", "it is closed")
        raise FedtuiError(f"Cannot write to standard output: {cause}.", "Check where it leads.") from None


def write_lines(lines: Iterable[str]) -> None:
    write_stdout("".join(f"{printable(line)}\n" for line in lines))


def write_json(value: object, indent: int | None = 2) -> None:
    write_stdout(json.dumps(value, indent=indent) + "\n")


def write_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    write_lines(one_line("  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def write_stderr(text: str) -> None:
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
            write_stderr(held.getvalue().removesuffix("\n"))
        raise


def finding_line(finding: Finding) -> str:
    place = f"{finding.place}: " if finding.place else ""
    return f"{finding.severity}: {place}{finding.message} [{finding.code}]"


def write_findings(findings: Iterable[Finding]) -> None:
    for finding in findings:
        write_stderr(finding_line(finding))


def has_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stderr))
