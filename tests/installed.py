"""Install a wheel, and the committed tree by git+file://, away from the checkout, and issue with each.

Run by `make wheel`.
"""

import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from benchmarks.workloads import environment
from tests.support.fake_aws import SECRET, FakeAws
from tests.support.programs import ROOT, run
from tests.support.terminal import Terminal

STARTER = ["s3-folder-read", "--var=bucket=reports", "--var=folder=audit"]


def try_out(folder, requirement, aws):
    pip = [sys.executable, "-m", "pip", "--quiet", "--python", folder / "venv/bin/python"]
    subprocess.run([*pip, "install", "--no-compile", "--constraint", ROOT / "constraints.txt", requirement], check=True)
    fedtui, env = str(folder / "venv/bin/fedtui"), environment(folder / "home", aws.url)
    assert SECRET in run(fedtui, "issue", *STARTER, env=env, cwd=folder).out
    assert run(fedtui, "exec", "--sandbox", *STARTER, env=env, cwd=folder).failed_with(".[sandbox]")
    with Terminal([fedtui, "--template", *STARTER], env=env) as terminal:
        terminal.expect("user/broker")
        terminal.press("ctrl+r")
        terminal.expect("╭─ Credentials")
        terminal.expect("Access key")
        terminal.press("c")
        terminal.until(lambda: terminal.clipboard)
        assert SECRET in terminal.clipboard
    subprocess.run([*pip, "uninstall", "--yes", "fedtui"], check=True)
    print(f"{requirement}: issued from the command line and the console")


def main():
    with tempfile.TemporaryDirectory() as name, closing(FakeAws()) as aws:
        folder = Path(name)
        subprocess.run(
            [sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT], check=True, capture_output=True
        )
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / "venv"], check=True)
        try_out(folder, next(folder.glob("*.whl")), aws)
        try_out(folder, f"git+{ROOT.as_uri()}", aws)


if __name__ == "__main__":
    main()
