import os
import re
import subprocess
from pathlib import Path

import pytest

import dynsub

ROOT = Path(__file__).parents[2]


def examples_in(page):
    """Each command that follows a prompt, with the output that the page shows for it."""
    found = re.findall(r"^    \$ ((?:.*\\\n)*.*\n)((?:    (?!\$ ).*\n)*)", page, re.M)
    return [(command, re.sub(r"^    ", "", shown, flags=re.M)) for command, shown in found]


@pytest.mark.parametrize(
    "page",
    "guide objectives data-files exemplars medoids near-duplicates selections reranking".split()
    + ["algorithms", "bounds", "following", "influence"],
)
def test_the_commands_of_the_manual_print_what_it_shows(page, tmp_path):
    check_commands((ROOT / f"docs/{page}.md").read_text(), tmp_path)


def test_the_recipes_for_operating_a_store_work(tmp_path, monkeypatch, capsys):
    recipes = (ROOT / "docs/operating.md").read_text().split("\n## Recipes")[1].split("\n## ")[0]
    check_commands(recipes, tmp_path)
    monkeypatch.chdir(tmp_path)
    code, shown = re.search(r"```python\n(.*?)```\n\n    (.*?\n)", recipes, re.S).groups()
    names = {}
    exec(code, names)
    assert capsys.readouterr().out == shown

    # The table's key would refuse a change that came twice.
    with dynsub.Store("primary.db", sync=True) as writer:
        follower = dynsub.Store.open_read_only("primary.db")
        for size in range(5, 12):
            writer.insert(size, items=[f"{size} {i}" for i in range(size)])
            if size % 3 == 0:
                writer.purge()
                follower = dynsub.Store.open_read_only("primary.db")
            for _ in range(2):
                names["catch_up"](follower)
            picks = names["db"].execute("SELECT id FROM picks")
            assert {id for (id,) in picks} == set(writer.solution().ids)
    names["db"].close()


def check_commands(text, tmp_path):
    examples = examples_in(text)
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
