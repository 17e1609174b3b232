"""The table of Lam's G_n(u; R), and reading single polynomials from it."""

import math
from bisect import bisect_right
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from lookup._base import Array
from lookup._families.type1.hump_shape import LEFT_OUT
from lookup._tables import Interpolant

#: G_n on one panel: a centre, a scale, and a polynomial in t = (u - centre) * scale.
Piece = tuple[float, float, list[float]]


class Humps:
    """G_n in two parts: `few` has each n on u itself, and `many` has the rest, standardised."""

    def __init__(self, few: Interpolant, many: Interpolant) -> None:
        self.few, self.many, self.most_few = few, many, few.axes[0].high
        self.least_R = max(few.axes[1].low, many.axes[1].low)
        self.most_R = min(few.axes[1].high, many.axes[1].high)
        #: Bounds the error of any mixture, whose weights sum to one.
        self.error = LEFT_OUT + max(
            float(part.error_bound[part.smooth].max(initial=0.0)) for part in (few, many)
        )


@lru_cache(maxsize=16)
def _humps(few: Interpolant, many: Interpolant) -> Humps:
    return Humps(few, many)


def humps_in(parts: Mapping[str, Interpolant]) -> Humps | None:
    return _humps(parts["few"], parts["many"]) if len(parts) == 2 else None


class HumpReader:
    """G_n at one R, where one term has this `mean` and `sd`. It remembers what it has read."""

    #: With more humps than this at one point, the exact law is the faster.
    most_humps = 70

    def __init__(self, humps: Humps, R: float, mean: float, sd: float) -> None:
        self.humps, self.R, self.mean, self.sd = humps, R, mean, sd
        #: By part: R's panel, and the powers of its place there.
        self._rates: dict[Interpolant, tuple[int, Array]] = {}
        self._last_pieces: dict[int, Piece] = {}

    def piece(self, n: int, u: float) -> Piece:
        """G_n around u. It gives NaN if the table does not hold that."""
        piece = self._last_pieces.get(n)
        if piece is None or not -1 <= (u - piece[0]) * piece[1] <= 1:
            piece = self._last_pieces[n] = self.read(n, u)
        return piece

    def read(self, n: int, u: float) -> Piece:
        """`piece`, without remembering."""
        if n > self.humps.most_few:
            part, shift, unit = self.humps.many, n * self.mean, self.sd * math.sqrt(n)
        else:
            part, shift, unit = self.humps.few, 0.0, 1.0
        axis, argument = part.z, (u - shift) / unit
        panel = bisect_right(axis.cuts, argument)
        centre, radius = axis.frames[panel]
        if not axis.low <= argument <= axis.high:
            centre = math.nan
        return shift + unit * centre, 1 / (unit * radius), self.polynomial(part, n, panel)

    def polynomial(self, part: Interpolant, n: int, panel: int) -> list[float]:
        if (rate := self._rates.get(part)) is None:
            R_panel, t = part.axes[1].locate(self.R)
            rate = self._rates[part] = R_panel, t ** part.axes[1].exponents
        coefficients: list[float] = _section(part, n, rate[0], panel).dot(rate[1]).tolist()
        return coefficients


@lru_cache(maxsize=16_384)  # a kilobyte each; tests of up to 500 units use a third of them
def _section(part: Interpolant, n: int, R_panel: int, panel: int) -> Array:
    """One panel of G_n, as shape (power of the argument, power of R). NaN if it is not held."""
    sizes, rates = part.axes
    n_panel, t = sizes.locate(n)
    if not (sizes.covers(n) and part.smooth[n_panel, R_panel, panel]):
        return np.full((1, rates.order), np.nan)
    block = part.surface.coefficients((n_panel, R_panel, panel)).reshape(-1, sizes.order)
    return np.reshape(block.dot(t**sizes.exponents), (-1, rates.order))
