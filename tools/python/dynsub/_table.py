"""The one form that every input is brought to."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._core import Element
from .errors import InvalidUpdateError


@dataclass
class Table:
    """Rows to choose from. Each field is None, or has an entry for each row."""

    matrix: Any = None
    """A NumPy array or a SciPy sparse matrix."""
    items: list[Any] | None = None
    """For each row a list, a set or a dict. Beside these, the matrix holds only vectors."""
    ids: Any = None
    groups: Any = None
    scores: Any = None
    expires: Any = None
    sizes: Any = None
    given: Any = None
    """This may also be one boolean for all, or the positions of some rows."""
    columns: Sequence[Any] = ()
    """Unlike the others: the names of the frame's columns that the rows were read from."""
    data: list[bytes] | None = None
    weights: Any = None
    tags: list[Any] | None = None

    def __len__(self) -> int:
        return len(self.items) if self.items is not None else int(self.matrix.shape[0])

    def given_mask(self) -> NDArray[np.bool_]:
        mask = np.zeros(len(self), bool)
        given = np.asarray(list(self.given) if isinstance(self.given, set) else self.given)
        if self.given is not None and given.size > 0:
            mask[given] = True
        return mask

    def parts(self) -> dict[str, Any]:
        every = {field.name: getattr(self, field.name) for field in fields(self)}
        del every["columns"]
        return {name: values for name, values in every.items() if values is not None}

    def take(self, rows: NDArray[np.intp] | slice) -> "Table":
        return Table(**{name: pick(values, rows) for name, values in self.parts().items()})


def table_of(walk: Callable[[Callable[[Element], None]], None], count: int) -> Table:
    """The `count` elements that `walk` visits, which have vectors."""
    table = Table(np.empty((count, 0), np.float32), ids=[], groups=[], scores=np.empty(count))
    table.weights = np.empty(count)

    def add(element: Element) -> None:
        row, vector = len(table.ids), element.vector
        if row == 0:
            table.matrix = np.empty((count, len(vector)), np.float32)
        table.matrix[row], table.scores[row] = vector, element.score
        table.weights[row] = 1 if element.weight is None else element.weight
        table.ids.append(element.id)
        table.groups.append(element.group or "")

    walk(add)
    return table


def is_sparse(matrix: object) -> bool:
    return hasattr(matrix, "tocsr")


def pick(values: Any, rows: NDArray[np.intp] | slice) -> Any:
    if is_sparse(values):
        return values.tocsr()[rows]
    if isinstance(values, np.ndarray) or isinstance(rows, slice):
        return values[rows]
    return [values[row] for row in rows.tolist()]


def gather(tables: Sequence[Table], order: NDArray[np.intp]) -> Table:
    """The rows of all the tables together, of which row `order[i]` comes in place i."""
    filled = [table.parts() for table in tables if len(table) > 0]
    if not filled:
        return tables[0]
    if any(parts.keys() != filled[0].keys() for parts in filled):
        raise InvalidUpdateError("some rows were read as items, and others as a matrix")
    return Table(**{name: _gather([part[name] for part in filled], order) for name in filled[0]})


def _gather(pieces: list[Any], order: NDArray[np.intp]) -> Any:
    if not all(isinstance(piece, np.ndarray) or is_sparse(piece) for piece in pieces):
        return pick([value for piece in pieces for value in piece], order)
    if len(widths := {piece.shape[1:] for piece in pieces}) > 1:
        least, most = min(widths)[0], max(widths)[0]
        raise InvalidUpdateError(f"some vectors have {least} numbers, and others {most}")
    if is_sparse(pieces[0]):
        return pick(sys.modules["scipy.sparse"].vstack(pieces), order)
    # Each piece goes straight to its places, which spares a copy of the whole.
    whole = np.empty((len(order), *pieces[0].shape[1:]), np.result_type(*pieces))
    places, start = np.argsort(order), 0
    for piece in pieces:
        whole[places[start : start + len(piece)]] = piece
        start += len(piece)
    return whole
