"""The calls that tests on the mean add: power, and the most power that any test could have."""

from __future__ import annotations

import math
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from lookup._base import ALPHA, Alternative, Array, Method, Numbers, Parameter, Real, normal
from lookup._calls.base import shaped
from lookup._calls.distribution import Distribution
from lookup._calls.sources import quietly
from lookup._families import Power

THETA = Parameter("theta", "the true mean over theta0", 0, math.inf, exclusive=True)


class MeanLifeDistribution(Distribution):
    """A `Distribution` whose test is on the mean life, so that its power is known exactly."""

    __module__ = "lookup"

    # fmt: off
    @overload
    def power(self, theta: Real, *, alpha: Real = ..., alternative: Alternative | None = ...,
              method: Method = ..., **parameters: Real) -> float: ...
    @overload
    def power(self, theta: ArrayLike, *, alpha: ArrayLike = ..., method: Method = ...,
              alternative: Alternative | None = ..., **parameters: ArrayLike) -> Any: ...
    # fmt: on
    def power(
        self,
        theta: ArrayLike,
        *,
        alpha: ArrayLike = 0.05,
        alternative: Alternative | None = None,
        method: Method = "exact",
        **parameters: ArrayLike,
    ) -> Numbers:
        """The chance of rejecting at level `alpha` when the mean is `theta` times theta0.

        Parameters
        ----------
        theta
            The true mean life over theta0.
        alpha, alternative, method, **parameters
            As for `critical_value`.

        Returns
        -------
        float or ndarray
            With `method="asymptotic"`, the paper's approximation to that chance.

        Examples
        --------
        >>> 0.5 < lookup.locally_optimal.power(0.5, m=23, R=0.4) < 0.8
        True
        """
        tails, source = self._tails(alternative), self._source(method)
        shape, (means, levels, *columns) = self._power_columns(theta, alpha, parameters)
        power = np.zeros(len(means))
        for upper in tails:
            critical = source.quantiles(levels / len(tails), upper, columns, critical=True)
            power += self._chance(means, critical, upper, method, columns)
        return shaped(np.minimum(power, 1.0), shape)

    @overload
    def power_envelope(self, theta: Real, *, alpha: Real = ..., **parameters: Real) -> float: ...
    @overload
    def power_envelope(
        self, theta: ArrayLike, *, alpha: ArrayLike = ..., **parameters: ArrayLike
    ) -> Any: ...
    def power_envelope(
        self, theta: ArrayLike, *, alpha: ArrayLike = 0.05, **parameters: ArrayLike
    ) -> Numbers:
        """The power at `theta` of the Neyman-Pearson test against that very mean.

        Parameters
        ----------
        theta, alpha, **parameters
            As for `power`.

        Returns
        -------
        float or ndarray
            No test of size `alpha`, even a randomised one, has more.

        Examples
        --------
        >>> test = lookup.locally_optimal
        >>> test.power(0.5, m=23, R=0.4) < test.power_envelope(0.5, m=23, R=0.4)
        True
        """
        shape, (means, levels, *columns) = self._power_columns(theta, alpha, parameters)
        power = quietly(self._power.envelope)(self._truth.table.parts, means, levels, *columns)
        return shaped(power, shape)

    @quietly
    def _chance(
        self, theta: Array, critical: Array, upper: bool, method: Method, columns: list[Array]
    ) -> Array:
        if method == "asymptotic" and self._power.limit:
            mean, sd = self._power.limit(theta, *columns)
            return normal.cdfs((mean - critical if upper else critical - mean) / sd)
        return self._power.exact(self._truth.table.parts, theta, critical, upper, *columns)

    @property
    def _power(self) -> Power:
        assert self._family.power is not None
        return self._family.power

    def _power_columns(
        self, theta: ArrayLike, alpha: ArrayLike, parameters: dict[str, ArrayLike]
    ) -> tuple[tuple[int, ...], list[Array]]:
        # Past these means every power is at its limit, and arithmetic on them would overflow.
        means = np.clip(THETA.array(theta), 1e-30, 1e30)
        return self._columns(parameters, theta=means, alpha=ALPHA.array(alpha))
