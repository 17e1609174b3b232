"""The simulated law of a statistic that takes few values, such as a count."""

import math
import warnings
from decimal import Decimal

import numpy as np

from lookup._base import Array, BoundWarning, Numbers
from lookup._families.law import Law

#: A statistic this near to an atom is that atom, computed in another order. It is relative to the
#: atom, or to the law's scale if that is greater: an atom at 0 may come out as 1e-17.
SAME_ATOM = 1e-10
#: A critical value is in doubt if a level this many standard errors away has another.
_DOUBT = 4
#: A typed value is read to at least this many digits, so that 0.5 is never taken for 0.54.
_FEWEST_DIGITS = 2


def slack_of(atoms: Numbers, scale: Numbers) -> Numbers:
    """How far from each atom the arithmetic of a statistic may land."""
    return SAME_ATOM * np.maximum(np.abs(atoms), scale)


def atoms_meant(x: float, atoms: Array, slack: Array) -> Array:
    """The atom that `x` is, or else those that round to it: 0.1694 stands for 0.169444..."""
    distance = np.abs(atoms - x)
    if (is_same := distance <= slack).any() or x == 0 or not math.isfinite(x):
        return np.asarray(atoms[is_same])
    typed = Decimal(f"{x:.14g}").normalize()  # which drops the dust of a sum such as 0.1694 - 0.25
    digits = max(len(typed.as_tuple().digits), _FEWEST_DIGITS)
    last_place = min(10.0 ** (typed.adjusted() - digits + 1), 1.0)
    return np.asarray(atoms[distance <= last_place / 2 + slack])


class Steps(Law):
    method = "simulated"
    note = (
        "From the simulated frequency of each value that the statistic takes. The error is 0, "
        "unless the simulation leaves another of those values possible: then it is their distance."
    )

    def __init__(self, x: Array, counts: Array, scale: float, resolution: float) -> None:
        self._counts, self._total, self.resolution = counts, counts.sum(), resolution
        # Atoms stay apart, however small they are beside the scale.
        gaps = np.diff(x, prepend=-np.inf, append=np.inf)
        self._slack = np.minimum(slack_of(x, scale), np.minimum(gaps[:-1], gaps[1:]) / 4)
        #: A count is computed exactly. Any other statistic may miss even a whole number.
        self._is_count = not (x % 1).any()
        self._x = np.where(np.abs(x - x.round()) <= self._slack / 10, x.round() + 0.0, x)

    def tail(self, x: float, upper: bool) -> float:
        if len(meant := atoms_meant(x, self._x, self._slack)) == 1:
            x = meant[0]
        return float(self._counts[self._x > x if upper else self._x <= x].sum() / self._total)

    def p_value(self, x: float, upper: bool) -> float:
        meant = atoms_meant(x, self._x, self._slack)
        if len(meant) > 1:
            warnings.warn(
                f"the statistic never takes the value {x!r}, and {len(meant)} of its values round "
                "to that. The p-value is the greatest of theirs: give more digits",
                BoundWarning,
                stacklevel=2,
            )
        if len(meant):
            x = meant[0] if upper else meant[-1]
        return self._chance_from(x, upper)

    def quantile(self, q: float, upper: bool, guess: float = math.nan) -> float:
        if not 0 < q < 1:
            raise ValueError(f"a simulated law has no quantile at level {q:g}")
        rank = (1 - q if upper else q) * self._total
        return float(self._x[self._counts.cumsum().searchsorted(rank)])

    def critical_value(self, alpha: float, upper: bool, guess: float = math.nan) -> float:
        inwards = -1 if upper else 1
        rare = np.count_nonzero(self._counts[::inwards].cumsum() <= alpha * self._total)
        if not rare:
            return -inwards * math.inf
        last = len(self._x) - rare if upper else rare - 1
        if self._is_count:
            return float(self._x[last])
        # Moved a little inwards, so that the atom rejects however it was rounded.
        return float(self._x[last] + inwards * self._slack[last] / 10)

    def size(self, alpha: float, upper: bool, critical: float) -> float:
        return self._chance_from(critical, upper)

    def error(self, q: float, upper: bool, x: float) -> float:
        reach = _DOUBT * math.sqrt(q * (1 - q) / self._total)
        rivals = {self.critical_value(level, upper) for level in (q - reach, q + reach)} - {x}
        return max((abs(rival - x) for rival in rivals), default=0.0)

    def _chance_from(self, x: float, upper: bool) -> float:
        """The chance of `x`, or of anything beyond it."""
        return float(self._counts[self._x >= x if upper else self._x <= x].sum() / self._total)
