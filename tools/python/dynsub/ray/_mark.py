"""A shard's bookmark, which is written in one atomic step with its updates."""

import json
from typing import NamedTuple

from .._core import Store


class Mark(NamedTuple):
    shard: str = ""
    """Which shard of which store this is."""
    writer: str = ""
    """Is drawn at each opening."""
    call: int = 0
    """Counts that writer's batches."""
    batch: int | None = None
    """The last number that the user gave,"""
    ids: int = 0
    """and a hash of the ids that this shard had in that batch."""
    dimensions: int = 0
    """The length of the vectors, or 0 if there have been none."""

    @staticmethod
    def of(store: Store) -> "Mark":
        try:
            return Mark(*json.loads(store.bookmark() or b"[]"))
        except (ValueError, TypeError):
            return Mark()  # A salvage has lost it, or another program has written to the shard.

    def encode(self) -> bytes:
        return json.dumps(self).encode()

    def is_within(self, saved: "Mark") -> bool:
        """A corrected batch may bring other ids to a shard that took the first version."""
        if self.writer == saved.writer and self.call <= saved.call:
            return True
        if self.batch is None or saved.batch is None:
            return False
        return self.batch < saved.batch or (self.batch, self.ids) == (saved.batch, saved.ids)

    def after(self, saved: "Mark") -> "Mark":
        numbered = saved if self.batch is None else self
        dimensions = self.dimensions or saved.dimensions
        return self._replace(batch=numbered.batch, ids=numbered.ids, dimensions=dimensions)
