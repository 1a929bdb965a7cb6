"""Measures what it costs to follow a store, and how long a read waits beside a writer.

    python tools/bench/following.py EMBEDDINGS.npy

It prints two tables of docs/benchmarks.md, and needs the `dynsub` command and GNU time.
"""

import argparse
import statistics
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from common import print_header, print_row
from exemplars import Matrix, unit_rows
from selections import cost_of

import dynsub

PROBLEM = dynsub.Problem(dynsub.facility_location(), dynsub.at_most(50))


def seconds_of(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def longest_read(store: dynsub.Store, call: Callable[[], object]) -> tuple[float, float]:
    """The seconds of the call, and of the longest `solution` in another thread meanwhile."""
    done, waits = threading.Event(), [0.0]

    def read() -> None:
        while not done.wait(0.001):
            waits.append(seconds_of(store.solution))

    reader = threading.Thread(target=read)
    reader.start()
    seconds = seconds_of(call)
    done.set()
    reader.join()
    return seconds, max(waits)


def waits(rows: Matrix, scratch: Path) -> None:
    batch = [dynsub.Insert(dynsub.Element(i, vector=row)) for i, row in enumerate(rows)]
    print_header("During", "That call", "The longest `solution`", "Share")
    with dynsub.Store(scratch / "store", PROBLEM) as store:
        calls: dict[str, Callable[[], object]] = {
            "one batch of all the rows": partial(store.apply, batch),
            "a solve": store.solve,
            "a backup": partial(store.backup, scratch / "copy"),
        }
        for name, call in calls.items():
            seconds, wait = longest_read(store, call)
            print_row(name, f"{seconds:.2f} s", f"{1e3 * wait:.2f} ms", f"{wait / seconds:.4f}")


def following(rows: Matrix, folder: Path) -> None:
    print_header("Call", "Time")
    opening = min(seconds_of(partial(dynsub.Store.open_read_only, folder)) for _ in range(3))
    print_row("opening", f"{1e3 * opening:.0f} ms")
    with dynsub.Store(folder) as writer, dynsub.Store.open_read_only(folder) as follower:

        def replace(first: int) -> None:
            for i in range(first, first + 50):
                writer.erase(i)
                writer.insert(f"again {i}", vector=rows[i])

        written, busy, idle = [], [], []
        for first in range(0, 2000, 50):
            written.append(seconds_of(partial(replace, first)))
            busy.append(seconds_of(follower.refresh))
            idle.append(seconds_of(follower.refresh))
        names = "100 updates by the writer", "`refresh` after those", "`refresh` with nothing new"
        for name, times in zip(names, (written, busy, idle), strict=True):
            median, most = 1e3 * statistics.median(times), 1e3 * max(times)
            print_row(name, f"{median:.2f} ms, and at most {most:.2f}")
        earlier = writer.sequence() // 2
    for arguments in ("solution", "status", "changes --since 0", f"solution --at {earlier} --ids"):
        seconds, megabytes = min(cost_of(*arguments.split(), folder) for _ in range(3))
        print_row(f"`dynsub {arguments}`", f"{1e3 * seconds:.0f} ms, in {megabytes:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("embeddings", type=Path)
    rows = unit_rows(np.load(parser.parse_args().embeddings))
    with tempfile.TemporaryDirectory() as scratch:
        waits(rows, Path(scratch))
        print()
        following(rows, Path(scratch) / "store")


if __name__ == "__main__":
    main()
