"""Text whose wrapped lines keep their indent."""

from collections.abc import Iterable

from textual.content import Content
from textual.css.styles import RulesMap
from textual.strip import Strip
from textual.style import Style
from textual.visual import RenderOptions, Visual

from fedtui.tui.styling import join

Paragraph = tuple[Content, Content]  # A mark or a label, and the text that wraps beside it.


class HangingIndent(Visual):
    def __init__(self, paragraphs: Iterable[Paragraph]) -> None:
        self._paragraphs = list(paragraphs)

    def _at(self, width: int) -> Content:
        return join(
            lead + join((line.rstrip() for line in text.wrap(room)), "\n" + " " * lead.cell_length)
            if 1 < (room := width - lead.cell_length) < text.cell_length
            else lead + text
            for lead, text in self._paragraphs
        )

    def render_strips(self, width: int, height: int | None, style: Style, options: RenderOptions) -> list[Strip]:
        return self._at(width).render_strips(width, height, style, options)

    def get_optimal_width(self, rules: RulesMap, container_width: int) -> int:
        return self._at(container_width).get_optimal_width(rules, container_width)

    def get_height(self, rules: RulesMap, width: int) -> int:
        return self._at(width).get_height(rules, width)
