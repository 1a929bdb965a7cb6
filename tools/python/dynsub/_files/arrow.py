"""Parquet and Arrow, a batch at a time.

A file with lists or an `op` becomes JSON Lines, and any other CSV. The columns that are the index
of a data frame are put in front.
"""

import json
import math
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import unquote
from uuid import UUID

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, ipc, parquet

from .._frames import index_names
from .._times import nanoseconds
from .preface import Preface

_ROWS_AT_ONCE = 2048


if not hasattr(pa, "uuid"):
    sys.exit(f"pyarrow {pa.__version__} is too old; run: pip install --upgrade 'dynsub[arrow]'")


def _without_rows(schema: Any) -> Any:
    return pa.record_batch([pa.nulls(0, field.type) for field in schema], schema=schema)


def _batches(file: BinaryIO) -> Iterator[Any]:
    magic = file.read(6)
    file.seek(0)
    if magic.startswith(b"PAR1"):
        source = parquet.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        yield _without_rows(source.schema_arrow)
        yield from source.iter_batches(_ROWS_AT_ONCE, use_threads=False)
        return
    if magic == b"ARROW1":
        source = ipc.open_file(file)
        batches = map(source.get_batch, range(source.num_record_batches))
    else:
        source = batches = ipc.open_stream(file)
    yield _without_rows(source.schema)
    for batch in batches:
        for start in range(0, len(batch), _ROWS_AT_ONCE):
            yield batch.slice(start, _ROWS_AT_ONCE)


def _parts_in(folder: Path) -> list[Path]:
    """In the order of their numbers. A name that begins with _ or . is a writer's own."""
    parts = [
        path.relative_to(folder)
        for path in folder.rglob("*.parquet")
        if path.is_file() and not any(name[0] in "_." for name in path.relative_to(folder).parts)
    ]
    return sorted(parts, key=lambda part: re.sub(r"\d+", lambda n: n[0].zfill(20), str(part)))


def _partition_of(part: Path) -> dict[str, str]:
    """The columns that are in its folders' names, as in year=2024."""
    pairs = (name.split("=", 1) for name in part.parent.parts if "=" in name)
    return {unquote(name): unquote(value) for name, value in pairs}


def _batches_of_parts(folder: Path, parts: list[Path]) -> Iterator[Any]:
    names = None
    for part in parts:
        with (folder / part).open("rb") as file:
            for batch in _batches(file):
                for name, value in _partition_of(part).items():
                    if name not in batch.column_names:
                        batch = batch.append_column(name, pa.repeat(value, len(batch)))
                names = names or batch.column_names
                if sorted(names) != sorted(batch.column_names):
                    sys.exit(f"{str(part)!r} has other columns than {str(parts[0])!r}")
                yield batch if names == batch.column_names else batch.select(names)


def _plain(column: Any) -> Any:
    if column.type == pa.uuid():
        return pa.array([cell and str(cell) for cell in column.to_pylist()], pa.string())
    if isinstance(column, pa.ExtensionArray):
        is_boolean = column.type.extension_name == "arrow.bool8"
        return column.storage.cast(pa.bool_()) if is_boolean else _plain(column.storage)
    if pa.types.is_dictionary(column.type):
        return _plain(column.dictionary).take(column.indices)
    if pa.types.is_float16(column.type):
        return column.cast(pa.float32())
    return column.cast(pa.string()) if column.type == pa.string_view() else column


def _for_a_log(name: str, column: Any) -> Any:
    """An update log has its times as integers."""
    is_dated = pa.types.is_timestamp(column.type) or pa.types.is_date(column.type)
    if name not in ("expires", "time") or not is_dated:
        return column
    times = column.to_numpy(zero_copy_only=False)
    return pa.array([nanoseconds(time) if time == time else None for time in times], pa.int64())


def _is_bytes(kind: Any) -> bool:
    if pa.types.is_struct(kind) or pa.types.is_map(kind):
        return False
    return _is_bytes(kind.value_type) if hasattr(kind, "value_type") else "binary" in str(kind)


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        kept = (pair for pair in value.items() if not isinstance(pair[1], bytes | None))
        return {str(key) if isinstance(key, UUID) else key: _without_nan(one) for key, one in kept}
    if isinstance(value, list):
        return [_without_nan(inner) for inner in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _as_json(column: Any) -> list[str | None]:
    """Vectors are most of such a file, so Arrow writes those itself."""
    is_map = pa.types.is_map(column.type)
    if not is_map and hasattr(column, "value_lengths") and len(column) > 0:
        entries = _plain(column.flatten())
        if pa.types.is_floating(entries.type) or pa.types.is_integer(entries.type):
            texts = pc.if_else(pc.is_finite(entries), entries.cast(pa.string()), "null")
            ends = pc.cumulative_sum(column.value_lengths().fill_null(0)).to_pylist()
            lists = pa.ListArray.from_arrays([0, *ends], texts.fill_null("null"))
            joined = pc.if_else(column.is_valid(), pc.binary_join(lists, ","), None)
            return [None if text is None else f"[{text}]" for text in joined.to_pylist()]
    cells = (dict(cell) if is_map and cell is not None else cell for cell in column.to_pylist())
    return [
        None if cell is None else json.dumps(cell, default=_as_json_value, ensure_ascii=False)
        for cell in map(_without_nan, cells)
    ]


def _as_json_value(value: Any) -> Any:
    return float(value) if hasattr(value, "as_integer_ratio") else str(value)


def _write_csv(columns: list[tuple[str, Any]], has_header: bool, out: BinaryIO) -> None:
    names = ["" if name.startswith("__index_level_") else name for name, _ in columns]
    arrays = [a.cast(pa.int8()) if pa.types.is_boolean(a.type) else a for _, a in columns]
    options = csv.WriteOptions(include_header=has_header)
    csv.write_csv(pa.record_batch(arrays, names=names), out, options)


def _write_json(columns: list[tuple[str, Any]], out: BinaryIO) -> None:
    keys = [json.dumps(name) for name, _ in columns]
    lists = (key for key, (_, a) in zip(keys, columns, strict=True) if pa.types.is_nested(a.type))
    blank = f"{next(lists, keys[0])}:[]"  # An empty object would be skipped.
    for row in zip(*(_as_json(array) for _, array in columns), strict=True):
        fields = (f"{key}:{cell}" for key, cell in zip(keys, row, strict=True) if cell)
        out.write(f"{{{','.join(fields) or blank}}}\n".encode())


def convert(kind: str, file: BinaryIO, out: BinaryIO, folder: str = "") -> None:
    batches, partition = _batches(file), {}
    if kind == "parts":
        if not (parts := _parts_in(Path(folder))):
            sys.exit("the folder has no finished Parquet file")
        batches, partition = _batches_of_parts(Path(folder), parts), _partition_of(parts[0])
    for number, batch in enumerate(batches):
        every = zip(batch.schema.names, map(_plain, batch.columns), strict=True)
        columns = [(name, column) for name, column in every if not _is_bytes(column.type)]
        if number == 0:
            index = index_names(batch)
        columns.sort(key=lambda column: column[0] not in index)
        if number == 0:
            texts = [
                i
                for i, (name, column) in enumerate(columns)
                if name in partition or pa.types.is_temporal(column.type)
            ]
            Preface(sum(name in index for name, _ in columns), texts, has_only_rows=True).write(out)
        if any(name == "op" for name, _ in columns):
            _write_json([(name, _for_a_log(name, array)) for name, array in columns], out)
        elif any(pa.types.is_nested(array.type) for _, array in columns):
            _write_json(columns, out)
        else:
            _write_csv(columns, number == 0, out)
