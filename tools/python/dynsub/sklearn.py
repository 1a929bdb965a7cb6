"""A selection as a scikit-learn estimator. It needs pip install 'dynsub[sklearn]'."""

import copy
import numbers
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

try:
    from joblib import cpu_count  # type: ignore[import-untyped]
    from scipy import sparse
    from sklearn.base import BaseEstimator
    from sklearn.utils import _safe_indexing, check_array, check_random_state
    from sklearn.utils.metaestimators import available_if
    from sklearn.utils.validation import check_consistent_length, check_is_fitted, validate_data
except ImportError as missing:
    raise ImportError(
        "dynsub.sklearn needs scikit-learn 1.6 or later: pip install 'dynsub[sklearn]'"
    ) from missing

from ._batch_reader import BatchReader
from ._columns import Column, Kind
from ._core import Constraint, Element, Engine, Objective, Problem, describe
from ._frames import columns_of
from ._inputs import named_columns
from ._judging import (
    as_floats,
    follows_the_rows,
    has_assignments,
    is_distance,
    judge,
    similarity_blocks,
)
from ._replayable import ReplayableEngine
from ._select import select, state_problem
from ._table import Table, is_sparse, pick, table_of

__all__ = ["Selector"]

_MOST_CERTIFIED = 10_000  # As in `select`.


class _Outcome(NamedTuple):
    ranking: NDArray[np.intp]
    gains: NDArray[np.float64]
    value: float
    upper_bound: float | None
    rows: NDArray[np.intp]
    labels: NDArray[np.intp] | None
    weights: NDArray[Any] | None
    exemplars: Any = None
    """For `predict`, the dense or sparse vectors of the given rows and then of the chosen ones."""


def _has_exemplars(selector: "Selector") -> bool:
    objective = state_problem(selector.objective, 1).objective
    is_matrix = describe(objective).similarity.name == "precomputed"
    return has_assignments(objective) and not objective.terms and not is_matrix


class Selector(BaseEstimator):  # type: ignore[misc]
    """Chooses k rows, once or as rows come and go.

    The parameters are those of `dynsub.select`, with `random_state` for its seed. If `k` is a
    constraint with quotas or minimums, or with `each_group`, the groups are the classes in y unless
    you give others.
    `n_jobs` is the number of threads. As in joblib, -1 is one on each core and -2 is one fewer.
    None is one on each core too, as in `select`.

    Rows are numbered from 0 in the order that they were given, through all calls since `fit`. Like
    a nearest-neighbour model, a selector keeps them.
    """

    each_group = False  # For one that was pickled before there was this parameter.

    def __init__(
        self,
        k: int | Constraint = 10,
        objective: Objective | str = "facility-location",
        *,
        columns: Any = None,
        each_group: bool = False,
        exact: bool = False,
        random_state: int | np.random.RandomState | None = 0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.k = k
        self.objective = objective
        self.columns = columns
        self.each_group = each_group
        self.exact = exact
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.verbose = verbose

    def fit(
        self,
        X: Any,
        y: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        scores: ArrayLike | None = None,
        sizes: ArrayLike | None = None,
        given: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> "Selector":
        """Chooses among the rows of X, and drops any earlier ones."""
        problem = self._problem()
        X, roles = self._check(
            problem, X, y, True, groups, scores=scores, sizes=sizes, given=given, weights=weights
        )
        picked = select(
            X,
            problem.constraint,
            problem.objective,
            seed=problem.seed,
            each_group=problem.each_group,
            exact=self.exact,
            threads=self._threads(),
            progress=bool(self.verbose),
            **roles,
        )
        self._history = ReplayableEngine(problem, self._threads())
        self._history.start_with(X, roles, picked.indices.tolist())
        is_given = Table(X.matrix, X.items, given=roles["given"]).given_mask()
        serving = np.append(np.flatnonzero(is_given), picked.indices)
        self._outcome: _Outcome | None = _Outcome(
            picked.indices,
            picked.gains,
            picked.value,
            picked.upper_bound,
            np.arange(len(X)),
            picked.labels,
            picked.counts if weights is None else picked.weights,
            pick(X.matrix, serving) if _has_exemplars(self) else None,
        )
        return self

    def partial_fit(
        self,
        X: Any,
        y: ArrayLike | None = None,
        *,
        groups: ArrayLike | None = None,
        scores: ArrayLike | None = None,
        sizes: ArrayLike | None = None,
        given: ArrayLike | None = None,
        weights: ArrayLike | None = None,
    ) -> "Selector":
        """Adds rows, and keeps the selection current."""
        if not self.__sklearn_is_fitted__():
            return self.fit(
                X, y, groups=groups, scores=scores, sizes=sizes, given=given, weights=weights
            )
        X, roles = self._check(
            self._history.problem,
            X,
            y,
            False,
            groups,
            scores=scores,
            sizes=sizes,
            given=given,
            weights=weights,
        )
        self._history.insert(X, roles)
        self._outcome = None
        return self

    def forget(self, rows: Iterable[int] | int) -> "Selector":
        """Deletes the rows with these numbers. The others keep theirs."""
        check_is_fitted(self)
        gone = np.atleast_1d(list(rows) if isinstance(rows, Iterable) else rows)
        if gone.size > 0:
            self._history.erase(gone)
            self._outcome = None
        return self

    @available_if(_has_exemplars)  # type: ignore[untyped-decorator]
    def predict(self, X: Any) -> NDArray[np.intp]:
        """For each row, the place in `ranking_` of its exemplar, as in `labels_`.

        That is -1 if it has none, or under `within` none that is close.
        """
        outcome, problem = self._current(), self._history.problem
        if outcome.exemplars is None:
            raise ValueError("this selector was fitted without vectors to compare; fit it again")
        columns = self.columns
        if columns is None and columns_of(X) is not None:
            columns = getattr(self, "_columns_read", None)
        if columns is None and _is_a_matrix(X):
            X = self._check_matrix(problem, X, False)
        rows = copy.copy(self._reader).read(X, problem, columns, lambda: 0).matrix
        if len(outcome.ranking) == 0 or rows.shape[0] == 0:
            return np.full(rows.shape[0], -1, np.intp)
        similarity = describe(problem.objective).similarity
        least = -np.inf if is_distance(similarity) else 0.0
        if (threshold := problem.constraint.within) is not None:
            least = np.nextafter(
                np.float32(-threshold if least < 0 else threshold), np.float32(-np.inf)
            )
        best = np.full(rows.shape[0], least)
        places = np.full(rows.shape[0], -1, np.intp)
        count, step = outcome.exemplars.shape[0], max((1 << 24) // rows.shape[1], 1)
        for first in range(0, count, step):
            some, done = as_floats(outcome.exemplars[first : first + step]), 0
            for block in similarity_blocks(similarity, rows, some):
                mine = slice(done, done := done + len(block))
                is_better = block.max(axis=1) > best[mine]
                places[mine][is_better] = first + block.argmax(axis=1)[is_better]
                best[mine] = np.maximum(best[mine], block.max(axis=1))
        places -= count - len(outcome.ranking)
        places[places < 0] = -1
        return places

    def fit_resample(self, X: Any, y: Any = None, **roles: Any) -> tuple[Any, Any]:
        """Fits, and returns the chosen rows of X and of y, in the types that those have."""
        chosen = self.fit(X, y, **roles).ranking_
        X = X.tocsr() if is_sparse(X) else X
        return _safe_indexing(X, chosen), None if y is None else _safe_indexing(y, chosen)

    @property
    def ranking_(self) -> NDArray[np.intp]:
        """The numbers of the chosen rows, the most valuable first; after updates, by weight."""
        return self._current().ranking

    @property
    def sample_indices_(self) -> NDArray[np.intp]:
        """The same, by the name that imbalanced-learn uses."""
        return self.ranking_

    @property
    def gains_(self) -> NDArray[np.float64]:
        """What each chosen row adds to those before it."""
        return self._current().gains

    @property
    def value_(self) -> float:
        return self._current().value

    @property
    def upper_bound_(self) -> float | None:
        """Proven to be at least the optimum. After updates, exemplars have it up to 10,000 rows."""
        outcome = self._current()
        if outcome.upper_bound is None and len(outcome.rows) <= _MOST_CERTIFIED:
            outcome = self._outcome = outcome._replace(
                upper_bound=self._history.engine().certify().upper_bound
            )
        return outcome.upper_bound

    @property
    def rows_(self) -> NDArray[np.intp]:
        """The numbers of the rows that have not been forgotten."""
        return self._current().rows

    @property
    def labels_(self) -> NDArray[np.intp] | None:
        """For each of `rows_`, the place in `ranking_` of its exemplar, as `select` gives it."""
        return self._current().labels

    @property
    def weights_(self) -> NDArray[Any] | None:
        """For each chosen row, the count or total weight of its rows; None where `labels_` is."""
        return self._current().weights

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_history")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def _problem(self) -> Problem:
        seed = self.random_state or 0
        if not isinstance(seed, numbers.Integral):
            seed = check_random_state(seed).randint(2**31)
        return state_problem(
            self.objective, self.k, seed=int(seed), each_group=bool(self.each_group)
        )

    def _threads(self) -> int:
        jobs = self.n_jobs or 0
        return jobs if jobs >= 0 else max(int(cpu_count()) + 1 + jobs, 1)

    def _check(
        self, problem: Problem, X: Any, y: Any, is_first: bool, groups: Any, **roles: Any
    ) -> tuple[Table, dict[str, Any]]:
        """The rows and their roles, as copies."""
        limits = problem.constraint
        has_limits = limits.per_group is not None or limits.quotas or limits.at_least
        if groups is None and (has_limits or problem.each_group):
            if y is None:
                raise ValueError("the problem is about groups, so give y or `groups`")
            classes = np.asarray(y)  # It has lost what only y's library knows, such as UUIDs.
            groups = Column("y", y if classes.ndim == 1 else classes.ravel()).as_labels()
        roles["groups"] = groups
        if is_first:
            self._reader = BatchReader()
            self._columns_read: list[Any] | None = None
        if self.columns is None and not named_columns(roles) and _is_a_matrix(X):
            X = self._check_matrix(problem, X, is_first)
            table = self._reader.read(X, problem, None, lambda: 0, **roles)
        else:
            table = self._reader.read(X, problem, self.columns, lambda: 0, **roles)
            table.matrix = copy.copy(table.matrix)
            if is_first:
                self._note_columns(X)
                self._columns_read = list(table.columns) or None
        check_consistent_length(range(len(table)), y)
        values = {name: copy.copy(getattr(table, name)) for name in roles}
        return Table(table.matrix, table.items), values

    def _check_matrix(self, problem: Problem, X: Any, is_first: bool) -> Any:
        types = [np.float32, np.float16, np.int8]
        if describe(problem.objective).payload != "vector":
            types = [np.float64, np.float32]
        checks = {"accept_sparse": "csr", "dtype": types, "copy": True}
        if not is_first and not hasattr(self, "_is_sparse"):
            return check_array(X, **checks)  # The first batch was no matrix to compare it with.
        X = validate_data(self, X, reset=is_first, **checks)
        if is_first:
            self._is_sparse = is_sparse(X)
        # Features of a sparse row and of a dense one would count as different ones.
        if is_sparse(X) == self._is_sparse:
            return X
        return X.toarray() if is_sparse(X) else sparse.csr_array(X)

    def _note_columns(self, X: Any) -> None:
        """What `_check_matrix` records of a matrix. Sets and graphs have no columns."""
        for earlier in "n_features_in_", "feature_names_in_", "_is_sparse":
            self.__dict__.pop(earlier, None)
        if names := [column.name for column in columns_of(X) or [] if not column.is_index]:
            self.n_features_in_ = len(names)
            if all(isinstance(name, str) for name in names):
                self.feature_names_in_ = np.array(names, object)

    def _current(self) -> _Outcome:
        check_is_fitted(self)
        if self._outcome is None:
            self._outcome = _outcome_of(self._history.engine())
        return self._outcome


def _is_a_matrix(X: Any) -> bool:
    """Then it is checked as scikit-learn checks one, and every column counts."""
    if (frame := columns_of(X)) is None:
        if not isinstance(X, list | tuple) and getattr(X, "ndim", 2) != 1:
            return True
        rows = Column(None, X)
        if rows.kind is Kind.INTEGERS:
            return not rows.is_ragged()
        return rows.kind is Kind.NUMBER or (
            rows.kind is Kind.VECTOR and isinstance(X, list | tuple)
        )
    return all(column.kind is Kind.NUMBER for column in frame)


def _outcome_of(engine: Engine) -> _Outcome:
    solution, problem = engine.solution(), engine.problem()
    rows: list[int] = []
    given: list[Element] = []

    def note(element: Element) -> None:
        rows.append(int(element.id))
        given.extend([element] if element.given else [])

    engine.for_each_element(note)
    chosen = [element for name in solution.ids if (element := engine.get(name))]
    labels = exemplars = None
    weights: NDArray[Any] | None = None
    if has_assignments(problem.objective):
        assignments = engine.assignments()
        labels, weights = assignments.labels, assignments.counts
        weights = weights if np.array_equal(weights, assignments.weights) else assignments.weights
    is_plain = problem.objective.name != "medoids" and problem.constraint.within is None
    is_by_weight = (
        weights is not None
        and follows_the_rows(problem.objective)
        and is_plain
        and not problem.each_group
    )
    if weights is not None and is_by_weight:
        order = np.argsort(-weights, kind="stable")
    else:
        ranked, places = engine.ranking(), {name: at for at, name in enumerate(solution.ids)}
        order, gains = np.array([places[i] for i in ranked.ids], np.intp), np.array(ranked.gains)
    if weights is not None:
        exemplars = np.array([e.vector for e in given + [chosen[at] for at in order]], np.float32)
    if exemplars is not None and is_by_weight:
        vectors = table_of(engine.for_each_element, len(rows))
        gains = judge(problem.objective.similarity, vectors, exemplars).gains[len(given) :]
        gains += [chosen[at].score for at in order]
    if labels is not None and weights is not None:
        labels, weights = np.append(np.argsort(order), -1)[labels], weights[order]
    ranking = np.array(solution.ids, np.intp)[order]
    return _Outcome(
        ranking,
        gains,
        solution.value,
        solution.upper_bound,
        np.array(rows, np.intp),
        labels,
        weights,
        exemplars,
    )
