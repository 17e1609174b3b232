"""Liang, Huang and Yang's advice to prefer Spurrier and Wei's test under heavy censoring."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

import lookup
from lookup._base import Array
from tablegen._errors import Refusal
from tablegen._papers.cells import column, listed, number, say
from tablegen._papers.second import lam
from tablegen._publish.document import Block, Cell, Note, Number, Table, prose

ALPHA = 0.05
#: The shares that fail under the null: those that the paper names, and heavier censoring still.
SHARES = (0.49, 0.48, 0.46, 0.4, 0.3, 0.2, 0.1)
#: The sample sizes of its Table 2.
UNITS = np.arange(10, 51, 10)
#: The range of means of that table, in finer steps.
MEANS = np.arange(50, 100) / 100
_DECIMALS = 6
#: Powers are good to about 1e-8, so a smaller lead than this is a tie.
TIE = 1e-7


class Lead(NamedTuple):
    """The most by which one test's power passes the other's, and where."""

    size: float
    m: int
    theta: float


def leads(share: float) -> Array:
    """The locally optimal test's power less Spurrier and Wei's, by m and then theta."""
    R = -math.log1p(-share)
    first, second = (
        test.power(MEANS, alpha=ALPHA, m=UNITS[:, None], R=R)
        for test in (lookup.locally_optimal, lookup.spurrier_wei)
    )
    return np.asarray(first - second)


def _greatest(share: float, lead: Array, sign: int) -> Lead:
    """Of the locally optimal test if `sign` is 1, or of the other; confirmed by Lam's sum."""
    m, theta = list(product(UNITS.tolist(), MEANS.tolist()))[int(np.argmax(sign * lead))]
    size, setting = float(np.max(sign * lead)), (theta, ALPHA, m, -math.log1p(-share))
    second = sign * (lam.power("locally_optimal", *setting) - lam.power("spurrier_wei", *setting))
    if abs(size - second) > TIE:
        raise Refusal(f"two methods differ on the powers at {setting}: run `make verify`")
    return Lead(size, m, theta)


def _crossing(lead: Array) -> float:
    """The least mean from which the locally optimal test is never behind, at any m."""
    behind = np.flatnonzero((lead < -TIE).any(axis=0))
    return float(np.append(MEANS, 1)[behind[-1] + 1 if behind.size else 0])


def _cells(lead: Lead) -> list[Cell]:
    if lead.size <= TIE:
        return [Number("")] * 3
    return [number(lead.size, _DECIMALS), Number(str(lead.m)), number(lead.theta, 2)]


def blocks() -> list[Block]:
    grid = {share: leads(share) for share in SHARES}
    greatest = {share: [_greatest(share, grid[share], sign) for sign in (1, -1)] for share in grid}
    crossings = {share: _crossing(lead) for share, lead in grid.items()}
    ahead, behind = (max(pair[side].size for pair in greatest.values()) for side in (0, 1))
    ties = [f"{share:g}" for share, lead in grid.items() if np.abs(lead).max() <= TIE]
    leaders = ["Locally optimal leads", "Spurrier and Wei lead"]
    return [
        say(
            r"*Heavy censoring.* Where a share $\zeta = 1 - e^{-R}$ below one half fails under the "
            "null, the paper finds Spurrier and Wei's test superior with few exceptions, and "
            "recommends it. The exact powers ([@papers-heavy-censoring]) do not bear this out. "
            rf"From $\theta = {max(crossings.values()):.2f}$ up, the locally optimal test is never "
            f"behind. Its greatest lead is {ahead:.4f}, the other's is {behind:.4f}, and at "
            rf"$\zeta$ = {listed(ties)} the powers are equal. Either test will do."
        ),
        Table(
            "papers-heavy-censoring",
            "The two tests on the mean under heavy censoring",
            [
                column(r"$\zeta$"),
                *(column(each, who) for who in leaders for each in ("by", "$m$", r"$\theta$")),
                column(r"$\theta_1$"),
            ],
            [
                [number(share, 2), *_cells(first), *_cells(second), number(crossings[share], 2)]
                for share, (first, second) in greatest.items()
            ],
            caption=prose(
                r"Each test's greatest lead in power at $\alpha = 0.05$, and where it occurs, over "
                rf"$m$ = {UNITS[0]}, {UNITS[1]}, …, {UNITS[-1]} and $\theta$ = {MEANS[0]:.2f}, "
                f"{MEANS[1]:.2f}, …, {MEANS[-1]:.2f}. Lam's sum confirms each."
            ),
            notes=[
                Note(prose(r"From $\theta_1$ up, the locally optimal test is never behind.")),
                Note(prose("A dash: that test nowhere leads by more than $10^{-7}$.")),
            ],
        ),
    ]
