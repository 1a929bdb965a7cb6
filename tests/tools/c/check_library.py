"""Holds the C library to what has been released.

    check_library.py LIBRARY HEADER [--list]

Each line of released.txt must still be true of the header, the library must export the header's
functions and nothing else, and each must answer nulls with an error. --list prints the header's
lines, to add to that file.
"""

import ctypes
import re
import subprocess
import sys
from pathlib import Path


def declarations(header):
    """Functions and constants, and the fields of structures with their positions."""
    text = " ".join(re.sub(r"//.*|^#.*", "", header, flags=re.M).split()).replace("( ", "(")
    lines = re.findall(r"DYNSUB_\w+ = \d+", text)
    for name, fields in re.findall(r"struct (\w+) \{(.*?)\}", text):
        lines += [f"{name} {i}:{field}" for i, field in enumerate(fields.split(";")[:-1])]
    functions = re.findall(r"((?:const \w+\*|void) (dynsub_\w+)\((.*?)\));", text)
    return lines + [whole for whole, _, _ in functions], functions


def pass_nulls(library, functions):
    class Pair(ctypes.Structure):
        _fields_ = [("data", ctypes.c_void_p), ("size", ctypes.c_size_t)]

    def zero(parameter):
        if "*" in parameter:
            return None
        if parameter.startswith("dynsub_text"):
            return Pair()
        return ctypes.c_double() if parameter.startswith("double") else ctypes.c_size_t()

    loaded = ctypes.CDLL(library)
    for whole, name, parameters in functions:
        call = getattr(loaded, name)
        call.restype = ctypes.POINTER(ctypes.c_int)
        error = call(*map(zero, parameters.split(", ")))
        if whole.startswith("const dynsub_error*"):
            assert error and error[0] == 12, f"{name} takes nulls"
            loaded.dynsub_error_free(error)


library, header = sys.argv[1:3]
lines, functions = declarations(Path(header).read_text())
if "--list" in sys.argv:
    sys.exit(print("\n".join(lines)))
released = Path(__file__).with_name("released.txt").read_text().splitlines()
assert not set(released) - set(lines), f"removed or changed: {set(released) - set(lines)}"
assert not set(lines) - set(released), f"add to released.txt: {set(lines) - set(released)}"
symbols = subprocess.check_output(["nm", "--dynamic", "--defined-only", library], text=True)
exported = {line.split()[-1] for line in symbols.splitlines()} - {"DYNSUB_1"}
assert {name.split("@")[0] for name in exported} == {name for _, name, _ in functions}, exported
pass_nulls(library, functions)
