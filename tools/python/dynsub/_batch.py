"""A list of updates that is built with the calls of an engine."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np

from . import _inputs
from ._core import (
    Amend,
    Define,
    Drop,
    Element,
    Erase,
    Expire,
    Insert,
    Link,
    Problem,
    Solve,
    Unlink,
    at_most,
    insertions_of,
    links_of,
)

_Update = Insert | Erase | Expire | Solve | Amend | Link | Unlink | Define | Drop


class Batch(Sequence[_Update]):
    """Updates to `apply` together: all of them, or none. Its calls take what an engine's do.

    A plain list of updates will do as well.
    """

    def __init__(self) -> None:
        self._updates: list[_Update] = []

    def __len__(self) -> int:
        return len(self._updates)

    def __getitem__(self, position: Any) -> Any:
        return self._updates[position]

    def __iter__(self) -> Iterator[_Update]:
        return iter(self._updates)

    def add(self, update: _Update) -> None:
        self._updates.append(update)

    def insert(self, element: Element | str | int, **fields: Any) -> None:
        self.add(Insert(element if isinstance(element, Element) else Element(element, **fields)))

    def insert_many(
        self, ids: Any, X: Any, *, problem: Problem | None = None, columns: Any = None, **roles: Any
    ) -> None:
        """The rows are read as vectors, unless they are for a `problem` that reads items."""
        problem = problem or Problem("facility-location", at_most(1))
        table = _inputs.read(X, problem, columns, ids=ids, **roles)
        self._updates += insertions_of(table, problem)

    def erase(self, id: str | int, *, detach: bool = False) -> None:
        self.add(Erase(id, detach=detach))

    def amend(self, id: str | int, **changes: Any) -> None:
        self.add(Amend(id, **changes))

    def link(self, first: str | int, second: str | int, **options: Any) -> None:
        self.add(Link(first, second, **options))

    def link_many(self, edges: Any, **options: Any) -> None:
        self._updates += links_of(edges, **options)

    def unlink(self, first: str | int, second: str | int, *, directed: bool = False) -> None:
        self.add(Unlink(first, second, directed=directed))

    def expire(self, time: int | date | np.datetime64) -> None:
        self.add(Expire(time))

    def define(self, name: str | int, problem: Problem) -> None:
        self.add(Define(name, problem))

    def drop(self, name: str | int) -> None:
        self.add(Drop(name))
