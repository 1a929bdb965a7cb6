"""Passes stores from one build of the tool to another.

    stores.py write TOOL ARCHIVE    makes stores of every algorithm and objective, closed and killed
    stores.py check TOOL ARCHIVE    opens each of them, and carries on with it

Each archive tests/storage/fixtures/by-RELEASE.tar.xz was written by that commit or version. ee3d0e6
leaves updates in SPOOL only on ext4, XFS or tmpfs, so TMPDIR must be on one of those for it.
"""

import json
import random
import shutil
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

OBJECTIVES = [
    "coverage",
    "coverage --costs",
    "cut",
    "additive",
    "features --concave log1p",
    "facility-location --reference points.csv",
    "log-det --similarity rbf",
    "dpp --scale 3",
    "facility-location",
    "probabilistic-coverage",
]
CONSTRAINTS = ["-k 3", "--per-group 1 --quota g0=2", "--forest", "--unconstrained"]
ALGORITHMS = (
    "auto buckets buffered-levels leveling sqrt-sampling recursive-sampling swapping "
    "threshold-swapping non-monotone usm-incremental usm-decremental usm-expiring"
).split()
# These need sizes, given elements or another k, and so format 2.
LATER_PROBLEMS = [
    "--objective coverage --budget 5",
    "--objective coverage -k 4 --at-least g1=2",
    "--objective facility-location --budget 5",
    "--objective facility-location -k 3",
]
# These get amendments, links, tags, weights and definitions, and so format 4.
CHANGING_PROBLEMS = [
    {"objective": "coverage", "k": 3},
    {"objective": "cut"},
    {"objective": "influence", "k": 2, "error": 0.2},
    {"objective": "medoids", "k": 3},
    {"objective": "facility-location", "within": 0.95},
    {"objective": "facility-location", "k": 2, "each-group": True},
]
FIRST_LIFE, LAST_LIFE = 15, 14


def run(tool, *arguments, log=(), cwd=None):
    text = "".join(json.dumps(update) + "\n" for update in log)
    done = subprocess.run([tool, *arguments], input=text, text=True, capture_output=True, cwd=cwd)
    assert done.returncode == 0, f"{arguments}: {done.stderr}"
    return [json.loads(line) for line in done.stdout.splitlines()]


def make_log(algorithm, length=50):
    """A sliding window, as far as the algorithm takes one."""
    dice = random.Random(1)
    insertions = [
        {
            "op": "insert",
            "id": f"e{i}",
            "items": {f"e{dice.randrange(40)}": dice.randrange(1, 8) / 8 for _ in range(3)},
            "vector": [dice.randrange(1, 9) / 8 for _ in range(3)],
            "score": dice.randrange(1, 9) / 8,
            "group": f"g{i % 3}",
            "ends": [f"n{i % 7}", f"n{dice.randrange(7)}"],
            "expires": i,
        }
        for i in range(length)
    ]
    deletions = [{"op": "delete", "id": f"e{i}"} for i in range(length - 30)]
    if algorithm == "usm-incremental":
        return insertions
    if algorithm == "usm-decremental":
        return insertions[:30] + deletions
    pairs = zip(insertions[10:], deletions, strict=False)
    return insertions[:10] + [update for pair in pairs for update in pair]


def make_later_log(flags):
    log = make_log("auto")
    for number, update in enumerate(log):
        if update["op"] == "insert":
            update |= {"size": 1 + number % 3} | ({"given": True} if number % 11 == 0 else {})
    return [*log[:20], {"op": "solve", "k": 5}, *log[20:]] if "-k" in flags else log


def flags_for(problem):
    words = [] if problem.keys() & {"k", "within"} else ["--unconstrained"]
    for name, value in problem.items():
        words += ["-k" if name == "k" else f"--{name}"] + ([] if value is True else [str(value)])
    return words


def make_changing_log(problem):
    """`odd` lasts, and `brief` comes and goes. Both have the algorithm and revision of `main`."""
    odd = problem | {"where": ["odd"]}
    log = [{"op": "define", "name": "odd", "problem": odd}]
    has_nodes = problem["objective"] in ("coverage", "cut", "influence")
    for number, update in enumerate(make_log("auto")):
        if update["op"] == "delete":
            log.append(update)
            continue
        name = update["id"]
        log.append(
            update | {"weight": 1 + number % 3} | ({"tags": ["odd"]} if number % 4 < 2 else {})
        )
        if number % 4 == 0:
            log.append({"op": "amend", "id": name, "add": ["e7"], "score": 2})
        if number % 6 == 0 and has_nodes:
            log.append({"op": "link", "ends": [name, f"n{number % 5}"], "expires": number})
        if number % 12 == 0 and has_nodes:
            log.append({"op": "unlink", "ends": [name, f"n{number % 5}"]})
        if number % 10 == 0:
            log.append({"op": "define", "name": "brief", "problem": odd | {"seed": number + 1}})
        if number % 20 == 0:
            log.append({"op": "drop", "name": "brief"})
    return log


def problems(tool, work):
    """Each objective with each algorithm that takes it, and `auto` with every constraint."""
    for algorithm in ALGORITHMS:
        found = 0
        for objective in OBJECTIVES:
            for constraint in CONSTRAINTS[:: -1 if "swapping" in algorithm else 1]:
                flags = f"--objective {objective} {constraint} --algorithm {algorithm}".split()
                flags += ["--epsilon", "0.9", "--seed", "5"]
                probe = [tool, "replay", "/dev/null", *flags]
                if subprocess.run(probe, capture_output=True, cwd=work).returncode == 0:
                    found += 1
                    yield flags, make_log(algorithm)
                    if algorithm != "auto":
                        break
        assert found > 0, algorithm
    for flags in map(str.split, LATER_PROBLEMS):
        yield flags, make_later_log(flags)
    for problem in CHANGING_PROBLEMS:
        yield flags_for(problem), make_changing_log(problem)
    yield ["--objective", "coverage", "-k", "3"], make_log("auto", length=700)


def replay_and_kill(tool, folder, log):
    # A checkpoint would empty the spool that a long run of single updates may have.
    every = "8" if len(log) < 99 else "9999"
    flags = ["--json", "--report-every", "1", "--checkpoint-every", every]
    command = [tool, "replay", "-", "--store", folder, *flags]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        for update in log:
            writer.stdin.write(json.dumps(update).encode() + b"\n")
            writer.stdin.flush()
            assert writer.stdout.readline()
        writer.kill()


def write(tool, archive, work):
    (work / "points.csv").write_text("1,0,0\n0,1,0.5\n0.25,0.25,1\n1,1,1\n")
    cases = []
    for number, (flags, log) in enumerate(problems(tool, work)):
        truth = run(tool, "replay", "-", "--json", "--report-every", "1", *flags, log=log, cwd=work)
        for ending in ["closed", "killed"]:
            name = f"{number}-{ending}"
            store = ["replay", "-", "--json", "--store", work / name]
            # The second opening turns the first life into table files.
            run(tool, *store, *flags, log=log[:FIRST_LIFE], cwd=work)
            if ending == "closed":
                run(tool, *store, log=log[FIRST_LIFE:-LAST_LIFE])
            else:
                replay_and_kill(tool, work / name, log[FIRST_LIFE:-LAST_LIFE])
            (status,) = run(tool, "status", work / name, "--json")
            cases.append(
                {"name": name, "flags": flags, "revision": status["revision"], "log": log}
                | {"selections": sizes_of_selections(status)}
                | {"stored": truth[-LAST_LIFE - 1], "last": truth[-1]}
            )
    (work / "cases.json").write_text(json.dumps(cases))
    with tarfile.open(archive, "w:xz") as out:
        out.add(work, ".", filter=anonymous)


def sizes_of_selections(status):
    return {one["name"]: one["elements"] for one in status["selections"]}


def anonymous(entry):
    entry.uid = entry.gid = entry.mtime = 0
    entry.uname = entry.gname = ""
    return entry


def count_only_in_spool(tool, folder, stored):
    if not (folder / "SPOOL").exists():
        return 0
    copy = shutil.copytree(folder, f"{folder}-copy", ignore=shutil.ignore_patterns("SPOOL"))
    return stored - run(tool, "solution", copy, "--json")[0]["sequence"]


def check_case(tool, work, case):
    folder, log = work / case["name"], case["log"]
    spooled = count_only_in_spool(tool, folder, case["stored"]["sequence"])
    (status,) = run(tool, "status", folder, "--json")
    only_main = {"main": case["stored"]["elements"]}
    assert sizes_of_selections(status) == case.get("selections", only_main)
    (stored,) = run(tool, "solution", folder, "--json")
    assert (stored["replayed"] > 0) == case["name"].endswith("killed")
    assert run(tool, "export", folder) == log[:-LAST_LIFE]
    going_on = ["replay", "-", "--json", "--resume", "--store", folder, *case["flags"]]
    (last,) = run(tool, *going_on, log=log[FIRST_LIFE:], cwd=work)
    (verified,) = run(tool, "verify", folder, "--json")
    assert verified["logged_updates"] == len(log)

    # Another revision of the algorithm may choose differently, from the same elements.
    is_same = run(tool, "status", folder, "--json")[0]["revision"] == case["revision"]
    assert verified["replayed_from_seed"] == is_same
    fields = ["sequence", "elements"] + (["solution", "value", "digest"] if is_same else [])
    for found, expected in [(stored, case["stored"]), (last, case["last"])]:
        assert [found[field] for field in fields] == [expected[field] for field in fields], case
    return status["format"], spooled


def check(tool, archive, work):
    subprocess.run(["tar", "-xf", archive, "--no-same-owner", "-C", work], check=True)
    cases = json.loads((work / "cases.json").read_text())
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda case: check_case(tool, work, case), cases))
    formats, spooled = sorted({form for form, _ in found}), sum(count for _, count in found)
    assert (spooled > 0) == (3 in formats)
    print(f"{len(cases)} stores of formats {formats} opened whole, and went on.")
    print(f"{spooled} of their updates were only in SPOOL.")


if __name__ == "__main__":
    action, tool, archive = sys.argv[1:]
    with tempfile.TemporaryDirectory() as scratch:
        {"write": write, "check": check}[action](Path(tool).resolve(), archive, Path(scratch))
