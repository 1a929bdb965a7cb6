"""Solving once: the rows are spread at random, and each shard is an object in Ray's store."""

import logging
import operator
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import ray
from numpy.typing import ArrayLike

from .. import _frames, _inputs
from .._columns import Kind
from .._core import (
    Constraint,
    Objective,
    Problem,
    Solution,
    elements_of,
    reads_ids,
    select_elements,
    select_rows,
)
from .._judging import follows_the_rows
from .._select import state_problem
from .._table import Table, gather
from ..errors import InvalidProblemError, InvalidUpdateError
from . import _greedy_merge, _judged_merge
from ._merging import Selection, fan_in_for, require_mergeable
from ._shards import Ref, Shard, homes_of, plain_errors, task, together
from ._sources import Data, Stretch

_CACHE_BYTES = 256 << 20


class _Reading(NamedTuple):
    """How every batch is read. It is settled once, so that all tasks read alike."""

    needs: _frames.Needs
    columns: list[str]
    roles: dict[str, str]
    has_numbers_for_ids: bool
    is_mask: bool
    """The first lists of integers are zeros and ones, so they are read as a matrix."""

    def tables(self, stretch: Stretch) -> Iterable[Table]:
        at, names = stretch.start, list(dict.fromkeys([*self.columns, *self.roles.values()]))
        for batch in stretch.source.batches(stretch.start, stretch.stop, names):
            try:
                table = _inputs.read(batch, self.needs, self.columns, **self.roles)
                self._require_like_the_first(batch, table)
            except InvalidUpdateError as error:
                row = at + (error.position or 0)
                cause = error.reason.replace(" in row 0", "").replace("row 0", f"row {at}")
                raise error.reworded(f"{stretch.source}, row {row}: {cause}") from None
            if table.ids is None:
                table.ids = np.arange(len(batch)) + stretch.rows_before_source + at
            at += len(batch)
            yield table

    def _require_like_the_first(self, batch: Any, table: Table) -> None:
        if _has_numbers_for_ids(batch, self.roles) != self.has_numbers_for_ids:
            raise InvalidUpdateError("some ids are integers, and others are not")
        if self.is_mask and not np.isin(table.matrix, (0, 1)).all():
            raise InvalidUpdateError(
                "the first lists are zeros and ones, and some from here on are not; "
                "store items as strings, or weights as floats"
            )


def _has_numbers_for_ids(batch: Any, roles: dict[str, str]) -> bool:
    return "ids" not in roles or bool(pa.types.is_integer(batch.schema.field(roles["ids"]).type))


def _spread(share: list[Stretch], reading: _Reading, seed: int, shards: int) -> Any:
    tables = [table for stretch in share for table in reading.tables(stretch)]
    homes = np.concatenate([homes_of(table.ids, seed, shards) for table in tables])
    whole = gather(tables, np.argsort(homes, kind="stable"))
    del tables
    pa.default_memory_pool().release_unused()  # The worker has other tasks ahead.
    ends = np.cumsum([0, *np.bincount(homes, minlength=shards)])
    parts = [whole.take(slice(ends[home], ends[home + 1])) for home in range(shards)]
    return parts if shards > 1 else parts[0]


_spread_task = task(_spread)
_collect_task = task(lambda seed, *parts: together(parts, seed))
_call_task = task(lambda function, *arguments: function(*arguments))


class _HeldShard(NamedTuple):
    rows: Ref

    def on_rows(self, function: Callable[..., Any], *arguments: Any) -> Ref:
        return _call_task.remote(function, self.rows, *arguments)


def _solve(rows: Table, problem: Problem) -> tuple[Table, Solution]:
    seen = rows if reads_ids(problem) else replace(rows, ids=None)
    try:
        indices, _, solution, *_ = select_rows(
            problem, seen, None, _CACHE_BYTES, 1, False, False, False, False
        )
    except InvalidUpdateError as error:
        if error.position is None:
            raise
        name = str(rows.ids[error.position])
        cause = error.reason.replace(f'"{error.position}"', "it")
        raise error.reworded(f"the row with the id {name!r}: {cause}") from None
    return rows.take(np.array(indices, np.intp)), solution


def _exemplars(rows: Table, problem: Problem) -> _judged_merge.Exemplars:
    chosen, _ = _solve(rows, problem)
    return _judged_merge.Exemplars(chosen, Table(), len(rows))


def _choice(rows: Table, problem: Problem) -> _greedy_merge.Choice:
    chosen, solution = _solve(rows, problem)
    return _greedy_merge.Choice.of(elements_of(chosen, problem), solution)


def select(
    dataset: Any,
    k: int | Constraint,
    objective: Objective | str = "facility-location",
    *,
    shards: int = 8,
    columns: str | Iterable[str] | None = None,
    ids: str | None = None,
    groups: str | None = None,
    scores: str | None = None,
    sizes: str | None = None,
    weights: str | None = None,
    query: ArrayLike | None = None,
    relevance: float = 1.0,
    seed: int = 0,
    most_merged: int = 100_000,
) -> Selection:
    """Chooses rows of a Ray Dataset, or of Parquet files: a path, a folder, or a list of those.

    The arguments from `columns` to `seed` are as in `dynsub.select`, with columns given by name; it
    has none of the others. `ids` is by default the column "id", or an index that pandas has saved.
    Without one, the rows of Parquet files are numbered from 0, and a Dataset is refused, since its
    rows have no fixed order. A folder such as `year=2024` gives its files a column, which is read
    only if you name it.

    Choose `shards` so that a worker can hold two. If their selections together have more than
    `most_merged` rows, they are merged in a tree. The answer depends on these two, the seed and the
    rows, and on nothing else.
    """
    problem = state_problem(objective, k, seed=seed, query=query, relevance=relevance)
    select_elements(problem, [])  # A bad setting is refused before any row is read.
    require_mergeable(problem)
    if problem.constraint.forest:
        raise InvalidProblemError("rows have no ends for a forest; use a ShardedStore")
    if operator.index(shards) < 1:
        raise ValueError(f"shards must be at least 1, not {shards}")
    with plain_errors():
        roles = {"ids": ids, "groups": groups, "scores": scores, "sizes": sizes, "weights": weights}
        if not all(isinstance(name, str | None) for name in roles.values()):
            raise TypeError("ids, groups, scores, sizes and weights must be the names of columns")
        names = [columns] if isinstance(columns, str) else columns
        names = None if names is None else list(names)
        data = Data(dataset, [*(names or ()), *roles.values()])
        if data.rows == 0:
            return Selection([], np.zeros(0), 0.0, 0).explain(problem.constraint.k)
        reading = _settle_reading(data, problem, names, roles)
        held = _spread_out(data, reading, seed, shards)
        fan_in = fan_in_for(problem, most_merged)
        stated = ray.put(problem)
        if follows_the_rows(problem.objective):
            exemplars = [shard.on_rows(_exemplars, stated) for shard in held]
            selection: Selection = ray.get(_judged_merge.merge(problem, held, exemplars, fan_in))
        else:
            choices = [shard.on_rows(_choice, stated) for shard in held]
            selection = ray.get(_greedy_merge.merge(problem, choices, fan_in))
            ratio = _greedy_merge.expected_ratio(problem) if shards <= fan_in else None
            if ratio is not None and ratio > (selection.guarantee or 0):
                selection.guarantee, selection.guarantee_is_expected = ratio, True
    selection.ids = list(map(int if reading.has_numbers_for_ids else str, selection.ids))
    if selection.shortfall:
        logging.getLogger("dynsub").warning("%s", selection.shortfall)
    return selection


def _settle_reading(
    data: Data, problem: Problem, columns: list[str] | None, given: dict[str, str | None]
) -> _Reading:
    head = data.head()
    roles = {role: name for role, name in given.items() if name is not None}
    if "id" in head.column_names or "id" in data.column_names:
        roles.setdefault("ids", "id")
    elif len(index := _frames.index_names(head)) == 1:
        roles.setdefault("ids", index[0])
    if "ids" not in roles and not data.has_order:
        raise ValueError("a Dataset's rows have no fixed order, so name a column of them as `ids`")
    needs, frame = _frames.Needs.of(problem), _frames.columns_of(head) or []
    names = [str(column.name) for column in _inputs.columns_to_read(frame, needs, columns, roles)]
    for name in roles.values():
        _frames.find(frame, name)
    is_mask = False
    with suppress(InvalidUpdateError):  # The task that reads such a row can say where it is.
        are_items = _inputs.read(head, needs, names).items is not None
        has_integers = any(_frames.find(frame, name).kind is Kind.INTEGERS for name in names)
        is_mask = needs.items and not needs.vector and has_integers and not are_items
        needs = needs._replace(integers_are_items=are_items)
    return _Reading(needs, names, roles, _has_numbers_for_ids(head, roles), is_mask)


def _spread_out(data: Data, reading: _Reading, seed: int, shards: int) -> list[Shard]:
    spread = _spread_task.options(num_returns=shards)
    shares = data.shares(max(shards, min(4 * shards, 32)))
    parts = [spread.remote(share, reading, seed, shards) for share in shares]
    by_home = zip(*parts, strict=True) if shards > 1 else [tuple(parts)]
    return [_HeldShard(_collect_task.remote(seed, *own)) for own in by_home]
