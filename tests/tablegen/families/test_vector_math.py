"""The elementary functions in plain arithmetic, against NumPy's."""

import numpy as np
import pytest

from tablegen._compiling import vector_math

RNG = np.random.default_rng(1)
SMALL = np.outer([-1, 1], np.geomspace(1e-300, 0.999, 2000)).ravel()
# Where the logarithm's exponent changes, and where the exponential's does.
LOG_SEAMS = np.outer(2.0 ** np.arange(-1021, 1023, 7), [1, np.sqrt(0.5)]).ravel()
EXP_SEAMS = (np.arange(-1020, 1020) + 0.5) * np.log(2)
EXPONENTS = np.concatenate([SMALL, EXP_SEAMS, RNG.uniform(-708, 709, 5000), RNG.normal(size=5000)])


@pytest.mark.parametrize(
    ("name", "x", "ulps"),
    [
        ("log", np.append(LOG_SEAMS, np.nextafter(LOG_SEAMS, [[0], [np.inf]])), 3),
        ("log1p", np.concatenate([SMALL, RNG.uniform(-1, 3, 5000), LOG_SEAMS]), 4),
        ("exp", EXPONENTS, 2),
        ("expm1", EXPONENTS, 3),
    ],
)
def test_each_function_is_as_close_as_it_says(name, x, ulps):
    ours = np.array([getattr(vector_math, name)(each) for each in x.tolist()])
    np.testing.assert_array_max_ulp(ours, getattr(np, name)(x), maxulp=ulps)


@pytest.mark.parametrize("x", [-709.0, -1e5, -np.inf])
def test_the_exponential_stops_short_of_underflow(x):
    assert vector_math.exp(x) == vector_math.exp(-708.0)
    assert vector_math.expm1(x) == -1
