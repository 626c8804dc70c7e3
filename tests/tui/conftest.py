import pytest

from tests.support.speed import draw_only_on_demand


@pytest.fixture(autouse=True)
def _quick_frames(request, monkeypatch):
    # Random use looks for a crash in any frame, and a dialog's snapshot needs the frame behind it.
    if request.path.name not in ("test_random_use.py", "test_snapshots.py", "test_workarounds.py"):
        draw_only_on_demand(monkeypatch)
