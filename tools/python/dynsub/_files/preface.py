"""The first line that the child writes, which the tool reads as its `Conversion`."""

import json
from collections.abc import Sequence
from typing import BinaryIO, NamedTuple


class Preface(NamedTuple):
    index_columns: int = 0
    text_columns: Sequence[int] = ()
    has_only_rows: bool = False
    notes: Sequence[str] = ()

    def write(self, out: BinaryIO) -> None:
        out.write(json.dumps(self._asdict(), ensure_ascii=False).encode(errors="replace") + b"\n")
