"""Tests on lifetime data, posteriors and test plans.

Modules here write `import scipy`, whose submodules load on first use: reading a file needs none.
"""

from ._bayes import Decision, Posterior, Prior, posterior
from ._exponentiality import nbwue_test, qstar_test, rimrl_test
from ._mean_life import MeanLifeResult, mean_life_test, mean_life_test_from_stats
from ._plan import Plan, plan
from ._reading import Lifetimes, ReadError, read
from ._result import TestResult
from ._rounding import RoundingWarning

__all__ = [
    "Decision",
    "Lifetimes",
    "MeanLifeResult",
    "Plan",
    "Posterior",
    "Prior",
    "ReadError",
    "RoundingWarning",
    "TestResult",
    "mean_life_test",
    "mean_life_test_from_stats",
    "nbwue_test",
    "plan",
    "posterior",
    "qstar_test",
    "read",
    "rimrl_test",
]
