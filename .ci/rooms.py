"""Fails if a C++ file includes a header that its folder may not use, or if two files define
types of one name, which a linker would take for the same.

docs/developing.md shows the rooms. The arguments are the files to check, from the project's root.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the ground up. A room may use itself and any room on an earlier floor.
FLOORS = [
    ["engine/include"],
    ["engine/base"],
    ["engine/numeric"],
    ["engine/ground"],
    ["engine/objectives", "engine/constraints"],
    ["engine/algorithms"],
    ["engine/core"],
    ["storage/include"],
    ["storage/disk"],
    ["storage/format"],
    ["storage/state"],
    ["storage/salvage"],
    ["storage"],
    ["tools/c/include"],
    ["tools/formats", "tools/c"],
    ["tools/bench"],
    ["tools/bench/baselines", "tools/cli"],
    ["tools/python", "tools/examples"],
    ["tests"],
]
FLOOR_OF = {room: floor for floor, rooms in enumerate(FLOORS) for room in rooms}
PUBLIC = ("engine/include", "storage/include", "tools/c/include")

# The one room outside the tests that may include each of these libraries.
HOME_OF = {"rocksdb": "storage/disk", "capnp": "storage/format", "kj": "storage/format"}


def room_of(path: str) -> str | None:
    """The innermost room that holds the file."""
    rooms = [room for room in FLOOR_OF if path.startswith(room + "/")]
    return max(rooms, key=len, default=None)


def open_to(room: str) -> tuple[str, ...] | None:
    """For a room that keeps to the library's public face, the prefixes of all that it may use."""
    if room in PUBLIC or room == "tools/examples":
        return PUBLIC
    if room.startswith("tools") and room != "tools/bench/baselines":
        return (*PUBLIC, "engine/base", "tools")
    return None


def objection(room: str, header: str) -> str | None:
    """Why a file in this room may not include the header, if it may not."""
    if room == "tests":
        return None
    if ".." in header.split("/"):
        return "name it from the project's root"
    home = HOME_OF.get("capnp" if header.endswith(".capnp.h") else header.split("/")[0])
    if home is not None:
        return None if home == room else f"only {home} may use that library"
    public = [f"{top}/{header}" for top in PUBLIC if Path(top, header).is_file()]
    used = room_of(public[0] if public else header)
    if used is None:
        is_foreign = room in PUBLIC and "." in header and not header.startswith("std")
        return "a public header shows only the standard library" if is_foreign else None
    if room.startswith("storage") and used == "engine/algorithms":
        return "the storage knows no algorithm"
    if used != room and FLOOR_OF[used] >= FLOOR_OF[room]:
        return f"{used} is not below {room}"
    allowed = open_to(room)
    if allowed is not None and not used.startswith(allowed):
        return f"{room} keeps to {', '.join(allowed)}"
    return None


def complaints(path: str) -> Iterator[str]:
    room = room_of(path)
    if room is None:
        yield f"{path}: it is in no room"
        return
    for number, line in enumerate(Path(path).read_text().splitlines(), 1):
        include = re.match(r'\s*#\s*include\s*["<](.+?)[">]', line)
        if include and (cause := objection(room, include[1])):
            yield f"{path}:{number}: cannot include {include[1]}: {cause}"


def types_in(path: str) -> Iterator[str]:
    """The full names of those that other files can see."""
    namespaces: list[str] = []
    for line in Path(path).read_text().splitlines():
        if opened := re.fullmatch(r"namespace ?([\w:]*) \{", line):
            namespaces.append(opened[1])
        elif line.startswith("}  // namespace"):
            namespaces = namespaces[:-1]
        elif defined := re.match(r"(?:struct|class|enum class) (\w+)\b(?!::|<)[^;]*\{", line):
            if "" not in namespaces:
                yield "::".join([*namespaces, defined[1]])


def clashes(paths: list[str]) -> Iterator[str]:
    homes: dict[str, str] = {}
    for path in paths:
        for name in types_in(path):
            if homes.setdefault(name, path) != path:
                yield f"{path}: {name} is defined in {homes[name]} too"


if __name__ == "__main__":
    files = sys.argv[1:]
    found = [line for path in files for line in complaints(path)] + list(clashes(files))
    sys.exit("\n".join(found) or 0)
