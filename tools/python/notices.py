"""Adds to an unpacked wheel the licence notices of all the code of others that it carries.

They come from Debian's packages. A library whose notice cannot be found is an error.
"""

import re
import shutil
import subprocess
import sys
from importlib.metadata import distribution
from pathlib import Path

# Code that is compiled in from headers, or linked statically, and so leaves no file in the wheel.
COMPILED_IN = ["libabsl-dev", "libcli11-dev", "libfast-float-dev", "libxxhash-dev"]


def package_with(library: str) -> str:
    """auditwheel has put a hash into the name of each library that it copied."""
    original = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library)
    found = subprocess.run(["dpkg-query", "--search", f"*/{original}"], capture_output=True)
    if found.returncode != 0:
        sys.exit(f"no Debian package has {original}, so its licence is not known")
    return found.stdout.decode().split(":")[0]


def main(wheel: Path) -> None:
    (metadata,) = wheel.glob("*.dist-info")
    notices = metadata / "licenses"
    notices.mkdir(exist_ok=True)
    carried = {package_with(library.name) for library in (wheel / "dynsub.libs").iterdir()}
    for package in sorted({*carried, *COMPILED_IN}):
        text = Path("/usr/share/doc", package, "copyright").read_text()
        (notices / f"{package}.txt").write_text(text)
        for full_text in re.findall(r"/usr/share/common-licenses/[\w.-]*\w", text):
            (notices / "common-licenses").mkdir(exist_ok=True)
            shutil.copy(full_text, notices / "common-licenses")
    nanobind = distribution("nanobind")
    texts = [file.read_text() for file in nanobind.files or [] if file.name == "LICENSE"]
    if not texts:
        sys.exit("nanobind has no LICENSE")
    (notices / "nanobind.txt").write_text("\n".join(texts))
    # It has a hash table by another author, with the notice at the top of its header.
    (header,) = (file for file in nanobind.files or [] if file.name == "robin_map.h")
    (notices / "robin-map.txt").write_text(header.read_text().partition("*/")[0] + "*/\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
