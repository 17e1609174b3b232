"""Critical values as they are printed.

A reader applies the printed figure, not the value behind it. So each is rounded to the side that
rejects less often, and the law is then asked what size that very figure has.
"""

import itertools
import math
import statistics
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from lookup import BoundWarning
from tablegen._families.entry import Tail
from tablegen._publish.critical import fixed_point
from tablegen._publish.critical.subject import Subject
from tablegen._publish.document import Number

#: The decimals of an exact value, unless it needs more or the user asks otherwise.
DECIMALS = 6
#: Rounding may cost a test this share of its size. Where it costs more, the size is printed.
ROUNDING_LOSS = 1e-3
#: A discrete test never attains its level, so it is marked only below this share of it.
FAR_BELOW = 0.5
#: Any other test is marked below this share, which leaves room for the error of its size.
SHORT_OF = 1 - 1e-6
#: In sd: an exact value has a greater error only where the density vanishes beside it.
_IN_A_GAP = 1e-3
#: A relative step from a critical value that is sure to reach an atom just beside it.
_ACROSS_ATOM = 1e-7
#: A figure this near to a critical value, relative to it or to the law's sd, is its very atom.
_SAME_ATOM = 1e-10

_TOWARDS_THE_REST = {"greater": ROUND_FLOOR, "less": ROUND_CEILING}
_BORDERLINE = "the rarest outcome is too near the level for the simulation to tell if it rejects."

# The marks of a cell.
NEVER = "*"
SHORT = "†"
ANY_FAILURE = "‡"
GAP = "¶"
UNKNOWN = "§"
ATOM = "#"
DOUBTFUL_ATOM = "?"
MEANINGS = {
    NEVER: "Unattainable: no outcome in this tail is as rare as the level, so none rejects.",
    SHORT: "The level is unattainable: the size falls short of it.",
    ANY_FAILURE: "The level is unattainable. Any failure rejects, and a test without one does not.",
    ATOM: (
        "The statistic takes few values here. The figure is one of them, rounded so as to include "
        "it, and in parentheses is the attained size."
    ),
    DOUBTFUL_ATOM: (
        "In parentheses is the attained size. It, or that of the next value, is so near the level "
        "that a longer simulation might choose a neighbouring value."
    ),
    GAP: (
        "The level falls on a gap in the law, so that the least change in it would move the "
        "critical value across the gap. Use the p-value."
    ),
}


@dataclass(frozen=True)
class CriticalValue:
    """One cell of a table, before it is rounded. One with no value has a size of 0, and a mark."""

    subject: Subject
    alpha: float
    tail: Tail
    point: Mapping[str, float]
    value: float = math.nan
    error: float = 0.0
    size: float = 0.0
    mark: str = ""
    #: Why `lookup` gave no value.
    refusal: str = ""

    @property
    def is_atom(self) -> bool:
        """Whether this is one of the few values that a user's statistic takes here."""
        description = self.subject.family.description
        if not (description and self.size):
            return False
        return description.takes_few_values(*self.subject.ordered(self.point))

    def size_at(self, critical: float) -> float:
        """The size of the test that rejects at or past `critical`; NaN if that is unresolved."""
        test = self.subject.distribution
        with warnings.catch_warnings(action="error", category=BoundWarning):
            try:
                return float(test.p_value(critical, alternative=self.tail, **self.point))
            except (BoundWarning, ValueError):
                return math.nan


def look_up(
    subject: Subject, alpha: float, tail: Tail, point: Mapping[str, float]
) -> CriticalValue:
    cell, family = CriticalValue(subject, alpha, tail, point), subject.family
    try:
        found = subject.distribution.explain(alpha, alternative=tail, **point)
    except ValueError as error:
        return replace(cell, mark=UNKNOWN, refusal=str(error))
    if found.size == 0 or not math.isfinite(found.value):
        return replace(cell, mark=NEVER)
    sd = family.moments(*subject.ordered(point))[1]
    if not family.simulated and found.error > _IN_A_GAP * sd:
        return replace(cell, mark=GAP)
    cell = replace(cell, value=found.value, error=found.error, size=found.size)
    if not math.isfinite(found.error):  # the simulation can't tell if any outcome is rare enough
        return replace(cell, size=0.0, mark=UNKNOWN, refusal=_BORDERLINE)
    if cell.is_atom:
        return replace(cell, mark=DOUBTFUL_ATOM if found.error else ATOM)
    if found.size >= alpha * (FAR_BELOW if family.discrete else SHORT_OF):
        return cell
    # A test on the mean has one atom, at the top of its law: that no unit fails.
    spares_only_that = family.power and tail == "less" and not family.discrete
    return replace(cell, mark=ANY_FAILURE if spares_only_that else SHORT)


def print_column(cells: Sequence[CriticalValue], most: int | None = None) -> list[Number]:
    """A column has the decimals that most of its values bear, up to `most`."""
    errors = [cell.error for cell in cells if cell.size and not cell.is_atom] or [0.0]
    usual = _decimals_borne(cells[0].subject, statistics.median(errors))
    decimals = min(usual, DECIMALS if most is None else most)
    size_decimals = max(fixed_point.first_place(min(cell.alpha for cell in cells)) + 2, 4)
    return [_print(cell, decimals, most, size_decimals) for cell in cells]


def _decimals_borne(subject: Subject, error: float) -> int:
    return (
        fixed_point.first_place(error)
        if subject.family.simulated
        else fixed_point.known_decimals(error)
    )


def _print(cell: CriticalValue, decimals: int, most: int | None, size_decimals: int) -> Number:
    family = cell.subject.family
    if not cell.size:
        return Number("", cell.mark)
    if cell.is_atom:
        return _atom(cell)
    decimals = min(decimals, _decimals_borne(cell.subject, cell.error))
    if family.simulated:
        figure = fixed_point.bound(cell.value, 0.0, decimals, upper=cell.tail == "greater")
        return Number(figure, cell.mark, aside=fixed_point.rounded_up(cell.error, decimals))
    if family.discrete:
        figure, size = f"{cell.value:.0f}", cell.size
    elif cell.mark == ANY_FAILURE:
        figure, size = _below_the_atom(cell, decimals), cell.size
    else:
        figure, size = _safe_figure(cell, decimals, most)
    if not (cell.mark or family.discrete or size < cell.alpha * (1 - ROUNDING_LOSS)):
        return Number(figure)
    # However small a size is, it shows two digits.
    size_decimals = max(size_decimals, fixed_point.first_place(size) + 1)
    aside = fixed_point.true_digits(size, family.tail_tolerance * size, size_decimals)
    return Number(figure, cell.mark, aside=aside)


def _atom(cell: CriticalValue) -> Number:
    """One of a statistic's few values, with the size that it attains."""
    figure = _figure_of_atom(cell)
    decimals = fixed_point.first_place(size_error(cell.subject, cell.size))
    size = fixed_point.to_decimals(cell.size, decimals)
    distance = "0"  # to another value that the simulation leaves possible
    if cell.error:
        kept = max(fixed_point.decimals_of(figure), fixed_point.first_place(cell.error))
        distance = fixed_point.rounded_up(float(f"{cell.error:.8g}"), kept)
    return Number(figure, cell.mark, aside=size, details=(("se", distance), ("size", size)))


def size_error(subject: Subject, size: float) -> float:
    """The standard error of a frequency in the simulation of a user's statistic."""
    assert subject.family.description
    return math.sqrt(size * (1 - size) / subject.family.description.replications)


def _figure_of_atom(cell: CriticalValue) -> str:
    """With the fewest decimals that reject on the same outcomes, and on none far from them."""
    point = cell.subject.ordered(cell.point)
    law, sd = cell.subject.table.fallback(point), cell.subject.family.moments(*point)[1]
    assert law is not None
    value, upper = Decimal(repr(cell.value)), cell.tail == "greater"
    for kept in itertools.count():
        # An atom such as 0.3 is printed as it is, on whichever side of that its double lies.
        nearest = fixed_point.to_decimals(value, kept)
        if abs(float(nearest) - cell.value) <= _SAME_ATOM * max(abs(cell.value), sd):
            with warnings.catch_warnings(action="ignore", category=BoundWarning):
                if law.p_value(float(nearest), upper) == cell.size:
                    return nearest
        # Any other is judged by `size`, since `p_value` takes a short figure for the atom nearby.
        figure = fixed_point.to_decimals(value, kept, _TOWARDS_THE_REST[cell.tail])
        is_near = abs(float(figure) - cell.value) <= ROUNDING_LOSS * abs(cell.value)
        is_same_rule = law.size(cell.alpha, upper, float(figure)) == cell.size
        if float(figure) == cell.value or (is_near and is_same_rule):
            break
    return figure


def _safe_figure(cell: CriticalValue, decimals: int, most: int | None) -> tuple[str, float]:
    """The figure and its size, with more decimals where the law is so steep as to need them.

    Only a figure that could never reject gets more than `most`.
    """
    for kept in range(decimals, fixed_point.known_decimals(cell.error) + 1):
        figure = fixed_point.bound(cell.value, cell.error, kept, upper=cell.tail == "greater")
        size = cell.size_at(float(figure))
        is_last = most is not None and kept >= most
        if size >= cell.size * (1 - ROUNDING_LOSS) or (is_last and size > 0):
            break
    return figure, size


def _below_the_atom(cell: CriticalValue, decimals: int) -> str:
    """A figure in the empty stretch between every outcome with a failure and that with none."""
    step = _ACROSS_ATOM * (abs(cell.value) or 1.0)
    if cell.size_at(cell.value + step) <= cell.alpha:  # the value is at the stretch's lower end
        return fixed_point.bound(cell.value, step, decimals, upper=True)
    # Half a unit more, so that the atom stays above the figure when it is itself rounded.
    decimals = max(decimals, 1)
    return fixed_point.bound(cell.value, 0.5 * 10.0**-decimals, decimals, upper=False)
