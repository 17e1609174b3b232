"""Failures that are known only to lie in intervals: the mean that fits them, and whether one does.

A lot is such an interval, and so is an exposure, and the time between two read-outs.
"""

import numpy as np
import scipy

from lookup._base import Array

#: Each of the two checks for one rate is made at this level, so that only a plain difference shows.
_PLAINLY = 0.01
#: Pearson's statistic is near chi-square if each cell expects this many failures.
_LEAST_EXPECTED = 5


def fitted_mean(failures: Array, widths: Array, sure_time: float) -> float:
    """The maximum likelihood estimate, if `failures[j]` came somewhere in a time `widths[j]`.

    `sure_time` is the total time on test without the failed units' time in those intervals.
    """
    N = failures.sum()
    if N == 0:
        return np.inf
    if sure_time == 0:
        return 0.0

    def score(mean: float) -> float:
        return float(mean * (failures @ (1 / scipy.special.exprel(widths / mean))) - sure_time)

    # The root is between the estimates with every failure first, and last, in its interval.
    least, most = sure_time / N, (sure_time + failures @ widths) / N
    return float(scipy.optimize.brentq(score, least / 2, most * 2, xtol=1e-14 * least))


def rates_plainly_differ(failures: Array, expected: Array) -> bool:
    """Whether counts are plainly out of proportion to what one failure rate would give.

    Given their sum, Poisson counts are multinomial. Counts among units that are not replaced vary
    less than that, which makes a false alarm rarer still.
    """
    failures, expected = failures[expected > 0], expected[expected > 0]
    N = int(failures.sum())
    if len(failures) < 2 or N < 2:
        return False
    shares = expected / expected.sum()
    return _one_has_too_many(failures, shares, N) or _all_scatter_too_far(failures, N * shares)


def _one_has_too_many(failures: Array, shares: Array, N: int) -> bool:
    """By each count's binomial tail and Bonferroni's bound, which hold however few fail."""
    seen = failures > 0
    tails = scipy.special.betainc(failures[seen], N - failures[seen] + 1, shares[seen])
    return bool(tails.min() * len(failures) < _PLAINLY)


def _all_scatter_too_far(failures: Array, expected: Array) -> bool:
    """By Pearson's statistic, with neighbouring small counts merged into cells."""
    cell_of = np.zeros(len(expected), dtype=np.intp)
    cell, filled = 0, 0.0
    for index, each in enumerate(expected.tolist()):
        cell_of[index] = cell
        filled += each
        if filled >= _LEAST_EXPECTED:
            cell, filled = cell + 1, 0.0
    if cell < 2:
        return False
    cell_of = np.minimum(cell_of, cell - 1)  # what is left over joins the last full cell
    seen, due = np.bincount(cell_of, failures), np.bincount(cell_of, expected)
    return bool(scipy.special.chdtrc(cell - 1, np.sum((seen - due) ** 2 / due)) < _PLAINLY)
