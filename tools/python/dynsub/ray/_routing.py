"""What a sharded store must know of a batch to send it on, and the updates that it cannot take."""

from collections.abc import Sequence, Sized
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import Amend, Define, Drop, Erase, Expire, Insert, Link, Problem, Solve, Unlink
from .._frames import Needs
from .._table import Table
from ..errors import InvalidUpdateError
from ._shards import hashes_of_ids


class Routed(NamedTuple):
    """Each has an entry for each update of a batch."""

    hashes: NDArray[np.uint64]
    is_for_all: NDArray[np.bool_]
    lengths: NDArray[Any]
    """Of its vector, or 0."""


def route_updates(updates: Sequence[object], problem: Problem) -> Routed:
    names = [_id_in(update, at) for at, update in enumerate(updates)]
    return Routed(
        hashes_of_ids([name or "" for name in names], problem.seed),
        np.array([name is None for name in names], bool),
        np.array([len(_vector_in(update)) for update in updates], int),
    )


def route_rows(table: Table, problem: Problem) -> Routed:
    _require_whole(table)
    is_vector = table.matrix is not None and Needs.of(problem).vector
    return Routed(
        hashes_of_ids(table.ids, problem.seed),
        np.zeros(len(table), bool),
        np.full(len(table), table.matrix.shape[1] if is_vector else 0),
    )


def refusal(reason: str, position: int) -> InvalidUpdateError:
    error = InvalidUpdateError(reason)
    error.position = position
    return error


def _vector_in(update: object) -> Any:
    if isinstance(update, Amend):
        return update.fields.get("vector", ())
    return update.element.vector if isinstance(update, Insert) else ()


def _id_in(update: object, position: int) -> str | None:
    if isinstance(update, Link | Unlink) or (isinstance(update, Erase) and update.detach):
        raise refusal(
            "the ends of an edge may be on two shards, which cannot change together; "
            "amend each end's items",
            position,
        )
    if isinstance(update, Define | Drop):
        raise refusal(
            "a sharded store has one selection, since each needs a merge of its own; "
            "for named selections, use dynsub.Store",
            position,
        )
    if isinstance(update, Erase):
        return update.id
    if isinstance(update, Insert | Amend):
        if update.fields.get("given") if isinstance(update, Amend) else update.element.given:
            raise refusal("a given element would be known to its own shard alone", position)
        return update.id if isinstance(update, Amend) else update.element.id
    if isinstance(update, Solve) and update.k is not None:
        raise refusal("a sharded store keeps the k that it was created with", position)
    if not isinstance(update, Solve | Expire):
        raise TypeError(f"an update is an Insert, Erase, Amend, Expire or Solve, not {update!r}")
    return None


def _require_whole(table: Table) -> None:
    if table.ids is None:
        raise ValueError("a sharded store needs the ids, to find their shards")
    if table.items is None and table.matrix.ndim != 2:
        raise ValueError("X must have 2 dimensions")
    for name, values in table.parts().items():
        if name != "matrix" and not isinstance(values, Sized):
            raise TypeError(f"{name} must have an entry for each row")
        if name != "matrix" and len(values) != len(table):
            raise ValueError(f"there are {len(table):,} rows, and {name} has {len(values):,}")
