"""The folder of a sharded store: a `Store` for each shard, and a file that says how many."""

import json
import os
import uuid
from pathlib import Path

from .._core import Problem, Store
from ..errors import DamagedError, DifferentProblemError, NewerFormatError, NotAStoreError
from ._mark import Mark

_MANIFEST = "SHARDS"
_UNFINISHED = "SHARDS.new"
_FORMAT = 1


def shard_folders(folder: Path, problem: Problem | None, shards: int | None) -> dict[Path, str]:
    """Each with its `Mark.shard`. It creates them if there is a problem, and no store."""
    if not (folder / _MANIFEST).exists():
        _create(folder, problem, shards or 8)
    try:
        manifest = json.loads((folder / _MANIFEST).read_bytes())
        is_newer = manifest["format"] > _FORMAT
        paths = {} if is_newer else _paths(folder, manifest["shards"], manifest["id"])
    except (ValueError, KeyError, TypeError):
        raise DamagedError(f"{folder / _MANIFEST}: it cannot be read") from None
    if is_newer:
        raise NewerFormatError(f"{folder}: a later release wrote it")
    if not paths or not next(iter(paths)).exists():
        raise DamagedError(f"{folder}: the first of its {len(paths)} shards is missing")
    if shards not in (None, len(paths)):
        raise DifferentProblemError(f"{folder}: it has {len(paths)} shards, not {shards}")
    return paths


def _paths(folder: Path, shards: int, store_id: str) -> dict[Path, str]:
    return {folder / f"shard-{at}-of-{shards}": f"{store_id}/{at}" for at in range(shards)}


def _create(folder: Path, problem: Problem | None, shards: int) -> None:
    """The manifest gets its name last, so a creation that was cut short can be done again."""
    if problem is None:
        raise NotAStoreError(f"{folder}: there is no sharded store; give a problem to create one")
    store_id = uuid.uuid4().hex
    paths = _paths(folder, shards, store_id)
    folder.mkdir(parents=True, exist_ok=True)
    found = set(folder.iterdir()) - {folder / "lost+found"}
    if found and not (folder / _UNFINISHED in found and found <= {folder / _UNFINISHED, *paths}):
        raise NotAStoreError(f"{folder}: it is not empty, and has no file {_MANIFEST}")
    with open(folder / _UNFINISHED, "w") as file:
        manifest = {"format": _FORMAT, "shards": shards, "id": store_id}
        print(json.dumps(manifest), file=file, flush=True)
        os.fsync(file.fileno())
    for path, name in paths.items():
        with Store(path, problem) as store:
            store.apply([], Mark(name).encode())
    os.replace(folder / _UNFINISHED, folder / _MANIFEST)
    for changed in folder, folder.parent:
        descriptor = os.open(changed, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
