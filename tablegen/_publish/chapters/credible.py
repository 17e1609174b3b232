"""Fernández's chapter: factors for the credible limits of the mean, under Jeffreys' prior."""

import math
from functools import cache
from itertools import product

import numpy as np

from lifecrit._bayes import Posterior, posterior_from_statistics
from tablegen._publish.chapters.example import INVENTED, Transcript
from tablegen._publish.critical import fixed_point
from tablegen._publish.critical.values import parse
from tablegen._publish.document import (
    Block,
    Chapter,
    Column,
    Curve,
    Definitions,
    Figure,
    Formula,
    Math,
    Note,
    Number,
    Panel,
    Paragraph,
    Section,
    Table,
    prose,
)

NAME = "credible_limits"
CITATION = (
    "Fernández, A. J. Estimation and hypothesis testing for exponential lifetime models with "
    "double censoring and prior information."
)
_RANKS = (2, 3, 4, 5)
_OBSERVED = [int(value.number) for value in parse("1:20, 25, 30, 40, 50")]
_RATIOS = parse("0, 0.02, 0.05, 0.1, 0.2")
_CREDIBILITIES = (0.9, 0.95)
_DECIMALS = 5
#: Ten times the relative tolerance of the posterior's quadrature.
_ERROR = 1e-9
_SIDES = ("lower", "upper")
_HOW_TO_READ = prose(
    r"Each limit is its factor times the total time $\xi$. The interval has equal tails. "
    "Lower factors are rounded down, and upper ones up."
)
_IMPOSSIBLE = Note(prose(r"No sample has these values, since $\xi$ is at least $m x_r$."), "*")


def chapter() -> Chapter:
    tables = [_without_left_censoring(), *map(_table, _RANKS)]
    blocks = [
        Section("The posterior", _description()),
        Section("Worked example", _example()),
        Section("Plots", [_figure()]),
        Section("Factors", tables),
    ]
    summary = "Credible intervals for the mean life when the first and last failures are unseen."
    return Chapter(NAME, "Credible limits under double censoring", blocks, summary)


@cache
def _posterior(r: int, m: int, ratio: float) -> Posterior:
    return posterior_from_statistics(r=r, m=m, x_r=ratio, total_time=1.0)


def _factors(r: int, m: int, ratio: float, credibility: float) -> list[Number]:
    if m * ratio > 1:
        return [Number("", _IMPOSSIBLE.mark)] * 2
    limits = _posterior(r, m, ratio).interval(credibility)
    return [
        Number(fixed_point.bound(x, _ERROR * x, _DECIMALS, upper=side == "upper"))
        for x, side in zip(limits, _SIDES, strict=True)
    ]


def _without_left_censoring() -> Table:
    credibilities = (0.8, *_CREDIBILITIES, 0.99)
    columns = [
        Column(side, (f"{each:.0%}",), f"credibility={each} {side}")
        for each, side in product(credibilities, _SIDES)
    ]
    rows = [
        [Number(str(m)), *(x for each in credibilities for x in _factors(1, m, 0.0, each))]
        for m in _OBSERVED
    ]
    return Table(
        f"{NAME}-r-1",
        prose("Factors for the credible limits of the mean, $r = 1$"),
        [Column(Math("m")), *columns],
        rows,
        caption=(*_HOW_TO_READ, *prose(" With no failure unseen, $x_r$ plays no part.")),
        citation=CITATION,
    )


def _table(r: int) -> Table:
    columns = [
        Column(side, (Math(rf"x_r/\xi = {ratio.label}"),), f"ratio={ratio.label} {side}")
        for ratio, side in product(_RATIOS, _SIDES)
    ]
    rows = [
        [Number(f"{credibility:.2f}"), Number(str(m))]
        + [x for ratio in _RATIOS for x in _factors(r, m, ratio.number, credibility)]
        for credibility, m in product(_CREDIBILITIES, _OBSERVED)
    ]
    return Table(
        f"{NAME}-r-{r}",
        prose(f"Factors for the credible limits of the mean, $r = {r}$"),
        [Column("credibility"), Column(Math("m")), *columns],
        rows,
        caption=_HOW_TO_READ,
        notes=[_IMPOSSIBLE],
        stubs=2,
        citation=CITATION,
    )


def _description() -> list[Block]:
    return [
        Paragraph(
            prose(
                r"Of $n$ units with exponential lifetimes, the first $r - 1$ fail unseen. The next "
                r"$m$ fail at the times $x_r \le \cdots \le x_s$, and the test then stops. Under "
                r"Jeffreys' prior $1/\mu$, the posterior density of the mean life $\mu$ is "
                r"proportional to"
            )
        ),
        Formula(
            r"\mu^{-m-1} e^{-\xi/\mu} \left( 1 - e^{-x_r/\mu} \right)^{r-1}, \qquad "
            r"\xi = \sum_{i=r}^{s} x_i + (n - s) x_s."
        ),
        Paragraph(
            prose(
                r"So the law of $\mu/\xi$ depends only on $r$, $m$ and the ratio $x_r/\xi$, and "
                r"the tables give its quantiles. They are nearly linear in the ratio, so "
                r"interpolate linearly between the columns. The column for 0 is a limit, in which "
                r"$2\xi/\mu$ is chi-squared with $2(m + r - 1)$ degrees of freedom. For other "
                r"samples and priors, and for the shortest intervals, use "
                r"`lifecrit.posterior`."
            )
        ),
        Definitions(
            [
                ("Method", prose(r"Gauss-Legendre quadrature of the posterior in $\log \mu$.")),
                ("Source", CITATION),
            ]
        ),
    ]


def _example() -> list[Block]:
    transcript = Transcript()
    transcript.run(
        "n, r = 15, 3\n"
        "seen = [21, 30, 44, 52, 71, 88, 107, 135, 160, 198]\n"
        "m = len(seen)\n"
        "xi = sum(seen) + (n - (r - 1) - m) * seen[-1]\n"
        "lower, upper = lifecrit.posterior(seen, n=n, r=r).interval(0.95)"
    )
    n, r, m, xi, seen = (transcript.names[name] for name in ("n", "r", "m", "xi", "seen"))
    limits = [
        transcript.show_limit(side, _ERROR * transcript.names[side], upper=side == "upper")
        for side in _SIDES
    ]
    ratio = seen[0] / xi
    columns = [each.number for each in _RATIOS if m * each.number <= 1]
    printed = np.array([[float(x.digits) for x in _factors(r, m, c, 0.95)] for c in columns])
    low, high = (float(np.interp(ratio, columns, side)) for side in printed.T)
    story = (
        f"Of {n} units, {r - 1} have failed before the log is started. The next {m} failures are "
        f"timed, and the test then stops. {INVENTED}"
    )
    conclusion = (
        rf"Rounded outwards, the 95% credible interval for the mean life is from {limits[0]} to "
        rf"{limits[1]}. By hand, $\xi = {xi}$ and $x_r/\xi = {ratio:.4f}$. Interpolating in "
        rf"[@{NAME}-r-{r}] at $m = {m}$ gives the factors {low:.4f} and {high:.4f}, and so the "
        rf"limits {math.floor(low * xi)} and {math.ceil(high * xi)}."
    )
    return [Paragraph(story), transcript.block(), Paragraph(prose(conclusion))]


def _figure() -> Figure:
    ratio = _RATIOS[1]
    panels = [
        Panel(
            title=f"{side.title()} limit",
            x_label="$m$, the number of failures seen",
            y_label=r"limit over $\xi/m$",
            curves=[
                Curve(
                    _OBSERVED[2:],
                    [m * _posterior(r, m, ratio.number).interval(0.95)[i] for m in _OBSERVED[2:]],
                    f"$r$ = {r}",
                    colour=colour,
                )
                for colour, r in enumerate((1, *_RANKS[:2], _RANKS[-1]))
            ],
            log_x=True,
        )
        for i, side in enumerate(_SIDES)
    ]
    caption = rf"The 95% credible limits at $x_r/\xi = {ratio.label}$. Unseen failures lower both."
    return Figure(f"{NAME}-plot", prose(caption), panels)
