"""Lam's (1994) G_n, normalised: the law of S_n, a sum of n exponentials truncated to [0, 1].

Lam's alternating sum loses every digit by n = 60, so it is taken in two other forms. For few
terms, the density is exp(-R v) times a B-spline, and is integrated as it stands. For many, it is
recovered from the Fourier series of its tilt. `tablegen` has a compiled twin of both, for speed.

Liang, T., Huang, W.-T. and Yang, K.-C. (2008). Locally optimal tests for exponential distributions
with type-I censoring. Their section 3 restates G_n from Lam, Y. (1994), Bayesian variable sampling
plans for the exponential distribution with type-I censoring, Annals of Statistics 22(2), 696-711.
"""

import math
from functools import cache

import numpy as np

from lookup._base import Array, Indices
from lookup._families.type1.tilting import log_mass, log_mgf, mean_and_variance
from lookup._tables import product

#: The most terms integrated directly. Above it the Fourier series needs under 200 frequencies.
FEW = 20
#: Gauss-Legendre points: exact to rounding for exp(-60 t) times a polynomial of degree 19.
POINTS = 40
#: Frequencies are dropped once the characteristic function is below exp(-NEGLIGIBLE).
NEGLIGIBLE = 36.0


@cache
def quadrature() -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    # Golub and Welsch's method. numpy.polynomial has it too, but takes 5 ms to import.
    k = np.arange(1.0, POINTS)
    nodes, vectors = np.linalg.eigh(np.diag(k / np.sqrt(4 * k * k - 1), -1))
    return (nodes + 1) / 2, vectors[0] ** 2


@cache
def spline_pieces() -> Array:
    """[n, j, d]: the coefficient of t^d in the Irwin-Hall density of n terms at j + t.

    Only the left half is kept. The right half would cancel, and is its mirror image.
    """
    pieces = np.zeros((FEW + 1, FEW // 2 + 1, FEW))
    for n in range(1, FEW + 1):
        for j in range((n + 1) // 2):
            signed = [(-1) ** i * math.comb(n, i) for i in range(j + 1)]
            for d in range(n):  # in exact integers, where alternation does no harm
                total = sum(c * (j - i) ** (n - 1 - d) for i, c in enumerate(signed))
                pieces[n, j, d] = math.comb(n - 1, d) * total / math.factorial(n - 1)
    return pieces


def spline(n: Indices, j: Indices, t: Array) -> Array:
    """The Irwin-Hall density of n[i] terms at j[i] + t[i, :]."""
    mirrored = 2 * j >= n
    coefficients = spline_pieces()[n, np.where(mirrored, n - 1 - j, j), : n.max()]
    t = np.where(mirrored[:, None], 1 - t, t)
    total = np.zeros(t.shape)
    for coefficient in coefficients.T[::-1, :, None]:
        total *= t
        total += coefficient
    return total


@cache
def _spline_at_nodes() -> Array:
    n, j = np.tril_indices(FEW + 1, -1)
    values = np.zeros((FEW + 1, FEW, POINTS))
    values[n, j] = spline(n, j, np.tile(quadrature()[0], (len(n), 1)))
    return values


def whole_pieces(R: float) -> Array:
    """[0, n, j] is P(S_n <= j), and [1, n, j] is P(S_n > j + 1), for n up to FEW."""
    nodes, weights = quadrature()
    scale = np.exp(-log_mass(R) * np.arange(FEW + 1)[:, None] - R * np.arange(FEW))
    masses = scale * (_spline_at_nodes() @ (weights * np.exp(-R * nodes)))
    sums = np.zeros((2, FEW + 1, FEW))
    sums[0, :, 1:] = np.cumsum(masses[:, :-1], axis=1)
    sums[1, :, -2::-1] = np.cumsum(masses[:, :0:-1], axis=1)
    return sums


def by_quadrature(n: Indices, u: Array, R: float, upper: bool, whole: Array) -> tuple[Array, Array]:
    """The tail and the density of each S_n at its u, for n <= FEW and 0 < u < n."""
    nodes, weights = quadrature()
    j = u.astype(np.intp)
    into = (u - j)[:, None]
    width = 1 - into if upper else into
    # The last column is u itself, for the density.
    t = into + (width if upper else -width) * np.append(nodes, 0.0)
    density = spline(n, j, t) * np.exp((-log_mass(R) * n - R * j)[:, None] - R * t)
    lower_tails, upper_tails = whole
    whole_part = (upper_tails if upper else lower_tails)[n, j]
    return whole_part + width[:, 0] * product(density[:, :-1], weights), density[:, -1]


def half_width(n: float, variance: float) -> float:
    """S_n lies within this of its mean but for exp(-38), even if it is as skewed as a gamma."""
    return math.sqrt(variance) * (8.8 * math.sqrt(n) + 26)


def frequency_count(n: float, variance: float, half: float) -> int:
    """How many frequencies S_n needs, by the bound |phi|^2 <= 1 / (1 + variance * tau^2)."""
    return int(math.sqrt(math.expm1(2 * NEGLIGIBLE / n) / variance) * half / math.pi) + 1


def by_fourier(
    n: Indices, u: Array, stride: float, R: float, w: float, half: float
) -> tuple[Array, Array]:
    """The tail on the side of `w`, and the density, of consecutive S_n at u, `stride` apart.

    Tilted by `w`, each S_n lies within `half` of its mean, so it equals its Fourier series on
    that interval. Undoing the tilt and integrating from the interval's end to u is closed form.
    """
    rate = R - w
    mean, variance = mean_and_variance(rate)
    tau = np.arange(frequency_count(n[0], variance, half) + 1) * (math.pi / half)
    log_phi = _log1p(-np.expm1(1j * tau) / math.expm1(min(rate, 700))) - _log1p(-1j * tau / rate)
    end = n * mean + math.copysign(half, w)
    at_u = _geometric(n[0] * log_phi - 1j * tau * u[0], log_phi - 1j * tau * stride, len(n))
    at_end = _geometric(n[0] * log_phi - 1j * tau * end[0], log_phi - 1j * tau * mean, len(n))

    inverse = 1 / (w + 1j * tau[1:])
    decay = w * (u - end)
    waves = product(at_u[:, 1:], inverse).real
    waves -= np.exp(decay) * product(at_end[:, 1:], inverse).real
    tilted_tail = math.copysign(1, w) * (2 * waves - np.expm1(decay) / w)
    untilt = np.exp(np.minimum(n * log_mgf(R, w) - w * u, 600)) / (2 * half)
    return np.clip(untilt * tilted_tail, 0, 1), untilt * (2 * at_u.real.sum(axis=1) - 1)


def _log1p(z: Array) -> Array:
    """NumPy's complex log1p is only log(1 + z), which loses a small z's digits."""
    square = np.maximum(z.real * (2 + z.real) + z.imag**2, -1 + 1e-15)
    return np.asarray(0.5 * np.log1p(square) + 1j * np.arctan2(z.imag, 1 + z.real))


def _geometric(log_first: Array, log_ratio: Array, count: int) -> Array:
    """Rows exp(log_first + i * log_ratio), by products: a complex exp costs ten of them."""
    rows = np.empty((count, len(log_first)), dtype=complex)
    rows[0], rows[1:] = np.exp(log_first), np.exp(log_ratio)
    return np.cumprod(rows, axis=0, out=rows)
