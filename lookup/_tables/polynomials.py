"""Evaluating and inverting polynomials in t, from -1 to 1. Coefficients run from the highest power.

In an array of polynomials, each is a column.
"""

import math
from collections.abc import Sequence

import numpy as np

from lookup._base import Array, Numbers

#: Up to this many values, the time goes in NumPy's calls and not in its arithmetic.
SHORT = 256
#: Newton's method has converged once its step in t is this small: the next would be its square.
SETTLED = 1e-6
#: Enough for bisection alone to reach rounding error.
MAX_STEPS = 60
#: Newton's steps taken in a whole array. Smooth cells settle in two or three.
STEPS_TOGETHER = 6
#: Far beyond any stored value, yet safe to multiply.
FAR = 1e100


def horner(coefficients: Sequence[float], t: float) -> float:
    total = 0.0
    for coefficient in coefficients:
        total = total * t + coefficient
    return total


def powers(t: Array, count: int) -> Array:
    """Rows 1, t, t^2, ..."""
    rows = np.empty((count, len(t)))
    rows[0] = 1.0
    if len(t) <= SHORT:
        rows[1:] = t
        return np.multiply.accumulate(rows, out=rows)
    for k in range(1, count):
        np.multiply(rows[k - 1], t, out=rows[k])
    return rows


def values(polynomials: Array, t: Array) -> Array:
    """Each polynomial at its own t."""
    if len(t) <= SHORT:
        return np.asarray(np.add.reduce(polynomials * powers(t, len(polynomials))[::-1]))
    total = np.zeros(len(t))
    for coefficient in polynomials:
        total *= t
        total += coefficient
    return total


def derivatives(polynomials: Array) -> Array:
    return polynomials[:-1] * np.arange(len(polynomials) - 1.0, 0, -1)[:, None]


def taylor(polynomials: Array, t: Array) -> Array:
    """Rows: each polynomial's value at its own t, its slope, and half its second derivative."""
    found = np.zeros((3, len(t)))
    if len(t) <= SHORT:
        rising, slopes = powers(t, len(polynomials)), derivatives(polynomials)
        for row, each in zip(found, (polynomials, slopes, derivatives(slopes) / 2), strict=True):
            np.add.reduce(each[::-1] * rising[: len(each)], out=row)
        return found
    value, first_order, second_order = found
    for coefficient in polynomials:
        second_order *= t
        second_order += first_order
        first_order *= t
        first_order += value
        value *= t
        value += coefficient
    return found


def invert(polynomial: list[float], y: float, even: float, odd: float) -> float:
    """The t at which an increasing polynomial, from `even - odd` to `even + odd`, equals `y`."""
    if not -odd < y - even < odd:
        return -1.0 if y < even else 1.0
    left, right, t = -1.0, 1.0, _first_guess((y - even) / odd, (even - polynomial[-1]) / odd)
    t = t if -1 < t < 1 else 0.0
    for _ in range(MAX_STEPS):
        value = slope = 0.0
        for coefficient in polynomial:
            slope = slope * t + value
            value = value * t + coefficient
        step = (value - y) / slope if slope > 0 else math.inf
        if -SETTLED < step < SETTLED:
            return t - step
        left, right = (left, t) if value > y else (t, right)
        t = t - step if left < t - step < right else (left + right) / 2
    return t


def invert_all(polynomials: Array, y: Array) -> tuple[Array, Array]:
    """`invert` for many; and -1 or 1 where `y` lies below or above, and t follows the chord."""
    even, odd = np.add.reduce(polynomials[::-2]), np.add.reduce(polynomials[-2::-2])
    side = np.zeros(len(y))
    side[y > even + odd] = 1.0
    side[y < even - odd] = -1.0
    slopes = derivatives(polynomials)
    with np.errstate(all="ignore"):
        chord = np.where(odd > 0, (y - even) / odd, side)
        t = _first_guess(chord, (even - polynomials[-1]) / odd)
        is_inside = np.abs(chord) < 1
        for _ in range(STEPS_TOGETHER):
            step = (values(polynomials, t) - y) / values(slopes, t)
            t = clipped(t - step, -1.0, 1.0)
            strayed = (is_inside & ~(np.abs(step) < SETTLED)).nonzero()[0]
            if len(strayed) == 0:
                break
    for i in strayed:
        t[i] = invert(polynomials[:, i].tolist(), float(y[i]), float(even[i]), float(odd[i]))
    outside: Array = clipped(chord, -FAR, FAR)
    return np.asarray(np.where(is_inside, t, outside), dtype=float), side


def clipped(x: Numbers, low: Numbers, high: Numbers) -> Numbers:
    """`np.clip`, which takes three times as long to call."""
    return np.minimum(np.maximum(x, low), high)


def _first_guess(chord: Numbers, sag: Numbers) -> Numbers:
    """The chord's root, moved towards that of a parabola which sags by so much at t = 0."""
    return chord + sag * (1 - chord * chord)
