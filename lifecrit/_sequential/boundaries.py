"""The two boundaries of a plan, and the checks on those that a user supplies."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from lifecrit._printing import counted
from lookup._base import as_floats

#: The work of one evaluation grows as the cube of this, to a second at worst.
MOST_ROWS = 1000


class Boundaries(NamedTuple):
    """Total times by the count of failures. Neither boundary falls as the count grows.

    With k failures the test accepts once the total time reaches `accept[k]`. Failure k rejects if
    it comes by `reject[k]`, which is 0 where it cannot. Failure `len(accept)` always rejects.
    """

    accept: tuple[float, ...]
    reject: tuple[float, ...]

    @property
    def reachable(self) -> "Boundaries":
        """Without the rows from the first failure that is sure to reject."""
        rows = range(1, len(self.accept))
        last = next((k for k in rows if self.reject[k] >= self.accept[k - 1]), None)
        return Boundaries(self.accept[:last], self.reject[:last])

    def scaled(self, unit: float) -> "Boundaries":
        """Multiplied as decimals, so that 4.4 units of 1000 hours are 4400 hours exactly."""
        factor = Decimal(repr(unit))
        accept, reject = (tuple(float(Decimal(repr(t)) * factor) for t in side) for side in self)
        return Boundaries(accept, reject)


def from_lists(accept: object, reject: object) -> Boundaries:
    """Typed boundaries. Without `reject`, only the failure after the last row rejects."""
    accepts = _times("accept", accept)
    rejects = [0.0] * len(accepts) if reject is None else _times("reject", reject)
    if len(rejects) - len(accepts) not in (0, 1):
        raise ValueError(
            f"accept has {counted(len(accepts), 'time')} and reject has {len(rejects)}: each needs "
            "one for every count of failures from 0, and reject is 0 where that failure cannot "
            "reject"
        )
    return checked(accepts, rejects, [f"row {k}" for k in range(len(rejects))])


def _times(name: str, value: object) -> list[float]:
    times = as_floats(name, value)
    if times.ndim != 1 or not times.size:
        raise ValueError(f"{name} must be a list of total times, one for each count of failures")
    return [float(time) for time in times]


def checked(accept: Sequence[float], reject: Sequence[float], rows: Sequence[str]) -> Boundaries:
    """`rows` names each row for errors. As in handbooks, `reject` may list the last failure too."""
    if len(accept) > MOST_ROWS:
        raise ValueError(f"the plan has {len(accept):,} rows, and the most is {MOST_ROWS:,}")
    for k, row in enumerate(rows):
        if fault := _fault(accept, reject, k):
            raise ValueError(f"{row} ({counted(k, 'failure')}): {fault}")
    return Boundaries(tuple(accept), tuple(reject[: len(accept)]))


def _fault(accept: Sequence[float], reject: Sequence[float], k: int) -> str:
    if k == len(accept):
        if reject[k] >= accept[-1]:
            return ""
        return (
            f"there is no time to accept, so this failure must always reject, but it does so only "
            f"by {reject[k]:.15g}, and the test may run to {accept[-1]:.15g}"
        )
    if not 0 < accept[k] < math.inf:
        return f"the time to accept must be positive and finite, not {accept[k]:.15g}"
    if not 0 <= reject[k] < math.inf:
        return f"the time to reject must be finite and at least 0, not {reject[k]:.15g}"
    if reject[k] > accept[k]:
        return f"the boundaries cross: reject by {reject[k]:.15g}, but accept at {accept[k]:.15g}"
    if k == 0:
        return "no test rejects without a failure, so reject must start with 0" if reject[0] else ""
    for name, times in (("accept", accept), ("reject", reject)):
        if times[k] < times[k - 1]:
            return (
                f"the {name} boundary runs backwards, from {times[k - 1]:.15g} to {times[k]:.15g}"
            )
    return ""
