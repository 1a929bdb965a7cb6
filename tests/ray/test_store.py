import os
import pickle
import shutil
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import ray

import dynsub
from dynsub import Element, Erase, Insert, Problem, at_most
from dynsub.ray import ShardedStore
from dynsub.ray._shards import homes_of

RANDOM = np.random.default_rng(0)
SETS = [set(RANDOM.integers(300, size=size).tolist()) for size in RANDOM.integers(1, 12, 300)]
COVERAGE = Problem("coverage", at_most(5), seed=3)
ON_SECOND = {"resources": {"second": 1}}


def feed(store, first=0):
    """Three batches of insertions, each with one of deletions after it."""
    for number in range(first, 6):
        rows = range(number // 2 * 100, number // 2 * 100 + 100)
        if number % 2 == 0:
            store.insert_many(rows, [SETS[row] for row in rows], batch=number)
        else:
            store.apply([Erase(row) for row in rows[::3]], batch=number)


def outcome(store):
    solution = store.solution()
    return solution.ids, solution.value, [(s.sequence, s.digest) for s in store.shard_solutions()]


def process_of(store):
    return ray.get(store._shards[0].on_rows(lambda rows: os.getpid()))


def trapped(flag, spring):
    """Coverage, which calls `spring` in the middle of the third batch, unless the flag exists."""

    def value(elements):
        if elements[-1].id == "150" and not flag.exists():
            flag.touch()
            spring()
        return len({item for element in elements for item in element.items})

    return Problem(dynsub.custom_objective(value, name="items", monotone=True), at_most(5))


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calm")
    with ShardedStore(folder / "s", trapped(folder, None), shards=2) as store:
        feed(store)
        return outcome(store)


def test_an_actor_that_is_killed_in_a_batch_comes_back(tmp_path, undisturbed):
    problem = trapped(tmp_path / "sprung", lambda: os.kill(os.getpid(), signal.SIGKILL))
    with ShardedStore(tmp_path / "s", problem, shards=2) as store:
        feed(store)
        assert (tmp_path / "sprung").exists() and outcome(store) == undisturbed


def test_a_shard_with_a_large_problem_comes_back(tmp_path):
    X = np.random.default_rng(1).normal(size=(240, 384))
    problem = Problem(dynsub.facility_location(reference=X[:200]), at_most(3))
    assert len(pickle.dumps(problem)) > 100 << 10  # Ray passes a larger argument by reference.
    engine = dynsub.Engine(problem)
    with ShardedStore(tmp_path / "s", problem, shards=1, timeout=60) as store:
        for rows in range(200, 220), range(220, 240):
            os.kill(process_of(store), signal.SIGKILL)
            store.insert_many(rows, X[rows])
            engine.insert_many(rows, X[rows])
        assert store.shard_solutions() == [engine.solution()]


def test_a_batch_whose_answer_was_lost_is_not_applied_twice(tmp_path):
    def die_after_the_next_batch(rows):
        insert = dynsub.Store._insert_table
        dynsub.Store._insert_table = lambda *arguments: (insert(*arguments), os._exit(1))
        return os.getpid()

    with ShardedStore(tmp_path / "s", COVERAGE, shards=1) as store:
        before = ray.get(store._shards[0].on_rows(die_after_the_next_batch))
        store.insert_many(range(300), SETS)
        assert process_of(store) != before
        engine = dynsub.Engine(COVERAGE)
        engine.insert_many(range(300), SETS)
        assert store.shard_solutions() == [engine.solution()]


def test_a_batch_that_always_kills_its_actor_is_given_up(tmp_path, monkeypatch):
    def value(elements):
        if elements[-1].id == "deadly":
            with open(tmp_path / "deaths", "a") as deaths:
                deaths.write("x")
            os._exit(1)
        return len(elements)

    monkeypatch.setattr("dynsub.ray._actors._ATTEMPTS", 2)
    problem = Problem(dynsub.custom_objective(value, name="size", monotone=True), at_most(5))
    with ShardedStore(tmp_path / "s", problem, shards=1) as store:
        with pytest.raises(dynsub.ShardDownError, match="died 2 times"):
            store.insert("deadly")
        store.insert("harmless")
        assert (store.solution().ids, (tmp_path / "deaths").read_text()) == (["harmless"], "xx")


def test_an_actor_that_may_not_restart_is_not_waited_for(tmp_path):
    store = ShardedStore(tmp_path / "s", COVERAGE, shards=1, actor_options={"max_restarts": 0})
    os.kill(process_of(store), signal.SIGKILL)
    for call in store.solution, store.close:
        with pytest.raises(dynsub.ShardDownError, match="did not come back"):
            call()


def test_an_actor_that_dies_in_a_merge_changes_nothing(tmp_path):
    def die_at_the_next_judgement(rows):
        dynsub.ray._judged_merge.weighted_blocks = lambda *arguments: os._exit(1)
        return os.getpid()

    with ShardedStore(tmp_path / "s", Problem("facility-location", at_most(3)), shards=1) as store:
        store.insert_many(range(50), np.random.default_rng(2).normal(size=(50, 4)))
        calm = outcome(store)
        before = ray.get(store._shards[0].on_rows(die_at_the_next_judgement))
        assert outcome(store) == calm and process_of(store) != before


def test_a_node_that_is_killed_in_a_batch_is_waited_for(tmp_path, nodes, undisturbed):
    problem = trapped(tmp_path / "sprung", lambda: time.sleep(600))
    store = ShardedStore(tmp_path / "s", problem, shards=2, actor_options=ON_SECOND, timeout=120)
    with store, ThreadPoolExecutor() as threads:
        feeding = threads.submit(feed, store)
        while not (tmp_path / "sprung").exists() and not feeding.done():
            time.sleep(0.05)
        nodes.kill_second()
        nodes.add_second()
        feeding.result()
        assert outcome(store) == undisturbed

        nodes.kill_second()
        store.timeout = 1
        with pytest.raises(dynsub.ShardDownError):
            for _ in range(10_000):  # An actor outlives its node for a moment.
                assert outcome(store) == undisturbed
        with pytest.raises(dynsub.ShardDownError):
            store.solution()
        nodes.add_second()
        store.timeout = 120
        assert outcome(store) == undisturbed


def test_a_refused_batch_is_sent_again_by_its_number_after_reopening(tmp_path):
    with ShardedStore(tmp_path / "s", COVERAGE, shards=3) as store:
        feed(store)
        rows = [Insert(Element(f"new {row}", items={"x": 1})) for row in range(20)]
        with pytest.raises(dynsub.InvalidUpdateError, match=r"weight -1.*position 20"):
            store.apply([*rows, Insert(Element("bad", items={"x": -1}))], batch=6)
        assert 402 < sum(shard.sequence for shard in store.shard_solutions()) < 422
    with ShardedStore(tmp_path / "s") as store:
        assert store.last_batch() == 5
        feed(store, first=3)
        store.apply(rows, batch=6)
        assert sum(shard.sequence for shard in store.shard_solutions()) == 422
        assert ("new 3" in store, 3 in store, store.get(4).id) == (True, False, "4")
        live = {row: SETS[row] for row in range(300) if row % 100 % 3 != 0}
        solution = store.solution()
        assert solution.value == len(set().union(*(live[int(row)] for row in solution.ids)))
        assert solution.value >= 0.95 * dynsub.select(list(live.values()), 5, "coverage").value
        assert (solution.elements, len(store.verify())) == (218, 3)
    with pytest.raises(dynsub.UnusableError):
        store.solution()


def test_no_number_passes_over_a_batch_that_a_shard_lacks(tmp_path):
    rows = [Insert(Element(row, items=["x"])) for row in range(40)]
    with ShardedStore(tmp_path / "s", COVERAGE, shards=2) as store:
        with pytest.raises(dynsub.InvalidUpdateError, match="id is empty"):
            store.apply([*rows[:20], Insert(Element(""))], batch=1)
        with pytest.raises(dynsub.InvalidUpdateError, match="not every shard has batch 1"):
            store.apply(rows[30:], batch=2)
    with ShardedStore(tmp_path / "s") as store:
        with pytest.raises(dynsub.InvalidUpdateError, match="not every shard has batch 1"):
            store.apply(rows[30:], batch=2)
        store.apply(rows[:30], batch=1)  # The correction has new ids for both shards.
        store.apply(rows[30:], batch=2)
        assert (store.solution().elements, store.last_batch()) == (40, 2)


def test_the_length_of_the_vectors_outlasts_them(tmp_path):
    with ShardedStore(tmp_path / "s", Problem("facility-location", at_most(2)), shards=2) as store:
        store.insert(0, vector=[1, 2, 3])
        store.erase(0)
    with ShardedStore(tmp_path / "s") as store:
        with pytest.raises(dynsub.InvalidUpdateError, match="2 numbers, and the others 3"):
            store.insert_many(range(9), np.ones((9, 2)))
        assert store.solution().elements == 0


def test_exemplars_stand_for_the_live_rows_of_all_shards(tmp_path):
    X = RANDOM.normal(size=(600, 6))
    unit = X / np.linalg.norm(X, axis=1, keepdims=True)
    with ShardedStore(tmp_path / "s", Problem("facility-location", at_most(8)), shards=3) as store:
        assert (store.solution().ids, store.solution().value) == ([], 0)
        store.insert(0, vector=X[0], expires=0)
        with pytest.raises(dynsub.InvalidUpdateError, match="2 numbers, and the others 6"):
            store.insert_many(range(1, 9), X[1:9, :2])
        assert store.solution().ids == ["0"]
        store.insert_many(range(600), X, expires=range(600))
        store.expire(199)
        solution = store.solution()
    chosen = list(map(int, solution.ids))
    assert min(chosen) >= 200 and solution.counts.sum() == solution.elements == 400
    assert solution.value == pytest.approx((unit[200:] @ unit[chosen].T).max(axis=1).sum())
    assert solution.value >= 0.98 * dynsub.select(X[200:], 8).value


def test_the_folder_refuses_what_it_was_not_made_for(tmp_path):
    with ShardedStore(tmp_path / "s", COVERAGE, shards=2) as store:
        with pytest.raises(dynsub.InvalidUpdateError, match="given element"):
            store.insert("mine", given=True)
        with pytest.raises(dynsub.StoreInUseError):
            ShardedStore(tmp_path / "s")
    with pytest.raises(dynsub.DifferentProblemError, match="2 shards, not 3"):
        ShardedStore(tmp_path / "s", COVERAGE, shards=3)
    with pytest.raises(dynsub.DifferentProblemError, match="seed is 3 in the store"):
        ShardedStore(tmp_path / "s", Problem("coverage", at_most(5)))
    with pytest.raises(dynsub.NotAStoreError, match="not empty"):
        ShardedStore(tmp_path, COVERAGE)
    shutil.rmtree(tmp_path / "s/shard-1-of-2")
    shutil.copytree(tmp_path / "s/shard-0-of-2", tmp_path / "s/shard-1-of-2")
    with pytest.raises(dynsub.DamagedError, match="shard-1-of-2: it holds another shard"):
        ShardedStore(tmp_path / "s")
    shutil.rmtree(tmp_path / "s/shard-1-of-2")
    with pytest.raises(dynsub.NotAStoreError, match="the shard is missing"):
        ShardedStore(tmp_path / "s", COVERAGE)


def test_an_id_keeps_its_shard_in_every_release():
    # XXH3 of the empty text with seed 0 is 0x2D06800538D394C2, in its authors' test vectors.
    assert homes_of([""], 0, 1000).tolist() == [0x2D06800538D394C2 % 1000]
    assert homes_of([12345], 7, 1000) == homes_of(["12345"], 7, 1000)


def test_an_amendment_goes_to_its_shard_and_a_link_is_refused(tmp_path):
    with ShardedStore(tmp_path / "s", Problem("coverage", at_most(1)), shards=2) as store:
        store.insert_many(range(8), [{row} for row in range(8)])
        for row in range(8):
            store.amend(row, add=["new"], score=row)
            assert (store.solution().ids, store.solution().value) == ([str(row)], 2 + row)
        with pytest.raises(dynsub.InvalidUpdateError, match="two shards"):
            store.apply([dynsub.Link(0, 1)])


def test_named_selections_filters_and_each_group_are_refused_with_the_reason(tmp_path):
    problem = Problem("coverage", at_most(1))
    with ShardedStore(tmp_path / "s", problem, shards=2) as store:
        with pytest.raises(dynsub.InvalidUpdateError, match="has one selection"):
            store.apply([dynsub.Define("more", problem)])
    for view, reason in ({"each_group": True}, "whole groups"), ({"where": "a"}, "no tags"):
        with pytest.raises(dynsub.InvalidProblemError, match=reason):
            ShardedStore(tmp_path / "t", Problem("coverage", at_most(1), **view), shards=2)
