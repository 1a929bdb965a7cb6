"""The `dynsub` command of the wheel. It stands outside the package, which is slow to import."""

import os
import signal
import sys


def main() -> None:
    os.environ.setdefault("DYNSUB_PYTHON", sys.executable)  # For the formats that it reads.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the tool must not.
    tool = os.path.join(os.path.dirname(__file__), "dynsub", "bin", "dynsub")
    os.execv(tool, ["dynsub", *sys.argv[1:]])
