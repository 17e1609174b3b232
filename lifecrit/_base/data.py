"""What users pass to a test, checked: times with their failure flags."""

import math
import sys
from typing import Any, Literal, NamedTuple

import numpy as np

from lifecrit._base.durations import are_durations, in_hours
from lifecrit._base.precision import SAME_TIME, same_time
from lifecrit._base.records import Exposures, Lots, UnitTimes, totals_of
from lifecrit._printing import counted
from lookup._base import Array, Mask, as_floats

Censoring = Literal["complete", "type-II", "progressive type-II", "type-I", "random"]


class Sample(NamedTuple):
    """Right-censored times, in the user's order."""

    times: Array
    failed: Mask
    #: Whether the user said which units failed, rather than leave it to be assumed.
    flagged: bool
    #: The relative distance within which two times are one, at the precision of the input.
    same_time: float = SAME_TIME
    #: Whether the times came as timedeltas, and so are hours.
    were_durations: bool = False

    @property
    def failures(self) -> int:
        return int(np.count_nonzero(self.failed))

    @property
    def total_time(self) -> float:
        """Each part summed apart keeps the failures' digits, beside a million survivors."""
        survivors, counts = np.unique(self.times[~self.failed], return_counts=True)
        with np.errstate(over="ignore"):
            total = float(self.times[self.failed].sum() + survivors @ counts)
        if total == math.inf:
            raise ValueError("the total time on test overflows: use a larger unit of time")
        return total

    @property
    def censoring(self) -> Censoring:
        """How the survivors left the test.

        All at the last failure (type-II), each at some failure (progressive type-II), all at one
        later time (type-I), or in any other way (random).
        """
        censored = self.times[~self.failed]
        if not censored.size:
            return "complete"
        together = censored.min() >= self.times.max() * (1 - self.same_time)
        failures = self.times[self.failed]
        if censored[0] in failures and np.isin(censored, failures).all():  # the first is quick
            return "type-II" if together else "progressive type-II"
        return "type-I" if together else "random"

    @property
    def ends_at_failure(self) -> bool:
        """Whether units left only as others failed, which makes the spacings exactly i.i.d."""
        return self.censoring in ("complete", "type-II", "progressive type-II")


def timed_sample(times: Any, failed: Any) -> Sample:
    """The same as `sample`, for a test that needs the time of each failure."""
    if isinstance(times, UnitTimes) and times.at_read_outs:
        raise ValueError(
            "this needs each unit's lifetime, but these failures were found at read-outs, and came "
            "at unknown times before. mtbf takes read-outs, and notes if their rate plainly changes"
        )
    return sample(times, failed)


def sample(times: Any, failed: Any) -> Sample:
    """`times` and `failed` as the public tests take them.

    A censored time that is the same time as a failure is made exactly equal to it.
    """
    if isinstance(times, Lots | Exposures):
        raise ValueError(
            f"this needs each unit's lifetime, but the data are totals ({totals_of(times)}), "
            "which do not say at what ages units failed. mtbf and Bayes' posterior take totals"
        )
    if says_which_failed(times):
        if failed is not None:
            raise ValueError(f"a {type(times).__name__} says which units failed: leave out failed")
        times, failed = _unpacked(times)
    values = checked_times("times", times)
    were_durations = are_durations(times)
    tolerance = SAME_TIME if were_durations else same_time(times)
    if failed is None:
        flags = np.ones(len(values), dtype=np.bool_)
        return Sample(
            values, flags, flagged=False, same_time=tolerance, were_durations=were_durations
        )
    flags = _flags(failed, len(values))
    _check_alignment(times, failed)
    tied = _tied_to_failures(values, flags, tolerance)
    return Sample(tied, flags, flagged=True, same_time=tolerance, were_durations=were_durations)


def _tied_to_failures(times: Array, failed: Mask, tolerance: float) -> Array:
    failures = np.sort(times[failed])
    if not failures.size:
        return times
    censored = np.flatnonzero(~failed)
    censored = censored[np.argsort(times[censored])]  # in order, they are searched for far faster
    ends = times[censored]
    # The latest failure that is not clearly after each of them, or else the first.
    latest = failures[np.maximum(np.searchsorted(failures * (1 - tolerance), ends, "right"), 1) - 1]
    tied = times.copy()
    tied[censored] = np.where(np.abs(ends - latest) <= tolerance * latest, latest, ends)
    return tied


def says_which_failed(times: object) -> bool:
    """Whether this is a `Lifetimes` or a `scipy.stats.CensoredData`."""
    # Whoever holds the latter has imported scipy.stats, which is too slow to import for everyone.
    stats = sys.modules.get("scipy.stats")
    return isinstance(times, UnitTimes | stats.CensoredData if stats else UnitTimes)


def _unpacked(data: Any) -> tuple[Array, Mask | None]:
    if isinstance(data, UnitTimes):
        return data.times, None if data.failures_assumed else data.failed
    # CensoredData has no public way to read its contents.
    if len(data._left) or len(data._interval):
        raise ValueError(
            "these tests need exact or right-censored times, and the CensoredData holds "
            f"{len(data._left)} left-censored and {len(data._interval)} interval-censored ones"
        )
    times = np.concatenate([data._uncensored, data._right])
    return times, np.arange(len(times)) < len(data._uncensored)


def checked_times(name: str, times: object) -> Array:
    values = as_floats(name, in_hours(name, times))
    if values.ndim != 1:
        raise ValueError(
            f"{name} must be one column, a flat list of times, not shape {values.shape}"
        )
    if not values.size:
        raise ValueError(f"{name} is empty")
    valid = (values >= 0) & (values < math.inf)
    if not valid.all():
        at = int(np.argmin(valid))
        raise ValueError(f"{name}[{at}] is {values[at]}: a time must be finite and not negative")
    return values


def _flags(failed: Any, units: int) -> Mask:
    """Only truth values and 0/1 will do, since a flag read backwards reverses the conclusion."""
    flags = np.asarray(failed)
    if flags.shape != (units,):
        raise ValueError(
            f"failed must have a flag for each of {counted(units, 'time')}, not shape {flags.shape}"
        )
    if np.ma.is_masked(failed):
        raise ValueError("failed has masked entries: every unit either failed or was censored")
    if flags.dtype.kind in "biuf":
        valid = (flags == 0) | (flags == 1)
    else:
        plain = (int, float, np.bool_, np.integer, np.floating)
        valid = np.array([isinstance(flag, plain) and flag in (0, 1) for flag in flags.tolist()])
        valid &= flags.dtype.kind == "O"
    if not valid.all():
        at = int(np.argmin(valid))
        raise ValueError(
            f"failed[{at}] is {flags[at : at + 1].tolist()[0]!r:.40}, but failed takes only True "
            "or 1 for a failure, and False or 0 for a censored time. Compare another coding with "
            'its value for a failure, as in failed=(status == 2) or failed=(status == "F")'
        )
    return flags.astype(np.bool_)


def _check_alignment(times: Any, failed: Any) -> None:
    """pandas pairs entries by label and NumPy by position. Where those differ, neither is safe."""
    are_series = hasattr(times, "iloc") and hasattr(failed, "iloc")
    if are_series and not times.index.equals(failed.index):
        raise ValueError(
            "times and failed have different indexes. Take both from one table, or pass "
            ".to_numpy() of each to pair them by position"
        )
