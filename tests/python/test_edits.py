import pickle

import numpy as np
import pandas as pd
import pytest

import dynsub
from dynsub import Amend, Batch, Engine, Erase, Link, Problem, Store, Unlink, at_most

COVERAGE = Problem("coverage", at_most(1))
EDGES = [(1, 2), (1, 3), (4, 2)]


def history_of(store):
    updates = []
    assert store.export_all(updates.append)
    return updates


def test_an_amendment_changes_only_what_it_names():
    engine = Engine(COVERAGE)
    engine.insert("a", items=["x", "y"], group="g", score=1, expires=5)
    engine.take_changes()
    engine.amend("a", add={"z": 3}, remove=["x"], group=None)
    element = engine.get("a")
    assert dict(element.items) == {"y": 1, "z": 3}
    assert (element.group, element.score, element.expires) == (None, 1, 5)
    assert engine.solution().value == 5
    assert engine.take_changes().entered == []


def test_edges_are_read_alike_from_pairs_arrays_and_frames(tmp_path):
    frame = pd.DataFrame(EDGES, columns=["from", "to"]).assign(w=[1, 2, 3], until=[7, 8, 9])
    with Store(tmp_path / "s", COVERAGE) as store:
        store.link_many(EDGES, weights=[1, 2, 3], expires=range(7, 10))
        store.link_many(np.array(EDGES), weights=np.array([1, 2, 3]), expires=np.arange(7, 10))
        store.link_many(frame, weights="w", expires="until")
        store.link_many([])
        store.unlink_many(frame[["from", "to"]], directed=True)
        links = [Link(*ends, weight=at + 1, expires=at + 7) for at, ends in enumerate(EDGES)]
        unlinks = [Unlink(*ends, directed=True) for ends in EDGES]
        assert repr(history_of(store)) == repr(3 * links + unlinks)


def test_a_node_goes_with_all_of_its_edges():
    engine = Engine(COVERAGE)
    engine.link_many(EDGES)
    engine.erase(1, detach=True)
    assert engine.solution().elements == 2
    assert dict(engine.get(2).items) == {"2": 1, "4": 1}


def test_a_batch_is_applied_whole_or_not_at_all():
    batch = Batch()
    batch.insert("a", items=["x"])
    batch.link_many(EDGES)
    batch.amend("a", score=-1)
    engine = Engine(COVERAGE)
    with pytest.raises(dynsub.InvalidUpdateError, match="score") as refusal:
        engine.apply(batch)
    assert (refusal.value.position, engine.solution().sequence) == (4, 0)
    assert engine.apply(batch[:4]) == 4

    rows = Batch()
    rows.insert_many(["p", "q"], np.eye(2))
    rows.amend("q", score=1)
    exemplars = Engine(Problem("facility-location", at_most(1)))
    exemplars.apply(rows)
    assert exemplars.solution().ids == ["q"]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda engine: engine.amend("a", items=["x"]), "give add and remove"),
        (lambda engine: engine.amend("a", score="high"), "score"),
        (lambda engine: engine.link_many(np.zeros((2, 3), int)), "two columns"),
        (lambda engine: engine.link_many(["ab"]), "edge 0"),
        (lambda engine: engine.link_many(EDGES, weights=[1]), "3 edges"),
    ],
)
def test_a_wrong_argument_is_named(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call(Engine(COVERAGE))


def test_edits_survive_pickling():
    updates = [
        Amend("a", add={"x": 2}, remove=["y"], vector=[1, 2], group=None, data=b"d", ends=None),
        Link("a", "b", weight=2, expires=3, directed=True),
        Unlink("a", "b"),
        Erase("a", detach=True),
    ]
    assert repr(pickle.loads(pickle.dumps(updates))) == repr(updates)
