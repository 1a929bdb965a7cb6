"""Does a classifier learn more from rows that dynsub chose than from as many random ones?

    sudo apt-get install dataset-fashion-mnist && pip install scikit-learn
    python train_on_a_subset.py

Fashion-MNIST is by Xiao, Rasul and Vollgraf (2017). Both kinds of subset have equally many rows of
each class, and nothing is tuned for either.
"""

import argparse
import gzip
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.decomposition import PCA
from sklearn.linear_model import LogisticRegression

import dynsub

FOLDER = Path("/usr/share/datasets/fashion-mnist")
Rows = NDArray[np.intp]


def load(part: str) -> tuple[NDArray[np.float32], NDArray[np.uint8]]:
    def numbers(name: str, header: int) -> NDArray[np.uint8]:
        packed = (FOLDER / f"{part}-{name}-ubyte.gz").read_bytes()
        return np.frombuffer(gzip.decompress(packed), np.uint8, offset=header)

    images = numbers("images-idx3", 16).reshape(-1, 28 * 28)
    return (images / 255).astype(np.float32), numbers("labels-idx1", 8)


def main() -> None:
    parser = argparse.ArgumentParser(description="Trains on chosen and on random subsets.")
    parser.add_argument("--rows", type=int, default=60_000, help="the training rows to choose from")
    parser.add_argument("--seeds", type=int, default=5)
    arguments = parser.parse_args()
    (X, y), (X_test, y_test) = load("train"), load("t10k")
    X, y = X[: arguments.rows], y[: arguments.rows]
    features = PCA(100, svd_solver="covariance_eigh").fit(X)
    X, X_test = features.transform(X), features.transform(X_test)
    classes = [np.flatnonzero(y == label) for label in np.unique(y)]

    def accuracy(rows: Rows, counts: Rows | None = None) -> float:
        weights = None if counts is None else counts / counts.mean()
        model = LogisticRegression(max_iter=2000).fit(X[rows], y[rows], weights)
        return 100 * float(model.score(X_test, y_test))

    print("Test accuracy in percent: the mean over the seeds, and the standard deviation")
    print(f"{'rows':>5}{'random':>16}{'dynsub':>16}{'with weights':>16}")
    for share in 0.01, 0.05, 0.10:
        k = max(round(share * len(X) / len(classes)), 1)
        trials = []
        for seed in range(arguments.seeds):
            random = np.random.default_rng(seed)
            drawn = np.concatenate([random.choice(rows, k, replace=False) for rows in classes])
            picked = dynsub.select(X, k, groups=y, each_group=True, seed=seed)
            chosen, counts = picked.indices, picked.counts
            trials.append([accuracy(drawn), accuracy(chosen), accuracy(chosen, counts)])
        cells = (f"{np.mean(own):.1f} ± {np.std(own):.1f}" for own in zip(*trials, strict=True))
        print(f"{share:>5.0%}" + "".join(f"{cell:>16}" for cell in cells))
    print(f"{'all':>5}{accuracy(np.arange(len(X))):>10.1f}")


if __name__ == "__main__":
    main()
