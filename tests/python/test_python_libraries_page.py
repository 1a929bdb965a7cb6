"""Runs the code of docs/python-libraries.md, and the rows of its tables."""

import re
from pathlib import Path

import numpy as np
import pytest
from packaging.version import Version

import dynsub
from dynsub.sklearn import Selector

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/python-libraries.md").read_text()
X = np.random.default_rng(0).random((40, 12)) ** 4
UNIT = X / np.linalg.norm(X, axis=1, keepdims=True)
S = UNIT @ UNIT.T
COSTS = np.linspace(0.5, 2, 40)
NAMES = {**vars(dynsub), "Selector": Selector, "X": X, "S": S, "costs": COSTS}
NAMES["value"] = lambda chosen: max((sum(element.vector) for element in chosen), default=0)

# By the name of our function, from the definitions.
VALUE_OF = {
    "facility_location": lambda rows: S[rows].max(axis=0).sum(),
    "features": lambda rows: np.sqrt(X[rows].sum(axis=0)).sum(),
    "coverage": lambda rows: X[rows].max(axis=0).sum(),
    "probabilistic_coverage": lambda rows: (1 - (1 - X[rows]).prod(axis=0)).sum(),
    "saturated_coverage": lambda rows: np.minimum(S[rows].sum(axis=0), 0.1 * S.sum(axis=0)).sum(),
    "graph_cut": lambda rows: 2 * S[rows].sum() - S[np.ix_(rows, rows)].sum(),
    "log_det": lambda rows: np.linalg.slogdet(np.eye(len(rows)) + S[np.ix_(rows, rows)])[1],
    "sum_of": lambda rows: VALUE_OF["features"](rows) + 2 * np.log1p(X[rows].sum(axis=0)).sum(),
    "custom_objective": lambda rows: X[rows].sum(axis=1).max(),
}


def last_cells(header):
    table = PAGE[PAGE.index(f"| {header} |") :].partition("\n\n")[0]
    return [row.split("|")[-2].strip(" `") for row in table.splitlines()[2:]]


def greedy_value(value_of, k):
    rows = []
    for _ in range(k):
        rows.append(max(set(range(len(X))) - set(rows), key=lambda row: value_of([*rows, row])))
    return value_of(rows)


def test_the_examples_print_what_the_page_shows(capsys):
    names = {}
    for code, shown in re.findall(r"```python\n(.*?)```\n\n((?:    [^\n]*\n)*)", PAGE, re.S):
        exec(code, names)
        assert capsys.readouterr().out.split() == shown.split()
    assert names["model"].score(names["X"], names["y"]) > 0.8


@pytest.mark.parametrize("code", last_cells("apricot's selector"))
def test_each_objective_reaches_the_value_of_greedy_on_its_definition(code):
    value_of, objective = VALUE_OF[code.partition("(")[0]], eval(code, NAMES)
    picked = dynsub.select(X, 3, objective)
    assert picked.value == pytest.approx(value_of(picked.indices), rel=1e-5)
    assert picked.value >= 0.99 * greedy_value(value_of, 3)
    assert Selector(3, objective).fit(X).value_ == pytest.approx(picked.value, rel=1e-5)


@pytest.mark.parametrize("code", last_cells("Their argument"))
def test_each_argument_gives_a_selection_of_its_size(code):
    result = eval(code, NAMES)
    if isinstance(result, Selector):
        assert len(result.ranking_) == 5
    elif isinstance(result, np.ndarray):
        assert result.shape == (5, 12)
    elif "budget" in code:
        assert 3 < COSTS[result.indices].sum() <= 5
    else:
        assert len(result[0]) == len(result[1]) == (3 if "reference" in code else 5)


def test_the_minimums_that_are_declared_are_those_tested_and_those_on_the_page():
    def versions(pattern, text):
        return {name: Version(number) for name, number in re.findall(pattern, text, re.M)}

    project = pytest.importorskip("tomllib").loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [one for name, one in project["optional-dependencies"].items() if name != "ray"]
    required = set(sum(extras, project["dependencies"]))
    declared = versions(r"^(.+)>=(.+)$", "\n".join(required))
    assert len(declared) == len(required)
    pinned = (ROOT / "tools/python/requirements-oldest.txt").read_text()
    assert versions(r"^(.+)==(.+)$", pinned) == declared
    assert versions(r"^\| (\S+) \| ([\d.]+) \|$", PAGE) == declared
