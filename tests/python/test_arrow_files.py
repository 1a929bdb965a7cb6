import json
import os
import subprocess
import sys
from datetime import date
from uuid import UUID

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pyarrow import feather, ipc, parquet

X = np.random.default_rng(0).normal(size=(2500, 3)).astype(np.float32)


def tool(*arguments, **environment):
    return subprocess.run(
        [os.environ["DYNSUB_TOOL"], *map(str, arguments)],
        env={**os.environ, "DYNSUB_PYTHON": sys.executable, **environment},
        capture_output=True,
        text=True,
    )


def elements(*arguments):
    done = tool("log", *arguments)
    assert done.returncode == 0, done.stderr
    return [json.loads(line) for line in done.stdout.split("\n") if line]


def write_stream(table, path):
    with ipc.new_stream(path, table.schema) as stream:
        stream.write(table)


@pytest.mark.parametrize("write", [parquet.write_table, feather.write_feather, write_stream])
def test_vectors_and_text_arrive_unchanged(tmp_path, write):
    ids = [f'"{row}",\n é' for row in range(len(X))]
    columns = {"id": ids, "picture": [b"\xff"] * len(X), "weight": [float("nan")] * len(X)}
    columns["embedding"] = pa.FixedSizeListArray.from_arrays(X.ravel(), 3)
    columns["kind"] = pa.array(["a", "b"] * 1250).dictionary_encode()
    write(pa.table(columns), str(tmp_path / "data"))
    read = elements(tmp_path / "data", "--group-column", "kind")
    assert [element["id"] for element in read] == ids
    assert (np.array([element["vector"] for element in read], np.float32) == X).all()
    assert [element["group"] for element in read[:2]] == ["a", "b"]


def test_flat_columns_are_a_table_a_graph_or_a_table_beside_an_array(tmp_path):
    pd.DataFrame({"0": [1.5, 2], "1": [3, 4]}, index=["p", "q"]).to_parquet(tmp_path / "table")
    assert elements(tmp_path / "table")[1] == {"op": "insert", "id": "q", "vector": [2, 4]}
    pd.DataFrame({"source": ["a", "a"], "target": ["b", "c"]}).to_parquet(tmp_path / "graph")
    assert elements(tmp_path / "graph")[0]["items"] == ["a", "b", "c"]
    np.save(tmp_path / "x.npy", X[:2])
    beside = elements(tmp_path / "x.npy", "--table", tmp_path / "graph", "--id-column", "target")
    assert [element["id"] for element in beside] == ["b", "c"]


def test_a_saved_index_is_no_feature(tmp_path):
    frame = pd.DataFrame(
        {"a": [1.5, 2, 3], "b": [True, False, True], "year": [1990, 2020, 1], "month": 7}
    )
    frame.drop(columns="month").set_index("year").to_parquet(tmp_path / "one")
    assert elements(tmp_path / "one")[0] == {"op": "insert", "id": "1990", "vector": [1.5, 1]}
    frame.set_index(["year", "month"]).to_parquet(tmp_path / "two")
    second = elements(tmp_path / "two", "--group-column", "year")[1]
    assert second == {"op": "insert", "id": "1", "vector": [2, 0], "group": "2020"}


def test_nested_and_categorical_columns(tmp_path):
    tags = [{"binary": 1.0, "raw": b"x"}, {"binary": 2.0, "raw": b"y"}]
    kinds = pl.Series(["p", "q"], dtype=pl.Categorical)
    pl.DataFrame({"tags": tags, "kind": kinds}).write_ipc(tmp_path / "data")
    second = elements(tmp_path / "data", "--items-column", "tags", "--group-column", "kind")[1]
    assert (second["items"], second["group"]) == ({"binary": 2}, "q")


def test_views_of_strings_are_text(tmp_path):
    ids = pa.array(["p", "q"], pa.string_view())
    tags = pa.array([["a"], ["b", "c"]], pa.list_(pa.string_view()))
    write_stream(pa.table({"id": ids, "x": [1.5, 2]}), str(tmp_path / "flat"))
    assert elements(tmp_path / "flat")[1] == {"op": "insert", "id": "q", "vector": [2]}
    write_stream(pa.table({"id": ids, "items": tags}), str(tmp_path / "nested"))
    assert elements(tmp_path / "nested")[1] == {"op": "insert", "id": "q", "items": ["b", "c"]}


@pytest.mark.parametrize("store_schema", [True, False])  # Other writers save no schema of Arrow.
def test_a_uuid_is_its_text_as_an_id_a_group_and_an_item(tmp_path, store_schema):
    name = "fe000000-0000-4000-8000-000000000001"
    uuids = pa.array([UUID(name).bytes], pa.uuid())
    lists = pa.ListArray.from_arrays([0, 1], uuids)
    maps = pa.MapArray.from_arrays([0, 1], uuids, pa.array([2.0]))
    for field, column, expected in [
        ("vector", [1.5], [1.5]),
        ("items", lists, [name]),
        ("items", maps, {name: 2}),
    ]:
        table = pa.table({"id": uuids, "owner": uuids, field: column})
        parquet.write_table(table, tmp_path / "data", store_schema=store_schema)
        (read,) = elements(tmp_path / "data", "--group-column", "owner", f"--{field}-column", field)
        assert read == {"op": "insert", "id": name, "group": name, field: expected}


def test_a_boolean_in_a_byte_is_zero_or_one(tmp_path):
    marks = pa.ExtensionArray.from_storage(pa.bool8(), pa.array([2], pa.int8()))
    write_stream(pa.table({"x": [1.5], "mark": marks}), str(tmp_path / "data"))
    assert elements(tmp_path / "data")[0]["vector"] == [1.5, 1]


def test_a_row_of_nulls_is_never_skipped(tmp_path):
    path = tmp_path / "data"
    parquet.write_table(pa.table({"tags": [["a"], None, ["b"]]}), path)
    assert [element["id"] for element in elements(path, "--items-column", "tags")] == list("012")
    parquet.write_table(pa.table({"v": [[1.0], None, [2.0]]}), path)
    assert "data:2: " in tool("select", path, "--objective", "log-det", "-k", 1).stderr
    parquet.write_table(pa.table({"a": [1.5, None, 2], "b": [1.5, None, 2]}), path)
    assert 'data:3: column 1 ("a"): the cell is empty' in tool("log", path).stderr
    assert [element["id"] for element in elements(path, "--skip-incomplete")] == ["0", "2"]


def test_a_log_is_replayed(tmp_path):
    log = {"op": ["insert", "insert", "delete"], "id": ["a", "b", "a"]}
    parquet.write_table(pa.table({**log, "items": [["x", "y"], ["z"], None]}), tmp_path / "log")
    done = tool("replay", tmp_path / "log", "--objective", "coverage", "-k", 1, "--json")
    assert json.loads(done.stdout)["solution"] == ["b"]


def test_the_dates_of_a_log_are_nanoseconds(tmp_path):
    def replay(expires, nanosecond):
        log = {"op": ["insert", "expire"], "id": ["a", None], "items": [["x"], None]}
        log["expires"] = [expires, None]
        log["time"] = pa.array([None, nanosecond], pa.timestamp("ns", "+01:00"))
        parquet.write_table(pa.table(log), tmp_path / "log")
        return tool("replay", tmp_path / "log", "--objective", "coverage", "-k", 1, "--json")

    day = 86_400 * 10**9
    assert json.loads(replay(date(1970, 1, 2), day - 1).stdout)["solution"] == ["a"]
    assert json.loads(replay(date(1970, 1, 2), day).stdout)["solution"] == []
    assert json.loads(replay(date.max, 2**63 - 2).stdout)["solution"] == ["a"]


def test_what_cannot_be_read_is_an_error_and_never_a_part(tmp_path):
    path = tmp_path / "data"
    parquet.write_table(pa.table({"v": [[1.0], [float("nan")]]}), path)
    assert 'data:2: entry 1 of "v" is not a finite' in tool("log", path).stderr
    (tmp_path / "pyarrow.py").write_text("raise ImportError")
    hidden = {"PYTHONPATH": f"{tmp_path}:{os.environ['PYTHONPATH']}"}
    assert "pip install 'dynsub[arrow]'" in tool("log", path, **hidden).stderr
    assert "pip install 'dynsub[arrow]'" in tool("log", path, DYNSUB_PYTHON="").stderr
    assert "cannot run /missing" in tool("log", path, DYNSUB_PYTHON="/missing").stderr
    write_stream(pa.table({"x": X[:, 0]}).slice(0, 9), str(path))
    path.write_bytes(path.read_bytes()[:-20])
    cut_short = tool("log", path)
    assert (cut_short.returncode, cut_short.stdout) == (1, "")
    assert "cannot be read as Parquet or Arrow" in cut_short.stderr
