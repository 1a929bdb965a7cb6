"""Places in a plane for rows of many numbers."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Places = NDArray[np.float64]


class Plane(NamedTuple):
    """The two directions of most variance."""

    centre: NDArray[Any]
    directions: NDArray[Any]
    shares: NDArray[np.float64]
    """Of the variance."""

    def project(self, points: NDArray[np.float32]) -> Places:
        return np.asarray((points - self.centre) @ self.directions)


def principal_plane(points: NDArray[np.float32]) -> Plane:
    centre = points.mean(axis=0)
    centred = points - centre
    basis = np.random.default_rng(0).normal(size=(points.shape[1], 12)).astype(np.float32)
    for _ in range(8):
        basis = np.linalg.qr(centred.T @ (centred @ basis))[0]
    _, spreads, turns = np.linalg.svd(centred @ basis, full_matrices=False)
    directions, shares = np.zeros((points.shape[1], 2)), np.zeros(2)
    found = min(2, len(spreads))
    directions[:, :found] = basis @ turns[:found].T
    shares[:found] = spreads[:found] ** 2 / (np.square(centred, dtype=np.float64).sum() or 1)
    return Plane(centre, directions, shares)


def pack_discs(points: NDArray[np.float32], start: Places, radii: NDArray[np.float64]) -> Places:
    """Centres for discs that do not overlap. Each is drawn toward its few most similar points."""
    count, steps = len(points), 300
    directions = points - points.mean(axis=0)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True).clip(1e-30)
    nearest = np.argsort(-directions @ directions.T, axis=1)[:, 1:4]
    pulls = np.zeros((count, count))
    np.put_along_axis(pulls, nearest, 1, axis=1)
    pulls = (pulls + pulls.T + 0.3 / count) * (1 - np.eye(count))
    pulls /= pulls.sum(axis=1, keepdims=True).clip(1e-30)

    # Complex numbers, for the sake of short arithmetic.
    jitter = np.random.default_rng(0).normal(size=count) * np.exp(1j * np.arange(count))
    places = (start @ [1, 1j]) / (start.std() or 1) + 0.01 * jitter
    places *= np.sqrt(np.square(radii).sum())
    for step in range(steps):
        progress = min(1.0, 1.25 * step / steps)
        places += 0.3 * (1 - progress) * (pulls @ places - places)
        apart = places[:, None] - places
        distances = np.abs(apart) + np.eye(count)
        overlaps = (1.08 * (radii[:, None] + radii) - distances).clip(0)
        places += 0.5 * (overlaps * apart / distances.clip(1e-30)).sum(axis=1)
    return np.column_stack([places.real, places.imag])


def fill_discs(centres: Places, radii: NDArray[np.float64], labels: Any, closeness: Any) -> Places:
    """Spreads each disc's rows evenly over it, with the closest in the middle."""
    order = np.lexsort((-closeness, labels))
    counts = np.bincount(labels, minlength=len(centres))
    ranks = np.empty(len(labels))
    ranks[order] = np.arange(len(labels)) - np.repeat(np.cumsum(counts) - counts, counts)
    angles = ranks * np.pi * (3 - np.sqrt(5))
    lengths = radii[labels] * np.sqrt((ranks + 0.5) / counts[labels])
    offsets = lengths[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(centres[labels] + offsets)
