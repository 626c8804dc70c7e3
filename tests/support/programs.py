"""Running real programs."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]
FEDTUI = str(Path(sys.executable).with_name("fedtui"))


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    def failed_with(self, *words, status=1):
        """As every failure must: the cause on standard error, and nothing else anywhere."""
        assert (self.status, self.out) == (status, ""), self
        assert "Traceback" not in self.err, self.err
        assert [word for word in words if word not in self.err] == [], self.err
        return True


def run(*command, stdin="", **options):
    """In a session of its own, so that it cannot reach the terminal that the tests run in."""
    options = {"start_new_session": True, **options}
    done = subprocess.run(list(map(str, command)), input=stdin, capture_output=True, text=True, timeout=120, **options)
    return Result(done.returncode, done.stdout, done.stderr)


def at_once(commands):
    started = [
        subprocess.Popen(list(map(str, each)), stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        for each in commands
    ]
    outputs = [process.communicate(timeout=200) for process in started]
    return [Result(process.returncode, *output) for process, output in zip(started, outputs, strict=True)]


def need(program):
    return shutil.which(program) or pytest.skip(f"{program} is not installed")


def aws_cli():
    path = ROOT / ".peers/awscli/bin/aws"
    return path if path.exists() else pytest.skip("the AWS CLI is not installed; make test does that")


def newest_python():
    path = ROOT / ".peers/newest/bin/python"
    return path if path.exists() else pytest.skip("the newest botocore is not installed; make test does that")


def children_of(pid):
    listing = run("ps", "-A", "-o", "pid=,ppid=").out.splitlines()
    return [int(row.split()[0]) for row in listing if int(row.split()[1]) == pid]


def is_running(pid):
    return run("ps", "-o", "stat=", "-p", pid).out.strip()[:1] not in ("", "Z")


def eventually(condition):
    """Wait for the process that cleans up after a command."""
    deadline = time.monotonic() + 20
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def paths_in(folder):
    """List all that is under a folder. Unlike rglob, this does not fail while that process removes a folder."""
    return [Path(parent, name) for parent, folders, files in os.walk(folder) for name in folders + files]
