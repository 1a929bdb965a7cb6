"""One array of a safetensors or HDF5 file, as .npy."""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from .preface import Preface

_NUMBERS_AT_ONCE = 1 << 22
_TYPES = {"F": "f", "I": "i", "U": "u"}


class _Array(NamedTuple):
    name: str
    shape: tuple[int, ...]
    open: Callable[[], Any]
    """Gives what can be sliced into arrays."""


def _safetensors(file: BinaryIO) -> Iterator[_Array]:
    from safetensors import deserialize

    def decode(tensor: dict[str, Any]) -> Any:
        kind, data = tensor["dtype"], tensor["data"]
        if kind == "BF16":  # The upper half of a float.
            numbers = (np.frombuffer(data, "<u2").astype("<u4") << 16).view("<f4")
        elif kind[0] in _TYPES and kind[1:].isdigit() and int(kind[1:]) >= 8:
            numbers = np.frombuffer(data, f"<{_TYPES[kind[0]]}{int(kind[1:]) // 8}")
        else:
            sys.exit(f"the tensor has the type {kind}; save it as float32")
        return numbers.reshape(tensor["shape"])

    for name, tensor in sorted(deserialize(file.read()), key=lambda pair: str(pair[0])):
        yield _Array(name, tuple(tensor["shape"]), partial(decode, tensor))


def _hdf5(file: BinaryIO) -> Iterator[_Array]:
    import h5py

    def own(dataset: Any) -> Any:
        if dataset.external or dataset.is_virtual:
            sys.exit(f"the numbers of {dataset.name} are in other files, which are not opened")
        return dataset

    source = h5py.File(file, "r")
    names: list[str] = []
    source.visit(names.append)  # It follows no link out of the file.
    for name in names:
        found = source[name]
        if "pandas_type" in found.attrs:
            sys.exit("pandas has saved this HDF5 file; load it with pandas.read_hdf")
        if isinstance(found, h5py.Dataset) and found.dtype.kind in "fiub" and found.shape:
            yield _Array(name, found.shape, partial(own, found))


def _choose(arrays: list[_Array], need: str, names: tuple[str, ...]) -> _Array:
    every = ", ".join(f'"{array.name}" {array.shape}' for array in arrays[:12]) or "none"
    found = [array for array in arrays if array.name in [name.lstrip("/") for name in names]]
    if not found and names and need == "required":
        sys.exit(f'there is no array "{names[0]}"; there are: {every}')
    found = found or [array for array in arrays if len(array.shape) == 2] or arrays
    if len(found) != 1:
        sys.exit(f"name one array of two dimensions with --vector-column; there are: {every}")
    return found[0]


def convert(kind: str, file: BinaryIO, out: BinaryIO, need: str, *names: str) -> None:
    arrays = list({"safetensors": _safetensors, "hdf5": _hdf5}[kind](file))
    array = _choose(arrays, need, names)
    numbers = array.open()
    others = [f'the arrays other than "{array.name}" are ignored'] if len(arrays) > 1 else []
    Preface(notes=others).write(out)
    header = {"descr": numbers.dtype.str, "fortran_order": False, "shape": array.shape}
    np.lib.format.write_array_header_1_0(out, header)
    step = max(1, _NUMBERS_AT_ONCE // max(1, math.prod(array.shape[1:])))
    for start in range(0, array.shape[0] if array.shape else 0, step):
        out.write(numbers[start : start + step].tobytes())
