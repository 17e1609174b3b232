"""The laws that a study draws lifetimes and censoring times from.

Each is a function `law(rng, size)`, which returns an array of that shape.
"""

import math
from dataclasses import astuple, dataclass, fields
from typing import Any, ClassVar

import numpy as np

from lookup._base import Array, Parameter, as_floats
from tablegen._simulation.laws import Law, Shape

# From a start at most 13% too high, Newton's method on Makeham's cumulative hazard needs this many
# steps to reach the rounding of a double.
_MAKEHAM_STEPS = 4


@dataclass(frozen=True)
class Named:
    """A law whose name and parameters identify it in a study's seed."""

    _exponential_at_zero: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, self._checked(field.name))

    def _checked(self, name: str) -> float:
        value, meaning = getattr(self, name), f"of the {type(self).__name__} law"
        if self._exponential_at_zero and np.array_equal(as_floats(name, value), 0):
            return 0.0
        return Parameter(name, meaning, 0, math.inf, exclusive=True).single(value)


@dataclass(frozen=True)
class Exponential(Named):
    """Lifetimes, or censoring times, with the survival function exp(-x/mean).

    Parameters
    ----------
    mean : float
        The mean, above 0.

    Examples
    --------
    >>> from tablegen import studies
    >>> round(studies.power("rimrl", studies.Exponential(1000), alpha=0.1, n=20).rate, 1)
    0.1
    """

    mean: float = 1.0

    def __call__(self, rng: np.random.Generator, size: Shape) -> Array:
        return rng.exponential(self.mean, size)


@dataclass(frozen=True)
class Weibull(Named):
    """Lifetimes with the survival function exp(-x^shape).

    Parameters
    ----------
    shape : float
        Above 0. The failure rate falls if it is below 1, and rises if it is above.

    Examples
    --------
    >>> from tablegen import studies
    >>> round(studies.power("rimrl", studies.Weibull(1.4), n=20).rate, 1)
    0.5
    """

    shape: float

    def __call__(self, rng: np.random.Generator, size: Shape) -> Array:
        return np.power(rng.standard_exponential(size), 1 / self.shape)


@dataclass(frozen=True)
class LinearFailureRate(Named):
    """Lifetimes with the survival function exp(-x - theta x^2/2).

    Parameters
    ----------
    theta : float
        The slope of the failure rate, 1 + theta x. At least 0, which is the exponential law.

    Examples
    --------
    >>> from tablegen import studies
    >>> round(studies.power("rimrl", studies.LinearFailureRate(2), n=20).rate, 1)
    0.4
    """

    theta: float
    _exponential_at_zero = True

    def __call__(self, rng: np.random.Generator, size: Shape) -> Array:
        hazard = rng.standard_exponential(size)
        return np.asarray(2 * hazard / (1 + np.sqrt(1 + 2 * self.theta * hazard)))


@dataclass(frozen=True)
class Makeham(Named):
    """Lifetimes with the survival function exp(-x - theta (exp(-x) + x - 1)).

    Parameters
    ----------
    theta : float
        The failure rate rises from 1 towards 1 + theta. At least 0, which is the exponential law.

    Examples
    --------
    >>> from tablegen import studies
    >>> round(studies.power("rimrl", studies.Makeham(2), n=20).rate, 1)
    0.3
    """

    theta: float
    _exponential_at_zero = True

    def __call__(self, rng: np.random.Generator, size: Shape) -> Array:
        hazard, theta = rng.standard_exponential(size), self.theta
        # exp(-x) + x - 1 is at least x^2/(2 + x), which gives a quadratic for a start from above.
        half = 1 - hazard / 2
        x: Array = 2 * hazard / (half + np.sqrt(half * half + 2 * (1 + theta) * hazard))
        for _ in range(_MAKEHAM_STEPS):
            decay = np.expm1(-x)
            x -= (x + theta * (decay + x) - hazard) / (1 - theta * decay)
        return x


@dataclass(frozen=True)
class Lognormal(Named):
    """Lifetimes whose logarithm is normal, with mean 0. The failure rate rises and then falls.

    Parameters
    ----------
    sigma : float
        The standard deviation of the logarithm, above 0.

    Examples
    --------
    >>> from tablegen import studies
    >>> round(studies.power("nbwue", studies.Lognormal(1), p=0.5, n=20).rate, 1)
    0.3
    """

    sigma: float

    def __call__(self, rng: np.random.Generator, size: Shape) -> Array:
        return np.exp(self.sigma * rng.standard_normal(size))


@dataclass(frozen=True)
class Gamma(Named):
    """Lifetimes with a density proportional to x^(shape - 1) exp(-x).

    Parameters
    ----------
    shape : float
        Above 0. The failure rate falls if it is below 1, and rises if it is above.

    Examples
    --------
    >>> from tablegen import studies
    >>> round(studies.power("rimrl", studies.Gamma(2), n=20).rate, 1)
    0.6
    """

    shape: float

    def __call__(self, rng: np.random.Generator, size: Shape) -> Array:
        return rng.standard_gamma(self.shape, size)


def label_of(law: Any) -> str:
    """A short name for a row of a table."""
    if isinstance(law, Named):
        return f"{type(law).__name__}({', '.join(f'{x:.10g}' for x in astuple(law))})"
    if hasattr(law, "dist") and hasattr(law, "kwds"):  # a frozen law of SciPy's
        arguments = [*map(str, law.args), *(f"{name}={x}" for name, x in law.kwds.items())]
        return f"{law.dist.name}({', '.join(arguments)})"
    return str(getattr(law, "__name__", type(law).__name__))


def exponential_mean(law: Law) -> float | None:
    """The mean of a law that is known to be exponential, and None for any other."""
    if isinstance(law, Exponential):
        return law.mean
    if law in (Weibull(1), Gamma(1), LinearFailureRate(0), Makeham(0)):
        return 1.0
    frozen: Any = law
    if getattr(getattr(law, "dist", None), "name", "") == "expon" and frozen.support()[0] == 0:
        return float(frozen.mean())
    return None


def checked_law(name: str, law: object) -> Law:
    if isinstance(law, type) or not (hasattr(law, "rvs") or callable(law)):
        raise TypeError(
            f"{name} must be a law such as studies.Weibull(1.5), a frozen scipy.stats "
            f"distribution, or a function sampler(rng, size); got {law!r}"
        )
    return law
