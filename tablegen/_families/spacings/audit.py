"""Box's law, by his literal sum, or by inverting a transform written with the gamma function.

References
----------
Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
arXiv:1503.08452. Theorem 2.1 gives Box's sum.

Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data.
"""

from fractions import Fraction
from typing import Any

from tablegen._families.precision import context, gil_pelaez, real

METHOD = (
    "Box's partial fractions in multiple precision, or for large n, Gil-Pelaez inversion of the "
    "characteristic function, as a ratio of gamma functions, in 60 digits"
)
#: Box's sum takes n^2 operations on numbers of n digits, so it serves up to this n.
LITERAL = 80

#: Equally spaced weights: the first, the step and how many.
Run = tuple[Fraction, Fraction, int]


def rimrl_cdf(x: float, n: int) -> Any:
    return _cdf(x, [(Fraction(1, 2), Fraction(-1, n - 1), n)])


def nbwue_cdf(x: float, n: int, p: float) -> Any:
    """The weights are B(i/n) / (1 - i/n), with B as in Kim, Park and Yum's (2.5)."""
    q, half, step = Fraction(p), Fraction(1, 2), Fraction(1, n)
    before = min(int(q * n) + 1, n)
    after = (-q * q - half + before * step, step, n - before)
    return _cdf(x, [(q * (2 - q) - half, -step, before), after])


def _cdf(x: float, runs: list[Run]) -> Any:
    n = sum(count for _, _, count in runs)
    mp = context(60 if n > LITERAL else 140 + n)
    shifted = [
        (real(mp, first - Fraction(x)), real(mp, step), count) for first, step, count in runs
    ]
    return _by_inversion(mp, shifted) if n > LITERAL else _by_partial_fractions(mp, shifted)


def _by_partial_fractions(mp: Any, runs: list[Any]) -> Any:
    # Box's formula forbids ties, which arise only between runs: part those by 1e-40.
    c = [
        first + i * step + index * mp.mpf(10) ** -40
        for index, (first, step, count) in enumerate(runs)
        for i in range(count)
    ]
    return 1 - mp.fsum(mp.fprod(a / (a - b) for b in c if b is not a) for a in c if a > 0)


def _by_inversion(mp: Any, runs: list[Any]) -> Any:
    def transform(t: Any) -> Any:
        """1 / prod(1 - i t c), where each run's product is a rising factorial."""
        product = mp.one
        for first, step, count in runs:
            ratio = -1j * t * step
            product *= ratio**count * mp.rf((1 - 1j * t * first) / ratio, count)
        return 1 / product

    mean = mp.fsum(count * (first + step * (count - 1) / 2) for first, step, count in runs)
    square = mp.fsum(
        count * ((first + step * (count - 1) / 2) ** 2 + step**2 * (count**2 - 1) / 12)
        for first, step, count in runs
    )
    reach = 12 * mp.sqrt(square) + 70  # Q is sub-gamma, and no |c| passes 1
    return gil_pelaez(mp, transform, mean, reach, lambda t: abs(transform(t)))
