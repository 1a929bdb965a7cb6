"""docs/interfaces.md names only what there is, and leaves nothing out."""

import ast
import inspect
import re
from pathlib import Path

import numpy as np
from test_arrow_files import tool

import dynsub

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs/interfaces.md").read_text()


def column(number):
    rows = [line.split("|") for line in PAGE.splitlines() if line.startswith("| ")][1:]
    return {name for row in rows for name in re.findall(r"`(.*?)`", row[number])}


def methods(names):
    return {name[1:] for name in names if name.startswith(".")}


def code_of(path):
    return re.sub(r"//.*", "", path.read_text())


def test_the_column_of_cpp():
    headers = {path.name: code_of(path) for path in ROOT.glob("*/include/dynsub/*.h")}
    declared = set()
    for name in "Engine", "Store":
        public = headers[f"{name.lower()}.h"].split(f"class {name} {{")[1].split("private:")[0]
        declared |= set(re.findall(r" ([a-z_]+)\(", public))
    assert methods(column(2)) == declared
    for name in column(2):
        assert any(f" {name.lstrip('.')}(" in text for text in headers.values()), name


def test_the_column_of_c():
    header = code_of(ROOT / "tools/c/include/dynsub/c.h")
    declared = set(re.findall(r" dynsub_(\w+)\(", header))
    assert column(3) == {name for name in declared if not name.endswith("_free")}


def test_the_column_of_python():
    public = {name for name in dir(dynsub.Engine) + dir(dynsub.Store) if name[0] != "_"}
    assert methods(column(4)) == public
    assert {name for name in column(4) if name[0] != "."} <= set(dynsub.__all__)


def test_the_column_of_the_tool_and_that_help_begins_with_few_flags():
    commands = re.findall(r"^  (\w+)  ", tool("--help").stdout, re.M)
    assert {call.split()[0] for call in column(5)} == set(commands)
    helps = {command: tool(command, "--help").stdout for command in commands}
    for command, *flags in map(str.split, column(5)):
        assert all(f"  {flag} " in helps[command] for flag in flags), (command, flags)
    for text in helps.values():
        first = text.split("\nOptions:\n")[1].split("\n\n")[0]
        assert 1 < len(re.findall(r"^  -", first, re.M)) <= 8


def test_the_arguments_that_ray_shares():
    source = ast.parse((ROOT / "tools/python/dynsub/ray/_select.py").read_text())
    (own,) = (node.args for node in source.body if getattr(node, "name", "") == "select")
    shared = {one.arg for one in own.args + own.kwonlyargs}
    shared &= set(inspect.signature(dynsub.select).parameters)
    assert set(re.findall(r"`(\w+)`", PAGE.split("`select`:")[-1])) == shared


def test_select_has_the_guarantee_and_every_way_of_opening_takes_options(tmp_path):
    assert 0.63 < dynsub.select(np.eye(3), 2, "coverage").guarantee <= 1
    dynsub.Store(tmp_path, dynsub.Problem("coverage", dynsub.at_most(1))).close()
    with dynsub.Store.open_existing(tmp_path, sync=True, threads=1) as store:
        store.insert("a", items=["x"])
        assert store.status().synced == 1
    with dynsub.Store.open_read_only(tmp_path, threads=1, cache_bytes=1 << 20) as store:
        assert store.solution().ids == ["a"]
