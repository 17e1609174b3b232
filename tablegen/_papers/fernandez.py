"""Fernández: Bayesian inference on the mean life from a doubly censored sample."""

import math
from functools import cache

import lifecrit
from tablegen._papers import figures
from tablegen._papers.cells import say
from tablegen._papers.check import Check, Comparisons, Computed, Method, Paper, at, central
from tablegen._papers.figures import PrintedFigure
from tablegen._papers.second.posterior import Sums
from tablegen._publish.document import Block

# The example of section 5.
_TIMES = figures.values("fernandez_times")
_UNITS = 12
_FIRST_RANK = 3
_PRIOR_MEAN = 80
_PRIOR_VARIANCES = {"II": 64, "III": 16}
_MISSIONS = {"R(50)": 50, "R(100)": 100}
# Its first test, of the reliability at a time.
_MISSION = 50
_RELIABILITY = 0.5
# Its second test, between two mean lives.
_WANTED = 75
_LEAST = 60

_OURS = "`lifecrit.posterior`"
_SUMS = "the paper's sums $F_r$ and $G_r$"


@cache
def _posterior(case: str) -> lifecrit.Posterior:
    prior = lifecrit.Prior.jeffreys()
    if case in _PRIOR_VARIANCES:
        prior = lifecrit.Prior.from_moments(_PRIOR_MEAN, _PRIOR_VARIANCES[case])
    return lifecrit.posterior(_TIMES, n=_UNITS, r=_FIRST_RANK, a=prior.a, b=prior.b)


def _second_prior(case: str) -> dict[str, float]:
    """From E[mu] = a/(b - 1) and Var[mu] = E[mu]^2/(b - 2)."""
    if case not in _PRIOR_VARIANCES:
        return {"a": 0, "b": 0}
    b = 2 + _PRIOR_MEAN**2 / _PRIOR_VARIANCES[case]
    return {"a": _PRIOR_MEAN * (b - 1), "b": b}


def _sums(case: str) -> Sums:
    return Sums(_TIMES, _UNITS, _FIRST_RANK, **_second_prior(case))


def _estimate(figure: PrintedFigure) -> float:
    posterior, quantity = _posterior(figure["case"]), figure["quantity"]
    laws = {"mean life": posterior, "hazard": posterior.hazard}
    law = laws[quantity] if quantity in laws else posterior.reliability(_MISSIONS[quantity])
    return law.mean() if figure["estimate"] == "mean" else law.mode()


def _second_estimate(figure: PrintedFigure) -> float:
    sums, quantity, mean = _sums(figure["case"]), figure["quantity"], figure["estimate"] == "mean"
    if quantity == "mean life":
        return sums.mean_life() if mean else sums.mode()
    if quantity == "hazard":
        return sums.hazard() if mean else 1 / sums.mode(b_shift=-2)
    t = _MISSIONS[quantity]
    return sums.reliability(t) if mean else math.exp(-t / sums.mode(a_shift=-t, b_shift=-2))


def _maximum_likelihood(figure: PrintedFigure) -> float:
    found, quantity = _posterior("I").mle(), figure["quantity"]
    if quantity in _MISSIONS:
        return found.reliability(_MISSIONS[quantity]).value
    return (found.hazard if quantity == "hazard" else found.mean_life).value


def _second_maximum_likelihood(figure: PrintedFigure) -> float:
    mean, quantity = _sums("I").mode(b_shift=-1), figure["quantity"]
    if quantity in _MISSIONS:
        return math.exp(-_MISSIONS[quantity] / mean)
    return 1 / mean if quantity == "hazard" else mean


def _example(figure: PrintedFigure) -> float:
    posterior = _posterior(figure["case"])
    below = float(posterior.reliability(_MISSION).cdf(_RELIABILITY))
    linear = posterior.test(_WANTED, _LEAST, loss="linear")
    assert linear.loss_if_accepted is not None
    assert linear.loss_if_rejected is not None
    return {
        "a": posterior.prior.a,
        "b": posterior.prior.b,
        "odds": (1 - below) / below,
        "intercept": posterior.mean() + linear.loss_if_accepted,
        "slope": linear.loss_if_rejected,
    }[figure["quantity"]]


def _second_example(figure: PrintedFigure) -> float:
    sums = _sums(figure["case"])
    above = sums.sf(-_MISSION / math.log(_RELIABILITY))
    return {
        **_second_prior(figure["case"]),
        "odds": above / (1 - above),
        "intercept": _LEAST * (1 - sums.sf(_LEAST)) + sums.mean_life(_LEAST),
        "slope": sums.mean_life(_WANTED) - _WANTED * sums.sf(_WANTED),
    }[figure["quantity"]]


def _remarks(found: Comparisons) -> list[Block]:
    cases = [_posterior(case).test(_WANTED, _LEAST, loss="linear") for case in ("I", "II", "III")]
    odds = [central(each.ours) for each in at(found["fernandez-example"], quantity="odds")]
    return [
        say(
            f"With equal losses, the example's first test accepts in {sum(k > 1 for k in odds)} of "
            f"its {len(odds)} cases and its second in {sum(not each.reject for each in cases)}. "
            "The printed figures lead to the same decisions."
        )
    ]


PAPER = Paper(
    name="fernandez",
    short="Fernández",
    authors="Fernández",
    citation=figures.citation("fernandez_1"),
    checks=[
        Check(
            "fernandez-1",
            "Table I",
            "Bayes and HPD estimates",
            figures.read("fernandez_1"),
            Computed(),
            Method(_OURS, _estimate),
            Method(f"{_SUMS}, and its modal equation", _second_estimate),
            headings={"case": "Case", "quantity": "Quantity", "estimate": "Estimate"},
        ),
        Check(
            "fernandez-2",
            "Table II",
            "maximum likelihood estimates",
            figures.read("fernandez_2"),
            Computed(),
            Method(_OURS, _maximum_likelihood),
            Method("the modal equation", _second_maximum_likelihood),
            headings={"quantity": "Quantity"},
            labels={"R(100)": "$R_t$ at $t = 100$"},
        ),
        Check(
            "fernandez-example",
            "Section 5",
            "priors and tests",
            figures.read("fernandez_example"),
            Computed(),
            Method(_OURS, _example),
            Method(_SUMS, _second_example),
            headings={"case": "Case", "quantity": "Quantity"},
            labels={
                "odds": "least $k_0/k_1$ that rejects",
                "intercept": "$c$: constant term",
                "slope": "$c$: factor of $k_1/k_0$",
            },
        ),
    ],
    formulas=[
        (
            "Section 2",
            "The prior variance of $R_t$ begins with $(1 + 2t/a)^{-b}$, not $(1 + t/a)^{-b}$.",
        ),
        ("(7)", "The posterior mean exists whenever $b + s > 1$, and not only if $b + m > 1$."),
        (
            "(8)",
            r"The numerator is $F_r[a + \xi, b + m + 1]$, not $F_r[a + \xi, b + m - 1]$. Table I "
            "has the right values.",
        ),
        (
            "Section 4",
            r"For two simple hypotheses the exponent is $\xi (1/\mu_0 - 1/\mu_1)$. The printed "
            "sign is the reverse.",
        ),
    ],
    headline="Table I holds. The thresholds of the tests with an informative prior are off, but no "
    "decision at equal losses changes.",
    remarks=_remarks,
)
