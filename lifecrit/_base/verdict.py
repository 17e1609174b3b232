"""A statistic held against its null law, so that p-value, critical value and decision agree."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from lifecrit._printing import SAME_SIZE, threshold
from lookup._base import TAILS, Alternative, Method
from lookup._calls import Distribution, p_value_or_bound
from lookup._families import Law

#: A p-value this near alpha, relatively, may land on either side of it within its own error.
TOO_CLOSE_TO_CALL = 1e-4


@dataclass(frozen=True)
class Verdict:
    """The numbers of a test. `critical` has a value for each of the tail's sides."""

    statistic: float
    tail: Alternative
    alpha: float
    critical: tuple[float, ...]
    pvalue: float
    is_bound: bool
    error: float
    size: float | None
    note: str
    #: The null chance of a statistic at or past a value, on the upper side or the lower.
    beyond: Callable[[float, bool], float] | None = None

    @property
    def reject(self) -> bool:
        sides = zip(TAILS[self.tail], self.critical, strict=True)
        return any(self._is_past(value, upper) for upper, value in sides)

    def _is_past(self, value: float, upper: bool) -> bool:
        return self.statistic >= value if upper else self.statistic <= value

    def in_units(self, statistic: float, unit: float) -> "Verdict":
        """The verdict on `statistic`, which is this one's times `unit`."""
        critical = tuple(value * unit for value in self.critical)
        error = self.error * unit
        return replace(self, statistic=statistic, critical=critical, error=error, beyond=None)

    def fields(self) -> dict[str, Any]:
        """What a `TestResult` takes from here."""
        return {
            "statistic": self.statistic,
            "pvalue": self._agreeing_pvalue(),
            "critical_value": self.critical if self.tail == "two-sided" else self.critical[0],
            "reject": self.reject,
            "alpha": self.alpha,
            "tail": self.tail,
            "pvalue_is_bound": self.is_bound,
            "error": self.error,
            "size": self.size,
            "_thresholds": tuple(map(self._printed, self.critical, TAILS[self.tail])),
        }

    def _printed(self, critical: float, upper: bool) -> str:
        def will_do(shown: float) -> bool:
            if self._is_past(shown, upper) != self._is_past(critical, upper):
                return False
            if self.beyond is None:
                return True
            sizes = self.beyond(shown, upper), self.beyond(critical, upper)
            return math.isclose(*sizes, rel_tol=SAME_SIZE)

        return threshold(critical, upper, will_do)

    def _agreeing_pvalue(self) -> float:
        """For a statistic on the critical value itself, rounding must not split the two."""
        if (self.pvalue <= self.alpha) == self.reject:
            return self.pvalue
        if not math.isclose(self.pvalue, self.alpha, rel_tol=TOO_CLOSE_TO_CALL):
            raise ValueError(
                f"the null law is not resolved finely enough here to test at level {self.alpha:g}"
            )
        return self.alpha if self.reject else math.nextafter(self.alpha, 1)


def from_table(
    family: Distribution,
    statistic: float,
    tail: Alternative,
    alpha: float,
    parameters: dict[str, Any],
    method: Method = "exact",
) -> Verdict:
    found = family.explain(alpha, alternative=tail, method=method, **parameters)
    pvalue, unresolved = p_value_or_bound(family, statistic, tail, method, parameters)
    critical = found.value if tail == "two-sided" else (found.value,)
    size = None if math.isnan(found.size) else found.size

    def beyond(x: float, upper: bool) -> float:
        return float(
            p_value_or_bound(family, x, "greater" if upper else "less", method, parameters)[0]
        )

    is_bound = bool(unresolved)
    return Verdict(
        statistic, tail, alpha, critical, pvalue, is_bound, found.error, size, found.note, beyond
    )


def from_law(law: Law, statistic: float, tail: Alternative, alpha: float) -> Verdict:
    """As `from_table`, where there is no table."""
    sides = TAILS[tail]
    level = alpha / len(sides)
    if level < law.resolution:
        raise ValueError(f"alpha must be at least {len(sides) * law.resolution:.2g} here")
    critical = {upper: law.critical_value(level, upper) for upper in sides}
    thinnest = min(law.p_value(statistic, upper) for upper in sides)
    return Verdict(
        statistic,
        tail,
        alpha,
        tuple(critical.values()),
        pvalue=min(len(sides) * max(thinnest, law.resolution), 1.0),
        is_bound=thinnest < law.resolution,
        error=max(law.error(level, upper, value) for upper, value in critical.items()),
        size=sum(law.size(level, upper, value) for upper, value in critical.items()),
        note=law.note,
        beyond=law.p_value,
    )
