"""Liang, Huang and Yang: the locally optimal test under type-I censoring."""

import math
from collections.abc import Callable
from functools import partial

import lookup
from tablegen._papers import figures, heavy_censoring
from tablegen._papers.cells import listed, say
from tablegen._papers.check import (
    Check,
    Comparisons,
    Computed,
    Method,
    Paper,
    at,
    central,
    differing,
)
from tablegen._papers.figures import PrintedFigure
from tablegen._papers.second import lam
from tablegen._publish.document import Block

ALPHA = 0.05  # of Table 2 and the examples
_DECIMALS = 6
_UNIT = 10.0**-_DECIMALS
#: Each example's m and R.
_EXAMPLES = {"1": (20, math.log(2)), "2": (10, math.log(4))}
#: The null mean life of the second example.
_THETA0 = 4
#: The estimate of the mean that the first example supposes.
_ESTIMATE = 0.660

_LAM = "Lam's sum, (3.4) and (3.5), in high precision"
_LABELS = {
    "locally_optimal": "Locally optimal",
    "spurrier_wei": "Spurrier and Wei",
    "gain": "Gain $r$",
}


def _critical_value(test: str, alpha: float, m: int, R: float, method: str = "exact") -> float:
    return float(getattr(lookup, test).critical_value(alpha, m=m, R=R, method=method))


def _power(test: str, theta: float, alpha: float, m: int, R: float, method: str = "exact") -> float:
    return float(getattr(lookup, test).power(theta, alpha=alpha, m=m, R=R, method=method))


def _table_1(critical_value: Callable[..., float], figure: PrintedFigure) -> float:
    return critical_value(figure.number("alpha"), figure.whole("m"), figure.number("R"))


def _table_2(power: Callable[..., float], figure: PrintedFigure) -> float:
    setting = figure.number("theta"), ALPHA, figure.whole("m"), figure.number("R")
    if figure["column"] == "gain":
        return power("locally_optimal", *setting) / power("spurrier_wei", *setting) - 1
    return power(figure["column"], *setting)


def _from_rounded_powers(figure: PrintedFigure) -> float:
    """The printed gain is that of the printed powers, each of which may be a unit off."""
    if figure["column"] != "gain":
        return 0.0
    return 2 * _UNIT / figures.values("liang_2", **{**figure.place, "column": "spurrier_wei"})[0]


def _from_rounded_points(figure: PrintedFigure) -> float:
    """The second example multiplies printed critical values, and their rounding, by theta0."""
    return _THETA0 * _UNIT if _is_times_theta0(figure["quantity"]) else 0.0


def _is_times_theta0(quantity: str) -> bool:
    return quantity.startswith(f"{_THETA0} ")


def _example(
    critical_value: Callable[..., float],
    totals: Callable[[list[float], float], tuple[float, int]],
    figure: PrintedFigure,
) -> float:
    (m, R), quantity = _EXAMPLES[figure["example"]], figure["quantity"]
    if quantity in ("c", "c_SW", "4 c", "4 c_SW"):
        test = "spurrier_wei" if "SW" in quantity else "locally_optimal"
        return (_THETA0 if _is_times_theta0(quantity) else 1) * critical_value(test, ALPHA, m, R)
    if quantity == "T":
        return _THETA0 * R
    if figure["example"] == "1":
        return (_ESTIMATE - 1) * figure.whole("case")
    y, n = totals(figures.values("liang_3", group=figure["case"]), _THETA0 * R)
    return {"n": n, "y": y, "statistic": y - _THETA0 * n, "mean": y / n}[quantity]


def _totals_by_unit(times: list[float], T: float) -> tuple[float, int]:
    return sum(min(time, T) for time in times), sum(time < T for time in times)


def _totals_by_failure(times: list[float], T: float) -> tuple[float, int]:
    failures = [time for time in times if time < T]
    return sum(failures) + (len(times) - len(failures)) * T, len(failures)


def _remarks(found: Comparisons) -> list[Block]:
    points, entries = differing(found["liang-1"]), differing(found["liang-2"])
    powers = [each for each in entries if each.figure["column"] != "gain"]
    gaps = [abs(each.figure.value - central(each.ours)) for each in powers]
    where = listed(sorted({rf"$R = \{each.figure['R']}$" for each in [*points, *entries]}))
    return [
        say(
            f"All that disagrees in Tables 1 and 2 is at {where}. Of the {len(powers)} powers "
            f"listed, {sum(gap > 10 * _UNIT for gap in gaps)} are off by more than $10^{{-5}}$, "
            f"and the worst by {max(gaps, default=0):.3f}; "
            f"{len(at(powers, column='locally_optimal'))} belong to the locally optimal test."
        ),
        *heavy_censoring.blocks(),
    ]


_TABLE_1 = {"R": "$R$", "m": "$m$", "alpha": r"$\alpha$"}
_TABLE_2 = {"R": "$R$", "m": "$m$", "theta": r"$\theta$", "column": "Entry"}

PAPER = Paper(
    name="liang",
    short="Liang",
    authors="Liang, Huang and Yang",
    citation=figures.citation("liang_1"),
    checks=[
        Check(
            "liang-1",
            "Table 1",
            "exact critical values",
            figures.read("liang_1", entry="exact"),
            Computed(),
            Method(
                "`lookup.locally_optimal`",
                partial(_table_1, partial(_critical_value, "locally_optimal")),
            ),
            Method(
                _LAM, partial(_table_1, partial(lam.critical_value, "locally_optimal")), stored=True
            ),
            headings=_TABLE_1,
        ),
        Check(
            "liang-1-asymptotic",
            "Table 1",
            "asymptotic critical values",
            figures.read("liang_1", entry="asymptotic"),
            Computed(),
            Method(
                "the asymptotic method of `lookup`",
                partial(_table_1, partial(_critical_value, "locally_optimal", method="asymptotic")),
            ),
            Method("(3.14)", partial(_table_1, lam.asymptotic_critical_value)),
            headings=_TABLE_1,
        ),
        Check(
            "liang-2",
            "Table 2",
            "exact powers and gains",
            figures.read("liang_2", entry="exact"),
            Computed(_DECIMALS, _from_rounded_powers),
            Method("the `power` of both families in `lookup`", partial(_table_2, _power)),
            Method(_LAM, partial(_table_2, lam.power), stored=True),
            headings=_TABLE_2,
            across="column",
            labels=_LABELS,
            assumed="Each gain $r$ was formed from the two rounded powers, and inherits their "
            "rounding.",
        ),
        Check(
            "liang-2-asymptotic",
            "Table 2",
            "asymptotic powers",
            figures.read("liang_2", entry="asymptotic"),
            Computed(_DECIMALS),
            Method(
                "the asymptotic method of `lookup`",
                partial(_table_2, partial(_power, method="asymptotic")),
            ),
            Method("(4.4) and (4.5)", partial(_table_2, lam.asymptotic_power)),
            headings=_TABLE_2,
            labels=_LABELS,
        ),
        Check(
            "liang-examples",
            "Section 5",
            "examples, with Table 3",
            figures.read("liang_examples"),
            Computed(inherited=_from_rounded_points),
            Method(
                "`lookup`, and arithmetic on the printed times",
                partial(_example, _critical_value, _totals_by_unit),
            ),
            Method(
                "Lam's sum, for the critical values",
                partial(_example, lam.critical_value, _totals_by_failure),
            ),
            headings={"example": "Example", "quantity": "Quantity"},
            labels={"c": r"$c(m, \alpha, R)$", "c_SW": r"$c_{\mathrm{SW}}$"},
        ),
    ],
    formulas=[
        ("(2.7)", r"The right side needs $-\ln c$ for $\ln c$. Nothing depends on it."),
        ("(3.10)", r"The variance given is that of $Y - N \theta_0$, not of $Y$."),
    ],
    headline=r"Many exact values at $R = \ln 2$ are off, most of them slightly. The rest hold. The "
    "advice on heavy censoring is not borne out.",
    remarks=_remarks,
)
