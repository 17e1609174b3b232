"""A user's function as Python runs it, with every failure reported. No compiler has a part here."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from lookup._base import Array
from tablegen._errors import FastPathError, StatisticError
from tablegen._statistics.calling import Arrays

#: Past this, the arithmetic of a table could overflow.
LARGEST = 1e150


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
        # The samplers' layout is kept. In it, NumPy reduces short rows several times faster.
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
