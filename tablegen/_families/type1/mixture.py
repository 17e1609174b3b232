"""Liang, Huang and Yang's mixture (3.4) of Lam's G_n, compiled.

lookup's type1/mixture.py and truncated_sum.py derive the method, and supply its set-up. These are
its inner loops, which need no temporaries and run several times faster.
"""

import cmath
import math

import numpy as np
from numba.extending import register_jitable

from lookup._base import Array, Complex
from lookup._families.type1 import (
    FEW,
    Mixture,
    count_window,
    frequency_count,
    half_width,
    log_mass,
    log_mgf,
    mean_and_variance,
    quadrature,
    spline_pieces,
    tilting,
)
from tablegen._compiling.decorator import compiled

METHOD = (
    "Root search on the binomial mixture of Lam's G_n (Liang, Huang and Yang, (3.4)). Each G_n is "
    "a B-spline integral up to 20 failures, and a tilted Fourier series above."
)

for _function in (
    *(log_mass, log_mgf, mean_and_variance, tilting.tilted_unit, tilting.saddle_point),
    *(count_window, half_width, frequency_count),
):
    register_jitable(_function)


class CompiledMixture(Mixture):
    def sum_over_counts(
        self, x: float, k: float, upper: bool, anchor: int, u_at_anchor: float
    ) -> tuple[float, float, float]:
        sums: tuple[float, float, float] = _sum_over_counts(
            *(float(x), self.m, float(self.R), float(k), upper, anchor, u_at_anchor),
            *(self.count.pmf, self.count.first),
            *(self.whole_pieces[int(upper)], spline_pieces(), *quadrature()),
        )
        return sums


@compiled()
def _sum_over_counts(
    x: float, m: int, R: float, k: float, upper: bool, anchor: int, u_at_anchor: float,
    pmf: Array, pmf_first: int, whole: Array, pieces: Array, nodes: Array, weights: Array,
) -> tuple[float, float, float]:  # fmt: skip
    first, last, s = count_window(x, m, R, k, upper)
    stride, w = 1 + k / R, R * s
    null_mean = mean_and_variance(R)[0]
    mean, variance = mean_and_variance(R - w)
    half, log_scale = half_width(last, variance), log_mgf(R, w)
    waves = np.empty((0, 0), dtype=np.complex128)  # set up at the first S_n that needs them
    total = by_x = by_k = 0.0
    for n in range(max(first, pmf_first), min(last + 1, pmf_first + len(pmf))):
        u = u_at_anchor + stride * (n - anchor)
        tail, density = (1.0 if (n > 0 and u > n * null_mean) != upper else 0.0), 0.0
        if 0 < u < n <= FEW:
            tail, density = by_quadrature(n, u, R, upper, pieces[n], nodes, weights)
            tail += whole[n, int(u)]
        elif 0 < u < n and abs(u - n * mean) < half:
            if waves.size == 0:
                waves = _first_waves(n, u, stride, R - w, w, half)
            tail, density = _next_by_fourier(waves, w, u - n * mean - math.copysign(half, w))
            untilt = math.exp(min(n * log_scale - w * u, 600.0)) / (2 * half)
            tail, density = min(max(untilt * tail, 0.0), 1.0), untilt * density
        chance = pmf[n - pmf_first]
        total += chance * tail
        by_x += chance * density
        by_k += chance * density * n
    return total, by_x, by_k


@compiled()
def by_quadrature(
    n: int, u: float, R: float, upper: bool, pieces: Array, nodes: Array, weights: Array
) -> tuple[float, float]:
    """The mass of S_n between u and the next whole number into the tail, and its density at u."""
    j = int(u)
    mirrored = 2 * j >= n
    coefficients = pieces[n - 1 - j if mirrored else j]
    width = j + 1 - u if upper else j - u
    log_scale = -n * log_mass(R) - R * j
    mass = density = 0.0
    for i in range(len(nodes) + 1):
        t = u - j + (width * nodes[i] if i < len(nodes) else 0.0)
        spline = 0.0
        for d in range(n - 1, -1, -1):
            spline = spline * (1 - t if mirrored else t) + coefficients[d]
        density = spline * math.exp(log_scale - R * t)
        if i < len(nodes):
            mass += weights[i] * density
    return abs(width) * mass, density


@compiled()
def _first_waves(n: int, u: float, stride: float, rate: float, w: float, half: float) -> Complex:
    """By frequency: S_n's term at u and at its interval's end, their ratios in n, and 1 / z."""
    mean, variance = mean_and_variance(rate)
    end = n * mean + math.copysign(half, w)
    waves = np.empty((frequency_count(n, variance, half), 5), dtype=np.complex128)
    for j in range(len(waves)):
        tau = (j + 1) * math.pi / half
        turn = complex(-2 * math.sin(tau / 2) ** 2, math.sin(tau))  # exp(i tau) - 1
        log_phi = complex_log1p(-turn / math.expm1(min(rate, 700.0))) - complex_log1p(
            -1j * tau / rate
        )
        waves[j, 0] = cmath.exp(n * log_phi - 1j * tau * u)
        waves[j, 1] = cmath.exp(n * log_phi - 1j * tau * end)
        waves[j, 2] = cmath.exp(log_phi - 1j * tau * stride)
        waves[j, 3] = cmath.exp(log_phi - 1j * tau * mean)
        waves[j, 4] = 1 / complex(w, tau)
    return waves


@compiled()
def _next_by_fourier(waves: Complex, w: float, from_end: float) -> tuple[float, float]:
    """One S_n's tilted tail and density, times the period. Moves `waves` on to S_(n+1)."""
    at_u = at_end = density = 0.0
    for j in range(len(waves)):
        density += waves[j, 0].real
        at_u += (waves[j, 0] * waves[j, 4]).real
        at_end += (waves[j, 1] * waves[j, 4]).real
        waves[j, 0] *= waves[j, 2]
        waves[j, 1] *= waves[j, 3]
    decay = math.expm1(w * from_end)
    return math.copysign(1.0, w) * (2 * (at_u - (1 + decay) * at_end) - decay / w), 1 + 2 * density


@compiled()
def complex_log1p(z: complex) -> complex:
    square = max(z.real * (2 + z.real) + z.imag**2, -1 + 1e-15)
    return complex(0.5 * math.log1p(square), math.atan2(z.imag, 1 + z.real))
