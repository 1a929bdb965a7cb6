"""ARFF and Excel, as CSV."""

import csv
import io
import re
import sys
from collections.abc import Iterable
from typing import Any, BinaryIO

from .preface import Preface


def _arff(file: BinaryIO) -> tuple[Preface, Iterable[Iterable[Any]]]:
    from scipy.io import arff

    # SciPy keeps the names of classes as ASCII, so they pass through it in Python's escapes.
    text = file.read().decode().replace("\\u", "\\u005cu").encode("ascii", "backslashreplace")
    if re.search(r"(?m)^\s*\{\s*\d+\s", text.decode()):
        sys.exit("SciPy reads no ARFF file with sparse rows; save it as CSV or libsvm")
    if re.search(r"(?im)^\s*@attribute\s.*\srelational\s*$", text.decode()):
        sys.exit("an ARFF file with relational attributes is not one table; save it as CSV")
    try:
        rows, header = arff.loadarff(io.StringIO(text.decode()))
    except NotImplementedError:
        sys.exit("SciPy reads no ARFF file with string attributes; save it as CSV")

    def cell(value: Any) -> Any:
        if isinstance(value, float) and value.is_integer():
            return int(value)
        if not isinstance(value, bytes):
            return value if value == value else None
        if value == b"?":
            return None
        return value.replace(b"\\x", b"\\u00").decode("raw_unicode_escape", "replace")

    texts = [i for i, kind in enumerate(header.types()) if kind != "numeric"]
    table = [[name.encode() for name in header.names()], *rows.tolist()]
    return Preface(text_columns=texts, has_only_rows=True), (map(cell, row) for row in table)


def _excel(file: BinaryIO) -> tuple[Preface, Iterable[Iterable[Any]]]:
    import openpyxl

    book = openpyxl.load_workbook(file, read_only=True, data_only=True)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    rows: list[list[Any]] = []
    notes = []
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs state them wrongly.
        rows = [list(row) for row in sheet.iter_rows(values_only=True)]
        if any(value is not None for row in rows for value in row):
            if len(sheets) > 1:
                notes.append(f'only the first sheet that has cells, "{sheet.title}", is read')
            break
    filled = [i for row in rows for i, value in enumerate(row) if value is not None]
    first, last = min(filled, default=0), max(filled, default=0)
    return Preface(notes=notes), ((row + [None] * (last + 1))[first : last + 1] for row in rows)


def convert(kind: str, file: BinaryIO, out: BinaryIO) -> None:
    preface, rows = {"arff": _arff, "excel": _excel}[kind](file)
    preface.write(out)
    text = io.TextIOWrapper(out, "utf-8", newline="")
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerows(rows)
    text.detach()
