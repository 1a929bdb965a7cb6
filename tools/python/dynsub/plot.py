"""Pictures of a selection, and of what `dynsub replay --json` and `dynsub bench --json` print.

Needs matplotlib: pip install 'dynsub[plot]'. From a shell:

    dynsub replay ... --report-every 100 --json | python -m dynsub.plot - picture.png
"""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator
except ImportError as missing:
    raise ImportError("dynsub.plot needs matplotlib: pip install 'dynsub[plot]'") from missing

from ._frames import Needs
from ._graphs import is_graph
from ._inputs import read, vector_columns
from ._judging import as_floats
from ._select import Selected
from ._table import pick

__all__ = ["bench", "gains", "replay", "selection"]

_MOST_DOTS = 20_000

Source = str | os.PathLike[str] | Iterable[str | Mapping[str, Any]]
"""A file's path, its lines, or the objects on them."""


def _new_axes() -> Axes:
    from matplotlib import pyplot  # It chooses a back end, and a notebook shows what it makes.

    axes: Axes = pyplot.subplots(layout="constrained")[1]
    return axes


def _principal_plane(points: NDArray[np.float32]) -> tuple[Any, Any, Any]:
    """The centre, the two directions of most variance, and their shares of it."""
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
    return centre, directions, shares


def selection(
    X: object, result: Selected, axes: Axes | None = None, *, columns: Any = None
) -> Axes:
    """Draws the chosen rows among all. Of a frame it draws the `columns` that they were chosen by.

    Rows of two numbers are drawn as they are, so X may also be a layout such as UMAP's. Longer ones
    are projected on their first two principal components. A row has the colour of its exemplar,
    whose area shows how many rows it stands for.
    """
    if not isinstance(result, Selected):
        raise TypeError(f"give what `select` returned, not a {type(result).__name__}")
    if columns is None:
        columns = vector_columns(X, result.columns or ())
    if columns is None and is_graph(X):
        raise ValueError("for a graph, give the nodes' places in its order, as from a layout")
    matrix = read(X, Needs(vector=True, items=False), columns).matrix
    count = matrix.shape[0]
    if matrix.ndim != 2 or count == 0:
        raise ValueError("X must have 2 dimensions, and a row to draw")
    has_other_length = result.labels is not None and len(result.labels) != count
    if has_other_length or result.indices.max(initial=0) >= count:
        raise ValueError(f"the result was not chosen from these {count:,} rows")
    most = min(_MOST_DOTS, max((1 << 25) // matrix.shape[1], 1000))
    shown = np.random.default_rng(0).permutation(count)[:most]
    dots, chosen = as_floats(pick(matrix, shown)), as_floats(pick(matrix, result.indices))
    axes = axes or _new_axes()
    of_what = "the variance" if len(shown) == count else "their variance"
    if matrix.shape[1] != 2:
        centre, directions, shares = _principal_plane(dots)
        dots, chosen = (dots - centre) @ directions, (chosen - centre) @ directions
        axes.set_xlabel(f"first principal component ({shares[0]:.0%} of {of_what})")
        axes.set_ylabel(f"second ({shares[1]:.0%})")
    palette = np.array([f"C{place % 10}" for place in range(len(chosen))] + ["0.6"])
    labels = np.full(len(shown), -1) if result.labels is None else result.labels[shown]
    weights = np.ones(len(chosen)) if result.counts is None else result.counts.clip(1)
    usual_area = float(np.clip(4000 / max(len(chosen), 1), 6, 110))
    areas = usual_area * (weights * len(weights) / max(weights.sum(), 1)).clip(0.15, 6)
    dot_area = float(np.clip(20_000 / len(shown), 2, 24))
    axes.scatter(
        dots[:, 0], dots[:, 1], s=dot_area, c=palette[labels], alpha=0.35, lw=0, rasterized=True
    )
    colours = "C3" if result.labels is None else palette[:-1]
    axes.scatter(
        chosen[:, 0],
        chosen[:, 1],
        s=areas,
        c=colours,
        edgecolors="black",
        lw=min(usual_area / 40, 1),
    )
    sample = "" if len(shown) == count else f", of which {len(shown):,} are drawn"
    axes.set_title(f"{len(chosen):,} chosen from {count:,} rows{sample}")
    return axes


def gains(result: Selected, axes: Axes | None = None) -> Axes:
    """Draws the value of the first picks, and marks where more of them stop paying.

    That is the last pick that gains at least the mean of all but the first, whose gain is mostly
    what any row would give. So the mark depends on k, and is a guide and no proof.
    """
    values = np.cumsum(result.gains)
    if len(values) == 0:
        raise ValueError("no row was chosen")
    axes = axes or _new_axes()
    axes.plot(np.arange(1, len(values) + 1), values, ".-" if len(values) <= 60 else "-")
    if len(values) > 2 and values[-1] > 0:
        knee = int(np.argmax(values - np.linspace(values[0], values[-1], len(values))))
        if 0 < knee < len(values) - 1:
            share = values[knee] / values[-1]
            words = f"{knee + 1:,} picks have {share:.0%} of the value of all {len(values):,}"
            axes.plot(knee + 1, values[knee], "o", color="C3", label=words)
            axes.legend(loc="lower right")
    axes.set(xlabel="picks", ylabel="value")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    return axes


def _rows(source: Source, needed: str, command: str) -> list[Mapping[str, Any]]:
    place = "line "
    if isinstance(source, str | os.PathLike):
        place = f"{source}:"
        raw = Path(source).read_bytes()
        # A redirection in PowerShell writes UTF-16, which `json` knows how to tell.
        source = raw.decode(json.detect_encoding(raw)).split("\n")
    rows = []
    for number, line in enumerate(source, 1):
        if isinstance(line, str) and not line.strip():
            continue
        try:
            row = json.loads(line) if isinstance(line, str) else line
        except ValueError:
            row = None
        if not isinstance(row, Mapping) or needed not in row:
            raise ValueError(f"{place}{number}: this is not a line of `dynsub {command} --json`")
        rows.append(row)
    if not rows:
        raise ValueError(f"there is no line of `dynsub {command} --json` to draw")
    return rows


def replay(source: Source, axes: Axes | None = None) -> Axes:
    """Draws the value and the upper bound over the updates. The optimum lies between the two."""
    rows = _rows(source, "sequence", "replay")
    axes = axes or Figure(layout="constrained").subplots()
    axes.plot([row["sequence"] for row in rows], [row["value"] for row in rows], label="value")
    if bounded := [row for row in rows if row["upper_bound"] is not None]:
        updates, bounds = [r["sequence"] for r in bounded], [r["upper_bound"] for r in bounded]
        axes.plot(updates, bounds, "--", label="upper bound")
        axes.fill_between(updates, [row["value"] for row in bounded], bounds, alpha=0.1)
    axes.set(xlabel="updates", ylabel="value")
    axes.legend()
    return axes


def bench(source: Source, title: str = "") -> Figure:
    """Draws value and queries against k, with a line for each algorithm."""
    rows = [row for row in _rows(source, "mean_value", "bench") if row["k"] is not None]
    if not rows:
        raise ValueError("these trials have no k to draw against")
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    values, queries = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    for number, name in enumerate(dict.fromkeys(row["algorithm"] for row in rows)):
        own = sorted((row for row in rows if row["algorithm"] == name), key=lambda row: row["k"])
        sizes = [row["k"] for row in own]
        style = "osD^vP*X"[number % 8] + "-"
        values.plot(sizes, [row["mean_value"] for row in own], style, markersize=4, label=name)
        queries.plot(sizes, [row["queries"] / row["updates"] for row in own], style, markersize=4)
    values.set(xlabel="k", ylabel="mean value")
    queries.set(xlabel="k", ylabel="queries an update", yscale="log")
    for axes in values, queries:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.suptitle(title, parse_math=False)
    return figure


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m dynsub.plot", description=replay.__doc__)
    parser.add_argument("reports", help="what `dynsub replay --json` printed; - is standard input")
    parser.add_argument("picture", help="the file to write, such as a .png or an .svg")
    arguments = parser.parse_args()
    figure = Figure(layout="constrained")
    try:
        replay(sys.stdin if arguments.reports == "-" else arguments.reports, figure.subplots())
        figure.savefig(arguments.picture)
    except (OSError, ValueError) as error:
        sys.exit(f"dynsub.plot: {error}")


if __name__ == "__main__":
    _main()
