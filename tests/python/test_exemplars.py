import logging
import pickle
import tracemalloc

import numpy as np
import pytest

import dynsub


def cosines(rows, others):
    rows, others = (np.asarray(m, float) for m in (rows, others))
    lengths = np.outer(np.linalg.norm(rows, axis=1), np.linalg.norm(others, axis=1))
    return rows @ others.T / np.maximum(lengths, 1e-300)


def test_select_is_about_all_the_rows_and_gives_their_labels():
    rows = np.random.default_rng(1).normal(size=(6000, 12)).astype(np.float32)
    rows[7] = 0
    selected = dynsub.select(rows, 40)
    indices, gains, value, bound = selected
    similarities = cosines(rows, rows[indices])
    assert value == pytest.approx(similarities.max(axis=1).sum()) == gains.sum()
    assert bound >= value >= 0.999 * dynsub.select(rows, 40, exact=True).value
    assert selected.similarities == pytest.approx(similarities.max(axis=1))
    labels = np.where(np.arange(6000) == 7, -1, similarities.argmax(axis=1))
    assert selected.labels.tolist() == labels.tolist()
    assert selected.counts.tolist() == np.bincount(labels[labels >= 0]).tolist()
    assert pickle.loads(pickle.dumps(selected)).counts.tolist() == selected.counts.tolist()
    assert dynsub.select(rows, 40, threads=1).indices.tolist() == indices.tolist()


@pytest.mark.parametrize("dtype", [np.int8, np.float16, np.float32])
def test_an_array_is_taken_as_it_is(dtype):
    rows = np.random.default_rng(2).integers(-128, 128, size=(500, 1001))
    array = rows.astype(dtype)
    array.flags.writeable = False
    tracemalloc.start()
    selected = dynsub.select(array, 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < array.nbytes / 2
    for other in rows, np.asfortranarray(array), array.astype(array.dtype.newbyteorder()):
        assert dynsub.select(other, 5).gains.tolist() == selected.gains.tolist()


def test_select_says_why_it_chose_fewer(caplog):
    with caplog.at_level(logging.WARNING, "dynsub"):
        selected = dynsub.select([[1, 0], [2, 0], [0, 1]], 3)
    assert selected.indices.tolist() == [0, 2]
    assert "no other that is allowed adds value" in selected.shortfall
    assert caplog.messages == [selected.shortfall]


def test_a_store_stands_for_its_live_rows(tmp_path):
    rows = np.random.default_rng(3).normal(size=(400, 8))
    problem = dynsub.Problem("facility-location", dynsub.at_most(5))
    with dynsub.Store(tmp_path / "store", problem, threads=2) as store:
        store.insert_many(range(400), rows, expires=range(400))
        store.expire(199)
    with dynsub.Store(tmp_path / "store") as store:
        solution, found = store.solution(), store.assignments()
        similarities = cosines(rows[200:], rows[[int(i) for i in solution.ids]])
        assert solution.value == pytest.approx(similarities.max(axis=1).clip(0).sum())
        assert (found.ids, found.chosen) == ([str(i) for i in range(200, 400)], solution.ids)
        labels = np.where(similarities.max(axis=1) > 0, similarities.argmax(axis=1), -1)
        assert found.labels.tolist() == labels.tolist()
        assert solution.upper_bound is None
        assert store.certify().upper_bound >= dynsub.select(rows[200:], 5).value


def test_work_that_cannot_fit_is_a_memory_error(tmp_path):
    rows = np.memmap(tmp_path / "holes", np.int8, "w+", shape=(4_000_000_000, 1))
    with pytest.raises(MemoryError, match="needs about"):
        dynsub.select(rows, 10)


def test_rows_keep_their_data_and_an_engine_has_a_length():
    engine = dynsub.Engine(dynsub.Problem("facility-location", dynsub.at_most(1)))
    assert engine and len(engine) == 0
    engine.insert_many(["abc", "d", "e"], np.eye(3), data=["é", b"\xff", None])
    engine.insert_many("id", {"id": ["f"], "text": ["six"], "v": [[1.0, 0, 0]]}, data="text")
    assert [engine.get(name).data for name in ("abc", "d", "e", "f")] == [
        "é".encode(), b"\xff", b"", b"six"
    ]  # fmt: skip
    with pytest.raises(ValueError, match="neither bytes nor text"):
        engine.insert_many(["g"], np.eye(3)[:1], data=[3])
    assert len(engine) == 4 and "f" in engine and "g" not in engine
