"""The child process in which the tool reads the formats that a library of Python owns.

The arguments are the name of a format and that format's own, and the file is on standard input. On
standard output goes a `Preface`, and then CSV, JSON Lines or .npy. If that fails, the tool shows
the last line of standard error. Nothing is ever unpickled.
"""

import os
import sys
from importlib import import_module

# The module that reads each, and its name in a message.
_FORMATS = {
    "arrow": ("arrow", "Parquet or Arrow"),
    "parts": ("arrow", "Parquet"),
    "arff": ("tables", "ARFF"),
    "excel": ("tables", "an Excel workbook"),
    "safetensors": ("arrays", "safetensors"),
    "hdf5": ("arrays", "HDF5"),
    "graphml": ("graphs", "GraphML"),
    "gexf": ("graphs", "GEXF"),
    "gml": ("graphs", "GML"),
    "pajek": ("graphs", "Pajek"),
    "node-link": ("graphs", "node-link JSON"),
    "adjlist": ("graphs", "an adjacency list"),
}


def _convert() -> None:
    kind, *arguments = sys.argv[1:]
    module, name = _FORMATS[kind]
    try:
        convert = import_module(f"{__name__}.{module}").convert
        convert(kind, sys.stdin.buffer, sys.stdout.buffer, *arguments)
        sys.stdout.buffer.flush()
    except ImportError:
        extra = "arrow" if module == "arrow" else "formats"
        sys.exit(f"to read {name}, run: pip install 'dynsub[{extra}]'")
    except Exception as error:  # Each library has its own, and lets others through on a bad file.
        cause = " ".join(str(error).split()) or type(error).__name__
        sys.exit(f"it cannot be read as {name}: {cause}")


def main() -> None:
    """It ends without Python's shutdown, in which a thread of pyarrow may abort the process."""
    try:
        _convert()
    except SystemExit as failure:
        print(failure.code, file=sys.stderr, flush=True)
        os._exit(1)
    os._exit(0)
