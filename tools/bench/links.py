"""Measures graphs that change by the edge.

    python tools/bench/links.py streams DATA
    python tools/bench/links.py level

DATA is a folder of the public data sets that docs/benchmarks.md lists. Each part prints a table of
that page. It needs the `dynsub` command.
"""

import argparse
import json
import random
import re
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import mean

from common import print_header, print_row, records, run_tool, words, write_log

STREAMS = {
    "CollegeMsg, the last week, k = 20": (
        "{data}/CollegeMsg.txt.gz --links --time-column 3 --window 604800",
        20,
    ),
    "Gowalla, the last 400,000 edges, k = 100": (
        "{data}/loc-Gowalla.txt.gz --links --order random --window 400000",
        100,
    ),
}


def bytes_in(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.iterdir())


def streams(data: Path, scratch: Path) -> None:
    print_header("Stream", "Proven share: mean and worst", "A durable update", "Disk an update")
    for number, (title, (stream, k)) in enumerate(STREAMS.items()):
        log, store = write_log(stream, data, scratch / "log"), scratch / str(number)
        updates = log.read_bytes().count(b"\n")
        replay = words(f"replay {{log}} --objective coverage -k {k}", log=log)
        reports = records(*replay, "--report-every", str(updates // 100))
        shares = [report["value"] / report["upper_bound"] for report in reports]
        start = time.perf_counter()
        run_tool(*replay, "--store", store)
        each = (time.perf_counter() - start) / updates
        proven = f"{mean(shares):.3f}, {min(shares):.3f}"
        print_row(title, proven, f"{each * 1e6:.1f} µs", f"{bytes_in(store) / updates:.0f} bytes")


def level(scratch: Path) -> None:
    """The nodes drift, so that new names keep coming and old ones go."""
    window, part, store = 100_000, 2_000_000, scratch / "store"
    replay = "replay - --objective coverage -k 100 --no-history --json --store {store}"
    command = ["dynsub", *words(f"{replay} --report-every {part + part // 1000}", store=store)]
    dice = random.Random(0)
    print_header("Links", "Nodes", "Peak memory", "Disk")
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as tool:
        assert tool.stdin and tool.stdout
        for now in range(1, 5 * part + 1):
            ends = [now // 10 + int(20_000 * dice.random() ** power) for power in (1, 4)]
            tool.stdin.write(f'{{"op":"link","ends":{ends},"expires":{now + window}}}\n')
            if now % 1000 == 0:
                tool.stdin.write(f'{{"op":"expire","time":{now}}}\n')
            if now % part == 0:
                tool.stdin.flush()
                nodes = json.loads(tool.stdout.readline())["elements"]
                peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{tool.pid}/status").read_text())
                disk = f"{bytes_in(store) / 1e6:.0f} MB"
                print_row(f"{now:,}", f"{nodes:,}", f"{int(peak[0]) * 1024 / 1e6:.0f} MB", disk)
        tool.communicate()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["streams", "level"])
    parser.add_argument("data", type=Path, nargs="?", default=Path())
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.part == "streams":
            streams(arguments.data, Path(folder))
        else:
            level(Path(folder))
