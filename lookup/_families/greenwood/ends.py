"""The standardised Q* as Greenwood's statistic G_r, and its law near the ends of its range.

With few spacings the quantiles crowd against both ends, closer than a table can tell apart. There
the law has closed forms. G_r is the squared length of a point that is uniform on a simplex:

- below 1/(r - 1), the event G_r <= g is a ball that lies wholly inside the simplex;
- above 1/2, the event G_r > g is r separate corners.

The statistic is from Muralidharan, K. and Shanubhogue, A. (2004). A conditional test for
exponentiality against Weibull DFR alternatives based on censored samples. JIRSS 3(1), 69-81.
"""

import math
from functools import cached_property

from lookup._base import Numbers
from lookup._families.law import Law
from lookup._tables import horner

#: Up to this r, the closed forms reach from the ends to tails of 1e-12, where the table takes over.
FEW_SPACINGS = 16
#: The corners' series is summed for 1 - g up to this, where each term is under half the last.
_CORNER_REACH = 0.25
#: The terms of that series, which is then summed to rounding.
_CORNER_TERMS = 64


def greenwood_sd(r: int) -> float:
    return 2 / (r + 1) * math.sqrt((r - 1) / ((r + 2) * (r + 3)))


def from_greenwood(g: Numbers, r: int) -> Numbers:
    """The standardised Q* that a value of Greenwood's statistic gives."""
    return (g - 2 / (r + 1)) / greenwood_sd(r)


def to_greenwood(x: Numbers, r: int) -> Numbers:
    return 2 / (r + 1) + x * greenwood_sd(r)


def support(r: int) -> tuple[float, float]:
    """Q* when the spacings are all equal, and when one takes everything."""
    return from_greenwood(1 / r, r), from_greenwood(1.0, r)


def log_ball_scale(r: int) -> float:
    """The log of c, where P(G_r <= g) <= c (g - 1/r)^((r - 1)/2), with equality to 1/(r - 1)."""
    power = (r - 1) / 2
    return power * math.log(math.pi) - math.lgamma(power + 1) + math.lgamma(r) - math.log(r) / 2


def _moments(r: int, count: int) -> list[float]:
    """E[G_r^k] for k < count, from E[sum(D^2)^k] = E[G_r^k] E[sum(D)^(2k)] for exponential D."""
    one = [math.perm(2 * k, k) for k in range(count)]
    power = [1]  # the r-th power of that series, by J. C. P. Miller's recurrence
    for k in range(1, count):
        power.append(sum((r * j - k + j) * one[j] * power[k - j] for j in range(1, k + 1)) // k)
    return [c * math.factorial(k) / math.perm(r + 2 * k - 1, 2 * k) for k, c in enumerate(power)]


class GreenwoodEnds(Law):
    """The law of the standardised Q* near either end. It refuses the middle."""

    def __init__(self, r: int) -> None:
        self._r, self._sd = r, greenwood_sd(r)
        self._low, self._high = support(r)
        self._corners_start = from_greenwood(1 - _CORNER_REACH, r)
        self._ball_ends = min(from_greenwood(1 / (r - 1), r), self._corners_start)

    def tail(self, x: float, upper: bool) -> float:
        if x <= self._ball_ends:
            return 1 - self._ball(x) if upper else self._ball(x)
        if x >= self._corners_start:
            return self._corners(x) if upper else 1 - self._corners(x)
        raise self._refusal()

    def quantile(self, q: float, upper: bool, guess: float = math.nan) -> float:
        below, above = (1 - q, q) if upper else (q, 1 - q)
        in_corners = above <= self._corners(self._corners_start)
        if in_corners:
            low, high = self._corners_start, self._high
        elif below <= self._ball(self._ball_ends) or self._ball_ends == self._corners_start:
            low, high = self._low, self._ball_ends
        else:
            raise self._refusal()
        # One double can be a large step in probability here, so end on the side of smaller size.
        while low < (middle := (low + high) / 2) < high:
            past = self._corners(middle) <= above if in_corners else self._ball(middle) > below
            low, high = (low, middle) if past else (middle, high)
        return high if upper else low

    def error(self, q: float, upper: bool, x: float) -> float:
        return 1e-13 * (self._high - self._low)  # rounding, most of it in the log-gamma function

    def _ball(self, x: float) -> float:
        excess = max(x - self._low, 0.0) * self._sd
        return math.exp(log_ball_scale(self._r)) * math.pow(excess, (self._r - 1) / 2)

    def _corners(self, x: float) -> float:
        gap = max(self._high - x, 0.0) * self._sd
        return float(self._r * (gap / 2) ** (self._r - 1) * horner(self._corner_series, gap / 4))

    @cached_property
    def _corner_series(self) -> list[float]:
        """P(G_r > g) = r E[u^(r - 1)], where (1 - u)^2 + u^2 G_(r-1) = g, in powers of (1 - g)/4.

        The root is u = (1 - g)/2 C((1 + G_(r-1)) (1 - g)/4), with C the generating function of
        the Catalan numbers. The coefficients of a power of C are the ballot numbers.
        """
        n = self._r - 1
        moments = _moments(n, _CORNER_TERMS)
        shifted = [
            sum(math.comb(k, j) * moments[j] for j in range(k + 1)) for k in range(_CORNER_TERMS)
        ]
        ballots = [n / (2 * k + n) * math.comb(2 * k + n, k) for k in range(_CORNER_TERMS)]
        return [a * b for a, b in zip(ballots, shifted, strict=True)][::-1]

    def _refusal(self) -> ValueError:
        return ValueError(
            f"qstar cannot answer at r={self._r} and this level: the table does not reach there, "
            "or is too coarse to keep its promised error. Use tablegen.exact.qstar."
        )
