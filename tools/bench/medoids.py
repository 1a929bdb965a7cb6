"""Sets medoids, near-duplicates and sparse rows beside other libraries.

    pip install kmedoids onebatch faiss-cpu scikit-learn
    python tools/bench/medoids.py medoids train-images-idx3-ubyte.gz
    python tools/bench/medoids.py within EMBEDDINGS.npy
    python tools/bench/medoids.py sparse PACKAGES.csv.gz

Each solver runs in a process of its own, whose memory includes Python's and the rows'. Every
selection is valued here, on all the rows.
"""

import argparse
import csv
import gzip
import heapq
import multiprocessing
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from exemplars import Matrix, peak_megabytes, timed, unit_rows

import dynsub

K, THRESHOLD = 100, 0.9


def medoids_by_dynsub(rows: Matrix) -> Any:
    return dynsub.select(rows, K, "medoids").indices


def by_fasterpam(rows: Matrix) -> Any:
    """With the time and the memory of its matrix."""
    import kmedoids

    squares = np.square(rows).sum(axis=1)
    matrix = rows @ (-2 * rows.T)
    matrix += squares
    matrix += squares[:, None]
    np.sqrt(matrix.clip(0, out=matrix), out=matrix)
    return kmedoids.fasterpam(matrix, K, random_state=0, n_cpu=2).medoids


def by_onebatch(rows: Matrix) -> Any:
    from onebatch import OneBatchPAM

    return OneBatchPAM(n_medoids=K, random_state=0).fit(rows).medoid_indices_


def total_distance(rows: Matrix, chosen: Any) -> str:
    nearest = np.min([np.linalg.norm(rows - rows[pick], axis=1) for pick in chosen], axis=0)
    return f"a total distance of {nearest.sum(dtype=float):,.0f}"


def within_by_dynsub(rows: Matrix) -> Any:
    return dynsub.select(rows, dynsub.within(THRESHOLD)).indices


def by_range_search(rows: Matrix) -> Any:
    """faiss finds the pairs, and a row is kept unless a kept one before it is close."""
    import faiss

    points = unit_rows(rows)
    index = faiss.IndexFlatIP(points.shape[1])
    index.add(points)
    starts, _, near = index.range_search(points, THRESHOLD)
    is_bare, kept = np.ones(len(rows), bool), []
    for row in range(len(rows)):
        if is_bare[row]:
            kept.append(row)
            is_bare[near[starts[row] : starts[row + 1]]] = False
    return kept


def by_product_alone(rows: Matrix) -> Any:
    """NumPy's n x n similarities, with nothing done about them."""
    points, out = unit_rows(rows), np.empty((1000, len(rows)), np.float32)
    for first in range(0, len(rows) - 999, 1000):
        np.matmul(points[first : first + 1000], points.T, out=out)
    return range(len(rows))


def sparse_by_dynsub(rows: Any) -> Any:
    return dynsub.select(rows, K).indices


def by_lazy_greedy(rows: Any) -> Any:
    columns, served = rows.T.tocsr(), np.zeros(rows.shape[0])
    bounds = sorted((-total, row) for row, total in enumerate(rows @ np.ravel(rows.sum(axis=0))))
    chosen: list[int] = []
    while len(chosen) < K:
        row = heapq.heappop(bounds)[1]
        near = rows[row] @ columns
        entry = -float(np.maximum(near.data - served[near.indices], 0).sum()), row
        if bounds and entry > bounds[0]:
            heapq.heappush(bounds, entry)
        else:
            chosen.append(row)
            served[near.indices] = np.maximum(served[near.indices], near.data)
    return chosen


def read_images(path: Path) -> Matrix:
    pixels = np.frombuffer(gzip.decompress(path.read_bytes()), np.uint8, offset=16)
    return pixels.reshape(-1, 784)[:20_000].astype(np.float32)


def read_texts(path: Path) -> Any:
    from sklearn.feature_extraction.text import TfidfVectorizer

    with gzip.open(path, "rt") as file:
        return TfidfVectorizer().fit_transform(row["text"] for row in csv.DictReader(file))


Solver = Callable[[Any], Any]
PARTS: dict[str, tuple[Callable[[Path], Any], Callable[[Any, Any], str], list[Solver]]] = {
    "medoids": (read_images, total_distance, [medoids_by_dynsub, by_fasterpam, by_onebatch]),
    "within": (
        np.load,
        lambda _, kept: f"{len(kept):,} rows kept",
        [within_by_dynsub, by_range_search, by_product_alone],
    ),
    "sparse": (
        read_texts,
        lambda rows, chosen: f"a value of {(rows @ rows[chosen].T).max(axis=1).sum():,.0f}",
        [sparse_by_dynsub, by_lazy_greedy],
    ),
}


def run_alone(solve: Solver, rows: Any) -> tuple[Any, float, float]:
    solve(rows[:1000])  # Imports and compiles.
    return *timed(solve, rows), peak_megabytes()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("data", type=Path)
    given = parser.parse_args()
    read, describe, solvers = PARTS[given.part]
    rows = read(given.data)
    for solve in solvers:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            chosen, seconds, peak = pool.apply(run_alone, (solve, rows))
        outcome = describe(rows, chosen)
        print(f"{solve.__name__}: {seconds:.1f} s, {peak:,.0f} MB, {outcome}", flush=True)


if __name__ == "__main__":
    main()
