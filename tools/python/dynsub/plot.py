"""Pictures of what `dynsub replay --json` and `dynsub bench --json` print.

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

try:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator
except ImportError as missing:
    raise ImportError("dynsub.plot needs matplotlib: pip install 'dynsub[plot]'") from missing

__all__ = ["bench", "replay"]

Source = str | os.PathLike[str] | Iterable[str | Mapping[str, Any]]
"""A file's path, its lines, or the objects on them."""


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
