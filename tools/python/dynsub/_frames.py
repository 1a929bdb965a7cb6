"""Frames of any library, and the choice of the columns that an objective reads."""

from collections.abc import Mapping, Sequence, Set, Sized
from typing import Any, NamedTuple

import numpy as np

from ._columns import Column, Kind
from ._core import Problem, describe, is_like_an_id, may_number_rows
from ._printing import brief, warn
from ._table import Table

FOR_A_DICT_OF_ROWS = "if it has a row for each key, give list(X.values()) with the ids list(X)"


class Needs(NamedTuple):
    """What a problem reads of an element. With neither, it takes whichever there is."""

    vector: bool
    items: bool
    arcs: bool = False
    """The items are ids."""
    nothing: bool = False
    integers_are_items: bool | None = None
    """For lists of integers. None leaves it to the lists."""

    @staticmethod
    def of(problem: Problem) -> "Needs":
        read = {describe(term).payload for term in problem.objective.terms or [problem.objective]}
        vector = "vector" in read or bool(problem.query)
        items = bool(read & {"items", "arcs"})
        return Needs(vector, items, "arcs" in read, read == {"nothing"} and not vector)


def columns_of(X: Any) -> list[Column] | None:
    """None unless it is a frame. No library is imported to find that out."""
    if hasattr(X, "collect_schema") and hasattr(X, "collect"):  # A lazy frame of Polars.
        X = X.collect()
    if hasattr(X, "with_format") and hasattr(X, "column_names"):  # A data set of Hugging Face.
        X = X.with_format("arrow")[:]
    if hasattr(X, "iloc") and getattr(X, "ndim", 0) == 2:
        return [Column(name, series) for name, series in X.items()]
    if hasattr(X, "get_columns"):
        return [Column(series.name, series) for series in X.get_columns()]
    if hasattr(X, "column_names"):
        index = index_names(X)
        return [Column(name, X.column(i), name in index) for i, name in enumerate(X.column_names)]
    if isinstance(X, np.ndarray) and X.dtype.names:
        return [Column(name, X[name]) for name in X.dtype.names]
    if isinstance(X, Mapping) and not hasattr(X, "tocsr"):
        cells = X.values()
        are_lists = all(
            isinstance(one, Sized) and not isinstance(one, Set | Mapping | str) for one in cells
        )
        if not are_lists or len(set(map(len, cells))) > 1:
            raise ValueError(f"a dict must have columns of one length; {FOR_A_DICT_OF_ROWS}")
        return [Column(name, values) for name, values in X.items()]
    return None


def index_names(table: Any) -> list[str]:
    """The columns of an Arrow table in which pandas has saved its index."""
    saved = getattr(getattr(table, "schema", None), "pandas_metadata", None) or {}
    return [name for name in saved.get("index_columns", ()) if name in table.column_names]


def find(frame: Sequence[Column], name: object) -> Column:
    found = [column for column in frame if column.name == name]
    if len(found) != 1:
        cause = "several columns are" if found else "no column is"
        raise ValueError(f"{cause} named {name!r}; there are {_names(frame)}")
    return found[0]


def choose(frame: Sequence[Column], needs: Needs) -> list[Column]:
    """The columns to read, where the caller has named none."""
    if needs.nothing:
        return []
    frame = [column for column in frame if not column.is_index]
    if len(frame) == 1:
        return list(frame)
    lists = _of_kinds(frame, Kind.VECTOR, Kind.INTEGERS, Kind.ITEMS)
    vectors = _of_kinds(frame, Kind.VECTOR) or _of_kinds(frame, Kind.INTEGERS)
    chosen = []
    if vectors and (needs.vector or not needs.items):
        chosen.append(_only(vectors, "the vectors", ("emb", "vec")))
        _note_unless_likely(chosen[0], frame, needs)
    if others := [column for column in lists if column not in chosen]:
        if needs.items or not (needs.vector or chosen):
            item_lists = _of_kinds(others, Kind.ITEMS, Kind.INTEGERS) or others
            chosen.append(_only(item_lists, "the items", ("item",)))
    if chosen and (vectors or not needs.vector):
        return chosen
    rest = [column for column in frame if column not in chosen and not _names_rows(column, needs)]
    numbers = _of_kinds(rest, Kind.NUMBER)
    if needs.items and not chosen and len(numbers) < len(rest):
        if len(rest) == 1:
            return rest
        raise ValueError(f"say with `columns` which of {_names(frame)} has the items")
    if not numbers:
        raise ValueError(f"none of the columns {_names(frame)} has numbers or vectors")
    if left_out := [column for column in frame if column not in chosen and column not in numbers]:
        warn(f"the columns {_names(left_out)} are left out, as names or text; see `columns`")
    if labels := [c for c in numbers if str(c.name).lower() in ("class", "label", "target")]:
        warn(f"{labels[0]} is read as one of the numbers; see `columns` and `groups`")
    if codes := [c for c in numbers if c.has_codes() and not _has_items(c, numbers, needs)]:
        warn(f"the text or categories of {_names(codes)} are read as numbers; see `columns`")
    return chosen + numbers


def payload_of(columns: Sequence[Column], needs: Needs, rows: int) -> Table:
    """The numbers of the columns side by side, and their items together."""
    if rows == 0:
        return Table(np.empty((0, 0), np.float32))
    with_items = [column for column in columns if _has_items(column, columns, needs)]
    with_numbers = [column for column in columns if column not in with_items]
    if with_items and not with_numbers and needs.vector:
        raise ValueError(
            f"{with_items[0]} has text or items, and the problem needs vectors; embed it, "
            "or give an objective that reads items, such as 'coverage'"
        )
    table = Table()
    dtype = np.float64 if needs.items and not with_items else np.float32
    if matrices := [column.as_matrix(dtype) for column in with_numbers]:
        table.matrix = matrices[0] if len(matrices) == 1 else np.hstack(matrices)
    table.columns = [column.name for column in columns if column.name is not None]
    if len(with_items) == 1:
        table.items = with_items[0].as_items()
    elif with_items or not matrices:
        table.items = [{} for _ in range(rows)]
        for column in with_items:
            for weights, cell in zip(table.items, column.as_items(), strict=True):
                for name in cell:
                    weights[f"{column.name}={name}"] = cell[name] if isinstance(cell, dict) else 1
    return table


def _has_items(column: Column, among: Sequence[Column], needs: Needs) -> bool:
    if column.kind is Kind.INTEGERS:
        if needs.vector and not (needs.items and _of_kinds(among, Kind.VECTOR, Kind.NUMBER)):
            return False
        if needs.integers_are_items is not None:
            return needs.integers_are_items
        return not column.is_mask() if needs.items else column.is_ragged()
    if column.kind is Kind.NUMBER:
        if not needs.items or needs.vector:
            return False
        if _of_kinds(among, Kind.ITEMS, Kind.TEXT):  # Beside words, a year is one more item.
            return True
        return all(map(Column.has_codes, among)) or (len(among) == 1 and column.has_integers())
    if column.kind in (Kind.TEXT, Kind.ITEMS):
        return needs.items or not needs.vector or len(among) == 1
    return False


def _of_kinds(frame: Sequence[Column], *kinds: Kind) -> list[Column]:
    return [column for column in frame if column.kind in kinds]


def _is_named_like(column: Column, hints: Sequence[str]) -> bool:
    return any(hint in str(column.name).lower() for hint in hints)


def _only(candidates: Sequence[Column], role: str, hints: Sequence[str]) -> Column:
    likely = [column for column in candidates if _is_named_like(column, hints)] or candidates
    if len(likely) > 1:
        raise ValueError(f"say with `columns` which of {_names(likely)} has {role}")
    return likely[0]


def _note_unless_likely(vectors: Column, frame: Sequence[Column], needs: Needs) -> None:
    has_numbers = any(not _names_rows(column, needs) for column in _of_kinds(frame, Kind.NUMBER))
    if has_numbers and not _is_named_like(vectors, ("emb", "vec")):
        warn(f"{vectors} has the vectors, and the other numbers are left out; see `columns`")


def _names_rows(column: Column, needs: Needs) -> bool:
    """By the rules that the tool has for a file. Among counts of words, "id" may be a word."""
    if not isinstance(column.name, str) or column.kind not in (Kind.NUMBER, Kind.TEXT):
        return False
    is_id = is_like_an_id(column.name)
    if not is_id and not may_number_rows(column.name):
        return False
    if column.kind is Kind.TEXT:
        return True
    if (numbers := column.whole_numbers()) is None:
        return False
    may_repeat = is_id and (needs.vector or column.name.lower() != "id")
    return may_repeat or len(np.unique(numbers)) == len(numbers)


def _names(frame: Sequence[Column]) -> str:
    return brief([column.name for column in frame])
