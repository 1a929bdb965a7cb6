"""How results, problems and elements print, and where warnings go."""

import logging
from collections.abc import Mapping
from itertools import islice

import numpy as np

_MOST_SHOWN = 10


def brief(value: object) -> str:
    """Like `repr`, with the start and the length of a long collection in place of all of it."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, float):
        return repr(float(f"{value:.7g}"))
    if isinstance(value, bytes) and len(value) > 4 * _MOST_SHOWN:
        return f"<{len(value):,} bytes>"
    if not isinstance(value, list | dict):
        return repr(value)
    shown = len(value) if len(value) <= _MOST_SHOWN else _MOST_SHOWN // 2
    parts = [
        f"{key!r}: {brief(value[key])}" if isinstance(value, dict) else brief(key)
        for key in islice(value, shown)
    ]
    if shown < len(value):
        parts.append(f"... {len(value):,} in all")
    return ("{%s}" if isinstance(value, dict) else "[%s]") % ", ".join(parts)


def call(name: str, fields: Mapping[str, object]) -> str:
    return f"{name}({', '.join(f'{key}={brief(value)}' for key, value in fields.items())})"


def warn(message: str) -> None:
    logging.getLogger("dynsub").warning("%s", message)
