"""A test as the user asks for it, and how it is made ready for an experiment."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from lookup._base import ALPHA, TAILS, Array, Parameter, check_choice, did_you_mean
from lookup._families.spacings import CHANGE_POINT
from tablegen._errors import FastPathError
from tablegen._own_table import TableOrFile, description_of, share_under_null
from tablegen._simulation.quantiles import EmpiricalLaw
from tablegen.studies import _regions
from tablegen.studies._counting import RejectionCounter
from tablegen.studies._effort import Effort
from tablegen.studies._experiment import Experiment
from tablegen.studies._lifetimes import exponential_mean
from tablegen.studies._own import OwnTest
from tablegen.studies._regions import ByEstimatedShare, BySpacings, Fixed, Lookup, Region
from tablegen.studies._tests import TESTS, Null, StudiedTest, test_named

Outcome = TypeVar("Outcome")

UNITS = Parameter("n", "the number of units", 2, 1e6, integer=True)
_R = Parameter("R", "the test's length over theta0", 0, math.inf, exclusive=True)
_CONSTANTS = {"p": CHANGE_POINT, "R": _R}
_OPTIONS = ["alpha", "alternative", "censoring", "critical_value", "replications", "method", "seed"]
_METHODS = ("exact", "asymptotic", "estimated_share")


@dataclass(frozen=True)
class Procedure:
    """All that decides whether a sample is rejected."""

    #: The name of one of ours, or the user's own.
    test: str | OwnTest
    #: The statistic's own, without the number of units.
    parameters: Mapping[str, Any]
    alternative: str
    method: str
    #: The levels, flat. None if the critical values are given.
    alpha: Array | None
    given: Fixed | None
    shape: tuple[int, ...]
    #: Null laws that have been simulated, by the identity of their experiment.
    _null_laws: dict[str, EmpiricalLaw | None] = field(default_factory=dict)

    @classmethod
    def checked(
        cls,
        test: str | OwnTest,
        parameters: Mapping[str, Any],
        *,
        alpha: ArrayLike | None = None,
        alternative: str | None = None,
        method: str = "exact",
        critical_value: ArrayLike | None = None,
    ) -> Procedure:
        if alternative is None:
            alternative = TESTS[test].tail if isinstance(test, str) else test.tail
        check_choice("alternative", alternative, tuple(TAILS))
        check_choice("method", method, _METHODS)
        if critical_value is not None:
            if alpha is not None or method != "exact":
                raise TypeError(
                    "critical_value takes the place of alpha and method: give one or the other"
                )
            region, shape = _regions.given(critical_value, alternative)
            return cls(test, parameters, alternative, method, None, region, shape)
        _check_has_critical_values(test, method)
        levels = ALPHA.array(0.05 if alpha is None else alpha)
        if not levels.size:
            raise ValueError("alpha is empty: give one level or more")
        return cls(test, parameters, alternative, method, levels.ravel(), None, levels.shape)

    @property
    def name(self) -> str:
        return self.test if isinstance(self.test, str) else self.test.statistic.name

    def is_approximate(self, experiment: Experiment) -> bool:
        """Whether its critical values are not those of its null law in this experiment."""
        if self.method == "asymptotic" or self._estimates_share(experiment):
            return True
        withdrawals = experiment.withdrawals
        is_exponential = withdrawals is None or exponential_mean(withdrawals) is not None
        if isinstance(self.test, OwnTest):
            scheme, least = self.test.scheme, experiment.least_failures or 0
            is_by_share = scheme is not None and scheme.axis == "censoring"
            needs_more = scheme is not None and least > scheme.least_failures
            return not is_exponential or (is_by_share and needs_more)
        null = TESTS[self.test].null
        if null is Null.SPACINGS:
            return experiment.fixed_failures is None
        if null is Null.CENSORED:
            return not (is_exponential and experiment.kind in ("complete", "random"))
        return null is Null.TYPE_I and experiment.kind != "type-I"

    def _estimates_share(self, experiment: Experiment) -> bool:
        """As in `run_test`, a share that the null fixes is not estimated."""
        if self.method != "estimated_share":
            return False
        assert isinstance(self.test, OwnTest)
        assert self.test.table is not None
        return experiment.T is None or share_under_null(self.test.table, experiment.T) is None

    def ready(self, experiment: Experiment, effort: Effort) -> RejectionCounter:
        if isinstance(self.test, OwnTest):
            return self._own_ready(self.test, experiment)
        test = TESTS[self.test]
        if not (test.takes_censoring or experiment.is_complete):
            others = [
                k for k, x in TESTS.items() if x.takes_censoring and x.null is not Null.TYPE_I
            ]
            raise ValueError(
                f"the law of {self.test} holds for complete samples: it takes no censoring. These "
                f"tests do: {', '.join(others)}"
            )
        statistic = partial(test.statistic, **self.parameters)
        region = self.given or self._region(test, experiment, effort)
        return RejectionCounter(
            self.name, statistic, experiment.least_failures, region, self.alternative, self.shape
        )

    def _region(self, test: StudiedTest, experiment: Experiment, effort: Effort) -> Region:
        assert self.alpha is not None
        if test.null_law:
            null = experiment.under_the_null()
            if (key := null.identity("null")) not in self._null_laws:
                self._null_laws[key] = test.null_law(null, effort)
            return _regions.simulated(self._null_laws[key], self.alpha, self.alternative, effort)
        source = Lookup(self.name, self.alpha, self.alternative, self.method, self.parameters)
        if test.null is Null.TABLED:
            return source.with_errors(n=experiment.n)
        if test.null is Null.TYPE_I:
            return source.at(m=experiment.n)
        if test.null is Null.CENSORED:
            return source.at(n=experiment.n, censoring=experiment.censored_share())
        by_spacings, failures = BySpacings(source), experiment.fixed_failures
        return by_spacings if failures is None else by_spacings.for_spacings(failures)

    def _own_ready(self, test: OwnTest, experiment: Experiment) -> RejectionCounter:
        design, own = test.place(experiment, self.parameters)
        region: Region | None = self.given
        if region is None:
            assert test.table is not None
            assert self.alpha is not None
            method = "exact" if self.method == "estimated_share" else self.method
            source = Lookup(test.table, self.alpha, self.alternative, method, own)
            region = source.with_errors(**design)  # which must be answered in either case
            if self._estimates_share(experiment):
                region = ByEstimatedShare(source, experiment.n, experiment.T)
        statistic, least = test.ready(experiment, design, own)
        return RejectionCounter(self.name, statistic, least, region, self.alternative, self.shape)


def chosen_test(test: str | Callable[..., Any], table: TableOrFile | None) -> str | OwnTest:
    if callable(test):
        return OwnTest.of(test, table)
    if table is not None:
        raise TypeError("table goes with a function: pass the statistic itself, and not its name")
    test_named(test)
    return test


def checked_parameters(name: str, given: Mapping[str, object]) -> tuple[int, dict[str, float]]:
    """For one of our tests: the number of units, and the constants of its statistic."""
    test = TESTS[name]
    takes = " and ".join(test.parameters)
    for key in given:
        if key not in test.parameters:
            hint = did_you_mean(key, [*test.parameters, *_OPTIONS])
            raise TypeError(f"a study of {name} has no argument {key!r}{hint}. It takes {takes}")
    if len(given) < len(test.parameters):
        raise TypeError(f"a study of {name} needs {takes}")
    units = replace(UNITS, name="m", low=1) if test.null is Null.TYPE_I else UNITS
    constants = {key: _CONSTANTS[key].single(given[key]) for key in test.parameters[1:]}
    return int(units.single(given[units.name])), constants


def as_written(
    study: Callable[[Sequence[Procedure]], Outcome], procedures: Sequence[Procedure]
) -> Outcome:
    """Run a study. If a compiled function proves to differ from Python's, start again in Python."""
    try:
        return study(procedures)
    except FastPathError as error:
        reason = error.reason
    return study(
        [
            each if isinstance(each.test, str) else replace(each, test=each.test.in_python(reason))
            for each in procedures
        ]
    )


def _check_has_critical_values(test: str | OwnTest, method: str) -> None:
    if isinstance(test, OwnTest) and test.table is None:
        raise TypeError("a study of your own statistic needs its table=, or a critical_value=")
    if isinstance(test, str) and TESTS[test].null is Null.SIMULATED and method != "exact":
        raise ValueError(f"{test} has no method {method!r}: its law is simulated")
    table = test.table if isinstance(test, OwnTest) else None
    if method == "estimated_share" and not (table and description_of(table).interpolates_share):
        raise ValueError(
            "method='estimated_share' is for a statistic of your own, with a type-I or a random "
            "table over a range of shares"
        )
