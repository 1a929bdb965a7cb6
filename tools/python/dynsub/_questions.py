"""The arguments of `rerank`, and of `select` on an engine or a store, in any form."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _inputs
from ._columns import as_array
from ._frames import Needs, columns_of
from ._table import Table, is_sparse


def read_candidates(X: Any, columns: Any, query: Any, scores: Any) -> tuple[Table, Any, Any]:
    """With the query read by the same columns, and the scores from one if they name it."""
    if isinstance(X, list | tuple) and not X:  # A search that found nothing.
        X = np.empty((0, 0), np.float32)
    is_column = isinstance(getattr(scores, "name", scores), str)
    named = {"scores": scores} if is_column else {}
    table = _inputs.read(X, Needs(vector=True, items=False), columns, **named)
    if columns_of(query):
        query = _inputs.read_points(query, table.columns)
    return Table(table.matrix), query, table.scores if named else scores


def read_query(query: Any) -> NDArray[np.float32]:
    if isinstance(query, str):
        raise TypeError("query must be a vector; embed the text as the rows were embedded")
    points = _inputs.read_points(query)
    points = points.toarray() if is_sparse(points) else np.asarray(points)
    if points.ndim != 2 or len(points) != 1 or np.iscomplexobj(points):
        raise ValueError("query must be one vector of real numbers")
    return np.array(points[0], np.float32)


def read_scores(scores: Any) -> NDArray[np.float64]:
    """A cross-encoder gives them as one column."""
    numbers = as_array(scores) if hasattr(scores, "__array__") else np.asarray(scores)
    if numbers.ndim == 0 or numbers.shape[1:] not in ((), (1,)) or np.iscomplexobj(numbers):
        raise ValueError("scores must have one real number for each row")
    return np.array(numbers, np.float64).ravel()


def read_among(among: Any, needs_order: bool) -> list[Any]:
    if isinstance(among, str | bytes | Mapping):
        raise TypeError("among must be a sequence of ids")
    if needs_order and isinstance(among, Set):
        raise TypeError("scores go with among by position, so that cannot be a set")
    ids = as_array(among).tolist() if hasattr(among, "__array__") else list(among)
    if any(isinstance(one, bool | np.bool_) for one in ids[:1]):
        raise TypeError("among must be a sequence of ids, and not a mask")
    return sorted(ids, key=str) if isinstance(among, Set) else list(ids)
