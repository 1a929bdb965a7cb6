import re
from pathlib import Path

PAGE = (Path(__file__).parents[2] / "docs/ray.md").read_text()


def test_the_examples_print_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```\n\n    ([^\n]*)\n", PAGE, re.S)
    printed = []
    names = {"print": lambda *values: printed.append(" ".join(map(str, values)))}
    for code, _ in examples:
        exec(code, names)
    assert printed == [shown for _, shown in examples] != []
