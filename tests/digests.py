"""Prints a hash of all that the tool reports, for every algorithm, objective and constraint.

    digests.py TOOL > before.txt

A change that is to leave behaviour alone must leave this output alone. It covers selections,
values, bounds, counts of queries and changes, assignments, and the refusals of what does not fit.
"""

import hashlib
import itertools
import json
import random
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from stores import ALGORITHMS

OBJECTIVES = [
    *"coverage probabilistic-coverage cut additive features log-det dpp".split(),
    "facility-location",
    "facility-location --similarity dot",
    "facility-location --reference points.csv",
    "saturated-coverage --reference points.csv",
    "graph-cut --reference points.csv",
    "2*coverage+log-det",
    "log-det --query points.csv",
    "facility-location --query points.csv",
    "coverage --costs",
    "facility-location --costs",
]
CONSTRAINTS = [
    "-k 6",
    "--per-group 2 --quota g0=3 --quota g1=0",
    "--per-group 3 -k 7",
    "-k 9 --at-least g0=3 --at-least g4=2",
    "-k 9 --per-group 4 --at-least g4=3",
    "--forest",
    "--forest -k 4",
    "--budget 12",
    "--budget 20 -k 5",
    "--unconstrained",
]


def elements(count, has_costs, has_given):
    dice = random.Random(count)
    for i in range(count):
        items = {f"e{dice.randrange(count // 2)}": dice.randrange(1, 9) / 8 for _ in range(4)}
        yield {
            "id": f"e{i}",
            "items": items if i % 3 else list(items),
            "vector": [round(dice.random() ** 3, 3) for _ in range(6)],
            "score": dice.randrange(-24 if has_costs else 0, 4) / 16,
            "group": f"g{min(4, int(dice.expovariate(0.9)))}",
            "ends": [f"n{dice.randrange(9)}", f"n{dice.randrange(9)}"],
            "expires": i,
            "size": dice.randrange(0, 20) / 3,
            "given": has_given and i % 37 == 5,
        }


def updates(rows, algorithm):
    """A window of a third of the rows, as far as the algorithm takes one."""
    window = len(rows) // 3
    for i, row in enumerate(rows):
        yield {"op": "insert", **row}
        if algorithm == "usm-incremental" or (algorithm == "usm-decremental" and i < len(rows) - 1):
            continue
        if i >= window and i % 3:
            yield {"op": "expire", "time": i - window}
        if not algorithm.startswith("usm") and i % 10 == 9:
            yield {"op": "delete", "id": f"e{i - 7}"}
            yield {"op": "insert", **rows[i - 4], "id": f"e{i - 2}"}
        if algorithm == "auto" and i in (window, 2 * window):
            yield {"op": "solve"} if i == window else {"op": "solve", "k": 10}


def cases():
    for objective, constraint in itertools.product(OBJECTIVES, CONSTRAINTS):
        problem = f"--objective {objective} {constraint} --seed 3"
        given = constraint != "--unconstrained"
        for algorithm in ALGORITHMS:
            yield f"replay {problem} --algorithm {algorithm} --epsilon 0.6", 120, False
        yield f"replay {problem} --algorithm auto", 900, given
        yield f"select {problem}", 300, False
        yield f"select {problem}", 300, given
        yield f"select {problem} --until 0.6", 120, given
        if objective.startswith(("facility-location", "log-det")):
            extras = "--certify --assignments /dev/stdout"
            yield f"replay {problem} {extras} --algorithm auto", 120, given
            yield f"select {problem} {extras}", 300, given
        if objective in ("facility-location", "facility-location --costs") and given:
            yield f"select {problem}", 5500, given
        if objective in ("coverage", "cut") and given:
            yield f"replay {problem.replace('-k 6', '-k 600')} --algorithm auto", 15000, False
    for objective in ("saturated-coverage", "graph-cut", "facility-location+coverage"):
        yield f"select --objective {objective} -k 5", 300, True


def report(tool, folder, command, count, has_given):
    verb, *flags = command.split()
    rows = list(elements(count, "--costs" in flags, has_given))
    if verb == "replay":
        rows = updates(rows, flags[flags.index("--algorithm") + 1])
        flags += ["--report-every", "7"]
    text = "".join(json.dumps(row) + "\n" for row in rows).encode()
    done = subprocess.run(
        [tool, verb, "-", "--json", *flags], input=text, capture_output=True, cwd=folder
    )
    refusal = done.stderr if done.returncode else b""
    digest = hashlib.sha256(done.stdout + refusal).hexdigest()[:16]
    return f"{digest} exit {done.returncode}: {command} on {count}, given: {has_given}"


if __name__ == "__main__":
    tool = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        Path(scratch, "points.csv").write_text("1,0,0,0,1,0\n0,1,0.5,0,0,0\n0.25,0,1,1,0,0.5\n")
        for line in pool.map(lambda case: report(tool, scratch, *case), cases()):
            print(line)
