"""Labels a collection in rounds, and tests a classifier that is trained on the labels so far.

    pip install scikit-learn
    python tools/bench/labelling.py EMBEDDINGS.npy PACKAGES.csv.gz

The classes are the table's column `section`. A fifth of the rows are kept back for the test. The
figure is the macro recall in percent: the mean over the classes of the share that is found.
"""

import argparse
import csv
import gzip
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import recall_score

import dynsub

Rows = NDArray[np.intp]
Strategy = Callable[[NDArray[np.float32], Rows, int, Any, int], Rows]
BUDGETS = (100, 200, 300, 500, 1000, 2000)


def at_random(pool: NDArray[np.float32], have: Rows, count: int, _: Any, seed: int) -> Rows:
    rest = np.setdiff1d(np.arange(len(pool)), have)
    return np.random.default_rng([seed, len(have)]).choice(rest, count, replace=False)


def doubts(pool: NDArray[np.float32], model: Any) -> NDArray[np.float64]:
    """1 less the margin between the two likeliest classes."""
    second, first = np.partition(model.predict_proba(pool), -2, axis=1)[:, -2:].T
    return np.asarray(1 - (first - second))


def by_doubt(pool: NDArray[np.float32], have: Rows, count: int, model: Any, seed: int) -> Rows:
    if model is None:
        return at_random(pool, have, count, model, seed)
    doubt = doubts(pool, model)
    doubt[have] = -1
    return np.argsort(-doubt)[:count]


def by_exemplars(pool: NDArray[np.float32], have: Rows, count: int, _: Any, seed: int) -> Rows:
    return dynsub.select(pool, count, given=have, seed=seed).indices


def by_both(pool: NDArray[np.float32], have: Rows, count: int, model: Any, seed: int) -> Rows:
    weights = None if model is None else doubts(pool, model)
    return dynsub.select(pool, count, given=have, weights=weights, seed=seed).indices


STRATEGIES: dict[str, Strategy] = {
    "a random choice": at_random,
    "uncertainty sampling": by_doubt,
    "exemplars": by_exemplars,
    "exemplars weighted by uncertainty": by_both,
}


def recalls(rows: NDArray[np.float32], classes: Any, strategy: Strategy, seed: int) -> list[float]:
    order = np.random.default_rng(seed).permutation(len(rows))
    test, pool = order[: len(rows) // 5], order[len(rows) // 5 :]
    have, model, found = np.empty(0, np.intp), None, []
    for budget in BUDGETS:
        have = np.append(have, strategy(rows[pool], have, budget - len(have), model, seed))
        model = LogisticRegression(C=30, max_iter=300).fit(rows[pool[have]], classes[pool[have]])
        guesses = model.predict(rows[test])
        found.append(100 * recall_score(classes[test], guesses, average="macro", zero_division=0))
    return found


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("embeddings", type=Path)
    parser.add_argument("table", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    given = parser.parse_args()
    rows = np.load(given.embeddings).astype(np.float32)
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    with gzip.open(given.table, "rt") as file:
        classes = np.array([row["section"] for row in csv.DictReader(file)])
    print("labels:", *BUDGETS)
    for name, strategy in STRATEGIES.items():
        runs = [recalls(rows, classes, strategy, seed) for seed in range(given.seeds)]
        print(f"{name}:", *(f"{mean:.1f}" for mean in np.mean(runs, axis=0)), flush=True)


if __name__ == "__main__":
    main()
