"""Medoids, weights, thresholds and sparse rows, in Python and in the tool."""

import json
import os
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import io, sparse
from scipy.spatial.distance import cdist

import dynsub
from dynsub.sklearn import Selector

RANDOM = np.random.default_rng(0)
X = RANDOM.normal(size=(200, 3)).astype(np.float32)
WEIGHTS = RANDOM.integers(1, 4, 200)
WORDS = sparse.csr_matrix(RANDOM.random((120, 50)) * (RANDOM.random((120, 50)) < 0.1))


def run(folder, *arguments):
    command = [os.environ.get("DYNSUB_TOOL", "dynsub"), *map(str, arguments)]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize("metric, name", [("euclidean", "euclidean"), ("manhattan", "cityblock")])
def test_distances_labels_and_weights_are_scipys(metric, name):
    picked = dynsub.select(X, 5, dynsub.medoids(metric), weights=WEIGHTS)
    distances = cdist(X, X[picked.indices], name)
    assert picked.labels.tolist() == distances.argmin(axis=1).tolist()
    assert picked.distances == pytest.approx(distances.min(axis=1), rel=1e-6)
    assert picked.value == pytest.approx(-distances.min(axis=1) @ WEIGHTS)
    assert picked.weights.tolist() == np.bincount(picked.labels, WEIGHTS).tolist()
    matrix = dynsub.select(cdist(X, X, name), 5, dynsub.medoids("precomputed"), weights=WEIGHTS)
    assert matrix.value == pytest.approx(picked.value, rel=0.005)


def test_a_weight_is_so_many_copies_and_only_a_named_column_is_one(caplog):
    copies = dynsub.select(np.repeat(X, WEIGHTS, axis=0), 5)
    frame = pd.DataFrame({"vector": list(X), "weight": WEIGHTS})
    assert dynsub.select(frame, 5, weights="weight").gains == pytest.approx(copies.gains)
    assert dynsub.select(frame, 5).value == dynsub.select(X, 5).value
    dynsub.select(X, 5, "log-det", weights=WEIGHTS)
    assert "weights do not change" in caplog.text
    for bad in -1, np.nan:
        with pytest.raises(dynsub.InvalidUpdateError, match="weight") as refusal:
            dynsub.select(X[:3], 1, weights=[1, bad, 1])
        assert refusal.value.position == 1


def test_an_amended_weight_survives_reopening(tmp_path):
    with dynsub.Store(tmp_path, dynsub.Problem("medoids", dynsub.at_most(1))) as store:
        store.insert_many("id", {"id": list("abc"), "x": [0.0, 1, 9]}, weights=[1, 2, 1])
        assert (store.solution().ids, store.solution().distance) == (["b"], 9)
        assert store.status().format == 4
        store.amend("c", weight=10)
    with dynsub.Store(tmp_path) as store:
        assert (store.solution().ids, store.solution().distance) == (["c"], 25)
        assert store.assignments().weights.tolist() == [13]
        store.verify()


def test_the_estimator_follows_medoids_and_thresholds():
    selector = Selector(4, "medoids").fit(X[:150], weights=WEIGHTS[:150])
    selector.partial_fit(X[150:], weights=WEIGHTS[150:])
    distances = cdist(X, X[selector.ranking_])
    assert np.cumsum(selector.gains_) == pytest.approx(
        -WEIGHTS @ np.minimum.accumulate(distances, axis=1)
    )
    assert selector.predict(X).tolist() == selector.labels_.tolist()
    assert selector.weights_.sum() == WEIGHTS.sum()
    frame = pd.DataFrame(X, columns=list("abc")).assign(w=WEIGHTS)
    selector = Selector(4, "medoids").fit(frame, weights="w")
    assert selector.predict(frame).tolist() == selector.labels_.tolist()
    cover = Selector(dynsub.within(1), "medoids").fit(X[:150]).partial_fit(X[150:])
    assert cover.predict(X).min() == 0 and cover.predict(X + 100).max() == -1
    kept = cover.ranking_
    assert cdist(X, X[kept]).min(axis=1).max() <= 1 and len(kept) < 60


def test_sparse_rows_stay_sparse_and_an_engine_refuses_what_cannot_fit():
    wide = sparse.csr_matrix((WORDS.data, WORDS.indices, WORDS.indptr), (120, 2_000_000_000))
    dense = dynsub.select(WORDS.toarray(), 6)
    assert dynsub.select(wide, 6).indices.tolist() == dense.indices.tolist()
    engine = dynsub.Engine(dynsub.Problem("facility-location", dynsub.at_most(6)))
    with pytest.raises(MemoryError, match="120 sparse rows"):
        engine.insert_many(range(120), wide)


def test_the_tool_reads_sparse_files_with_a_table_of_weights(tmp_path):
    sparse.save_npz(tmp_path / "words.npz", WORDS)
    io.mmwrite(tmp_path / "words.mtx", WORDS)
    rows = [" ".join(f"{i}:{x}" for i, x in zip(r.indices, r.data, strict=True)) for r in WORDS]
    (tmp_path / "words.libsvm").write_text("".join(f"1 {row}\n" for row in rows))
    lines = [f"{i + 1},{weight}\n" for i, weight in enumerate(WEIGHTS[:120])]
    (tmp_path / "table.csv").write_text("id,weight\n" + "".join(lines))
    expected = dynsub.select(WORDS.toarray(), 6, weights=WEIGHTS[:120])
    flags = "--objective facility-location -k 6 --json --table table.csv --weight-column weight"
    for name in "words.npz", "words.mtx", "words.libsvm":
        done = run(
            tmp_path, "select", name, *flags.split(), "--id-column", "id", "--output", "o.npy"
        )
        assert json.loads(done.stdout)["solution"] == [str(i + 1) for i in expected.indices]
        assert np.load(tmp_path / "o.npy") == pytest.approx(WORDS[expected.indices].toarray())
    (tmp_path / "table.csv").write_text("id,weight\n" + "".join(lines[1:]))
    assert (
        '"1", which needs a weight' in run(tmp_path, "select", "words.mtx", *flags.split()).stderr
    )


def test_the_tool_takes_a_weight_only_where_it_is_named(tmp_path):
    records = [
        {"id": i, "vector": [x], "weight": w} for i, x, w in [(0, 0, 1), (1, 1, 1), (2, 9, 5)]
    ]
    (tmp_path / "r.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    (tmp_path / "gap.csv").write_text("x,w\n0,1\n1,\n9,5\n")
    flags = "--objective medoids -k 1 --json".split()
    assert json.loads(run(tmp_path, "select", "r.jsonl", *flags).stdout)["distance"] == 9
    named = run(tmp_path, "select", "r.jsonl", *flags, "--weight-column", "weight")
    assert json.loads(named.stdout)["distance"] == 17
    assert "gap.csv:3" in run(tmp_path, "select", "gap.csv", *flags, "--weight-column", "w").stderr


def test_until_says_that_it_ignores_sizes(caplog):
    sizes = RANDOM.uniform(1, 10, 200)
    few = dynsub.select(X, None, sizes=sizes, until=0.95)
    assert "cheapest=True" in caplog.text
    cheap = dynsub.select(X, None, sizes=sizes, until=0.95, cheapest=True)
    assert cheap.value >= 0.95 * 200 and cheap.spent < 0.6 * sizes[few.indices].sum()
