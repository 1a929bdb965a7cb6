import pickle
import threading

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import dynsub
from dynsub import Problem, at_most
from dynsub.sklearn import Selector

ROWS = np.random.default_rng(0).normal(size=(120, 6)).astype(np.float32)
CLASSES = np.arange(120) % 3
EXEMPLARS = Problem("facility-location", at_most(4))


@pytest.fixture(params=["engine", "store"])
def holder(request, tmp_path):
    made = (
        dynsub.Store(tmp_path / "s", EXEMPLARS)
        if request.param == "store"
        else dynsub.Engine(EXEMPLARS)
    )
    tags = [["low"] if row < 50 else [] for row in range(120)]
    made.insert_many(range(120), ROWS, groups=CLASSES, tags=tags)
    return made


def test_each_named_selection_has_its_own_reads(holder):
    holder.define("low", Problem("medoids", at_most(2), where="low", where_not=[2]))
    holder.define("classes", Problem("facility-location", at_most(3), each_group=True))
    assert holder.selections() == ["classes", "low", "main"]
    assert holder.problem("low").where_not == ["2"]
    assert holder.assignments("low").ids == [str(row) for row in range(50) if row % 3 != 2]
    assert holder.groups("classes") == ["0", "1", "2"]
    part = holder.solution("classes", 1)
    assert [int(name) % 3 for name in part.ids] == [1, 1, 1]
    assert holder.take_changes("classes", 1).entered == part.ids
    assert sum(holder.ranking("classes", 1).gains) == pytest.approx(part.value)
    banned = holder.solution("low").ids[0]
    holder.amend(banned, tags=None)
    assert banned not in holder.solution("low").ids
    holder.drop("main")
    holder.insert_many(["more"], ROWS[:1], groups=["new"])
    with pytest.raises(dynsub.InvalidProblemError, match='no selection "main"'):
        holder.solution()


def test_a_question_gets_the_answer_of_the_matching_rows_and_changes_nothing(holder):
    before = holder.solution()
    asked = holder.select(
        Problem("facility-location", at_most(5), where="low"), among=np.arange(10, 90), assign=True
    )
    plain = dynsub.select(ROWS[10:50], 5)
    assert asked.ids == [str(10 + row) for row in plain.indices]
    assert asked.row_ids == [str(row) for row in range(10, 50)]
    assert np.array_equal(asked.labels, plain.labels)
    found = holder.rerank(5, query=ROWS[0], where="low")
    assert found.ids == [str(row) for row in dynsub.rerank(ROWS[:50], 5, query=ROWS[0]).indices]
    assert holder.rerank(1, among=[7, 3], scores=[-2.0, -1.0]).ids == ["3"]
    assert holder.solution() == before


def test_two_threads_are_within_select_at_once(holder):
    barrier, waited = threading.Barrier(2, timeout=60), set()

    def meet(*_):
        if threading.get_ident() not in waited:
            waited.add(threading.get_ident())
            barrier.wait()

    threads = [
        threading.Thread(target=holder.select, args=[EXEMPLARS], kwargs={"progress": meet})
        for _ in range(2)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(waited) == 2 and not barrier.broken


def test_rerank_reads_any_form_of_the_rows():
    rows = np.round(ROWS * 20)
    expected = dynsub.rerank(rows, 6, query=rows[3])
    assert expected.indices[0] == 3 and np.all(np.diff(expected.relevances) <= 0)
    frame = pd.DataFrame(
        {"embedding": list(rows), "score": expected.relevances[0] - np.arange(120)}
    )
    for form in (
        rows.astype(float),
        rows.astype(np.int8),
        np.asfortranarray(rows),
        rows.tolist(),
        sparse.csr_array(rows),
        frame,
    ):
        assert (
            dynsub.rerank(form, 6, query=rows[3].tolist()).indices.tolist()
            == expected.indices.tolist()
        )
    assert dynsub.rerank(frame, 3, scores="score", diversity=0).indices.tolist() == [0, 1, 2]
    assert pickle.loads(pickle.dumps(expected)).indices.tolist() == expected.indices.tolist()
    with pytest.raises(ValueError, match="one vector"):
        dynsub.rerank(rows, 2, query=rows[:2])


def test_a_frame_gives_tags_and_items_beside_its_vectors():
    frame = pd.DataFrame(
        {
            "v": list(ROWS[:3]),
            "topics": [["a"], ["a", "b"], []],
            "section": ["world news", None, "x"],
        }
    )
    engine = dynsub.Engine(EXEMPLARS)
    engine.insert_many(range(3), frame, items="topics", tags="section")
    assert [engine.get(row).tags for row in range(3)] == [["world news"], [], ["x"]]
    assert engine.select(Problem("coverage", at_most(1)), among=[0, 1]).ids == ["1"]


def test_definitions_are_updates_like_any_other(tmp_path):
    batch = dynsub.Batch()
    batch.insert("a", vector=[1, 0], tags="only")
    batch.define("one", Problem("log-det", at_most(1), where={"only"}))
    batch.drop("one")
    with dynsub.Store(tmp_path / "s", EXEMPLARS) as store:
        store.apply(pickle.loads(pickle.dumps(batch)))
        assert store.solution_at(2, "one").ids == ["a"]
        exported = []
        store.export_all(exported.append)
    assert [type(update) for update in exported] == [dynsub.Insert, dynsub.Define, dynsub.Drop]


def test_each_group_gives_every_class_what_it_would_get_alone():
    together = dynsub.select(ROWS, 4, groups=CLASSES, each_group=True)
    alone = [3 * dynsub.select(ROWS[first::3], 4).indices + first for first in range(3)]
    assert together.indices.tolist() == np.concatenate(alone).tolist()
    selector = Selector(4, each_group=True).fit(ROWS, CLASSES)
    assert selector.ranking_.tolist() == together.indices.tolist()
    selector.partial_fit(ROWS[:6] + 1, [5] * 6).forget(selector.ranking_[:2])
    classes = np.append(CLASSES, [5] * 6)
    assert np.array_equal(
        classes[selector.ranking_][selector.labels_][selector.labels_ >= 0],
        classes[selector.rows_][selector.labels_ >= 0],
    )
    assert len(selector.ranking_) == 16 and selector.gains_.sum() == pytest.approx(selector.value_)


def test_tags_mean_what_their_column_shows(caplog):
    def tags_of(column):
        engine = dynsub.Engine(EXEMPLARS)
        engine.insert_many(range(2), ROWS[:2], tags=column)
        return [engine.get(row).tags for row in range(2)]

    printed = [str(np.array(["free", "it's banned"], object)), "[]"]
    assert tags_of(pd.Series(printed)) == [["free", "it's banned"], []]
    assert tags_of([{"a": True, "b": False}, {}]) == [["a"], []]
    assert tags_of(pd.Series([1, None])) == [["1"], []]
    assert tags_of(["a|b", "c"]) == [["a|b"], ["c"]] and "is one tag" in caplog.text
    for column in [True, False], pd.DataFrame({"banned": [True, False]}):
        with pytest.raises(TypeError):
            tags_of(column)
    with pytest.raises(TypeError, match="not a dict"):
        Problem("coverage", at_most(1), where={"perl": False})


def test_a_request_is_read_as_it_is_meant_or_refused(holder):
    frame, query = (
        pd.DataFrame({"a": [1.0, 0], "b": [0, 1.0]}),
        pd.DataFrame({"b": [0.0], "a": [1.0]}),
    )
    assert dynsub.rerank(frame, 1, query=query).indices.tolist() == [0]
    assert dynsub.rerank(ROWS[:3], 1, scores=[[-3], [-1], [-2]]).indices.tolist() == [1]
    assert len(dynsub.rerank([], 5, query=ROWS[0]).indices) == 0
    assert holder.rerank(2, among=[9, 4, 7], scores=[1, 1, 1], diversity=0).ids == ["9", "4"]
    with pytest.raises(TypeError, match="not a mask"):
        holder.select(EXEMPLARS, among=CLASSES == 0)
    with pytest.raises(TypeError, match="cannot be a set"):
        holder.rerank(1, among={1, 2}, scores=[0, 1])
