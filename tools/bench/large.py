"""Fills one large store with generated elements, slides its window, kills it and recovers it.

    python tools/bench/large.py sparse 5000000 FOLDER
    python tools/bench/large.py vectors 200000 FOLDER

Sparse elements have about ten items, with a heavy tail. Vectors have 384 dimensions, in 200
clusters, under facility location on 1,024 reference points. k is 100. A batch has 1,000 updates.
"""

import argparse
import os
import resource
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import scipy.sparse

import dynsub

BATCH = 1000


def generator(kind: str, size: int) -> tuple[dynsub.Objective, Callable[[int], object]]:
    random = np.random.default_rng(1)
    centres = random.standard_normal((200, 384), np.float32)

    def vectors(count: int) -> object:
        return centres[random.integers(200, size=count)] + random.standard_normal(
            (count, 384), np.float32
        )

    def sets(count: int) -> object:
        sizes = np.minimum(2000, 5 * (1 + random.pareto(2, count))).astype(int)
        starts = np.concatenate([[0], sizes.cumsum()])
        items = random.integers(size, size=starts[-1])
        return scipy.sparse.csr_matrix((np.ones(len(items), bool), items, starts), (count, size))

    if kind == "sparse":
        return dynsub.coverage(), sets
    return dynsub.facility_location(vectors(1024)), vectors


def fill(kind: str, size: int, folder: Path, cache_mb: int) -> None:
    """Runs in a process of its own, which ends without closing the store."""
    objective, rows = generator(kind, size)
    problem = dynsub.Problem(objective, dynsub.at_most(100))
    store = dynsub.Store(folder, problem, cache_bytes=cache_mb << 20)
    pauses = []
    for first in range(0, size + size // 10, BATCH):
        ids, batch = np.arange(first, first + BATCH), rows(BATCH)
        start = time.perf_counter()
        store.insert_many(ids, batch, expires=ids + size)
        store.expire(first + BATCH - 1)
        pauses.append(time.perf_counter() - start)
    now, tenth = store.solution(), len(pauses) // 10
    print(f"{now.elements:,} live after {len(pauses) * BATCH:,} insertions, in {sum(pauses):.0f} s")
    for name, part in ("second", pauses[tenth : 2 * tenth]), ("last", pauses[-tenth:]):
        print(f"an insertion in the {name} tenth: {1e6 * sum(part) / tenth / BATCH:.1f} us")
    print(f"longest batch: {max(pauses):.2f} s")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:,.0f} MB")
    print(f"disk: {store.status().bytes / 1e6:,.0f} MB", flush=True)
    os._exit(0)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("kind", choices=["sparse", "vectors"])
    parser.add_argument("size", type=int)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cache-mb", type=int, default=256)
    arguments = parser.parse_args()
    if arguments.folder.exists() or arguments.size < 10 * BATCH:
        parser.error("give a folder that does not exist, and a size of 10000 or more")
    if os.fork() == 0:
        fill(arguments.kind, arguments.size, arguments.folder, arguments.cache_mb)
    os.wait()
    start = time.perf_counter()
    with dynsub.Store(arguments.folder) as store:
        seconds = time.perf_counter() - start
        print(f"recovery: {seconds:.1f} s, redoing {store.recovery().replayed:,} updates")


if __name__ == "__main__":
    main()
