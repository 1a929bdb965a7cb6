"""Brings whatever `select` and `insert_many` are given to a `Table`."""

import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

import numpy as np

from . import _frames, _graphs
from ._columns import Column, Kind, as_array, has_arrow_dtype, label
from ._core import Problem
from ._frames import Needs
from ._printing import warn
from ._table import Table, is_sparse
from ._times import is_time

_READ_ROLE: dict[str, Callable[[Column], Any]] = {
    "ids": Column.as_labels,
    "groups": Column.as_labels,
    "scores": lambda column: column.as_matrix(np.float64)[:, 0],
    "sizes": lambda column: column.as_matrix(np.float64)[:, 0],
    "weights": lambda column: column.as_matrix(np.float64)[:, 0],
    "expires": Column.as_times,
    "given": Column.as_marks,
    "data": Column.as_bytes,
    "tags": Column.as_tags,
    "items": Column.as_items,
}


def read(X: Any, problem: Problem | Needs, columns: Any = None, **roles: Any) -> Table:
    """A role is a field of `Table`. It is given by its values, or by the name of a column."""
    needs = problem if isinstance(problem, Needs) else Needs.of(problem)
    if roles.get("items") is None:
        roles.pop("items", None)
    else:
        needs = Needs(vector=True, items=False)
    X = _frames.read_to_the_end(X)
    is_graph = _graphs.is_graph(X)
    frame = _frame_of(X)
    values = {role: _read_role(role, given, frame) for role, given in roles.items()}
    if is_graph and values.get("ids") is None:
        values["ids"] = [label(node) for node in X]
    if is_graph and not needs.vector:
        table = Table(items=_graphs.neighbourhoods(X, values["ids"], columns))
    elif is_graph and (columns is None or needs.items):
        raise ValueError(
            "for a graph, give an objective that reads items, such as 'coverage' or 'cut'; "
            "or one that reads vectors, with the attribute that has them in `columns`"
        )
    elif frame is not None:
        if isinstance(X, Mapping) and columns is None and not named_columns(roles):
            _refuse_if_it_may_be_rows(frame)
        used = columns_to_read(frame, needs, columns, roles)
        table = _frames.payload_of(used, needs, len(frame[0]) if frame else 0)
    elif isinstance(X, Table):
        table = X
    elif columns is not None:
        raise TypeError(f"`columns` is for a frame, and X is a {type(X).__name__}")
    else:
        table = _read_unnamed(X, needs)
    if "items" in values and len(values["items"]) != len(table):
        raise ValueError(f"there are {len(table):,} rows, and items has {len(values['items']):,}")
    return replace(table, **values)


def named_columns(roles: dict[str, Any]) -> list[str]:
    return [name for name in roles.values() if isinstance(name, str)]


def columns_to_read(
    frame: Sequence[Column], needs: Needs, names: Any, roles: dict[str, Any]
) -> list[Column]:
    if names is None:
        if not frame or len(frame[0]) == 0:
            return []
        taken = named_columns(roles)
        chosen = _frames.choose([column for column in frame if column.name not in taken], needs)
        _note_columns_with_a_role(chosen, roles)
        return chosen
    is_one = isinstance(names, str | numbers.Integral)
    is_one = is_one or (isinstance(names, tuple) and any(c.name == names for c in frame))
    return [_frames.find(frame, name) for name in ([names] if is_one else names)]


def _note_columns_with_a_role(chosen: Sequence[Column], roles: dict[str, Any]) -> None:
    """`weights=frame.w` gives values, which leaves the column among those to choose by."""
    numbers = {c.name: c for c in chosen if len(chosen) > 1 and c.kind == Kind.NUMBER}
    for role, values in roles.items():
        name = getattr(values, "name", None)
        if not isinstance(name, str) or name not in numbers:
            continue
        # What is computed from a column keeps its name.
        if np.array_equal(Column(name, values).cells, numbers[name].cells):
            warn(
                f"the column {name!r} is also one of those to choose by; "
                f"give {role}={name!r} to leave it out"
            )


def read_points(X: Any, like: Sequence[Any] = ()) -> Any:
    """Reference points or a query, as a matrix. One vector will do for a matrix of one row."""
    X = _frames.read_to_the_end(X)
    if _frames.columns_of(X) is None and not is_sparse(X):
        cells = as_array(X) if hasattr(X, "__array__") else X
        if len(cells) == 0 or np.ndim(cells[0]) == 0:
            return np.atleast_2d(cells)
    return read(X, Needs(vector=True, items=False), vector_columns(X, like)).matrix


def vector_columns(X: Any, names: Sequence[Any]) -> list[Any] | None:
    """Those of the names whose columns have numbers, if X has each of them once."""
    frame = _frame_of(X) or []
    kinds = {column.name: column.kind for column in frame}
    if len(kinds) < len(frame) or not set(names) <= kinds.keys():
        return None
    return [name for name in names if kinds[name] not in (Kind.ITEMS, Kind.TEXT)] or None


def names_of_rows(X: Any) -> Sequence[Any] | None:
    """What X itself calls its rows."""
    if _graphs.is_graph(X):
        return list(X)
    if len(index := _frames.index_names(X) if hasattr(X, "column_names") else []) == 1:
        return list(X.column(index[0]).to_pylist())
    return list(X.index) if hasattr(X, "iloc") else None


def _frame_of(X: Any) -> list[Column] | None:
    return _graphs.node_columns(X) if _graphs.is_graph(X) else _frames.columns_of(X)


def _read_role(role: str, given: Any, frame: Sequence[Column] | None) -> Any:
    if isinstance(given, str):
        if frame is None:
            raise TypeError(f"{role} is the name {given!r}, and X has no named columns")
        return _READ_ROLE[role](_frames.find(frame, given))
    if role == "data" and given is not None:
        if isinstance(given, bytes):
            raise TypeError("data must have an entry for each row, or be the name of a column")
        return Column(role, list(given) if isinstance(given, Iterator) else given).as_bytes()
    if role in ("tags", "items") and given is not None:
        if _frames.columns_of(given) is not None:
            raise TypeError(f"{role} must have a list for each row, and cannot be a frame")
        return _READ_ROLE[role](Column(role, list(given) if isinstance(given, Iterator) else given))
    if role in ("ids", "groups", "expires") and _needs_converting(given):
        return _READ_ROLE[role](Column(role, given))
    return as_array(given) if hasattr(given, "__array__") else given


def _needs_converting(values: Any) -> bool:
    """The engine takes a plain list as it is, and refuses one with cells of a wrong type."""
    if hasattr(values, "__array__"):
        return len(getattr(values, "shape", [0])) == 1
    if not isinstance(values, Sequence) or isinstance(values, range):
        return False
    one_of_each_type = dict(zip(map(type, values), values, strict=True)).values()
    return any(is_time(cell) or isinstance(cell, UUID) for cell in one_of_each_type)


def _refuse_if_it_may_be_rows(frame: Sequence[Column]) -> None:
    if len(frame) > 1 and all(column.kind is Kind.NUMBER for column in frame):
        raise ValueError(
            "say with columns=list(X) that this dict has a column for each key; "
            + _frames.FOR_A_DICT_OF_ROWS
        )


def _read_unnamed(X: Any, needs: Needs) -> Table:
    if is_sparse(X):
        return Table(X)
    if isinstance(X, Iterator):
        X = list(X)
    if isinstance(X, list | tuple):
        is_matrix = _is_rectangle_of_numbers(X) and not _are_items(Column(None, X), needs)
    else:
        is_column = type(X).__module__.startswith(("pyarrow", "polars")) or has_arrow_dtype(X)
        X = X if is_column else as_array(X)
        is_matrix = not is_column and (X.ndim != 1 or X.dtype.kind not in "OUT")
    if is_matrix:
        return Table(as_array(X))
    return _frames.payload_of([Column(None, X)], needs, len(X))


def _are_items(rectangle: Column, needs: Needs) -> bool:
    """Lists of integers that all have one length are a matrix, unless earlier ones were not."""
    if needs.vector or rectangle.kind is not Kind.INTEGERS or len(rectangle) == 0:
        return False
    if needs.integers_are_items is None and needs.items and not rectangle.is_mask():
        warn(
            "lists of one length are read as a matrix of weights; "
            "give sets if the integers are items, or else an array"
        )
    return bool(needs.integers_are_items)


def _is_rectangle_of_numbers(rows: Sequence[Any]) -> bool:
    if not all(isinstance(row, Sequence | np.ndarray) for row in rows):
        return all(isinstance(row, numbers.Number) for row in rows)  # Refused later, for its shape.
    if len({len(row) for row in rows}) > 1:
        return False
    return len(rows) == 0 or not (
        isinstance(rows[0], str) or any(isinstance(entry, str | UUID) for entry in rows[0])
    )
