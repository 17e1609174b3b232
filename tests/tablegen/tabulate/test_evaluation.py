"""However a function is run, its values are those of the function as written."""

import math
import pickle
import sys
import types

import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import tablegen
from tablegen._errors import FastPathError
from tablegen._statistics import Statistic, compiled_loop, trial
from tablegen._statistics.calling import call_problem, takes_flags

SEED = np.random.SeedSequence(1)


def sorted_rows(count, n):
    return np.sort(np.random.default_rng(count).standard_exponential((count, n)))


def tried(function, n=10, own=None, **fields):
    return trial.tried(Statistic(name="f", function=function, **fields), [(n, own or {})])


def halved_by_each_outlier(x):
    k = int((x > 7 * x.mean()).sum())
    return x.std() / x.mean() + 1 - 2**-k


def test_a_negative_power_is_a_fraction(tabled):
    table = tabled(halved_by_each_outlier, n=30, replications=200_000)
    rows = sorted_rows(400_000, 30)
    outliers = (rows > 7 * rows.mean(axis=1, keepdims=True)).sum(axis=1)
    truth = np.quantile(rows.std(axis=1) / rows.mean(axis=1) + 1 - 0.5**outliers, 0.995)
    found = table.explain(0.005, n=30)
    assert abs(found.value - truth) < 4 * found.error < 0.1


def whole_number_arithmetic(x, case):
    """Numba's answer for the rare k = 1 is wrong, and lies amid the other values."""
    k = int(x[-1] > 8)
    if case == 0:
        odd = 2**-k
    elif case == 1:
        odd = pow(2, -k)
    elif case == 2:
        odd = (k * 2**32) * (k * 2**32) / 2.0**64
    elif case == 3:
        odd = (k + 1) ** 64 / 2.0**64
    elif case == 4:
        odd = (1 << 70 * k) / 2.0**70
    elif case == 5:
        odd = int(k * 1e30) / 1e30
    else:
        odd = (x[-1] > 8) + (x[-1] > 8)
    return x[0] + odd / 1000


@pytest.mark.parametrize("case", range(7))
def test_every_sample_gets_pythons_arithmetic(case):
    rows, statistic = sorted_rows(5000, 10), tried(whole_number_arithmetic, own={"case": case})
    assert statistic.how == "compiled"
    assert (rows[:, -1] > 8).sum() > 5
    expected = [whole_number_arithmetic(x, case) for x in rows]
    assert statistic.values(rows, {"case": case}) == approx(expected, rel=1e-12)


def halves(k):
    yield 1.0
    yield 2**-k + 0.0


def by_a_generator(x):
    for half in halves(int(x[-1] > 8)):
        if half < 1:
            return x[0] + half
    return x[0]


def by_an_inner_function(x):
    def half(k):
        return 2**-k

    return x[0] + sum([half(int(each > 8)) for each in x])


@pytest.mark.parametrize("function", [by_a_generator, by_an_inner_function])
def test_so_does_the_arithmetic_of_its_helpers(function):
    rows, statistic = sorted_rows(5000, 10), tried(function)
    assert statistic.how == "compiled"
    assert statistic.values(rows, {}) == approx([function(x) for x in rows], rel=1e-12)


def test_the_compiled_exponential_is_the_librarys_to_rounding():
    x = np.concatenate([np.linspace(-300, 709.5, 20_001), np.linspace(-3, 3, 2001), [0, -800]])
    for function in (lambda x: math.exp(x[0]) * 1e-160, lambda x: np.exp(x[0]) * 1e-160):
        statistic = Statistic(name="f", function=function)
        assert statistic.values(x[:, None], {}) == approx(np.exp(x) * 1e-160, rel=1e-15)
    tiny = np.linspace(-760, -690, 500)
    found = Statistic(name="f", function=lambda x: math.exp(x[0])).values(tiny[:, None], {})
    assert found == approx(np.exp(tiny), rel=1e-15, abs=5e-324)
    with pytest.raises(tablegen.StatisticError, match="returned NaN"):
        statistic.values(np.array([[1.0], [0.0], [2.0], [np.nan]]), {})


def differs_on_a_rare_branch(x):
    if x[-1] > 11:
        return x[0] + np.uint8(200) * np.uint8(2) / 1e4  # which wraps in NumPy, but not in numba
    return x[0]


def differs_in_a_tail(x):
    return x[-1] + np.uint8(200) * np.uint8(1 + (x[-1] > 11))


@pytest.mark.parametrize("function", [differs_on_a_rare_branch, differs_in_a_tail])
def test_any_other_difference_stops_the_fast_path(function):
    statistic = tried(function)
    assert statistic.how == "compiled"
    with pytest.raises(FastPathError, match="compiled, it gives") as caught:
        statistic.simulated(SEED, 100_000, 10, {})
    slow = statistic.in_python(pickle.loads(pickle.dumps(caught.value)).reason)
    assert slow.how.startswith("compiled, it gives")
    rare = np.arange(3.0, 13)[None]
    with np.errstate(over="ignore"):
        assert slow.values(rare, {}).tolist() == [function(rare[0])]


def test_a_table_starts_again_in_python_if_a_difference_shows_late(tabled, capsys):
    def rare(x):
        if x[-1] > 13:
            return x[0] + np.uint8(200) * np.uint8(2) / 1e4
        return x[0]

    late = tabled(rare, n=10, replications=100_000)
    first, second, *_ = (
        line for line in capsys.readouterr().out.splitlines() if "compiled" in line
    )
    assert (first, "runs as plain Python" in second) == ("rare: compiled", True)
    found = late.explain(0.05, n=10)
    assert abs(found.value - math.log(20) / 10) < 4 * found.error


def test_as_written_uses_no_compiler(monkeypatch):
    monkeypatch.delattr(compiled_loop, "loop_for")
    rows = sorted_rows(50, 30)
    found = Statistic(name="f", function=halved_by_each_outlier).as_written(rows, {})
    assert found.tolist() == [halved_by_each_outlier(x) for x in rows]


def spoils(times, failed):
    total = times.sum() / failed.sum()
    times[:] = 0
    failed[:] = False
    return total


def spoils_along(times, failed, axis):
    total = times.sum(axis=axis) / failed.sum(axis=axis)
    times[...] = 0
    failed[...] = False
    return total


@pytest.mark.parametrize("function", [spoils, spoils_along])
@pytest.mark.parametrize("count", [1, 7, 8, 21])
@pytest.mark.parametrize("order", "CF")
def test_each_sample_and_its_flags_are_copies(function, count, order):
    times = sorted_rows(count, 3).copy(order)
    failed = np.array(times < times[:, 1:2] + np.arange(count)[:, None] % 2 * 1e-9, order=order)
    expected = times.sum(axis=1) / failed.sum(axis=1)
    statistic = Statistic(name="f", function=function)
    assert statistic.values((times, failed), {}) == approx(expected, rel=1e-14)
    assert times.sum(axis=1) / failed.sum(axis=1) == approx(expected, rel=1e-14)


@pytest.mark.parametrize("function", [spoils, spoils_along, lambda t, d, r: math.fsum(t) / r])
def test_the_mean_life_under_type_two_censoring_has_its_gamma_law(function):
    statistic = tried(function, own={"r": 4}, censoring=tablegen.TypeII(r=4))
    values = statistic.simulated(SEED, 20_000, 10, {"r": 4})
    assert stats.kstest(values, stats.gamma(4, scale=1 / 4).cdf).pvalue > 1e-3


@pytest.mark.parametrize("n", [5, 40])
def test_regrouped_for_an_axis_every_sample_keeps_its_place_and_its_flags(n):
    found = [
        Statistic(name="f", function=function, censoring=tablegen.TypeI(0.5)).simulated(
            SEED, 70_001, n, {"censoring": 0.5}
        )
        for function in (spoils, spoils_along)
    ]
    assert found[0].shape == found[1].shape == (70_001,)
    np.testing.assert_allclose(*found, rtol=1e-13)


def test_a_function_of_flags_takes_complete_samples_too():
    rows = sorted_rows(5, 4)
    assert Statistic(name="f", function=spoils).as_written(rows, {}) == approx(rows.mean(axis=1))


def test_a_failure_under_censoring_comes_with_the_flags_and_the_remedy():
    scheme = tablegen.TypeI(share=0.8)
    with pytest.raises(tablegen.StatisticError, match=r"1 failure.*least_failures") as caught:
        tried(lambda t, d: t[d][1], own={"censoring": 0.8}, censoring=scheme)
    assert caught.value.failed.tolist() == [True] + [False] * 9


def test_which_functions_take_flags():
    assert takes_flags(lambda t, d: 0)
    assert takes_flags(lambda times, failed=None: 0)
    assert takes_flags(lambda t, d, k, axis: 0, ["k"])
    assert not takes_flags(lambda x, r: 0, ["r"])
    assert not takes_flags(lambda x, k=2: 0)
    assert not takes_flags(np.mean)
    assert "f(times, failed)" in call_problem("f", lambda x, r: 0, {"r": 3}, censored=True)
    assert "argument: 'k'" in call_problem("f", lambda x, k: 0, {}, censored=False)
    assert not call_problem("f", lambda t, d, axis: 0, {"censoring": 0.1}, censored=True)


def test_a_function_with_an_axis_is_called_on_whole_batches():
    calls = []

    def variation(x, axis):
        calls.append(x.shape)
        return stats.variation(x, axis=axis, ddof=1)

    statistic, rows = tried(variation), sorted_rows(5000, 10)
    assert statistic.how == "called on whole batches"
    calls.clear()
    found = statistic.values(rows, {})
    assert found == approx(rows.std(axis=1, ddof=1) / rows.mean(axis=1), rel=1e-12)
    assert calls[0] == rows.shape
    assert len(calls) <= 4


@pytest.mark.parametrize(
    ("function", "said"),
    [
        (lambda x, axis: x.std(axis=axis) / x.mean(), "gives .* whose value is"),
        (lambda x, axis=None: x.std() / x.mean(), r"shape \(\), not a number for each row"),
        (lambda x, axis: x.std(axis=axis) / math.fsum(x) * len(x), "raises TypeError"),
    ],
)
def test_an_axis_that_is_not_honoured_costs_only_time(function, said):
    rows = sorted_rows(20, 10)
    expected = rows.std(axis=1) / rows.mean(axis=1)
    with pytest.raises(FastPathError, match=said):
        Statistic(name="f", function=function).values(rows, {})
    assert Statistic(name="f", function=function).as_written(rows, {}) == approx(expected)
    assert "pass `axis` to every" in tried(function).how
    assert tried(function).values(rows, {}) == approx(expected)


def test_no_batch_is_too_large_for_a_function_of_all_pairs():
    rows = []

    def largest(x, axis):
        rows.append(x.size // 400)
        return x.max(axis=axis)

    statistic = trial.tried(Statistic(name="f", function=largest), [(400, {})], 10**5)
    statistic.simulated(SEED, 5000, 400, {})
    assert 100 < max(rows) < 300e6 / (8 * 400**2)


def gaps(x):
    return np.diff(x, prepend=0)


def by_a_helper(x):
    return gaps(x).max()


def unbiased(x):
    spread = x.std(ddof=1)
    return spread / x.mean()


def joined(x):
    return np.r_[0, x].mean()


def by_scipy(x):
    return stats.skew(x)


def with_an_import(x):
    import math

    return math.log(x[0])


@pytest.mark.parametrize(
    ("function", "line"),
    [
        (by_a_helper, "return np.diff(x, prepend=0)"),
        (unbiased, "spread = x.std(ddof=1)"),
        (joined, "return np.r_[0, x].mean()"),
        (by_scipy, "return stats.skew(x)"),
        (with_an_import, "import math"),
    ],
)
def test_the_line_that_does_not_compile_is_named_with_both_ways_out(function, line):
    how = tried(function).how
    assert f"of test_evaluation.py, `{line}`" in how
    assert "Resolution" not in how
    assert "Module(" not in how
    assert "loops" in how
    assert "`axis` argument" in how
    assert "\n" not in how


def test_a_function_is_compiled_once_and_again_when_what_it_uses_changes(monkeypatch):
    compiled, original = [], compiled_loop._compile
    monkeypatch.setattr(compiled_loop, "_compile", lambda *a: compiled.append(a) or original(*a))
    library = types.ModuleType("a_library")  # it has no file, so it is not the user's own
    monkeypatch.setitem(sys.modules, "a_library", library)
    library.SHIFT = 0.0
    scope = {"WEIGHTS": np.ones(2), "library": library, "__name__": "a_library"}
    exec("def f(x): return WEIGHTS[1] * x[0] + library.SHIFT", scope)

    def value():
        statistic = Statistic(name="f", function=scope["f"])
        return statistic.values(np.ones((1, 3)), {})[0], len(compiled)

    assert value() == value() == (1, 1)
    scope["WEIGHTS"][1] = 2
    assert value() == (2, 2)
    library.SHIFT = 1.0
    assert value() == value() == (3, 3)


@pytest.mark.parametrize(
    ("function", "is_free"),
    [
        (lambda x: x.std() / x.mean(), True),
        (lambda x: np.log(x + 1e-12).mean() - np.log(x.mean()), True),
        (lambda x: (x / x.mean() - 1).sum(), True),  # 0, but for rounding
        (lambda x: x.std(), False),
        (lambda x: 1e-15 * x.std(), False),
        (lambda x: x[0] / x[-1] + (x[-1] > 100), False),
        (lambda x: math.exp(x[-1]), False),
    ],
)
def test_the_trial_sees_whether_the_unit_of_time_matters(function, is_free):
    statistic = Statistic(name="f", function=function)
    assert trial.is_scale_free(statistic, [(5, {}), (20, {})]) is is_free
