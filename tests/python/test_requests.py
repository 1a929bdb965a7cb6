import numpy as np
import pytest
import scipy.sparse

import dynsub

ROWS = np.array([[1, 0, 0], [2, 0, 0], [0, 1, 0], [0, 0, 1]], np.float32)


@pytest.mark.parametrize("given", [[1, 2], {1, 2}, np.array([False, True, True, False])])
def test_given_rows_are_positions_or_a_mask(given):
    found = dynsub.select(ROWS, 1, given=given)
    assert (list(found.indices), found.value) == ([3], 1)
    assert list(found.labels) == [-1, -1, -1, 0]


@pytest.mark.parametrize("given", [[4], [-1], [0, 1, 1, 0], [True], [0.5]])
def test_doubtful_given_rows_are_refused(given):
    with pytest.raises((ValueError, TypeError), match="given"):
        dynsub.select(ROWS, 1, given=given)


def test_a_budget_minimums_and_until():
    found = dynsub.select(ROWS, dynsub.within_budget(3), sizes=[9, 2, 1, 2])
    assert (sorted(found.indices), found.value, found.spent) == ([1, 2], 3, 3)
    fair = dynsub.Constraint(1, at_least={7: 1})
    assert list(dynsub.select(ROWS, fair, groups=[0, 0, 0, 7]).indices) == [3]
    found = dynsub.select(ROWS, None, until=0.75)
    assert (list(found.indices), found.value_of_everything) == ([0, 2], 4)


@pytest.mark.parametrize("groups", [[0, 0, 7, 7], np.array([0, 0, 7, 7]), list("0077")])
@pytest.mark.parametrize(
    ("limits", "warning"),
    [
        ({"at_least": {7: 2}, "quotas": {0: 1}}, None),
        ({"at_least": {8: 1}}, "no row is in the group '8', which has a minimum"),
        ({"quotas": {8: 1}}, "the group '8', which has a quota; the groups are ['0', '7']"),
        ({"at_least": {7: 3}}, "'7' has 2 rows to choose from, fewer than its minimum of 3"),
    ],
)
def test_a_limit_for_a_missing_or_small_group_gets_a_warning(caplog, groups, limits, warning):
    dynsub.select(ROWS, dynsub.Constraint(3, **limits), groups=groups)
    assert [warning in message for message in caplog.messages] == ([True] if warning else [])


@pytest.mark.parametrize("given", [[3], {3}, [False, False, False, True]])
def test_given_rows_are_not_there_to_choose_for_a_minimum(caplog, given):
    dynsub.select(ROWS, dynsub.Constraint(2, at_least={7: 2}), groups=[0, 0, 7, 7], given=given)
    assert "'7' has 1 row to choose from" in caplog.text


def test_a_query_serves_vectors_and_items_alike():
    assert list(dynsub.select(ROWS, 1, query=[0, 0, 5], relevance=2).indices) == [3]
    for matrix in (ROWS, scipy.sparse.csr_matrix(ROWS)):
        assert dynsub.select(matrix, 1, "coverage", query=[[0, 1, 0]], relevance=3).value == 4


def test_a_sum_takes_names_settings_and_your_own_terms():
    count = dynsub.custom_objective(len, name="count", monotone=True)
    mixed = dynsub.sum_of([(2, "coverage"), (1, dynsub.features("log1p")), (10, count)])
    assert dynsub.select(ROWS, 1, mixed).value == pytest.approx(2 * 2 + np.log(3) + 10)
    assert dynsub.select(ROWS, 1, "facility-location+3*coverage").value == 2 + 3 * 2


def test_the_objectives_on_similarities_take_the_rows_as_their_points():
    assert dynsub.select(ROWS, 1, dynsub.graph_cut(lambda_=3)).value == 3 * 2 - 1
    assert dynsub.select(ROWS, 1, dynsub.Objective("graph-cut", lambda_=3)).value == 5
    assert dynsub.select(ROWS, 1, dynsub.saturated_coverage(alpha=0.25)).value == 2 * 0.5
    halves = dynsub.select([[0.5], [0.5]], 2, dynsub.probabilistic_coverage())
    assert halves.value == pytest.approx(0.75)


def test_a_store_takes_sizes_given_rows_and_another_k_and_gives_its_elements_back(tmp_path):
    problem = dynsub.Problem("facility-location", dynsub.within_budget(10, k=1))
    with dynsub.Store(tmp_path / "store", problem) as store:
        store.insert_many(["have"], ROWS[:1], given=True)
        store.insert_many(range(1, 4), ROWS[1:], sizes=[1, 2, 3])
        store.solve(k=3)
    with dynsub.Store(tmp_path / "store", problem) as store:
        assert (store.solution().ids, store.solution().spent) == (["2", "3"], 5)
        assert store.get(2) == dynsub.Element(2, vector=[0, 1, 0], size=2)
        assert store.get("absent") is None
        seen = []
        store.for_each_element(seen.append)
        assert [element.given for element in seen] == [True, False, False, False]


def test_a_cut_within_a_sum_still_names_its_columns_by_the_ids():
    engine = dynsub.Engine(dynsub.Problem("cut+0*coverage", dynsub.at_most(2)))
    engine.insert_many(["a", "b"], [[0, 1], [1, 0]])
    assert engine.solution().value == 1


def test_relevance_needs_a_query():
    for arguments in ({"relevance": 5}, {"query": np.empty((0, 3))}):
        with pytest.raises(ValueError, match="needs a query"):
            dynsub.select(ROWS, 1, **arguments)
