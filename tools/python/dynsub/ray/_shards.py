"""What a shard is, and which rows it gets."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Protocol

import numpy as np
import ray
from numpy.typing import NDArray
from ray.exceptions import RayTaskError

from .._core import hashes_of
from .._table import Table, gather
from ..errors import Error, InvalidUpdateError

Ref = Any
"""Ray's reference to a value that some task makes."""


def task(function: Callable[..., Any]) -> Any:
    """A task of Ray whose results stay in the object store, however small they are.

    By default, Ray puts those under 100 KB into the caller's own memory. With many shards, all the
    rows travel in pieces as small as that.
    """
    environment = {"env_vars": {"RAY_max_direct_call_object_size": "0"}}
    return ray.remote(runtime_env=environment)(function)


class Shard(Protocol):
    def on_rows(self, function: Callable[..., Any], *arguments: Any) -> Ref:
        """Calls `function(rows, *arguments)` where the rows are. They are in `random_order`."""


def _listed(ids: Any) -> list[Any]:
    return list(ids.tolist() if isinstance(ids, np.ndarray) else ids)


def hashes_of_ids(ids: Any, seed: int) -> NDArray[np.uint64]:
    try:
        return np.asarray(hashes_of(_listed(ids), seed))
    except TypeError:
        raise TypeError("ids must be a sequence of strings or integers") from None


def homes_by(hashes: NDArray[np.uint64], shards: int) -> NDArray[np.intp]:
    """The shard of each id. A folder of shards depends on this rule for good."""
    return (hashes % np.uint64(shards)).astype(np.intp)


def homes_of(ids: Any, seed: int, shards: int) -> NDArray[np.intp]:
    return homes_by(hashes_of_ids(ids, seed), shards)


def random_order(ids: Any, seed: int) -> NDArray[np.intp]:
    """An order that all shards share, and that owes nothing to how the rows arrived.

    So greedy breaks ties alike everywhere, and the first rows of a shard are a fair sample.
    """
    ids = _listed(ids)
    hashes = hashes_of_ids(ids, seed)
    order = np.argsort(hashes)
    if (np.diff(hashes[order]) != 0).all():
        return order
    keys = list(zip(hashes.tolist(), map(str, ids), strict=True))
    order = np.array(sorted(range(len(ids)), key=keys.__getitem__), np.intp)
    for one, other in zip(order, order[1:], strict=False):
        if keys[one] == keys[other]:
            raise InvalidUpdateError(f"the id {ids[one]!r} is in several rows")
    return order


def together(tables: Sequence[Table], seed: int) -> Table:
    return gather(tables, random_order([i for table in tables for i in _listed(table.ids)], seed))


@contextmanager
def plain_errors() -> Iterator[None]:
    """A refusal of the caller's input arrives as itself, without a worker's traceback."""
    try:
        yield
    except RayTaskError as error:
        if isinstance(error.cause, Error | ValueError | TypeError):
            raise error.cause from None
        raise
