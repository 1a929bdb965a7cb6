"""The actors of a sharded store, and calls that outlast their deaths."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import ray
from ray.exceptions import ObjectLostError, OutOfMemoryError, RayActorError, RayError

from ..errors import ShardDownError
from ._keeper import Keeper, Opening
from ._shards import Ref

# An actor that took a core for good would leave none for merging, on a small machine.
_ACTOR = {"num_cpus": 0, "scheduling_strategy": "SPREAD", "max_restarts": -1}
_ATTEMPTS = 9  # They are limited, since a call may be what kills its actor.

Result = TypeVar("Result")


class LiveShard:
    def __init__(self, actor: Any, folder: Path, name: str, settings: Ref) -> None:
        self.actor, self.folder, self.name, self._settings = actor, folder, name, settings
        self.acknowledged: int | None = None

    def call(self, method: str, *arguments: Any) -> Ref:
        opening = Opening(self.folder, self._settings, self.acknowledged)
        return self.actor.call.remote(opening, method, *arguments)

    def on_rows(self, function: Callable[..., Any], *arguments: Any) -> Ref:
        return self.call("on_rows", function, *arguments)

    def await_return(self) -> Ref:
        return self.actor.answer.options(max_task_retries=-1).remote()


class Actors:
    """One for each folder. `settings` are the problem and the options of their stores."""

    def __init__(
        self,
        folders: dict[Path, str],
        settings: Ref,
        options: dict[str, Any],
        timeout: float | None,
    ) -> None:
        keeper: Any = ray.remote(Keeper).options(**{**_ACTOR, **options})
        self.shards = [
            LiveShard(keeper.remote(), path, name, settings) for path, name in folders.items()
        ]
        self.timeout = timeout

    def wait(self, calls: dict[Ref, LiveShard]) -> list[Ref]:
        """Until all have ended, so that none is still at work when one is found to have failed."""
        refs = list(calls)
        _, late = ray.wait(refs, num_returns=len(refs), timeout=self.timeout, fetch_local=False)
        if late:
            raise ShardDownError(
                f"{', '.join(sorted(calls[call].folder.name for call in late))} did not answer in "
                f"{self.timeout} seconds; updates that were sent may still be applied"
            )
        return refs

    def outlast_failures(self, work: Callable[[], Result], needed: list[LiveShard]) -> Result:
        """After a failure, waits until the shards answer, and does the work again.

        Ray's own retries would be used up on a lost node, before Ray has given that node up.
        """
        for _ in range(_ATTEMPTS):
            try:
                return work()
            except RayError as error:
                if not _is_from_a_death(failure := error):
                    raise
            ray.get(self.wait({shard.await_return(): shard for shard in needed}))
        raise ShardDownError(
            f"a shard's actor died {_ATTEMPTS} times in this call, which may be what kills it"
        ) from failure

    def ask(self, shards: list[LiveShard], method: str, *arguments: Any) -> list[Any]:
        def ask() -> list[Any]:
            return list(ray.get(self.wait({s.call(method, *arguments): s for s in shards})))

        return self.outlast_failures(ask, shards)

    def close_stores(self) -> None:
        def close() -> None:
            ray.get(self.wait({shard.actor.close.remote(): shard for shard in self.shards}))

        self.outlast_failures(close, self.shards)

    def let_go(self) -> None:
        shards, self.shards = self.shards, []
        for shard in shards:
            ray.kill(shard.actor)


def _is_from_a_death(error: BaseException) -> bool:
    """A task of the merge passes on, as its cause, the failure of a call that it depends on."""
    if isinstance(cause := getattr(error, "cause", None), BaseException):
        return _is_from_a_death(cause)
    return isinstance(error, RayActorError | ObjectLostError | OutOfMemoryError)
