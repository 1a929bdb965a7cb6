"""Writes _core.pyi beside the built module, whose folder is the argument.

nanobind writes the stub. It leaves some types open, and a strict checker wants them filled in.
"""

import importlib
import re
import sys
from pathlib import Path

from nanobind.stubgen import StubGen

AMENDMENTS = {
    r"^import os$": (
        "import os\nfrom typing import Any\nfrom typing_extensions import disjoint_base"
    ),
    r"^class (?!\w+\(enum)": "@disjoint_base\nclass ",
    r"os\.PathLike\b(?!\[)": "os.PathLike[str]",
    r"(def __reduce__\(self\) -> tuple):": r"\1[Any, ...]:",
    r"(def _restore\(arg: dict)": r"\1[str, Any]",
    r"(def __eq__\(self, arg: )\w+": r"\1object",
    r"(\*\*?[a-z]+)\) ->": r"\1: Any) ->",
}


def main(package: Path) -> None:
    sys.path.insert(0, str(package))
    module = importlib.import_module("_core")
    generator = StubGen(module, include_private=True, quiet=True)
    generator.put(module)
    stub = generator.get()
    for pattern, replacement in AMENDMENTS.items():
        stub = re.sub(pattern, replacement, stub, flags=re.MULTILINE)
    (package / "_core.pyi").write_text(stub)
    (package / "py.typed").touch()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
