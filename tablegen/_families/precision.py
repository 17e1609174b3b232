"""Multiple precision, and the inversion formula that both families of audit use."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from lookup._base import Array

#: An audit's probabilities are good to this, absolutely, and then rounded to doubles.
ACCURACY = 1e-26


@cache
def context(digits: int) -> Any:
    """An mpmath context of its own, so that no global precision changes."""
    import mpmath  # only audits need it

    made = mpmath.mp.clone()
    made.dps = digits
    return made


def real(mp: Any, value: Fraction) -> Any:
    return mp.mpf(value.numerator) / value.denominator


def gil_pelaez(
    mp: Any, transform: Callable[[Any], Any], mean: Any, reach: Any, envelope: Callable[[Any], Any]
) -> Any:
    """P(Q <= 0) from Q's characteristic function, by the midpoint rule.

    Q lies within `reach` of its `mean`, but for ACCURACY. `envelope(t)` bounds the transform's
    size from t on.
    """
    step, total, j = 2 * mp.pi / (abs(mean) + reach), mp.zero, mp.mpf(0.5)
    while envelope(j * step) > ACCURACY / 100:
        total += transform(j * step).imag / j
        j += 1
    return 0.5 - total / mp.pi


def as_audit(cdf: Callable[..., Any]) -> Callable[..., tuple[Array, Array]]:
    """`ExactKernel.audit` from a distribution function in multiple precision."""

    def audit(x: Array, upper: bool, **point: Any) -> tuple[Array, Array]:
        below = [cdf(each, **point) for each in x.tolist()]
        tails = np.array([float(1 - p if upper else p) for p in below])
        return tails, ACCURACY + 1e-15 * tails

    return audit
