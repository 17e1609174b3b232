"""The mixture of humps.py for many designs at once, in NumPy."""

from collections.abc import Iterator

import numpy as np

from lookup._base import Array, Indices, Mask, normal
from lookup._families import halley
from lookup._families.type1 import binomial, hump_shape
from lookup._families.type1.hump_table import Humps
from lookup._families.type1.humps import MAX_SLANT, NEAR_KINKS, START_INSET, START_SHARE
from lookup._tables import Interpolant, clipped, taylor

#: With more humps than this at one point of a batch, the exact law is the faster.
MOST_IN_A_BATCH = 400
#: Binomial weights held at once: 16 MB with their sums.
MOST_WEIGHTS = 2**20


class TabledMixtures:
    """The designs' weights lie end to end, and so do the (design, hump) pairs."""

    def __init__(self, humps: Humps, m: Array, R: Array, k: Array | None) -> None:
        self._humps, self._m, self._R, self._k = humps, m, R, k
        self._mean, self._sd = hump_shape.means(R), hump_shape.sd(R)
        self._lean = hump_shape.leans(R, self._sd)
        self._wanted = np.zeros(len(m))
        # A frozen law asks for many values of one design, which is weighed only once.
        designs = 1 if _is_one_design(m, R) else len(m)
        by_design = first, last, origin = np.empty((3, designs), np.intp)
        weights, sums, size = [], [], 0
        for rows, firsts, block in binomial.central_blocks(m[:designs], R[:designs]):
            running = np.add.accumulate(block, axis=1)
            weights.append((block / running[:, -1:]).ravel())
            sums.append((running / running[:, -1:]).ravel())
            first[rows], last[rows] = firsts, firsts + block.shape[1] - 1
            origin[rows] = size + block.shape[1] * np.arange(len(rows)) - firsts
            size += block.size
        self._first, self._last, self._origin = by_design.repeat(len(m) // designs, axis=1)
        #: P(N = n) and P(N <= n) are at `origin + n`.
        self._weights, self._sums = np.concatenate(weights), np.concatenate(sums)

    def above(self, y: Array) -> Array:
        """P(statistic > y), or NaN where the table cannot tell."""
        low, high = hump_shape.bracket(self._m, self._R, self._k)
        rows, above = np.flatnonzero((low < y) & (y < high)), np.full(len(y), np.nan)
        self._wanted[:] = 0.0
        above[rows] = -self._evaluate(rows, y[rows])[0]
        return above

    def solve(self, above: Array) -> tuple[Array, Array]:
        """The y with P(statistic > y) = `above`, and its error; or NaN."""
        m, R, k = self._m, self._R, self._k
        self._wanted = above.copy()
        n, share = self._counts_at_level()
        z = normal.scores(clipped(share, START_SHARE, 1 - START_SHARE), upper=True)
        times = clipped(n * self._mean + z * self._sd * np.sqrt(n), START_INSET, n - START_INSET)
        y, width, is_apart = hump_shape.in_hump(n, times, m, R, k, self._mean, self._sd)
        low, high = np.broadcast_arrays(*hump_shape.bracket(m, R, k))
        guess = hump_shape.first_guess(normal.scores(above, upper=True), m, R, k, np.exp(-R))
        y = np.where(~is_apart & (low < guess) & (guess < high), guess, y)
        y = np.where((n > 0) & (above > 0) & (above < 1), y, np.nan)
        noise = np.full(len(y), self._humps.error)
        y, error = halley.roots(self._evaluate, y, width, low, high, noise)
        return y, error + hump_shape.rounding_error(y, m, R, k, n)

    def _counts_at_level(self) -> tuple[Indices, Array]:
        """`TabledMixture.count_at_level`, by bisection in all designs at once."""
        low, high = self._first, self._last
        while (low < high).any():
            middle = (low + high) // 2
            is_short = self._sums[self._origin + middle] < self._wanted
            low, high = np.where(is_short, middle + 1, low), np.where(is_short, high, middle)
        at = self._origin + high
        return high, 1 - (self._sums[at] - self._wanted) / self._weights[at]

    def _evaluate(self, rows: Indices, y: Array) -> tuple[Array, Array, Array, Array]:
        m, R, mean, sd = (each[rows] for each in (self._m, self._R, self._mean, self._sd))
        first, last, origin = self._first[rows], self._last[rows], self._origin[rows]
        k = None if self._k is None else self._k[rows]
        start, slant = hump_shape.start_and_slant(y, m, R, k)
        low, high = hump_shape.overlap(start, slant, mean, sd, self._lean[rows])
        least = np.fmin(np.fmax(np.fmax(low, -start / (1 + slant)), first - 1), last)
        least = least.astype(np.intp) + 1
        most = np.ceil(np.fmin(np.fmin(high, -start / slant), last + 1)).astype(np.intp) - 1
        is_given_up = (most - least > MOST_IN_A_BATCH) | ~(slant <= MAX_SLANT) | np.isnan(y)
        count = np.where(is_given_up, 0, np.maximum(most - least + 1, 0))

        row = np.arange(len(y)).repeat(count)
        n = np.arange(len(row)) + (least + count - count.cumsum())[row]
        u = start[row] + n + n * slant[row]
        scale, value, first_order, second_order = self._read(n, R[row], u, mean[row], sd[row])
        weight = self._weights[origin[row] + n]
        speed = scale * n if k is None else scale
        above = np.where(least > first, self._sums[origin + least - 1], 0.0)
        above += np.bincount(row, weight * (1 - value), len(y))
        slope = np.bincount(row, weight * speed * first_order, len(y)) / R
        bend = 2 * np.bincount(row, weight * speed**2 * second_order, len(y)) / R**2

        room = halley.SETTLED * sd * np.sqrt(least)
        one, two = start + 1 + slant, start + 2 + 2 * slant
        to_kink = np.minimum(abs(one - np.rint(one)), abs(two - np.rint(two)))
        room = np.where(least <= NEAR_KINKS, np.minimum(room, to_kink), room)
        room *= R / np.maximum(least, 2) if k is None else R
        return np.where(is_given_up, np.nan, self._wanted[rows] - above), slope, bend, room

    def _read(self, n: Indices, R: Array, u: Array, mean: Array, sd: Array) -> Array:
        """Rows: dt/du, and G_n's first three Taylor coefficients in t at u. NaN if not held."""
        found, is_many = np.empty((4, len(n))), n > self._humps.most_few
        if len(few := (~is_many).nonzero()[0]):
            found[:, few] = _read_part(self._humps.few, n[few], R[few], u[few], 1.0)
        if len(many := is_many.nonzero()[0]):
            unit = sd[many] * np.sqrt(n[many])
            standardised = (u[many] - n[many] * mean[many]) / unit
            found[:, many] = _read_part(self._humps.many, n[many], R[many], standardised, unit)
        return found


def _read_part(
    part: Interpolant, n: Indices, R: Array, argument: Array, unit: Array | float
) -> Array:
    """`TabledMixtures._read` in one part, whose argument is u in units of `unit`, shifted."""
    found = np.full((4, len(n)), np.nan)
    held, located = part.locate_smooth([n.astype(float), R, argument])
    panels, ts = located.pop()
    found[0, held] = part.z.radii[panels]
    found[0] = 1 / (unit * found[0])
    for block, polynomials in part.surface.polynomials(located, panels):
        found[1:, held[block]] = taylor(polynomials, ts[block])
    return found


def batches(
    humps: Humps, m: Array, R: Array, k: Array | None, is_wanted: Mask | bool = True
) -> Iterator[tuple[Indices, TabledMixtures]]:
    """The wanted rows that the table reaches, a batch at a time."""
    inside = (is_wanted & (humps.least_R <= R) & (humps.most_R >= R)).nonzero()[0]
    if len(inside) == 0:
        return
    _, widths = binomial.central_windows(m[inside], R[inside])
    if _is_one_design(m, R):  # then the memory goes in humps, and not in weights
        widths = np.minimum(widths, MOST_IN_A_BATCH)
    batch = widths.cumsum() // MOST_WEIGHTS
    starts = (batch[1:] != batch[:-1]).nonzero()[0] + 1
    for rows in np.split(inside, starts) if len(starts) else [inside]:
        yield rows, TabledMixtures(humps, m[rows], R[rows], None if k is None else k[rows])


def _is_one_design(m: Array, R: Array) -> bool:
    return bool(m[0] == m[-1] and R[0] == R[-1] and (m == m[0]).all() and (R[0] == R).all())
