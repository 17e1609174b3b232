"""Kattumannil: the exact test for renewal increasing mean residual life."""

import math
from collections.abc import Callable
from functools import lru_cache, partial

from scipy.special import expit, ndtri

import lookup
from tablegen import efficiency, studies
from tablegen._papers import figures
from tablegen._papers.cells import say
from tablegen._papers.check import (
    Check,
    Comparisons,
    Computed,
    Method,
    Omission,
    Paper,
    Rate,
    SimulatedRate,
    at,
    central,
)
from tablegen._papers.figures import PrintedFigure
from tablegen._papers.second import rimrl, simulation
from tablegen._papers.stored import REPLICATIONS, SEED
from tablegen._publish.document import Block
from tablegen.studies import Law

_SAMPLES = 10_000  # stated for Table 3
_LEVELS = (0.05, 0.01)
_LAWS: dict[str, Callable[[float], Law]] = {
    "weibull": studies.Weibull,
    "linear_failure_rate": studies.LinearFailureRate,
    "makeham": studies.Makeham,
}
_NAMES = {"weibull": "Weibull", "linear_failure_rate": "linear failure rate", "makeham": "Makeham"}
_BOX = "Box's law, Theorem 2.1, in high precision"
_BY_LEVEL = {"n": "$n$", "alpha": r"$\alpha$"}


def _normal_point(figure: PrintedFigure) -> float:
    """Where the asymptotic test rejects."""
    return float(-ndtri(figure.number("alpha")) / math.sqrt(12 * figure.whole("n")))


@lru_cache(1)
def _study(law: str, parameter: float, n: int) -> studies.Result:
    return studies.power(
        "rimrl",
        _LAWS[law](parameter),
        n=n,
        alpha=_LEVELS,
        method="asymptotic",
        replications=REPLICATIONS,
        seed=SEED,
    )


def _power(law: str, figure: PrintedFigure) -> Rate:
    result = _study(law, figure.number("lambda"), figure.whole("n"))
    return Rate(float(result.rate[_LEVELS.index(figure.number("alpha"))]), REPLICATIONS)


def _second_power(law: str, figure: PrintedFigure) -> Rate:
    statistics = simulation.delta_star(law, figure.number("lambda"), figure.whole("n"))
    return simulation.share(statistics > _normal_point(figure))


def _power_check(table: int, law: str) -> Check:
    return Check(
        f"kattumannil-{table}",
        f"Table {table}",
        f"power, {_NAMES[law]}",
        figures.read(f"kattumannil_{table}"),
        SimulatedRate(_SAMPLES),
        Method("`tablegen.studies`", partial(_power, law), stored=True),
        Method("a separate simulation of (2)", partial(_second_power, law), stored=True),
        headings={"lambda": r"$\lambda$", **_BY_LEVEL},
        across="alpha",
        labels={"0.05": r"$\alpha = 0.05$", "0.01": r"$\alpha = 0.01$"},
        assumed="The paper drew 10,000 samples, as it did for Table 3.",
    )


def _logistic_efficiency(figure: PrintedFigure) -> float:
    rate = figure.number("lambda")
    return efficiency.efficiency("rimrl", lambda t: 2 * float(expit(-rate * t)))


def _remarks(found: Comparisons) -> list[Block]:
    repeated = zip(
        at(found["kattumannil-5"], **{"lambda": "0.2"}),
        at(found["kattumannil-4"], **{"lambda": "1.2"}),
        strict=True,
    )
    gap = max(abs(first.figure.value - second.figure.value) for first, second in repeated)
    powers = [*found["kattumannil-5"], *found["kattumannil-6"]]
    higher = sum(each.figure.value > central(each.ours) for each in powers)
    lightest = found["kattumannil-7"][-1].figure
    return [
        say(
            f"In Tables 5 and 6, {higher} of the {len(powers)} printed powers are above ours. The "
            r"columns of Table 5 for $\lambda = 0.2$ are those of Table 4 for the Weibull shape "
            f"1.2, to within {gap:.2f}."
        ),
        say(
            "Whatever law of censoring Table 7 means, the efficiency tends to 1 as censoring "
            rf"vanishes. The printed one reaches {lightest.text} at $\lambda = "
            f"{lightest['lambda']}$. The slip in (5) does not account for this, since a constant "
            "added to $h_1$ has no effect in that limit."
        ),
    ]


PAPER = Paper(
    name="kattumannil",
    short="Kattumannil",
    authors="Kattumannil",
    citation=figures.citation("kattumannil_1"),
    checks=[
        Check(
            "kattumannil-1",
            "Table 1",
            "critical values",
            figures.read("kattumannil_1"),
            Computed(decimals=4),
            Method(
                "`lookup.rimrl`",
                lambda f: lookup.rimrl.critical_value(f.number("alpha"), n=f.whole("n")),
            ),
            Method(
                _BOX, lambda f: rimrl.critical_value(f.number("alpha"), f.whole("n")), stored=True
            ),
            headings=_BY_LEVEL,
        ),
        Check(
            "kattumannil-2",
            "Table 2",
            "efficacy",
            figures.read("kattumannil_2", test="rimrl"),
            Computed(),
            Method("`tablegen.efficiency`", lambda f: efficiency.efficacy("rimrl", f["against"])),
            Method(
                r"numerical differentiation of $\Delta^*(F)$",
                lambda f: rimrl.efficacy(f["against"]),
            ),
            headings={"against": "Alternative"},
            labels=_NAMES,
        ),
        Check(
            "kattumannil-3",
            "Table 3",
            "size of the asymptotic test",
            figures.read("kattumannil_3"),
            SimulatedRate(_SAMPLES),
            Method(
                "the exact size, from `lookup.rimrl`",
                lambda f: lookup.rimrl.sf(_normal_point(f), n=f.whole("n")),
            ),
            Method(_BOX, lambda f: rimrl.sf(_normal_point(f), f.whole("n"))),
            headings=_BY_LEVEL,
        ),
        *(_power_check(table, law) for table, law in enumerate(_LAWS, 4)),
        Check(
            "kattumannil-7",
            "Table 7",
            "efficiency under censoring",
            figures.read("kattumannil_7"),
            Computed(),
            Method("`tablegen.efficiency`", _logistic_efficiency),
            Method(
                "the variance in Theorem 5.1, by quadrature",
                lambda f: rimrl.logistic_efficiency(f.number("lambda")),
            ),
            headings={"lambda": r"$\lambda$"},
            assumed=r"Censoring times are logistic with rate $\lambda$, and positive: "
            r"$P(C > t) = 2/(1 + e^{\lambda t})$, with a mean life of 1. The paper makes "
            r"$\lambda$ the scale, but then half the times are negative, censoring grows as "
            r"$\lambda$ falls, against its text, and the variance is infinite in every column.",
            unclear=True,
        ),
    ],
    omissions=[
        Omission(
            "Table 2",
            "efficacy of other tests",
            [figure for figure in figures.read("kattumannil_2") if figure["test"] != "rimrl"],
            "They belong to the tests of Li and Xu (2008) and Kayid et al. (2013), whose "
            "statistics the paper does not give.",
        )
    ],
    formulas=[
        (
            "Definition 2.2",
            r"The class is named for a mean residual life that increases. But a large $\Delta^*$ "
            "means ageing, a mean residual life that falls, as in all three of the paper's "
            "alternatives.",
        ),
        (
            "(5)",
            r"With mean $\mu$, $h_1(x) = \mu F(x) - x/4 - \mu/4$. The formula has $F(x) - x/4$, "
            r"without the factor $\mu$ or the constant.",
        ),
    ],
    headline="A few critical values are off, one of them badly. The powers against the linear "
    "failure rate and Makeham laws are far too high.",
    remarks=_remarks,
)
