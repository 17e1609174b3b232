"""Durations from `datetime`, NumPy and pandas, which become hours."""

import datetime
from typing import Any

import numpy as np

#: For the notes of a result whose times came as durations.
IN_HOURS = "The durations were converted to hours, so every time here is in hours."
_HOUR = np.timedelta64(1, "h")


def are_durations(value: object) -> bool:
    """Whether this is a timedelta, or a list or a column that holds one."""
    array = _as_array(value)
    if array.dtype.kind == "O":
        return any(isinstance(each, datetime.timedelta | np.timedelta64) for each in array.flat)
    return bool(array.dtype.kind == "m")


def in_hours(name: str, value: Any) -> Any:
    """Durations as hours, and anything else as it is. A missing duration becomes NaN."""
    if not are_durations(value) or np.ma.is_masked(value):
        return value
    array = np.asarray(value)
    if array.dtype.kind == "O":
        hours = [_one_in_hours(name, each) for each in array.flat]
        return np.reshape(hours, array.shape)[()]
    if np.datetime_data(array.dtype)[0] in ("Y", "M", "generic"):
        raise ValueError(f"{name} is in {array.dtype}, which has no fixed length: use days")
    return array / _HOUR


def _one_in_hours(name: str, value: object) -> float:
    if isinstance(value, datetime.timedelta):
        return value / datetime.timedelta(hours=1)
    if isinstance(value, np.timedelta64):
        return float(in_hours(name, value))
    raise ValueError(f"{name} holds durations, and also {value!r:.40}, which is none")


def _as_array(value: object) -> np.ndarray[Any, Any]:
    try:
        return np.asarray(value)
    except ValueError:  # a ragged list, which the check of numbers reports
        return np.empty(0)
