"""readme_jobs.py README: runs each job of its table, in Python and with the tool on the PATH."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np

import dynsub

random = np.random.default_rng(0)
X = random.normal(size=(300, 8)).astype(np.float32)
arcs = random.integers(0, 200, (600, 2))
graph = np.zeros((200, 200))
graph[arcs[:, 0], arcs[:, 1]] = 1
sets = [set(random.integers(0, 90, 1 + size % 7).tolist()) for size in range(60)]
np.save("X.npy", X)
np.save("q.npy", X[0])
np.savetxt("graph.txt", arcs, "%d")
Path("sets.txt").write_text("".join(" ".join(map(str, one)) + "\n" for one in sets))
Path("links.jsonl").write_bytes(subprocess.check_output(["dynsub", "log", "graph.txt", "--links"]))

jobs = re.findall(r"^\| \[.*\| `(.*)` \| `(.*)` \|$", Path(sys.argv[1]).read_text(), re.M)
assert len(jobs) == 7
for call, command in jobs:
    result = eval(call, vars(dynsub) | {"X": X, "q": X[0], "sets": sets, "graph": graph})
    assert result == 1 if isinstance(result, int) else len(result.indices) > 1, call
    printed = subprocess.check_output(["dynsub", *shlex.split(command)], text=True)
    assert printed.count("\n") > 2, command
