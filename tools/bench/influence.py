"""Measures influence, with the simulator cynetdiff as the judge.

    python tools/bench/influence.py week DATA
    python tools/bench/influence.py once DATA

DATA is a folder of the public data sets that docs/benchmarks.md lists. `week` prints the table of
docs/influence.md, and `once` that of docs/benchmarks.md. It needs the `dynsub` command, and
`pip install cynetdiff networkx`.
"""

import argparse
import gzip
import random
import tempfile
import time
from pathlib import Path
from typing import Any

import networkx as nx
from common import print_header, print_row, records, words, write_log
from cynetdiff.utils import networkx_to_ic_model, set_activation_weighted_cascade

WEEK = 604_800


def spreads(graph: Any, choices: list[list[str]], runs: int) -> list[str]:
    """Of each list of seeds, in the weighted cascade."""
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    set_activation_weighted_cascade(graph)
    model, numbers = networkx_to_ic_model(graph, rng=1)
    means = []
    for seeds in choices:
        model.set_seeds([numbers[seed] for seed in seeds])
        total = 0
        for _ in range(runs):
            model.reset_model()
            model.advance_until_completion()
            total += model.get_num_activated_nodes()
        means.append(f"{total / runs:,.1f}" if total < 1000 * runs else f"{total / runs:,.0f}")
    return means


def beside_rivals(graph: Any, seeds: list[str], runs: int) -> list[str]:
    by_degree = sorted(graph, key=graph.out_degree, reverse=True)[: len(seeds)]
    by_chance = random.Random(0).sample(list(graph), len(seeds))
    return spreads(graph, [seeds, by_degree, by_chance], runs)


def lines_of(path: Path) -> list[list[str]]:
    return [line.split() for line in gzip.decompress(path.read_bytes()).decode().splitlines()]


def week(data: Path, scratch: Path) -> None:
    stream = f"{{data}}/CollegeMsg.txt.gz --links --directed --time-column 3 --window {WEEK}"
    log = write_log(stream, data, scratch / "log")
    updates = log.read_text().splitlines()
    messages = [(a, b, int(sent)) for a, b, sent in lines_of(data / "CollegeMsg.txt.gz")]
    messages.sort(key=lambda message: message[2])
    replay = words("replay {log} --objective influence -k 10 --report-every 10000", log=log)
    start = time.perf_counter()
    reports = records(*replay, "--store", scratch / "store")
    each = (time.perf_counter() - start) / len(updates)
    print_header("Day", "People", "Reported", "Simulated", "Highest degrees", "Random")
    for report in reports:
        past = messages[: sum('"link"' in line for line in updates[: report["sequence"]])]
        now = past[-1][2]
        graph = nx.DiGraph((a, b) for a, b, sent in past if sent > now - WEEK)
        graph.add_nodes_from(report["solution"])
        print_row(
            1 + (now - past[0][2]) // 86_400,
            report["elements"],
            f"{report['value']:.1f} ± {report['error']:.1f}",
            *beside_rivals(graph, report["solution"], 20_000),
        )
    print(f"\n{len(updates):,} durable updates, {each * 1e6:.0f} µs each")


def once(data: Path) -> None:
    print_header(
        "Graph", "Time", "Reported", "The best is under", "Simulated", "Highest degrees", "Random"
    )
    for name, k, is_directed in ("NetHEPT", 50, True), ("loc-Gowalla", 100, False):
        path = data / f"{name}.txt.gz"
        flags = words(f"--objective influence -k {k} {'--directed' if is_directed else ''}")
        start = time.perf_counter()
        (report,) = records("select", path, *flags)
        seconds = time.perf_counter() - start
        edges = [line[:2] for line in lines_of(path)[1:]]
        graph = nx.DiGraph(edges if is_directed else nx.Graph(edges))
        print_row(
            f"{name}, k = {k}",
            f"{seconds:.2g} s",
            f"{report['value']:,.0f} ± {report['error']:,.0f}",
            f"{report['probable_bound']:,.0f}",
            *beside_rivals(graph, report["solution"], 10_000 if is_directed else 500),
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["week", "once"])
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.part == "week":
            week(arguments.data, Path(folder))
        else:
            once(arguments.data)
