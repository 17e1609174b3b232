"""Values from any law that a user may give, and the censoring that takes a given share of them."""

import math
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from lookup._base import Array
from tablegen._errors import Refusal

Shape = tuple[int, ...]
Sampler = Callable[[np.random.Generator, Shape], ArrayLike]

#: Lifetimes in a pilot sample, which then measures a censored share to 0.001.
PILOT_SIZE = 2**18
#: The exponential of this, and of its negative, is still a double.
_WIDEST_LOG = 700


class FrozenLaw(Protocol):
    """A frozen scipy.stats distribution."""

    def rvs(self, size: Any, random_state: Any) -> Any: ...


Law = Sampler | FrozenLaw


class SamplingError(Refusal, ValueError):
    """The samples that were asked for cannot be drawn."""


def draw(law: Law | None, rng: np.random.Generator, size: Shape, role: str) -> Array:
    """Independent values. None is the unit exponential law, and `role` names it in messages."""
    if law is None:
        return rng.standard_exponential(size)
    try:
        given = law.rvs(size=size, random_state=rng) if hasattr(law, "rvs") else law(rng, size)
        values = np.asarray(given, dtype=np.float64)
    except Exception as error:
        raise SamplingError(
            f"{role}, asked for {size[0]} samples at n={size[-1]}, raised {error!r}. A sampler "
            "is called as sampler(rng, size), with a NumPy Generator and a shape"
        ) from error
    if values.shape != size:
        raise SamplingError(f"{role} was asked for the shape {size}, and gave {values.shape}")
    return values


def draw_times(
    law: Law | None, rng: np.random.Generator, size: Shape, role: str = "the law of lifetimes"
) -> Array:
    """Values that can be times. Infinity is one: the unit never fails."""
    times = draw(law, rng, size, role)
    if not times.min() >= 0:
        raise SamplingError(f"{role} gave {times.min()}, which is not a time")
    return times


@np.errstate(under="ignore")
def pilot(law: Law) -> Array:
    """Many lifetimes, the same at every call."""
    return draw_times(law, np.random.default_rng(0), (1, PILOT_SIZE)).ravel()


def time_outlived_by(share: float, law: Law | None) -> float:
    """The end of a type-I test that censors this share of the lifetimes, on average."""
    if share == 0:
        return math.inf
    if law is None:
        return -math.log(share)
    if hasattr(law, "isf"):
        end = float(law.isf(share))
    else:
        end = float(np.quantile(pilot(law), 1 - share, method="inverted_cdf"))
    if not 0 < end < math.inf:
        raise SamplingError(f"no time is outlived by {share:g} of these lifetimes")
    return end


def mean_that_censors(share: float, law: Law | None) -> float:
    """The mean of the exponential censoring times that censor this share of the lifetimes."""
    if law is None:
        return (1 - share) / share
    from scipy.optimize import brentq  # slow to import, and seldom needed

    lives = pilot(law)

    def excess(log_mean: float) -> float:
        return _share_withdrawn(lives, math.exp(-log_mean)) - share

    if not excess(-_WIDEST_LOG) > 0 > excess(_WIDEST_LOG):
        raise SamplingError(f"no exponential censoring law censors {share:g} of these lifetimes")
    return math.exp(brentq(excess, -_WIDEST_LOG, _WIDEST_LOG, xtol=1e-6))


def share_censored_by(mean: float, law: Law | None) -> float:
    """The inverse of `mean_that_censors`."""
    return 1 / (1 + mean) if law is None else _share_withdrawn(pilot(law), 1 / mean)


@np.errstate(over="ignore", under="ignore")
def _share_withdrawn(lives: Array, rate: float) -> float:
    return float(-np.expm1(-lives * rate).mean())
