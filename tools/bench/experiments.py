"""Repeats the papers' experiments, and draws value and queries against k.

    python tools/bench/experiments.py DATA OUT [EXPERIMENT...]

DATA is a folder of the public data sets that docs/benchmarks.md lists. OUT gets a .jsonl file of
figures and a picture for each experiment. It needs the `dynsub` command and `dynsub.plot`.
"""

import argparse
import os
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from dynsub import plot


class Experiment(NamedTuple):
    title: str
    log: str  # The arguments of `dynsub log`, with {} for the folder of data.
    bench: str


ENRON = "{}/email-Enron.txt.gz --order random"
DOMINATING = (
    "--objective coverage -k 10,25,50,100 --epsilon 0.2 "
    "--algorithm auto,buffered-levels,leveling,sieve-streaming,greedy"
)
GOWALLA = "{}/loc-Gowalla.txt.gz --objective cut --order largest"
CUT = "--objective cut -k 5,10,20 --epsilon 1 --algorithm auto,non-monotone,sample-streaming,random"

EXPERIMENTS = {
    "enron-window": Experiment(
        "Enron, a window of 30,000", f"{ENRON} --window 30000", f"{DOMINATING},cnz"
    ),
    "enron-largest": Experiment(
        "Enron, the largest node deleted first", f"{ENRON} --delete largest", DOMINATING
    ),
    "enron-chosen": Experiment(
        "Enron, the largest chosen node deleted first", ENRON, f"{DOMINATING} --delete-chosen 36692"
    ),
    "gowalla-window": Experiment("Gowalla, a window of 50,000", f"{GOWALLA} --window 50000", CUT),
    "gowalla-noisy": Experiment("Gowalla, noisy deletion", f"{GOWALLA} --delete noisy", CUT),
    "digits-dpp": Experiment(
        "Digit images, ln(1 + det), a window of 500",
        "{}/optdigits.tra --ignore-column class --window 500",
        "--objective dpp --plus-one --similarity rbf --gamma 0.0004 -k 2,4,6,8,10 --epsilon 2 "
        "--seeds 3 --algorithm auto,non-monotone,sample-streaming,random",
    ),
    "departments": Experiment(
        "E-mail network, one person a department, a window of 600",
        "{0}/email-Eu-core.txt.gz --groups {0}/email-Eu-core-department-labels.txt "
        "--order random --window 600",
        "--objective coverage --per-group 1 -k 5,10,20,40 --epsilon 0.5 --seeds 3 "
        "--algorithm auto,swapping,threshold-swapping,streaming-swapping,greedy,random",
    ),
    "g14-unconstrained": Experiment(
        "",  # There is no k to draw against.
        "{}/G14.txt --objective cut --order random --window 400 --expires",
        "--objective cut --unconstrained --seeds 3 "
        "--algorithm auto,usm-expiring,double-greedy,random-half",
    ),
}


def run(name: str, data: Path, out: Path) -> None:
    experiment, figures = EXPERIMENTS[name], out / f"{name}.jsonl"
    with tempfile.NamedTemporaryFile("w") as log, figures.open("w") as lines:
        arguments = [word.format(data) for word in experiment.log.split()]
        subprocess.run(["dynsub", "log", *arguments], stdout=log, check=True)
        bench = ["dynsub", "bench", log.name, "--json", *experiment.bench.split()]
        subprocess.run(bench, stdout=lines, check=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("names", nargs="*", metavar="experiment", help=", ".join(EXPERIMENTS))
    arguments = parser.parse_args()
    names = arguments.names or list(EXPERIMENTS)
    if unknown := set(names) - EXPERIMENTS.keys():
        parser.error(f"no such experiment: {', '.join(sorted(unknown))}")
    arguments.out.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda name: run(name, arguments.data, arguments.out), names))
    for name in names:
        if title := EXPERIMENTS[name].title:
            figure = plot.bench(arguments.out / f"{name}.jsonl", title)
            figure.savefig(arguments.out / f"{name}.png", dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main()
