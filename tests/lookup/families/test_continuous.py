"""The root search, on laws whose support has no end."""

import pytest
from scipy import stats
from tolerance import approx

from lookup._families.continuous import ContinuousLaw


class Frozen(ContinuousLaw):
    def __init__(self, law):
        self.law, (self.low, self.high) = law, map(float, law.support())
        self.mean, self.sd = float(law.median()), 1.0

    def evaluate(self, x, upper):
        return float(self.law.sf(x) if upper else self.law.cdf(x)), float(self.law.pdf(x))


@pytest.mark.parametrize("upper", [False, True])
@pytest.mark.parametrize(
    "law", [stats.norm(), stats.expon(), stats.weibull_max(2), stats.t(1), stats.logistic(9)]
)
def test_a_critical_value_has_its_level_and_a_true_error(law, upper):
    tail = law.sf if upper else law.cdf
    for alpha in (0.9, 0.05, 1e-6, 1e-30):
        found = Frozen(law).critical_value(alpha, upper)
        error = Frozen(law).error(alpha, upper, found)
        assert tail(found) == approx(alpha, rel=1e-10, abs=0)
        assert (
            min(tail([found - error, found + error]))
            < alpha
            < max(tail([found - error, found + error]))
        )
        assert error < 1e-9 * max(abs(found), 1)
