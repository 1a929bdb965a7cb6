import gc
import pickle
import signal
import subprocess
import sys
import weakref
from functools import partial
from itertools import islice

import numpy as np
import pytest
from jupyter_client.manager import KernelManager

import dynsub
from dynsub import Element, Engine, Problem, Store, at_most

X = np.abs(np.random.default_rng(0).normal(size=(40, 3)))


def copy_of(value):
    return pickle.loads(pickle.dumps(value))


def has_few(elements):
    return len(elements) <= 2


def solved(problem):
    engine = Engine(problem)
    engine.insert_many(range(40), X, groups=np.arange(40) % 4, sizes=X[:, 0])
    return engine


@pytest.mark.parametrize(
    "problem",
    [
        Problem(dynsub.facility_location(X[:5], dynsub.rbf(0.3)), dynsub.within_budget(2, 3)),
        Problem(dynsub.graph_cut(X, lambda_=3), dynsub.Constraint(4, at_least={1: 2}), seed=9),
        Problem(dynsub.dpp(scale=7), at_most(2), algorithm="non-monotone", epsilon=0.4),
        Problem(
            dynsub.sum_of([(2, dynsub.log_det(noise=3)), (1, dynsub.features("log1p"))]),
            dynsub.Constraint(quotas={0: 1}, per_group=2),
            query=X[0],
            relevance=2,
        ),
        Problem(
            dynsub.sum_of([(1, dynsub.custom_objective(len, name="n", version="2"))]),
            dynsub.custom_matroid(has_few, name="few"),
        ),
        Problem(
            "features", at_most(3), algorithm="buffered-levels", tuning=dynsub.Tuning(eager=True)
        ),
    ],
    ids=repr,
)
def test_a_pickled_problem_gives_the_same_results(problem):
    assert repr(copy_of(problem)) == repr(problem)
    assert solved(copy_of(problem)).solution() == solved(problem).solution()


def test_elements_updates_and_results_pickle(tmp_path):
    element = Element("é", items=["b", "a", "b"], vector=[0.1], ends=(1, 2), data=b"\xff", size=0)
    assert copy_of(element) == copy_of(dynsub.Insert(element)).element == element
    with Store(tmp_path / "s", Problem("facility-location", at_most(2))) as store:
        store.insert_many(range(40), X)
        values = [store.solution(), store.take_changes(), store.structure(), store.status()]
        values += [store.recovery(), store.verify(), dynsub.select(X, 50)]
        assert copy_of(store.solution()) == store.solution()
        assert (copy_of(store.assignments()).labels == store.assignments().labels).all()
    values += [Store.salvage(tmp_path / "s"), dynsub.Erase(1), dynsub.Expire(2), dynsub.Solve(k=3)]
    square = dynsub.custom_objective(lambda chosen: len(chosen) ** 2, name="square")
    values.append(dynsub.check_objective(square, [Element(1), Element(2)])[0])
    for value in values:
        assert (type(copy_of(value)), repr(copy_of(value))) == (type(value), repr(value))
    with pytest.raises(dynsub.InvalidUpdateError) as refusal:
        dynsub.select([[1], [np.nan]], 1)
    assert copy_of(refusal.value).position == 1


def test_what_is_printed_is_short_and_leaves_the_usual_out():
    assert repr(Element(7, vector=[0.1] * 384, group="a")) == (
        "Element(id='7', vector=[0.1, 0.1, 0.1, 0.1, 0.1, ... 384 in all], group='a')"
    )
    assert repr(dynsub.per_group(2, 5)) == "Constraint(k=5, per_group=2)"
    assert repr(dynsub.log_det()) == "Objective(name='log-det', similarity='cosine', noise=1)"
    assert repr(Problem("cut", at_most(3), seed=1)) == "<Problem objective=cut k=3 seed=1>"
    assert repr(dynsub.select([{"a"}, {"a"}], 2, "coverage")) == (
        "Selected(indices=[0], gains=[1.0], value=1.0, upper_bound=1.0, "
        "shortfall='Fewer than 2 are chosen: no other that is allowed adds value.')"
    )


class Owner:
    """Its objective and its matroid refer back to it, and so to all that it holds."""

    def __init__(self, folder):
        self.objective = dynsub.sum_of([(1, dynsub.custom_objective(self.value, name="n"))])
        self.problem = Problem(self.objective, dynsub.custom_matroid(self.allows, name="few"))
        self.store, self.engine = Store(folder, self.problem), Engine(self.problem)
        self.parts = [self.problem.constraint, self.objective.terms, self.store.problem()]

    def value(self, elements):
        return len(elements)

    def allows(self, elements):
        return has_few(elements)


def test_a_store_whose_objective_refers_back_to_it_is_collected_and_no_sooner(tmp_path):
    owner = Owner(tmp_path / "s")
    store, is_alive = owner.store, weakref.ref(owner)
    del owner
    gc.collect()
    store.insert("a")
    assert store.solution().value == 1
    del store
    gc.collect()
    assert is_alive() is None
    assert Owner(tmp_path / "s").store.solution().ids == ["a"]


@pytest.fixture(scope="module")
def slow_store(tmp_path_factory):
    """Each of its updates is dear, so that whatever redoes them takes long."""
    folder = tmp_path_factory.mktemp("slow") / "store"
    vectors = np.random.default_rng(0).normal(size=(4000, 256))
    problem = Problem(dynsub.facility_location(vectors), at_most(20), algorithm="leveling")
    fill = "store = dynsub.Store(sys.argv[1], checkpoint_every=10**6);"
    fill += "store.insert_many(range(1500), np.random.default_rng(1).normal(size=(1500, 256)));"
    Store(folder, problem).close()
    program = f"import os, sys, dynsub, numpy as np; {fill} os._exit(0)"
    subprocess.run([sys.executable, "-c", program, folder], check=True)
    return folder


def stop(call):
    """Fails unless the interrupt comes from within the call, and so before its end."""
    results = []
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.02)
            results.extend(islice(iter(call, None), 1))  # No Python runs in between.
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert results == []


def test_ctrl_c_stops_opening_and_verifying(slow_store):
    stop(partial(Store, slow_store))
    stop(partial(Store.open_read_only, slow_store))
    stop(partial(Store.salvage, slow_store))
    with Store(slow_store) as store:
        before = store.solution()
        stop(store.verify)
        stop(partial(store.solution_at, 1499))
        assert (store.solution(), store.verify().updates) == (before, 1500)


def test_a_notebook_shows_progress_and_then_clears_it(tmp_path):
    manager = KernelManager(transport="ipc", ip=str(tmp_path / "kernel"))
    manager.start_kernel()
    client, shown = manager.client(), []
    cell = """
import time, dynsub
slow = dynsub.custom_objective(lambda chosen: time.sleep(0.003) or len(chosen), name="slow")
dynsub.select([{row} for row in range(300)], 2, slow, progress=True)
"""
    try:
        client.start_channels()
        client.wait_for_ready(60)
        client.execute_interactive(cell, output_hook=shown.append, timeout=60)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    bars = [one["content"]["data"] for one in shown if one["msg_type"].endswith("display_data")]
    assert "<progress" in bars[0]["text/html"]
    assert bars[-1] == {"text/plain": ""}


def test_no_library_but_numpy_is_imported():
    program = (
        "import sys, dynsub; dynsub.select({'v': [[1.0]]}, 1, progress=True); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    others = "IPython matplotlib networkx pandas polars pyarrow ray scipy sklearn".split()
    assert not set(others) & set(loaded)
