"""The one-line form."""

import operator
from collections import Counter
from collections.abc import Callable, Iterable
from functools import partial
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _inputs, _printing
from ._columns import label
from ._core import (
    Assignments,
    Constraint,
    Objective,
    Problem,
    Solution,
    Tuning,
    Uncertainty,
    describe,
    median_gamma_of,
    reads_ids,
    select_rows,
)
from ._frames import Needs, columns_of, read_to_the_end
from ._judging import has_assignments, is_distance
from ._table import Table
from .errors import InvalidProblemError

_Found = tuple[list[int], list[float], Solution, Assignments, float | None, float | None]


class _Unpacked(NamedTuple):
    indices: NDArray[np.intp]
    gains: NDArray[np.float64]
    """What each row adds to those before it."""
    value: float
    upper_bound: float | None
    """Proven to be at least the optimum."""


class Selected(_Unpacked):
    """The rows that `select` chose, in order.

    It unpacks as (indices, gains, value, upper_bound). Facility location and medoids also set
    `labels`, `similarities`, `counts` and `weights`.
    """

    labels: NDArray[np.intp] | None = None
    """For each row of X, the place in `indices` of its exemplar, or -1 if none is similar."""
    similarities: NDArray[np.float32] | None = None
    """For each row of X, its similarity to that exemplar."""
    counts: NDArray[np.intp] | None = None
    """For each chosen row, how many rows it stands for: its weight when training on the subset."""
    weights: NDArray[np.float64] | None = None
    """For each chosen row, the sum of those rows' weights. With no weights, that is the count."""
    distance: float | None = None
    """For medoids, the total distance."""
    distances: NDArray[np.float32] | None = None
    """For medoids: for each row of X, its distance from its exemplar, or NaN if it has none."""
    estimate: Uncertainty | None = None
    """For influence: the error of `value`, and a probable bound on the best."""
    guarantee: float | None = None
    """The share of the optimum that `value` is proven to reach."""
    guarantee_is_expected: bool = False
    """Whether that holds only on average over the seeds."""
    shortfall: str = ""
    """If fewer than k are chosen, a sentence that says why."""
    spent: float | None = None
    """With a budget, the sum of the chosen rows' sizes."""
    value_of_everything: float | None = None
    """With `until`, the value of all the rows together."""
    random_value: float | None = None
    """About what as many rows would be worth if they were chosen at random."""
    ids: list[Any] | None = None
    """The chosen rows by name: from `ids`, or else the nodes of a graph or the index of pandas."""
    columns: list[Any] | None = None
    """For a frame, the columns that the rows were chosen by."""
    row_ids: list[str] | None = None
    """From an engine or a store, with `assign`: the id of each row that `labels` is about."""

    def __repr__(self) -> str:
        fields = {"ids": self.ids, **self._asdict(), "counts": self.counts, "spent": self.spent}
        fields["estimate"] = self.estimate
        fields["shortfall"] = self.shortfall or None
        return _printing.call("Selected", {k: v for k, v in fields.items() if v is not None})


def state_problem(objective: Objective | str, k: int | Constraint | None, **rest: Any) -> Problem:
    """With a number or None in place of a constraint."""
    if not isinstance(k, Constraint):
        if k is not None and operator.index(k) < 1:
            raise InvalidProblemError(f"k must be at least 1, not {k}")
        k = Constraint(k)
    if not isinstance(objective, Objective | str):
        raise TypeError(f"objective must be a name, or like dynsub.coverage(), not {objective!r}")
    return Problem(objective, k, **rest)


def select(
    X: object,
    k: int | Constraint | None,
    objective: Objective | str = "facility-location",
    *,
    columns: str | Iterable[Any] | None = None,
    ids: ArrayLike | None = None,
    groups: ArrayLike | None = None,
    scores: ArrayLike | None = None,
    sizes: ArrayLike | None = None,
    given: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    each_group: bool = False,
    query: ArrayLike | None = None,
    relevance: float = 1.0,
    until: float | None = None,
    cheapest: bool = False,
    costs: bool = False,
    seed: int = 0,
    exact: bool = False,
    certify: bool = False,
    tolerance: float = 0.01,
    threads: int = 0,
    cache_bytes: int = 256 << 20,
    progress: bool | Callable[[str, int, int], None] = False,
) -> Selected:
    """Chooses rows of an array, a sparse matrix or a frame, or sets, or the nodes of a graph.

    Of a frame it reads the `columns` that you name; or else its column of vectors or of items; or
    else its columns of numbers. `ids`, `groups`, `scores`, `sizes`, `given` and `weights` have
    an entry for each row, or are the name of a column.

    `k` is the most rows to choose, or any constraint, or None for none. `costs` allows negative
    scores. For "coverage" and "cut" a row's items are its columns, so "coverage" on a matrix of
    similarities is facility location on those. With `each_group`, each of the `groups` is solved
    alone under the whole constraint, and their picks follow each other.

    `sizes` are for a constraint with a budget. `given` marks the rows that you have already, as a
    boolean mask or by their positions. With `query`, each chosen row adds `relevance` times its
    best similarity to one of those vectors. `until` stops at that share of the value of everything.
    `cheapest` reaches that, or the constraint `within`, with a small total of the sizes. `weights`
    say how much each row counts, for facility location and medoids.

    By default it picks the rows that best stand for all the rows. Up to 5,000 rows, or with
    `exact`, that is done by greedy. Otherwise it is a swap search, which works harder for a
    smaller `tolerance`. `certify` compares all pairs to prove a tight `upper_bound`, as is always
    done up to 10,000 rows; for coverage, it searches longer for one. A C-contiguous array of
    float32, float16 or int8 is not copied.

    `threads` is 0 for one on each core, and changes no result. `progress` is True for a bar on a
    terminal, or is called with (stage, done, total). If fewer than k are chosen, the reason goes to
    the logger "dynsub" as a warning. So does a group that has a quota and no rows, or fewer rows
    than its minimum; a selection that looks useless; and work that will take very long.
    """
    tuning = Tuning(tolerance=tolerance)
    state = partial(
        state_problem,
        objective,
        k,
        costs=costs,
        seed=seed,
        tuning=tuning,
        relevance=relevance,
        each_group=each_group,
    )
    if each_group and groups is None:
        raise ValueError("each_group needs `groups`")
    X = read_to_the_end(X)
    is_query_a_frame = bool(columns_of(query))
    problem = state(query=None if is_query_a_frame else query)
    needs = Needs.of(problem)
    if is_query_a_frame:
        needs = needs._replace(vector=True, nothing=False)
    table = _inputs.read(
        X,
        needs,
        columns,
        ids=ids,
        groups=groups,
        scores=scores,
        sizes=sizes,
        given=given,
        weights=weights,
    )
    if is_query_a_frame:
        problem = state(query=_inputs.read_points(query, table.columns))
    names = _inputs.names_of_rows(X) if ids is None else np.asarray(table.ids, object).tolist()
    if ids is not None and len(table.ids) != len(table):
        raise ValueError(f"there are {len(table):,} rows, and ids has {len(table.ids):,}")
    if not reads_ids(problem):
        table.ids = None
    assign = has_assignments(problem.objective)
    found = select_rows(
        problem,
        table,
        until,
        cache_bytes,
        threads,
        assign,
        exact,
        certify,
        progress or False,
        gives_advice=True,
        cheapest=cheapest,
    )
    _warn_of_small_groups(problem.constraint, table)
    selected = _selected_of(problem, found, assign)
    if names is not None:
        selected.ids = [names[row] for row in found[0]]
    selected.columns = list(table.columns) or None
    return selected


def from_live_elements(problem: Problem, found: _Found, assign: bool) -> Selected:
    """The result of an engine's or a store's `select`."""
    selected = _selected_of(problem, found, assign)
    selected.ids = found[2].ids
    selected.row_ids = found[3].ids if assign else None
    return selected


def _selected_of(problem: Problem, found: _Found, assign: bool) -> Selected:
    indices, gains, solution, assignments, everything, chance = found
    selected = Selected(
        np.array(indices, dtype=np.intp), np.array(gains), solution.value, solution.upper_bound
    )
    if assign:
        selected.labels = assignments.labels
        selected.similarities = assignments.similarities
        selected.counts, selected.weights = assignments.counts, assignments.weights
        if is_distance(describe(problem.objective).similarity):
            selected.distances = np.where(
                selected.labels < 0, np.nan, np.abs(selected.similarities)
            )
    selected.shortfall = solution.shortfall
    selected.spent, selected.distance = solution.spent, solution.distance
    selected.estimate, selected.guarantee = solution.estimate, solution.guarantee
    selected.guarantee_is_expected = solution.guarantee_is_expected
    selected.value_of_everything = everything
    selected.random_value = chance
    if solution.shortfall:
        _printing.warn(solution.shortfall)
    return selected


def median_gamma(X: object, *, columns: str | Iterable[Any] | None = None) -> float:
    """A gamma for `rbf` that suits the rows: 1 over the median squared distance of a sample."""
    return median_gamma_of(_inputs.read(X, Needs(vector=True, items=False), columns))


_WAYS_OUT = {
    "": "",
    "objective": '; try the objective "{}"',
    "gamma": "; try dynsub.rbf(gamma={}), which is dynsub.median_gamma(X)",
    "relevance": "; try relevance={}",
    "cheapest": "; cheapest=True looks for a small total size",
    "reference": "; a sample of the rows as the objective's `reference` is far quicker",
}


def warn_of(finding: str, setting: str, value: str) -> None:
    _printing.warn(finding + _WAYS_OUT[setting].format(value))


def _warn_of_small_groups(constraint: Constraint, table: Table) -> None:
    """The engine accepts a limit for any name, so a misspelt one would go unnoticed."""
    if not constraint.quotas and not constraint.at_least:
        return
    groups = [] if table.groups is None else [str(label(group)) for group in table.groups]
    names = dict.fromkeys(groups)
    known = f"the groups are {_printing.brief(list(names))}" if names else "give `groups`"
    for limits, noun in (constraint.quotas, "quota"), (constraint.at_least, "minimum"):
        for group in limits:
            if group not in names:
                _printing.warn(f"no row is in the group {group!r}, which has a {noun}; {known}")
    free = Counter(compress(groups, ~table.given_mask()))
    for group, least in constraint.at_least.items():
        if group in names and free[group] < least:
            rows = f"{free[group]:,} row{'' if free[group] == 1 else 's'}"
            _printing.warn(
                f"the group {group!r} has {rows} to choose from, fewer than its minimum of {least}"
            )
