"""The tests that can be studied: each one's statistic, parameters and rejecting tail."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import numpy as np

from lifecrit._exponentiality import statistics
from lookup._base import Array, Mask, did_you_mean
from tablegen._simulation.quantiles import EmpiricalLaw
from tablegen.studies import _rivals, _weibull_shape
from tablegen.studies._effort import Effort
from tablegen.studies._experiment import Experiment
from tablegen.studies._simulated import BatchStatistic, sketched


class Null(Enum):
    """Where a test's critical values come from."""

    TYPE_I = auto()  # the family's law for m and R
    SPACINGS = auto()  # its law for each sample's number of spacings
    CENSORED = auto()  # its table for n and the censored share
    TABLED = auto()  # a simulated table, whose error counts in the study's
    SIMULATED = auto()  # the study's own simulation


@dataclass(frozen=True)
class StudiedTest:
    #: Of times, flags, and the parameters after the first.
    statistic: Callable[..., Array]
    #: The first counts the units.
    parameters: tuple[str, ...]
    tail: str
    null: Null
    takes_censoring: bool = True
    #: What simulates its null law, if there is no table.
    null_law: Callable[[Experiment, Effort], EmpiricalLaw | None] | None = None


def _totals(times: Array, failed: Mask | None, R: float) -> tuple[Array, Array]:
    """Y and N. Y is exactly m R when all units survive, as it is in the law's atom."""
    early = times < R
    survivors = times.shape[-1] - np.count_nonzero(early, axis=-1)
    failures = np.count_nonzero(early if failed is None else early & failed, axis=-1)
    return np.sum(np.where(early, times, 0.0), axis=-1) + survivors * R, failures.astype(np.float64)


def _locally_optimal(times: Array, failed: Mask | None, R: float) -> Array:
    total, failures = _totals(times, failed, R)
    return total - failures


def _spurrier_wei(times: Array, failed: Mask | None, R: float) -> Array:
    total, failures = _totals(times, failed, R)
    return np.where(failures > 0, total / np.maximum(failures, 1), np.inf)


def _epstein(times: Array, failed: Mask | None, R: float) -> Array:
    return _totals(times, failed, R)[1]


def _spacings(times: Array, failed: Mask | None) -> statistics.Spacings:
    """With none for a sample of one failure, which lifecrit's tests refuse."""
    values, k = statistics.spacings(times, failed)
    if failed is not None:
        k = np.where(np.count_nonzero(failed, axis=-1) < 2, 0, k)
    return statistics.Spacings(values, k)


def _rimrl(times: Array, failed: Mask | None) -> Array:
    return statistics.delta_star(_spacings(times, failed))


def _nbwue(times: Array, failed: Mask | None, p: float) -> Array:
    return statistics.klefsjo(_spacings(times, failed), p)


def _qstar(times: Array, failed: Mask | None) -> Array:
    return statistics.qstar(_spacings(times, failed))


def _rimrl_censored(times: Array, failed: Mask | None) -> Array:
    return statistics.rimrl_censored(statistics.kaplan_meier(times, failed))


def _nbwue_censored(times: Array, failed: Mask | None, p: float) -> Array:
    return statistics.nbwue_censored(statistics.kaplan_meier(times, failed), p)


def _lilliefors(times: Array, failed: Mask | None) -> Array:
    return statistics.lilliefors(times)


def _anderson_darling(times: Array, failed: Mask | None) -> Array:
    return statistics.anderson_darling(times)


def _distance(statistic: BatchStatistic) -> StudiedTest:
    return StudiedTest(statistic, ("n",), "greater", Null.TABLED, takes_censoring=False)


def _rival(statistic: BatchStatistic, tail: str, *, takes_censoring: bool) -> StudiedTest:
    null_law = partial(sketched, statistic)
    return StudiedTest(statistic, ("n",), tail, Null.SIMULATED, takes_censoring, null_law)


TESTS = {
    "locally_optimal": StudiedTest(_locally_optimal, ("m", "R"), "less", Null.TYPE_I),
    "spurrier_wei": StudiedTest(_spurrier_wei, ("m", "R"), "less", Null.TYPE_I),
    "epstein": StudiedTest(_epstein, ("m", "R"), "greater", Null.TYPE_I),
    "rimrl": StudiedTest(_rimrl, ("n",), "greater", Null.SPACINGS),
    "nbwue": StudiedTest(_nbwue, ("n", "p"), "greater", Null.SPACINGS),
    "qstar": StudiedTest(_qstar, ("n",), "greater", Null.SPACINGS),
    "rimrl_censored": StudiedTest(_rimrl_censored, ("n",), "greater", Null.CENSORED),
    "nbwue_censored": StudiedTest(_nbwue_censored, ("n", "p"), "greater", Null.CENSORED),
    "lilliefors": _distance(_lilliefors),
    "anderson_darling": _distance(_anderson_darling),
    # A falling failure rate, which is what Q*'s upper tail detects, makes the shape small.
    "bain_engelhardt": StudiedTest(
        _weibull_shape.estimate, ("n",), "less", Null.SIMULATED, null_law=_weibull_shape.null_law
    ),
    "cramer_von_mises": _rival(_rivals.cramer_von_mises, "greater", takes_censoring=False),
    "epps_pulley": _rival(_rivals.epps_pulley, "two-sided", takes_censoring=False),
    "cox_oakes": _rival(_rivals.cox_oakes, "two-sided", takes_censoring=True),
    "moran": _rival(_rivals.moran, "two-sided", takes_censoring=False),
}


def test_named(name: object) -> StudiedTest:
    if not isinstance(name, str) or name not in TESTS:
        hint = did_you_mean(str(name), list(TESTS))
        raise ValueError(f"there is no test {name!r}{hint}. Choose from {', '.join(TESTS)}")
    return TESTS[name]
