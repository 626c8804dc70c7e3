"""Whether this computer can run exec --isolate."""

from functools import cache

import pytest

from tests.support.programs import need, run


@cache
def _complaint():
    return run(need("bwrap"), "--unshare-user", "--dev-bind", "/", "/", "true").err


def need_isolation():
    if _complaint():
        pytest.skip(f"bubblewrap does not work here: {_complaint()}")
