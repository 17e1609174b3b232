"""From what a user gives to what was observed: times, totals, counts, lots or exposures."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lifecrit._base import IN_HOURS, Exposures, Lots, UnitTimes, are_durations, in_hours, option
from lifecrit._mean_life.arguments import checked_flag
from lifecrit._mean_life.lots import from_exposures, from_lots
from lifecrit._mean_life.observed import Ending, Observed, Timing
from lifecrit._mean_life.times import from_times
from lifecrit._mean_life.totals import from_totals


@dataclass(frozen=True, kw_only=True)
class Given:
    """The arguments that describe a life test, unchecked."""

    times: Any = None
    failed: Any = None
    N: Any = None
    Y: Any = None
    m: Any = None
    T: Any = None
    r: Any = None
    replacement: Any = False
    #: An acceleration factor for each lot or exposure.
    factors: Any = None
    timing: Timing = "unknown"

    def observed(self) -> Observed:
        has_totals = any(each is not None for each in (self.N, self.Y, self.m))
        if self.times is not None and not has_totals:
            observed = self._from_data()
        elif self.times is None and self.failed is None and self._are_enough_totals():
            observed = self._from_numbers()
        else:
            raise ValueError(
                "give either times, or the failures N with the total time Y (and m, if T is "
                "given), or N with the units m and the time T"
            )
        were_durations = observed.data is not None and observed.data.were_durations
        if were_durations or are_durations(self.T) or are_durations(self.Y):
            return replace(observed, notes=(IN_HOURS, *observed.notes))
        return observed

    @property
    def are_read_outs(self) -> bool:
        """Whether the data were read from a table of read-outs."""
        return isinstance(self.times, UnitTimes) and self.times.at_read_outs

    def _are_enough_totals(self) -> bool:
        has_lots = self.m is not None and self.T is not None
        return self.N is not None and (self.Y is not None or has_lots)

    def _from_data(self) -> Observed:
        if isinstance(self.times, Lots | Exposures):
            return self._as_numbers(self.times)._from_numbers()
        if self.factors is not None:
            raise ValueError(
                "with units' times, acceleration must be one number. For tests at several "
                "stresses, give each one's N with its Y, or with its m and T"
            )
        ending = Ending.checked(self.T, self.r, self.replacement)
        if not self.are_read_outs:
            return from_times(self.times, self.failed, ending, self.timing)
        observed = from_times(self.times, self.failed, ending, "read-outs")
        reason = "these failures were found at read-outs, and not timed as they happened"
        if self.timing == "exact":
            raise ValueError(f"{reason}: leave out {option('exact_times', value=True)}")
        if ending.r == observed.N:
            raise ValueError(f"{reason}, so none ended the test: leave out {option('r', ending.r)}")
        return observed

    def _as_numbers(self, record: Lots | Exposures) -> "Given":
        kind = "lots" if isinstance(record, Lots) else "exposures"
        if self.failed is not None or self.T is not None:
            name = "failed" if self.T is None else option("T").removesuffix("=")
            raise ValueError(f"these {kind} have their own times and failures: leave out {name}")
        factors = self.factors if record.acceleration is None else record.acceleration
        numbers = replace(self, times=None, N=record.N, factors=factors)
        if isinstance(record, Lots):
            return replace(numbers, m=record.m, T=record.T)
        is_fixed = checked_flag("replacement", self.replacement) or record.fixed_time
        return replace(numbers, Y=record.Y, replacement=is_fixed)

    def _from_numbers(self) -> Observed:
        if self.Y is None:
            ending = Ending.checked(None, self.r, self.replacement)
            return from_lots(self.N, self.m, self.T, self.factors, ending)
        if not _is_list(self.N) and not _is_list(self.Y) and self.factors is None:
            ending = Ending.checked(self.T, self.r, self.replacement)
            return from_totals(self.N, in_hours("Y", self.Y), self.m, ending, self.timing)
        if self.m is not None or self.T is not None:
            raise ValueError(
                "for several tests, give each one's N with its total time Y, or with its m and T, "
                "but not with both"
            )
        ending = Ending.checked(None, self.r, self.replacement)
        return from_exposures(self.N, self.Y, self.factors, ending)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or np.ndim(value) > 0


def timing_of(exact_times: object, *, are_counted: bool) -> Timing:
    """What the user said of the failure times."""
    if not checked_flag("exact_times", exact_times):
        return "read-outs" if are_counted else "unknown"
    return "exact"
