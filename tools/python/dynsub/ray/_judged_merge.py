"""Merging for facility location over all the rows and for medoids, which only the shards can judge.

1. The shards' exemplars are the candidates, and go to every shard.
2. For each row of a sample, a shard sends back a shortlist of the candidates most similar to it.
3. One worker starts from the best shard's exemplars, and swaps candidates in by those lists.
4. The shards value the result and that start on all their rows, and the better one is the answer.

In a tree, each group of shards takes the first three steps by itself.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import Problem, describe
from .._judging import Verdict, as_floats, is_distance, judge, weighted_blocks
from .._table import Table
from ._merging import Selection, up_the_tree
from ._shards import Ref, Shard, task, together
from ._swaps import Shortlists, swap_search

MOST_MERGED = 8
"""With more shards at once, a shortlist would often have no chosen candidate."""
_LISTED = 4 * MOST_MERGED
_LEAST_SAMPLE = 65_536
_SAMPLE_PER_CANDIDATE = 16


class Exemplars(NamedTuple):
    chosen: Table
    start: Table
    """What the last swap search began with."""
    elements: int


class _Candidates(NamedTuple):
    union: Table
    selections: list[NDArray[np.intp]]
    elements: int


class _Judgement(NamedTuple):
    shortlists: Shortlists
    values: NDArray[np.float64]
    """Of each selection."""


def _unite(seed: int, *parts: Exemplars) -> _Candidates:
    union = together([part.chosen for part in parts], seed)
    union.matrix = as_floats(union.matrix)
    place = {name: at for at, name in enumerate(union.ids)}
    selections = [np.array([place[name] for name in part.chosen.ids], np.intp) for part in parts]
    return _Candidates(union, selections, sum(part.elements for part in parts))


def _shortlist(rows: Table, problem: Problem, candidates: _Candidates) -> _Judgement:
    """A row lists what a candidate has over the best that is not listed."""
    count = len(candidates.union)
    share = max(_LEAST_SAMPLE, _SAMPLE_PER_CANDIDATE * count) / max(candidates.elements, 1)
    sample = rows.take(slice(math.ceil(share * len(rows)) if count > 0 else 0))
    lists = Shortlists.empty(len(sample), _LISTED, count)
    values, done = np.zeros(len(candidates.selections)), 0
    weight = len(rows) / max(len(sample), 1)
    similarity = describe(problem.objective).similarity
    for block, weights in weighted_blocks(similarity, sample, candidates.union.matrix):
        if is_distance(similarity):  # Only differences matter, and the lists need them above 0.
            block -= 2 * block.min(axis=1, keepdims=True)
        block *= weights[:, None]
        for number, chosen in enumerate(candidates.selections):
            values[number] += weight * math.fsum(block[:, chosen].max(axis=1, initial=0))
        for some in np.array_split(block, 8) if count > _LISTED else ():
            some -= np.partition(some, -_LISTED - 1, axis=1)[:, -_LISTED - 1, None]
        row, candidate = np.nonzero(block > 0)
        place = np.arange(len(row)) - np.searchsorted(row, row)
        lists.candidates[done + row, place] = candidate
        lists.similarities[done + row, place] = weight * block[row, candidate]
        done += len(block)
    return _Judgement(lists, values)


def _scores_of(table: Table) -> NDArray[np.float64]:
    return np.zeros(len(table)) if table.scores is None else np.asarray(table.scores, np.float64)


def _improve(problem: Problem, candidates: _Candidates, *judgements: _Judgement) -> Exemplars:
    union, scores = candidates.union, _scores_of(candidates.union)
    values = sum(judgement.values for judgement in judgements)
    values += np.array([math.fsum(scores[chosen]) for chosen in candidates.selections])
    start = candidates.selections[int(np.argmax(values))]
    lists = [judgement.shortlists for judgement in judgements]
    chosen = swap_search(lists, start, problem.constraint, union.groups, scores)
    return Exemplars(union.take(chosen), union.take(start), candidates.elements)


def _value(rows: Table, problem: Problem, exemplars: Exemplars) -> list[Verdict]:
    finalists = exemplars.chosen, exemplars.start
    return [judge(describe(problem.objective).similarity, rows, one.matrix) for one in finalists]


def _report(problem: Problem, exemplars: Exemplars, *of_shards: list[Verdict]) -> Selection:
    finalists = []
    for number, table in enumerate((exemplars.chosen, exemplars.start)):
        gains = _scores_of(table) + sum(verdicts[number].gains for verdicts in of_shards)
        counts = np.sum([verdicts[number].counts for verdicts in of_shards], axis=0)
        ids = np.asarray(table.ids, object).tolist()
        finalists.append(Selection(ids, gains, math.fsum(gains), exemplars.elements, counts))
        finalists[-1].weights = np.sum([verdicts[number].weights for verdicts in of_shards], axis=0)
    return max(finalists, key=lambda finalist: finalist.value).explain(problem.constraint.k)


_unite_task = task(_unite)
_improve_task = task(_improve)
_report_task = task(_report)


def merge(problem: Problem, shards: list[Shard], exemplars: list[Ref], fan_in: int) -> Ref:
    """Gives a `Selection`."""

    def merge_group(nodes: list[tuple[list[Shard], Ref]]) -> tuple[list[Shard], Ref]:
        judges = [shard for below, _ in nodes for shard in below]
        candidates = _unite_task.remote(problem.seed, *(chosen for _, chosen in nodes))
        judgements = [shard.on_rows(_shortlist, problem, candidates) for shard in judges]
        return judges, _improve_task.remote(problem, candidates, *judgements)

    leaves = [([shard], chosen) for shard, chosen in zip(shards, exemplars, strict=True)]
    _, root = up_the_tree(leaves, min(fan_in, MOST_MERGED), merge_group)
    return _report_task.remote(
        problem, root, *(shard.on_rows(_value, problem, root) for shard in shards)
    )
