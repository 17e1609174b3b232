"""Lam's G_n, compiled: the law of S_n, a sum of n exponentials truncated to [0, 1].

lookup's type1/truncated_sum.py derives the two methods. Here they are arranged so that the loops
over Gauss's points and over the frequencies are plain arithmetic, and run in vector registers.

References
----------
Lam, Y. (1994). Bayesian variable sampling plans for the exponential distribution with type-I
censoring. Annals of Statistics 22, 696-711. As cited by Liang, T., Huang, W.-T. and Yang, K.-C.
(2008), Locally optimal tests for exponential distributions with type-I censoring, (3.5).
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from lookup._base import Array, Complex
from lookup._families.type1 import (
    FEW,
    frequency_count,
    half_width,
    hump_shape,
    log_mass,
    log_mgf,
    mean_and_variance,
    quadrature,
    spline_pieces,
)
from tablegen._compiling import vector_math
from tablegen._families.inner import inner, inner_summing

#: Below this angle, angle - sin(angle) cancels, and is taken from its series.
SMALL_ANGLE = 0.5
#: Of (angle - sin(angle)) / angle^3, in powers of angle^2 from the highest: good to rounding there.
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 3) for k in range(6, -1, -1))
#: A wave below this is rounding noise, and only shrinks as n grows.
FADED = 2e-16
#: exp(rate) would overflow soon after this, and its reciprocal has long been negligible.
MAX_RATE = 700.0
#: The logarithm of the factor that undoes a tilt is capped here, to leave room for its products.
MAX_LOG_UNTILT = 600.0

for _function in (
    log_mass,
    log_mgf,
    mean_and_variance,
    half_width,
    frequency_count,
    hump_shape.mean,
    hump_shape._mean_by_series,
):
    inner(_function)


class Splines(NamedTuple):
    """What the quadrature needs at every R."""

    #: Gauss's points on [0, 1], after 0 itself, which has no weight and gives the density.
    nodes: Array
    weights: Array
    #: `lookup`'s `spline_pieces`.
    pieces: Array
    #: [n, j, i]: the Irwin-Hall density of n terms at j + nodes[i].
    at_nodes: Array


@cache
def splines() -> Splines:
    nodes, weights = (np.append(0.0, each) for each in quadrature())
    pieces, at_nodes = spline_pieces(), np.zeros((FEW + 1, FEW, len(nodes)))
    for n in range(1, FEW + 1):
        for j in range(n):
            piece, t = (n - 1 - j, 1 - nodes) if 2 * j >= n else (j, nodes)
            at_nodes[n, j] = np.polyval(pieces[n, piece, n - 1 :: -1], t)
    return Splines(nodes, weights, pieces, at_nodes)


@inner_summing
def piece_masses(most: int, R: float, splines: Splines) -> Array:
    """[n, j]: P(j < S_n <= j + 1), for n up to `most`, which is at most FEW."""
    nodes, weights, _, at_nodes = splines
    decayed = np.empty(len(nodes))
    for i in range(len(nodes)):
        decayed[i] = weights[i] * vector_math.exp(-R * nodes[i])
    masses, log_unit_mass = np.empty((FEW + 1, FEW)), log_mass(R)
    for n in range(1, most + 1):
        for j in range(n):
            mass = 0.0
            for i in range(len(nodes)):
                mass += at_nodes[n, j, i] * decayed[i]
            masses[n, j] = mass * math.exp(-n * log_unit_mass - R * j)
    return masses


@inner_summing
def by_quadrature(
    n: int, u: float, R: float, upper: bool, masses: Array, splines: Splines, scratch: Array
) -> tuple[float, float]:
    """S_n's tail and density at u, for n <= FEW and 0 < u < n. `scratch` is as long as the rule."""
    nodes, weights, pieces, _ = splines
    j = int(u)
    into = u - j
    width = j + 1 - u if upper else -into  # from u to the whole number next in the tail
    # The right half of the spline is read from the left half, backwards.
    piece, start, stride = (n - 1 - j, j + 1 - u, -width) if 2 * j >= n else (j, into, width)
    for i in range(len(nodes)):
        scratch[i] = 0.0
    for power in range(n - 1, -1, -1):
        coefficient = pieces[n, piece, power]
        for i in range(len(nodes)):
            scratch[i] = scratch[i] * (start + stride * nodes[i]) + coefficient
    mass = 0.0
    for i in range(len(nodes)):
        mass += weights[i] * scratch[i] * vector_math.exp(-R * width * nodes[i])
    scale = math.exp(-n * log_mass(R) - R * u)
    tail = abs(width) * mass * scale
    first, stop = (j + 1, n) if upper else (0, j)
    for whole in range(first, stop):
        tail += masses[n, whole]
    return tail, scratch[0] * scale


class Tilt(NamedTuple):
    """One term's law, tilted by exp(w U), and the interval on which sums of them are expanded."""

    w: float
    rate: float
    mean: float
    variance: float
    #: log E exp(w U), under the law before it was tilted.
    log_mgf: float
    #: Each S_n lies within this of its tilted mean.
    half: float


@inner
def tilted(R: float, w: float, most: int) -> Tilt:
    """The tilt by `w`, for sums of up to `most` terms."""
    rate = R - w
    mean = hump_shape.mean(rate) if rate > 0 else 1 - hump_shape.mean(-rate)
    variance = mean_and_variance(rate)[1]
    return Tilt(w, rate, mean, variance, log_mgf(R, w), half_width(most, variance))


class Waves(NamedTuple):
    """The terms of a tilted S_n's Fourier series by frequency, and what moves them on in n."""

    at_point: Complex
    point_ratio: Complex
    #: At the end of the interval, up to which the tail is integrated.
    at_end: Complex
    end_ratio: Complex
    #: 1 / (w + i tau), by which a term is integrated.
    integral: Complex


@inner
def first_waves(tilt: Tilt, n: int, offset: float, skip: int, offset_step: float) -> Waves:
    """For S_n at `offset` from its tilted mean; then for `skip` more terms, `offset_step` on."""
    count, spacing = frequency_count(n, tilt.variance, tilt.half), math.pi / tilt.half
    unit = _centred_transform(tilt.rate, spacing, count)
    at_end, end_ratio = _powers(unit, n), _powers(unit, skip)
    at_point, point_ratio = _turns(-spacing * offset, count), _turns(-spacing * offset_step, count)
    integral = np.empty(count, np.complex128)
    for j in range(count):
        at_point[j] = (1 + at_point[j]) * at_end[j]
        point_ratio[j] = (1 + point_ratio[j]) * end_ratio[j]
        integral[j] = _reciprocal(complex(tilt.w, (j + 1) * spacing))
    for j in range(0, count, 2):  # the end is half a period from the mean
        at_end[j] = -at_end[j]
    return Waves(at_point, point_ratio, at_end, end_ratio, integral)


@inner
def by_fourier(
    tilt: Tilt, waves: Waves, count: int, n: int, offset: float
) -> tuple[float, float, int]:
    """S_n's tail on the side of the tilt, and its density, from the first `count` waves.

    Moves `waves` on to the next n, and also gives how many of them still matter there.
    """
    at_point, at_end, density = _sum_and_advance(waves, count)
    while count > 1 and _size(waves.at_end[count - 1]) < FADED:
        count -= 1
    w = tilt.w
    decay = math.expm1(w * (offset - math.copysign(tilt.half, w)))
    tail = math.copysign(1.0, w) * (2 * (at_point - (1 + decay) * at_end) - decay / w)
    exponent = n * (tilt.log_mgf - w * tilt.mean) - w * offset
    untilt = math.exp(min(exponent, MAX_LOG_UNTILT)) / (2 * tilt.half)
    return min(max(untilt * tail, 0.0), 1.0), untilt * (1 + 2 * density), count


@inner_summing
def _sum_and_advance(waves: Waves, count: int) -> tuple[float, float, float]:
    at_point, point_ratio, at_end, end_ratio, integral = waves
    point_sum = end_sum = density = 0.0
    for j in range(count):
        density += at_point[j].real
        point_sum += (at_point[j] * integral[j]).real
        at_point[j] *= point_ratio[j]
    for j in range(count):
        end_sum += (at_end[j] * integral[j]).real
        at_end[j] *= end_ratio[j]
    return point_sum, end_sum, density


# A transform near 1 is raised to powers of up to a million, which would magnify its rounding as
# much. So the functions below hold such numbers less 1, where their digits are kept.


@inner
def _centred_transform(rate: float, spacing: float, count: int) -> Complex:
    """E exp(i tau (U - E U)) - 1 for one term U, at the multiples tau of `spacing`.

    With b = rate / (exp(rate) - 1) = 1 - rate E U, the uncentred transform less 1 is
    (i tau - b (exp(i tau) - 1)) / (rate - i tau). Centring cancels its term of the first order,
    i tau E U, so that term is left out by algebra rather than by subtraction.
    """
    size = abs(rate)  # a negative rate is the mirror image of a positive one
    mean, b = hump_shape.mean(size), size / math.expm1(min(size, MAX_RATE))
    # This is b/2 - E U, where both are near 1/2 if the rate is small.
    square_term = (0.5 - mean) - size * mean / 2 if size < 1 else b / 2 - mean
    transform, centring = _turns(spacing / 2, count), _turns(-spacing * mean, count)
    for j in range(count):
        tau, half_turn, centre = (j + 1) * spacing, transform[j], centring[j]
        lag = _past_sine(tau / 2, half_turn.imag)
        past_cosine = 2 * lag * (tau - lag)  # cos(tau) - 1 + tau^2 / 2
        past_sine = 2 * (lag - half_turn.real * half_turn.imag)
        numerator = complex(square_term * tau * tau - b * past_cosine, b * past_sine)
        higher = numerator * _reciprocal(complex(size, -tau))
        centre_higher = complex(centre.real, _past_sine(tau * mean, -centre.imag))
        centred = higher + centre_higher + (higher + complex(0.0, tau * mean)) * centre
        transform[j] = centred if rate > 0 else centred.conjugate()
    return transform


@inner
def _past_sine(angle: float, sine: float) -> float:
    """angle - sin(angle), by its series where that cancels."""
    square, series = angle * angle, 0.0
    for coefficient in _SINE_SERIES:
        series = series * square + coefficient
    return series * square * angle if angle < SMALL_ANGLE else angle - sine


@inner
def _turns(angle: float, count: int) -> Complex:
    """exp(i j angle) - 1, for j from 1 to `count`. Doubling keeps the rounding to a few steps."""
    turns, known = np.empty(count, np.complex128), 0
    while known < count:
        turn = complex(-2 * math.sin((known + 1) * angle / 2) ** 2, math.sin((known + 1) * angle))
        turns[known] = turn
        later = turns[known + 1 :]
        for j in range(min(known, len(later))):
            later[j] = _product(turn, turns[j])
        known = 2 * known + 1
    return turns


@inner
def _powers(excess: Complex, n: int) -> Complex:
    """(1 + excess)^n itself, by repeated squaring."""
    powers, bit = excess.copy(), 1
    while 2 * bit <= n:
        bit *= 2
    while bit > 1:
        bit //= 2
        for j in range(len(powers)):
            powers[j] *= complex(2 + powers[j].real, powers[j].imag)
        if n & bit:
            for j in range(len(powers)):
                powers[j] = _product(powers[j], excess[j])
    for j in range(len(powers)):
        powers[j] += 1
    return powers


@inner
def _product(a: complex, b: complex) -> complex:
    """(1 + a) (1 + b) - 1."""
    return a + b + a * b


@inner
def _reciprocal(z: complex) -> complex:
    """1 / z, without the branches of numba's division."""
    scale = 1 / (z.real * z.real + z.imag * z.imag)
    return complex(z.real * scale, -z.imag * scale)


@inner
def _size(z: complex) -> float:
    return abs(z.real) + abs(z.imag)
