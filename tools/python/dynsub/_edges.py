"""Brings whatever `link_many` is given to lists."""

from collections.abc import Sequence, Sized
from typing import Any

import numpy as np

from . import _frames
from ._columns import Column, as_array
from ._times import is_time, nanoseconds

_USUAL_ENDS = [("source", "target"), ("from", "to"), ("src", "dst"), ("sender", "receiver")]


def read(edges: Any, ends: Any, weights: Any, expires: Any) -> tuple[list[Any], ...]:
    """The first ends, the second ends, the weights and the times."""
    frame = _frames.columns_of(_frames.read_to_the_end(edges))
    if frame is None and ends is not None:
        raise TypeError("`ends` names two columns of a frame, and `edges` has no named columns")
    pair = _split(edges) if frame is None else _end_columns(frame, ends, [weights, expires])
    count = len(pair[0])
    weighed = _column("weights", 1.0 if weights is None else weights, frame, count)
    if expires is None:
        times: Any = [None] * count
    else:
        one = nanoseconds(expires) if is_time(expires) else expires
        times = _column("expires", one, frame, count).as_times()
    numbers: Any = weighed.as_matrix(np.float64)[:, 0] if count else []
    columns = pair[0].as_labels(), pair[1].as_labels(), numbers, times
    return tuple(one.tolist() if isinstance(one, np.ndarray) else list(one) for one in columns)


def _split(edges: Any) -> list[Column]:
    if hasattr(edges, "__array__") and (array := as_array(edges)).size > 0:
        if array.ndim != 2 or array.shape[1] != 2:
            raise ValueError(f"edges must have two columns, and its shape is {array.shape}")
        return [Column("the first ends", array[:, 0]), Column("the second ends", array[:, 1])]
    pairs = list(edges)
    for at, pair in enumerate(pairs):
        if isinstance(pair, str | bytes) or not isinstance(pair, Sized) or len(pair) != 2:
            raise ValueError(f"edge {at} is {pair!r:.40}, and not a pair of ends")
    firsts, seconds = [first for first, _ in pairs], [second for _, second in pairs]
    return [Column("the first ends", firsts), Column("the second ends", seconds)]


def _end_columns(frame: Sequence[Column], ends: Any, others: list[Any]) -> list[Column]:
    if ends is None:
        named = [name for name in others if isinstance(name, str)]
        free = [column.name for column in frame if column.name not in named]
        usual = [pair for pair in _USUAL_ENDS if set(pair) <= set(free)]
        ends = usual[0] if usual else free
    if isinstance(ends, str) or len(ends) != 2:
        raise ValueError("name the two columns that have the ends, as in ends=('from', 'to')")
    return [_frames.find(frame, name) for name in ends]


def _column(role: str, given: Any, frame: Sequence[Column] | None, count: int) -> Column:
    if isinstance(given, str):
        if frame is None:
            raise TypeError(f"{role} is the name {given!r}, and `edges` has no named columns")
        return _frames.find(frame, given)
    column = Column(role, given if isinstance(given, Sized) else np.full(count, given))
    if len(column) != count:
        raise ValueError(f"there are {count} edges, and {role} has {len(column)}")
    return column
