"""The gains of a selection that was made elsewhere."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._core import (
    Constraint,
    Element,
    Objective,
    Problem,
    Similarity,
    describe,
    select_elements,
    similarities,
)
from ._table import Table, is_sparse

_PAIRS_AT_ONCE = 1 << 20


def follows_the_rows(objective: Objective) -> bool:
    """Whether the rows themselves are its reference points."""
    if objective.reference_points > 0:
        return False
    if objective.terms:
        return any(map(follows_the_rows, objective.terms))
    return has_assignments(objective)


def has_assignments(objective: Objective) -> bool:
    description = describe(objective)
    return description.takes_reference or description.stands_for_live_elements


def is_distance(similarity: Similarity) -> bool:
    """Then a similarity is minus a distance, and every row has an exemplar."""
    return similarity.name not in ("cosine", "dot", "rbf")


def as_floats(matrix: Any) -> NDArray[np.float32]:
    return np.ascontiguousarray(matrix.toarray() if is_sparse(matrix) else matrix, np.float32)


def similarity_blocks(
    similarity: Similarity, rows: Any, candidates: NDArray[np.float32]
) -> Iterator[NDArray[np.float32]]:
    """The similarities to the candidates, for some rows at a time.

    They come from the engine, since NumPy's product has other last bits on another processor.
    """
    step = max(_PAIRS_AT_ONCE // max(len(candidates), rows.shape[1], 1), 192)
    for start in range(0, rows.shape[0], step):
        yield similarities(similarity, as_floats(rows[start : start + step]), candidates)


def weighted_blocks(
    similarity: Similarity, rows: Table, candidates: NDArray[np.float32]
) -> Iterator[tuple[NDArray[np.float32], NDArray[np.float64]]]:
    """The same, each with the weights of its rows."""
    weights = np.ones(len(rows)) if rows.weights is None else np.asarray(rows.weights, np.float64)
    for block in similarity_blocks(similarity, rows.matrix, candidates):
        yield block, weights[: len(block)]
        weights = weights[len(block) :]


class Verdict(NamedTuple):
    """Of some exemplars, on some rows. Those of several sets of rows add up."""

    gains: NDArray[np.float64]
    """What each exemplar adds to those before it."""
    counts: NDArray[np.intp]
    weights: NDArray[np.float64]

    @property
    def value(self) -> float:
        return math.fsum(self.gains)


def judge(similarity: Similarity, rows: Table, exemplars: NDArray[np.float32]) -> Verdict:
    count = len(exemplars)
    values, counts, totals = np.zeros(count), np.zeros(count, np.intp), np.zeros(count)
    for block, weights in weighted_blocks(similarity, rows, exemplars) if count > 0 else ():
        best = np.maximum.accumulate(block, axis=1)
        values += (best * weights[:, None]).sum(axis=0)
        is_served = (best[:, -1] > 0) | is_distance(similarity)
        labels = block.argmax(axis=1)[is_served]
        counts += np.bincount(labels, minlength=count)
        totals += np.bincount(labels, weights[is_served], minlength=count)
    return Verdict(np.diff(values, prepend=0), counts, totals)


def rank(
    problem: Problem, given: list[Element], chosen: list[Element]
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    """Puts a selection in greedy order, under an objective that is one fixed function.

    Returns the order and the gains. Greedy leaves out what gains nothing, so that comes last.
    """
    everything = Problem(
        problem.objective,
        Constraint(max(len(chosen), 1)),
        costs=problem.costs,
        query=problem.query or None,
        relevance=problem.relevance,
    )
    order, gains, _ = select_elements(everything, chosen + given)
    rest = sorted(set(range(len(chosen))) - set(order))
    return np.array(order + rest, np.intp), np.array(gains + [0.0] * len(rest))
