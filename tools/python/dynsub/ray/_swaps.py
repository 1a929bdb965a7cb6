"""Swap search for facility location, where each row knows only its most similar candidates.

The engine's own search needs the rows' vectors, which no one worker has. The bookkeeping is the
same: each row keeps its best and second-best exemplar, and each exemplar the loss if it left.
It asks about quotas itself, since the engine's constraints need the elements in a collection.
Similarities are rounded to whole numbers, so every sum is exact in any order and on any machine.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import Constraint

_MOST_PASSES = 8
_SORTED_AT_ONCE = 1 << 15
_STEPS = 1 << 23  # In the largest similarity. A float holds any count of them exactly.


class Shortlists(NamedTuple):
    """A row for each row of the data. Unused places have the number of candidates, and 0."""

    candidates: NDArray[np.unsignedinteger[Any]]
    similarities: NDArray[np.float32]

    @staticmethod
    def empty(rows: int, length: int, candidates: int) -> "Shortlists":
        shape = rows, length
        numbers = np.full(shape, candidates, np.min_scalar_type(candidates))
        return Shortlists(numbers, np.zeros(shape, np.float32))


def _invert(numbers: NDArray[Any], bound: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Where each number's places start, and those places. One sort would take far more memory."""
    firsts = range(0, len(numbers), _SORTED_AT_ONCE)
    pieces = [numbers[first : first + _SORTED_AT_ONCE] for first in firsts]
    totals = sum((np.bincount(piece, minlength=bound) for piece in pieces), np.zeros(bound, int))
    starts = np.cumsum(totals) - totals
    places, free = np.empty(len(numbers), np.min_scalar_type(len(numbers))), starts.copy()
    for first, piece in zip(firsts, pieces, strict=True):
        order, counts = np.argsort(piece, kind="stable"), np.bincount(piece, minlength=bound)
        shifts = free - (np.cumsum(counts) - counts)
        places[shifts[piece[order]] + np.arange(len(piece))] = first + order
        free += counts
    return starts, places


class _Search:
    """Each exemplar has a position. One more position, after the last, stands for none."""

    def __init__(
        self, lists: Sequence[Shortlists], scores: NDArray[np.float64], positions: int
    ) -> None:
        self.listed = np.concatenate([part.candidates for part in lists])
        self.similarities = np.concatenate([part.similarities for part in lists])
        unit = (
            float(max(self.similarities.max(initial=0), scores.max(initial=0) / 1e6)) / _STEPS or 1
        )
        self.similarities /= unit
        np.rint(self.similarities, out=self.similarities)
        self.scores = np.rint(np.append(scores, 0) / unit)
        self.nobody, self.no_position = len(scores), positions
        self.starts, self.mentions = _invert(self.listed.ravel(), self.nobody + 1)
        self.holders = np.full(positions, self.nobody)
        self.position_of = np.full(self.nobody + 1, self.no_position, np.int32)
        self.losses = np.zeros(positions + 1)
        self.best, self.second = np.zeros((2, len(self.listed)))
        self.served_by = np.full(len(self.listed), self.no_position)

    def rows_of(self, candidate: int) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
        mentions = self.mentions[self.starts[candidate] : self.starts[candidate + 1]].astype(
            np.intp
        )
        return mentions // self.listed.shape[1], self.similarities.ravel()[mentions]

    def profits(self, candidate: int) -> NDArray[np.float64]:
        """What the value gains if the candidate takes each position."""
        rows, offered = self.rows_of(candidate)
        best = self.best[rows]
        gain = np.maximum(offered - best, 0).sum() + self.scores[candidate]
        spared = np.maximum(np.minimum(offered, best) - self.second[rows], 0)
        losses = self.losses - self._by_position(rows, spared)
        profits: NDArray[np.float64] = gain - losses[:-1] - self.scores[self.holders]
        return profits

    def put(self, candidate: int, position: int) -> None:
        rows, leaving = self.rows_of(candidate)[0], self.holders[position]
        if leaving != self.nobody:
            rows = np.union1d(rows, self.rows_of(leaving)[0])
        self.position_of[[leaving, candidate]] = self.no_position, position
        self.holders[position] = candidate
        self.losses -= self._by_position(rows, self.best[rows] - self.second[rows])
        positions, each = self.position_of[self.listed[rows]], np.arange(len(rows))
        offers = np.where(positions == self.no_position, 0, self.similarities[rows])
        top = offers.argmax(axis=1)
        self.best[rows], self.served_by[rows] = offers[each, top], positions[each, top]
        offers[each, top] = 0
        self.second[rows] = offers.max(axis=1)
        self.losses += self._by_position(rows, self.best[rows] - self.second[rows])

    def ranking(self) -> NDArray[np.intp]:
        """The exemplars, by the number of rows that they serve."""
        served = self._by_position(np.arange(len(self.best)), self.best > 0)[:-1]
        order = self.holders[np.argsort(-served, kind="stable")]
        return np.asarray(order[order != self.nobody], np.intp)

    def _by_position(self, rows: NDArray[np.intp], amounts: NDArray[Any]) -> NDArray[Any]:
        return np.bincount(self.served_by[rows], amounts, len(self.losses))


def swap_search(
    lists: Sequence[Shortlists],
    start: NDArray[np.intp],
    limits: Constraint,
    groups: Any,
    scores: NDArray[np.float64],
) -> NDArray[np.intp]:
    """Adds and swaps candidates while that pays, from an allowed start."""
    if len(scores) == 0:
        return start
    search = _Search(lists, scores, min(limits.k or len(scores), len(scores)))
    for position, candidate in enumerate(start):
        search.put(candidate, position)
    names = [""] * len(scores) if groups is None else list(map(str, groups))
    numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
    group_of = np.array([*map(numbers.get, names), -1])
    named = limits.quotas
    quotas = [named.get(name, limits.per_group) for name in numbers]
    for _ in range(_MOST_PASSES):
        before = search.holders.copy()
        for candidate, group in enumerate(group_of[:-1]):
            if search.position_of[candidate] != search.no_position:
                continue
            profits = search.profits(candidate)
            if (quota := quotas[group]) is not None:
                is_own = group_of[search.holders] == group
                if is_own.sum() >= quota:
                    profits[~is_own] = 0
            if profits[position := int(profits.argmax())] > 0:
                search.put(candidate, position)
        if (search.holders == before).all():
            break
    return search.ranking()
