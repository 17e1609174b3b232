"""Counting a test's rejections, and reporting their rate with its standard error."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lookup._base import Array, Mask, Numbers
from lookup._calls import shaped
from tablegen.studies._regions import Fixed, Region, rows_of
from tablegen.studies._simulated import BatchStatistic, where_enough_fail

#: A simulated critical value is moved this many standard errors each way, to see the rate move.
_REACH = 2


@dataclass(frozen=True)
class Result:
    """A study's outcome. With several levels, the first three fields are arrays.

    Attributes
    ----------
    rate : float
        The share of samples that rejected, among those that could be tested.
    error : float
        Its standard error, with that of a critical value which was simulated.
    critical_value : float, pair or None
        A pair if two-sided; None if it varies from sample to sample.
    replications, undefined : int
        The samples drawn, and those that could not be tested: with too few failures, or with an
        estimated share at which the table does not answer.
    censored : float
        The share of all simulated units that were censored.

    Examples
    --------
    >>> from tablegen import studies
    >>> result = studies.size("rimrl", n=20, r=15)
    >>> round(result.rate, 2), round(result.critical_value, 3), result.censored
    (0.05, 0.127, 0.25)
    """

    __module__ = "tablegen.studies"

    rate: Numbers
    error: Numbers
    critical_value: Numbers
    replications: int
    undefined: int
    censored: float


@dataclass(frozen=True)
class RejectionCounter:
    """A test, made ready for one experiment."""

    name: str
    statistic: BatchStatistic
    least_failures: int | None
    region: Region
    alternative: str
    #: That of the levels, and so of the results.
    shape: tuple[int, ...]

    def count(self, times: Array, failed: Mask | None) -> NDArray[np.intp]:
        """Samples that could not be tested, censored units, then rejections by tail and level.

        The rejections stand three times: at the critical values, and with those lowered and raised.
        """
        critical, errors, refused = self.region.bounds(times, failed)
        values = where_enough_fail(self.statistic, self.least_failures, times, failed)
        values = np.where(refused, np.nan, values)
        reach = 0.0 if errors is None else _REACH * errors
        in_tails = [
            (values <= lower, values >= upper)
            for lower, upper in (critical, critical - reach, critical + reach)
        ]
        censored = 0 if failed is None else failed.size - np.count_nonzero(failed)
        totals = np.array([np.count_nonzero(np.isnan(values)), censored])
        return np.append(totals, np.count_nonzero(np.array(in_tails), axis=-1))

    def result(self, counts: NDArray[np.intp], units: int, replications: int) -> Result:
        """From the sum of `count` over all samples."""
        undefined, censored = counts[:2].tolist()
        defined = replications - undefined
        if not defined:
            raise ValueError(f"no simulated sample had enough failures for {self.name}")
        by_tail, lowered, raised = counts[2:].reshape(3, 2, -1) / defined
        rate = by_tail.sum(axis=0)
        # With no rejection, or nothing else, the binomial formula would claim an error of zero.
        inner = np.clip(rate, 1 / (defined + 1), defined / (defined + 1))
        from_critical_values = np.sum(((raised - lowered) / (2 * _REACH)) ** 2, axis=0)
        variance = inner * (1 - inner) / defined + from_critical_values
        return Result(
            rate=shaped(rate, self.shape),
            error=shaped(np.sqrt(variance), self.shape),
            critical_value=self._critical_value(),
            replications=replications,
            undefined=undefined,
            censored=censored / (units * replications),
        )

    def _critical_value(self) -> Numbers:
        if not isinstance(self.region, Fixed):
            return None
        sides = [shaped(self.region.values[row], self.shape) for row in rows_of(self.alternative)]
        return tuple(sides) if len(sides) == 2 else sides[0]
