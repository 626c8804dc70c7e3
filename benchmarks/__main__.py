"""fedtui and its peers, in turn, on loopback. Linux only: it reads /proc.

Give names, such as `frame keys`, to run only those.
"""

import os
import random
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import truediv
from pathlib import Path

from benchmarks import workloads
from fedtui.request.template import Template
from fedtui.store.templates import to_toml
from tests.support.fake_aws import FakeAws
from tests.support.terminal import Terminal

ROOT = Path(__file__).parent.parent
PEERS = ROOT / ".peers"
FEDTUI = str(Path(sys.executable).with_name("fedtui"))
ROUNDS = 15
CLOSE_ROUNDS = 41  # Where the target is near enough for noise to matter.

Times = Sequence[float]  # Seconds, one for each round.
Row = tuple[str, str, str, float, float | None]  # Work, ours, the peer's, ratio, target.


def script(name: str, *arguments: object) -> list[str]:
    return [sys.executable, str(ROOT / "benchmarks/peers" / f"{name}.py"), *map(str, arguments)]


def in_turn(*measures: Callable[[], float], rounds: int = ROUNDS) -> list[Times]:
    """So that a busy moment costs each alike. The first round only warms the caches."""
    taken = [[measure() for measure in measures] for _ in range(rounds + 1)][1:]
    return list(zip(*taken, strict=True))


def timed(work: str, ours: Times, theirs: Times, target: float | None) -> Row:
    """The ratio is the median of each round's own, which holds still while the machine's speed wanders."""
    usual = map(statistics.median, (ours, theirs))
    mine, other = (f"{each * 1000:{'.3g' if each < 0.1 else '.0f'}} ms" for each in usual)
    return work, mine, other, statistics.median(map(truediv, ours, theirs)), target


class Bench:
    def __init__(self, folder: Path, endpoint: str) -> None:
        self.folder = folder
        self.env = workloads.environment(folder / "home", endpoint)
        self.crowded = workloads.environment(folder / "crowded", endpoint)
        self.policy = self._file("policy.json", workloads.policy_of(400))

    def _file(self, name: str, text: str) -> str:
        (self.folder / name).write_text(text)
        return str(self.folder / name)

    def _first_frame(self, command: list[str], mark: bytes, env: dict[str, str] | None = None) -> float:
        start = time.perf_counter()
        with Terminal(command, env=env or self.env) as terminal:
            terminal.expect_bytes(mark)
            return time.perf_counter() - start

    def _run(self, command: list[str]) -> float:
        start = time.perf_counter()
        subprocess.run(command, env=self.env, check=True, capture_output=True)
        return time.perf_counter() - start

    def _cpu_time(self, command: list[str]) -> float:
        """Return a command's user and system time, which other work on the machine hardly changes."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run(command, env=self.env, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def frame(self) -> Iterator[Row]:
        ours = partial(self._first_frame, [FEDTUI], b"Duration")
        label = partial(self._first_frame, script("one_label"), b"Hello")
        posting = partial(self._first_frame, [str(PEERS / "posting/bin/posting")], b"Send")
        yield timed("First frame / a one-label Textual app", *in_turn(ours, label, rounds=CLOSE_ROUNDS), 1.8)
        yield timed("First frame / Posting", *in_turn(ours, posting, rounds=7), 0.5)

    def crowd(self) -> Iterator[Row]:
        few = workloads.environment(self.folder / "few", self.env["AWS_ENDPOINT_URL"])
        workloads.fill(Path(self.crowded["HOME"]), templates=1_000, rows=100_000)
        workloads.fill(Path(few["HOME"]), templates=0, rows=100)
        full, empty = in_turn(
            lambda: self._first_frame([FEDTUI], b"Duration", self.crowded),
            lambda: self._first_frame([FEDTUI], b"Duration"),
            rounds=CLOSE_ROUNDS,
        )
        yield timed("First frame, 1,000 templates and 100,000 rows / none", full, empty, 1.1)

        def issued_view(env: dict[str, str]) -> float:
            with Terminal([FEDTUI], env=env) as terminal:
                terminal.expect_bytes(b"user/broker")
                terminal.pause(0.3)
                return self._echo(terminal, "f2", b"ASIA0")

        yield timed(
            "Issued view, 100,000 rows / 100",
            *in_turn(lambda: issued_view(self.crowded), lambda: issued_view(few), rounds=7),
            None,
        )

    def _echo(self, terminal: Terminal, key: str, mark: bytes) -> float:
        seen, start = len(terminal.output), time.perf_counter()
        terminal.press(key)
        terminal.expect_bytes(mark, seen)
        return time.perf_counter() - start

    def _typing(self, policy: str) -> list[Times]:
        """Inside the first Resource, with gaps of 80 to 320 ms, so that some keys meet a check in progress."""
        request = workloads.largest_request()
        template = self._file("largest.toml", to_toml(Template(request)))
        path = self._file("typed.json", policy)
        with (
            Terminal([FEDTUI, "--template", template, "--policy", path], env=self.env) as ours,
            Terminal(script("bare_editor", path), env=self.env) as bare,
        ):
            ours.expect_bytes(b"user/broker")
            bare.expect_bytes(b"Version")
            for terminal, keys in ((ours, ["tab", "tab"]), (bare, [])):
                for key in [*keys, *["down"] * 6, "end", "left", "left"]:
                    terminal.press(key)
                    terminal.pause(0.1)
            ours.pause(2)

            dice = random.Random(0)

            def burst(terminal: Terminal) -> float:
                taken = []
                for _ in range(5):
                    taken.append(self._echo(terminal, "~", b"~"))
                    terminal.pause(dice.uniform(0.08, 0.32))
                    terminal.press("backspace")
                    terminal.pause(dice.uniform(0.08, 0.32))
                return statistics.median(taken)

            return in_turn(lambda: burst(ours), lambda: burst(bare), rounds=7)

    def keys(self) -> Iterator[Row]:
        yield timed("Key to screen, the largest request / a bare TextArea", *self._typing(workloads.policy_of(2048)), 2)
        yield timed(
            "Key to screen, a 150 KB policy / a bare TextArea", *self._typing(workloads.policy_of(150_000)), None
        )

    def resting(self) -> Iterator[Row]:
        def read(terminal: Terminal, file: str) -> list[str]:
            return Path(f"/proc/{terminal.process.pid}/{file}").read_text().split()

        def megabytes(terminal: Terminal) -> float:
            return int(read(terminal, "statm")[1]) * os.sysconf("SC_PAGESIZE") / 1e6

        def cpu_seconds(terminal: Terminal) -> float:
            return sum(map(int, read(terminal, "stat")[13:15])) / os.sysconf("SC_CLK_TCK")

        with Terminal(script("one_label", "client"), env=self.env) as label:
            label.expect_bytes(b"Hello")
            label.pause(1)
            theirs = megabytes(label)
        with Terminal([FEDTUI, "--name", "bench", "--policy", self.policy], env=self.env) as console:
            console.expect_bytes(b"user/broker")
            console.press("ctrl+r")
            console.expect_bytes(b" left")
            console.pause(2)
            ours, before = megabytes(console), cpu_seconds(console)
            console.pause(20)
            share = (cpu_seconds(console) - before) / 20
        yield (
            "Memory after an issue / one label and a boto3 client",
            f"{ours:.0f} MB",
            f"{theirs:.0f} MB",
            ours / theirs,
            1.5,
        )
        yield "Idle, counting down / one core", f"{share * 100:.2f} %", "100 %", share, 0.02

    def commands(self) -> Iterator[Row]:
        request = ["--name", "bench", "--policy", f"file://{self.policy}"]
        issue, cached, bare, cli, python = in_turn(
            lambda: self._run([FEDTUI, "issue", *request]),
            lambda: self._run(
                [FEDTUI, "credential-process", "s3-folder-read", "--var=bucket=reports", "--var=folder=audit"]
            ),
            lambda: self._run(script("bare_boto3", self.policy)),
            lambda: self._run([str(PEERS / "awscli/bin/aws"), "sts", "get-federation-token", *request]),
            lambda: self._run([sys.executable, "-c", "pass"]),
        )
        yield timed("fedtui issue / a bare boto3 script", issue, bare, 1.3)
        yield timed("fedtui issue / the AWS CLI", issue, cli, 0.85)
        yield timed("Cached credential-process / that script", cached, bare, 0.12)
        yield timed("Cached credential-process / python -c pass", cached, python, 2.5)

    def isolate(self) -> Iterator[Row]:
        if shutil.which("bwrap") is None:
            print("--isolate is left out: bubblewrap is not installed.")
            return
        command = [FEDTUI, "exec", "--name", "bench", "--policy", self.policy]
        isolated, plain = in_turn(
            lambda: self._run([*command, "--isolate", "--", "true"]),
            lambda: self._run([*command, "--", "true"]),
            rounds=CLOSE_ROUNDS,
        )
        yield timed("exec --isolate / exec", isolated, plain, 1.1)

    def clipboard(self) -> Iterator[Row]:
        env = workloads.environment(self.folder / "saved", self.env["AWS_ENDPOINT_URL"])
        workloads.fill(Path(env["HOME"]), templates=1, rows=0)

        def copied() -> float:
            start = time.perf_counter()
            with Terminal([FEDTUI], env=env) as terminal:
                terminal.expect_bytes(b"Duration")
                terminal.press("ctrl+o")
                terminal.expect_bytes(b"template-0")
                terminal.press("ctrl+r")
                terminal.expect_bytes(b"\x1b]52;")
                return time.perf_counter() - start

        ours, bare, command = in_turn(
            copied,
            lambda: self._run(script("bare_boto3", self.policy)),
            lambda: self._first_frame([FEDTUI, "issue", "template-0", "--copy"], b"\x1b]52;", env),
            rounds=CLOSE_ROUNDS,
        )
        yield timed("Launch to a template on the clipboard / that script", ours, bare, 2.8)
        yield timed("The same by fedtui issue --copy / that script", command, bare, None)

    def growth(self) -> Iterator[Row]:
        for command, most in (("shrink", 1_000), ("check", 9_000)):
            paths = [self._file(f"{count}.json", workloads.many_statements(count)) for count in (most, most // 10)]
            seconds = [
                lambda path=path, command=command: float(
                    subprocess.check_output(script("work_time", command, path), env=self.env)
                )
                for path in paths
            ]
            yield timed(f"{command}, {most:,} statements / {most // 10:,}", *in_turn(*seconds, rounds=5), 12)

    def why(self) -> Iterator[Row]:
        def explaining(name: str, megabytes: float, lines_per_denial: int) -> Callable[[], float]:
            log = self._file(name, workloads.job_log(megabytes, lines_per_denial))
            return partial(self._cpu_time, [FEDTUI, "why", log])

        few, full, doubled, boto3 = in_turn(
            explaining("few.log", 9, lines_per_denial=10_000),
            explaining("full.log", 9, lines_per_denial=1),
            explaining("doubled.log", 18, lines_per_denial=1),
            partial(self._cpu_time, [sys.executable, "-c", "import boto3"]),
        )
        yield timed("why, a 9 MB log with few denials / import boto3", few, boto3, 3)
        yield timed("why, a 9 MB log full of denials / import boto3", full, boto3, 3)
        yield timed("why, 18 MB of denials / 9 MB", doubled, full, 2)

    def lint(self) -> Iterator[Row]:
        if "FEDTUI_TEST_DATA" not in os.environ:
            print("Lint is left out: FEDTUI_TEST_DATA does not name the folder with the policy corpus.")
            return
        corpus = Path(os.environ["FEDTUI_TEST_DATA"]).absolute() / "corpus/valid_policies.jsonl"

        def seconds(linter: str, python: object) -> float:
            command = [str(python), *script("lint_times", linter, corpus)[1:]]
            return float(subprocess.check_output(command, env=self.env, stderr=subprocess.DEVNULL))

        ours = partial(seconds, "fedtui", sys.executable)
        theirs = partial(seconds, "parliament", PEERS / "parliament/bin/python")
        yield timed("Warm lint of a managed policy / parliament", *in_turn(ours, theirs, rounds=5), 0.3)


def main(names: list[str]) -> int:
    aws, missed = FakeAws(), False
    print(f"{'Work / beside':<56}{'fedtui':>10}{'peer':>10}{'ratio':>8}{'target':>8}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), aws.url)
        for name in names or (
            "frame",
            "crowd",
            "keys",
            "resting",
            "commands",
            "isolate",
            "clipboard",
            "growth",
            "why",
            "lint",
        ):
            for work, ours, theirs, ratio, target in getattr(bench, name)():
                over = target is not None and ratio > target
                missed |= over
                verdict = f"{target:>8.2f}" if target else ""
                if over:
                    verdict += "  MISSED"
                print(f"{work:<56}{ours:>10}{theirs:>10}{ratio:>8.3f}{verdict}", flush=True)
    aws.close()
    return int(missed)


sys.exit(main(sys.argv[1:]))
