"""A user's function as Python runs it, with every failure reported. No compiler has a part here."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from lookup._base import Array
from tablegen._errors import FastPathError, StatisticError
from tablegen._statistics.calling import Arrays, Batch

#: Past this, the arithmetic of a table could overflow.
LARGEST = 1e150
#: The units in a batch for a function with `axis`. SciPy's own take a millisecond to start.
_BATCH_UNITS = 2**18
#: The pairs of units in such a batch, all of which the function may hold at once.
_BATCH_PAIRS = 2**25
#: NumPy is slow along shorter rows than this, unless it is a unit's column that is contiguous.
_SHORT_ROW = 32
#: Just under the largest block, in bytes, that glibc will learn to keep: see M_MMAP_THRESHOLD in
#: mallopt(3).
_KEPT_BLOCK = 30 * 2**20


@dataclass(frozen=True)
class Call:
    """A function with its keywords, ready for samples. It gets copies, which it may change."""

    name: str
    function: Callable[..., Any]
    keywords: Mapping[str, Any]
    #: The point of the table or study, for messages.
    own: Mapping[str, Any]

    def one_by_one(self, arrays: Arrays, rows: Iterable[int] | None = None) -> Array:
        """Its value on each of these rows, or on all. This is what "as written" means."""
        rows = range(len(arrays[0])) if rows is None else rows
        with np.errstate(all="ignore"):  # whatever comes of it is reported by `_on_sample`
            return np.array([self._on_sample([each[i] for each in arrays]) for i in rows], float)

    def along_axis(self, arrays: Arrays) -> Array:
        """Its values from one call with `axis=-1`, as scipy.stats.monte_carlo_test would make."""
        copies = [each.copy(order="K") for each in arrays]
        try:
            with np.errstate(all="ignore"):
                found = np.asanyarray(self.function(*copies, **{**self.keywords, "axis": -1}))
        except Exception as error:
            self.one_by_one(arrays)  # if one sample is to blame, this reports it
            reason = f"on a batch, with axis=-1, it raises {error!r:.160}"
            raise FastPathError(self.name, reason) from error
        if found.shape != (len(arrays[0]),) or found.dtype.kind not in "biuf":
            self.one_by_one(arrays)
            raise FastPathError(
                self.name,
                f"on a batch of shape {arrays[0].shape}, with axis=-1, it gives {found.dtype} of "
                f"shape {found.shape}, not a number for each row",
            )
        values: Array = np.ma.filled(found.astype(np.float64), np.nan)
        return values

    def _on_sample(self, sample: list[Any]) -> Any:
        try:
            value = self.function(*[each.copy() for each in sample], **self.keywords)
        except Exception as error:
            raise StatisticError.at(self.name, f"raised {error!r}", self.own, *sample) from error
        is_usual = isinstance(value, float) and abs(value) < LARGEST
        if not is_usual and (fault := _fault(value)):
            raise StatisticError.at(self.name, f"returned {fault}", self.own, *sample)
        return value


def regrouped(batches: Iterable[Batch]) -> Iterator[Batch]:
    """The same samples, in batches that suit a function with `axis`. Each overwrites the last."""
    # Once it has freed a block this large, glibc keeps the function's temporary arrays for the next
    # call. Otherwise it hands them back to the system each time, which doubles the time.
    np.empty(_KEPT_BLOCK, np.uint8)
    room: list[Any] = []
    filled = 0
    for batch in batches:
        arrays: Arrays = batch if isinstance(batch, tuple) else (batch,)
        room = room or [_room_for(each) for each in arrays]
        while taken := min(len(arrays[0]), len(room[0]) - filled):
            for target, source in zip(room, arrays, strict=True):
                target[filled : filled + taken] = source[:taken]
            arrays, filled = tuple(each[taken:] for each in arrays), filled + taken
            if filled == len(room[0]):
                yield _first_rows(room, filled)
                filled = 0
    if filled:
        yield _first_rows(room, filled)


def _room_for(like: Any) -> Any:
    n = like.shape[1]
    rows = max(min(_BATCH_UNITS // n, _BATCH_PAIRS // n**2), 1)
    return np.empty((rows, n), like.dtype, order="F" if n < _SHORT_ROW else "C")


def _first_rows(room: list[Any], count: int) -> Batch:
    times, *flags = (each[:count] for each in room)
    return (times, flags[0]) if flags else times


def _fault(value: Any) -> str:
    """What is wrong with a value, in words that follow "returned", or nothing."""
    if isinstance(value, np.ndarray) and value.shape == () and not np.ma.is_masked(value):
        value = value.item()
    if isinstance(value, np.ndarray):
        return f"an array of shape {value.shape}, not one number,"
    if not isinstance(value, Real | np.bool_):
        return f"{value!r:.80}, not one real number,"
    number: Any = value
    if LARGEST <= abs(number) < math.inf:
        return f"{number}, which is too large to table,"
    return "" if abs(number) < LARGEST else str(number).replace("nan", "NaN")
