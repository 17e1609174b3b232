"""The ways in which a life test can end. Tests, limits and plans get every law from here.

N is the number of failures and Y the total time on test. Each law is at the true mean `theta`, and
in units of it.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

import lookup
from lifecrit._mean_life.arguments import TABLED_LENGTH
from lifecrit._mean_life.hybrid import HybridMixture
from lifecrit._mean_life.lot_count import LotCount
from lifecrit._mean_life.poisson import ENDLESS, PoissonCount, PoissonLinear, StoppedCount
from lifecrit._printing import Outcomes
from lookup._base import Array
from lookup._calls import table_of
from lookup._families import Law
from lookup._families.type1 import (
    LONGEST,
    FailureCount,
    Humps,
    LinearTest,
    MixedLaw,
    RatioTest,
    humps_in,
)

#: A law cut at `LONGEST` mean lives is off by up to 1e-20, so it has six digits down to here.
_CUT_RESOLUTION = 1e-14
#: The humps that overlap at a point grow as R sqrt(N) / (1 + R). From about here, a search that
#: mixes them one by one was measured to be slower than with the law's Fourier series.
_MOST_OVERLAP = 12


def humps_for(m: int, R: float) -> Humps | None:
    """The table of Lam's G_n that look-ups hold, where it is the faster way. It serves any mean."""
    overlap = R * math.sqrt(-m * math.expm1(-R)) / (1 + R)
    return humps_in(table_of(lookup.locally_optimal).parts) if overlap <= _MOST_OVERLAP else None


class Design(ABC):
    """The rule, fixed beforehand, by which a test ends."""

    name: ClassVar[str]
    #: Whether the laws are this design's own, rather than a stand-in.
    exact: ClassVar[bool] = True

    @property
    @abstractmethod
    def words(self) -> str:
        """What completes "a test that"."""

    @property
    @abstractmethod
    def outcomes(self) -> Outcomes: ...

    @abstractmethod
    def linear(self, theta: float, slope: float) -> Law:
        """The law of Y - `slope` N."""

    @abstractmethod
    def count(self, theta: float) -> Law:
        """The law of N."""

    def table_point(self, theta0: float) -> dict[str, float] | None:
        """Where `lookup`'s tables have this test, if they do."""
        return None


@dataclass(frozen=True)
class FixedTime(Design):
    """Liang, Huang and Yang (2008), (3.4)."""

    m: int
    T: float
    name: ClassVar[str] = "type-I"

    @property
    def words(self) -> str:
        return f"ends at the time T = {self.T:.10g}, with failed units not replaced"

    @property
    def outcomes(self) -> Outcomes:
        return Outcomes(range(self.m + 1), self.m * self.T, self.T)

    def linear(self, theta: float, slope: float) -> Law:
        return self._mixed(theta, slope / theta)

    def ratio(self, theta: float) -> Law:
        """The law of Y / N."""
        return self._mixed(theta, None)

    def count(self, theta: float) -> Law:
        return self._cut(FailureCount(self.m, self._length(theta)), theta)

    def table_point(self, theta0: float) -> dict[str, float] | None:
        R = self.T / theta0
        return {"m": self.m, "R": R} if TABLED_LENGTH.admits(R) else None

    def _mixed(self, theta: float, k: float | None) -> Law:
        R = self._length(theta)
        law = MixedLaw(humps_for(self.m, R), self.m, R, k)
        law.note = "From the exact law, or a table of part of it. The error is a bound."
        return self._cut(law, theta)

    def _length(self, theta: float) -> float:
        return min(self.T / theta, LONGEST)

    def _cut(self, law: Law, theta: float) -> Law:
        if self.T / theta > LONGEST:
            law.resolution = _CUT_RESOLUTION
        return law


@dataclass(frozen=True)
class Hybrid(FixedTime):
    """A fixed time, cut short by failure r (Epstein, 1954)."""

    r: int
    name: ClassVar[str] = "hybrid"

    @property
    def words(self) -> str:
        return (
            f"ends at failure r = {self.r} or at the time T = {self.T:.10g}, whichever is first, "
            "with failed units not replaced"
        )

    @property
    def outcomes(self) -> Outcomes:
        return Outcomes(range(self.r + 1), self.m * self.T, self.T, stop=self.r)

    def linear(self, theta: float, slope: float) -> Law:
        return self._cut(LinearTest(self._mixture(theta), slope / theta), theta)

    def ratio(self, theta: float) -> Law:
        return self._cut(RatioTest(self._mixture(theta)), theta)

    def count(self, theta: float) -> Law:
        return self._cut(StoppedCount(super().count(theta), self.r), theta)

    def table_point(self, theta0: float) -> None:
        return None

    def _mixture(self, theta: float) -> HybridMixture:
        return HybridMixture(self.m, self.r, self._length(theta))


@dataclass(frozen=True, eq=False)
class SeveralLots(Design):
    """`units[j]` units run until the time `lengths[j]`, and only their failures are counted."""

    units: Array
    lengths: Array
    name: ClassVar[str] = "lots"

    @classmethod
    def of(cls, units: Array, lengths: Array) -> "SeveralLots":
        """Lots of the same length are one lot."""
        different, place = np.unique(lengths, return_inverse=True)
        return cls(np.bincount(place, units).astype(np.float64), different)

    @property
    def words(self) -> str:
        return "ends for each lot at that lot's time, with failed units not replaced"

    @property
    def outcomes(self) -> Outcomes:
        counts = range(int(self.units.sum()) + 1)
        return Outcomes(counts, float(self.units @ self.lengths), float(self.lengths[-1]))

    def linear(self, theta: float, slope: float) -> Law:
        raise ValueError("lots have only their counts of failures, and no total time on test")

    def count(self, theta: float) -> Law:
        return LotCount(self.units, self.lengths / theta)


@dataclass(frozen=True, kw_only=True)
class PoissonProcess(Design):
    """It ends at failure `r` or at the total time `total`, however many units are running."""

    total: float = math.inf
    r: int = ENDLESS

    @property
    def outcomes(self) -> Outcomes:
        fewest = self.r if self.total == math.inf else 0
        return Outcomes(range(fewest, self.r + 1), self.total, 0.0, stop=self.r)

    def linear(self, theta: float, slope: float) -> Law:
        return PoissonLinear(self.total / theta, self.r, slope / theta)

    def count(self, theta: float) -> Law:
        return PoissonCount(self.total / theta, self.r)


class FixedFailures(PoissonProcess):
    """Units may be replaced, or taken off on the way: 2Y / theta is chi-square all the same."""

    name = "type-II"

    @property
    def words(self) -> str:
        return f"ends at failure r = {self.r}"


class FixedTotal(PoissonProcess):
    name = "replacement"

    @property
    def words(self) -> str:
        return f"ends at a total time of {self.total:.10g}, with failed units replaced or repaired"


class CurtailedTotal(PoissonProcess):
    name = "hybrid with replacement"

    @property
    def words(self) -> str:
        return (
            f"ends at failure r = {self.r} or at a total time of {self.total:.10g}, whichever is "
            "first, with failed units replaced or repaired"
        )


class AnyCensoring(FixedTotal):
    """No law is exact. The limits for a fixed total time stand in, since they are the widest."""

    name = "other"
    exact = False

    @property
    def words(self) -> str:
        return "has no one rule for its end, or none that is known"
