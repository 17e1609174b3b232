"""Compute the slow results, and compare every printed figure with ours."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from tablegen._build import open_pool
from tablegen._errors import Refusal
from tablegen._papers import fernandez, kattumannil, kim, liang, muralidharan
from tablegen._papers.check import (
    Check,
    Comparison,
    Comparisons,
    Computed,
    Method,
    Rate,
    Value,
    central,
    is_plausible,
)
from tablegen._papers.figures import PrintedFigure
from tablegen._papers.stored import Results, specification

PAPERS = (liang.PAPER, kattumannil.PAPER, kim.PAPER, muralidharan.PAPER, fernandez.PAPER)
CHECKS = [check for paper in PAPERS for check in paper.checks]

#: The chance that sampling error alone puts any figure at all on the list.
FAMILY_RISK = 0.01
#: How many of the printed figures were simulated.
SIMULATED = sum(len(c.figures) for c in CHECKS if not (c.aside or isinstance(c.rule, Computed)))
#: Each one's share of that chance, by Bonferroni's bound.
RISK = FAMILY_RISK / SIMULATED
#: Two exact methods must meet within this share of a unit in the last printed place.
CONFIRMED_WITHIN = 0.1
#: Stored of a computed value: more than any paper prints, and fewer than rounding could change.
_DECIMALS = 9
#: Stored of a simulated rate: enough to tell one sample more from one fewer.
_RATE_DECIMALS = 6


def _methods(check: Check) -> dict[str, Method]:
    return {f"{check.name}/ours": check.ours, f"{check.name}/second": check.second}


#: What `tablegen studies` computes, by its key in the file.
SLOW = {
    key: (method, check.figures)
    for check in CHECKS
    for key, method in _methods(check).items()
    if method.stored
}


def compute(jobs: int | None, scheduler: str | None = None) -> Results:
    """Every stored result. A simulation's seed comes from its setting, never from its worker."""
    with open_pool(jobs, scheduler) as pool:
        found = pool.map(partial(_entries, specification()), list(SLOW))
    return dict(zip(SLOW, found, strict=True))


def _entries(wanted: str, key: str) -> list[Any]:
    if specification() != wanted:
        raise Refusal("a worker has other studies than these. Install the same lifecrit on each.")
    method, figures = SLOW[key]
    return [entry(method.compute(figure)) for figure in figures]


def entry(value: Value) -> Any:
    """A result as it is stored."""
    if isinstance(value, Rate):
        return [round(value.value, _RATE_DECIMALS), value.samples]
    return round(float(value), _DECIMALS)


def compare(stored: Results) -> Comparisons:
    return {check.name: list(_compare(check, stored)) for check in CHECKS}


def _values(key: str, method: Method, check: Check, stored: Results) -> list[Value]:
    if method.stored:
        return [Rate(*each) if isinstance(each, list) else each for each in stored[key]]
    return [method.compute(figure) for figure in check.figures]


def _compare(check: Check, stored: Results) -> Iterator[Comparison]:
    both = [_values(key, method, check, stored) for key, method in _methods(check).items()]
    for figure, ours, second in zip(check.figures, *both, strict=True):
        if not _confirms(check, figure, ours, second):
            raise Refusal(
                f"two methods differ on {check.name} at {dict(figure.place)}: {central(ours)} and "
                f"{central(second)}. Neither is published: check the tables with `make verify`."
            )
        yield Comparison(figure, ours, second, check.rule.agrees(figure, ours, RISK))


def _confirms(check: Check, figure: PrintedFigure, ours: Value, second: Value) -> bool:
    if isinstance(second, Rate):
        half_a_sample = 0.5 / second.samples
        low, high = second.value - half_a_sample, second.value + half_a_sample
        return is_plausible(low, high, second.samples, ours, RISK)
    return bool(abs(central(ours) - second) <= CONFIRMED_WITHIN * 10.0 ** -check.places(figure))
