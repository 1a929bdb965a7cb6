"""Selection past one machine. It needs pip install 'dynsub[ray]'.

`select` solves once, and `ShardedStore` stays current. Both choose within shards, and then merge.
"""

from importlib.util import find_spec

if find_spec("ray") is None or find_spec("pyarrow") is None:
    raise ImportError("dynsub.ray needs Ray and pyarrow: pip install 'dynsub[ray]'")

from ._merging import Selection
from ._select import select
from ._store import ShardedStore

__all__ = ["Selection", "ShardedStore", "select"]
