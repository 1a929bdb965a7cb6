"""The actor that keeps one shard. Ray starts it again if it dies."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import ray

from .._core import Element, Erase, Store
from .._table import Table, table_of
from ..errors import DamagedError, DiskError, NotAStoreError, StoreInUseError
from ._greedy_merge import Choice
from ._judged_merge import Exemplars
from ._mark import Mark
from ._shards import Ref, random_order

_SECONDS_FOR_A_LOCK = 120  # A network's file system takes a while to free a dead host's locks.


class Standing(NamedTuple):
    sequence: int
    mark: Mark


class Opening(NamedTuple):
    """Comes with every call. Ray would free a constructor's large arguments before a restart."""

    folder: Path
    settings: Ref
    """The problem or None, and the options of the `Store`."""
    acknowledged: int | None = None
    """The last update that is known to be done; at first, None."""


class Keeper:
    def __init__(self) -> None:
        self._store: Store | None = None
        self._rows: Table | None = None

    def call(self, opening: Opening, method: str, *arguments: Any) -> Any:
        if self._store is None:
            self._store = _open(*opening)
        try:
            return getattr(self, method)(self._store, *arguments)
        except DiskError:
            self._store.close()  # It takes no more updates until it is opened again.
            self._store = None
            raise

    def answer(self) -> None:
        """Does nothing, so it is safe to repeat until the actor is there."""

    def close(self) -> None:
        store, self._store = self._store, None
        if store is not None:
            store.close()

    def standing(self, store: Store) -> Standing:
        solution = store.solution()
        lengths = [len(element.vector) for element in _chosen(store, solution.ids[:1])]
        return Standing(solution.sequence, Mark.of(store).after(Mark(dimensions=sum(lengths))))

    def apply(self, store: Store, mark: Mark, updates: Table | list[Any]) -> int:
        saved = Mark.of(store)
        if mark.is_within(saved):
            return store.solution().sequence
        self._rows = None
        bookmark = mark.after(saved).encode()
        if isinstance(updates, Table):
            return store._insert_table(updates, bookmark)
        return store.apply([Erase(u) if isinstance(u, str) else u for u in updates], bookmark)

    def ask(self, store: Store, method: str, *arguments: Any) -> Any:
        return getattr(store, method)(*arguments)

    def choice(self, store: Store) -> Choice:
        solution = store.solution()
        return Choice.of(_chosen(store, solution.ids), solution)

    def exemplars(self, store: Store) -> Exemplars:
        solution, rows = store.solution(), self._rows_of(store)
        is_chosen = np.fromiter(map(set(solution.ids).__contains__, rows.ids), bool)
        return Exemplars(rows.take(np.flatnonzero(is_chosen)), Table(), len(rows))

    def on_rows(self, store: Store, function: Callable[..., Any], *arguments: Any) -> Any:
        return function(self._rows_of(store), *arguments)

    def _rows_of(self, store: Store) -> Table:
        """A copy of the vectors, which lasts until the next update."""
        if self._rows is None:
            rows = table_of(store.for_each_element, store.solution().elements)
            self._rows = rows.take(random_order(rows.ids, store.problem().seed))
        return self._rows


def _open(folder: Path, settings: Ref, acknowledged: int | None) -> Store:
    """It never creates: on a node that cannot see the folder, that would lose the shard."""
    if Store.stored_problem(folder) is None:
        raise NotAStoreError(f"{folder}: the shard is missing, or its node cannot see it")
    problem, options = ray.get(settings)
    patience = time.monotonic() + (0 if acknowledged is None else _SECONDS_FOR_A_LOCK)
    while True:
        try:
            store = Store(folder, problem, **options)
            break
        except StoreInUseError:
            if time.monotonic() >= patience:
                raise
            time.sleep(0.1)
    if (found := store.solution().sequence) < (acknowledged or 0):
        store.close()
        raise DamagedError(
            f"{folder}: updates {found + 1} to {acknowledged} were acknowledged, and are missing"
        )
    return store


def _chosen(store: Store, ids: list[str]) -> list[Element]:
    return [element for name in ids if (element := store.get(name))]
