"""Kim, Park and Yum: the test for a change in NBUE-ness under random censoring."""

import math
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import log_ndtr, ndtr, ndtri

from lifecrit._exponentiality import statistics
from lookup._base import Array, Mask
from tablegen import efficiency, studies
from tablegen._papers import figures
from tablegen._papers.cells import column, heading, number, say
from tablegen._papers.check import (
    Check,
    Comparisons,
    Computed,
    Method,
    Paper,
    Rate,
    SimulatedRate,
    at,
    central,
    differing,
)
from tablegen._papers.figures import PrintedFigure
from tablegen._papers.second import nbwue, simulation
from tablegen._papers.stored import REPLICATIONS, SEED
from tablegen._publish.document import Block, Table, prose
from tablegen.studies import Effort, Experiment

_SAMPLES = 1000  # stated for Table 1
_LEVELS = (0.01, 0.05, 0.1)
_POWER_LEVEL = 0.05
_SCORES = (-7.0, 7.0)  # normal scores of the logarithm, between which every change point lies

#: The sd of the log lifetime (None for the exponential), the censoring hazard, n and p.
Setting = tuple[float | None, float, int, float]


def _setting(figure: PrintedFigure, *, as_printed: bool) -> Setting:
    theta, n = figure.number("theta"), figure.whole("n")
    if "sigma" not in figure.place:
        return None, theta, n, figure.number("p")
    sigma, [p] = figure.number("sigma"), figures.values("kim_2_p", sigma=figure["sigma"])
    return math.sqrt(sigma) if as_printed else sigma, theta, n, p


def _level(figure: PrintedFigure) -> float:
    return float(figure.place.get("alpha", _POWER_LEVEL))


def _h(t: Array, p: float) -> Array:
    """The integral of B^2/(1 - u) from p to t."""
    alive, floor = Polynomial([1, -1]), p - p * p - 0.5
    before, after = (
        ((floor + side * Polynomial([-p, 1])) ** 2 * alive).integ(lbnd=p) for side in (-1, 1)
    )
    return np.where(t <= p, before(t), after(t))


def printed_statistic(times: Array, failed: Mask | None, p: float) -> Array:
    """T_n^c by the computing formulas, without the variance's last term, which divides by zero."""
    sample, n = statistics.kaplan_meier(times, failed), times.shape[-1]
    areas = sample.before * np.diff(sample.times, prepend=0) * times.max(axis=-1, keepdims=True)
    total = np.sum(areas * (np.abs(1 - sample.before - p) + p - p * p - 0.5), axis=-1)
    steps = np.diff(_h(1 - sample.before, p))
    variance = np.sum(steps / np.arange(n - 1, 0, -1), axis=-1)
    return np.asarray(total / np.sqrt(np.where(sample.informative, variance, np.nan)))


@lru_cache(16)
def _rates(setting: Setting, *, as_printed: bool) -> dict[float, Rate]:
    """By level. Not `studies.power`, which has no such statistic, and refuses the paper's p = 0."""
    sd, theta, n, p = setting

    def count(times: Array, failed: Mask | None) -> NDArray[np.intp]:
        if as_printed:
            values = printed_statistic(times, failed, p)
        else:
            values = statistics.nbwue_censored(statistics.kaplan_meier(times, failed), p)
        return np.array([np.sum(values >= z) for z in (-np.inf, *-ndtri(_LEVELS))])

    lifetimes = studies.Exponential() if sd is None else studies.Lognormal(sd)
    experiment = Experiment(lifetimes, n, studies.Exponential(1 / theta))
    defined, *rejected = experiment.total(count, Effort(REPLICATIONS, SEED, 1)).tolist()
    return {a: Rate(k / defined, defined) for a, k in zip(_LEVELS, rejected, strict=True)}


def _rate(figure: PrintedFigure, *, as_printed: bool) -> Rate:
    return _rates(_setting(figure, as_printed=as_printed), as_printed=as_printed)[_level(figure)]


def _second_rate(figure: PrintedFigure, *, as_printed: bool) -> Rate:
    values = simulation.kim(*_setting(figure, as_printed=as_printed), as_printed=as_printed)
    return simulation.share(values >= -ndtri(_level(figure)))


def _simulations(*, as_printed: bool) -> tuple[Method, Method]:
    return (
        Method("a simulation of the test", partial(_rate, as_printed=as_printed), stored=True),
        Method(
            "a separate simulation, with the paper's closed form of $h$",
            partial(_second_rate, as_printed=as_printed),
            stored=True,
        ),
    )


def _as_defined(check: Check) -> Check:
    """The same figures against (2.16), the statistic of `lookup.nbwue_censored`."""
    ours, second = _simulations(as_printed=False)
    return replace(check, name=f"{check.name}-defined", ours=ours, second=second, aside=True)


def _change_point(figure: PrintedFigure) -> float:
    """Where the lognormal's mean residual life comes back up to its mean."""
    sigma = figure.number("sigma")

    def excess(z: float) -> float:
        return math.expm1(log_ndtr(sigma - z) - log_ndtr(-z)) - math.exp(sigma * z - sigma**2 / 2)

    return float(ndtr(brentq(excess, *_SCORES)))


def _hazard_peak(sigma: float) -> float:
    """The p that the equation in section 3 gives."""

    def excess(z: float) -> float:
        return float(ndtr(-z) * (sigma + z) - math.exp(-z * z / 2) / math.sqrt(2 * math.pi))

    return float(ndtr(brentq(excess, *_SCORES)))


def _efficiency(figure: PrintedFigure) -> float:
    theta = figure.number("theta")
    return efficiency.efficiency("nbwue", theta / (1 + theta), p=figure.number("p"))


def _from_truncated_thirds(figure: PrintedFigure) -> float:
    """Most figures at theta = 1/3 and 2/3 are exact for 0.33333 and 0.66666."""
    p, theta = figure.number("p"), figure.number("theta")
    return abs(nbwue.efficiency(p, math.floor(theta * 1e5) / 1e5) - nbwue.efficiency(p, theta))


def _remarks(found: Comparisons) -> list[Block]:
    sizes, powers = found["kim-1-defined"], found["kim-2-defined"]
    small, large = (
        [central(each.ours) for each in at(sizes, theta="1/4", n=n, alpha="0.05")]
        for n in ("10", "100")
    )
    units = list(dict.fromkeys(each.figure["n"] for each in powers))
    rows = sorted({(each.figure["theta"], each.figure["sigma"]) for each in powers})
    return [
        say(
            "Tables 1 and 2 describe a statistic that changes with the unit of time. Against the "
            r"statistic that (2.16) defines, with $\sigma$ as the standard deviation, "
            f"{len(differing(sizes))} of the {len(sizes)} sizes and {len(differing(powers))} of "
            f"the {len(powers)} powers would disagree. [@papers-kim-power] gives its power. With "
            f"20% censored, its nominal 5% test has a size from {min(small):.3f} to "
            f"{max(small):.3f} at $n = 10$, and from {min(large):.3f} to {max(large):.3f} at "
            "$n = 100$, depending on $p$."
        ),
        Table(
            "papers-kim-power",
            "Kim, Table 2, for the test and the laws as the paper defines them",
            [column(r"$\theta$"), column(r"$\sigma$"), *(column(n, "$n$") for n in units)],
            [
                [heading(theta), heading(sigma)]
                + [number(each.ours, 0) for each in at(powers, theta=theta, sigma=sigma)]
                for theta, sigma in rows
            ],
            caption=prose(
                "Simulated power of (2.16) with the normal 5% point, against lognormal lifetimes "
                r"with censoring hazard $\theta$. Standard errors are in parentheses."
            ),
            stubs=2,
            aside="se",
            citation=figures.citation("kim_2"),
        ),
    ]


_SIZES = Check(
    "kim-1",
    "Table 1",
    "size of the asymptotic test",
    figures.read("kim_1"),
    SimulatedRate(_SAMPLES),
    *_simulations(as_printed=True),
    headings={"theta": r"$\theta$", "n": "$n$", "p": "$p$", "alpha": r"$\alpha$"},
    assumed="The statistic follows the computing formulas that end section 2, not (2.16): $T$ is "
    r"not divided by the mean, and $\bar{K}_n$ is taken at the failure time. We drop the "
    "variance's last term, which divides by zero.",
    follows_slip=True,
)
_POWERS = Check(
    "kim-2",
    "Table 2",
    "power, lognormal",
    figures.read("kim_2"),
    SimulatedRate(_SAMPLES),
    *_simulations(as_printed=True),
    headings={"theta": r"$\theta$", "sigma": r"$\sigma$", "n": "$n$"},
    assumed="The statistic and the 1,000 samples are those of Table 1, and the logarithm of a "
    r"lifetime has *variance* $\sigma$. The text, and the column of $p$, make $\sigma$ its "
    "standard deviation, but the powers do not fit that reading.",
    unclear=True,
)

PAPER = Paper(
    name="kim",
    short="Kim",
    authors="Kim, Park and Yum",
    citation=figures.citation("kim_1"),
    checks=[
        _SIZES,
        _POWERS,
        _as_defined(_SIZES),
        _as_defined(_POWERS),
        Check(
            "kim-2-p",
            "Table 2",
            "change points",
            figures.read("kim_2_p"),
            Computed(),
            Method("the point where the mean residual life equals the mean", _change_point),
            Method(
                "quadrature of the total-time-on-test transform",
                lambda f: nbwue.change_point(f.number("sigma")),
            ),
            headings={"sigma": r"$\sigma$"},
        ),
        Check(
            "kim-3",
            "Table 3",
            "efficiency under censoring",
            figures.read("kim_3"),
            Computed(inherited=_from_truncated_thirds),
            Method("`tablegen.efficiency`, which integrates (2.14)", _efficiency),
            Method(
                "the closed form (2.19)",
                lambda f: nbwue.efficiency(f.number("p"), f.number("theta")),
            ),
            headings={"p": "$p$", "theta": r"$\theta$"},
            assumed=r"The paper may have cut $\theta$ = 1/3 and 2/3 to five decimals.",
        ),
    ],
    formulas=[
        (
            "After (2.18)",
            "In the computing formulas, $T$ must be divided by the estimated mean, as in (2.9), or "
            r"it changes with the unit of time. $\bar{K}_n$ must be its left limit, as in (2.15), "
            "or the last term of the variance divides by zero.",
        ),
        (
            "After (2.15)",
            r"The estimate $\hat{\sigma}_0^2$ lacks the exponent $-1$ on $\bar{K}_n$.",
        ),
        (
            "Section 3",
            "The equation for $t_0$ finds the peak of the failure rate, not the change point: it "
            rf"gives $p = {_hazard_peak(0.7):.4f}$ at $\sigma = 0.7$. The values of $p$ in Table 2 "
            "are the true change points.",
        ),
    ],
    headline="The simulations fit a form of the statistic that changes with the unit of time. "
    "The efficiencies hold, but for two.",
    remarks=_remarks,
)
