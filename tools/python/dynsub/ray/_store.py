"""Staying current: each update goes to the shard of its id."""

import operator
import os
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import ray
from ray.exceptions import GetTimeoutError, RayActorError, RayTaskError

from .._batches import BatchReader
from .._columns import label
from .._core import Element, Engine, Erase, Expire, Insert, Problem, Solution, Solve, Verification
from .._frames import Needs
from .._judging import follows_the_rows
from .._table import Table
from ..errors import InvalidUpdateError, ShardDownError, UnusableError
from . import _greedy_merge, _judged_merge
from ._folder import shard_folders
from ._keeper import Keeper, Mark
from ._merging import Selection, fan_in_for, require_mergeable
from ._shards import Ref, homes_of, plain_errors

# An actor that took a core for good would leave none for merging, on a small machine. The retries
# are limited, since a batch may be what kills its actor.
_ACTOR = {"num_cpus": 0, "scheduling_strategy": "SPREAD", "max_restarts": -1, "max_task_retries": 8}


class _LiveShard:
    def __init__(self, actor: Any) -> None:
        self.actor = actor
        self.acknowledged: int | None = None

    def call(self, method: str, *arguments: Any) -> Ref:
        return self.actor.call.remote(self.acknowledged, method, *arguments)

    def on_rows(self, function: Callable[..., Any], *arguments: Any) -> Ref:
        return self.call("on_rows", function, *arguments)


class ShardedStore:
    """A `Store` in several folders, each with a Ray actor. Use it in a `with` block.

    With a problem, it is created if the folder is missing or empty, by default with 8 shards. Every
    node must see the folder under the same path.

    A call waits for a shard that is down, and raises `ShardDownError` after `timeout` seconds.
    `actor_options` go to Ray. Other options go to each `Store`, and `sync` is on unless you turn it
    off.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        problem: Problem | None = None,
        *,
        shards: int | None = None,
        timeout: float | None = None,
        most_merged: int = 100_000,
        actor_options: dict[str, Any] | None = None,
        **store_options: Any,
    ) -> None:
        if shards is not None and operator.index(shards) < 1:
            raise ValueError(f"shards must be at least 1, not {shards}")
        if problem is not None:
            Engine(problem)  # It refuses a bad setting before anything is created.
            require_mergeable(problem)
        self.timeout = timeout
        self._most_merged = most_merged
        self._lock = threading.RLock()
        self._reader = BatchReader()
        self._mark = Mark(uuid.uuid4().hex)
        keeper: Any = ray.remote(Keeper).options(**{**_ACTOR, **(actor_options or {})})
        options = {"sync": True, "threads": 1, **store_options}
        folders = shard_folders(Path(folder).absolute(), problem, shards)
        self._shards = [_LiveShard(keeper.remote(path, problem, options)) for path in folders]
        try:
            self._problem: Problem = self._ask_all("ask", "problem")[0]
            standings = self._ask_all("standing")
        except BaseException:
            self._let_go()
            raise
        for shard, standing in zip(self._shards, standings, strict=True):
            shard.acknowledged = standing.sequence
        self._dimensions: int = max(standing.dimensions for standing in standings)

    def apply(
        self, updates: Iterable[Insert | Erase | Expire | Solve], *, batch: int | None = None
    ) -> None:
        """Each shard applies all of its updates or none. `Expire` and `Solve` go to every shard.

        If you number your batches in rising order, a shard skips one that it already has. So after
        any failure, send again those after `last_batch()`.
        """
        updates = list(updates)
        named = {at: name for at, u in enumerate(updates) if (name := _id_in(u, at)) is not None}
        inserted = ((at, u.element) for at, u in enumerate(updates) if isinstance(u, Insert))
        lengths = {at: length for at, element in inserted if (length := len(element.vector))}
        homes = np.full(len(updates), -1)
        with self._using():
            homes[list(named)] = homes_of(named.values(), self._problem.seed, len(self._shards))
            plain = [u.id if isinstance(u, Erase) else u for u in updates]  # Text travels faster.
            self._send(homes, lambda own: [plain[at] for at in own], batch, lengths)

    def insert_many(
        self,
        ids: Any,
        X: Any,
        *,
        groups: Any = None,
        scores: Any = None,
        expires: Any = None,
        sizes: Any = None,
        columns: Any = None,
        batch: int | None = None,
    ) -> None:
        """As `Store.insert_many`, and many times faster than `apply` on the same rows."""
        roles = {"ids": ids, "groups": groups, "scores": scores, "expires": expires, "sizes": sizes}
        table = self._reader.read(X, self._problem, columns, lambda: self._dimensions, **roles)
        _require_whole(table)
        is_vector = table.matrix is not None and Needs.of(self._problem).vector
        lengths = {0: table.matrix.shape[1]} if is_vector and len(table) > 0 else {}
        with self._using():
            homes = homes_of(table.ids, self._problem.seed, len(self._shards))
            self._send(homes, table.take, batch, lengths)

    def insert(self, element: Element | str | int, **fields: Any) -> None:
        """Takes an element, or an id and the fields of one."""
        self.apply(
            [Insert(element if isinstance(element, Element) else Element(element, **fields))]
        )

    def erase(self, id: str | int) -> None:
        self.apply([Erase(id)])

    def expire(self, time: int) -> None:
        self.apply([Expire(time)])

    def solve(self) -> None:
        """Has each shard solve afresh."""
        self.apply([Solve()])

    def solution(self) -> Selection:
        """Merges the selections of all the shards, which takes a while."""
        problem, fan_in = self._problem, fan_in_for(self._problem, self._most_merged)
        with self._using():
            if follows_the_rows(problem.objective):
                exemplars = [shard.call("exemplars") for shard in self._shards]
                merged = _judged_merge.merge(problem, list(self._shards), exemplars, fan_in)
            else:
                choices = [shard.call("choice") for shard in self._shards]
                merged = _greedy_merge.merge(problem, choices, fan_in)
            selection: Selection = ray.get(merged, timeout=self.timeout)
        return selection

    def last_batch(self) -> int | None:
        """The highest number of a batch that every shard has."""
        batches = [standing.batch for standing in self._ask_all("standing")]
        return None if None in batches else min(batches)

    def get(self, id: str | int) -> Element | None:
        with self._using():
            (home,) = homes_of([label(id)], self._problem.seed, len(self._shards))
            found: Element | None = ray.get(
                self._shards[home].call("ask", "get", id), timeout=self.timeout
            )
        return found

    def __contains__(self, id: str | int) -> bool:
        return self.get(id) is not None

    def problem(self) -> Problem:
        return self._problem

    def shard_solutions(self) -> list[Solution]:
        """What each shard has chosen by itself, with its digest."""
        return self._ask_all("ask", "solution")

    def verify(self) -> list[Verification]:
        return self._ask_all("ask", "verify")

    def purge(self) -> None:
        self._ask_all("ask", "purge")

    def close(self) -> None:
        """Closes the shards, and ends their actors."""
        with self._lock:
            try:
                if self._shards:
                    with self._using():
                        ray.get(self._wait([shard.actor.close.remote() for shard in self._shards]))
            finally:
                self._let_go()

    def __enter__(self) -> "ShardedStore":
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<ShardedStore of {len(self._shards)} shards for {self._problem!r}>"

    @contextmanager
    def _using(self) -> Iterator[None]:
        """One call at a time, so that an answer is about one moment in all the shards."""
        with self._lock, plain_errors():
            if not self._shards:
                raise UnusableError("the store is closed")
            try:
                yield
            except GetTimeoutError:
                raise ShardDownError(f"a shard did not answer in {self.timeout} seconds") from None
            except (RayActorError, RayTaskError) as error:
                if not isinstance(getattr(error, "cause", None) or error, RayActorError):
                    raise
                raise ShardDownError("a shard's actor died, and did not come back") from error

    def _wait(self, calls: list[Ref]) -> list[Ref]:
        """Until all have ended, so that none is still at work when one is found to have failed."""
        if ray.wait(calls, num_returns=len(calls), timeout=self.timeout, fetch_local=False)[1]:
            raise GetTimeoutError()
        return calls

    def _ask_all(self, method: str, *arguments: Any) -> list[Any]:
        with self._using():
            return list(ray.get(self._wait([s.call(method, *arguments) for s in self._shards])))

    def _send(
        self, homes: Any, part_for: Callable[[Any], Any], batch: int | None, lengths: dict[int, int]
    ) -> None:
        # Each shard would take the length of its own first vector.
        dimensions = self._dimensions or next(iter(lengths.values()), 0)
        for at, length in lengths.items():
            if length != dimensions:
                raise _refusal(f"a vector has {length} numbers, and the others {dimensions}", at)
        number = None if batch is None else operator.index(batch)
        self._mark = self._mark._replace(call=self._mark.call + 1, batch=number)
        sent = {}
        for home, shard in enumerate(self._shards):
            own = np.flatnonzero((homes == home) | (homes < 0))
            if len(own) > 0 or batch is not None:
                sent[shard.call("apply", self._mark, part_for(own))] = shard, own
        self._wait(list(sent))
        failures = []
        for call, (shard, own) in sent.items():
            try:
                with plain_errors():
                    shard.acknowledged = ray.get(call)
            except InvalidUpdateError as error:
                failures.append(_refusal(error.reason, int(own[error.position or 0])))
            else:
                if len(own) > 0:
                    self._dimensions = dimensions
        if failures:
            raise min(failures, key=lambda refusal: refusal.position or 0)

    def _let_go(self) -> None:
        shards, self._shards = self._shards, []
        for shard in shards:
            ray.kill(shard.actor)


def _refusal(reason: str, position: int) -> InvalidUpdateError:
    error = InvalidUpdateError(reason)
    error.position = position
    return error


def _id_in(update: object, position: int) -> str | None:
    if isinstance(update, Erase):
        return update.id
    if isinstance(update, Insert):
        if (element := update.element).given:
            raise _refusal("a given element would be known to its own shard alone", position)
        return element.id
    if isinstance(update, Solve) and update.k is not None:
        raise _refusal("a sharded store keeps the k that it was created with", position)
    if not isinstance(update, Solve | Expire):
        raise TypeError(f"an update is an Insert, an Erase, an Expire or a Solve, not {update!r}")
    return None


def _require_whole(table: Table) -> None:
    if table.ids is None:
        raise ValueError("a sharded store needs the ids, to find their shards")
    if table.items is None and table.matrix.ndim != 2:
        raise ValueError("X must have 2 dimensions")
    for name, values in table.parts().items():
        if name != "matrix" and len(values) != len(table):
            raise ValueError(f"there are {len(table):,} rows, and {name} has {len(values):,}")
