"""Merging for an objective that is one fixed function.

This is RandGreeDi (Barbosa, Ene, Nguyen and Ward 2015): greedy on the union of the shards'
selections, or the best of those selections if that is better. A chosen element carries all that the
function needs to know, so its value is the same in any process.
"""

import math
from typing import NamedTuple

import numpy as np
import ray

from .._core import Element, Problem, Solution, select_elements
from .._judging import rank
from ._merging import Selection, up_the_tree
from ._shards import Ref, random_order, task


class Choice(NamedTuple):
    """The selection of one shard, or of several together."""

    chosen: list[Element]
    value: float
    upper_bound: float | None
    elements: int

    @staticmethod
    def of(chosen: list[Element], solution: Solution) -> "Choice":
        return Choice(chosen, solution.value, solution.upper_bound, solution.elements)


def _merge(problem: Problem, *choices: Choice) -> Choice:
    union = [element for choice in choices for element in choice.chosen]
    union = [union[at] for at in random_order([element.id for element in union], problem.seed)]
    indices, _, solution = select_elements(problem, union)
    merged = Choice.of([union[at] for at in indices], solution)
    # The optimum is worth at most the sum of its parts in the shards, each of which is allowed.
    bounds = [choice.upper_bound for choice in choices if choice.upper_bound is not None]
    return max(merged, *choices, key=lambda choice: choice.value)._replace(
        upper_bound=math.fsum(bounds) if len(bounds) == len(choices) else None,
        elements=sum(choice.elements for choice in choices),
    )


def _report(problem: Problem, choice: Choice) -> Selection:
    order, gains = rank(problem, [], choice.chosen)
    selection = Selection(
        [choice.chosen[at].id for at in order], gains, choice.value, choice.elements
    )
    if choice.upper_bound is not None:
        selection.upper_bound = max(choice.upper_bound, choice.value)
        selection.guarantee = 1.0
        if selection.upper_bound > choice.value:
            selection.guarantee = float(np.nextafter(choice.value / selection.upper_bound, 0))
    return selection.explain(problem.constraint.k)


_merge_task = task(_merge)
_report_task = task(_report)


def merge(problem: Problem, choices: list[Ref], fan_in: int) -> Ref:
    """Gives a `Selection`."""
    held = ray.put(problem)
    root = up_the_tree(choices, fan_in, lambda group: _merge_task.remote(held, *group))
    return _report_task.remote(held, root)


def expected_ratio(problem: Problem) -> float | None:
    """Half of greedy's ratio, if greedy chose in random shards and there was a single merge."""
    limits = problem.constraint
    if limits.budget is not None:
        return None
    has_matroid = limits.per_group is not None or limits.quotas or limits.forest or limits.matroid
    return 0.25 if has_matroid else (1 - 1 / math.e) / 2
