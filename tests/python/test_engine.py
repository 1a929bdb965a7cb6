import itertools
import math

import numpy as np
import pytest
import scipy.sparse

import dynsub
from dynsub import Element, Engine, Problem, at_most


def facility_value(rows, chosen):
    unit = rows / np.linalg.norm(rows, axis=1, keepdims=True)
    return np.maximum(unit @ unit[list(chosen)].T, 0).max(axis=1).sum()


def test_each_kind_of_update():
    engine = Engine(Problem("coverage", at_most(2)))
    assert engine.insert("a", items={"x": 2, 7: 0.5}, expires=3) == 1
    engine.insert(Element(np.int64(5), items={"y", "z"}))
    engine.apply([dynsub.Insert(Element("c", items=["x"])), dynsub.Solve()])
    assert (engine.solution().ids, engine.solution().value) == (["a", "5"], 4.5)
    assert engine.take_changes().entered == ["a", "5"]
    engine.expire(3)
    engine.erase(5)
    assert (engine.solution().ids, "a" in engine, engine.contains("c")) == (["c"], False, True)
    assert "value=1.0" in repr(engine.solution())


def test_a_string_is_not_taken_for_its_letters():
    with pytest.raises(TypeError):
        Element("a", items="xyz")


@pytest.mark.parametrize("objective", ["coverage", "features", "log-det"])
def test_dense_and_sparse_rows_agree(objective):
    rows = np.random.default_rng(1).integers(0, 3, (30, 8)) * 0.5
    values = []
    for matrix in rows, np.asfortranarray(rows), rows.tolist(), scipy.sparse.coo_matrix(rows):
        engine = Engine(Problem(objective, dynsub.per_group(1)))
        engine.insert_many(np.arange(30), matrix, groups=np.arange(30) % 3, scores=np.ones(30))
        values.append(engine.solution().value)
    assert values == pytest.approx([values[0]] * 4)


def test_a_batch_equals_its_single_insertions():
    rows = np.random.default_rng(2).normal(size=(40, 5))
    together, apart = (Engine(Problem(dynsub.dpp(dynsub.rbf()), at_most(4))) for _ in range(2))
    together.insert_many([f"r{i}" for i in range(40)], rows, expires=range(40))
    for i, row in enumerate(rows):
        apart.insert(f"r{i}", vector=row, expires=i)
    assert together.solution() == apart.solution()


def test_a_bad_batch_names_its_row_and_changes_nothing():
    engine = Engine(Problem("log-det", at_most(2)))
    with pytest.raises(dynsub.InvalidUpdateError, match="entry 2 .* position 1") as raised:
        engine.insert_many("a b".split(), [[1, 2], [3, math.nan]])
    assert isinstance(raised.value, ValueError) and raised.value.position == 1
    with pytest.raises(ValueError, match="2 rows, and ids has 1"):
        engine.insert_many(["a"], [[1], [2]])
    with pytest.raises(ValueError, match="2 dimensions"):
        engine.insert_many(["a"], [1])
    assert engine.solution().sequence == 0
    with pytest.raises(dynsub.InvalidProblemError, match="unknown objective"):
        Engine(Problem("cover", at_most(1)))


def test_select_is_greedy_and_its_bound_holds():
    rows = np.random.default_rng(3).normal(size=(12, 4))
    indices, gains, value, bound = dynsub.select(rows, 3)
    greedy = []
    for _ in range(3):
        greedy.append(max(range(12), key=lambda i: facility_value(rows, [*greedy, i])))
    assert indices.tolist() == greedy
    assert value == pytest.approx(facility_value(rows, greedy)) == gains.sum()
    assert bound >= max(facility_value(rows, s) for s in itertools.combinations(range(12), 3))


def test_select_cuts_a_graph_with_no_constraint():
    ring = scipy.sparse.csr_array(np.roll(np.eye(10), 1, axis=1) + np.roll(np.eye(10), -1, axis=1))
    assert dynsub.select(ring, None, "cut").value == 10


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csr_array])
def test_a_square_matrix_is_the_graph_on_its_ids(form):
    engine = Engine(Problem("cut", at_most(3)))
    engine.insert_many(["a", "b", "c"], form([[0, 5, 0], [5, 0, 1], [0, 1, 0]]))
    assert engine.solution().value == 6


def test_progress_is_told_and_may_stop_the_work():
    seen = []
    engine = Engine(Problem("features", at_most(2)))
    engine.insert_many(range(100), np.ones((100, 2)), progress=lambda *told: seen.append(told))
    assert seen[-1] == ("applying", 100, 100)
    with pytest.raises(ZeroDivisionError):
        dynsub.select(np.ones((100, 2)), 2, progress=lambda *told: 1 / 0)


def test_python_code_as_objective_and_matroid():
    letters = dynsub.custom_objective(
        lambda chosen: len({byte for e in chosen for byte in e.data}), name="letters", monotone=True
    )
    lengths = dynsub.custom_matroid(
        lambda chosen: len({len(e.data) for e in chosen}) == len(chosen), name="lengths"
    )
    elements = [Element(word, data=word.encode()) for word in ["abc", "def", "ab", "gh"]]
    engine = Engine(Problem(letters, lengths))
    engine.apply([dynsub.Insert(element) for element in elements])
    assert engine.solution().value == 5
    assert dynsub.check_objective(letters, elements) == []
    square = dynsub.custom_objective(lambda chosen: len(chosen) ** 2, name="square")
    assert [found.kind for found in dynsub.check_objective(square, elements)] == ["not_submodular"]


def test_complex_numbers_are_refused():
    rows = np.array([[1 + 2j, 0]])
    engine = dynsub.Engine(dynsub.Problem("log-det", dynsub.at_most(1)))
    for call in (
        lambda: dynsub.select(rows, 1),
        lambda: dynsub.select(scipy.sparse.csr_matrix(rows), 1, "coverage"),
        lambda: dynsub.facility_location(rows),
        lambda: engine.insert_many([0], rows),
        lambda: engine.insert(0, vector=rows[0]),
    ):
        with pytest.raises(TypeError):
            call()


def test_a_refusal_has_a_reason_that_code_can_test():
    engine = dynsub.Engine(dynsub.Problem("coverage", dynsub.per_group(1)))
    for fields, reason in ({}, "no_group"), ({"score": -1}, "negative_score"):
        with pytest.raises(dynsub.InvalidUpdateError) as refusal:
            engine.insert("a", items=["x"], **fields)
        assert refusal.value.reason_code == reason
