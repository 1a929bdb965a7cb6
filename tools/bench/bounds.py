"""Measures how much of the optimum is proven for coverage, once and through streams of updates.

    python tools/bench/bounds.py once DATA --texts PACKAGES.csv.gz
    python tools/bench/bounds.py live DATA --texts PACKAGES.csv.gz

DATA is a folder of the public data sets that docs/benchmarks.md lists, and the table has a column
`text`. Each part prints a table of that page. It needs the `dynsub` command and SciPy.
"""

import argparse
import csv
import gzip
import json
import math
import random
import re
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from common import print_header, print_row, records, run_tool
from scipy import optimize, sparse

Sets = list[dict[str, float]]
POINTS = 30


def neighbourhoods(graph: Path) -> Sets:
    lines = run_tool("log", graph, "--order", "random").splitlines()
    return [dict.fromkeys(json.loads(line)["items"], 1.0) for line in lines]


def baskets(count: int = 15_000, products: int = 3000) -> Sets:
    """Made-up baskets of about ten products, whose popularity falls with their rank."""
    dice = random.Random(1)
    popularity = [1 / rank**0.9 for rank in range(1, products + 1)]
    names = [str(product) for product in range(products)]
    sizes = (1 + int(dice.expovariate(0.1)) for _ in range(count))
    return [dict.fromkeys(dice.choices(names, popularity, k=size), 1.0) for size in sizes]


def collections(data: Path, texts: Path | None) -> Iterator[tuple[str, Sets, int]]:
    enron = neighbourhoods(data / "email-Enron.txt.gz")
    yield "Enron", enron, 100
    yield "Enron", enron, 1000
    dice = random.Random(1)
    weighted = [{item: round(dice.lognormvariate(0, 1), 4) for item in one} for one in enron]
    yield "Enron, with a random weight for each arc", weighted, 100
    yield "Gowalla", neighbourhoods(data / "loc-Gowalla.txt.gz"), 100
    yield "GrQc", neighbourhoods(data / "ca-GrQc.txt"), 100
    yield "baskets", baskets(), 50
    if texts is None:
        return
    with gzip.open(texts, "rt", newline="") as file:
        found = (re.findall("[a-z0-9]+", row["text"].lower()) for row in csv.DictReader(file))
        words = [dict.fromkeys(text, 1.0) for text in found]
    yield "the words of descriptions", words, 50
    uses = Counter(word for text in words for word in text)
    by_use = [{word: math.sqrt(uses[word]) for word in text} for text in words]
    yield "the same, weighted by the root of each word's count", by_use, 50


def write_window(sets: Sets, size: int, log: Path) -> int:
    """Returns the number of updates."""
    with log.open("w") as file:
        for i, items in enumerate(sets):
            print(json.dumps({"op": "insert", "id": i, "items": items}), file=file)
            if i >= size:
                print(json.dumps({"op": "delete", "id": i - size}), file=file)
    return 2 * len(sets) - size


def integer_program(sets: Sets, k: int, seconds: float) -> str:
    """HiGHS on the usual model, which needs each item to have the same weight in every set."""
    weights = {item: weight for one in sets for item, weight in one.items()}
    if any(weights[item] != weight for one in sets for item, weight in one.items()):
        return "not run"
    if len(sets) > 50_000:  # Its presolve then takes many minutes, whatever the limit.
        return "not run"
    rows = {item: row for row, item in enumerate(weights)}
    cells = np.array([(rows[item], column) for column, one in enumerate(sets) for item in one])
    covers = sparse.coo_array((np.ones(len(cells)), cells.T), shape=(len(rows), len(sets)))
    is_set = np.r_[np.ones(len(sets)), np.zeros(len(rows))]
    only_if_covered = sparse.hstack([-covers, sparse.eye_array(len(rows))])
    start = time.perf_counter()
    found = optimize.milp(
        -np.r_[np.zeros(len(sets)), list(weights.values())],
        constraints=[
            optimize.LinearConstraint(only_if_covered, ub=0),
            optimize.LinearConstraint(is_set, ub=k),
        ],
        integrality=is_set,
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": seconds},
    )
    took = f"{time.perf_counter() - start:.1f} s"
    if found.fun is None or not math.isfinite(found.mip_dual_bound):
        return f"nothing in {took}"
    return f"{-found.fun:,.0f} of {-found.mip_dual_bound:,.0f}, {took}"


def once(title: str, sets: Sets, k: int, log: Path, seconds: float) -> None:
    write_window(sets, len(sets), log)
    cells = []
    for flags in [], ["--certify"]:
        start = time.perf_counter()
        (report,) = records("select", log, "--objective", "coverage", "-k", str(k), *flags)
        took = time.perf_counter() - start
        cells.append(f"{report['upper_bound']:,.0f}, {took:.2f} s")
    share = f"{report['value'] / report['upper_bound']:.4f}"
    print_row(
        title, f"{k:,}", f"{report['value']:,.0f}", *cells, share, integer_program(sets, k, seconds)
    )


def live(title: str, sets: Sets, k: int, log: Path) -> None:
    every = write_window(sets, len(sets) // 2, log) // POINTS
    flags = ["--objective", "coverage", "-k", str(k), "--report-every", str(every)]
    shares = [report["value"] / report["upper_bound"] for report in records("replay", log, *flags)]
    print_row(title, f"{k:,}", f"{mean(shares):.3f}", f"{min(shares):.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=["once", "live"])
    parser.add_argument("data", type=Path)
    parser.add_argument("--texts", type=Path)
    parser.add_argument("--seconds", type=float, default=20, help="the time limit for HiGHS")
    given = parser.parse_args()
    if given.part == "once":
        ours = "Value", "Bound, time", "With `--certify`", "Proven share"
        print_header("Sets", "k", *ours, "HiGHS: value of bound, time")
    else:
        print_header("Sets", "k", "Proven share: mean", "Worst")
    with tempfile.TemporaryDirectory() as work:
        log = Path(work) / "log.jsonl"
        for title, sets, k in collections(given.data, given.texts):
            if given.part == "once":
                once(title, sets, k, log, given.seconds)
            else:
                live(title, sets, k, log)


if __name__ == "__main__":
    main()
