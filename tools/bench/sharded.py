"""Measures dynsub.ray against one engine. It starts a Ray of its own.

    tools/offline python tools/bench/sharded.py quality DATA
    tools/offline python tools/bench/sharded.py memory DATA
    tools/offline python tools/bench/sharded.py costs DATA
    tools/offline python tools/bench/sharded.py updates DATA

DATA is the folder of data sets.
"""

import argparse
import json
import multiprocessing
import statistics
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import ray
from common import ENRON, ENRON_WINDOW, run_tool, words
from exemplars import Matrix, lead_over_luck, timed, unit_rows
from pyarrow import parquet
from scipy import sparse

import dynsub
import dynsub.ray

EMBEDDINGS = "debian-packages.npy"
COVERAGE = dynsub.Problem("coverage", dynsub.at_most(100))


def write_vectors(rows: Matrix, path: Path) -> Path:
    column = pa.FixedSizeListArray.from_arrays(rows.ravel(), rows.shape[1])
    table = pa.table({"embedding": column})
    parquet.write_table(table, path, row_group_size=10_000, use_dictionary=False)
    return path


def log_of(stream: str, data: Path) -> list[dict[str, Any]]:
    return list(map(json.loads, run_tool("log", *words(stream, data=data)).splitlines()))


def quality(data: Path, work: Path) -> None:
    nodes = pa.Table.from_pylist(log_of(ENRON, data)).select(["id", "items"])
    parquet.write_table(nodes, work / "enron")
    one = dynsub.select(nodes, 100, "coverage").value
    shares = [
        dynsub.ray.select(work / "enron", 100, "coverage", seed=s).value / one for s in range(5)
    ]
    print(f"Enron, once: mean {np.mean(shares):.4f}, worst {min(shares):.4f}")

    updates: list[Any] = [
        dynsub.Insert(dynsub.Element(line["id"], items=line["items"]))
        if line["op"] == "insert"
        else dynsub.Erase(line["id"])
        for line in log_of(ENRON_WINDOW, data)
    ]
    engine, shares = dynsub.Engine(COVERAGE), []
    with dynsub.ray.ShardedStore(work / "window", COVERAGE) as store:
        for start in range(0, len(updates) - 1000, 1000):
            engine.apply(updates[start : start + 1000])
            store.apply(updates[start : start + 1000])
            shares.append(store.solution().value / engine.solution().value)
    print(f"Enron, window: mean {np.mean(shares):.4f}, worst {min(shares):.4f}", flush=True)

    rows = np.load(data / EMBEDDINGS)
    points, path = unit_rows(rows), write_vectors(rows, work / "embeddings")
    for k in 100, 1000:
        lead = lead_over_luck(points, k, dynsub.select(rows, k, exact=True).indices)
        for shards, seeds in (8, 3), (64, 1):
            runs = [timed(dynsub.ray.select, path, k, shards=shards, seed=s) for s in range(seeds)]
            leads = ", ".join(f"{lead(picked.ids):.3f}" for picked, _ in runs)
            print(f"k = {k}, {shards} shards: leads {leads}, in {runs[-1][1]:.0f} s", flush=True)
        problem = dynsub.Problem("facility-location", dynsub.at_most(k))
        with dynsub.ray.ShardedStore(work / f"live-{k}", problem) as store:
            store.insert_many(range(len(rows)), rows)
            picked, seconds = timed(store.solution)
        print(f"k = {k}, store: lead {lead(list(map(int, picked.ids))):.3f}, in {seconds:.0f} s")


def private_megabytes(process: Path) -> float:
    return int((process / "status").read_text().split("RssAnon:")[1].split()[0]) * 1024 / 1e6


def growth_during(work: Callable[[], Any], processes: Callable[[], Iterator[Path]]) -> float:
    """The most by which any of them grows, sampled every 10 ms."""
    first: dict[Path, float] = {}
    growth = 0.0
    thread = threading.Thread(target=work)
    thread.start()
    while thread.is_alive():
        for process in processes():
            try:
                now = private_megabytes(process)
            except (OSError, IndexError):
                continue
            growth = max(growth, now - first.setdefault(process, now))
        time.sleep(0.01)
    return growth


def in_one_process(path: Path, k: int) -> float:
    return growth_during(
        lambda: dynsub.select(np.load(path), k), lambda: iter([Path("/proc/self")])
    )


def ray_workers() -> Iterator[Path]:
    yield Path("/proc/self")
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if (process / "comm").read_text().startswith("ray::"):
                yield process
        except OSError:
            continue


def noisy_copies(data: Path, copies: int) -> Matrix:
    """The real rows, and then copies of them with noise of 0.02 on each entry."""
    real, random = unit_rows(np.load(data / EMBEDDINGS)), np.random.default_rng(0)
    rows = np.tile(real, (copies, 1))
    for copy in np.split(rows, copies)[1:]:
        copy += 0.02 * random.standard_normal(copy.shape, np.float32)
    return rows


def memory(data: Path, work: Path) -> None:
    for copies, k in (1, 100), (1, 1000), (10, 1000):
        rows = noisy_copies(data, copies)
        np.save(work / "rows.npy", rows)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            alone = pool.apply(in_one_process, (work / "rows.npy", k))
        for _ in range(3):  # Until every worker has loaded the libraries, which are no data.
            dynsub.ray.select(write_vectors(rows[:500], work / "few"), 5)
        path = write_vectors(rows, work / "rows")
        own = growth_during(partial(dynsub.ray.select, path, k), ray_workers)
        shard = rows.nbytes / 8 / 1e6
        print(
            f"{len(rows):,} rows, k = {k}: one process {alone:.0f} MB; the largest worker",
            f"{own:.0f} MB and its shard {shard:.0f} MB, a share of {(own + shard) / alone:.2f}",
            flush=True,
        )


def costs(data: Path, work: Path) -> None:
    """All the work for one shard of a large job, from reading it to valuing the answer on it."""
    path = write_vectors(noisy_copies(data, 10), work / "rows")
    job = partial(dynsub.ray.select, path, 1000, shards=1)
    megabytes, seconds = timed(growth_during, job, ray_workers)
    print(f"500,000 rows on one core: {seconds:.0f} s, and {megabytes:.0f} MB beside the shard")


def rate(store: Any, rows: Any, batch: int, window: int) -> float:
    """Updates a second, through a sliding window."""
    with store:
        start = time.perf_counter()
        for first in range(0, rows.shape[0], batch):
            ids = np.arange(first, min(first + batch, rows.shape[0]))
            store.insert_many(ids, rows[first : first + batch], expires=ids + window)
            store.expire(first + batch - 1)
        return float(2 * rows.shape[0] - window) / (time.perf_counter() - start)


def updates(data: Path, work: Path) -> None:
    nodes = [list(map(int, line["items"])) for line in log_of(ENRON, data)] * 20
    starts = np.cumsum([0, *map(len, nodes)])
    graph = sparse.csr_array((np.ones(starts[-1]), np.concatenate(nodes), starts))
    exemplars = dynsub.Problem("facility-location", dynsub.at_most(100))
    embeddings = unit_rows(np.load(data / EMBEDDINGS))
    jobs = [
        ("Enron, 20 times", COVERAGE, graph, 10_000, 30_000),
        ("embeddings", exemplars, embeddings, 2000, 10_000),
    ]
    for name, problem, rows, batch, window in jobs:
        pairs = []
        for run in range(5):
            one = dynsub.Store(work / f"one {name} {run}", problem, sync=True)
            alone = rate(one, rows, batch, window)
            two = dynsub.ray.ShardedStore(work / f"two {name} {run}", problem, shards=2)
            pairs.append((alone, rate(two, rows, batch, window)))
        alone, sharded = map(statistics.median, zip(*pairs, strict=True))
        print(f"{name}: {alone:,.0f} and {sharded:,.0f} a second, {sharded / alone:.2f} times")


if __name__ == "__main__":
    measures = {"quality": quality, "memory": memory, "costs": costs, "updates": updates}
    parser = argparse.ArgumentParser(description="Measures dynsub.ray against one engine.")
    parser.add_argument("measure", choices=measures)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    ray.init(include_dashboard=False, num_cpus=1 if arguments.measure == "costs" else None)
    with tempfile.TemporaryDirectory() as folder:
        measures[arguments.measure](arguments.data, Path(folder))
    ray.shutdown()
