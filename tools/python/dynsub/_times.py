"""Dates and times as the engine takes them."""

from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

_EPOCH = datetime(1970, 1, 1)
_ATTOSECONDS = {
    "W": 7 * 86_400 * 10**18,
    "D": 86_400 * 10**18,
    "h": 3_600 * 10**18,
    "m": 60 * 10**18,
    "s": 10**18,
    "ms": 10**15,
    "us": 10**12,
    "ns": 10**9,
    "ps": 10**6,
    "fs": 10**3,
    "as": 1,
}
_MONTHS = {"Y": 12, "M": 1}


def is_time(value: object) -> bool:
    """A `Timestamp` of pandas is a `date` too, and so is its NaT."""
    return isinstance(value, date | np.datetime64)


def nanoseconds(time: Any) -> int:
    """Whole nanoseconds since 1970. A time without a zone is in UTC, and a date is its midnight.

    One that does not fit in 64 bits becomes the nearest that does, since 9999-12-31 is a usual way
    to say "never". Raises TypeError for anything but a date or a time, and ValueError for NaT.
    """
    if not is_time(time):
        raise TypeError(f"{time!r:.40} is not a date or a time")
    if time != time:
        raise ValueError("the time is missing (NaT)")
    moment = time.to_datetime64() if hasattr(time, "to_datetime64") else time
    count = _of_numpy(moment) if isinstance(moment, np.datetime64) else _of_python(moment)
    return min(max(count, -(2**63)), 2**63 - 1)


def _of_python(time: date) -> int:
    if not isinstance(time, datetime):
        time = datetime(time.year, time.month, time.day)
    elapsed = time.replace(tzinfo=None) - _EPOCH - (time.utcoffset() or timedelta())
    return elapsed // timedelta(microseconds=1) * 1000


def _of_numpy(time: np.datetime64) -> int:
    """NumPy's own change of unit would overflow in silence."""
    unit, step = np.datetime_data(time.dtype)
    count = int(time.astype(np.int64)) * step
    if unit not in _MONTHS:
        return count * _ATTOSECONDS[unit] // _ATTOSECONDS["ns"]
    year, month = divmod(12 * _EPOCH.year + count * _MONTHS[unit], 12)
    return _of_python(date(min(max(year, date.min.year), date.max.year), month + 1, 1))
