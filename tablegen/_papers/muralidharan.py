"""Muralidharan and Shanubhogue: Q*, a test against Weibull lifetimes under type-II censoring."""

from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

import lookup
from lifecrit._exponentiality import statistics
from tablegen import exact, studies
from tablegen._families.greenwood import audit
from tablegen._papers import figures
from tablegen._papers.cells import column, heading, number, say
from tablegen._papers.check import (
    Check,
    Comparisons,
    Computed,
    Method,
    Paper,
    Rate,
    SimulatedPoint,
    SimulatedRate,
    at,
    central,
    differing,
)
from tablegen._papers.figures import PrintedFigure
from tablegen._papers.second import simulation
from tablegen._papers.stored import REPLICATIONS, SEED
from tablegen._publish.document import Block, Cell, Table, prose

_SAMPLES = 5000  # stated for Table 1
_CENSORED_SHARE = 0.1  # the paper's p
_LEVELS = (0.01, 0.05)
_BRACKET = (-3, 6)  # holds the 1% and 99% points for every r
_DISTANCES = np.array(figures.values("muralidharan_distances"))
_EXAMPLE_UNITS = len(_DISTANCES)
#: The example's statistic reads p as r/n, unlike the tables.
_EXAMPLE_FAILURES = round(_CENSORED_SHARE * _EXAMPLE_UNITS)
_AUDIT = "conditioning on one spacing, or inversion of the characteristic function"


def _failures(n: int) -> int:
    return round((1 - _CENSORED_SHARE) * n)


def _percentile(level: float, n: int) -> float:
    return float(lookup.qstar.ppf(level, r=_failures(n)))


@cache
def _second_percentile(level: float, n: int) -> float:
    r = _failures(n)
    return float(brentq(lambda x: 1 - audit.survival(np.array(x), r=r) - level, *_BRACKET))


def _percentile_methods(
    place: Callable[[PrintedFigure], tuple[float, int]],
) -> tuple[SimulatedPoint, Method, Method]:
    """The rule and both methods for printed points, whose level and n `place` gives."""
    return (
        SimulatedPoint(
            _SAMPLES,
            lambda f, x: lookup.qstar.cdf(x, r=_failures(place(f)[1])),
            lambda f: place(f)[0],
            decimals=4,
        ),
        Method("the exact law, `lookup.qstar`", lambda f: _percentile(*place(f))),
        Method(_AUDIT, lambda f: _second_percentile(*place(f)), stored=True),
    )


def _printed_point(alpha: float, n: int) -> float:
    return figures.values("muralidharan_1", n=str(n), level=f"{1 - alpha:g}")[0]


def _setting(figure: PrintedFigure) -> tuple[float, int]:
    return figure.number("shape"), figure.whole("n")


def _study(test: str, shape: float, n: int, **region: Any) -> studies.Result:
    law, r = studies.Weibull(shape), _failures(n)
    return studies.power(test, law, n=n, r=r, replications=REPLICATIONS, seed=SEED, **region)


@lru_cache(1)
def _qstar_study(shape: float, n: int, *, as_printed: bool) -> studies.Result:
    if as_printed:
        points = [_printed_point(alpha, n) for alpha in _LEVELS]
    else:
        points = exact.qstar.isf(_LEVELS, r=_failures(n))
    return _study("qstar", shape, n, critical_value=points)


@lru_cache(1)
def _shape_study(shape: float, n: int) -> studies.Result:
    tail = "less" if shape < 1 else "greater"
    return _study("bain_engelhardt", shape, n, alpha=_LEVELS, alternative=tail)


def _rate(result: studies.Result, figure: PrintedFigure) -> Rate:
    index = _LEVELS.index(figure.number("alpha"))
    return Rate.with_error(float(result.rate[index]), float(result.error[index]), REPLICATIONS)


def _power(figure: PrintedFigure, *, as_printed: bool) -> Rate:
    return _rate(_qstar_study(*_setting(figure), as_printed=as_printed), figure)


def _second_power(figure: PrintedFigure, *, as_printed: bool) -> Rate:
    (shape, n), alpha = _setting(figure), figure.number("alpha")
    point = _printed_point(alpha, n) if as_printed else _second_percentile(1 - alpha, n)
    return simulation.share(simulation.qstar(shape, n, _failures(n)) >= point)


def _second_shape_power(figure: PrintedFigure) -> Rate:
    shape, n = _setting(figure)
    return simulation.shape_test(shape, figure.number("alpha"), n, _failures(n))


_BY_SHAPE = {"n": "$n$", "shape": r"$\beta/\beta_0$", "alpha": r"$\alpha$"}
_LABELS = {"0.01": r"$\alpha = 0.01$", "0.05": r"$\alpha = 0.05$"}


def _qstar_check(table: int, *, as_printed: bool) -> Check:
    return Check(
        f"muralidharan-{table}" + ("" if as_printed else "-true-points"),
        f"Table {table}",
        "power of $Q^*$",
        figures.read(f"muralidharan_{table}", test="qstar"),
        SimulatedRate(_SAMPLES),
        Method("`tablegen.studies`", partial(_power, as_printed=as_printed), stored=True),
        Method(
            "a separate simulation of (2.14)",
            partial(_second_power, as_printed=as_printed),
            stored=True,
        ),
        headings=_BY_SHAPE,
        assumed="The samples, 5,000 with 10% censored, are like those of Table 1, and the test "
        "rejects above that table's printed upper points.",
        follows_slip=as_printed,
        aside=not as_printed,
    )


def _shape_check(table: int) -> Check:
    return Check(
        f"muralidharan-{table}-bain",
        f"Table {table}",
        "power of Bain and Engelhardt's test",
        figures.read(f"muralidharan_{table}", test="bain_engelhardt"),
        SimulatedRate(_SAMPLES),
        Method("`tablegen.studies`", lambda f: _rate(_shape_study(*_setting(f)), f), stored=True),
        Method("a separate simulation", _second_shape_power, stored=True),
        headings=_BY_SHAPE,
        across="alpha",
        labels=_LABELS,
        assumed="The test is one-sided, on the maximum likelihood estimate of the shape, with "
        "critical values of the right size and 10% censored. The paper gives neither the "
        "statistic nor the chi-squared approximation that it mentions.",
        unclear=True,
    )


def _statistic(r: int) -> float:
    ended = np.minimum(_DISTANCES, _DISTANCES[r - 1])
    return float(statistics.qstar(statistics.spacings(ended, np.arange(_EXAMPLE_UNITS) < r)))


def _second_statistic(r: int) -> float:
    return float(simulation.standardised_qstar(_DISTANCES[:r], _EXAMPLE_UNITS))


def _true_powers(found: Comparisons) -> Table:
    powers = at(
        [*found["muralidharan-2-true-points"], *found["muralidharan-3-true-points"]], alpha="0.05"
    )
    units = list(dict.fromkeys(each.figure["n"] for each in powers))
    shapes = list(dict.fromkeys(each.figure["shape"] for each in powers))
    sizes: list[Cell] = [number(_true_size(0.05, int(n)), 3) for n in units]
    rows = [
        [heading(shape), *(number(each.ours, 0) for each in at(powers, shape=shape))]
        for shape in shapes
    ]
    return Table(
        "papers-muralidharan-power",
        prose("The power of $Q^*$ at a true level of 5%"),
        [column(r"$\beta/\beta_0$"), *(column(n, "$n$") for n in units)],
        [*rows, ["Size", *sizes]],
        caption=prose(
            "Simulated with 10% censored, with standard errors in parentheses. Size is the "
            "exact size of the test that rejects above the printed 95% point."
        ),
        aside="se",
        citation=figures.citation("muralidharan_2"),
    )


def _true_size(alpha: float, n: int) -> float:
    return float(lookup.qstar.sf(_printed_point(alpha, n), r=_failures(n)))


def _remarks(found: Comparisons) -> list[Block]:
    powers = [*found["muralidharan-2-true-points"], *found["muralidharan-3-true-points"]]
    [point] = at(found["muralidharan-1"], n="100", level="0.95")
    [example] = found["muralidharan-example"]
    p_value = lookup.qstar.p_value(example.ours, r=_EXAMPLE_FAILURES)
    return [
        say(
            f"At $n = 100$ the printed 95% point is ${point.figure.text}$, where the true one is "
            f"{central(point.ours):.4f}: it rejects {_true_size(0.05, 100):.0%} of true null "
            "hypotheses. The powers of $Q^*$ in Tables 2 and 3 follow from the printed points, so "
            "they are the powers of tests far above their stated level. At the true points "
            f"([@papers-muralidharan-power]), {len(differing(powers))} of the {len(powers)} would "
            "disagree."
        ),
        _true_powers(found),
        say(
            f"The example's {example.figure.text} uses only the first {_EXAMPLE_FAILURES} of the "
            f"{_EXAMPLE_UNITS} distances, where its p-value is {p_value:.3f}. It is compared with "
            "*lower* percentage points, of a much larger $r$, though large values reject. With "
            f"every distance taken as a failure the statistic is {_statistic(_EXAMPLE_UNITS):.4f}. "
            "But in the source, Meeker and Escobar (1998), 27 of these units had not failed."
        ),
    ]


PAPER = Paper(
    name="muralidharan",
    short="Muralidharan",
    authors="Muralidharan and Shanubhogue",
    citation=figures.citation("muralidharan_1"),
    checks=[
        Check(
            "muralidharan-1",
            "Table 1",
            "percentage points",
            figures.read("muralidharan_1"),
            *_percentile_methods(lambda f: (f.number("level"), f.whole("n"))),
            headings={"n": "$n$", "level": "Level"},
            across="level",
            labels={
                level: f"{float(level):.0%} point" for level in ("0.01", "0.05", "0.95", "0.99")
            },
            assumed="$p = 0.1$ is the censored share, so $r = 0.9 n$. The text has $p = r/n$, but "
            "that leaves no statistic at $n = 10$, and the lower points fit our reading.",
        ),
        *(_qstar_check(table, as_printed=True) for table in (2, 3)),
        *(_qstar_check(table, as_printed=False) for table in (2, 3)),
        *map(_shape_check, (2, 3)),
        Check(
            "muralidharan-example",
            "Section 5",
            "the example's statistic",
            figures.read("muralidharan_example", quantity="statistic"),
            Computed(),
            Method("the statistic of `lifecrit`", lambda f: _statistic(_EXAMPLE_FAILURES)),
            Method("(2.14)", lambda f: _second_statistic(_EXAMPLE_FAILURES)),
            headings={"quantity": "Quantity"},
            assumed=f"Here $p = r/n$, so $r = {_EXAMPLE_FAILURES}$. The paper gives no $r$, and no "
            "other yields the printed figure.",
            follows_slip=True,
        ),
        Check(
            "muralidharan-example-points",
            "Section 5",
            "the example's percentage points",
            [f for f in figures.read("muralidharan_example") if f["quantity"] != "statistic"],
            *_percentile_methods(lambda f: (f.number("quantity"), _EXAMPLE_UNITS)),
            headings={"quantity": "Level"},
            assumed=f"They are lower points as in Table 1, with $r = {_failures(_EXAMPLE_UNITS)}$.",
        ),
    ],
    formulas=[
        (
            "(2.1), (2.2)",
            r"The powers inside the exponent's sum are $\beta$ and $\nu$, not one less.",
        ),
        ("(2.13)", "The factor is $r(r + 1)$, as in (2.14), not $r(r + 1)^2$."),
        (
            "After (2.14)",
            r"$E(V^2) = 4(r + 5)/((r + 1)(r + 2)(r + 3))$, without the square on $r + 1$. The "
            "variance of $Q^*$ that follows it is right.",
        ),
    ],
    headline="All the upper percentage points are far too low, and the powers of $Q^*$ rest on "
    "them. The lower points hold.",
    remarks=_remarks,
)
