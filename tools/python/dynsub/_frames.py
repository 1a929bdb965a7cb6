"""Frames of any library, and the choice of the columns that an objective reads."""

from collections.abc import Mapping, Sequence, Set, Sized
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ._columns import Column, Kind
from ._core import Problem, choose_roles, describe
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


def read_to_the_end(X: Any) -> Any:
    """A stream of Arrow's batches can be looked at only once, so it becomes a table first."""
    return X.read_all() if hasattr(X, "read_next_batch") else X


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
    roles = choose_roles(
        [(str(c.name) if isinstance(c.name, str | Integral) else "", c.kind) for c in frame],
        needs.vector,
        needs.items,
        lambda i: frame[i].whole_numbers(),
    )
    vector, items = [frame[i] for i in roles.vector], [frame[i] for i in roles.items]
    left_out = [frame[i] for i in sorted(roles.row_names + roles.left_out)]
    if roles.doubts_vector:
        raise ValueError(f"say with `columns` which of {_names(vector)} has the vectors")
    if len(items) > 1:
        raise ValueError(f"say with `columns` which of {_names(items)} has the items")
    if roles.lacks_numbers:
        raise ValueError(f"none of the columns {_names(frame)} has numbers or vectors")
    if vector and roles.is_all_numbers:
        _note_on_numbers(vector, [frame[i] for i in roles.labels], left_out, needs)
    elif vector and not roles.is_named_list:
        if others := _of_kinds([frame[i] for i in roles.left_out], Kind.NUMBER):
            warn(
                f"the vectors are in {_names(vector)}, and the numbers in {_names(others)} are "
                "left out; see `columns`"
            )
    return items + vector if roles.is_all_numbers else vector + items


def _note_on_numbers(
    numbers: list[Column], labels: list[Column], left_out: list[Column], needs: Needs
) -> None:
    if left_out:
        warn(f"the columns {_names(left_out)} are left out, as names or text; see `columns`")
    if labels:
        warn(f"{labels[0]} is read as one of the numbers; see `columns` and `groups`")
    if codes := [c for c in numbers if c.has_codes() and not _has_items(c, numbers, needs)]:
        warn(f"the text or categories of {_names(codes)} are read as numbers; see `columns`")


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


def _names(frame: Sequence[Column]) -> str:
    return brief([column.name for column in frame])
