"""The posterior from lots, exposures and timedeltas."""

import datetime

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from tolerance import approx

import lifecrit
from lifecrit import Exposures, Lots, posterior
from lifecrit.cli import main


def lots(N, m, T, acceleration=None):
    return Lots(np.array(N), np.array(m), np.array(T, dtype=float), acceleration)


def test_exposures_give_the_inverse_gamma_law():
    exposures = Exposures(np.array([3, 5]), np.array([400.0, 5200.0]), acceleration=[10, 1])
    found = posterior(exposures, a=1000, b=2).ppf([0.01, 0.9])
    assert found == approx(stats.invgamma(10, scale=10_200).ppf([0.01, 0.9]), rel=1e-10)


@pytest.mark.parametrize(
    ("N", "m", "T", "a", "b"),
    [
        ([1], [77], [1000], 0, 2),
        ([0, 1, 3], [77, 77, 45], [1000, 500, 2000], 0, 0),
        ([300, 9, 2], [1000, 10, 2], [1000, 9000, 9000], 500, 1),
    ],
)
def test_lots_against_quadrature_of_the_binomial_likelihood(N, m, T, a, b):
    post = posterior(lots(N, m, T), a=a, b=b)
    median = post.median()

    def log_likelihood(mean):
        return sum(
            n * mpmath.log(-mpmath.expm1(-t / mean)) - (size - n) * t / mean
            for n, size, t in zip(N, m, T, strict=True)
        )

    def area(weight, top=40):
        def density(u):
            mean = median * mpmath.exp(u)
            log_density = log_likelihood(mean) - log_likelihood(median) - a / mean - b * u
            return weight(mean) * mpmath.exp(log_density)

        knots = [-6, -2, -0.5, -0.15, 0, 0.15, 0.5, 2, 6, 40]
        return mpmath.quad(density, [knot for knot in knots if knot <= top])

    total = area(lambda mean: 1)
    assert float(area(lambda mean: 1, top=0) / total) == approx(0.5, rel=1e-9)
    assert post.mean() == approx(float(area(lambda mean: mean) / total), rel=1e-9)
    reliability = area(lambda mean: mpmath.exp(-800 / mean)) / total
    assert post.reliability(800).mean() == approx(float(reliability), rel=1e-9)
    factor = mpmath.exp(log_likelihood(mpmath.mpf(2900)) - log_likelihood(mpmath.mpf(3000)))
    assert post.point_test(3000, 2900).bayes_factor == approx(float(factor), rel=1e-9)


def test_a_table_of_read_outs_has_the_likelihood_of_its_intervals(tmp_path):
    (tmp_path / "data.csv").write_text("hours,units,failures\n168,20,2\n500,15,5\n1000,10,6")
    post = posterior(lifecrit.read(tmp_path / "data.csv", rows="read-outs"))
    means = np.geomspace(50, 50_000, 200_001)
    early, middle, late = (np.exp(-hours / means) for hours in (168, 500, 1000))
    failures = (1 - early) ** 2 * (early - middle) ** 5 * (middle - late) ** 6
    density = failures * early**3 * late**4  # Jeffreys' prior is flat in the log of the mean
    assert post.mean() == approx(density @ means / density.sum(), rel=1e-8)
    assert post.mle().mean_life.value == approx(means[density.argmax()], rel=1e-4)


def test_times_that_look_like_read_outs_get_a_warning():
    with pytest.warns(UserWarning, match="as low as 4000, not 10000") as caught:
        posterior([1000] * 10, [1] * 6 + [0] * 4)
    assert caught[0].filename == __file__


def test_one_lot_has_the_binomial_estimate_and_variance():
    estimate = posterior(lots([30], [100], [10], acceleration=[50])).mle().hazard
    assert estimate.value == approx(-np.log(0.7) / 500, rel=1e-12)
    assert estimate.variance == approx(0.3 / (0.7 * 100) / 500**2, rel=1e-12)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (lots([5], [5], [100]), {}, "no unit survived"),
        (lots([0], [5], [100]), {}, "improper"),
        (lots([6], [5], [100]), {}, "more failures"),
        (lots([1], [5], [100]), {"n": 9}, "leave out"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(ValueError, match=message):
        posterior(data, **options)


DAYS = [2, 3.5, 9, 20]


@pytest.mark.parametrize(
    "durations",
    [
        [datetime.timedelta(days=days) for days in DAYS],
        np.array([48, 84, 216, 480], "timedelta64[h]"),
        pd.Series(pd.to_timedelta(DAYS, "D")),
    ],
)
def test_timedeltas_are_hours(durations):
    hours, day = 24 * np.array(DAYS), datetime.timedelta(days=1)
    assert posterior(durations).reliability(day).mean() == posterior(hours).reliability(24).mean()
    assert posterior(durations, [1, 1, 1, 0]).median() == posterior(hours, [1, 1, 1, 0]).median()
    assert lifecrit.rimrl_test(durations).pvalue == lifecrit.rimrl_test(hours).pvalue


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([datetime.timedelta(1), 5], "and also 5"),
        (pd.to_timedelta([1, None], "D"), "nan"),
        (np.array([1, 2], "timedelta64[M]"), "no fixed length"),
    ],
)
def test_timedeltas_that_are_no_hours(times, message):
    with pytest.raises(ValueError, match=message):
        posterior(times)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("hours,status,count|1000,failed,30|1000,suspended,47", "as low as 47000, not 77000"),
        ("lot,hours,ss,fails,AF|a,1000,77,3,50", "take the acceleration as known"),
    ],
)
def test_the_command_says_what_it_assumed(tmp_path, capsys, rows, note):
    (tmp_path / "data.csv").write_text(rows.replace("|", "\n"))
    assert main(["bayes", str(tmp_path / "data.csv")]) == 0
    assert note in capsys.readouterr().out
