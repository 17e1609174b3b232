"""Kim, Park and Yum's closed forms, and the lognormal law's change points.

Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

Floats = NDArray[np.float64]


def b(t: Floats, p: float) -> Floats:
    """(2.5)."""
    return np.where(t <= p, p * (2 - p) - (0.5 + t), -p * p - 0.5 + t) * (1 - t)


def h(t: Floats, p: float) -> Floats:
    """The closed form that ends their section 2, less its constant term."""
    s, first, second = 1 - t, -p * p + 2 * p - 1.5, 0.5 - p * p
    join = 2 / 3 * (2 * p * p - 2 * p + 1) * (1 - p) ** 3
    join += (2 * p**3 - 4 * p * p + 3 * p - 1) * (1 - p) ** 2
    before, after = -2 / 3 * first * s - first**2 / 2, 2 / 3 * second * s - second**2 / 2
    return s * s * (np.where(t <= p, before, after) - s * s / 4) + np.where(t > p, join, 0.0)


def efficiency(p: float, theta: float) -> float:
    """(2.19)."""
    q = 1 - p
    first = (2 * p - p * p - 1.5) ** 2 + (4 * p**3 - 8 * p * p + 6 * p - 2) * q ** (1 - theta)
    second = (4 * p - 2 * p * p - 3) - (4 * p - 4 * p * p - 2) * q ** (2 - theta)
    variance = first / (1 - theta) + second / (2 - theta) + 1 / (3 - theta)
    return float((1 / 12 - (p * q) ** 2) / variance)


def change_point(sigma: float) -> float:
    """The u at which the lognormal's scaled total-time-on-test transform crosses u itself."""

    def excess(u: float) -> float:
        end = float(ndtri(u))
        on_test = quad(lambda z: ndtr(-z) * sigma * math.exp(sigma * z), -np.inf, end, epsabs=0)[0]
        return float(on_test / math.exp(sigma * sigma / 2) / u - 1)

    return float(brentq(excess, 1e-9, 1 - 1e-6, xtol=1e-12))
