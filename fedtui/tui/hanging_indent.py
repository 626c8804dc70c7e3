"""Wrapping text so that its lines keep their indent and long ARNs stay readable."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from rich.cells import cell_len, chop_cells
from textual.content import Content
from textual.css.styles import RulesMap
from textual.strip import Strip
from textual.style import Style
from textual.visual import RenderOptions, Visual

from fedtui.tui.styling import join

Paragraph = tuple[Content, Content]  # A mark or a label, and the text that wraps beside it.

_WORD = re.compile(r" *[^ ]+ *")
# Where a word that is too long for a line may break, best first. A letter or a digit must follow,
# so that no line is left with only "*" or ",".
_BREAKS_IN_WORD = (re.compile(r"(?<=[/:])(?=[\w$])"), re.compile(r"(?<=[-_.])(?=\w)"))
_NARROWEST = 2  # One character can be two cells wide.


def wrap(text: Content, width: int) -> list[Content]:
    """Break text into lines of at most `width` cells.

    Lines break between words. A word that is longer than a line breaks after a slash or a colon if it can.
    """
    lines = []
    for paragraph in text.split("\n", allow_blank=True):
        edges = [0, *_line_starts(paragraph.plain, width), len(paragraph)]
        lines += [paragraph[start:end].rstrip() for start, end in pairwise(edges)]
    return lines


def _line_starts(text: str, width: int) -> Iterator[int]:
    """Yield the offset of each line after the first."""
    offset = 0
    used = 0  # Cells on the current line.
    for word in _WORD.findall(text):
        if used and not _fits(word, width - used):
            yield offset
            used = 0
        for piece in _split_word(word, width, _BREAKS_IN_WORD):
            if used and not _fits(piece, width - used):
                yield offset
                used = 0
            offset += len(piece)
            used += cell_len(piece)


def _split_word(word: str, width: int, breaks: tuple[re.Pattern[str], ...]) -> list[str]:
    """Split a word into pieces that each fit on a line, using a worse kind of break only where it must."""
    if _fits(word, width):
        return [word]
    if not breaks:
        return _chop(word, width)
    pieces = []
    for part in breaks[0].split(word):
        pieces += _split_word(part, width, breaks[1:])
    return pieces


def _chop(word: str, width: int) -> list[str]:
    """Cut a word wherever a line is full, but do not leave its last character (often a comma) alone."""
    visible = word.rstrip(" ")
    pieces = chop_cells(visible, width)
    if len(pieces) > 1 and len(pieces[-1]) == 1 and _fits(visible[-2:], width):
        pieces[-2:] = [pieces[-2][:-1], visible[-2:]]
    pieces[-1] += word[len(visible) :]
    return pieces


def _fits(text: str, width: int) -> bool:
    return cell_len(text.rstrip(" ")) <= width


class HangingIndent(Visual):
    """Paragraphs in which every line of the text starts to the right of its label."""

    def __init__(self, paragraphs: Iterable[Paragraph]) -> None:
        self._paragraphs = list(paragraphs)

    def _wrapped(self, width: int) -> Content:
        wrapped = []
        for label, text in self._paragraphs:
            room = width - label.cell_length
            lines = wrap(text, room) if room >= _NARROWEST else [text]
            indent = " " * label.cell_length
            wrapped.append(label + join(lines, f"\n{indent}"))
        return join(wrapped)

    def render_strips(self, width: int, height: int | None, style: Style, options: RenderOptions) -> list[Strip]:
        return self._wrapped(width).render_strips(width, height, style, options)

    def get_optimal_width(self, rules: RulesMap, container_width: int) -> int:
        return self._wrapped(container_width).get_optimal_width(rules, container_width)

    def get_height(self, rules: RulesMap, width: int) -> int:
        return self._wrapped(width).get_height(rules, width)
