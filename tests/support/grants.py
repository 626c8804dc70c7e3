"""The Grants pane's rows as text."""

from fedtui.request.access import grants
from fedtui.tui.panes.grants import grant_rows


def grant_lines(request):
    """Return each closed row on one line, without its arrow."""
    lines = []
    for row in grant_rows(grants(request, {}), request.method):
        text = " ".join(label.plain + words.plain for label, words in row.paragraphs)
        lines.append(" ".join(text.removeprefix("▸").split()))
    return lines
