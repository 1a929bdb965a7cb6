"""What the two ways of merging share: which problems they take, the tree, and the result."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _printing
from .._core import Problem, describe
from .._judging import follows_the_rows
from ..errors import InvalidProblemError

Node = TypeVar("Node")


@dataclass(eq=False, repr=False)
class Selection:
    """The rows that were chosen from all the shards."""

    ids: list[Any]
    gains: NDArray[np.float64]
    """What each adds to those before it."""
    value: float
    """On all the rows."""
    elements: int
    """How many rows there are."""
    counts: NDArray[np.intp] | None = None
    """For facility location over all the rows and medoids, how many each chosen one stands for."""
    upper_bound: float | None = None
    """Proven to be at least the optimum. It is the sum of the shards' bounds, and so is loose."""
    guarantee: float | None = None
    """The proven ratio to the optimum."""
    guarantee_is_expected: bool = False
    """Whether that holds only on average over the seeds."""
    shortfall: str = ""
    """If fewer than k are chosen, a sentence that says why."""
    weights: NDArray[np.float64] | None = None
    """Beside `counts`, the sum of those rows' weights."""

    def __repr__(self) -> str:
        stated = {
            name: value
            for name, value in vars(self).items()
            if value is not None and value is not False and not (name == "shortfall" and not value)
        }
        return _printing.call("Selection", stated)

    def explain(self, k: int | None) -> "Selection":
        if k is not None and len(self.ids) < k:
            cause = "no other that is allowed was found to add value"
            if len(self.ids) == self.elements:
                cause = f"the collection has only {self.elements:,}"
            self.shortfall = f"Fewer than {k} are chosen: {cause}."
        return self


def require_mergeable(problem: Problem) -> None:
    objective, limits = problem.objective, problem.constraint
    description = describe(objective)
    if problem.each_group:
        cause = (
            "under each_group no merge is needed, as each group is solved alone; "
            "give each worker whole groups, and an engine or a store of its own"
        )
    elif problem.where or problem.where_not:
        cause = "a merge reads no tags; leave out the other rows first"
    elif objective.name == "influence":
        cause = "a cascade crosses the shards, so no shard knows what its nodes are worth"
    elif not description.monotone or problem.costs:
        cause = "the objective is not monotone, so the best rows of a shard may harm the whole"
    elif limits.within is not None:
        cause = "under `within`, the shards would each keep their own near-duplicates"
    elif description.similarity.name == "precomputed":
        cause = "a precomputed matrix has a column for every row of every shard"
    elif limits.at_least:
        cause = "with minimums, a part of an allowed selection need not be allowed"
    elif not is_limited(problem):
        cause = "with no constraint, the shards would choose nearly all their rows"
        if limits.quotas:
            cause = "a group without a quota has no limit; give k or per_group as well"
    elif not follows_the_rows(objective):
        return
    elif objective.terms or description.needs_reference:
        cause = "each shard would have another objective; give it reference points"
    elif problem.query or limits.budget is not None or limits.forest or limits.matroid:
        cause = "exemplars of all the rows take only k, quotas and scores; give reference points"
    else:
        return
    raise InvalidProblemError(f"the shards' selections cannot be merged: {cause}")


def is_limited(problem: Problem) -> bool:
    limits = problem.constraint
    numbers = limits.k, limits.per_group, limits.budget
    return any(n is not None for n in numbers) or bool(limits.forest or limits.matroid)


def fan_in_for(problem: Problem, most_merged: int) -> int:
    """How many selections one worker merges. Without k their size is not known ahead."""
    k = problem.constraint.k
    return 8 if k is None else max(most_merged // k, 2)


def up_the_tree(nodes: list[Node], fan_in: int, merge: Callable[[list[Node]], Node]) -> Node:
    """Merges groups of nearly equal size until one is left. Even a single node is merged once."""
    while True:
        groups = -(-len(nodes) // fan_in)
        nodes = [merge(nodes[first::groups]) for first in range(groups)]
        if groups == 1:
            return nodes[0]
