"""The least test that lets a failure count tell two mean lives apart.

The count decides for the shorter mean when it reaches some number c. Which mean is the null
hypothesis does not matter to whether such a c exists.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, betaincc, betainccinv, betaincinv

from ._search import first_true

#: Counts tried at once in the search for a time.
_BLOCK = 1024


class Hypothesis(NamedTuple):
    mean: float
    #: The greatest chance allowed of deciding against this mean when it is true.
    risk: float


class _Event(NamedTuple):
    """A unit's failure, or its survival, under one hypothesis."""

    chance: float
    risk: float


def fewest_units(
    short: Hypothesis, long: Hypothesis, T: float, least: int, most: int
) -> int | None:
    """The least m from `least` to `most` for which some count keeps both risks."""
    failing = [_Event(-math.expm1(-T / each.mean), each.risk) for each in (short, long)]
    surviving = [_Event(math.exp(-T / each.mean), each.risk) for each in (long, short)]
    m = least
    while True:
        # Either count rules out a stretch of m, and the rarer event's by far the longer one.
        by_failures = _next_candidate(m, most, failing[0], failing[1])
        by_survivors = _next_candidate(m, most, surviving[0], surviving[1])
        if by_failures is None or by_survivors is None:
            return None
        if m == by_failures == by_survivors:
            return m
        m = max(by_failures, by_survivors)


def shortest_time(short: Hypothesis, long: Hypothesis, m: int) -> float | None:
    """The least T for which some count keeps both risks.

    A count c is reached by the time of the c-th failure, whose law is a beta in 1 - exp(-T / mean).
    """
    for first in range(1, m + 1, _BLOCK):
        c = np.arange(first, min(first + _BLOCK, m + 1))
        earliest = -short.mean * np.log(betaincinv(m - c + 1, c, short.risk))
        latest = -long.mean * np.log(betainccinv(m - c + 1, c, long.risk))
        if (earliest <= latest).any():
            return float(earliest[np.argmax(earliest <= latest)])
    return None


def _next_candidate(m: int, most: int, often: _Event, seldom: _Event) -> int | None:
    """`m` if it will do, or else the next number of units that might.

    The count that keeps the risk where the event is seldom never falls as m grows. So the other
    risk must be kept with that count, at the least.
    """
    c = first_true(lambda c: betainc(c, m - c + 1, seldom.chance) <= seldom.risk, 1, m) or m + 1
    return first_true(lambda n: betaincc(c, n - c + 1, often.chance) <= often.risk, max(m, c), most)
