import io
from datetime import date, datetime, timedelta, timezone
from uuid import UUID

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import dynsub
from dynsub._times import nanoseconds

X = np.random.default_rng(0).normal(size=(60, 4)).astype(np.float32)
FRAMES = [pd.DataFrame, pl.DataFrame, pl.LazyFrame, pa.table, pa.record_batch, dict]
TAGS = [["a", "b"], ["b", "c", "d"], ["a"], [], ["e", "d"]]


def same(one, other):
    return one.indices.tolist() == other.indices.tolist() and one.value == other.value


@pytest.mark.parametrize("frame", FRAMES)
def test_roles_are_named_by_column_and_leave_the_vector(frame):
    roles = {"groups": ["x", "y", "z"] * 20, "scores": X[:, 0] ** 2, "given": np.arange(60) < 3}
    names = [f"row {i}" for i in range(60)]
    for numbers in {"embedding": X.tolist()}, {f"x{i}": X[:, i] for i in range(4)}:
        rows = frame({"name": names, **numbers, **roles})
        by_name = {role: role for role in roles}
        picked = dynsub.select(rows, dynsub.per_group(2), ids="name", **by_name)
        assert same(picked, dynsub.select(X, dynsub.per_group(2), **roles))
        assert picked.ids == [names[row] for row in picked.indices]


@pytest.mark.parametrize("frame", FRAMES)
def test_insert_many_gives_the_digest_of_the_plain_form(frame):
    problem = dynsub.Problem("log-det", dynsub.within_budget(9))
    plain, framed = dynsub.Engine(problem), dynsub.Engine(problem)
    sizes, times = [1, 2, 3] * 20, list(range(60))
    plain.insert_many(range(60), X, sizes=sizes, expires=times)
    rows = frame({"n": times, "text": ["t"] * 60, "v": X.tolist(), "size": sizes})
    framed.insert_many("n", rows, sizes="size", expires="n")
    assert framed.solution() == plain.solution()


class Tensor:
    requires_grad = True

    def detach(self):
        return Detached()


class Detached:
    def __array__(self, dtype=None, copy=None):
        return X


def test_every_form_of_the_same_vectors(tmp_path):
    np.save(tmp_path / "x.npy", X)
    through_csv = pd.DataFrame({"text": "t", "embedding": X.tolist()}).to_csv()
    forms = [
        np.load(tmp_path / "x.npy", mmap_mode="r"),
        Tensor(),
        list(X),
        pd.Series(list(X)),
        pl.Series(X),
        pl.Series(X.tolist()),
        pa.chunked_array([X[:7].tolist(), X[7:].tolist()]),
        pa.table({"t": pa.FixedShapeTensorArray.from_numpy_ndarray(X)}),
        pa.table({"v": [[9.0] * 4] + X.tolist()}).slice(1),
        pd.read_csv(io.StringIO(through_csv)),
        pd.DataFrame(X),
        np.rec.fromarrays(X.T),
    ]
    for form in forms:
        assert same(dynsub.select(form, 5), dynsub.select(X, 5)), type(form)
    query = pd.DataFrame({"embedding": [X[3]]})
    assert same(dynsub.select(X, 3, query=query), dynsub.select(X, 3, query=X[3]))


def test_ids_and_text_stay_out_of_the_vector_with_a_warning(caplog):
    frame = pd.DataFrame(X, columns=["acid", "b", "c", "d"], index=range(100, 160))
    frame["CustomerID"], frame["Unnamed: 0"], frame["city"] = range(5000, 5060), range(60), "Oslo"
    picked = dynsub.select(frame, 5)
    assert same(picked, dynsub.select(X, 5))
    assert picked.ids == (picked.indices + 100).tolist()
    assert "['CustomerID', 'Unnamed: 0', 'city'] are left out" in caplog.text
    assert same(dynsub.select(frame, 5, columns=["c", "b"]), dynsub.select(X[:, [2, 1]], 5))


def test_a_column_whose_values_are_given_a_role_stays_in_the_vector_with_a_warning(caplog):
    frame = pd.DataFrame(X, columns=list("abcd")).assign(w=1 + np.arange(len(X)) % 3)
    assert list(dynsub.select(frame, 5, weights="w").columns) == list("abcd")
    dynsub.select(frame, 5, weights=frame.w**2)
    assert not caplog.text
    assert list(dynsub.select(frame, 5, weights=frame.w).columns) == list("abcdw")
    assert "give weights='w' to leave it out" in caplog.text
    dynsub.rerank(frame, 5, scores=frame.w)
    assert "give scores='w' to leave it out" in caplog.text


def test_every_form_of_the_same_sets():
    numbered = [[ord(tag) for tag in tags] for tags in TAGS]
    forms = [
        TAGS,
        numbered,
        list(map(set, TAGS)),
        map(frozenset, TAGS),
        list(map(" ".join, TAGS)),
        [dict.fromkeys(tags, 1) for tags in TAGS],
        pd.Series([*TAGS[:3], None, TAGS[4]]),
        pd.DataFrame({"user_id": range(5), "tags": list(map(str, TAGS))}),
        pl.DataFrame({"title": list("vwxyz"), "tags": TAGS}),
        pa.table({"tags": numbered}),
        pa.table({"tags": [dict.fromkeys(tags, 1) for tags in TAGS]}),
        pd.Series([[int(tag in tags) for tag in "abcde"] for tags in TAGS]),
    ]
    for form in forms:
        picked = dynsub.select(form, 2, "coverage")
        assert (picked.indices.tolist(), picked.gains.tolist()) == ([1, 0], [3, 1]), form


def test_a_rectangle_of_numbers_is_still_a_matrix():
    assert dynsub.select([[5, 0], [1, 2]], 1, "coverage").value == 5


def test_a_sum_reads_items_and_vectors_from_two_columns():
    frame = pd.DataFrame({"tags": TAGS, "embedding": list(np.eye(5))})
    assert dynsub.select(frame, 1, "coverage+log-det").value == pytest.approx(3 + np.log(2))


def test_several_columns_of_items_do_not_mix():
    frame = pd.DataFrame({"born": ["Oslo", "Rome"], "lives": ["Oslo", "Oslo"]})
    assert dynsub.select(frame, 2, "coverage", columns=["born", "lives"]).value == 3


def test_a_graph_by_the_definitions_of_networkx():
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: ("member", node))
    reach = dynsub.select(graph, dynsub.per_group(1), "coverage", groups="club")
    assert reach.value == len({*reach.ids}.union(*(graph[node] for node in reach.ids))) == 31
    for weight in None, "weight":
        cut = dynsub.select(graph, 5, "cut", columns=weight)
        assert cut.value == nx.cut_size(graph, cut.ids, weight=weight)
    engine = dynsub.Engine(dynsub.Problem("coverage", dynsub.at_most(1)))
    engine.insert_many(None, nx.DiGraph([("a", "b"), ("c", "b"), ("c", "a")]))
    assert (engine.solution().ids, engine.solution().value) == (["c"], 3)


@pytest.mark.parametrize(
    ("rows", "arguments", "message"),
    [
        ({"a": [1.0, None]}, {}, r"column 'a': .* missing.* position 1"),
        ({"a": ["1", "2", "n/a"]}, {}, r"column 'a': 'n/a' is not a number.* position 2"),
        ({"v": [[1.0, 2.0], [1.0]]}, {}, r"column 'v': it has 1 numbers, and row 0 has 2"),
        ({"v": [[1.0], [2.0]], "w": [[1.0], [2.0]]}, {}, r"which of \['v', 'w'\] has the vectors"),
        ({"a": [1, 2], "g": [None, "x"]}, {"groups": "g"}, "'g' in row 0: the value is missing"),
        ({"a": [1, 2]}, {"scores": "b"}, r"no column is named 'b'; there are \['a'\]"),
        ({"a": [1, 2], "b": [0, 2]}, {"given": "b"}, "neither true nor false"),
        ({"text": ["one", "two"]}, {}, "needs vectors; embed it"),
        ({"t": ["a"], "year": [1]}, {"objective": "coverage"}, "has the items"),
        ({"a": [1, 2]}, {"ids": ["x"]}, "2 rows, and ids has 1"),
    ],
)
@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_refusal_names_the_column_and_the_row(frame, rows, arguments, message):
    with pytest.raises(ValueError, match=message):
        dynsub.select(frame(rows), 1, **arguments)


def engine_for(objective):
    return dynsub.Engine(dynsub.Problem(objective, dynsub.at_most(2)))


def test_an_index_that_arrow_has_saved_is_no_feature():
    frame = pd.DataFrame(X, columns=list("abcd"), index=pd.Index(np.arange(60) ** 2, name="year"))
    picked = dynsub.select(pa.Table.from_pandas(frame), 5)
    assert same(picked, dynsub.select(X, 5)) and picked.ids == (picked.indices**2).tolist()
    two_levels = frame.assign(month=7).set_index("month", append=True)
    assert same(dynsub.select(pa.Table.from_pandas(two_levels), 5), picked)


def test_a_later_batch_is_read_as_the_first(caplog):
    engine = engine_for("log-det")
    engine.insert_many([0, 1], pd.DataFrame({"a": [1, 2], "b": [3, 4], "row": [5, 5]}))
    engine.insert_many([2], pd.DataFrame({"row": [9], "b": [8], "a": [7]}))
    assert list(engine.get(2).vector) == [7, 8, 9] and not caplog.text
    engine.insert_many([], pd.DataFrame({"a": [], "b": [], "row": []}))
    engine.insert_many([3], pd.DataFrame({"a": [1], "b": [1], "c": [1]}))
    assert "other columns than the last" in caplog.text

    engine = engine_for("coverage")
    engine.insert_many([0, 1], [[7], [8, 9]])
    engine.insert_many([2], [[5, 6]])
    assert set(engine.get(2).items) == {"5", "6"}
    dynsub.select([[5, 6]], 1, "coverage")
    assert "give sets if the integers are items" in caplog.text


def test_vectors_that_began_with_an_id_column_go_on_with_it():
    engine = engine_for("log-det")
    engine.insert(0, vector=[1, 2, 3])
    engine.insert_many([1], pd.DataFrame({"id": [4], "a": [5], "b": [6]}))
    assert list(engine.get(1).vector) == [4, 5, 6]
    with pytest.raises(TypeError, match="only for a graph"):
        engine.insert_many(None, X)


def test_a_query_is_read_by_the_names_of_the_columns():
    frame = pd.DataFrame(X, columns=list("abcd")).assign(score=0.5)
    picked = dynsub.select(frame, 3, scores="score", query=frame.iloc[[3], ::-1])
    assert same(picked, dynsub.select(X, 3, scores=frame.score, query=X[3]))
    assert picked.columns == list("abcd")


@pytest.mark.parametrize(
    "rows",
    [
        ["10", "10", "20"],
        pd.DataFrame({"zip": pd.Categorical([10, 10, 20])}),
        pl.Series([10, 10, 20]),
        pl.Series([{"a": 1, "b": None}, {"a": 1, "b": None}, {"a": None, "b": 1}]),
        pl.DataFrame({"tags": pl.Series([[10, 10], [10, 10], [20, 20]], dtype=pl.Array(int, 2))}),
        pl.DataFrame({"tags": [[10, None], [10], [20]]}),
        pd.Series([[("a", 1)], [("a", 1)], [("b", 1)]]),
    ],
)
def test_codes_and_nested_types_are_items(rows):
    picked = dynsub.select(rows, 2, "coverage")
    assert (picked.indices.tolist(), picked.value) == ([0, 2], 2)


def test_what_may_not_be_meant_as_numbers(caplog):
    frame = pd.DataFrame({"a": [1.0, 2], "zip": ["0150", "5003"], "parent_id": [None, 3]})
    assert dynsub.select(frame, 1).columns == ["a", "zip"]
    assert "categories of ['zip'] are read as numbers" in caplog.text
    counts = pd.DataFrame({"id": [0, 3, 0], "card": [1, 0, 0]})
    assert dynsub.select(counts, 2, "coverage").value == 4


def test_dates_expire_as_nanoseconds_whatever_their_unit_and_zone():
    noon = pd.Series(pd.to_datetime(["1970-01-01 12:00"]))
    in_oslo = noon.dt.tz_localize("UTC").dt.tz_convert("Etc/GMT-1")
    columns = [noon.astype("M8[s]"), noon.astype("M8[ns]"), in_oslo, pl.Series(noon)]
    for times in *columns, pa.array(in_oslo), in_oslo.astype(pd.ArrowDtype(pa.array(in_oslo).type)):
        engine = engine_for("log-det")
        engine.insert_many([0], X[:1], expires=times)
        assert engine.get(0).expires == 12 * 3600 * 10**9


DAY = 86_400 * 10**9


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        (date(1970, 1, 3), 2 * DAY),
        (datetime(1969, 12, 31, 23, 59, 59, 999_999), -1000),
        (datetime(1970, 1, 2, tzinfo=timezone(timedelta(hours=6))), DAY * 3 // 4),
        (np.datetime64("1971"), 365 * DAY),
        (np.datetime64("1969-12"), -31 * DAY),
        (np.datetime64(1, "W"), 7 * DAY),
        (np.datetime64(3, "10ms"), 30_000_000),
        (np.datetime64(2500, "ps"), 2),
        (np.datetime64(2**63 - 1, "ns"), 2**63 - 1),
        (pd.Timestamp("1970-01-01 01:00:00.000000007+01:00"), 7),
        (date(2262, 4, 12), 2**63 - 1),
        (datetime(1677, 9, 21), -(2**63)),
        (datetime.min.replace(tzinfo=timezone(timedelta(hours=1))), -(2**63)),
        (np.datetime64(2**58, "s"), 2**63 - 1),  # As microseconds, this wraps round to 0.
        (np.datetime64(20_000, "Y"), 2**63 - 1),
        (pd.Timestamp(np.datetime64("9999-12-31", "s")), 2**63 - 1),
    ],
)
def test_a_time_means_the_same_in_a_list_an_array_and_a_column(time, expected):
    assert nanoseconds(time) == expected
    engine = engine_for("log-det")
    for row, times in enumerate([[time], (time,), np.array([time]), pd.Series([time], dtype="O")]):
        engine.insert_many([row], X[:1], expires=times)
        assert engine.get(row).expires == expected
    engine.insert_many("id", {"id": [8, 9], "v": X[:2], "due": [5, time]}, expires="due")
    assert (engine.get(8).expires, engine.get(9).expires) == (5, expected)


@pytest.mark.parametrize("time", [np.datetime64("NaT", "s"), pd.NaT])
def test_a_missing_time_is_refused_with_its_row(time):
    with pytest.raises(ValueError, match="missing"):
        nanoseconds(time)
    engine = engine_for("log-det")
    with pytest.raises(dynsub.InvalidUpdateError, match="'expires'.*missing.*position 1"):
        engine.insert_many([0, 1], X[:2], expires=[date(2000, 1, 1), time])
    assert engine.solution().elements == 0


@pytest.mark.parametrize("value", [5, "1970-01-01", None, timedelta(1), np.timedelta64(1, "D")])
def test_only_a_date_or_a_time_has_nanoseconds(value):
    with pytest.raises(TypeError, match="not a date or a time"):
        nanoseconds(value)


@pytest.mark.parametrize(
    ("rows", "arguments", "message"),
    [
        ({"p": [1, 2], "q": [3, 4]}, {}, "a row for each key"),
        ({"p": {"a"}, "q": {"b"}}, {}, "a row for each key"),
        (X[:2], {"groups": pa.array(["x", None]).dictionary_encode()}, "missing.* position 1"),
        (np.ma.masked_less(X, 0), {}, "masked"),
    ],
)
def test_what_could_be_misread_is_refused(rows, arguments, message):
    with pytest.raises(ValueError, match=message):
        dynsub.select(rows, 1, **arguments)


NAMES = [f"fe000000-0000-4000-8000-00000000000{digit}" for digit in "012"]
UUIDS = list(map(UUID, NAMES))
IN_ARROW = pa.array([one.bytes for one in UUIDS], pa.uuid())


def in_pandas(column):
    return pd.Series(pd.arrays.ArrowExtensionArray(column))


@pytest.mark.parametrize(
    "column",
    [
        UUIDS,
        np.array(UUIDS),
        pd.Series(UUIDS),
        pl.Series(UUIDS),
        IN_ARROW,
        pa.chunked_array([IN_ARROW[:1], IN_ARROW[1:]]),
        pa.DictionaryArray.from_arrays([0, 1, 2], IN_ARROW),
        in_pandas(IN_ARROW),
        in_pandas(pa.array(NAMES, pa.string_view())),
    ],
)
def test_a_uuid_is_its_text_as_an_id_a_group_and_an_item(column):
    direct, named = engine_for("coverage"), engine_for("coverage")
    direct.insert_many(column, {"u": column}, groups=column)
    named.insert_many("u", {"u": column}, groups="u", columns="u")
    for engine in direct, named:
        assert engine.get(NAMES[1]) == dynsub.Element(NAMES[1], items=[NAMES[1]], group=NAMES[1])
    assert sorted(dynsub.select(np.eye(3), 3, ids=column).ids) == NAMES


def test_a_uuid_is_its_text_in_single_calls_too():
    engine, one = engine_for("coverage"), UUIDS[0]
    engine.insert(one, items=[one], group=one)
    assert engine.get(one) == dynsub.Element(NAMES[0], items=[NAMES[0]], group=NAMES[0])
    engine.erase(one)
    assert engine.solution().elements == 0


def test_uuids_are_items_in_lists_sets_and_maps():
    lists = pa.ListArray.from_arrays([0, 1, 3], IN_ARROW)
    maps = pa.MapArray.from_arrays([0, 1, 3], IN_ARROW, pa.array([1.0] * 3))
    rows = [UUIDS[:1], UUIDS[1:]]
    plain = [rows, [UUIDS[:2], UUIDS[1:]], list(map(set, rows))]
    plain.append([dict.fromkeys(row, 1) for row in rows])
    frames = [pa.table({"id": IN_ARROW[:2], "tags": lists}), pd.DataFrame({"t": in_pandas(lists)})]
    for form in *plain, *frames, lists, maps, in_pandas(maps):
        engine = engine_for("coverage")
        engine.insert_many([0, 1], form)
        assert sorted(engine.get(1).items) == NAMES[1:], form


def test_bytes_that_may_have_been_uuids_get_a_warning(caplog):
    dynsub.select(X[:2], 1, ids=pl.Series([b"sixteen letters.", b"sixteen more too"]))
    assert not caplog.text
    dynsub.select(X[:3], 1, ids=pl.Series([one.bytes for one in UUIDS]))
    assert "'ids' has 16 raw bytes" in caplog.text


def test_other_extension_types_are_read_by_their_meaning():
    marks = pa.ExtensionArray.from_storage(pa.bool8(), pa.array([0, 2, 0], pa.int8()))
    texts = pa.ExtensionArray.from_storage(pa.json_(), pa.array(["1", "2", "3"]))
    tensors = pa.FixedShapeTensorArray.from_numpy_ndarray(X[:3])
    table = pa.table({"have": marks, "name": texts, "v": tensors})
    for frame in table, table.to_pandas(types_mapper=pd.ArrowDtype):
        engine = engine_for("log-det")
        engine.insert_many("name", frame, given="have")
        assert engine.get(2) == dynsub.Element(2, vector=X[1], given=True)


def test_a_list_of_what_is_no_label_is_refused():
    with pytest.raises(TypeError, match="strings or integers"):
        dynsub.select(X[:1], 1, groups=[object()])
    with pytest.raises(TypeError, match="a string or an integer"):
        dynsub.select([{object()}], 1, "coverage")
