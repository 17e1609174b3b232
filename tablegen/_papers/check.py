"""How a printed figure is recomputed, confirmed and judged."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from scipy import stats

from tablegen._papers.figures import PrintedFigure
from tablegen._publish.document import Block


class Rate(NamedTuple):
    """A simulated probability, as good as the share of this many independent samples."""

    value: float
    samples: int

    @classmethod
    def with_error(cls, value: float, error: float, drawn: int) -> "Rate":
        """A rate whose standard error may hold that of a simulated critical value too."""
        samples = value * (1 - value) / error**2 if 0 < value < 1 else drawn
        return cls(value, min(round(samples), drawn))

    @property
    def error(self) -> float:
        inner = (self.value * self.samples + 0.5) / (self.samples + 1)
        return math.sqrt(inner * (1 - inner) / self.samples)


Value = float | Rate


def central(value: Value) -> float:
    return value.value if isinstance(value, Rate) else value


@dataclass(frozen=True)
class Method:
    """One way to recompute a figure."""

    #: In the words of the chapter, with the markup of `prose`.
    description: str
    compute: Callable[[PrintedFigure], Value]
    #: Whether `tablegen studies` stores its results. Such a method must read no table file.
    stored: bool = False


@dataclass(frozen=True)
class Computed:
    """A figure that the paper computed agrees if it is within one unit of its last place.

    A whole unit, rather than a half, lets a figure be truncated.
    """

    #: The table's decimal places, where it drops trailing zeros.
    decimals: int = 0
    #: How far the rounding of the figures that this one was computed from can move it.
    inherited: Callable[[PrintedFigure], float] = lambda figure: 0.0

    def agrees(self, figure: PrintedFigure, ours: Value, risk: float) -> bool:
        places = max(self.decimals, figure.decimals)
        unit = 10.0**-places if places else 0.5  # a whole number is not truncated
        return abs(figure.value - central(ours)) <= unit + self.inherited(figure)


@dataclass(frozen=True)
class SimulatedRate:
    """A printed share of `samples` agrees unless a count so far from ours has under `risk`."""

    samples: int
    decimals: int = 0

    def agrees(self, figure: PrintedFigure, ours: Value, risk: float) -> bool:
        unit = 10.0**-figure.decimals
        return is_plausible(figure.value - unit, figure.value + unit, self.samples, ours, risk)


@dataclass(frozen=True)
class SimulatedPoint:
    """A printed percentile of `samples` agrees if its rank among them is plausible."""

    samples: int
    #: The true chance of a statistic below x, in this figure's setting.
    cdf: Callable[[PrintedFigure, float], float]
    #: The level that the figure is printed for.
    level: Callable[[PrintedFigure], float]
    decimals: int = 0

    def agrees(self, figure: PrintedFigure, ours: Value, risk: float) -> bool:
        unit, rank = 10.0**-figure.decimals, round(self.level(figure) * self.samples)
        # A sample percentile lies between the order statistics `rank` and `rank` + 1.
        this_low = stats.binom.sf(rank - 1, self.samples, self.cdf(figure, figure.value + unit))
        this_high = stats.binom.cdf(rank, self.samples, self.cdf(figure, figure.value - unit))
        return bool(min(this_low, this_high) > risk / 2)


Rule = Computed | SimulatedRate | SimulatedPoint


def is_plausible(low: float, high: float, samples: int, truth: Value, risk: float) -> bool:
    """Whether a share of `samples` could lie in [low, high], by an exact two-sided test.

    Where the truth is itself simulated, the count is beta-binomial, from Jeffreys' prior.
    """
    fewest, most = math.ceil(low * samples - 1e-6), math.floor(high * samples + 1e-6)
    if fewest <= central(truth) * samples <= most:
        return True
    if isinstance(truth, Rate):
        hits = truth.value * truth.samples
        law, shape = stats.betabinom, [samples, hits + 0.5, truth.samples - hits + 0.5]
    else:
        law, shape = stats.binom, [samples, truth]
    return bool(min(law.cdf(most, *shape), law.sf(fewest - 1, *shape)) > risk / 2)


@dataclass(frozen=True)
class Check:
    """Figures of one table that are recomputed in one way. Its text has the markup of `prose`."""

    name: str
    #: Where they are in the paper.
    where: str
    #: What they are.
    what: str
    figures: Sequence[PrintedFigure]
    rule: Rule
    ours: Method
    second: Method
    _: KW_ONLY
    #: The headings that place a figure, by their keys.
    headings: Mapping[str, str]
    #: A key whose few values are listed side by side.
    across: str = ""
    #: Words for the values of keys, where the data's own are not fit to print.
    labels: Mapping[str, str] = field(default_factory=dict)
    assumed: str = ""
    #: The paper's set-up is unclear, so a difference is not called a disagreement.
    unclear: bool = False
    #: Ours repeats a slip of the paper's, so agreement does not make a figure fit for use.
    follows_slip: bool = False
    #: Another reading of figures that a check has counted already. Only remarks use it.
    aside: bool = False

    def places(self, figure: PrintedFigure) -> int:
        return max(self.rule.decimals, figure.decimals)


class Comparison(NamedTuple):
    figure: PrintedFigure
    ours: Value
    second: Value
    agrees: bool


#: By the names of the checks.
Comparisons = Mapping[str, Sequence[Comparison]]


class Omission(NamedTuple):
    """Figures that cannot be recomputed."""

    where: str
    what: str
    figures: Sequence[PrintedFigure]
    reason: str


@dataclass(frozen=True, kw_only=True)
class Paper:
    name: str
    #: Its first author.
    short: str
    authors: str
    citation: str
    checks: Sequence[Check]
    #: Where each error in a formula is, and what is right.
    formulas: Sequence[tuple[str, str]]
    #: What a reader of the paper most needs to know. Tests hold it to the comparisons.
    headline: str
    #: What follows from the comparisons, beyond the lists of them.
    remarks: Callable[[Comparisons], list[Block]]
    omissions: Sequence[Omission] = ()


def differing(comparisons: Sequence[Comparison]) -> list[Comparison]:
    return [each for each in comparisons if not each.agrees]


def at(comparisons: Sequence[Comparison], **place: str) -> list[Comparison]:
    return [each for each in comparisons if place.items() <= each.figure.place.items()]
