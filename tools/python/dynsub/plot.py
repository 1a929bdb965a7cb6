"""Pictures of a selection, and of what `dynsub replay --json` and `dynsub bench --json` print.

Needs matplotlib: pip install 'dynsub[plot]'. From a shell:

    dynsub replay ... --report-every 100 --json | python -m dynsub.plot - picture.png
"""

import argparse
import json
import os
import sys
import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

try:
    from matplotlib.axes import Axes
    from matplotlib.colors import hsv_to_rgb
    from matplotlib.figure import Figure
    from matplotlib.patheffects import withStroke
    from matplotlib.ticker import MaxNLocator
    from matplotlib.transforms import Bbox
except ImportError as missing:
    raise ImportError("dynsub.plot needs matplotlib: pip install 'dynsub[plot]'") from missing

from ._columns import Column
from ._core import Engine, RankedSelection, Store
from ._frames import Needs, columns_of, find
from ._graphs import is_graph
from ._inputs import read, vector_columns
from ._judging import as_floats
from ._layouts import Places, Plane, fill_discs, pack_discs, principal_plane
from ._select import Selected
from ._table import pick, table_of

__all__ = ["bench", "gains", "replay", "selection"]

_MOST_DOTS = 20_000
_MOST_DISCS = 500
_MOST_CAPTIONS = 200
_LEAST_SHARE_IN_A_PLANE = 0.25  # Of the variance.

Source = str | os.PathLike[str] | Iterable[str | Mapping[str, Any]]
"""A file's path, its lines, or the objects on them."""


def _new_axes(inches: tuple[float, float] | None = None) -> Axes:
    from matplotlib import pyplot  # It chooses a back end, and a notebook shows what it makes.

    axes: Axes = pyplot.subplots(figsize=inches, layout="constrained")[1]
    return axes


def _select_from(engine: Engine | Store) -> tuple[NDArray[np.float32], Selected, list[str]]:
    """The live vectors, what a picture needs of the selection, and captions."""
    assignments = engine.assignments()
    table = table_of(engine.for_each_element, len(assignments.ids))
    rows = {name: row for row, name in enumerate(assignments.ids)}
    indices = np.array([rows[name] for name in assignments.chosen], np.intp)
    result = Selected(indices, np.zeros(len(indices)), 0.0, None)
    result.labels, result.counts = assignments.labels, assignments.counts
    result.similarities = assignments.similarities
    elements = [element for name in assignments.chosen if (element := engine.get(name))]
    return table.matrix, result, [e.data.decode(errors="replace") or e.id for e in elements]


def _captions_of(X: object, result: Selected, captions: Any, count: int) -> list[str]:
    if captions is True:
        return [str(name) for name in result.ids or result.indices.tolist()]
    if isinstance(captions, str):
        captions = find(columns_of(X) or [], captions).cells
    texts = list(Column("captions", captions).cells)
    if len(texts) == count:
        texts = [texts[row] for row in result.indices]
    if len(texts) != len(result.indices):
        raise ValueError(
            f"give a caption for each of the {count:,} rows, or for each of the "
            f"{len(result.indices):,} picks, and not {len(texts):,}"
        )
    return [
        text.decode(errors="replace") if isinstance(text, bytes) else str(text) for text in texts
    ]


def _write_captions(axes: Axes, places: Places, texts: list[str], weights: NDArray[Any]) -> None:
    """The heaviest first, and as many as fit."""
    axes.figure.canvas.figure.draw_without_rendering()  # It settles the layout.
    taken: list[Bbox] = []
    for place in np.argsort(-weights, kind="stable")[:_MOST_CAPTIONS]:
        text = axes.text(
            places[place, 0],
            places[place, 1],
            textwrap.fill(" ".join(texts[place].split()), 18, max_lines=3, placeholder="…"),
            ha="center",
            va="center",
            fontsize=7,
            parse_math=False,
            in_layout=False,
            path_effects=[withStroke(linewidth=2.5, foreground="white")],
        )
        box = text.get_window_extent().padded(1)
        if any(box.overlaps(other) for other in taken):
            text.remove()
        else:
            taken.append(box)


def selection(
    X: object,
    result: Selected | None = None,
    axes: Axes | None = None,
    *,
    columns: Any = None,
    captions: Any = None,
) -> Axes:
    """Draws the chosen rows among all. Of a frame it draws the `columns` that they were chosen by.

    Rows of two numbers are drawn as they are, so X may also be a layout such as UMAP's. Longer ones
    are projected on their first two principal components. A row has the colour of its exemplar,
    whose area shows how many rows it stands for. Where that plane would show little, as for
    embeddings, each exemplar is a disc of its rows, and similar ones lie together.

    `captions` has a text for each row or for each pick, or names a column, or is True for the ids.
    As many are written as fit. X may also be an engine or a store, with no `result`. Its captions
    are the elements' data, or else their ids.
    """
    if isinstance(X, Engine | Store) and result is None:
        X, result, own = _select_from(X)
        captions = own if captions is True else captions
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
    has_captions = captions is not None and captions is not False
    texts = _captions_of(X, result, captions, count) if has_captions else []

    most = min(_MOST_DOTS, max((1 << 25) // matrix.shape[1], 1000))
    shown = np.random.default_rng(0).permutation(count)[:most]
    dots, chosen = as_floats(pick(matrix, shown)), as_floats(pick(matrix, result.indices))
    plane = None if matrix.shape[1] == 2 else principal_plane(dots)
    weights = np.ones(len(chosen)) if result.counts is None else result.counts.clip(1)
    is_flat = plane is None or plane.shares.sum() >= _LEAST_SHARE_IN_A_PLANE
    has_discs = not is_flat and result.labels is not None and 1 < len(chosen) <= _MOST_DISCS
    axes = axes or _new_axes((9, 9) if has_discs else None)
    if plane is not None and has_discs:
        shown, places = _draw_discs(axes, result, shown, chosen, plane)
    else:
        places = _draw_on_plane(axes, result, shown, dots, chosen, plane)
        if plane is not None:
            of_what = "the variance" if len(shown) == count else "their variance"
            axes.set_xlabel(f"first principal component ({plane.shares[0]:.0%} of {of_what})")
            axes.set_ylabel(f"second ({plane.shares[1]:.0%})")
    sample = "" if len(shown) == count else f", of which {len(shown):,} are drawn"
    axes.set_title(f"{len(chosen):,} chosen from {count:,} rows{sample}")
    if texts:
        _write_captions(axes, places, texts, weights)
    return axes


def _draw_on_plane(
    axes: Axes,
    result: Selected,
    shown: NDArray[np.intp],
    dots: Any,
    chosen: Any,
    plane: Plane | None,
) -> Places:
    if plane is not None:
        dots, chosen = plane.project(dots), plane.project(chosen)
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
    return np.asarray(chosen)


def _draw_discs(
    axes: Axes, result: Selected, shown: NDArray[np.intp], chosen: Any, plane: Plane
) -> tuple[NDArray[np.intp], Places]:
    """Returns the rows that it has drawn, which are those with an exemplar, and the centres."""
    assert result.labels is not None and result.counts is not None
    assert result.similarities is not None
    shown = shown[result.labels[shown] >= 0]
    labels, radii = result.labels[shown], np.sqrt(result.counts.clip(1), dtype=np.float64)
    centres = pack_discs(chosen, plane.project(chosen), radii)
    dots = fill_discs(centres, radii, labels, result.similarities[shown])
    turns = np.arctan2(*(centres - centres.mean(axis=0)).T) / (2 * np.pi) % 1
    colours = hsv_to_rgb(np.column_stack([turns, np.full((len(turns), 2), (0.6, 0.8))]))
    area = float(np.clip(60_000 / max(len(shown), 1), 2, 40))
    axes.scatter(
        dots[:, 0], dots[:, 1], s=area, c=colours[labels], alpha=0.6, lw=0, rasterized=True
    )
    axes.scatter(centres[:, 0], centres[:, 1], s=area + 8, c=0.6 * colours, lw=0)
    axes.set(xticks=[], yticks=[], aspect="equal", frame_on=False)
    axes.margins(0.02)
    axes.set_xlabel(
        "Each disc is a pick, among the rows that it stands for. Similar picks lie close."
    )
    return shown, centres


def gains(result: Selected | RankedSelection | Engine | Store, axes: Axes | None = None) -> Axes:
    """Draws the value of the first picks, and marks where more of them stop paying.

    That is the last pick that gains at least the mean of all but the first, whose gain is mostly
    what any row would give. So the mark depends on k, and is a guide and no proof.
    """
    values = np.cumsum((result.ranking() if isinstance(result, Engine | Store) else result).gains)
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
