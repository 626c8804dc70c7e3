"""Each folder here has files that one release wrote or accepted. Never edit them.

Only the keys in aws-credentials.ini were replaced. contract.json lists what the release's help, manual
and commands showed. requests.json has what its `issue --dry-run` printed for each template.
"""

from pathlib import Path

import pytest


@pytest.fixture(params=["0.1", "0.2"])
def release(request):
    """The folder of one release."""
    return Path(__file__).parent / request.param
