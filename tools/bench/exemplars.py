"""Measures facility location over a whole collection of embeddings, by cosine.

    python tools/bench/exemplars.py once EMBEDDINGS.npy
    python tools/bench/exemplars.py rounds EMBEDDINGS.npy
    python tools/bench/exemplars.py million EMBEDDINGS.npy
    python tools/bench/exemplars.py drift EMBEDDINGS.npy --sections PACKAGES.csv.gz
    pip install apricot-select submodlib-py scikit-learn faiss-cpu
    python tools/bench/exemplars.py peers EMBEDDINGS.npy --rows 20000

A lead of 0 is the mean value of five random choices, and 1 is exact greedy's. Every selection is
valued here, on all the rows.
"""

import argparse
import csv
import gzip
import heapq
import multiprocessing
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import dynsub

Matrix = NDArray[Any]
Solver = Callable[[Matrix, int], Any]
BLOCK = 5000


def unit_rows(rows: Matrix) -> Matrix:
    floats = rows.astype(np.float32)
    floats /= np.linalg.norm(floats, axis=1, keepdims=True)
    return floats


def value_of(points: Matrix, chosen: Any) -> float:
    exemplars = points[np.asarray(chosen)]
    blocks = (points[i : i + BLOCK] @ exemplars.T for i in range(0, len(points), BLOCK))
    return sum(float(block.max(axis=1).clip(0).sum(dtype=float)) for block in blocks)


def lead_over_luck(points: Matrix, k: int, best: Any) -> Callable[[Any], float]:
    """Gives the lead of a selection, where that of `best` is 1."""
    draws = (np.random.default_rng(seed).choice(len(points), k, replace=False) for seed in range(5))
    luck = float(np.mean([value_of(points, drawn) for drawn in draws]))
    span = value_of(points, best) - luck
    return lambda chosen: (value_of(points, chosen) - luck) / span


def timed(work: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    start = time.perf_counter()
    return work(*arguments, **options), time.perf_counter() - start


def peak_megabytes() -> float:
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def once(rows: Matrix) -> None:
    points, out = unit_rows(rows), np.empty((1000, len(rows)), np.float32)
    blocks = range(0, len(rows) - 999, 1000)
    _, product = timed(lambda: [np.matmul(points[i : i + 1000], points.T, out=out) for i in blocks])
    print(f"NumPy's similarities alone: {product:.1f} s")
    for k in 10, 100, 1000, 5000:
        exact, exact_seconds = timed(dynsub.select, rows, k, exact=True)
        lead = lead_over_luck(points, k, exact.indices)
        runs = [timed(dynsub.select, rows, k, seed=seed) for seed in range(5)]
        leads = [lead(selected.indices) for selected, _ in runs]
        certified, seconds = timed(dynsub.select, rows, k, certify=True)
        print(
            f"k = {k}: lead {np.mean(leads):.3f}, worst {min(leads):.3f},",
            f"in {np.median([run[1] for run in runs]):.1f} s;",
            f"{certified.value / certified.upper_bound:.3f} proven in {seconds:.1f} s;",
            f"exact in {exact_seconds:.0f} s",
            flush=True,
        )


def million(rows: Matrix, k: int = 1000) -> None:
    """The rows are made: copies of the real ones, with noise of 0.02 on each entry."""
    points = np.empty((1_000_000, rows.shape[1]), np.float32)
    random = np.random.default_rng(0)
    for first in range(0, len(points), BLOCK):
        real = unit_rows(rows[np.arange(first, first + BLOCK) % len(rows)])
        points[first : first + BLOCK] = unit_rows(real + 0.02 * random.standard_normal(real.shape))
    blocks = range(0, len(points), BLOCK)
    _, assigning = timed(lambda: [(points[i : i + BLOCK] @ points[:k].T).argmax(1) for i in blocks])
    usual, seconds = timed(dynsub.select, points, k)
    print(f"{seconds:.0f} s and {peak_megabytes():,.0f} MB; NumPy assigns in {assigning:.1f} s")
    thorough, seconds = timed(dynsub.select, points, k, tolerance=0)
    share = lead_over_luck(points, k, thorough.indices)(usual.indices)
    print(f"{share:.3f} of the lead at tolerance 0, which took {seconds:.0f} s")


def drift(rows: Matrix, sections: Path, window: int = 10_000, length: int = 30_000) -> None:
    """The rows come a section after another, and each is deleted `window` insertions later."""
    with gzip.open(sections, "rt") as file:
        topics = [row["section"] for row in csv.DictReader(file)]
    rows = rows[np.argsort(topics, kind="stable")]
    points = unit_rows(rows)
    _, product = timed(lambda: [points[:window] @ point for point in points[:1000]])
    print(f"NumPy's product of the window with one vector: {product * 1e3:.0f} us")
    for k in 50, 500:
        problem = dynsub.Problem("facility-location", dynsub.at_most(k))
        leads, seconds, reports = [], 0.0, []
        with tempfile.TemporaryDirectory() as folder, dynsub.Store(folder, problem) as store:
            for first in range(0, length, 500):
                updates: list[Any] = []
                for i in range(first, first + 500):
                    updates += [dynsub.Erase(i - window)] * (i >= window)
                    updates.append(dynsub.Insert(dynsub.Element(i, vector=rows[i].tolist())))
                seconds += timed(store.apply, updates)[1] * (first >= window)
                start = first + 500 - window
                if start < 0 or start % 5000 != 0:
                    continue
                reports.append(store.solution())
                live = points[start : start + window]
                lead = lead_over_luck(live, k, dynsub.select(live, k, exact=True).indices)
                leads.append(lead([int(i) - start for i in reports[-1].ids]))
        count = reports[-1].sequence - reports[0].sequence
        print(
            f"k = {k}: lead {np.mean(leads):.3f}, worst {min(leads):.3f},",
            f"{(reports[-1].changes - reports[0].changes) / count:.3f} changes",
            f"and {seconds / count * 1e6:.0f} us an update",
        )


def rounds(rows: Matrix, k: int = 100, count: int = 5) -> None:
    """The picks are consumed, round after round, and the selection is read at once."""
    pareto = 10 * np.random.default_rng(0).pareto(1.5, len(rows))
    zeros = np.zeros(len(rows))
    for name, scores in ("given", zeros), ("deleted", zeros), ("deleted, with scores", pareto):
        engine = dynsub.Engine(dynsub.Problem("facility-location", dynsub.at_most(k)))
        engine.insert_many(range(len(rows)), rows, scores=scores)
        engine.solve()
        is_taken, shares, seconds = np.zeros(len(rows), bool), [], 0.0
        for _ in range(count):
            ids = [int(i) for i in engine.solution().ids]
            is_taken[ids] = True
            if name == "given":
                seconds += timed(engine.apply, [dynsub.Amend(i, given=True) for i in ids])[1]
                fresh = dynsub.select(rows, k, given=is_taken)
            else:
                seconds += timed(engine.apply, [dynsub.Erase(i) for i in ids])[1]
                fresh = dynsub.select(rows[~is_taken], k, scores=scores[~is_taken])
            shares.append(engine.solution().value / fresh.value)
        print(f"{name}: {np.mean(shares):.3f}, worst {min(shares):.3f}, {seconds / count:.1f} s")


def similarities(rows: Matrix) -> Matrix:
    points = unit_rows(rows)
    kernel: Matrix = points @ points.T.copy()
    np.maximum(kernel, 0, out=kernel)
    return kernel


def by_dynsub(rows: Matrix, k: int) -> Any:
    return dynsub.select(rows, k).indices


def by_numpy(rows: Matrix, k: int) -> Any:
    """Lazy greedy on the whole matrix."""
    kernel, served = similarities(rows), np.zeros(len(rows), np.float32)
    bounds = sorted(zip((-kernel.sum(axis=1)).tolist(), range(len(rows)), strict=True))
    chosen: list[int] = []
    while len(chosen) < k:
        row = heapq.heappop(bounds)[1]
        entry = -float(np.maximum(kernel[row] - served, 0).sum()), row
        if bounds and entry > bounds[0]:
            heapq.heappush(bounds, entry)
        else:
            chosen.append(row)
            np.maximum(served, kernel[row], out=served)
    return chosen


def by_apricot(rows: Matrix, k: int) -> Any:
    import apricot

    selector = apricot.FacilityLocationSelection(k, "precomputed", optimizer="lazy")
    return selector.fit(similarities(rows)).ranking


def by_submodlib(rows: Matrix, k: int) -> Any:
    import submodlib

    function = submodlib.FacilityLocationFunction(
        len(rows), "dense", separate_rep=False, sijs=similarities(rows)
    )
    return [row for row, _ in function.maximize(k, optimizer="LazyGreedy", show_progress=False)]


def by_faiss(rows: Matrix, k: int) -> Any:
    """Spherical k-means with its usual 25 iterations, and each centre moved to its nearest row."""
    import faiss

    points = unit_rows(rows)
    means = faiss.Kmeans(points.shape[1], k, spherical=True, min_points_per_centroid=1)
    means.train(points)
    index = faiss.IndexFlatIP(points.shape[1])
    index.add(points)
    return index.search(means.centroids, 1)[1][:, 0]


def run_alone(solve: Solver, rows: Matrix, k: int) -> tuple[Any, float, float]:
    solve(rows[:300], 5)  # Imports and compiles.
    return *timed(solve, rows, k), peak_megabytes()


def peers(rows: Matrix, names: list[str], patience: int, k: int = 1000) -> None:
    """Each runs in a process of its own, whose memory includes Python's."""
    lead = lead_over_luck(unit_rows(rows), k, dynsub.select(rows, k, exact=True).indices)
    for name in names:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            answer = pool.apply_async(run_alone, (SOLVERS[name], rows, k))
            try:
                chosen, seconds, peak = answer.get(patience)
                result = f"{seconds:.1f} s, {peak:,.0f} MB, lead {lead(chosen):.3f}"
            except multiprocessing.TimeoutError:
                result = f"no answer in {patience} s"
        print(f"{name}: {result}", flush=True)


SOLVERS: dict[str, Solver] = {
    "dynsub": by_dynsub,
    "numpy": by_numpy,
    "faiss": by_faiss,
    "apricot": by_apricot,
    "submodlib": by_submodlib,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=["once", "rounds", "million", "drift", "peers"])
    parser.add_argument("embeddings", type=Path)
    parser.add_argument("--rows", type=int, help="take only the first ones")
    parser.add_argument("--sections", type=Path, help="drift: gzipped CSV with a column 'section'")
    parser.add_argument("--only", nargs="+", choices=SOLVERS, default=list(SOLVERS), help="peers")
    parser.add_argument("--patience", type=int, default=200, help="peers: seconds for each")
    given = parser.parse_args()
    rows = np.load(given.embeddings)[: given.rows]
    if given.part == "drift":
        drift(rows, given.sections or parser.error("drift needs --sections"))
    elif given.part == "peers":
        peers(rows, given.only, given.patience)
    elif given.part == "rounds":
        rounds(rows)
    elif given.part == "million":
        million(rows)
    else:
        once(rows)


if __name__ == "__main__":
    main()
