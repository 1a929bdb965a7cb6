"""Brings whatever `select` and `insert_many` are given to a `Table`."""

import numbers
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from . import _frames, _graphs
from ._columns import Column, as_array, label
from ._core import Problem
from ._frames import Needs
from ._table import Table, is_sparse

_READ_ROLE: dict[str, Callable[[Column], Any]] = {
    "ids": Column.as_labels,
    "groups": Column.as_labels,
    "scores": lambda column: column.as_matrix(np.float64)[:, 0],
    "sizes": lambda column: column.as_matrix(np.float64)[:, 0],
    "expires": Column.as_integers,
    "given": Column.as_marks,
}


def read(X: Any, problem: Problem | Needs, columns: Any = None, **roles: Any) -> Table:
    """A role is a field of `Table`. It is given by its values, or by the name of a column."""
    needs = problem if isinstance(problem, Needs) else Needs.of(problem)
    is_graph = _graphs.is_graph(X)
    frame = _graphs.node_columns(X) if is_graph else _frames.columns_of(X)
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
        if len({len(column) for column in frame}) > 1:
            raise ValueError("the columns have different lengths")
        used = columns_to_read(frame, needs, columns, roles)
        table = _frames.payload_of(used, needs, len(frame[0]) if frame else 0)
    elif columns is not None:
        raise TypeError(f"`columns` is for a frame, and X is a {type(X).__name__}")
    else:
        table = _read_unnamed(X, needs)
    return Table(table.matrix, table.items, **values)


def columns_to_read(
    frame: Sequence[Column], needs: Needs, names: Any, roles: dict[str, Any]
) -> list[Column]:
    if names is None:
        taken = [name for name in roles.values() if isinstance(name, str)]
        return _frames.choose([column for column in frame if column.name not in taken], needs)
    is_one = isinstance(names, str | numbers.Integral)
    return [_frames.find(frame, name) for name in ([names] if is_one else names)]


def read_points(X: Any) -> Any:
    """Reference points or a query, as a matrix. One vector will do for a matrix of one row."""
    if _frames.columns_of(X) is None and not is_sparse(X):
        cells = as_array(X) if hasattr(X, "__array__") else X
        if len(cells) == 0 or np.ndim(cells[0]) == 0:
            return np.atleast_2d(cells)
    return read(X, Needs(vector=True, items=False)).matrix


def names_of_rows(X: Any) -> Sequence[Any] | None:
    """What X itself calls its rows."""
    if _graphs.is_graph(X):
        return list(X)
    return list(X.index) if hasattr(X, "iloc") else None


def _read_role(role: str, given: Any, frame: Sequence[Column] | None) -> Any:
    if isinstance(given, str):
        if frame is None:
            raise TypeError(f"{role} is the name {given!r}, and X has no named columns")
        return _READ_ROLE[role](_frames.find(frame, given))
    return as_array(given) if hasattr(given, "__array__") else given


def _read_unnamed(X: Any, needs: Needs) -> Table:
    if is_sparse(X):
        return Table(X)
    if isinstance(X, Iterator):
        X = list(X)
    if isinstance(X, list | tuple):
        is_matrix = _is_rectangle_of_numbers(X)
    else:
        is_arrow = type(X).__module__.startswith("pyarrow")
        X = X if is_arrow else as_array(X)
        is_matrix = not is_arrow and (X.ndim != 1 or X.dtype.kind not in "OUT")
    if is_matrix:
        return Table(as_array(X))
    return _frames.payload_of([Column(None, X)], needs, len(X))


def _is_rectangle_of_numbers(rows: Sequence[Any]) -> bool:
    if not all(isinstance(row, Sequence | np.ndarray) for row in rows):
        return all(isinstance(row, numbers.Number) for row in rows)  # Refused later, for its shape.
    if len({len(row) for row in rows}) > 1:
        return False
    return len(rows) == 0 or not (
        isinstance(rows[0], str) or any(isinstance(entry, str) for entry in rows[0])
    )
