"""Parquet files and Ray Datasets, as stretches of rows that tasks can read by themselves."""

import os
from collections.abc import Container, Iterator, Sequence
from typing import Any, NamedTuple
from urllib.parse import unquote

import pyarrow as pa
import ray
from pyarrow import dataset, parquet

from ._shards import Ref, task

_ROWS_AT_ONCE = 1024
_HIVE_NULL = "__HIVE_DEFAULT_PARTITION__"


class File(NamedTuple):
    system: Any
    path: str
    column_names: list[str]
    partition: dict[str, str | None]
    """Further columns, which the names of its folders give. Each has one value for all its rows."""

    def __str__(self) -> str:
        return self.path

    def batches(self, start: int, stop: int, names: list[str] | None) -> Iterator[Any]:
        with self.system.open_input_file(self.path) as stream:
            file = parquet.ParquetFile(stream, buffer_size=1 << 20, pre_buffer=False)
            stored = names and [name for name in names if name not in self.partition]
            if missing := [name for name in stored or () if name not in self.column_names]:
                raise ValueError(f"{self.path} has no column {missing[0]!r}")
            at = 0
            for group in range(file.num_row_groups):
                if at + (rows := file.metadata.row_group(group).num_rows) <= start:
                    at += rows
                    continue
                for batch in file.iter_batches(_ROWS_AT_ONCE, [group], stored, use_threads=False):
                    if at + len(batch) > start:
                        yield self._with_partition(batch[max(start - at, 0) : stop - at])
                    if (at := at + len(batch)) >= stop:
                        return

    def _with_partition(self, batch: Any) -> Any:
        for name, value in self.partition.items():
            batch = batch.append_column(name, pa.repeat(pa.scalar(value, pa.string()), len(batch)))
        return batch


class Block(NamedTuple):
    table: Ref

    def __str__(self) -> str:
        return "a block of the dataset"

    def batches(self, start: int, stop: int, names: list[str] | None) -> Iterator[Any]:
        table = ray.get(self.table)
        for at in range(start, stop, _ROWS_AT_ONCE):
            yield table.select(names or table.column_names)[at : min(at + _ROWS_AT_ONCE, stop)]


class Stretch(NamedTuple):
    source: File | Block
    start: int
    stop: int
    rows_before_source: int


def _head(source: File | Block) -> Any:
    batch = next(source.batches(0, 200, None))
    return batch.take(pa.array(range(len(batch))))  # A slice would bring its whole block along.


_head_task = task(_head)
_length_task = task(lambda table: len(table))


class Data:
    def __init__(self, given: Any, named: Container[str | None]) -> None:
        """A partition is a column only if it is `named`, lest a year be taken for a coordinate."""
        self.has_order = not hasattr(given, "to_arrow_refs")
        sized: list[tuple[File | Block, int]] = list(
            _files(given, named) if self.has_order else _blocks(given)
        )
        self._sources = [(source, rows) for source, rows in sized if rows > 0]
        self.rows = sum(rows for _, rows in sized)
        files = (source for source, _ in self._sources if isinstance(source, File))
        self.column_names = {name for file in files for name in file.column_names}
        """Of any of the files."""

    def head(self) -> Any:
        """A few rows, to tell what the columns hold."""
        return ray.get(_head_task.remote(self._sources[0][0]))

    def shares(self, count: int) -> list[list[Stretch]]:
        """The rows in at most so many parts of equal size, however large a file or a block is."""
        size = -(-self.rows // count)
        shares: list[list[Stretch]] = [[] for _ in range(-(-self.rows // size))]
        before = 0
        for source, rows in self._sources:
            for number in range(before // size, (before + rows - 1) // size + 1):
                start, stop = number * size - before, (number + 1) * size - before
                shares[number].append(Stretch(source, max(start, 0), min(stop, rows), before))
            before += rows
        return shares


def _files(given: Any, named: Container[str | None]) -> Iterator[tuple[File, int]]:
    paths = [given] if isinstance(given, str | os.PathLike) else given
    if not isinstance(paths, Sequence):
        raise TypeError(f"give a Ray Dataset or Parquet files, not a {type(given).__name__}")
    for path in map(str, paths):
        found = dataset.dataset(path if "://" in path else os.path.abspath(path), format="parquet")
        if not found.files:
            raise FileNotFoundError(f"{path} has no Parquet file")
        for fragment in sorted(found.get_fragments(), key=lambda fragment: fragment.path):
            stored = fragment.physical_schema.names
            partition = {
                name: value
                for name, value in _partition_of(fragment.path)
                if name in named and name not in stored
            }
            yield File(found.filesystem, fragment.path, stored, partition), fragment.count_rows()


def _partition_of(path: str) -> Iterator[tuple[str, str | None]]:
    """By Hive's rule. The values stay text, which serves as a label and as a number alike."""
    for folder in path.split("/")[:-1]:
        name, equals, value = folder.partition("=")
        if equals:
            yield unquote(name), None if value == _HIVE_NULL else unquote(value)


def _blocks(given: Any) -> Iterator[tuple[Block, int]]:
    tables = given.to_arrow_refs()
    lengths = ray.get([_length_task.remote(table) for table in tables])
    return zip(map(Block, tables), lengths, strict=True)
