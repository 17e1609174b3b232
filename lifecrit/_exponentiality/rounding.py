"""Whether times were rounded coarsely enough to matter.

Each test has a formula for how far rounding to a given step moves its statistic, in null standard
deviations. benchmarks/study_rounding.py holds them against simulated sizes.
"""

import math
import warnings
from collections.abc import Callable

import numpy as np

from lifecrit._base import Sample
from lifecrit._exponentiality.bootstrap import Moments, Statistic
from lifecrit._exponentiality.statistics import Spacings, count_spacings
from lifecrit._printing import counted
from lookup._base import Array

#: In sd. A shift of this much takes the size of a 5% test to 6.7%, or to 3.6%.
MATTERS = 0.15
#: The least gap between times is rarely more than this many steps, in a sample that has ties.
_MOST_STEPS = 12
#: So many of the least gaps must be whole numbers of steps.
_GAPS_CHECKED = 20
#: A gap is a whole number of steps if it is within this part of a step of one.
_STEP_TOLERANCE = 1e-3


class RoundingWarning(UserWarning):
    """Times are rounded so coarsely that the test's size is not what was asked for.

    The result's `notes` repeat the warning, with the step that the times seem to be rounded to.

    Examples
    --------
    To refuse such data:

    >>> import warnings
    >>> import lifecrit
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", lifecrit.RoundingWarning)
    ...     lifecrit.qstar_test([168, 168, 168, 336, 336, 504, 840])
    Traceback (most recent call last):
    lifecrit.RoundingWarning: The failure times have 3 ties, as if rounded to steps of 168. ...
    """

    __module__ = "lifecrit"


def warn_of_rounding(
    sample: Sample, shift: Callable[[float], float], advice: str, stacklevel: int
) -> list[str]:
    """Warn if `shift(step)` matters, and return the warning as a note."""
    failures = np.sort(sample.times[sample.failed])
    ties = len(failures) - len(_distinct(failures, sample.same_time))
    if not ties or not sample.times.any():
        return []
    step = max(_grid_step(sample), _step_to_explain_ties(sample))
    moved = shift(step)
    if moved < MATTERS:
        return []
    note = (
        f"The failure times have {counted(ties, 'tie')}, as if rounded to steps of "
        f"{step:.3g}. That can move the statistic by {moved:.2g} standard deviations, and so "
        f"distort the p-value. {advice}"
    )
    warnings.warn(note, RoundingWarning, stacklevel=stacklevel + 1)
    return [note]


def linear_shift(sample: Sample, statistic: Statistic, moments: Moments, step: float) -> float:
    """Rounding up, or down, moves every failure by half a step.

    That adds half a step for each unit to the first spacing, and leaves those between failures
    alone. The end of the test stays put, so units that outlast every failure lose as much.
    """
    k = count_spacings(sample.times, sample.failed)
    only_first = (np.arange(int(k)) == 0).astype(np.float64)
    first, last = (statistic(Spacings(values, k)) for values in (only_first, only_first[::-1]))
    outlasting = np.mean(sample.times > sample.times[sample.failed].max())
    centre, sd = moments(k)
    shift = (first - centre) - outlasting * (last - centre)
    return float(abs(shift) / sd * step / (2 * np.mean(sample.times)))


def qstar_shift(sample: Sample, beta0: float, step: float) -> float:
    """Ties make spacings uneven, whichever way times are rounded.

    Where c failures are expected in a step, a spacing's mean square is c coth(c / 2), not 2.
    """
    longest = sample.times.max()
    failures, half = np.sort(sample.times[sample.failed]) / longest, step / longest / 2
    widths = (failures + half) ** beta0 - np.maximum(failures - half, 0) ** beta0
    rate = len(failures) / np.sum((sample.times / longest) ** beta0)
    c = np.maximum(_at_risk(sample) * widths * rate, 1e-9)
    return math.sqrt(len(c)) * float(np.mean(c / np.tanh(c / 2) - 2)) / 2


def d_shift(n: int, step: float) -> float:
    """Lilliefors' D, for a step in mean lives: a curve through simulated shifts.

    A coarse step adds about its first jump to D, whose sd is 0.2 / sqrt(n). A fine one adds less,
    since it also hides the distances between its marks.
    """
    jump = math.sqrt(n) * step
    return jump / 0.2 * jump / (1 + jump)


def a2_shift(n: int, step: float) -> float:
    """A^2 weighs each jump by 1 / (u (1 - u)), whence the logarithm. The factor is simulated."""
    return 0.6 * n * step**2 * (1 + abs(math.log(step))) if step else 0.0


def _at_risk(sample: Sample) -> Array:
    """How many units were on test at each failure, in order of time: it searches far faster."""
    earlier = np.searchsorted(np.sort(sample.times), np.sort(sample.times[sample.failed]))
    return len(sample.times) - earlier.astype(np.float64)


def _distinct(ordered: Array, same_time: float) -> Array:
    """Without the times that are the same time as the one before."""
    return ordered[np.diff(ordered, prepend=-np.inf) > same_time * ordered]


def _grid_step(sample: Sample) -> float:
    """The widest step that the failure times keep to, or 0."""
    marks = _distinct(np.union1d(sample.times[sample.failed], [0.0]), sample.same_time)
    gaps = np.sort(np.diff(marks))[:_GAPS_CHECKED]
    for parts in range(1, _MOST_STEPS + 1) if gaps.size else ():
        steps = gaps / gaps[0] * parts
        if np.abs(steps - steps.round()).max() < _STEP_TOLERANCE:
            return float(gaps[0] / parts)
    return 0.0


def _step_to_explain_ties(sample: Sample) -> float:
    """For times heaped on some values among finer ones: the least step to make so many ties.

    Where c failures are expected in a step, at most c / 2 of them tie with the one before. Only
    exact ties count, since in a large float32 sample many times are neighbours by chance.
    """
    ties = sample.failures - len(np.unique(sample.times[sample.failed]))
    surely = max(ties - 2 * math.sqrt(ties), 0.0)
    return 2 * surely * float(np.sum(sample.times / sample.failures) / _at_risk(sample).sum())
