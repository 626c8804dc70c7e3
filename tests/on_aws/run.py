"""Runs the checks in order, prints the report as it goes, and decides the exit status."""

import os
import tempfile
from pathlib import Path
from urllib.parse import urlsplit

import botocore

from fedtui import __version__
from fedtui.broker.core import Broker
from fedtui.errors import FedtuiError
from fedtui.request.issuer import drop_leftovers
from fedtui.session.credentials import Credentials
from tests.on_aws import checks, sizes
from tests.on_aws.report import Outcome, Verdict, describe_crash, outcome_line
from tests.on_aws.tokens import issue, make_broker, needs_a_code_for_each_token

# The same statuses as those of `fedtui can`.
PASSED, FAILED, WRONG_USAGE, COULD_NOT_TELL = 0, 1, 2, 3
_INTERRUPTED = 130
_AWS_DOMAINS = (".amazonaws.com", ".amazonaws.com.cn", ".amazonaws.eu", ".api.aws")
_USAGE = "Name the AWS profile to test with: make test-aws PROFILE=NAME"
_HOW_TO_SEE_THE_ERROR = (
    "The full error is left out, because it can identify you. To see it, run this with your profile as NAME:\n"
    "  .venv/bin/fedtui exec explore --duration 15m --profile NAME -- true"
)


class Run:
    """One run of the test with one profile."""

    def __init__(self, broker: Broker) -> None:
        self._broker = broker
        self._verdicts: list[Verdict] = []

    def check_everything(self) -> None:
        try:
            self._print_issuer()
            permitted = issue(self._broker, checks.ALLOWS_PROBES)
            limited = issue(self._broker, checks.ALLOWS_NO_PROBE)
        except FedtuiError as problem:
            self._report("Issuing", checks.judge_refusal(problem))
            print(f"\n{_HOW_TO_SEE_THE_ERROR}")
            return
        self._report("Issuing", checks.check_duration(permitted))
        self._check_tokens(permitted, limited)
        print(f"\n{sizes.HEADING}")
        print(sizes.size_line("one action", limited))
        print(sizes.size_line("four actions", permitted))
        self._compare_other_sizes(limited)

    def _print_issuer(self) -> None:
        region = self._broker.issuer().region
        host = urlsplit(self._broker.connection().endpoint("sts")).hostname or ""
        if host.endswith(_AWS_DOMAINS):
            print(f"The endpoint is AWS's, in {region}.\n")
        else:
            print("The endpoint is not one of AWS's, so this report may say nothing about AWS.\n")

    def _check_tokens(self, permitted: Credentials, limited: Credentials) -> None:
        # Asking for both identities also waits until AWS accepts both tokens.
        identity = checks.check_identity(self._broker, permitted)
        if identity.verdict is Verdict.PASS:
            identity = checks.check_identity(self._broker, limited)
        self._report("Identity", identity)

        allowed = checks.try_probes(self._broker, permitted)
        if checks.is_limited_by_issuers_session(self._broker, permitted, allowed):
            outcome = Outcome(Verdict.UNKNOWN, "The profile's own session may have a policy that denies the call.")
            for check in ("Allowed call", "Denied call", "Explanation"):
                self._report(check, outcome)
            return
        self._report("Allowed call", checks.check_allowed(allowed))
        # If one call worked, repeat that one, so that only the session policy differs.
        probes = (allowed.probe,) if allowed.worked else checks.PROBES
        denied = checks.try_probes(self._broker, limited, probes)
        self._report("Denied call", checks.check_denied(denied, allowed))
        self._report("Explanation", checks.check_reading(self._broker, limited, denied))

    def _compare_other_sizes(self, first: Credentials) -> None:
        if needs_a_code_for_each_token(self._broker):
            print("The other shapes are left out, because each would need another MFA code.")
            return
        for shape, request in sizes.other_shapes(first.request.method, first.issuer.partition).items():
            try:
                print(sizes.size_line(shape, issue(self._broker, request)))
            except FedtuiError as problem:
                outcome = checks.judge_refusal(problem)
                print(sizes.not_issued_line(shape, outcome.detail))
                if outcome.verdict is Verdict.FAIL:  # Many issuers may not set tags, which is no fault.
                    self._verdicts.append(Verdict.FAIL)

    def _report(self, check: str, outcome: Outcome) -> None:
        self._verdicts.append(outcome.verdict)
        print(outcome_line(check, outcome), flush=True)

    def conclude(self) -> int:
        """Print the overall result, and return the exit status."""
        if Verdict.FAIL in self._verdicts:
            print("\nResult: a check failed. Please send us this report.")
            return FAILED
        if Verdict.UNKNOWN in self._verdicts:
            print("\nResult: no check failed, but not everything could be checked.")
            return COULD_NOT_TELL
        print("\nResult: every check passed.")
        return PASSED


def main(words: list[str]) -> int:
    """Run the test with the one profile in `words`, and return the exit status."""
    if len(words) != 1 or not words[0].strip():
        print(_USAGE)
        return WRONG_USAGE
    drop_leftovers(os.environ)
    print(f"fedtui {__version__}, botocore {botocore.__version__}", flush=True)
    try:
        with tempfile.TemporaryDirectory(prefix="fedtui-test-aws-") as scratch:
            run = Run(make_broker(words[0], Path(scratch)))
            run.check_everything()
            return run.conclude()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except Exception as crash:  # noqa: BLE001 - Python's own report could contain a secret.
        print(describe_crash(crash))
        return FAILED
