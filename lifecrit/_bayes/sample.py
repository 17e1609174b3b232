"""The likelihood of doubly censored times, lots or exposures, and its ML estimates."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from lifecrit._base import (
    Exposures,
    Lots,
    Sample,
    UnitTimes,
    checked_times,
    in_hours,
    sample,
    says_which_failed,
)
from lifecrit._bayes.arguments import ACCELERATION, MISSION, RANK, UNITS
from lifecrit._bayes.law import Hidden, in_units_of, peak_of
from lifecrit._mean_life.read_outs import Tally
from lifecrit._printing import counted
from lookup._base import Array, Parameter

#: A total time that is too high by less than this share hardly moves a posterior.
_HARMLESS_EXCESS = 0.05


class Estimate(NamedTuple):
    """A maximum likelihood estimate and its asymptotic variance."""

    value: float
    variance: float


@dataclass(frozen=True)
class MaximumLikelihood:
    """The ML estimates. `information` is Fernández's n c: the sample's worth in failures."""

    mean_life: Estimate
    hazard: Estimate
    information: float

    def reliability(self, t: float) -> Estimate:
        """The estimate of the chance to outlive a time.

        Parameters
        ----------
        t
            The time, in the data's unit.

        Returns
        -------
        Estimate
            Its `value` and asymptotic `variance`.

        Examples
        --------
        >>> import lifecrit
        >>> post = lifecrit.posterior([120, 340, 410], n=10)
        >>> round(post.mle().reliability(100).value, 4)
        0.9229
        """
        exponent = MISSION.single(t) / self.mean_life.value
        value = math.exp(-exponent)
        return Estimate(value, (value * exponent) ** 2 / self.information if value else 0.0)


@dataclass(frozen=True)
class Likelihood:
    """Failures `seen` at known times, others `hidden`, and the `total` time known to have run.

    For a doubly censored sample these are Fernández's m, r - 1 failures before x_r, and xi.
    """

    seen: int
    total: float
    hidden: tuple[Hidden, ...] = ()
    #: The sample's worth in failures at a mean life, which is Fernández's n c. By default `seen`.
    information: Callable[[float], float] | None = None
    #: A sign that the data are not what they were taken for.
    doubt: str | None = None

    @property
    def failures(self) -> int:
        return self.seen + sum(failures for failures, _ in self.hidden)

    def log_likelihood(self, mean_life: float) -> float:
        """Fernández's (3), up to a constant. Divided by x_r^(r-1), it has a limit at x_r = 0."""
        log_likelihood = -self.seen * math.log(mean_life) - self.total / mean_life
        for failures, before in self.hidden:
            y = before / mean_life
            if y < 1:
                log_chance = math.log(scipy.special.exprel(-y)) - math.log(mean_life)
            else:
                log_chance = math.log1p(-math.exp(-y)) - math.log(before)
            log_likelihood += failures * log_chance
        return log_likelihood

    def maximum_likelihood(self) -> MaximumLikelihood:
        if not (self.total and self.failures):
            raise ValueError(
                "the likelihood has no maximum without a failure and some time on test"
            )
        mean_life = self.total / peak_of(self.seen, in_units_of(self.total, self.hidden))
        hazard = 1 / mean_life
        information = self.information(mean_life) if self.information else float(self.seen)
        return MaximumLikelihood(
            Estimate(mean_life, mean_life * (mean_life / information)),
            Estimate(hazard, hazard * (hazard / information)),
            information,
        )


def doubly_censored(r: int, m: int, first: float, total: float, n: int | None) -> Likelihood:
    """The m times observed begin with x_r = `first`, among n units on test."""
    if r == 1:
        return Likelihood(m, total)
    return Likelihood(m, total, (Hidden(r - 1, first),), partial(_doubly_censored_worth, r, m, n))


def _doubly_censored_worth(r: int, m: int, n: int | None, _mean_life: float) -> float:
    if n is None:
        raise ValueError("the asymptotic variances need n when r > 1")
    q1 = (r - 1) / n
    return m + n * (1 - q1) * math.log1p(-q1) ** 2 / q1


def _of_lots(lots: Lots) -> Likelihood:
    """Each failure came at some time before its lot's end, and each survivor ran all of it."""
    N, m = _counts("N", lots.N), _counts("m", lots.m)
    T = checked_times("T", lots.T) * _factors(lots)
    if np.any(m < N):
        raise ValueError("a lot cannot have more failures N than units m")
    ends, lots_with = np.unique(T[N > 0], return_inverse=True)
    failures = np.bincount(lots_with, N[N > 0], len(ends))
    hidden = tuple(
        Hidden(int(count), float(end)) for count, end in zip(failures, ends, strict=True)
    )
    return Likelihood(0, float((m - N) @ T), hidden, partial(_worth_of_lots, m, T))


def _worth_of_lots(m: Array, T: Array, mean_life: float) -> float:
    """The binomial's Fisher information on the log of the mean life: m y^2 / (exp(y) - 1)."""
    y = T / mean_life
    return float(np.sum(m * y / scipy.special.exprel(y)))


def _of_read_outs(data: Sample) -> Likelihood:
    """Each interval between read-outs is a lot, of the units that were running at its start."""
    tally = Tally(data)
    running = np.cumsum((tally.failures + tally.leaving)[::-1])[::-1]
    return _of_lots(Lots(tally.failures.astype(np.intp), running.astype(np.intp), tally.gaps))


def _of_exposures(exposures: Exposures) -> Likelihood:
    """However the times ended, N failures in a time Y have the likelihood exp(-Y/mu) / mu^N."""
    Y = checked_times("Y", exposures.Y) * _factors(exposures)
    return Likelihood(int(_counts("N", exposures.N).sum()), float(Y.sum()))


def _counts(name: str, values: ArrayLike) -> Array:
    return Parameter(name, "a count", 0, 2**53, integer=True).array(values)


def _factors(record: Lots | Exposures) -> Array | float:
    return 1.0 if record.acceleration is None else ACCELERATION.array(record.acceleration)


def summarise(observed: Any, failed: ArrayLike | None, n: int | None, r: int) -> Likelihood:
    """The arguments of `posterior`, checked."""
    r = int(RANK.single(r))
    if isinstance(observed, Lots | Exposures):
        if failed is not None or n is not None or r != 1:
            raise ValueError(
                "lots and exposures count their own failures: leave out failed, n and r"
            )
        return _of_lots(observed) if isinstance(observed, Lots) else _of_exposures(observed)
    if isinstance(observed, UnitTimes) and observed.at_read_outs:
        if n is not None or r != 1:
            raise ValueError("a table of read-outs accounts for all its units: leave out n and r")
        return _of_read_outs(sample(observed, failed))
    if failed is None and not says_which_failed(observed):
        times = _failure_times(observed)
        data = Sample(times, np.ones(len(times), dtype=np.bool_), flagged=False)
    else:
        data = sample(observed, failed)
    known = len(data.times) + r - 1
    n = known if n is None else int(UNITS.single(n))
    if n < known:
        units = counted(known, "unit")
        raise ValueError(f"n = {n} is too few: the times and r = {r} account for {units}")
    if n > len(data.times) and data.censoring not in ("complete", "type-II"):
        raise ValueError(
            "n and r describe a test that stopped at its last failure, but some units were "
            "censored at another time. Give every unit's time, and leave out n and r"
        )
    first = float(data.times[data.failed].min()) if data.failures else 0.0
    total = data.total_time + (n - known) * float(data.times.max())
    # With `n` or `r` the user has said that the last failure ended the test, and no read-out.
    doubt = None if n > len(data.times) else _doubt(data)
    return replace(doubly_censored(r, data.failures, first, total, n), doubt=doubt)


def _doubt(data: Sample) -> str | None:
    """Times that are said to be exact, but look like read-outs."""
    if data.failed.all():
        return None
    tally = Tally(data)
    sign = tally.sign_of_read_outs(None)
    excess = data.total_time - tally.least_total_time
    if not sign or excess <= _HARMLESS_EXCESS * data.total_time:
        return None
    return (
        f"failure times are taken as exact, but look like read-outs ({sign}). If so, the mean "
        f"life here is too high: the total time may be as low as {tally.least_total_time:.7g}, "
        f"not {data.total_time:.7g}. A file of lots or of read-outs, with the units, hours and "
        "failures of each, has the likelihood of counted failures"
    )


def _failure_times(observed: ArrayLike) -> Array:
    """Unlike the tests' times, these may be one number, or numbers as text."""
    observed = in_hours("observed", observed)
    try:
        # NumPy would quietly turn dates into ticks, and unmask masked values.
        if np.asarray(observed).dtype.kind in "bcmM" or np.ma.is_masked(observed):
            raise TypeError
        times = np.atleast_1d(np.asarray(observed, dtype=np.float64))
    except (TypeError, ValueError):
        raise ValueError("observed must be the failure times seen, as plain numbers") from None
    if not times.size:
        raise ValueError(
            "observed needs at least one time. If nothing failed, give the survivors' times, "
            "with failed=[False, ...]"
        )
    return checked_times("observed", times)
