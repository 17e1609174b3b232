"""Acceleration factors: the time in use that one unit of time under stress stands for."""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from lifecrit._base import quietly
from lookup._base import Array, Numbers, Parameter

ACCELERATION = Parameter(
    "acceleration", "the time in use that one unit of time on test stands for", 1e-12, 1e12
)
#: In electronvolts per kelvin. The SI fixes it: 1.380649e-23 J/K over 1.602176634e-19 C.
_BOLTZMANN = 1.380649e-23 / 1.602176634e-19
#: In kelvins.
_ZERO_CELSIUS = 273.15
_ENERGY = Parameter(
    "energy", "the activation energy in eV", 0, 5, advice="1 eV is 96.485 kJ/mol, or 23.06 kcal/mol"
)
_USE = Parameter("use", "the temperature in use, in degrees Celsius", -273, 3000)
_STRESS = Parameter("stress", "the temperature on test, in degrees Celsius", -273, 3000)
#: Few products are used above this many degrees Celsius, and few below this many kelvins.
_LOOKS_LIKE_KELVINS = 250


@quietly
def arrhenius(energy: ArrayLike, use: ArrayLike, stress: ArrayLike) -> Numbers:
    """The acceleration factor of a test at a higher temperature, by Arrhenius's law.

    It is ``exp(energy / k * (1 / use - 1 / stress))``, with the temperatures in kelvins and
    Boltzmann's constant k.

    Parameters
    ----------
    energy
        The activation energy of the failure mechanism, in electronvolts.
    use, stress
        The temperatures in use and on test, in degrees Celsius. For a semiconductor, give those
        of the junction. Any of the three may be an array.

    Returns
    -------
    float or numpy.ndarray
        The `acceleration` that `mtbf` and `demonstration` take.

    Raises
    ------
    ValueError
        If an argument is out of range, or the factor is beyond 1e12 either way.

    Warns
    -----
    UserWarning
        If `use` is so high that it may be in kelvins, or is above `stress`.

    Examples
    --------
    >>> import lifecrit
    >>> round(lifecrit.arrhenius(energy=0.7, use=55, stress=125), 3)
    77.645
    """
    energies, in_use, on_test = _ENERGY.array(energy), _USE.array(use), _STRESS.array(stress)
    cooler_by = 1 / (in_use + _ZERO_CELSIUS) - 1 / (on_test + _ZERO_CELSIUS)
    with np.errstate(over="ignore"):
        factors = np.exp(energies / _BOLTZMANN * cooler_by)
    if not np.all(ACCELERATION.admits(factors)):
        raise ValueError(
            f"these give an acceleration factor that is not {ACCELERATION.valid_range}. The energy "
            "must be in eV, and the temperatures in degrees Celsius"
        )
    for doubt in _doubts_about_temperatures(in_use, on_test):
        warnings.warn(doubt, UserWarning, stacklevel=3)  # past the frame of `quietly`
    return factors if factors.ndim else float(factors)


def _doubts_about_temperatures(use: Array, stress: Array) -> list[str]:
    doubts = []
    if np.any(use > _LOOKS_LIKE_KELVINS):
        doubts.append(
            f"The temperature in use is {np.max(use):g} degrees Celsius. If that is in kelvins, "
            f"subtract {_ZERO_CELSIUS} from both temperatures."
        )
    if np.any(use > stress):
        doubts.append("The test is cooler than the use, so its acceleration factor is below 1.")
    return doubts


def factors_in_words(factors: Numbers) -> str:
    """What a result says of the factors that it used."""
    least, most = np.min(factors), np.max(factors)
    shown = f"{least:.7g}" if least == most else f"from {least:.7g} to {most:.7g}"
    return f"{shown}, taken as known: no allowance is made for any error in it"
