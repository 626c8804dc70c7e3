"""The lines for ~/.aws/config that make a profile renew itself through fedtui."""

import re
import shlex
import shutil
import subprocess
import sys


def stanza(name: str, arguments: list[str], region: str | None) -> str:
    # By its full path: an SDK may run without the user's PATH.
    program = [found] if (found := shutil.which("fedtui")) else [sys.executable, "-m", "fedtui"]
    command = [*program, "credential-process", *arguments]
    line = subprocess.list2cmdline(command) if sys.platform == "win32" else shlex.join(command)
    profile = re.sub(r"[^\w+=,.@-]+", "-", name, flags=re.ASCII)
    return f"[profile {profile}]\ncredential_process = {line}\n" + (f"region = {region}\n" if region else "")
