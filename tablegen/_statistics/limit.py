"""A shipped statistic's table past its simulation, out to where it has reached its limit.

Its standardised quantiles are series in h = 1 / sqrt(n). A cubic in h is fitted to the simulated
ones and read near h = 0. Its standard error follows from theirs. Its distance from the quadratic
that fits them best stands for the terms that both leave out.
"""

from collections.abc import Mapping

import numpy as np
from numpy.polynomial import Chebyshev

from lookup._base import Array
from lookup._families import QuantileTable
from lookup._tables import Axis
from tablegen._build.plan import rounded
from tablegen._build.simulated_plan import GUARD_BITS
from tablegen._simulation.sketch import Sketch
from tablegen._statistics.table import to_few_bits

#: The least n in the fit. Below it, terms beyond the cubic would show.
FITTED_FROM = 12
#: The fit is trusted only if the simulation reaches this n.
SHORTEST = 300
#: Extrapolation magnifies noise, which would make the quantiles fall here and there. The limit is
#: analytic in z, and a polynomial of this degree follows it far within that noise.
_DEGREE_IN_Z = 10


def extended(table: QuantileTable, sketches: Mapping[int, Sketch]) -> QuantileTable:
    """With one more panel, to the family's greatest n."""
    (sizes,), z, family = table.axes, table.z.nodes, table.family
    assert table.standard_error is not None
    n = np.array([each for each in sketches if each >= FITTED_FROM], dtype=float)
    far = np.array([2 * sizes.high, 8 * sizes.high, family.parameters[0].high])
    x, error = np.stack([sketches[each].percentiles(z) for each in n], axis=1)
    centre, sd = family.moments(n[:, None])
    y, error = (x - centre) / sd, error / sd

    cubic, quadratic = (_weights(n, far, degree) for degree in (3, 2))
    noise = np.sqrt(cubic**2 @ error**2)
    limit, rival = (_smoothed(z, each @ y, noise) for each in (cubic, quadratic))
    doubt = np.abs(limit - rival).max(axis=0)
    doubt = to_few_bits(np.maximum(doubt[1:], doubt[:-1]))[None]
    centre, sd = family.moments(far[:, None])
    added = rounded(np.array([centre + sd * limit, sd * noise]), sd * noise, GUARD_BITS)
    axis = Axis("n", sizes.scale, np.append(sizes.edges, far[-1]), np.append(sizes.nodes, far))
    return QuantileTable(
        family=family,
        axes=(axis,),
        z=table.z,
        rows=np.vstack([table.quantile, added[0]]),
        standard_error_rows=np.vstack([table.standard_error, added[1]]),
        interpolation_error=np.vstack([table.interpolation_error, doubt]),
        error_bound=np.vstack([table.error_bound, doubt]),
        smooth=np.vstack([table.smooth, table.smooth[-1] & (np.diff(limit) > 0).all(axis=0)]),
    )


def _weights(n: Array, far: Array, degree: int) -> Array:
    """From the values at `n` to those at `far`, by least squares."""
    return np.vander(far**-0.5, degree + 1) @ np.linalg.pinv(np.vander(n**-0.5, degree + 1))


def _smoothed(z: Array, rows: Array, noise: Array) -> Array:
    pairs = zip(rows, noise, strict=True)
    return np.array([Chebyshev.fit(z, y, _DEGREE_IN_Z, w=1 / error)(z) for y, error in pairs])
