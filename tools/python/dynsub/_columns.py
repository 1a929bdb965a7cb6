"""What one column holds, and its cells as numbers, items or labels."""

import ast
import json
import numbers
import re
import sys
from collections.abc import Iterator, Mapping, Set
from decimal import Decimal
from functools import cached_property
from statistics import mode
from typing import Any, NoReturn
from uuid import UUID

import numpy as np
from numpy.typing import NDArray

from ._core import Kind as Kind
from ._printing import warn
from ._times import is_time, nanoseconds
from .errors import InvalidUpdateError

_SAMPLE = 200  # The cells that a column is judged by.
_BLOCK = 4096  # The rows between two chances for Ctrl-C.
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_PRINTED_TEXTS = re.compile(rf"\[(?:(?:{_QUOTED})\s*)+\]")  # As NumPy prints an array of them.
_PRINTED_ARRAY = re.compile(r"(?:array|tensor)\((\[.*\])[^\]]*\)", re.S)
_TYPED_NUMBER = re.compile(r"np\.\w+\(([^()]*)\)")  # As NumPy 2 prints one in a list.
_CUT_SHORT = re.compile(r"\[[-+\de.,\s\[]*\s\.\.\.,?\s.*\]", re.S)


class Column:
    """A series of any library, an array or a list. It is converted only if it is used."""

    def __init__(self, name: object, source: Any, is_index: bool = False) -> None:
        self.name = name
        self.is_index = is_index
        """It was the index of a frame of pandas."""
        self._source = source

    def __len__(self) -> int:
        return len(self._source)

    def __str__(self) -> str:
        return "X" if self.name is None else f"the column {self.name!r}"

    @cached_property
    def cells(self) -> Any:
        return _cells_of(self._source)

    @cached_property
    def _sample(self) -> Any:
        return _cells_of(getattr(self._source, "iloc", self._source)[:_SAMPLE])

    @cached_property
    def kind(self) -> Kind:
        sample = self._sample
        if isinstance(sample, np.ndarray) and sample.dtype.kind not in "OUST":
            if sample.ndim == 2 and sample.dtype.kind in "iu" and sample.dtype.itemsize > 1:
                return Kind.INTEGERS
            if sample.ndim > 1:
                return Kind.VECTOR
            return Kind.NUMBER if sample.dtype.kind in "biufc" else Kind.OTHER
        kinds = [kind for cell in sample if (kind := _kind_of(cell))]
        if not kinds and len(self) > _SAMPLE:
            kinds = next(([kind] for cell in self.cells if (kind := _kind_of(cell))), [])
        if Kind.INTEGERS in kinds and Kind.VECTOR in kinds:
            return Kind.VECTOR
        if not kinds and (stated := _kind_of_arrow_type(getattr(self._source, "type", None))):
            return stated
        if not kinds:
            return Kind.OTHER if any(map(_is_missing, sample)) else Kind.INTEGERS
        return Kind.NUMBER if 2 * kinds.count(Kind.NUMBER) >= len(kinds) else mode(kinds)

    def has_codes(self) -> bool:
        """Whether its numbers are stored as text or as categories, as postal codes are."""
        stored = str(getattr(self._source, "dtype", getattr(self._source, "type", "")))
        is_categorical = stored.startswith(("category", "dictionary"))
        return is_categorical or any(isinstance(cell, str) for cell in self._sample)

    def has_integers(self) -> bool:
        return all(isinstance(cell, int | np.integer) for cell in self._sample)

    def whole_numbers(self) -> list[float] | None:
        """Those that are not missing, or None if a cell has anything else."""
        cells = self.cells
        try:
            if not isinstance(cells, np.ndarray) or cells.dtype.kind not in "biuf":
                cells = [cell for cell in cells if not _is_missing(cell)]
            values = np.asarray(cells, np.float64)
        except (ValueError, TypeError):
            return None
        present = values[~np.isnan(values)]
        return list(present.tolist()) if (present == np.round(present)).all() else None

    def is_ragged(self) -> bool:
        return len({np.size(_unquoted(cell)) for cell in self.cells[:_SAMPLE]}) > 1

    def is_mask(self) -> bool:
        """Whether its lists are rows of zeros and ones, which no list of items looks like."""
        rows = [_unquoted(cell) for cell in self.cells[:_SAMPLE]]
        if not rows or not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
            return False
        return all(len(row) == len(rows[0]) > 2 and set(row) <= {0, 1} for row in rows)

    def as_matrix(self, dtype: type[np.floating[Any]]) -> NDArray[Any]:
        """A row for each cell. The engine takes two narrower types as they are."""
        cells = self.cells
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "biufc":
            matrix = self._real(cells[:, None] if cells.ndim == 1 else cells)
            if matrix.ndim > 2:
                matrix = matrix.reshape(len(matrix), -1)
            if matrix.dtype not in (np.int8, np.float16):
                matrix = matrix.astype(dtype, copy=False)
        else:
            matrix = self._parse(dtype)
        for start in range(0, len(matrix), _BLOCK):
            if not (is_finite := np.isfinite(matrix[start : start + _BLOCK]).all(axis=1)).all():
                self._refuse(start + int(is_finite.argmin()), "a number is missing or not finite")
        return matrix

    def as_items(self) -> list[Any]:
        """A text's items are its words, and a missing cell has none."""
        if self.kind is Kind.TEXT:
            texts = [cell for cell in self.cells[:_SAMPLE] if isinstance(cell, str)]
            if 2 * sum("|" in text or ("," in text and ", " not in text) for text in texts) > len(
                texts
            ):
                warn(
                    f"{self} is split at white space; to split it elsewhere, make lists of it first"
                )
        return [self._items_in(row, cell) for row, cell in enumerate(self.cells)]

    def as_tags(self) -> list[Any]:
        """A text or a number is one tag, and a missing cell has none. Of a dict, the true keys."""
        sample = self.cells[:_SAMPLE]
        if any(isinstance(cell, bool | np.bool_) for cell in sample):
            raise TypeError(
                f"{self} has booleans, which name no tag; give a list of tags for each row"
            )
        if self.kind not in (Kind.TEXT, Kind.NUMBER):
            return [
                [name for name in cell if cell[name]] if isinstance(cell, dict) else cell
                for cell in self.as_items()
            ]
        if any(isinstance(cell, str) and set(cell) & set("|;,") for cell in sample):
            warn(f"each text of {self} is one tag; to split it, make lists of it first")
        return [[] if _is_missing(cell) or cell == "" else [label(cell)] for cell in self.cells]

    def as_labels(self) -> Any:
        """Ids or groups."""
        if isinstance(self.cells, np.ndarray) and self.cells.dtype.kind == "i":
            return self.cells
        if len(self) > 0 and all(map(_may_be_a_bare_uuid, self.cells[:_SAMPLE])):
            warn(f"{self} has 16 raw bytes in each row; if they are UUIDs, give them as uuid.UUID")
        return [label(cell) for cell in self._present()]

    def as_bytes(self) -> list[bytes]:
        """Text is encoded as UTF-8, and a missing cell is empty."""
        found = []
        for row, cell in enumerate(self.cells):
            if isinstance(cell, str):
                found.append(cell.encode())
            elif isinstance(cell, bytes | bytearray | memoryview):
                found.append(bytes(cell))
            elif _is_missing(cell):
                found.append(b"")
            else:
                self._refuse(row, f"{str(cell)!r:.40} is neither bytes nor text")
        return found

    def as_marks(self) -> NDArray[np.bool_]:
        marks = self.as_matrix(np.float64)[:, 0]
        if not (is_mark := np.isin(marks, (0, 1))).all():
            self._refuse(int(is_mark.argmin()), "this is neither true nor false")
        return marks.astype(bool)

    def as_times(self) -> Any:
        """Integers as they are, and dates as nanoseconds since 1970."""
        if isinstance(self.cells, np.ndarray) and self.cells.dtype.kind == "i":
            return self.cells
        return [nanoseconds(cell) if is_time(cell) else label(cell) for cell in self._present()]

    def _present(self) -> Iterator[Any]:
        for row, cell in enumerate(self.cells):
            if _is_missing(cell):
                self._refuse(row, "the value is missing")
            yield cell

    def _parse(self, dtype: type[np.floating[Any]]) -> NDArray[Any]:
        matrix = np.empty((len(self), 1), dtype)
        for row, cell in enumerate(self._present()):
            try:
                vector = self._real(np.asarray(_unquoted(cell))).astype(dtype).ravel()
            except ValueError:
                if _is_cut_short(_unquoted(cell)):
                    self._refuse(row, "NumPy or PyTorch has cut this list short with '...'")
                self._refuse(row, f"{str(cell)!r:.40} is not a number, or a list of numbers")
            if row == 0:
                matrix = np.empty((len(self), len(vector)), dtype)
            if len(vector) != matrix.shape[1]:
                self._refuse(row, f"it has {len(vector)} numbers, and row 0 has {matrix.shape[1]}")
            matrix[row] = vector
        return matrix

    def _real(self, array: NDArray[Any]) -> NDArray[Any]:
        if array.dtype.kind == "c":
            raise TypeError(
                f"{self} has complex numbers; put their real and imaginary parts side by side"
            )
        return array

    def _items_in(self, row: int, cell: Any) -> Any:
        cell = _unquoted(cell)
        if isinstance(cell, str):
            return cell.split()
        if isinstance(cell, Mapping):
            # Arrow gives every row all the keys of any row.
            return {_key(name): weight for name, weight in cell.items() if not _is_missing(weight)}
        if isinstance(cell, Set):
            return set(map(_key, cell))
        if isinstance(cell, list | tuple | np.ndarray):
            return [label(name) for name in cell if not _is_missing(name)]
        if _is_missing(cell):
            return []
        if not isinstance(cell, numbers.Real | UUID):
            self._refuse(row, f"{cell!r:.40} is not a list, a set or a dict of items")
        return [label(cell)]

    def _refuse(self, row: int, cause: str) -> NoReturn:
        error = InvalidUpdateError(f"{self}{' in row 0' if row == 0 else ''}: {cause}")
        error.position = row
        raise error from None


def label(value: object) -> str | int:
    """An integer column with a gap has become floats, and its 3.0 is still the label 3."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, float | np.floating):
        value = int(value) if float(value).is_integer() else value
    if isinstance(value, int | np.integer | np.bool_) and abs(int(value)) < 2**63:
        return int(value)
    return str(value)


def _key(name: object) -> object:
    """Of a set or a dict. The engine refuses one that is neither text nor an integer."""
    return str(name) if isinstance(name, UUID) else name


def _may_be_a_bare_uuid(cell: object) -> bool:
    """Polars drops the type of a UUID, which is then like any other 16 bytes."""
    return isinstance(cell, bytes) and len(cell) == 16 and not cell.isascii()


def as_array(source: Any) -> NDArray[Any]:
    """A view of anything with the array protocol, also of a tensor that takes part in training."""
    if getattr(source, "requires_grad", False):
        source = source.detach()
    if str(getattr(source, "dtype", "")) == "torch.bfloat16":
        source = source.float()
    if np.ma.is_masked(source):
        raise ValueError("the array has masked entries; fill them, or drop their rows")
    return np.asarray(source)


def has_arrow_dtype(source: Any) -> bool:
    """Such a column of pandas would lose some of its types as an array of NumPy."""
    return hasattr(getattr(source, "dtype", None), "pyarrow_dtype")


def _cells_of(source: Any) -> Any:
    if isinstance(source, list | tuple | range):
        return source
    if type(source).__module__.startswith("pyarrow"):
        return _arrow_cells(source)
    if has_arrow_dtype(source):
        return _arrow_cells(getattr(source, "array", source).__arrow_array__())
    if str(getattr(source, "dtype", "")).startswith(("Struct(", "List(Int", "List(UInt")):
        return source.to_list()  # As an array, such a series of Polars loses its names or its type.
    return as_array(source)


def _arrow_cells(column: Any) -> Any:
    arrow = sys.modules["pyarrow"]
    if isinstance(column, arrow.ChunkedArray):
        column = column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
    if isinstance(column, arrow.ExtensionArray):
        # Bytes mean what their type makes of them, such as a UUID. A tensor is its numbers.
        if "binary" in str(column.storage.type) or column.type.extension_name == "arrow.bool8":
            return column.to_pylist()
        column = column.storage
    if arrow.types.is_dictionary(column.type):
        values = column.dictionary.to_pylist()
        return [None if at is None else values[at] for at in column.indices.to_pylist()]
    if arrow.types.is_map(column.type):
        return [dict(pairs or ()) for pairs in column.to_pylist()]
    if not hasattr(column, "value_lengths"):
        return column.to_numpy(zero_copy_only=False)
    is_fixed = arrow.types.is_fixed_size_list(column.type)
    entry = column.type.value_type
    is_vector = arrow.types.is_floating(entry) or (is_fixed and arrow.types.is_integer(entry))
    if is_vector and column.null_count == 0 and len(column.value_lengths().unique()) == 1:
        return column.flatten().to_numpy(zero_copy_only=False).reshape(len(column), -1)
    return column.to_pylist()


def _kind_of_arrow_type(stated: Any) -> Kind | None:
    """For a column whose cells are all missing or empty."""
    if not type(stated).__module__.startswith("pyarrow"):
        return None
    types = sys.modules["pyarrow"].types
    has_names = "string" in str(stated) or "arrow.uuid" in str(stated)
    if not types.is_nested(stated):
        return Kind.TEXT if has_names else None
    if types.is_struct(stated) or types.is_map(stated) or has_names:
        return Kind.ITEMS
    return Kind.VECTOR if types.is_floating(stated.value_type) else Kind.INTEGERS


def _is_missing(cell: object) -> bool:
    if isinstance(cell, float | np.floating | np.datetime64):
        return bool(cell != cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def _unquoted(cell: Any) -> Any:
    """A list that has been through a CSV file is text, and a map of Arrow in pandas is pairs."""
    if isinstance(cell, list) and cell and all(map(_is_name_and_weight, cell)):
        return dict(cell)
    if hasattr(cell, "__array__") and not isinstance(cell, np.generic):
        return as_array(cell)
    if not isinstance(cell, str):
        return cell
    if array := _PRINTED_ARRAY.fullmatch(cell):
        cell = array[1]
    if cell[:1] + cell[-1:] not in ("[]", "{}") or _is_cut_short(cell):
        return cell
    if cell.startswith("[np."):
        cell = _TYPED_NUMBER.sub(r"\1", cell)
    if _PRINTED_TEXTS.fullmatch(cell):  # Python would join them, for want of commas.
        cell = "[" + ",".join(re.findall(_QUOTED, cell)) + "]"
    for parse in json.loads, ast.literal_eval, lambda text: list(map(float, text[1:-1].split())):
        try:
            return parse(cell)
        except (ValueError, SyntaxError, TypeError, RecursionError):
            continue
    return cell


def _is_cut_short(cell: object) -> bool:
    return isinstance(cell, str) and "..." in cell and _CUT_SHORT.fullmatch(cell) is not None


def _is_name_and_weight(entry: object) -> bool:
    if not isinstance(entry, tuple) or len(entry) != 2:
        return False
    return isinstance(entry[0], str | UUID) and isinstance(entry[1], numbers.Real)


def _kind_of(cell: Any) -> Kind | None:
    """None if the cell gives no sign."""
    cell = _unquoted(cell)
    if _is_missing(cell):
        return None
    if isinstance(cell, str):
        try:
            float(cell)
        except ValueError:
            return Kind.VECTOR if _is_cut_short(cell) else Kind.TEXT
        return Kind.NUMBER
    if isinstance(cell, UUID):
        return Kind.TEXT
    if isinstance(cell, numbers.Number | Decimal | np.bool_):
        return Kind.NUMBER
    if isinstance(cell, Mapping | Set):
        return Kind.ITEMS
    if not isinstance(cell, list | tuple | np.ndarray):
        return Kind.OTHER
    if len(cell) == 0:
        return None
    if any(isinstance(entry, str | UUID) for entry in cell):
        return Kind.ITEMS
    if all(
        isinstance(entry, numbers.Integral | None) and not isinstance(entry, bool) for entry in cell
    ):
        return Kind.INTEGERS
    return Kind.OTHER if isinstance(cell[0], Mapping) else Kind.VECTOR
