"""The law of the number of failures in several lots, which is a sum of binomial counts."""

import math
from functools import cached_property

import numpy as np

from lifecrit._mean_life.poisson import Count
from lookup._base import Array

#: Counts are kept up to this many standard deviations from the mean, and `_REACH` more. By
#: Bernstein's inequality, under 1e-17 of the mass is further out.
_REACH_SD = 9
#: The further counts that are kept, for the long tail that few failures have.
_REACH = 27
#: A term of the Fourier series that is below exp(-this) is left out, with all that follow it.
_NEGLIGIBLE = 42


class LotCount(Count):
    """Lot j has `units[j]` units, each of which is run for `lengths[j]` mean lives.

    The binomial laws are convolved by multiplying their characteristic functions. Only some
    thirty frequencies matter, however many units fail, so the work grows with the lots alone.
    """

    note = "The law is that of a sum of binomial counts. The critical value is exact."
    #: Rounding leaves an absolute error of up to 1e-15 times the expected number of failures.
    resolution = 1e-9

    def __init__(self, units: Array, lengths: Array) -> None:
        super().__init__(int(units.sum()))
        self._units = units
        self._fails, self._survives = -np.expm1(-lengths), np.exp(-lengths)
        mean = float(units @ self._fails)
        reach = _REACH_SD * math.sqrt(units @ (self._fails * self._survives)) + _REACH
        self._first = max(math.floor(mean - reach), 0)
        self._last = min(math.ceil(mean + reach), self.most)

    def _unstopped_tail(self, n: int, upper: bool) -> float:
        if n < self._first:
            return 1.0 if upper else 0.0
        if n >= self._last:
            return 0.0 if upper else 1.0
        split = n + 1 - self._first
        chances = self._pmf[split:] if upper else self._pmf[:split]
        return min(max(float(chances.sum()), 0.0), 1.0)

    @cached_property
    def _pmf(self) -> Array:
        """The chances of the counts from `_first` to `_last`."""
        width = self._last - self._first + 1
        transform = np.zeros(width // 2 + 1, dtype=np.complex128)
        for index in range(len(transform)):
            log_modulus, phase = self._log_characteristic(2 * math.pi * index / width)
            if log_modulus < -_NEGLIGIBLE:  # it only falls from here
                break
            transform[index] = np.exp(complex(log_modulus, -phase))
        # The inverse transform gives each count at its remainder by the width.
        return np.roll(np.fft.irfft(transform, width), -(self._first % width))

    def _log_characteristic(self, t: float) -> tuple[float, float]:
        """The logarithm of E exp(itN), in forms that keep their digits when few units fail."""
        versine = 2 * math.sin(t / 2) ** 2
        shrinkage = np.minimum(2 * self._fails * self._survives * versine, 1.0)
        with np.errstate(divide="ignore"):
            log_moduli = np.log1p(-shrinkage) / 2
        phases = np.arctan2(self._fails * math.sin(t), 1 - self._fails * versine)
        return float(self._units @ log_moduli), float(self._units @ phases)
