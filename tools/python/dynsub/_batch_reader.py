"""The batches of `insert_many`, each read as those before it were."""

from collections.abc import Callable, Sequence
from typing import Any

from . import _frames, _graphs, _inputs
from ._columns import Column, Kind
from ._core import Problem
from ._printing import warn
from ._table import Table


class BatchReader:
    """Which columns count, and whether integers are items, is judged from the cells. Judging each
    batch by itself would give an entry of the vectors one meaning here and another there.
    """

    def __init__(self) -> None:
        self._frame: set[Any] = set()
        self._columns: Sequence[Any] = ()
        self._has_read_items = False

    def read(
        self,
        X: Any,
        problem: Problem,
        columns: Any,
        dimensions: Callable[[], int],
        **roles: Any,
    ) -> Table:
        """`dimensions` gives the length of the vectors that are there already, or 0."""
        if "ids" in roles and roles["ids"] is None and not _graphs.is_graph(X):
            raise TypeError("ids may be None only for a graph; give them, or name their column")
        X = _frames.read_to_the_end(X)
        needs = _frames.Needs.of(problem)._replace(integers_are_items=self._has_read_items or None)
        frame = [] if _graphs.is_graph(X) or columns is not None else _frames.columns_of(X) or []
        free = [column for column in frame if column.name not in _inputs.named_columns(roles)]
        names = {column.name for column in free}
        if names == self._frame and self._columns and len(names) == len(free):
            columns = list(self._columns)
        elif not self._frame and _is_the_whole_vector(free, dimensions):
            columns = [column.name for column in free]
        table = _inputs.read(X, needs, columns, **roles)
        if table.items is None and (table.matrix.ndim != 2 or len(table) == 0):
            return table
        if free and len(self._columns) > 1 and list(table.columns) != list(self._columns):
            warn("this batch has other columns than the last; numbers go by position")
        self._frame, self._columns = names, table.columns if free else ()
        self._has_read_items = table.items is not None and table.matrix is None
        return table


def _is_the_whole_vector(frame: Sequence[Column], dimensions: Callable[[], int]) -> bool:
    """A store that was filled with all the columns goes on so, even if one looks like an id."""
    is_plain = len({column.name for column in frame}) == len(frame) > 1
    return is_plain and dimensions() == len(frame) and all(c.kind is Kind.NUMBER for c in frame)
