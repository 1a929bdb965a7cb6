"""Writes the Parquet or Arrow file on standard input out as text, for the tool to read.

A file with lists or an `op` becomes JSON Lines, and any other CSV. The tool shows the last line of
standard error if this fails.
"""

import json
import math
import sys
from collections.abc import Iterator
from typing import Any, BinaryIO

try:
    import pyarrow as pa
    import pyarrow.compute as pc
    from pyarrow import csv, ipc, parquet
except ImportError:
    sys.exit("to read Parquet and Arrow files, run: pip install 'dynsub[arrow]'")

_ROWS_AT_ONCE = 2048


def _batches(file: BinaryIO) -> Iterator[Any]:
    magic = file.read(6)
    file.seek(0)
    if magic.startswith(b"PAR1"):
        source = parquet.ParquetFile(file, buffer_size=1 << 20, pre_buffer=False)
        yield pa.RecordBatch.from_pylist([], source.schema_arrow)
        yield from source.iter_batches(_ROWS_AT_ONCE, use_threads=False)
        return
    if magic == b"ARROW1":
        source = ipc.open_file(file)
        batches = map(source.get_batch, range(source.num_record_batches))
    else:
        source = batches = ipc.open_stream(file)
    yield pa.RecordBatch.from_pylist([], source.schema)
    for batch in batches:
        for start in range(0, len(batch), _ROWS_AT_ONCE):
            yield batch.slice(start, _ROWS_AT_ONCE)


def _plain(column: Any) -> Any:
    if column.type == getattr(pa, "uuid", pa.null)():
        return pa.array([cell and str(cell) for cell in column.to_pylist()], pa.string())
    column = getattr(column, "storage", column)
    if pa.types.is_dictionary(column.type):
        return _plain(column.dictionary_decode())
    if pa.types.is_float16(column.type):
        return column.cast(pa.float32())
    return column.cast(pa.string()) if column.type == pa.string_view() else column


def _is_bytes(column: Any) -> bool:
    return "binary" in str(column.type)


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(inner) for key, inner in value.items() if inner is not None}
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


def _write(file: BinaryIO, out: BinaryIO) -> None:
    for number, batch in enumerate(_batches(file)):
        columns = zip(batch.schema.names, map(_plain, batch.columns), strict=True)
        kept = [(name, column) for name, column in columns if not _is_bytes(column)]
        names, arrays = [name for name, _ in kept], [column for _, column in kept]
        if "op" not in names and not any(pa.types.is_nested(array.type) for array in arrays):
            if names[-1:] == ["__index_level_0__"]:  # It goes where pandas puts it in a CSV file.
                names, arrays = ["", *names[:-1]], [arrays[-1], *arrays[:-1]]
            options = csv.WriteOptions(include_header=number == 0)
            csv.write_csv(pa.record_batch(arrays, names=names), out, options)
            continue
        keys = [json.dumps(name) for name in names]
        for row in zip(*map(_as_json, arrays), strict=True):
            fields = (f"{key}:{cell}" for key, cell in zip(keys, row, strict=True) if cell)
            out.write(f"{{{','.join(fields)}}}\n".encode())


def main() -> None:
    try:
        _write(sys.stdin.buffer, sys.stdout.buffer)
        sys.stdout.buffer.flush()
    except (OSError, pa.ArrowException) as error:
        sys.exit("it cannot be read as Parquet or Arrow: " + " ".join(str(error).split()))
