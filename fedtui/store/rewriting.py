"""Encoding a file's new text with the encoding and the line ends that the file already has."""

from collections import Counter
from difflib import SequenceMatcher
from pathlib import Path

from fedtui.errors import FedtuiError
from fedtui.store.reading import BYTE_ORDER_MARK, DOS_END_OF_FILE, LINE_END, decode, decode_exactly, read_file_bytes
from fedtui.text import describe


def encode_like(path: Path, text: str) -> bytes:
    """Return text with LF line ends as the file would store it. Raise if it would not read back the same."""
    previous, encoding = decode_exactly(read_file_bytes(path), str(path))
    start = BYTE_ORDER_MARK if previous.startswith(BYTE_ORDER_MARK) else ""
    end = DOS_END_OF_FILE if previous.endswith(DOS_END_OF_FILE) else ""
    lines = _with_line_ends_of(previous.removeprefix(start).removesuffix(end), text)
    try:
        content = (start + lines + end).encode(encoding)
    except UnicodeEncodeError as failure:
        character = describe(failure.object[failure.start])
        raise FedtuiError(
            f"{path} was not changed, because its encoding ({encoding}) cannot store {character}.",
            "Leave that character out." if encoding.startswith("utf") else "Save the file as UTF-8, and try again.",
        ) from None
    if decode(content, f"The new text of {path}") != text:
        raise FedtuiError(
            f"{path} was not changed, because the new text cannot be stored with its encoding and line ends.",
            "Save the file as UTF-8 with one kind of line end, and try again.",
        )
    return content


def _with_line_ends_of(previous: str, text: str) -> str:
    """Give each unchanged line the end that it had, and every other line the most common end."""
    old_ends = LINE_END.findall(previous)
    if not old_ends:
        return text
    old_lines = LINE_END.split(previous)[:-1]
    *new_lines, after_last_end = text.split("\n")
    usual_end, _count = Counter(old_ends).most_common(1)[0]
    new_ends = [usual_end] * len(new_lines)
    for old, new, size in SequenceMatcher(None, old_lines, new_lines).get_matching_blocks():
        new_ends[new : new + size] = old_ends[old : old + size]
    return "".join(line + end for line, end in zip(new_lines, new_ends, strict=True)) + after_last_end
