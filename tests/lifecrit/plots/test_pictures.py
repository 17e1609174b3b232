import sys

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import integrate, stats
from tolerance import approx

import lifecrit

TIMES, FAILED = [1, 2, 4, 5], [1, 0, 1, 0]


@pytest.fixture
def ax():
    return Figure().subplots()


def points(ax, line):
    return ax.lines[line].get_xydata().T


@pytest.mark.parametrize(
    "result",
    [lifecrit.mtbf(TIMES, FAILED), lifecrit.Lifetimes(np.array(TIMES), np.array(FAILED) == 1)],
)
def test_the_data_by_hand(result, ax):
    assert result.plot(ax) is ax
    assert points(ax, 1) == approx(np.array([[1 / 3, 2 / 3], [4 / 12, 11 / 12]]))
    result.plot(ax, kind="probability")
    assert points(ax, 3) == approx(np.array([[1, 4], [1 / 4, 1 / 4 + 1 / 2]]))


def test_a_test_draws_the_data_that_it_saw(ax):
    lifecrit.mean_life_test([1, 2, 9], theta0=3, T=5).plot(ax, kind="probability")
    assert points(ax, 1)[0].tolist() == [1, 2]


def test_an_operating_characteristic(ax):
    found = lifecrit.demonstration(theta0=1000, confidence=0.9, failures=2)
    means, passes = points(found.plot(ax), 0)
    assert passes == approx(stats.poisson.cdf(2, found.total_time / means))
    assert passes[0] < 0.02 < 0.9 < passes[-1]


@pytest.mark.parametrize("observed", [[5], [5, 7, 9, 20]])
def test_a_density_holds_nearly_all_the_probability(observed):
    post = lifecrit.posterior(observed, n=9)
    for quantity in post, post.hazard, post.reliability(3):
        ax = quantity.plot(Figure().subplots())
        x, heights = points(ax, 0)
        area = integrate.trapezoid(heights, np.log10(x) if ax.get_xscale() == "log" else x)
        assert area == approx(0.996, abs=0.002)


def test_refusals(ax, monkeypatch):
    with pytest.raises(ValueError, match="these are totals"):
        lifecrit.mtbf(N=2, Y=9).plot(ax, kind="ttt")
    with pytest.raises(TypeError, match="one matplotlib Axes"):
        lifecrit.mtbf(N=2, Y=9).plot("out.png")
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"lifecrit\[plot\]"):
        lifecrit.mtbf(N=2, Y=9).plot()
