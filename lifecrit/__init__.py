"""Tests on lifetime data, confidence limits, posteriors and test plans.

Each name loads on first use, so that `lifecrit critical` starts as fast as `lookup` does. For the
same reason modules here write `import scipy`, whose submodules load on first use.
"""

import importlib as _importlib
import typing as _typing

from lookup import __version__ as __version__
from lookup._base import did_you_mean as _did_you_mean

_NAMES = {
    "_base": ["Exposures", "Lots"],
    "_bayes": ["Decision", "Posterior", "Prior", "posterior"],
    "_exponentiality": [
        "RoundingWarning",
        "anderson_darling_test",
        "lilliefors_test",
        "nbwue_test",
        "qstar_test",
        "rimrl_test",
    ],
    "_mean_life": [
        "MTBF",
        "MeanLifeResult",
        "arrhenius",
        "mean_life_test",
        "mean_life_test_from_stats",
        "mtbf",
    ],
    "_plans": ["Demonstration", "Plan", "demonstration", "plan"],
    "_reading": ["Lifetimes", "ReadError", "read"],
    "_result": ["TestResult"],
    "_sequential": ["SequentialDecision", "SequentialPlan", "sequential_plan"],
}

if _typing.TYPE_CHECKING:
    from lifecrit._base import Exposures as Exposures
    from lifecrit._base import Lots as Lots
    from lifecrit._bayes import Decision as Decision
    from lifecrit._bayes import Posterior as Posterior
    from lifecrit._bayes import Prior as Prior
    from lifecrit._bayes import posterior as posterior
    from lifecrit._exponentiality import RoundingWarning as RoundingWarning
    from lifecrit._exponentiality import anderson_darling_test as anderson_darling_test
    from lifecrit._exponentiality import lilliefors_test as lilliefors_test
    from lifecrit._exponentiality import nbwue_test as nbwue_test
    from lifecrit._exponentiality import qstar_test as qstar_test
    from lifecrit._exponentiality import rimrl_test as rimrl_test
    from lifecrit._mean_life import MTBF as MTBF
    from lifecrit._mean_life import MeanLifeResult as MeanLifeResult
    from lifecrit._mean_life import arrhenius as arrhenius
    from lifecrit._mean_life import mean_life_test as mean_life_test
    from lifecrit._mean_life import mean_life_test_from_stats as mean_life_test_from_stats
    from lifecrit._mean_life import mtbf as mtbf
    from lifecrit._plans import Demonstration as Demonstration
    from lifecrit._plans import Plan as Plan
    from lifecrit._plans import demonstration as demonstration
    from lifecrit._plans import plan as plan
    from lifecrit._reading import Lifetimes as Lifetimes
    from lifecrit._reading import ReadError as ReadError
    from lifecrit._reading import read as read
    from lifecrit._result import TestResult as TestResult
    from lifecrit._sequential import SequentialDecision as SequentialDecision
    from lifecrit._sequential import SequentialPlan as SequentialPlan
    from lifecrit._sequential import sequential_plan as sequential_plan
else:  # out of a type checker's sight, or it would let any misspelt name pass
    __all__ = sorted(name for names in _NAMES.values() for name in names)

    def __getattr__(name: str) -> object:
        for package, names in _NAMES.items():
            if name in names:
                return getattr(_importlib.import_module(f"lifecrit.{package}"), name)
        raise AttributeError(f"lifecrit has no {name!r}{_did_you_mean(name, __all__)}")

    def __dir__() -> list[str]:
        return [*globals(), *__all__]
