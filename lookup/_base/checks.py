"""Checks on what users pass in. Every error names the argument and what it may be."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from lookup._base.types import Array, Numbers

#: Types that take the scalar path. Matching the exact type is fast, and leaves out bool.
SCALARS = frozenset({int, float, np.float64, np.float32, np.int64, np.int32})

#: Below this the terms of a tail probability underflow, so its relative error is unknown.
LEAST_PROBABILITY = 1e-250

#: A number this close to a listed one, relatively, differs from it by rounding alone.
_SAME_CHOICE = 1e-12
#: A listed number this small beside the greatest is a zero, but for rounding.
_ZERO_CHOICE = 1e-15


def as_floats(name: str, value: object) -> Array:
    """`value` as an array of floats. Text, truth values and masked entries are refused."""
    try:
        array = np.asarray(value)
        is_numeric = array.dtype.kind in "iuf" or (
            array.dtype.kind == "O" and not any(isinstance(v, str | None) for v in array.flat)
        )
        if is_numeric and not (hasattr(value, "mask") and np.ma.is_masked(value)):
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise TypeError(f"{name} must be a real number or an array of them, not {value!r:.60}")


@dataclass(frozen=True)
class Parameter:
    """A named argument and its valid range."""

    name: str
    meaning: str
    low: float
    high: float
    integer: bool = False
    #: Whether `low` and `high` themselves are left out.
    exclusive: bool = False
    #: What to use instead, told to whoever passes a value out of range.
    advice: str = ""
    #: A usual value, for the examples in `help`.
    example: float | None = None
    #: The least and greatest value that the shipped table answers, where that is not all of them.
    answered: tuple[float, float] | None = None

    @property
    def valid_range(self) -> str:
        if self.integer:
            return f"a whole number from {self.low:,.0f} to {self.high:,.0f}"
        if self.high == math.inf:
            return f"a finite number above {self.low:g}"
        if self.exclusive:
            return f"strictly between {self.low:g} and {self.high:g}"
        return f"from {self.low:g} to {self.high:g}"

    def admits(self, value: Numbers) -> Numbers:
        """Whether a number, or each element of an array, is valid. NaN is not."""
        if self.exclusive:
            return (self.low < value) & (value < self.high)
        inside = (self.low <= value) & (value <= self.high)
        return inside & (value == np.floor(value)) if self.integer else inside

    def scalar(self, value: Any) -> float | None:
        """`value` as a Python number if it is a valid scalar, else None. The hot path."""
        if type(value) not in SCALARS or not self.low <= value <= self.high:
            return None
        if self.integer:
            whole = int(value)
            return whole if whole == value else None
        if self.exclusive and (value == self.low or value == self.high):
            return None
        return float(value)

    def array(self, value: object) -> Array:
        """`value` as an array of valid floats."""
        array = as_floats(f"{self.name} ({self.valid_range})", value)
        valid = self.admits(array)
        if not valid.all():
            raise ValueError(self.complaint(float(array[~valid].flat[0])))
        return array

    def single(self, value: object) -> float:
        """`value` as one valid number, where nothing broadcasts."""
        array = self.array(value)
        if array.ndim:
            raise TypeError(f"{self.name} must be a single number, not {value!r:.60}")
        return float(array)

    def complaint(self, value: float) -> str:
        said = f"{self.name} ({self.meaning}) must be {self.valid_range}, not {value:.15g}"
        return f"{said}. {self.advice}" if self.advice else said


@dataclass(frozen=True)
class Choice(Parameter):
    """A parameter that has only some values."""

    values: tuple[float, ...] = ()

    @property
    def valid_range(self) -> str:
        return f"one of {', '.join(repr(x).removesuffix('.0') for x in self.values)}"

    def admits(self, value: Numbers) -> Numbers:
        return np.isin(self._matched(value), self.values)

    def scalar(self, value: Any) -> float | None:
        if type(value) not in SCALARS:
            return None
        if value not in self.values and (value := float(self._matched(value))) not in self.values:
            return None
        return int(value) if self.integer else float(value)

    def array(self, value: object) -> Array:
        return self._matched(super().array(value))

    def _matched(self, given: Numbers) -> Array:
        """`given`, with each near miss replaced: 0.3 finds a listed 0.30000000000000004."""
        values = np.array(self.values)
        nearest = values[((values[1:] + values[:-1]) / 2).searchsorted(given)]
        # A zero that came from a sum, as in np.arange(-0.3, 0.3, 0.1), has no size of its own.
        slack = np.where(given == 0, _ZERO_CHOICE * np.abs(values).max(), 0.0)
        is_same = np.abs(given - nearest) <= _SAME_CHOICE * np.abs(nearest) + slack
        return np.asarray(np.where(is_same, nearest, given))


class Probability(Parameter):
    """A level, which people often give in per cent."""

    def complaint(self, value: float) -> str:
        hint = f": {value / 100:.15g} was probably meant" if 1 <= value < 100 else ""
        return super().complaint(value) + hint


ALPHA = Probability("alpha", "the significance level", 0, 1, exclusive=True)
LEVEL = Probability("q", "a probability", 0, 1)
SCORE = Parameter("z", "the level's normal score", -10, 10)


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{name} must be one of {listed}, not {value!r}")


def did_you_mean(word: str, known: list[str]) -> str:
    """A suggestion to append to a message about an unknown name, or nothing."""
    import difflib  # only errors need it

    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f" (did you mean {by_lower_case[close[0]]!r}?)" if close else ""
