import os
import re
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def examples_in(page):
    """Each command that follows a prompt, with the output that the page shows for it."""
    found = re.findall(r"^    \$ ((?:.*\\\n)*.*\n)((?:    (?!\$ ).*\n)*)", page, re.M)
    return [(command, re.sub(r"^    ", "", shown, flags=re.M)) for command, shown in found]


@pytest.mark.parametrize(
    "page",
    "guide objectives data-files exemplars medoids near-duplicates selections reranking".split()
    + ["algorithms", "bounds"],
)
def test_the_commands_of_the_manual_print_what_it_shows(page, tmp_path):
    examples = examples_in((ROOT / f"docs/{page}.md").read_text())
    (tmp_path / "tools").symlink_to(ROOT / "tools")
    tool = Path(os.environ.get("DYNSUB_TOOL", "dynsub"))
    run = subprocess.run(
        ["bash", "-c", "".join(command + "printf '\\0'\n" for command, _ in examples)],
        cwd=tmp_path,
        env={**os.environ, "PATH": f"{tool.parent}:{os.environ['PATH']}"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert examples
    assert run.stdout.split("\0")[:-1] == [shown for _, shown in examples]
