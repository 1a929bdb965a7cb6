import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def test_the_python_in_the_manual_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S):
        exec(block, names)
    assert len(names["indices"]) == len(names["fair"].indices) == 10
    assert names["engine"].solution().value == 2


def test_the_python_in_the_readme_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[1], names)
    assert names["subset"].shape == (100, 32)
    assert names["weights"].sum() == 6000
