"""Staying current: each update goes to the shard of its id."""

import operator
import os
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import ray
from numpy.typing import NDArray
from ray.exceptions import (
    GetTimeoutError,
    RayActorError,
)

from .._batch_reader import BatchReader
from .._columns import label
from .._core import (
    Amend,
    Element,
    Engine,
    Erase,
    Expire,
    Insert,
    Problem,
    Solution,
    Solve,
    Verification,
)
from .._judging import follows_the_rows
from ..errors import DamagedError, InvalidUpdateError, ShardDownError, UnusableError
from . import _greedy_merge, _judged_merge
from ._actors import Actors, LiveShard
from ._folder import shard_folders
from ._mark import Mark
from ._merging import Selection, fan_in_for, require_mergeable
from ._routing import Routed, refusal, route_rows, route_updates
from ._shards import homes_by, homes_of, plain_errors

_STORE_OPTIONS = (
    "sync strict checkpoint_every cache_bytes keep_history compress threads spool".split()
)


class _Part(NamedTuple):
    """What one shard gets of a batch."""

    mark: Mark
    positions: NDArray[np.intp]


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
        if unknown := store_options.keys() - _STORE_OPTIONS:
            raise TypeError(f"there is no option {min(unknown)!r}; a Store has {_STORE_OPTIONS}")
        if problem is not None:
            Engine(problem)  # It refuses a bad setting before anything is created.
            require_mergeable(problem)
        self._most_merged = most_merged
        self._lock = threading.RLock()
        self._reader = BatchReader()
        self._mark = Mark(writer=uuid.uuid4().hex)
        folders = shard_folders(Path(folder).absolute(), problem, shards)
        settings = ray.put((problem, {"sync": True, "threads": 1, **store_options}))
        self._actors = Actors(folders, settings, actor_options or {}, timeout)
        try:
            standings = self._ask_all("standing")
            for shard, (sequence, mark) in zip(self._shards, standings, strict=True):
                if mark.shard not in ("", shard.name):
                    raise DamagedError(
                        f"{shard.folder}: it holds another shard, or another store's"
                    )
                shard.acknowledged = sequence
            self._problem: Problem = self._ask_all("ask", "problem")[0]
        except BaseException:
            self._actors.let_go()
            raise
        self._dimensions: int = max(mark.dimensions for _, mark in standings)
        batches = [mark.batch for _, mark in standings if mark.batch is not None]
        self._in_doubt: int | None = max(batches, default=None)  # Some shard may lack this batch.

    @property
    def timeout(self) -> float | None:
        return self._actors.timeout

    @timeout.setter
    def timeout(self, seconds: float | None) -> None:
        self._actors.timeout = seconds

    @property
    def _shards(self) -> list[LiveShard]:
        return self._actors.shards

    def apply(
        self,
        updates: Iterable[Insert | Erase | Amend | Expire | Solve],
        *,
        batch: int | None = None,
    ) -> None:
        """Each shard applies all of its updates or none. `Expire` and `Solve` go to every shard.

        If you number your batches in rising order, a shard skips one that it already has. So after
        any failure, send again those after `last_batch()`. Until then, higher ones are refused.
        """
        updates = list(updates)
        with self._numbering(batch) as number:
            rows = route_updates(updates, self._problem)
            plain = [u.id if isinstance(u, Erase) else u for u in updates]  # Text travels faster.
            self._send(rows, lambda own: [plain[at] for at in own], number)

    def insert_many(
        self,
        ids: Any,
        X: Any,
        *,
        groups: Any = None,
        scores: Any = None,
        expires: Any = None,
        sizes: Any = None,
        weights: Any = None,
        data: Any = None,
        columns: Any = None,
        batch: int | None = None,
    ) -> None:
        """As `Store.insert_many`, and many times faster than `apply` on the same rows."""
        roles = {"ids": ids, "groups": groups, "scores": scores, "expires": expires, "sizes": sizes}
        roles |= {"weights": weights, "data": data}
        with self._numbering(batch) as number:
            table = self._reader.read(X, self._problem, columns, lambda: self._dimensions, **roles)
            self._send(route_rows(table, self._problem), table.take, number)

    def insert(self, element: Element | str | int, **fields: Any) -> None:
        """Takes an element, or an id and the fields of one."""
        self.apply(
            [Insert(element if isinstance(element, Element) else Element(element, **fields))]
        )

    def erase(self, id: str | int) -> None:
        self.apply([Erase(id)])

    def amend(self, id: str | int, **changes: Any) -> None:
        """As `Store.amend`. There are no links, since an edge may have its ends on two shards."""
        self.apply([Amend(id, **changes)])

    def expire(self, time: int | date | np.datetime64) -> None:
        self.apply([Expire(time)])

    def solve(self) -> None:
        """Has each shard solve afresh."""
        self.apply([Solve()])

    def solution(self) -> Selection:
        """Merges the selections of all the shards, which takes a while."""
        with self._using():
            return self._actors.outlast_failures(self._merge, self._shards)

    def last_batch(self) -> int | None:
        """The highest number of a batch that every shard has."""
        batches = [standing.mark.batch for standing in self._ask_all("standing")]
        return None if None in batches else min(batches)

    def get(self, id: str | int) -> Element | None:
        with self._using():
            (home,) = homes_of([label(id)], self._problem.seed, len(self._shards))
            found: Element | None = self._actors.ask([self._shards[home]], "ask", "get", id)[0]
        return found

    def __contains__(self, id: str | int) -> bool:
        return self.get(id) is not None

    def __len__(self) -> int:
        return sum(self._ask_all("ask", "__len__"))

    def __bool__(self) -> bool:
        return True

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
                        self._actors.close_stores()
            finally:
                self._actors.let_go()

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
                raise ShardDownError(
                    f"the merge did not end in {self.timeout} seconds; "
                    "it needs longer, or a shard has gone down"
                ) from None
            except RayActorError as error:
                raise ShardDownError("a shard's actor died, and did not come back") from error

    @contextmanager
    def _numbering(self, batch: int | None) -> Iterator[int | None]:
        """A shard that took a higher number would skip for good a batch that it lacks."""
        with self._using():
            if batch is None:
                yield None
                return
            number, earlier = operator.index(batch), self._in_doubt
            if earlier is not None and number > earlier:
                if (last := self.last_batch()) is None or last < earlier:
                    raise InvalidUpdateError(
                        f"not every shard has batch {earlier}; send it again, "
                        f"or give up the rest of it with apply([], batch={earlier})"
                    )
            self._in_doubt = number
            yield number
            self._in_doubt = earlier if earlier is not None and earlier > number else None

    def _ask_all(self, method: str, *arguments: Any) -> list[Any]:
        with self._using():
            return self._actors.ask(self._shards, method, *arguments)

    def _merge(self) -> Selection:
        problem, fan_in = self._problem, fan_in_for(self._problem, self._most_merged)
        are_exemplars = follows_the_rows(problem.objective)
        calls = {s.call("exemplars" if are_exemplars else "choice"): s for s in self._shards}
        chosen = self._actors.wait(calls)
        if are_exemplars:
            merged = _judged_merge.merge(problem, list(self._shards), chosen, fan_in)
        else:
            merged = _greedy_merge.merge(problem, chosen, fan_in)
        selection: Selection = ray.get(merged, timeout=self.timeout)
        return selection

    def _require_one_length(self, lengths: NDArray[Any]) -> None:
        """Each shard would take the length of its own first vector."""
        if not lengths.any():
            return
        if self._dimensions == 0:
            self._dimensions = max(mark.dimensions for _, mark in self._ask_all("standing"))
        wanted = self._dimensions or lengths[lengths > 0][0]
        if (is_wrong := (lengths > 0) & (lengths != wanted)).any():
            at = int(is_wrong.argmax())
            raise refusal(f"a vector has {lengths[at]} numbers, and the others {wanted}", at)

    def _send(self, rows: Routed, part_for: Callable[[Any], Any], batch: int | None) -> None:
        self._require_one_length(rows.lengths)
        self._mark = self._mark._replace(call=self._mark.call + 1, batch=batch)
        homes, parts = homes_by(rows.hashes, len(self._shards)), {}
        for home, shard in enumerate(self._shards):
            own = np.flatnonzero((homes == home) | rows.is_for_all)
            if len(own) > 0 or batch is not None:
                ids, length = int(rows.hashes[own].sum()), int(rows.lengths[own].max(initial=0))
                mark = self._mark._replace(shard=shard.name, ids=ids, dimensions=length)
                parts[shard] = _Part(mark, own)
        self._actors.outlast_failures(lambda: self._deliver(parts, part_for), list(parts))

    def _deliver(self, parts: dict[LiveShard, _Part], part_for: Callable[[Any], Any]) -> None:
        """It may be repeated, since a shard knows by the mark if it has its part."""
        sent = {s.call("apply", mark, part_for(own)): s for s, (mark, own) in parts.items()}
        failures: list[tuple[int, Exception]] = []
        for call in self._actors.wait(sent):
            try:
                with plain_errors():
                    sent[call].acknowledged = ray.get(call)
            except InvalidUpdateError as error:
                at = int(parts[sent[call]].positions[error.position or 0])
                failures.append((at, error.reworded(error.reason, at)))
            except TypeError as error:
                failures.append(
                    (0, TypeError(f"in the part for {sent[call].folder.name}: {error}"))
                )
        if failures:
            raise min(failures, key=operator.itemgetter(0))[1]
