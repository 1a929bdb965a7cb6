import json

import networkx as nx
import pytest
from test_arrow_files import tool

import dynsub


def test_a_graph_a_matrix_and_a_file_give_the_seed_and_the_spread_of_a_hand_calculation(tmp_path):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([(0, 1, 0.5), (1, 2, 0.5), (3, 2, 0.125)], "chance")
    given = dynsub.influence("given", error=0.01)
    picked = dynsub.select(graph, 1, given, columns="chance")
    assert list(picked.indices) == [0]
    assert abs(picked.value - 1.75) <= picked.estimate.error <= 0.02
    assert picked.upper_bound is None
    assert picked.estimate.probable_bound >= 1.75
    matrix = nx.to_scipy_sparse_array(graph, weight="chance")
    assert dynsub.select(matrix, 1, given).value == picked.value

    nx.write_edgelist(graph, tmp_path / "arcs.txt", data=["chance"])
    flags = "--objective influence --cascade given --error 0.01 --directed -k 1 --json".split()
    report = json.loads(tool("select", tmp_path / "arcs.txt", *flags).stdout)
    assert (report["value"], report["error"]) == (picked.value, picked.estimate.error)


def test_a_store_reopens_with_the_same_estimate_and_refuses_a_bad_chance(tmp_path):
    problem = dynsub.Problem(dynsub.influence("given"), dynsub.at_most(2))
    with dynsub.Store(tmp_path / "s", problem) as store:
        for tail, head in nx.karate_club_graph().edges:
            store.link(tail, head, weight=0.2)
        with pytest.raises(dynsub.Error, match='to "1" has the chance 1.5'):
            store.link(0, 1, weight=1.5, directed=True)
        before = store.solution()
    with dynsub.Store.open_read_only(tmp_path / "s") as store:
        assert store.solution() == before
    assert set(before.ids) & {"0", "33"}
