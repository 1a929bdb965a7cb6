"""The formats that the tool reads through Python, and one table in every form."""

import gzip
import json

import h5py
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from safetensors.numpy import save_file
from test_arrow_files import elements, tool

import dynsub


def random_table(seed):
    """A frame, and the vectors that it was made to hold."""
    random = np.random.default_rng(seed)
    rows, layout = 12, ["list", "family", "wide", "plain"][seed % 4]
    vectors = random.integers(-40, 40, (rows, 20 if layout == "wide" else 3)) / 8 + 1 / 16
    columns = {"key": [f"k{row}" for row in range(rows)]}
    if layout == "list":
        columns[random.choice(["embedding", "v"])] = vectors.tolist()
    else:
        names = {"family": "emb_{}".format, "wide": "f{}".format, "plain": "abc".__getitem__}
        columns |= {names[layout](i): column for i, column in enumerate(vectors.T)}
    beside = {
        "title": [f'a "b", c\n{row}' for row in range(rows)],
        "day": [f"2024-01-{row + 10}" for row in range(rows)],
        "user_id": random.integers(0, 3, rows),
        "tags": [["x", "y"][: 1 + row % 2] for row in range(rows)],
    }
    if layout != "plain":
        beside |= {"n_tokens": random.integers(1, 900, rows), "labels": random.integers(0, 3, rows)}
    for name, values in beside.items():
        if random.random() < 0.5:
            columns = (
                {name: values, **columns} if random.random() < 0.5 else columns | {name: values}
            )
    return pd.DataFrame(columns), vectors


@pytest.mark.parametrize("seed", range(12))
def test_a_table_gives_the_same_elements_in_every_form(tmp_path, seed):
    frame, vectors = random_table(seed)
    frame.to_csv(tmp_path / "t.csv", index=False, sep=",;\t"[seed % 3])
    frame.to_json(tmp_path / "t.jsonl", orient="records", lines=True)
    frame.to_parquet(tmp_path / "t.parquet")
    problem = dynsub.Problem("log-det", dynsub.at_most(1))
    for name in "t.csv", "t.jsonl", "t.parquet":
        store = tmp_path / f"{name}.db"
        flags = "--objective", "log-det", "-k", 1, "--id-column", "key", "--store", store
        assert (done := tool("select", tmp_path / name, *flags)).returncode == 0, done.stderr
        with dynsub.Store.open_read_only(store) as read:
            assert [read.get(key).vector for key in frame.key] == vectors.tolist(), name
    table = pa.Table.from_pandas(frame)
    for form in frame, pl.from_arrow(table), table, table.to_reader():
        engine = dynsub.Engine(problem)
        engine.insert_many("key", form)
        assert [engine.get(key).vector for key in frame.key] == vectors.tolist()


def neighbours(*arguments):
    return {one["id"]: one["items"] for one in elements(*arguments)}


def write_node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="links")))


@pytest.mark.parametrize(
    "write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek, write_node_link]
)
def test_a_graph_keeps_its_names_weights_arcs_and_lone_nodes(tmp_path, write):
    graph, path = nx.DiGraph(), tmp_path / "graph"
    graph.add_weighted_edges_from([("a b", "é;", 2.5), ("é;", "c", 4)])
    graph.add_node("lone")
    write(graph, path)
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert neighbours(path, "--directed", "--weighted") == {
        "a b": {"a b": 1, "é;": 2.5},
        "é;": {"é;": 1, "c": 4},
        "c": ["c"],
        "lone": ["lone"],
    }
    assert neighbours(path)["c"] == ["c", "é;"]
    assert "see --directed" in tool("log", path).stderr
    assert "dynsub[formats]" in tool("log", path, DYNSUB_PYTHON="").stderr


@pytest.mark.parametrize(
    "text",
    [
        '*Vertices 3\n1 "x"\n2 "x"\n*Arcs\n1 2\n*Edges\n2 3\n',
        "*Vertices 3\n*Arcslist\n1 2\n2 3\n3 2\n",
        "#\n# GMT Fri\n#\n1: 2\n2: 3\n3: 2\n",
        '{"directed":true,"nodes":[{"name":1},{"name":2},{"name":3}],"links":['
        '{"source":0,"target":1},{"source":1,"target":2},{"source":2,"target":1}]}',
        "#\n# GMT Fri\n#\n1,2 # a note\n2,3\n3,2\n1\n2\n3\n",
        json.dumps(nx.adjacency_data(nx.DiGraph([(1, 2), (2, 3), (3, 2)]))),
        '{"directed":true,"nodes":[{"id":1},{"id":2},{"id":3}],"edges":['
        '{"from":1,"to":2},{"from":2,"to":3},{"from":3,"to":2}]}',
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ] edge [ source 1 target 2 ]"
        + " edge [ source 2 target 3 ]" * 2
        + " edge [ source 3 target 2 ] ]",
    ],
)
def test_graphs_as_other_programs_write_them(tmp_path, text):
    (tmp_path / "graph").write_text(text)
    expected = {"1": ["1", "2"], "2": ["2", "3"], "3": ["3", "2"]}
    assert neighbours(tmp_path / "graph", "--directed") == expected


def write_hdf5(arrays, path):
    with h5py.File(path, "w") as file:
        file.update(arrays)


@pytest.mark.parametrize("write", [save_file, write_hdf5])
def test_one_array_among_others(tmp_path, write):
    path, train = tmp_path / "arrays", np.array([[0.5, 1], [2, 3]], np.float16)
    write({"train": train, "labels": np.arange(2)}, path)
    path.write_bytes(gzip.compress(path.read_bytes()))
    assert [one["vector"] for one in elements(path)] == train.tolist()
    write({"train": train, "test": train[:1]}, path)
    assert '"test" (1, 2), "train" (2, 2)' in tool("log", path).stderr
    assert len(elements(path, "--vector-column", "test")) == 1


def test_a_class_of_arff_is_no_number(tmp_path):
    lines = "@relation r", "@attribute x real", "@attribute y {0,1}", "@attribute z {é,b}", "@data"
    (tmp_path / "t").write_text("\n".join([*lines, "1.5,1,é", "?,0,b"]))
    (read,) = elements(tmp_path / "t", "--skip-incomplete", "--group-column", "z")
    assert (read["vector"], read["group"]) == ([1.5], "é")


def test_a_sheet_is_a_table_or_stands_beside_an_array(tmp_path):
    book = openpyxl.Workbook()
    for row in ["Sales"], [], ["id", "x", "y"], ["p", 1.5, 2], ["q", 3, True]:
        book.active.append(row)
    book.create_sheet("Blank", 0)
    book.save(tmp_path / "t.xlsx")
    assert elements(tmp_path / "t.xlsx")[1] == {"op": "insert", "id": "q", "vector": [3, 1]}
    np.save(tmp_path / "x.npy", np.eye(2))
    beside = elements(tmp_path / "x.npy", "--table", tmp_path / "t.xlsx")
    assert [one["id"] for one in beside] == ["p", "q"]


def test_a_folder_of_parquet_parts_is_one_table(tmp_path):
    for year, part in (2023, 9), (2023, 10), (2024, 0):
        (tmp_path / f"year={year}").mkdir(exist_ok=True)
        pd.DataFrame({"x": [part + 0.5]}).to_parquet(tmp_path / f"year={year}/part-{part}.parquet")
    assert [one["vector"] for one in elements(tmp_path)] == [[9.5], [10.5], [0.5]]
    flags = "--objective", "medoids", "-k", 1, "--group-column", "year", "--where", 2024, "--json"
    assert json.loads(tool("select", tmp_path, *flags).stdout)["solution"] == ["2"]
    pd.DataFrame({"y": [1.5]}).to_parquet(tmp_path / "year=2024/part-1.parquet")
    assert "has other columns" in tool("log", tmp_path).stderr


def test_printed_arrays_in_a_frame():
    cells = ["[np.float32(0.5), np.float32(1.0)]", "array([2., 3.], dtype=float32)"]
    assert dynsub.select(pd.DataFrame({"n": [1, 9], "v": cells}), 1).columns == ["v"]
    with pytest.raises(ValueError, match="NumPy"):
        dynsub.select(pd.DataFrame({"n": [1], "v": [str(np.arange(2000.0))]}), 1)


def test_parallel_edges_and_a_matrix_of_distances_get_a_warning(caplog):
    dynsub.select(nx.MultiGraph([(1, 2), (1, 2)]), 1, "coverage")
    assert "parallel edges" in caplog.text
    places = np.array([0.0, 1, 2, 4, 20])
    distances = abs(places[:, None] - places)
    dynsub.select(1 / (1 + distances), 1, "coverage")
    assert "distances" not in caplog.text
    dynsub.select(distances, 1, "coverage")
    assert "matrix of distances" in caplog.text
