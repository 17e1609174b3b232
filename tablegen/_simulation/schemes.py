"""The censoring schemes that `tabulate` and the studies take.

A scheme may stand for many life tests, one for each n and each value on its own axis: r, or the
expected share of units censored. `Scheme.censor` gives one of them.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from lookup._base import Array, Parameter, Probability
from tablegen._simulation.censoring import Censor
from tablegen._simulation.laws import Law, Shape, mean_that_censors, time_outlived_by

_MOST_UNITS = 1e6
_R = Parameter("r", "the failure that ends the test", 1, _MOST_UNITS, integer=True)
_SHARE = Probability("share", "the expected share of units censored", 0, 0.999)
_REMOVALS = Parameter("removals", "units withdrawn at a failure", 0, _MOST_UNITS, integer=True)
_LEAST = Parameter("least_failures", "the fewest in a sample", 0, _MOST_UNITS, integer=True)
#: Samples with too few failures are drawn again. If a smaller share than this has enough, the
#: simulation would be nearly all waste, and its law that of a freak.
_LEAST_SHARE_KEPT = 1e-3


@dataclass(frozen=True, init=False, repr=False)
class Scheme(ABC):
    """A way of censoring a life test."""

    kind: ClassVar[str]
    #: What look-ups call the scheme's own parameter, if it has one.
    axis: ClassVar[str | None]

    #: The parameter's values in order, or the two ends of their range.
    values: tuple[float, ...] = ()
    is_range: bool = False
    least_failures: int = 1
    removals: tuple[int, ...] = ()

    @abstractmethod
    def censor(self, lifetimes: Law | None, n: int, value: float | None) -> Censor:
        """The scheme at one value on its axis, for n units with these lifetimes."""

    @abstractmethod
    def obstacle(self, n: int, value: float | None) -> str:
        """Why there are no samples of n units at this value, or nothing if there are."""

    def _set(self, **fields: object) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def _set_values(self, parameter: Parameter, given: object) -> None:
        """From one number, a list of them, or a tuple of two, which is a range."""
        array = parameter.array(list(given) if isinstance(given, range | set) else given)
        if array.ndim > 1 or not array.size:
            raise ValueError(
                f"{parameter.name} must be a number, a list, or (low, high), not {given!r:.60}"
            )
        is_range = isinstance(given, tuple) and len(given) == 2
        if is_range and array[0] > array[1]:
            raise ValueError(f"{parameter.name}={given} must be (low, high), with the lesser first")
        values = np.unique(array.astype(int) if parameter.integer else array).tolist()
        self._set(values=tuple(values), is_range=is_range and len(values) == 2)

    def _values_as_given(self) -> object:
        if self.is_range:
            return self.values
        return self.values[0] if len(self.values) == 1 else list(self.values)


class _ByShare(Scheme):
    """Each unit is censored with the same chance, so the number of failures is binomial."""

    axis = "censoring"

    def __init__(self, share: float | Iterable[float], *, least_failures: int = 1) -> None:
        self._set_values(_SHARE, share)
        self._set(least_failures=int(_LEAST.single(least_failures)))

    def __repr__(self) -> str:
        share, least = self._values_as_given(), self.least_failures
        return f"{type(self).__name__}(share={share}, least_failures={least})"

    def obstacle(self, n: int, value: float | None) -> str:
        from scipy.special import bdtrc  # which `import tablegen` should not pay for

        assert value is not None
        if self.least_failures > n:
            return f"n={n} units cannot give least_failures={self.least_failures}"
        if bdtrc(self.least_failures - 1, n, 1 - value) < _LEAST_SHARE_KEPT:
            return (
                f"with n={n} and {value:g} of the units censored, under {_LEAST_SHARE_KEPT:.1%} "
                f"of samples reach least_failures={self.least_failures}"
            )
        return ""


class TypeI(_ByShare):
    """The test ends at a fixed time, and the units still running are censored then.

    Parameters
    ----------
    share : float, list of float, or (float, float)
        The expected share of units censored: exp(-T / mean) for exponential lifetimes. A tuple of
        two is a range. Look-ups call it `censoring`. Under any law of lifetimes, the test ends
        at the time that this share of them outlive.
    least_failures : int
        Samples with fewer failures are left out, so tables and studies are conditional on this.

    Examples
    --------
    >>> import tablegen
    >>> tablegen.TypeI(share=(0.05, 0.6))
    TypeI(share=(0.05, 0.6), least_failures=1)
    """

    __module__ = "tablegen"
    kind = "type-I"

    def censor(self, lifetimes: Law | None, n: int, value: float | None) -> Censor:
        return Censor(T=time_outlived_by(value, lifetimes)) if value else Censor()


class RandomCensoring(_ByShare):
    """Each unit is withdrawn at an exponential time of its own, unless it fails first.

    Parameters
    ----------
    share : float, list of float, or (float, float)
        The expected share of units censored. A tuple of two is a range. Look-ups call it
        `censoring`. Under any law of lifetimes, the withdrawals' mean is set to give this share.
    least_failures : int
        Samples with fewer failures are left out, so tables and studies are conditional on this.

    Examples
    --------
    >>> import tablegen
    >>> tablegen.RandomCensoring(share=[0.1, 0.3], least_failures=2)
    RandomCensoring(share=[0.1, 0.3], least_failures=2)
    """

    __module__ = "tablegen"
    kind = "random"

    def censor(self, lifetimes: Law | None, n: int, value: float | None) -> Censor:
        if not value:
            return Censor()
        return Censor(withdrawals=partial(_exponential, mean_that_censors(value, lifetimes)))


class TypeII(Scheme):
    """The test ends at the r-th failure, and the units still running are censored then.

    Parameters
    ----------
    r : int, list of int, or (int, int)
        The number of failures. A tuple of two is a range.

    Examples
    --------
    >>> import tablegen
    >>> tablegen.TypeII(r=(3, 30))
    TypeII(r=(3, 30))
    """

    __module__ = "tablegen"
    kind = "type-II"
    axis = "r"

    def __init__(self, r: int | Iterable[int]) -> None:
        self._set_values(_R, r)

    def __repr__(self) -> str:
        return f"TypeII(r={self._values_as_given()})"

    def censor(self, lifetimes: Law | None, n: int, value: float | None) -> Censor:
        assert value is not None
        return Censor(r=int(value))

    def obstacle(self, n: int, value: float | None) -> str:
        assert value is not None
        return f"n={n} units cannot give r={value:.0f} failures" if value > n else ""


class Progressive(Scheme):
    """Progressive type-II censoring: at each failure, some survivors are withdrawn at random.

    Parameters
    ----------
    removals : list of int
        How many are withdrawn at the first failure, at the second, and so on. The last failure
        ends the test, so n is the length of this list plus its sum.

    Examples
    --------
    >>> import tablegen
    >>> tablegen.Progressive(removals=[2, 0, 0, 3]).n
    9
    """

    __module__ = "tablegen"
    kind = "progressive"
    axis = None

    def __init__(self, removals: Iterable[int]) -> None:
        counts = _REMOVALS.array(removals)
        if counts.ndim != 1 or not counts.size:
            raise ValueError(
                f"removals must be a list with a number for each failure, not {removals!r:.60}"
            )
        self._set(removals=tuple(counts.astype(int).tolist()))

    def __repr__(self) -> str:
        return f"Progressive(removals={list(self.removals)})"

    @property
    def n(self) -> int:
        """The number of units."""
        return len(self.removals) + sum(self.removals)

    def censor(self, lifetimes: Law | None, n: int, value: float | None) -> Censor:
        return Censor(removals=self.removals)

    def obstacle(self, n: int, value: float | None) -> str:
        if n == self.n:
            return ""
        return (
            f"{len(self.removals)} failures and {sum(self.removals)} removals make n={self.n} "
            f"units, not {n}"
        )


def _exponential(mean: float, rng: np.random.Generator, size: Shape) -> Array:
    return rng.exponential(mean, size)
