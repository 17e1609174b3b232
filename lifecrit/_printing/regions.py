"""A rejection region in failures and time, where that is what it comes to.

When most units survive, each count of failures allows only a narrow range of total times. A rule
such as Y - 1000000 N <= 46999.99 then rejects all of a count or none of it, but for one or two.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

from lifecrit._printing.digits import threshold

REGIONS = {
    "less": "at or below it",
    "greater": "at or above it",
    "two-sided": "at or outside them",
}
NEVER, ALWAYS = "no outcome", "any outcome"
#: With more counts at which the time matters, the statistic's own formula is easier to read.
_MOST_CASES = 2
#: A bound this near the end of a count's range, relatively, missed that end by rounding.
_ROUNDING = 1e-15


class Outcomes(NamedTuple):
    """The numbers of failures N that a test can end with, and the total times Y for each."""

    counts: range
    most_time: float
    #: The time that a failure can take from the total: none, if the unit is replaced.
    loss: float
    #: The failure that ends the test, however early it comes.
    stop: int | None = None

    def least_time(self, N: int) -> float:
        return 0.0 if self.stop == N else self.most_time - self.loss * N


def either(clauses: Iterable[str]) -> str:
    """The rule that rejects when any of these does."""
    return ", or ".join(clause for clause in clauses if clause != NEVER) or NEVER


def count_rule(critical: int, counts: range, *, upper: bool) -> str:
    """N at or past `critical`."""
    kept = range(critical, counts.stop) if upper else range(counts.start, critical + 1)
    if not kept:
        return NEVER
    if len(kept) >= len(counts):
        return ALWAYS
    if upper:
        return f"N >= {critical}"
    return f"N <= {critical}" if critical else "N = 0"


def _first_count(counts: range, holds: Callable[[int], bool]) -> int:
    """The first count that `holds`, as all after it do; or else the one past the last."""
    return counts.start + bisect_left(counts, 1, key=lambda count: 1 if holds(count) else 0)


def in_failures_and_time(
    bound: Callable[[int], float],
    upper: bool,
    outcomes: Outcomes,
    will_do: Callable[[int, float], bool],
    total: str = "Y",
) -> str | None:
    """The rule that Y is at or past `bound(N)`, which rises with N. None if it has many cases.

    `will_do(N, y)` says whether a rounded y can stand for `bound(N)`.
    """
    counts, most = outcomes.counts, outcomes.most_time

    def is_above_some(N: int) -> bool:
        least = outcomes.least_time(N)
        return is_above_all(N) if least == most else bound(N) > least * (1 + _ROUNDING)

    def is_above_all(N: int) -> bool:
        if outcomes.least_time(N) == most:  # this one total has a chance of its own
            return bound(N) > most if upper else bound(N) >= most
        return bound(N) >= most * (1 - _ROUNDING)

    first, beyond = _first_count(counts, is_above_some), _first_count(counts, is_above_all)
    if beyond - first > _MOST_CASES:
        return None
    sign = ">=" if upper else "<="
    times = {N: threshold(bound(N), upper, partial(will_do, N)) for N in range(first, beyond)}
    if len(counts) == 1 and times:
        return f"{total} {sign} {times[first]}"
    cases = [f"N = {N} and {total} {sign} {time}" for N, time in times.items()]
    if upper:
        return either([count_rule(first - 1, counts, upper=False), *cases])
    return either([count_rule(beyond, counts, upper=True), *reversed(cases)])
