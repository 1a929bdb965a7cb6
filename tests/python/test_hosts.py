"""Threads, forks and exits of the program that dynsub lives in."""

import os
import subprocess
import sys
import threading

import pytest

import dynsub
from dynsub import Engine, Problem, Store, at_most

PROBLEM = Problem("coverage", at_most(2))

DAEMON = """
import sys, threading, time
from collections import UserList
import numpy as np, dynsub

def slow(*arguments):
    inside.set()
    while True:
        time.sleep(0.001)

def work():
    while True:
        {call}
        inside.set()

class Closer:
    def __del__(self):
        self.store.close()

inside = threading.Event()
X = np.random.default_rng(0).random((300, 8))
problem = dynsub.Problem("facility-location", dynsub.at_most(5))
custom = dynsub.Problem(dynsub.custom_objective(slow, name="slow"), dynsub.at_most(1))
engine, store = dynsub.Engine(problem), dynsub.Store(sys.argv[1], problem)
store.insert("first", vector=X[0])
closer = Closer()
closer.store = store
threading.Thread(target=work, daemon=True).start()
assert inside.wait(60)
"""


@pytest.mark.parametrize(
    "call",
    [
        "engine.insert('a', vector=[1, 2])",
        "store.insert_many(range(300), X)",
        "dynsub.Element('a', vector=UserList([1.0] * 5000))",
        "dynsub.Element('a', items=UserList(range(5000)))",
        "store.verify()",
        "store.for_each_element(slow)",
        "dynsub.select(X, 5)",
        "dynsub.select(X, 5, progress=slow)",
        "dynsub.Engine(custom).insert('a')",
    ],
)
def test_the_interpreter_exits_while_a_daemon_thread_is_in_a_call(call, tmp_path):
    program = DAEMON.format(call=call)
    command = [sys.executable, "-c", program, tmp_path / "store"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, "")
    assert "first" in Store.open_existing(tmp_path / "store")


class Walk(threading.Thread):
    """Stays in a call of `target` until it is told to end."""

    def __init__(self, target):
        super().__init__(target=target.for_each_element, args=[self.visit])
        self.is_inside, self.may_end = threading.Event(), threading.Event()
        target.insert("a", items=["x"])
        self.start()
        assert self.is_inside.wait(60)

    def visit(self, element):
        self.is_inside.set()
        assert self.may_end.wait(60)

    def end(self):
        self.may_end.set()
        self.join()


def passes_in_a_child(check):
    child = os.fork()
    if child == 0:
        try:
            threading.Timer(60, os._exit, [2]).start()
            check()
            os._exit(0)
        finally:
            os._exit(1)
    return os.waitpid(child, 0)[1] == 0


def test_close_waits_for_a_call_in_another_thread(tmp_path):
    store, closed = Store(tmp_path / "s", PROBLEM), []
    walk = Walk(store)

    def close():
        store.close()
        closed.append((walk.may_end.is_set(), Store.open_read_only(tmp_path / "s").recovery()))

    closers = [threading.Thread(target=close) for _ in range(2)]
    for closer in closers:
        closer.start()
    with pytest.raises(dynsub.UnusableError, match="closed"):
        while True:
            store.problem()
    walk.end()
    for closer in closers:
        closer.join()
    assert [(has_waited, found.replayed) for has_waited, found in closed] == [(True, 0)] * 2
    Store.open_existing(tmp_path / "s").close()


def test_a_close_from_within_a_call_takes_effect_when_that_ends(tmp_path):
    store = Store(tmp_path / "s", PROBLEM)
    store.insert("a", items=["x"])
    store.for_each_element(lambda element: store.close())
    assert Store.open_existing(tmp_path / "s").recovery().replayed == 0


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*:DeprecationWarning")
def test_a_forked_child_does_not_wait_for_its_parents_threads(tmp_path):
    engine, store = Engine(PROBLEM), Store(tmp_path / "s", PROBLEM)
    walks = [Walk(engine), Walk(store)]

    def both_refuse():
        for target in engine, store:
            with pytest.raises(dynsub.UnusableError, match="forked"):
                target.solution()
        store.close()

    def engine_works():
        assert engine.insert("b", items=["y"]) == 2

    has_refused = passes_in_a_child(both_refuse)
    for walk in walks:
        walk.end()
    assert has_refused
    assert passes_in_a_child(engine_works)
