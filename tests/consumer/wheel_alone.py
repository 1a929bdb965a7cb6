"""Uses the installed wheel. The file `carried` lists its libraries, which the system lacks."""

import ctypes
import json
import os
import re
import subprocess
import sys
from importlib.metadata import files
from pathlib import Path

import faiss
import numpy as np
import pyarrow as pa
from pyarrow import parquet

import dynsub
from dynsub.sklearn import Selector

root, command = Path(sys.argv[1]), Path(sys.executable).with_name("dynsub")
carried = Path("carried").read_text().split()
# The interpreter comes with a few of them for its own modules, such as libcrypto for `ssl`.
interpreters = {path.name.partition(".so")[0] for path in Path(sys.base_prefix).glob("lib/*.so*")}
hidden = [name for name in carried if name.partition(".so")[0] not in interpreters]
assert all(any(part in name for name in hidden) for part in ("rocksdb", "capnp", "simdjson"))
for name in hidden:
    # A library is loaded by a shorter name than its file has, such as libzip.so.4.
    stem, _, version = name.partition(".so")
    for length in range(len(version) + 1):
        try:
            ctypes.CDLL(f"{stem}.so{version[:length]}")
        except OSError:
            continue
        sys.exit(f"{name} can still be found")
bare = subprocess.run([root / "build/bin/dynsub", "--version"], capture_output=True, text=True)
assert "error while loading shared libraries" in bare.stderr

shipped = [file.name for file in files("dynsub")]
assert {"_core.pyi", "py.typed", "nanobind.txt", "Apache-2.0"} <= set(shipped)
assert any(re.fullmatch(r"librocksdb.*\.txt", name) for name in shipped)

X = np.random.default_rng(0).normal(size=(500, 16)).astype(np.float32)
np.save("embeddings.npy", X)
names = {}
for block in re.findall(r"```python\n(.*?)```", (root / "README.md").read_text(), re.S):
    exec(block, names)
assert Path("picks.png").read_bytes().startswith(b"\x89PNG")


def run(*arguments):
    return json.loads(subprocess.check_output([command, *arguments, "--json"]))


assert run("solution", "catalogue.db")["solution"] == names["current"].ids

table = pa.table({"embedding": list(X)})
parquet.write_table(table, "rows.parquet")
picked = dynsub.select(table, 5)
chosen = run("select", "rows.parquet", "--objective", "facility-location", "-k", "5")["solution"]
assert list(map(int, chosen)) == picked.indices.tolist() == Selector(5).fit(X).ranking_.tolist()
faiss.normalize_L2(X)
index = faiss.IndexFlatIP(16)
index.add(X[picked.indices])
similarities, nearest = index.search(X, 1)
assert (nearest[:, 0] == picked.labels)[similarities[:, 0] > 0].all()

jobs = [sys.executable, root / "tests/consumer/readme_jobs.py", root / "README.md"]
subprocess.run(jobs, check=True, env=os.environ | {"PATH": str(command.parent)})

# The order of imports decides whose symbols come first.
other_order = "import dynsub, sklearn.cluster, pyarrow.parquet, faiss"
subprocess.run(
    [sys.executable, "-c", f"{other_order}; dynsub.Store('catalogue.db').verify()"], check=True
)
print(f"the wheel works with {len(carried)} libraries of its own")
