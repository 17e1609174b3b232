"""Tests and confidence limits for the mean life.

`designs` has the ways in which a test can end, with their laws from `lookup`, `hybrid`, `poisson`
and `lot_count`. `given` sorts the user's data for `times`, `totals` and `lots`, which check them
against a design. `rules` has the statistics. `tests`, `limits` and `estimate` put these together.
"""

from lifecrit._mean_life import rules
from lifecrit._mean_life.acceleration import (
    ACCELERATION,
    arrhenius,
    factors_in_words,
)
from lifecrit._mean_life.arguments import (
    ANY_UNITS,
    CONFIDENCE,
    END,
    FAILURES,
    MISSION,
    MOST_FAILURES,
    THETA,
    THETA0,
    THETA1,
    UNITS,
    checked_flag,
    with_replacement,
)
from lifecrit._mean_life.designs import Design, FixedFailures, FixedTime, FixedTotal, humps_for
from lifecrit._mean_life.estimate import mtbf
from lifecrit._mean_life.limits import Limits
from lifecrit._mean_life.mtbf_result import MTBF
from lifecrit._mean_life.result import MeanLifeResult
from lifecrit._mean_life.rules import SHORTEST, Rule, RuleName
from lifecrit._mean_life.tests import mean_life_test, mean_life_test_from_stats

__all__ = [
    "ACCELERATION",
    "ANY_UNITS",
    "CONFIDENCE",
    "END",
    "FAILURES",
    "MISSION",
    "MOST_FAILURES",
    "MTBF",
    "SHORTEST",
    "THETA",
    "THETA0",
    "THETA1",
    "UNITS",
    "Design",
    "FixedFailures",
    "FixedTime",
    "FixedTotal",
    "Limits",
    "MeanLifeResult",
    "Rule",
    "RuleName",
    "arrhenius",
    "checked_flag",
    "factors_in_words",
    "humps_for",
    "mean_life_test",
    "mean_life_test_from_stats",
    "mtbf",
    "rules",
    "with_replacement",
]
