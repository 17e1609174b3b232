"""What users pass as a statistic: what fails, what is compiled, and what counts as a change."""

import functools
import math
import pickle
import threading

import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lookup
import tablegen
from tablegen._simulation.sketch import POOLED_KNOTS, Sketch, knots_for
from tablegen._statistics import fingerprint_of


def raises_at_seven(x):
    if len(x) == 7:
        raise ArithmeticError("no")
    return x[0]


@pytest.mark.parametrize(
    ("function", "said", "n"),
    [
        (raises_at_seven, r"raised ArithmeticError\('no'\)", 7),
        (lambda x: math.nan if len(x) == 33 else x[0], "returned NaN", 33),
        (lambda x: x[0] / (len(x) - 40), "returned inf", 40),
        (lambda x: x[:2], r"returned an array of shape \(2,\)", 5),
        (lambda x: None, "returned None", 5),
        (lambda x: x[int(x[0] > 1.2) * 50], "raised IndexError", 5),
    ],
)
def test_a_failure_comes_with_its_sample_before_the_long_run(tabled, capsys, function, said, n):
    with pytest.raises(tablegen.StatisticError, match=f"{said}.* at n={n}. The sample") as caught:
        tabled(function, n=(5, 40), replications=10**8)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.n, error.sample.shape) == (n, (n,))
    assert repr(float(error.sample[-1])) in str(error)
    assert "jobs" not in capsys.readouterr().err


def test_a_rare_failure_is_not_dropped_and_its_sample_is_as_it_was_given(tabled, tmp_path):
    def spoils(x):
        largest = x[-1]
        x[:] = 0
        return math.nan if largest > 13 else largest

    with pytest.raises(tablegen.StatisticError) as caught:
        tabled(spoils, replications=200_000)
    assert caught.value.sample[-1] > 13
    assert not (tmp_path / "t.h5").exists()


def helper(x, power):
    return (x**power).mean()


def moment(x, *, power=1):
    return helper(x, power)


def test_helpers_and_partials_are_compiled(tabled, capsys):
    table = tabled(functools.partial(moment, power=2))
    assert "moment: compiled" in capsys.readouterr().out
    assert table.ppf(0.5, n=8) == approx(1.5, abs=0.1)


@pytest.mark.parametrize(
    ("function", "why"),
    [
        (lambda x: math.fsum(x), "numba cannot compile it"),
        (lambda x: x.sum() * (len(x) ** 25 / len(x) ** 24 / len(x)), "compiled, it gives"),
    ],
)
def test_what_numba_cannot_do_runs_as_it_is_and_the_cost_comes_first(tabled, capsys, function, why):
    table = tabled(function)
    first, second, *_ = capsys.readouterr().out.splitlines()
    assert why in first
    assert "will take about" in second
    found = table.explain(0.05, n=8)
    assert abs(found.value - stats.gamma.isf(0.05, 8)) < 4 * found.error


def test_it_is_rebuilt_when_anything_that_it_uses_changes(tabled, capsys):
    def build(source):
        scope = {}
        exec(f"import math\n{source}", scope)
        tabled(scope["f"], n=5, replications=1000)
        return "up to date" not in capsys.readouterr().out

    source = "K = 99\ndef g(v): return min(v, K)\ndef f(x): return g(math.fsum(x))"
    assert build(source)
    assert not build(f"# a comment\n\n{source}")
    assert build(source.replace("99", "98"))  # which changes no value that it is likely to give
    assert build(source.replace("99", "98").replace("min", "max").replace("98", "-1"))


def test_fingerprints():
    def closure(value):
        return lambda x: x[0] * value

    class Weighted:
        def __init__(self, weights):
            self.weights = weights

    long = np.zeros(5000)
    things = [closure(1), closure(2), closure(long), closure(np.arange(5000) == 2500)]
    things += [Weighted(1), Weighted(2), stats.gamma(2), stats.gamma(3), stats.weibull_min(2)]
    things += [functools.partial(moment, power=power) for power in (1, 2)]
    assert len(set(map(fingerprint_of, things))) == len(things)
    assert fingerprint_of([closure(1), stats.gamma(2)]) == fingerprint_of([things[0], things[6]])


def test_a_function_of_more_than_the_sample_is_refused(tabled):
    rng = np.random.default_rng(0)
    with pytest.raises(ValueError, match="two values for one sample"):
        tabled(lambda x: x[0] + rng.random())
    with pytest.raises(ValueError, match="from the generator that it is given"):
        tabled(np.max, null=lambda _, size: rng.random(size))


def test_what_cannot_travel_still_runs_here(tabled):
    lock = threading.Lock()

    def locked(x):
        with lock:
            return x[0]

    with pytest.raises(ValueError, match="cannot be sent to other workers"):
        tabled(locked, jobs=2)
    assert tabled(locked).ppf(0.5, n=5) == approx(math.log(2) / 5, rel=0.1)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"n": (9, 5)}, "goes upwards"),
        ({"n": (0, 5)}, "whole number from 1"),
        ({"n": (5, 10**6)}, "list three or more sizes"),
        ({"n": "5"}, "must be a number"),
        ({"replications": 10}, "from 1,000"),
        ({"seed": None}, "seed: must be a whole number"),
        ({"rejects": "upper"}, "'less' or 'greater'"),
        ({"null": "norm"}, "frozen SciPy law"),
        ({"null": lambda rng, size: rng.random(3)}, "asked for the shape"),
        ({"name": "path"}, "cannot be called 'path'"),
        ({"name": "../up"}, "cannot be called"),
        ({"title": "a\x1b[2J"}, "one line"),
        ({"power": (0.5, 2.0)}, r"list those that you want, such as \[0.5, 2.0\]"),
        ({"power": [1, math.nan]}, "must be a number"),
        ({"powr": 1}, "did you mean 'power'"),
        ({"alpha": 1}, "rename the parameter"),
        ({"z": 1}, "rename the parameter"),
        ({"quantile": 1}, "rename the parameter"),
        ({"where": lambda n: False}, "nothing to table"),
    ],
)
def test_bad_arguments(tabled, tmp_path, settings, said):
    with pytest.raises(ValueError, match=said):
        tabled(moment, **settings)
    assert not list(tmp_path.iterdir())


def test_other_tables_and_other_files_are_kept(tabled, tmp_path):
    first = tabled(np.max, name="rimrl").isf(0.05, n=6)
    tabled(np.min)
    tables = lookup.open(tmp_path / "t.h5")
    assert tables.families == ("min", "rimrl")
    assert pickle.loads(pickle.dumps(tables.rimrl)).isf(0.05, n=6) == first > 4
    (notes := tmp_path / "notes.h5").write_text("mine")
    with pytest.raises(OSError, match="force=True"):
        tabled(np.max, out=notes)
    assert notes.read_text() == "mine"


@pytest.mark.parametrize("count", [20, 400])
def test_pooled_sketches_keep_ranks_far_within_the_noise(count):
    blocks = np.random.default_rng(1).standard_cauchy((count, 20_000))
    blocks[:, :1000] = 0.5
    knots = knots_for(blocks.size)
    total = Sketch.pooled(lambda block: Sketch.of(block.copy(), knots), blocks)
    q = np.array([1e-4, 1e-3, 0.05, 0.5, 0.9, 0.999, 0.9999])
    seen = np.sort(blocks.ravel()).searchsorted(total.quantile(q), "right") / blocks.size
    assert len(total.x) <= POOLED_KNOTS
    assert (abs(seen - q) < 0.3 * total.noise(q)).all()
    assert np.diff(total.ranks(np.array([0.5])), axis=0) == 1000 * count
