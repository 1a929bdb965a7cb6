import os
import signal
from unittest.mock import Mock

import numpy as np
import pyarrow as pa
import pytest
import ray
from pyarrow import parquet

import dynsub
import dynsub.ray
from dynsub.ray import _select

RANDOM = np.random.default_rng(0)
X = (
    RANDOM.normal(size=(30, 12))[RANDOM.integers(30, size=3000)]
    + RANDOM.normal(size=(3000, 12)) / 2
).astype(np.float32)
UNIT = X / np.linalg.norm(X, axis=1, keepdims=True)
SETS = [RANDOM.integers(2000, size=1 + min(size, 60)).tolist() for size in RANDOM.zipf(1.7, 3000)]
TABLE = pa.table(
    {"id": range(3000), "embedding": list(X), "items": SETS, "kind": np.arange(3000) % 3}
)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rows")
    parquet.write_table(TABLE[:1100], folder / "a.parquet", row_group_size=300)
    parquet.write_table(TABLE[1100:], folder / "b.parquet")
    return folder


def facility_location(rows):
    return np.maximum.accumulate((UNIT @ UNIT[rows].T).clip(0), axis=1).sum(axis=0, dtype=float)


def covered(rows):
    return len({item for row in rows for item in SETS[row]})


@pytest.mark.parametrize(("shards", "most_merged"), [(1, 1000), (8, 1000), (5, 40)])
def test_exemplars_are_valued_on_all_rows_and_are_about_as_good_as_greedy(
    files, shards, most_merged
):
    picked = dynsub.ray.select(files, 20, shards=shards, most_merged=most_merged)
    assert (len(set(picked.ids)), picked.elements) == (20, 3000)
    assert np.cumsum(picked.gains) == pytest.approx(facility_location(picked.ids), rel=1e-5)
    assert picked.counts.tolist() == np.bincount((UNIT @ UNIT[picked.ids].T).argmax(1)).tolist()
    luck = np.mean([facility_location(range(first, first + 20))[-1] for first in range(0, 200, 20)])
    assert picked.value - luck >= 0.95 * (dynsub.select(X, 20).value - luck)
    assert picked.guarantee is None


@pytest.mark.parametrize(("most_merged", "is_expected"), [(1000, True), (40, False)])
def test_coverage_is_about_as_good_as_one_engine(files, most_merged, is_expected):
    picked = dynsub.ray.select(files, 20, "coverage", most_merged=most_merged)
    assert np.cumsum(picked.gains).tolist() == [covered(picked.ids[: n + 1]) for n in range(20)]
    one = dynsub.select(list(map(set, SETS)), 20, "coverage").value
    assert 0.98 * one <= picked.value == covered(picked.ids) <= picked.upper_bound
    assert picked.guarantee_is_expected == is_expected
    assert is_expected or picked.guarantee * picked.upper_bound <= picked.value


@pytest.mark.parametrize("objective", ["facility-location", "coverage"])
def test_the_answer_owes_nothing_to_the_order_or_the_pieces_of_the_data(files, objective):
    shuffled = TABLE.take(RANDOM.permutation(3000))
    dataset = ray.data.from_arrow([shuffled[:7], shuffled[7:2000], shuffled[2000:]])
    limits = dynsub.Constraint(7, per_group=3, quotas={0: 1})
    one, other = (
        dynsub.ray.select(data, limits, objective, shards=3, groups="kind", seed=5)
        for data in (files, dataset)
    )
    assert (one.ids, one.value, one.gains.tolist()) == (
        other.ids,
        other.value,
        other.gains.tolist(),
    )
    assert np.bincount(np.array(one.ids) % 3).tolist() == [1, 3, 3]


def test_small_pieces_of_the_rows_stay_out_of_the_callers_memory(files, monkeypatch):
    collect, merge = Mock(wraps=_select._collect_task), Mock(wraps=_select._judged_merge.merge)
    monkeypatch.setattr(_select, "_collect_task", collect)
    monkeypatch.setattr(_select._judged_merge, "merge", merge)
    dynsub.ray.select(files, 2, shards=2)
    pieces = [piece for call in collect.remote.call_args_list for piece in call.args[1:]]
    _, shards, selections, _ = merge.call_args.args
    refs = [*pieces, *(shard.rows for shard in shards), *selections]
    # What its owner holds is on no node's list.
    places = ray.experimental.get_object_locations(refs)
    assert pieces and all(places[ref]["node_ids"] for ref in refs)


def test_a_partition_serves_as_the_column_that_it_was(files, tmp_path):
    parquet.write_to_dataset(TABLE, tmp_path, partition_cols=["kind"])
    limits = dynsub.Constraint(7, per_group=3, quotas={0: 1})
    whole, folder, listed = (
        dynsub.ray.select(data, limits, shards=2, groups="kind", scores="kind").ids
        for data in (files, tmp_path, list(tmp_path.iterdir()))
    )
    assert whole == folder == listed
    assert np.bincount(np.array(folder) % 3).tolist() == [1, 3, 3]


def test_a_partition_is_read_only_where_it_is_named(tmp_path):
    rows = {"x": [1.0, 0.0], "y": [0.0, 1.0], "year": [2024, 2024], "tags": ["a/b c", None]}
    parquet.write_to_dataset(pa.table(rows), tmp_path, partition_cols=["year", "tags"])
    assert dynsub.ray.select(tmp_path, 1, shards=1).value == 1  # The year would make them alike.
    assert dynsub.ray.select(tmp_path, 2, "coverage", columns="tags", shards=1).value == 2
    with pytest.raises(dynsub.InvalidUpdateError, match="'tags': the value is missing"):
        dynsub.ray.select(tmp_path, 1, groups="tags", shards=1)


def test_a_files_own_column_comes_before_its_folders_name(tmp_path):
    (tmp_path / "tags=a").mkdir()
    parquet.write_table(pa.table({"tags": [["b", "c"]]}), tmp_path / "tags=a/rows")
    assert dynsub.ray.select(tmp_path, 1, "coverage", columns="tags", shards=1).value == 2


def test_a_task_that_is_killed_changes_nothing(files, tmp_path):
    def count_items(elements):
        if elements[-1].id == "17" and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return len({item for element in elements for item in element.items})

    mine = dynsub.custom_objective(count_items, name="items", monotone=True)
    picked = dynsub.ray.select(files, 5, mine, columns="items", shards=1)
    assert (tmp_path / "killed").exists()
    assert picked.ids == dynsub.ray.select(files, 5, "coverage", shards=1).ids


@pytest.mark.parametrize("column", ["items", "embedding"])
def test_user_code_sees_the_real_ids(files, column):
    mine = dynsub.custom_objective(lambda s: sum(int(e.id) for e in s), name="ids", monotone=True)
    picked = dynsub.ray.select(files, 2, mine, columns=column, shards=3)
    assert (picked.ids, picked.value) == ([2999, 2998], 5997)


def test_a_stretch_of_nulls_has_no_items(tmp_path):
    rows = pa.table({"tags": [["a"], None, None, ["b", "c"]]})
    parquet.write_table(rows, tmp_path / "rows", row_group_size=1)
    assert dynsub.ray.select(tmp_path / "rows", 2, "coverage", shards=2).ids == [3, 0]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ({"id": ["007"], "v": [[1, 0, 0]]}, "some ids are integers"),
        ({"v": [[1, 0, 0]]}, "has no column 'id'"),
        ({"id": [8], "v": [[4, 5, 6]]}, "zeros and ones"),
    ],
)
def test_files_that_would_be_read_in_two_ways_are_refused(tmp_path, second, message):
    parquet.write_table(pa.table({"id": [7], "v": [[0, 1, 1]]}), tmp_path / "a")
    parquet.write_table(pa.table(second), tmp_path / "b")
    with pytest.raises(ValueError, match=message):
        dynsub.ray.select(tmp_path, 1, "coverage", shards=1)


def test_few_rows_without_ids_but_with_scores(tmp_path):
    rows = {"x": [1.0, 1.0, 0.0], "y": [0.0, 0.0, 1.0], "bonus": [0, 0.5, 0]}
    parquet.write_table(pa.table(rows), tmp_path / "few")
    picked = dynsub.ray.select(tmp_path / "few", 5, scores="bonus")
    assert (picked.ids, picked.gains.tolist(), picked.counts.tolist()) == ([1, 2], [2.5, 1], [2, 1])
    assert "Fewer than 5" in picked.shortfall


@pytest.mark.parametrize(
    ("k", "objective", "message"),
    [
        (3, "cut", "not monotone"),
        (3, "influence", "crosses the shards"),
        (None, "coverage", "no constraint"),
        (dynsub.Constraint(3, at_least={0: 1}), "coverage", "minimums"),
        (dynsub.Constraint(quotas={0: 1}), "coverage", "without a quota"),
        (3, "saturated-coverage", "another objective"),
        (3, "coverage+facility-location", "another objective"),
        (dynsub.within_budget(3), "facility-location", "only k, quotas and scores"),
    ],
)
def test_what_cannot_be_merged_is_refused(k, objective, message):
    with pytest.raises(dynsub.InvalidProblemError, match=message):
        dynsub.ray.select("never read", k, objective)


def test_bad_rows_are_named(tmp_path):
    parquet.write_table(pa.table({"id": [5, 6, 5], "v": [[1.0], [2.0], [None]]}), tmp_path / "bad")
    with pytest.raises(dynsub.InvalidUpdateError, match="bad, row 2: the column 'v'"):
        dynsub.ray.select(tmp_path / "bad", 1, shards=1)
    with pytest.raises(dynsub.InvalidUpdateError, match="the id 5 is in several rows"):
        dynsub.ray.select(tmp_path / "bad", 1, columns="id", shards=2)
    with pytest.raises(ValueError, match="name a column of them as `ids`"):
        dynsub.ray.select(ray.data.from_arrow(TABLE.drop_columns("id")), 1)


@pytest.mark.parametrize("objective", ["medoids", "facility-location"])
def test_weights_and_medoids_are_valued_on_all_rows(objective):
    weights = np.where(X[:, 0] > 1, 10.0, 0.5)
    dataset = ray.data.from_arrow(TABLE.append_column("w", pa.array(weights)))
    picked = dynsub.ray.select(dataset, 10, objective, shards=4, weights="w")
    near = (UNIT @ UNIT[picked.ids].T).clip(0)
    if objective == "medoids":
        near = -np.linalg.norm(X[:, None] - X[picked.ids], axis=2)
    values = weights @ np.maximum.accumulate(near, axis=1)
    assert np.cumsum(picked.gains) == pytest.approx(values, rel=1e-5)
    is_served = (near.max(axis=1) > 0) | (objective == "medoids")
    assert picked.weights == pytest.approx(np.bincount(near.argmax(axis=1), weights * is_served))
    one = dynsub.select(X, 10, objective, weights=weights).value
    assert picked.value >= one - 0.03 * abs(one)
    with pytest.raises(dynsub.InvalidProblemError, match="within"):
        dynsub.ray.select(dataset, dynsub.within(0.9), objective)
