import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]


def test_the_python_in_the_manual_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(block, names)
    assert len(names["indices"]) == len(names["fair"].indices) == 10
    assert names["engine"].solution().value == 2


@pytest.mark.parametrize(
    "name", "exemplars medoids near-duplicates selections reranking following influence".split()
)
def test_the_recipes_print_what_the_page_shows(name, capsys, tmp_path, monkeypatch):
    if name == "following":
        monkeypatch.chdir(tmp_path)
    page, names = (ROOT / f"docs/{name}.md").read_text(), {}
    examples = re.findall(r"```python\n(.*?)```\n\n((?:    [^\n]*\n)+)", page, re.S)
    assert len(examples) == page.count("```python") > 0
    for block, shown in examples:
        exec(block, names)
        assert capsys.readouterr().out == re.sub(r"^    ", "", shown, flags=re.M)


def test_the_python_in_the_readme_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("embeddings.npy", np.random.default_rng(0).normal(size=(6000, 32)))
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S):
        exec(block, names)
    assert Path("picks.png").read_bytes().startswith(b"\x89PNG")
    assert (len(names["current"].ids), names["current"].elements) == (100, 5999)
    assert names["picked"].counts.sum() == 6000


def test_each_job_of_the_readme_runs(tmp_path):
    tool = Path(os.environ.get("DYNSUB_TOOL", "dynsub"))
    path = {"PATH": f"{tool.parent}:{os.environ['PATH']}"}
    jobs = [sys.executable, ROOT / "tests/consumer/readme_jobs.py", ROOT / "README.md"]
    subprocess.run(jobs, check=True, cwd=tmp_path, env=os.environ | path)
