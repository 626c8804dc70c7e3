import pytest

from tests.support.speed import draw_only_on_demand


@pytest.fixture(autouse=True)
def _quick_frames(request, monkeypatch):
    if request.path.name != "test_random_use.py":  # There, a crash in drawing any frame is what is looked for.
        draw_only_on_demand(monkeypatch)
