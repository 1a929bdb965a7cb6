"""The one-line form."""

import operator
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._core import Constraint, Objective, Problem, select_rows
from .errors import InvalidProblemError


class Selected(NamedTuple):
    """The rows that `select` chose, in order."""

    indices: NDArray[np.intp]
    gains: NDArray[np.float64]
    """What each row adds to those before it."""
    value: float
    upper_bound: float | None
    """Proven to be at least the optimum."""


def select(
    X: object,
    k: int | Constraint | None,
    objective: Objective | str = "facility-location",
    *,
    groups: ArrayLike | None = None,
    scores: ArrayLike | None = None,
    costs: bool = False,
    seed: int = 0,
    cache_bytes: int = 256 << 20,
    progress: bool | Callable[[str, int, int], None] = False,
) -> Selected:
    """Chooses rows of a NumPy array or a SciPy sparse matrix, by lazy greedy.

    `k` is the most rows to choose, or any constraint, or None for none, which is solved by local
    search. Facility location with no reference points takes the rows themselves, or a seeded sample
    of 2,048 if there are more than 5,000. For "coverage" and "cut" a row's items are its columns,
    so "coverage" on a matrix of similarities is facility location on those. `costs` allows negative
    scores. `progress` is True for a bar on a terminal, or is called with (stage, done, total).
    """
    if not isinstance(k, Constraint):
        if k is not None and operator.index(k) < 1:
            raise InvalidProblemError(f"k must be at least 1, not {k}")
        k = Constraint(k)
    if not isinstance(objective, Objective | str):
        raise TypeError(f"objective must be a name, or like dynsub.coverage(), not {objective!r}")
    progress = progress or False
    problem = Problem(objective, k, costs=costs, seed=seed)
    indices, gains, solution = select_rows(problem, X, groups, scores, cache_bytes, progress)
    return Selected(
        np.array(indices, dtype=np.intp), np.array(gains), solution.value, solution.upper_bound
    )
