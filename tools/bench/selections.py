"""Measures many selections over one collection, and reranking.

    pip install pyversity
    python tools/bench/selections.py updates DATA
    python tools/bench/selections.py memory EMBEDDINGS.npy
    python tools/bench/selections.py rerank EMBEDDINGS.npy

Each part prints a table of docs/benchmarks.md. The first two need the `dynsub` command.
"""

import argparse
import json
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from common import Record, print_header, print_row, run_tool, words
from exemplars import Matrix, unit_rows

import dynsub

Choose = Callable[[Matrix, Matrix, int], Any]


def cost_of(*arguments: str | Path) -> tuple[float, float]:
    """The seconds and the peak megabytes of one run of the tool."""
    start = time.perf_counter()
    with tempfile.NamedTemporaryFile("r") as peak:
        command = ["time", "-f", "%M", "-o", peak.name, "dynsub", *map(str, arguments)]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - start, int(peak.read()) * 1024 / 1e6


def define(name: str, **problem: object) -> Record:
    return {"op": "define", "name": name, "problem": problem}


def updates(data: Path, scratch: Path) -> None:
    stream = "{data}/loc-Gowalla.txt.gz --order random --window 150000"
    lines = [json.loads(line) for line in run_tool("log", *words(stream, data=data)).splitlines()]
    for line in lines:
        if line["op"] == "insert":
            line |= {"group": int(line["id"]) % 10_000, "tags": [f"t{int(line['id']) % 100}"]}
    problem = {"objective": "coverage", "k": 3}
    named = [define(f"s{i}", **problem, where=f"t{i}") for i in range(100)]
    groups = [define("each", **problem, **{"each-group": True})]
    alone: list[Record] = [{"op": "drop", "name": "main"}]
    cases = {
        "one selection": [],
        "100 named ones in its place": alone + named,
        "100 named ones beside it": named,
        "10,000 groups in its place": alone + groups,
        "10,000 groups beside it": groups,
    }
    print_header("Selections", "A durable update", "Peak memory")
    for title, definitions in cases.items():
        log, costs = scratch / "log", []
        log.write_text("".join(json.dumps(line) + "\n" for line in definitions + lines))
        for _ in range(3):
            shutil.rmtree(scratch / "store", ignore_errors=True)
            replay = "replay {log} --objective coverage -k 3 --store {store}"
            costs.append(cost_of(*words(replay, log=log, store=scratch / "store")))
        seconds, megabytes = min(costs)
        print_row(title, f"{seconds / len(lines) * 1e6:.1f} µs", f"{megabytes:.0f} MB")


def memory(embeddings: Path, scratch: Path) -> None:
    rows = run_tool("log", embeddings)
    print_header("Exemplars at k =", "Time", "Peak memory")
    for first, *others in [5], [50], [500], [5, 50, 500]:
        more = [define(str(k), objective="facility-location", k=k) for k in others]
        (scratch / "log").write_text("".join(json.dumps(line) + "\n" for line in more) + rows)
        replay = f"replay {{log}} --objective facility-location -k {first}"
        seconds, megabytes = cost_of(*words(replay, log=scratch / "log"))
        print_row(", ".join(map(str, [first, *others])), f"{seconds:.1f} s", f"{megabytes:.0f} MB")


def by_mmr(points: Matrix, query: Matrix, k: int) -> list[int]:
    """Maximal marginal relevance (Carbonell and Goldstein 1998), with the usual weight of 0.7."""
    relevances, closest = points @ query, np.full(len(points), -1.0, np.float32)
    picks = [int(np.argmax(relevances))]
    for _ in range(k - 1):
        closest = np.maximum(closest, points @ points[picks[-1]])
        margins = 0.7 * relevances - 0.3 * closest
        margins[picks] = -np.inf
        picks.append(int(np.argmax(margins)))
    return picks


def by_dynsub(points: Matrix, query: Matrix, k: int, **options: Any) -> Any:
    return dynsub.rerank(points, k, query=query, **options).indices


def by_pyversity(points: Matrix, query: Matrix, k: int, **options: Any) -> Any:
    from pyversity import diversify

    return diversify(points, points @ query, k, **options).indices


def print_reranker(name: str, choose: Choose, tasks: list[tuple[Matrix, Matrix]], k: int) -> None:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        answers = [choose(points, query, k) for points, query in tasks]
        times.append((time.perf_counter() - start) / len(tasks))
    found = [(points[picks], query) for (points, query), picks in zip(tasks, answers, strict=True)]
    relevance = np.mean([rows @ query for rows, query in found])
    pairs = np.mean([np.count_nonzero(np.triu(rows @ rows.T, 1) > 0.9) for rows, _ in found])
    print_row(name, f"{min(times) * 1e6:,.0f} µs", f"{relevance:.3f}", f"{pairs:.2f}")


def rerank(embeddings: Path, scratch: Path) -> None:
    points = unit_rows(np.load(embeddings))
    queries, rest = points[-300:], points[:-300]
    tasks = [(rest[np.argsort(-(rest @ query))[:200]], query) for query in queries]
    random = np.random.default_rng(0)
    rerankers: dict[str, Choose] = {
        "ten at random": lambda points, _, k: random.choice(len(points), k, replace=False),
        "the ten most relevant": lambda points, query, k: np.argsort(-(points @ query))[:k],
        "MMR in NumPy": by_mmr,
        "pyversity, its default (DPP)": by_pyversity,
        "pyversity, MMR at a diversity of 0.3": partial(
            by_pyversity, strategy="mmr", diversity=0.3
        ),
        "`rerank` at a diversity of 0.2": partial(by_dynsub, diversity=0.2),
        "`rerank`, its default": by_dynsub,
        "`rerank` at a diversity of 0.8": partial(by_dynsub, diversity=0.8),
    }
    print_header("Ten of the nearest 200", "Time", "Mean relevance", "Near-duplicate pairs")
    for name, choose in rerankers.items():
        print_reranker(name, choose, tasks, 10)

    def search_then_mmr(points: Matrix, query: Matrix, k: int) -> Any:
        nearest = np.argpartition(-(points @ query), 200)[:200]
        return nearest[by_mmr(points[nearest], query, k)]

    print()
    print_header("Ten of all the rows", "Time", "Mean relevance", "Near-duplicate pairs")
    tasks = [(rest, query) for query in queries]
    print_reranker("NumPy's nearest 200, then MMR", search_then_mmr, tasks, 10)
    for objective in "facility-location", "additive":
        problem = dynsub.Problem(objective, dynsub.at_most(10))
        with dynsub.Store(scratch / objective, problem) as store:
            store.insert_many(range(len(rest)), rest)

            def ask(_: Matrix, query: Matrix, k: int, store: dynsub.Store = store) -> list[int]:
                return [int(name) for name in store.rerank(k, query=query).ids]

            print_reranker(f"`store.rerank`, in a store of {objective}", ask, tasks, 10)


if __name__ == "__main__":
    parts = {"updates": updates, "memory": memory, "rerank": rerank}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        parts[arguments.part](arguments.data, Path(folder))
