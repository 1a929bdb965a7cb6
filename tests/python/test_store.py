import json
import os
import signal
import subprocess
import threading

import numpy as np
import pytest

import dynsub
from dynsub import Element, Insert, Problem, Store, at_most

BEST_TWO = Problem(dynsub.coverage(), at_most(2), seed=7)


def tool(*arguments, log=""):
    command = [os.environ.get("DYNSUB_TOOL", "dynsub"), *map(str, arguments), "--json"]
    return json.loads(subprocess.check_output(command, input=log, text=True))


def test_python_and_the_tool_share_a_store_and_its_digest(tmp_path):
    log = '{"op":"insert","id":"a","items":{"x":0.5}}\n{"op":"insert","id":7,"items":["y","x"]}\n'
    tool(
        "replay",
        "-",
        "--store",
        tmp_path / "t",
        "--objective",
        "coverage",
        "-k",
        2,
        "--seed",
        7,
        log=log,
    )
    with Store(tmp_path / "p", BEST_TWO) as ours, Store.open(tmp_path / "t", BEST_TWO) as theirs:
        ours.insert("a", items={"x": 0.5})
        ours.insert(7, items=["y", "x"])
        assert ours.solution() == theirs.solution()
        assert tool("solution", tmp_path / "p")["digest"] == f"{ours.solution().digest:016x}"


def test_history_and_upkeep(tmp_path):
    with Store(tmp_path / "s", BEST_TWO, sync=True) as store:
        store.apply([Insert(Element("a", items=["x"], data=b"\0")), dynsub.Erase("a")], b"\xff")
        history = []
        assert store.export_updates(history.append)
        assert (history[0].element.data, history[1].id) == (b"\0", "a")
        assert store.solution_at(1).ids == ["a"]
        store.backup(tmp_path / "copy")
        store.purge()
        with pytest.raises(LookupError):
            store.solution_at(1)
    with Store.open_read_only(tmp_path / "copy") as copy:
        assert (copy.bookmark(), copy.verify().updates, copy.problem().seed) == (b"\xff", 2, 7)
    assert Store.salvage(tmp_path / "s").damage == ""


def test_errors_have_fitting_types(tmp_path):
    with pytest.raises(FileNotFoundError):
        Store.open_existing(tmp_path / "missing")
    with Store(tmp_path / "s", BEST_TWO) as store, pytest.raises(dynsub.StoreInUseError):
        Store(tmp_path / "s")
    for call in store.solution, store.solve, store.__enter__:
        with pytest.raises(ValueError, match="closed"):
            call()
    store.close()
    with pytest.raises(dynsub.DifferentProblemError, match="k is 2 in the store"):
        Store(tmp_path / "s", Problem("coverage", at_most(3), seed=7))


def test_an_exception_comes_back_unchanged_and_leaves_the_store_as_it_was(tmp_path):
    mine = KeyError("mine")

    def value(chosen):
        if any(element.id == "99" for element in chosen):
            raise mine
        return max(element.vector[0] for element in chosen)

    problem = Problem(dynsub.custom_objective(value, name="largest", monotone=True), at_most(1))
    with Store(tmp_path / "s", problem) as store:
        store.insert("first", vector=[5])
        before = store.solution()
        with pytest.raises(KeyError) as raised:
            store.insert_many(range(100), np.arange(100).reshape(-1, 1))
        assert raised.value is mine
        assert store.solution() == before
    with Store(tmp_path / "s", problem) as store:
        assert store.solution() == before


def test_ctrl_c_stops_a_batch_and_undoes_it(tmp_path):
    with Store(tmp_path / "s", BEST_TWO) as store:
        with pytest.raises(KeyboardInterrupt):
            store.insert_many(
                range(99), np.eye(99), progress=lambda *_: signal.raise_signal(signal.SIGINT)
            )
        assert store.solution().sequence == 0
        assert store.insert("a", items=["x"]) == 1


def test_threads_share_a_store_with_a_python_objective(tmp_path):
    problem = Problem(dynsub.custom_objective(len, name="size", monotone=True), at_most(3))
    with Store(tmp_path / "s", problem) as store:

        def work(name):
            for i in range(30):
                store.insert(f"{name}{i}")
                store.solution()

        threads = [threading.Thread(target=work, args=(name,)) for name in "abc"]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert (store.solution().elements, store.solution().value) == (90, 3)


@pytest.mark.parametrize("spool", [False, True])
def test_many_small_updates_leave_the_format_as_it_is(tmp_path, spool):
    with Store(tmp_path / "s", BEST_TWO, spool=spool) as store:
        for number in range(1100):
            store.insert(Element(str(number), items=["x"]))
        assert store.status().format == 1
