"""What makes the suite a third shorter. It touches only the tests' own process, never a program that they start."""

import gc
from functools import cache

from botocore import loaders
from textual._compositor import Compositor


def speed_up():
    gc.set_threshold(100_000, 50, 100)
    load = loaders.JSONFileLoader.load_file
    load_once = cache(lambda path: load(loaders.JSONFileLoader(), path))

    def load_file(loader, path):
        """botocore parses megabytes of its own data for each session. It changes STS's model as it loads that."""
        return load_once(path) if path.startswith(loaders.BOTOCORE_ROOT) and "/sts/" not in path else load(loader, path)

    loaders.JSONFileLoader.load_file = load_file


def draw_only_on_demand(monkeypatch):
    """Under Pilot nobody sees the frames between two looks at the screen."""
    render = Compositor.render_update
    monkeypatch.setattr(
        Compositor, "render_update", lambda self, full=False, **more: render(self, full, **more) if full else None
    )
