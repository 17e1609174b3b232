"""What was seen, and how the test is said to have ended. `totals`, `times` and `lots` check it."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from lifecrit._base import Sample, in_hours
from lifecrit._mean_life.arguments import END, LAST_FAILURE, checked_flag
from lifecrit._mean_life.designs import AnyCensoring, Design
from lifecrit._printing import counted
from lookup._base import Array

#: What the limits rest on: the total time, the count of failures, or whichever claims less.
Basis = Literal["times", "counts", "both"]
#: What the user said of the failures' times.
Timing = Literal["unknown", "exact", "read-outs"]


@dataclass(frozen=True)
class Ending:
    """What the user said of how the test ended."""

    T: float | None
    r: int | None
    replacement: bool

    @classmethod
    def checked(cls, T: object, r: object, replacement: object) -> "Ending":
        return cls(
            None if T is None else END.single(in_hours("T", T)),
            None if r is None else int(LAST_FAILURE.single(r)),
            checked_flag("replacement", replacement),
        )

    @property
    def is_stated(self) -> bool:
        return self.T is not None or self.r is not None or self.replacement


class Pooling(NamedTuple):
    """Lots or exposures, taken together."""

    #: Such as "4 lots".
    words: str
    #: The total time before each one's own acceleration factor.
    time_on_test: float
    factors: Array | None
    rates_differ: bool


@dataclass(frozen=True)
class Observed:
    """N failures in a total time on test Y, under a design."""

    design: Design
    ending: Ending
    m: int | None
    N: int
    #: With each failure at the latest time that it could have had, if that is not known.
    Y: float
    data: Sample | None = None
    notes: tuple[str, ...] = ()
    #: Signs that the test ended in another way than was said.
    doubts: tuple[str, ...] = ()
    basis: Basis = "times"
    #: With each failure at the earliest time that it could have had. None if Y is exact.
    least_Y: float | None = None
    #: The maximum likelihood estimate, where that is not Y / N.
    fitted_mean: float | None = None
    #: Whether counts were all that was given, so that Y is units times time.
    is_count_alone: bool = False
    pool: Pooling | None = None
    #: Whether failures after the stated end were left out.
    lost_failures: bool = False

    @property
    def estimate(self) -> float:
        if self.fitted_mean is not None:
            return self.fitted_mean
        return self.Y / self.N if self.N else math.inf

    @property
    def is_exact(self) -> bool:
        """Whether the limits come from the law of just what was seen."""
        return self.design.exact and (self.basis == "counts" or self.least_Y is None)

    def at_earliest(self) -> "Observed":
        """With each failure at its earliest time, which is safe for showing a long life."""
        if self.least_Y is None:
            return self
        is_by_total = isinstance(self.design, AnyCensoring)
        design = AnyCensoring(total=self.least_Y) if is_by_total else self.design
        return replace(self, design=design, Y=self.least_Y)

    def in_words(self, total_time: str) -> str:
        """The data, with the total time as the caller prints it."""
        sizes = [self.pool.words] if self.pool else []
        if self.m is not None:
            sizes.append(counted(self.m, "unit"))
        name = "units times time" if self.is_count_alone else "total time Y"
        totals = f"N = {counted(self.N, 'failure')}, {name} = {total_time}"
        return f"{', '.join(sizes)}: {totals}" if sizes else totals

    def warn(self, stacklevel: int) -> None:
        for doubt in self.doubts:
            warnings.warn(doubt, UserWarning, stacklevel=stacklevel + 1)
