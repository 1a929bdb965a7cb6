"""Runs mypy's stubtest on the extension module, which has the package's only stub.

stubtest does not know nanobind's types for a function and a class, and calls each of them a
difference. Its list of exceptions goes by name, and would hide a missing function too. So those
remarks are dropped by their kind, and any other fails.
"""

import subprocess
import sys

ABOUT_NANOBIND = (
    "is not a function",
    "stub is a staticmethod but runtime is not",
    "metaclass differs",
    ".__nb_enum__ is not present in stub",
    '__init__ is inconsistent, stub does not have *args parameter "args"',  # It has no constructor.
)

command = [sys.executable, "-m", "mypy.stubtest", "--concise", *sys.argv[1:], "dynsub._core"]
done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
remarks = done.stdout.splitlines()
if differences := [remark for remark in remarks if not remark.endswith(ABOUT_NANOBIND)]:
    sys.exit("\n".join(differences))
sys.exit(0 if remarks else done.returncode)
