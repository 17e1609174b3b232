"""How a test on the spacings is run: with the null law that the sample's censoring calls for.

    complete, type-II, progressive   the exact law for k spacings
    any other censoring              a bootstrap; or for Q* and large samples, that law as it stands

On request, the published tests: on the Kaplan-Meier estimate, or with their normal limits.
"""

import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Literal, get_args

import numpy as np

import lookup
from lifecrit._base import Sample, Verdict, from_table
from lifecrit._exponentiality import rounding, statistics
from lifecrit._exponentiality.bootstrap import FEWEST_FAILURES, from_resamples
from lifecrit._exponentiality.statistics import KaplanMeier, Spacings
from lifecrit._printing import counted
from lifecrit._result import TestResult
from lookup._base import ALPHA, TAILS, Alternative, Method, Numbers, Parameter, check_choice
from lookup._families import FAMILIES
from lookup._families.spacings import EXPONENTIAL

SpacingMethod = Literal["auto", "exact", "bootstrap", "spacings", "kaplan_meier", "asymptotic"]

SEED = Parameter("seed", "the bootstrap's seed", 0, 2**53, integer=True)
#: With more units, the bias that a bootstrap would remove is below its own simulation error.
MOST_RESAMPLED = 1000
#: From a function that `run` calls, up to the user's line.
_TO_THE_USER = 4


@dataclass(frozen=True, kw_only=True)
class SpacingTest:
    """What sets one of the three tests apart."""

    title: str
    null: str = EXPONENTIAL
    #: What a rejection shows, by tail.
    alternatives: Mapping[str, str]
    #: What it does not show, where people are apt to think so.
    caution: str = ""
    symbol: str
    statistic: Callable[[Spacings], Numbers]
    #: The statistic's law. Its first parameter is the number of spacings, and `shape` the rest.
    family: str
    shape: Mapping[str, float] = field(default_factory=dict)
    #: The published statistic under random censoring, and its law.
    censored: tuple[Callable[[KaplanMeier], Numbers], str] | None = None
    #: Whether the statistic is a weighted mean of the spacings.
    is_linear: bool = True
    #: In sd, times sqrt(k): above the worst bias that censoring was measured to give a 5% point.
    censoring_bias: float = 1.5
    #: The power of the times that is exponential under the null hypothesis.
    exponent: float = 1.0

    def moments(self, k: Numbers) -> tuple[Numbers, Numbers]:
        return FAMILIES[self.family].moments(k, *self.shape.values())

    def point(self, k: int) -> dict[str, float]:
        return {FAMILIES[self.family].names[0]: k, **self.shape}


def run(
    test: SpacingTest, data: Sample, alpha: float, tail: Alternative, method: str, seed: int
) -> TestResult:
    alpha, seed = ALPHA.single(alpha), int(SEED.single(seed))
    check_choice("alternative", tail, tuple(TAILS))
    method = _choose(test, data, method)
    _check_failures(test, data, method)
    is_studentised = method == "kaplan_meier" or (
        method == "asymptotic" and test.censored is not None and not data.ends_at_failure
    )
    with np.errstate(under="ignore"):  # a share of the time that underflows is as good as 0
        # The statistics are free of scale, and times of at most 1 cannot overflow.
        scaled = data._replace(times=(data.times / data.times.max()) ** test.exponent)
        if is_studentised:
            verdict = _on_kaplan_meier(test, scaled, tail, alpha, method)
        elif method == "bootstrap":
            verdict = _on_resamples(test, scaled, tail, alpha, seed)
        else:
            verdict = _on_spacings(test, scaled, tail, alpha, method)
        notes = [verdict.note, *_warn_of_rounding(test, data)]
    if is_studentised:
        notes += _warn_of_an_end_date(data)
    elif test.shape and not data.failed.all():
        notes.append(f"Here p is a share of the {data.failures:,} failures seen, not of all units.")
    if verdict.reject and test.caution:
        notes.append(test.caution)
    return TestResult(
        test=test.title,
        null_hypothesis=test.null,
        alternative_hypothesis=test.alternatives[tail],
        units=len(data.times),
        failures=data.failures,
        censoring=data.censoring,
        statistic_name=f"studentised Kaplan-Meier {test.symbol}" if is_studentised else test.symbol,
        method=method,
        notes=tuple(notes),
        _sample=data,
        **verdict.fields(),
    )


def _choose(test: SpacingTest, data: Sample, method: str) -> str:
    offered = [name for name in get_args(SpacingMethod) if test.censored or name != "kaplan_meier"]
    check_choice("method", method, tuple(offered))
    if data.ends_at_failure:
        return "exact" if method in ("auto", "spacings") else method
    if method == "exact":
        raise ValueError(
            "the law is exact only for complete and type-II samples, progressive or not, and here "
            "some units were censored at a time when none failed. Leave the method at 'auto'"
        )
    if method != "auto":
        return method
    # Censoring biases a trend in the spacings, but hardly their evenness, which Q* measures.
    return "bootstrap" if test.is_linear and len(data.times) <= MOST_RESAMPLED else "spacings"


def _check_failures(test: SpacingTest, data: Sample, method: str) -> None:
    r = data.failures
    fewest = 2 if data.ends_at_failure and method != "bootstrap" else FEWEST_FAILURES
    if r == 2 and math.isclose(test.shape.get("p", 0), 0.25):  # the two weights tie
        fewest = 3
    if r < fewest:
        raise ValueError(
            f"too few failures: this test needs at least {fewest} here, and the sample has "
            f"{counted(r, 'failure')} among {counted(len(data.times), 'unit')}"
        )
    if not data.times[data.failed].any():
        raise ValueError("every failure is at time 0: this test needs failures of units that ran")


def _on_spacings(
    test: SpacingTest, data: Sample, tail: Alternative, alpha: float, method: str
) -> Verdict:
    spacings = statistics.spacings(data.times, data.failed)
    k, statistic = int(spacings.k), float(test.statistic(spacings))
    law = getattr(lookup, test.family)
    verdict = from_table(law, statistic, tail, alpha, test.point(k), _lookup_method(method))
    if data.ends_at_failure:
        return verdict
    bias = test.censoring_bias * float(test.moments(k)[1]) / math.sqrt(k)
    note = (
        f"The {'normal limit' if method == 'asymptotic' else 'law'} for {k:,} spacings, applied "
        "to the total time on test, cut at each failure. Censoring makes that approximate, and "
        "the error includes the worst bias measured at the 5% level."
    )
    return replace(verdict, error=verdict.error + bias, size=None, note=note)


def _on_resamples(
    test: SpacingTest, data: Sample, tail: Alternative, alpha: float, seed: int
) -> Verdict:
    verdict = from_resamples(data, test.statistic, test.moments, tail, alpha, seed)
    if data.failed.all() or not data.ends_at_failure:
        return verdict
    note = (
        f"{verdict.note} Every censored time is a failure's time, which the bootstrap takes for "
        "chance. If units were removed because others failed, its size is wrong: use 'exact'."
    )
    return replace(verdict, note=note)


def _on_kaplan_meier(
    test: SpacingTest, data: Sample, tail: Alternative, alpha: float, method: str
) -> Verdict:
    assert test.censored is not None
    (statistic, family), n = test.censored, len(data.times)
    censored = n - data.failures
    if data.censoring in ("type-I", "type-II") and censored > 1:
        raise ValueError(
            f"the Kaplan-Meier test assumes exponential censoring times, but all {censored:,} "
            "censored units left when the study ended. Leave the method at 'auto'"
        )
    value = float(statistic(statistics.kaplan_meier(data.times, data.failed)))
    if math.isnan(value):
        raise ValueError("the Kaplan-Meier test needs a failure before the largest time")
    point = {"n": n, **test.shape, "censoring": censored / n}
    verdict = from_table(getattr(lookup, family), value, tail, alpha, point, _lookup_method(method))
    note = (
        f"{verdict.note} This assumes exponential censoring times, with the share seen here "
        f"({censored / n:.0%}) as the expected one."
    )
    return replace(verdict, size=None if method == "kaplan_meier" else verdict.size, note=note)


def _lookup_method(method: str) -> Method:
    return "asymptotic" if method == "asymptotic" else "exact"


def _warn_of_an_end_date(data: Sample) -> list[str]:
    """The Kaplan-Meier statistics take the units at the largest time to have failed there."""
    at_the_end = data.times >= data.times.max() * (1 - data.same_time)
    survivors = int(np.count_nonzero(at_the_end & ~data.failed))
    if survivors < 2:
        return []
    note = (
        f"{survivors:,} censored units left together when the study ended, which exponential "
        "censoring does not do. This test takes them to have failed then, and so can reject most "
        "true nulls. Leave the method at 'auto'."
    )
    warnings.warn(note, UserWarning, stacklevel=_TO_THE_USER)
    return [note]


def _warn_of_rounding(test: SpacingTest, data: Sample) -> list[str]:
    if test.is_linear:
        shift = partial(rounding.linear_shift, data, test.statistic, test.moments)
        advice = "Rounding to the nearest step does much less harm than rounding up or down."
    else:
        shift = partial(rounding.qstar_shift, data, test.exponent)
        advice = "Ties inflate Q*. The RIMRL test bears rounding far better."
    return rounding.warn_of_rounding(data, shift, advice, stacklevel=_TO_THE_USER)
