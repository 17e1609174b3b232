"""Whether failures were timed as they happened, or only found at read-outs.

A failure that is entered at the read-out that found it is entered late, so a limit that trusts its
time is too hopeful. The schedule is not in the data. But every time in them is a read-out, so a
failure came after the time before its own.

The thresholds here hold the miss of a 90% limit to 10.5% on any schedule, and leave as many timed
samples as they can with their exact limits. benchmarks/study_read_outs.py measures both.
"""

import math

import numpy as np

from lifecrit._base import Sample
from lifecrit._mean_life.intervals import fitted_mean, rates_plainly_differ
from lifecrit._printing import counted
from lookup._base import Mask

#: Up to so many failures seldom tie at read-outs, so the lack of a tie shows nothing.
_TOO_FEW_TO_TIE = 2
#: Below so many failures, any tie is a sign of read-outs, and so are late times.
_FEW_FAILURES = 10
#: Failures are late if their mean time is past this share of the test's length.
_LATE = 0.6
#: Where most units fail, exact times are earlier, and a mean time past this share is late.
_LATE_IF_MOST_FAIL = 0.5
#: Ties matter if they could move the estimate by this share of its standard error.
_TIES_OF_STANDARD_ERROR = 0.03
#: Ties also matter if they could move the mean failure time by this share of the test's length.
_TIES_OF_LENGTH = 0.01
#: Survivors that leave singly at more times than this are taken for a fleet, with no schedule.
_LONGEST_SCHEDULE = 20
#: Below so many survivors, their count says little.
_FEW_SURVIVORS = 5
#: From so many different failure times, the read-outs may be close enough to pass for exact times.
_MANY_READ_OUTS = 4


class Tally:
    """A sample by its different times, each taken for a read-out."""

    def __init__(self, data: Sample) -> None:
        self.data = data
        self.times, place = np.unique(data.times, return_inverse=True)
        self.failures = np.bincount(place, data.failed).astype(np.float64)
        #: The survivors that left the test at each time.
        self.leaving = np.bincount(place, ~data.failed)
        #: The time since the read-out before.
        self.gaps = np.diff(self.times, prepend=0.0)
        self.N = data.failures
        self.survivors = len(data.times) - self.N

    @property
    def least_total_time(self) -> float:
        """The total time on test, had each failure come just after the read-out before."""
        earlier = np.concatenate([[0.0], self.times[:-1]])
        return float(self.failures @ earlier + self.leaving @ self.times)

    def fitted_mean(self) -> float:
        return fitted_mean(self.failures, self.gaps, self.least_total_time)

    def rate_plainly_changes(self) -> bool:
        """Whether the intervals between the read-outs plainly have different failure rates."""
        mean = self.fitted_mean()
        if not 0 < mean < math.inf:
            return False
        running = np.cumsum((self.failures + self.leaving)[::-1])[::-1]
        return rates_plainly_differ(self.failures, -running * np.expm1(-self.gaps / mean))

    def count_will_do(self) -> bool:
        """Whether a limit can rest on the count of failures alone.

        It cannot where the same test could well have had all units fail, or have shown no sign of
        read-outs. Such samples are judged by their times, and the two ways' misses would add up.
        """
        found_at = np.count_nonzero(self.failures)
        are_close = found_at >= max(_MANY_READ_OUTS, self.N / 2)
        return not are_close and self.survivors >= min(_FEW_SURVIVORS, self.N)

    def sign_of_read_outs(self, T: float | None) -> str | None:
        """What makes the failure times look like read-outs, in words, if anything does.

        `T` is the end of the test, if the user stated it.
        """
        if self.N == 0:
            return None
        if T is None and self.data.ends_at_failure:
            return self._failures_as_survivors_leave() or self.ties()
        if T is None and not self._survivors_leave_at_set_times():
            return self.ties()
        end = float(self.times[-1]) if T is None else T
        if self.failures[-1] and self.times[-1] == end:
            where = "exactly T" if T else f"the end of the test, {end:.7g}"
            return f"{counted(int(self.failures[-1]), 'failure')} at {where}"
        return self.ties(end) or self._too_few_to_show(end)

    def _survivors_leave_at_set_times(self) -> bool:
        """At few times, or in groups. Those of a fleet are censored each at its own age."""
        is_left = self.leaving > 0
        occasions = np.count_nonzero(is_left)
        are_any_together = ((self.failures + self.leaving)[is_left] > 1).any()
        are_few = occasions <= max(self.survivors / 2, _LONGEST_SCHEDULE)
        return bool(occasions == 1 or (are_any_together and are_few))

    def _failures_as_survivors_leave(self) -> str | None:
        """Either the failure was the signal to take them off, or it was found as they came off."""
        shared = np.flatnonzero(self.leaving)
        # A lone failure has no other time beside it, to show that times were finely measured.
        suspect = self._could_be_planned(self.leaving > 0) | (self.failures[shared] > 1)
        if not shared.size or not (self.N == 1 or suspect.any()):
            return None
        at = shared[-1]
        failures = counted(int(self.failures[at]), "failure")
        return f"{failures} at {self.times[at]:.7g}, just as survivors left"

    def ties(self, end: float | None = None) -> str | None:
        """Ties that matter. Among many finely measured times, some tie by chance, and do no harm.

        `end` is the test's length, if it ran to a set time.
        """
        # A tie is about as likely as its interval is wide, so these add up to about the time by
        # which the failures were entered late.
        tied = np.maximum(self.failures - 1, 0) * self.gaps
        harmless = 0.0
        if self.N >= _FEW_FAILURES:
            total = float((self.failures + self.leaving) @ self.times)
            harmless = _TIES_OF_STANDARD_ERROR * total / math.sqrt(self.N)
            if end is not None:
                harmless = min(harmless, _TIES_OF_LENGTH * end * self.N)
        if tied.sum() <= harmless:
            return None
        at = np.argmax(tied)
        return f"{int(self.failures[at]):,} failures at the same time, {self.times[at]:.7g}"

    def _too_few_to_show(self, end: float) -> str | None:
        """Round times with no tie among them are harmless, unless they are few."""
        if self.N >= _FEW_FAILURES or not self._could_be_planned(self.failures > 0).all():
            return None
        if self.N == 1:
            return "only 1 failure, at a round time"
        if self.N <= _TOO_FEW_TO_TIE:
            return f"only {self.N} failures, at round times"
        late = _LATE_IF_MOST_FAIL if self.survivors < self.N else _LATE
        if self.failures @ self.times / self.N > late * end:
            return f"only {self.N} failures, late in the test and at round times"
        return None

    def _could_be_planned(self, which: Mask) -> Mask:
        """Whole numbers, since 504 hours are three weeks, and those of two digits, such as 7.5."""
        times = np.maximum(self.times[which], np.finfo(float).tiny)
        step = np.minimum(10 ** (np.floor(np.log10(times)) - 1), 1.0)
        return np.asarray(abs(times - step * np.round(times / step)) <= self.data.same_time * times)
