"""One test in one experiment: `power`, `size` and `shape_percentile`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal

from numpy.typing import ArrayLike

from lookup._base import Alternative, Numbers, Probability
from lookup._calls import family_of, shaped
from tablegen._own_table import TableOrFile, description_of, table_for
from tablegen._simulation.laws import Law
from tablegen._simulation.schemes import Scheme
from tablegen.studies import _simulated, _weibull_shape
from tablegen.studies._counting import Result
from tablegen.studies._effort import Effort
from tablegen.studies._experiment import Experiment
from tablegen.studies._lifetimes import Exponential
from tablegen.studies._own import OwnTest
from tablegen.studies._procedure import (
    UNITS,
    Procedure,
    as_written,
    checked_parameters,
    chosen_test,
)

_UNIT_EXPONENTIAL = Exponential()
_LEVEL = Probability("q", "a probability", 0, 1, exclusive=True)


@dataclass(frozen=True)
class Percentile:
    """What `shape_percentile` returns.

    Attributes
    ----------
    value, error : float or array
        The simulated percentile and its standard error, in the shape of `q`.

    Examples
    --------
    >>> from tablegen import studies
    >>> point = studies.shape_percentile(0.05, n=10, replications=10_000)
    >>> round(point.value, 1), point.error < 0.01
    (0.7, True)
    """

    __module__ = "tablegen.studies"

    value: Numbers
    error: Numbers


def power(
    test: str | Callable[..., Any],
    lifetimes: Law,
    *,
    table: TableOrFile | None = None,
    alpha: ArrayLike | None = None,
    alternative: Alternative | None = None,
    method: Literal["exact", "asymptotic", "estimated_share"] = "exact",
    critical_value: ArrayLike | None = None,
    censoring: float | Law | Scheme = 0.0,
    r: int | None = None,
    T: float | None = None,
    replications: int = 100_000,
    seed: int = 0,
    jobs: int = 1,
    **parameters: float,
) -> Result:
    """Simulate how often a test rejects when lifetimes follow the given law.

    Parameters
    ----------
    test : str or callable
        "locally_optimal", "spurrier_wei" or "epstein", on the mean; "rimrl", "nbwue" or "qstar",
        on the spacings; "rimrl_censored" or "nbwue_censored", on the Kaplan-Meier estimate;
        "lilliefors", "anderson_darling", "cramer_von_mises", "epps_pulley" or "moran", on
        complete samples; "bain_engelhardt" or "cox_oakes", on the Weibull shape; or a statistic
        of your own, as `tablegen.tabulate` takes it, with its `table`.
    lifetimes : law
        A law of this package, a frozen scipy.stats distribution, or a function
        `sampler(rng, size)`. For the tests on the mean, times are in units of theta0.
    table : path or lookup.Distribution, optional
        What `tablegen.tabulate` wrote, or returned, for your own statistic.
    alpha : float or array_like, optional
        The level, 0.05 unless given. Several levels share the same samples.
    alternative : {"less", "greater", "two-sided"}, optional
        The tail that rejects. By default, the test's own.
    method : {"exact", "asymptotic", "estimated_share"}
        Whether critical values come from the statistic's law, from its normal limit, or from your
        table at the censored share that `tablegen.run_test` would estimate from each sample.
    critical_value : float or array_like, optional
        Your own, in place of `alpha` and `method`; (lower, upper) if two-sided.
    censoring : scheme, float or law
        A scheme such as `tablegen.TypeI(share=0.3)`, with one value. Or else the law of random
        censoring times, or the expected share that exponential ones censor.
    r : int, optional
        End the experiment at this failure.
    T : float, optional
        End the experiment at this time.
    replications : int
        The number of samples.
    seed : int
        The result depends on this and on the experiment, and not on `jobs`.
    jobs : int
        The number of workers; -1 is one a core.
    **parameters
        `m` and `R` for the tests on the mean. Otherwise `n`, with `p` for the NBWUE tests,
        or your statistic's own. If it has one called `T`, that goes to it alone. One called `r`
        ends the experiment too, unless the statistic reads the lifetimes past that failure.

    Returns
    -------
    Result
        The rejection rate, with its standard error.

    Examples
    --------
    >>> from tablegen import studies
    >>> result = studies.power("rimrl", studies.Weibull(1.4), n=20, alpha=[0.05, 0.01])
    >>> result.rate.round(2)
    array([0.5 , 0.22])
    """
    chosen = chosen_test(test, table)
    if isinstance(chosen, OwnTest):
        experiment, own = _own_experiment(chosen, lifetimes, censoring, r, T, parameters)
    else:
        experiment, own = _experiment(chosen, lifetimes, censoring, r, T, parameters)
    effort = Effort.checked(replications, seed, jobs)
    procedure = Procedure.checked(
        chosen,
        own,
        alpha=alpha,
        alternative=alternative,
        method=method,
        critical_value=critical_value,
    )

    def study(procedures: Sequence[Procedure]) -> Result:
        counter = procedures[0].ready(experiment, effort)
        counts = experiment.total(counter.count, effort)
        return counter.result(counts, experiment.n, effort.replications)

    return as_written(study, [procedure])


def size(test: str | Callable[..., Any], **arguments: Numbers) -> Result:
    """Simulate how often a test rejects a true null: `power` for unit exponential lifetimes.

    Parameters
    ----------
    test : str or callable
        One of the tests that `power` lists.
    **arguments
        Those of `power`, but for `lifetimes`.

    Returns
    -------
    Result
        The rejection rate, with its standard error.

    Examples
    --------
    A normal limit, at a nominal 5%:

    >>> from tablegen import studies
    >>> design = {"n": 10, "p": 0.9, "censoring": 0.2}
    >>> round(studies.size("nbwue_censored", method="asymptotic", **design).rate, 2)
    0.22
    """
    if callable(test) and arguments.get("table") is not None:
        table = arguments["table"] = table_for(test, arguments["table"])
        if not description_of(table).has_exponential_null:
            null = family_of(table).null
            raise ValueError(
                f"under this table's null, {null}. Pass that law to `power` for its size"
            )
    return power(test, _UNIT_EXPONENTIAL, **arguments)


def shape_percentile(
    q: ArrayLike,
    *,
    n: int,
    censoring: float | Law | Scheme = 0.0,
    r: int | None = None,
    T: float | None = None,
    replications: int = 100_000,
    seed: int = 0,
    jobs: int = 1,
) -> Percentile:
    """Bain and Engelhardt's critical values: the Weibull shape's ML estimate under the null.

    The null is unit exponential lifetimes. For a complete or type-II censored sample, the same
    percentiles hold of estimate/shape for any Weibull law.

    Parameters
    ----------
    q : float or array_like
        The probability that the estimate falls below the result.
    n : int
        The number of units.
    censoring, r, T, replications, seed, jobs
        As for `power`.

    Returns
    -------
    Percentile
        The simulated value, with its standard error.

    References
    ----------
    Bain, L. J. and Engelhardt, M. (1986), as used by Muralidharan and Shanubhogue (2004), JIRSS
    3(1), 69-81.

    Examples
    --------
    >>> from tablegen import studies
    >>> studies.shape_percentile([0.05, 0.95], n=20, r=18, replications=20_000).value.round(1)
    array([0.8, 1.5])
    """
    levels, units = _LEVEL.array(q), int(UNITS.single(n))
    if not levels.size:
        raise ValueError("q is empty: give one probability or more")
    null = Experiment.checked(_UNIT_EXPONENTIAL, units, censoring, r, T)
    effort = Effort.checked(replications, seed, jobs)
    found = _simulated.percentiles(_weibull_shape.null_law(null, effort), levels.ravel(), effort)
    return Percentile(*(shaped(each, levels.shape) for each in found))


def _experiment(
    test: str,
    lifetimes: Law,
    censoring: object,
    r: int | None,
    T: float | None,
    parameters: dict[str, Any],
) -> tuple[Experiment, dict[str, Any]]:
    """The experiment for one of our tests, and the constants of its statistic."""
    units, constants = checked_parameters(test, parameters)
    if "R" in constants and (T is not None or isinstance(censoring, Scheme)):
        raise TypeError(f"{test} ends at time R, in units of theta0, and takes no T or scheme")
    return Experiment.checked(lifetimes, units, censoring, r, constants.get("R", T)), constants


def _own_experiment(
    test: OwnTest,
    lifetimes: Law,
    censoring: object,
    r: int | None,
    T: float | None,
    parameters: dict[str, Any],
) -> tuple[Experiment, dict[str, Any]]:
    """The experiment for the user's statistic, and its own parameters, r and T among them."""
    own = dict(parameters)
    if "n" not in own:
        raise TypeError("a study of your own statistic needs n")
    n = int(replace(UNITS, low=1).single(own.pop("n")))
    if T is not None and "T" in test.own_names:
        own["T"], T = T, None
    if r is None or "r" not in test.own_names:
        return Experiment.checked(lifetimes, n, censoring, r, T), own

    own["r"] = r
    experiment = Experiment.checked(lifetimes, n, censoring, None, T)
    could_end_test = isinstance(r, Real) and 1 <= r < n and r == int(r)
    if not (could_end_test and experiment.is_complete) or test.scheme:
        return experiment, own
    if test.stops_at(int(r), n, own):
        return replace(experiment, r=int(r)), own
    warnings.warn(
        f"{test.statistic.name} depends on the lifetimes past failure r={r}, so this study is of "
        "complete samples. If r is meant to end the test, nobody would see those lifetimes",
        stacklevel=3,
    )
    return experiment, own
