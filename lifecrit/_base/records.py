"""What a file of life data comes to: lifetimes, lots or exposures."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from lifecrit._printing import counted
from lookup._base import Array, Indices, Mask


class Record:
    """Data with their totals, and with notes on how they were read."""

    notes: tuple[str, ...]

    @property
    def _totals(self) -> str:
        """The failures and the total time, in words."""
        raise NotImplementedError

    def __repr__(self) -> str:
        groups = getattr(self, "groups", {})
        lines = (f"  {name!r}: {group._totals}" for name, group in groups.items())
        return "\n".join([self._totals, *lines, *self.notes])


@dataclass(frozen=True, eq=False, repr=False)
class UnitTimes(Record):
    """Each unit's time. The public `Lifetimes` adds its totals and its picture."""

    times: Array
    failed: Mask
    notes: tuple[str, ...] = ()
    groups: Mapping[str, "UnitTimes"] = field(default_factory=dict)
    failures_assumed: bool = False
    at_read_outs: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Lots(Record):
    """Lots of units, each run for a set time, at the end of which its failures were counted.

    Attributes
    ----------
    N, m, T
        For each lot: the failures, the units, and the time for which it ran.
    acceleration
        Each lot's acceleration factor, or None if the file gave none.
    notes
        How the file was read.
    groups
        The lots of each group, if `by` was given.

    Examples
    --------
    >>> import lifecrit, numpy as np
    >>> lifecrit.Lots(N=np.array([0, 1]), m=np.array([77, 45]), T=np.array([1000.0, 2000.0]))
    2 lots, 122 units, 1 failure, total time 167000
    """

    __module__ = "lifecrit"

    N: Indices
    m: Indices
    T: Array
    acceleration: Array | None = None
    notes: tuple[str, ...] = ()
    groups: dict[str, "Lots"] = field(default_factory=dict)

    @property
    def units(self) -> int:
        """The number of units in all the lots."""
        return int(np.sum(self.m))

    @property
    def failures(self) -> int:
        """The number of units that failed."""
        return int(np.sum(self.N))

    @property
    def total_time(self) -> float:
        """Units times hours, as data sheets count them: failed units in full, no acceleration."""
        return float(np.dot(self.m, self.T))

    @property
    def _totals(self) -> str:
        """The lots, units, failures and total time, in words."""
        lots, units = counted(len(self.N), "lot"), counted(self.units, "unit")
        failures = counted(self.failures, "failure")
        return f"{lots}, {units}, {failures}, total time {self.total_time:.12g}"


@dataclass(frozen=True, eq=False, repr=False)
class Exposures(Record):
    """Spans of running time, each with the number of failures in it.

    A table of totals has one for each row, and a log one for each machine.

    Attributes
    ----------
    N, Y
        For each exposure: the failures, and the total running time.
    fixed_time
        Whether the file shows that the times were fixed, and did not end with a failure. That is
        so of a log with a stated end, and makes the failures a Poisson count.
    acceleration
        Each exposure's acceleration factor, or None if the file gave none.
    notes
        How the file was read.
    groups
        The exposures of each group, if `by` was given.

    Examples
    --------
    >>> import lifecrit, numpy as np
    >>> lifecrit.Exposures(N=np.array([3, 5]), Y=np.array([4000.0, 5200.0]))
    2 exposures, 8 failures, total time 9200
    """

    __module__ = "lifecrit"

    N: Indices
    Y: Array
    fixed_time: bool = False
    acceleration: Array | None = None
    notes: tuple[str, ...] = ()
    groups: dict[str, "Exposures"] = field(default_factory=dict)

    @property
    def failures(self) -> int:
        """The number of failures in all the exposures."""
        return int(np.sum(self.N))

    @property
    def total_time(self) -> float:
        """The running time of all the exposures, with no acceleration."""
        return float(np.sum(self.Y))

    @property
    def _totals(self) -> str:
        """The exposures, failures and total time, in words."""
        exposures, failures = counted(len(self.N), "exposure"), counted(self.failures, "failure")
        return f"{exposures}, {failures}, total time {self.total_time:.12g}"


def totals_of(record: Record) -> str:
    """The first line that a record prints."""
    return record._totals
