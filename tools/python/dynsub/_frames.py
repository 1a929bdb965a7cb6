"""Frames of any library, and the choice of the columns that an objective reads."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._columns import Column, Kind
from ._core import Problem, describe, is_like_an_id, may_number_rows
from ._printing import brief
from ._table import Table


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
        return [Column(name, X.column(i)) for i, name in enumerate(X.column_names)]
    if isinstance(X, np.ndarray) and X.dtype.names:
        return [Column(name, X[name]) for name in X.dtype.names]
    if isinstance(X, Mapping) and not hasattr(X, "tocsr"):
        return [Column(name, values) for name, values in X.items()]
    return None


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
    if len(frame) == 1:
        return list(frame)
    lists = _of_kinds(frame, Kind.VECTOR, Kind.INTEGERS, Kind.ITEMS)
    vectors = _of_kinds(frame, Kind.VECTOR) or _of_kinds(frame, Kind.INTEGERS)
    chosen = []
    if vectors and (needs.vector or not needs.items):
        chosen.append(_only(vectors, "the vectors", ("emb", "vec")))
        _note_unless_likely(chosen[0], frame)
    if others := [column for column in lists if column not in chosen]:
        if needs.items or not (needs.vector or chosen):
            item_lists = _of_kinds(others, Kind.ITEMS, Kind.INTEGERS) or others
            chosen.append(_only(item_lists, "the items", ("item",)))
    if chosen and (vectors or not needs.vector):
        return chosen
    rest = [column for column in frame if column not in chosen and not _names_rows(column)]
    numbers = _of_kinds(rest, Kind.NUMBER)
    if needs.items and not chosen and len(numbers) < len(rest):
        if len(rest) == 1:
            return rest
        raise ValueError(f"say with `columns` which of {_names(frame)} has the items")
    if not numbers:
        raise ValueError(f"none of the columns {_names(frame)} has numbers or vectors")
    if left_out := [column for column in frame if column not in chosen and column not in numbers]:
        _warn(f"the columns {_names(left_out)} are left out, as names or text; see `columns`")
    if labels := [c for c in numbers if str(c.name).lower() in ("class", "label", "target")]:
        _warn(f"{labels[0]} is read as one of the numbers; see `columns` and `groups`")
    return chosen + numbers


def payload_of(columns: Sequence[Column], needs: Needs, rows: int) -> Table:
    """The numbers of the columns side by side, and their items together."""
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
    if column.kind is Kind.NUMBER:  # Beside a list of words, a year is one more item.
        return needs.items and not needs.vector and bool(_of_kinds(among, Kind.ITEMS, Kind.TEXT))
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


def _note_unless_likely(vectors: Column, frame: Sequence[Column]) -> None:
    has_numbers = any(not _names_rows(column) for column in _of_kinds(frame, Kind.NUMBER))
    if has_numbers and not _is_named_like(vectors, ("emb", "vec")):
        _warn(f"{vectors} has the vectors, and the other numbers are left out; see `columns`")


def _names_rows(column: Column) -> bool:
    """By the rules that the tool has for a file."""
    if not isinstance(column.name, str) or column.kind not in (Kind.NUMBER, Kind.TEXT):
        return False
    is_id = is_like_an_id(column.name)
    if not is_id and not may_number_rows(column.name):
        return False
    if column.kind is Kind.TEXT:
        return True
    numbers = column.as_matrix(np.float64)
    is_whole = bool((numbers == np.round(numbers)).all())
    return is_whole and (is_id or len(np.unique(numbers)) == len(numbers))


def _names(frame: Sequence[Column]) -> str:
    return brief([column.name for column in frame])


def _warn(message: str) -> None:
    logging.getLogger("dynsub").warning("%s", message)
