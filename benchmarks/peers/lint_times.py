"""Print the median seconds that a linter takes on a corpus policy, once warm. Run by that linter's own Python."""

import json
import statistics
import sys
import time
from contextlib import suppress
from pathlib import Path

linter, corpus = sys.argv[1:]
if linter == "parliament":
    from parliament import analyze_policy_string as lint
else:
    from fedtui.policy.lint import lint


def seconds(policy: str) -> float:
    start = time.perf_counter()
    with suppress(Exception if linter == "parliament" else ()):  # It crashes on some of AWS's newer policies.
        lint(policy)
    return time.perf_counter() - start


# Every fifth: parliament takes minutes over them all. That is still far more than fedtui remembers of earlier texts.
rows = Path(corpus).read_text().splitlines()[::5]
policies = [json.dumps(json.loads(row)["policy"], indent=2) for row in rows]
for policy in policies:
    seconds(policy)
print(statistics.median(map(seconds, policies)))
