import doctest
import math
from functools import partial

import naive
import numpy as np
import pandas as pd
import pytest
from places import EXAMPLES
from scipy import stats
from tolerance import approx

import lifecrit
import lookup
from lifecrit import nbwue_test, qstar_test, rimrl_test
from lifecrit._exponentiality import bootstrap

TESTS = {"rimrl": rimrl_test, "nbwue": partial(nbwue_test, p=0.3), "qstar": qstar_test}
each_test = pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
LIVES, ENDS = np.random.default_rng(7).exponential([[1], [2.5]], (2, 30))
TIMES, FAILED = np.minimum(LIVES, ENDS), LIVES <= ENDS


def test_the_shock_absorbers():
    km = lifecrit.read(EXAMPLES / "shock_absorbers.csv").times
    assert qstar_test(km).statistic == approx(18.2135, abs=1e-4)  # printed as 2.0477
    failed = np.zeros(38, dtype=bool)
    failed[[0, 4, 12, 14, 18, 19, 26, 30, 31, 33, 35]] = True
    on_test = [np.minimum(km, time).sum() for time in (0, *km[failed], math.inf)]
    greenwood = np.sum((np.diff(on_test) / km.sum()) ** 2)  # of 12 spacings
    expected = math.sqrt(14 * 15 / 11) * (13 * greenwood / 2 - 1)
    assert qstar_test(km, failed).statistic == approx(expected)
    assert rimrl_test(km, failed).pvalue < 0.002


def test_rimrl_is_ginis_test():
    gini = np.abs(LIVES[:, None] - LIVES).sum() / (2 * 29 * LIVES.sum())
    result = rimrl_test(LIVES)
    assert (result.censoring, result.method) == ("complete", "exact")
    assert result.statistic == approx(0.5 - gini)
    assert result.pvalue == approx(stats.irwinhall.cdf(29 * gini, 29), rel=1e-6)


def test_type_ii_data_get_the_exact_law_for_their_failures():
    first = np.sort(LIVES)[:11]
    spacings = np.diff(first, prepend=0) * np.arange(30, 19, -1)
    weights = np.abs(np.arange(11) / 11 - 0.3) + 0.3 - 0.09 - 0.5
    result = nbwue_test(np.minimum(LIVES, first[-1]), first[-1] >= LIVES, p=0.3)
    assert (result.censoring, result.method) == ("type-II", "exact")
    assert result.size == approx(0.05)
    assert result.statistic == approx(weights @ spacings / spacings.sum())
    assert result.pvalue == approx(naive.box_tail(result.statistic, True, weights), rel=1e-6)


@pytest.mark.parametrize(
    ("censored", "kind", "method"),
    [
        ([7, 7], "type-II", "exact"),
        ([7.001, 7.001], "type-I", "bootstrap"),
        ([7, 8], "random", "bootstrap"),
        ([2, 7], "random", "bootstrap"),
        ([1.3, 7], "progressive type-II", "exact"),
    ],
)
def test_the_kind_of_censoring_is_recognised(censored, kind, method):
    result = rimrl_test([0, 1.3, 4.1, 7, *censored], [1, 1, 1, 1, 0, 0])
    assert (result.censoring, result.method) == (kind, method)
    assert kind.split()[-1] in str(result)


def test_the_words_point_the_way_that_the_data_do():
    u = (np.arange(80) + 0.5) / 80
    ageing, improving = (-np.log(u)) ** (1 / 3), (-np.log(u)) ** 3
    assert "there is evidence that units age" in rimrl_test(ageing).conclusion
    assert "there is evidence that units improve" in (
        rimrl_test(improving, alternative="less").conclusion
    )
    assert not rimrl_test(improving).reject
    hump, bathtub = stats.lognorm.ppf(u, 0.9), stats.beta.ppf(u, 0.35, 1)
    for result, words in (
        (nbwue_test(hump, p=0.57), "may rise and then fall"),
        (nbwue_test(bathtub, p=0.5, alternative="less"), "may fall and then rise"),
    ):
        assert result.reject
        assert words in result.conclusion
    assert qstar_test(ageing).reject
    assert qstar_test(improving).reject


def test_beta0_tests_the_powers_of_the_times():
    result = qstar_test(1e200 * TIMES**0.5, FAILED, beta0=2)
    assert result.statistic == approx(qstar_test(TIMES, FAILED).statistic)
    assert "Weibull with shape 2" in result.null_hypothesis


@each_test
@pytest.mark.parametrize("failed", [None, FAILED], ids=["complete", "censored"])
@pytest.mark.parametrize("alternative", ["less", "greater", "two-sided"])
def test_decision_pvalue_and_critical_value_agree(test, failed, alternative):
    pvalue = test(TIMES, failed, alternative=alternative).pvalue
    decisions = []
    for alpha in pvalue * 0.99, math.nextafter(pvalue, 0), pvalue, min(pvalue * 1.01, 0.9999):
        result = test(TIMES, failed, alternative=alternative, alpha=alpha)
        low, high = {
            "less": (result.critical_value, math.inf),
            "greater": (-math.inf, result.critical_value),
            "two-sided": result.critical_value,
        }[alternative]
        assert result.reject == (result.pvalue <= alpha) == (not low < result.statistic < high)
        decisions.append(result.reject)
    assert (decisions[0], decisions[-1]) == (False, True)


def test_the_bootstrap_holds_its_size_when_a_study_ends_on_a_date(monkeypatch):
    """The law for k spacings, as it stands, has sizes of 6.5% and 4.0% here."""
    monkeypatch.setattr(bootstrap, "RESAMPLES", 99)
    lives = np.random.default_rng(2).exponential(size=(4000, 20))
    pvalues = np.array(
        [rimrl_test(np.minimum(x, 0.92), x < 0.92, alpha=0.25).pvalue for x in lives]
    )
    assert np.mean(pvalues <= 0.25) == approx(0.25, abs=0.02)
    assert 0.04 < np.mean(pvalues <= 0.05) < 0.06
    assert 0.04 < np.mean(pvalues > 0.95) < 0.06


def test_complete_resamples_are_moved_by_the_bias_of_the_rest():
    failed = np.arange(30) > 0
    times = LIVES * failed  # a unit censored at the start leaves no spacing

    def score(spacings):
        assert 0.2 < np.mean(spacings.k == 30) < 0.6
        return np.where(spacings.k == 30, 0.0, 0.25)

    scores = bootstrap.null_scores(times, failed, score, 500, np.random.default_rng(0))
    assert scores.tolist() == [0.25] * 500


def test_the_censoring_law_is_kaplan_and_meiers():
    times, failed = np.append(TIMES, [TIMES[~FAILED][0]] * 2), np.append(FAILED, [False] * 2)
    ends, cdf = bootstrap.censoring_law(times, failed)
    reference = stats.ecdf(stats.CensoredData.right_censored(times, failed)).cdf
    assert cdf == approx(reference.evaluate(ends[:-1]))


def test_the_bootstrap_depends_on_the_seed_but_not_on_units_or_order():
    first, other = rimrl_test(TIMES, FAILED), rimrl_test(TIMES, FAILED, seed=1)
    assert rimrl_test(3600 * TIMES[::-1], FAILED[::-1]).pvalue == first.pvalue
    assert 0 < abs(other.critical_value - first.critical_value) < 6 * first.error


def test_a_small_alpha_takes_more_resamples_and_a_far_statistic_gets_a_bound():
    result = rimrl_test(TIMES + 50, FAILED, alpha=1e-3)
    assert (result.reject, result.pvalue_is_bound, result.pvalue) == (True, True, 1 / 20_000)
    assert "at most 5e-05" in str(result)


@each_test
def test_a_large_censored_sample_needs_no_bootstrap(test):
    lives, ends = np.random.default_rng(3).exponential(size=(2, 50_000))
    result = test(np.minimum(lives, ends), lives < ends)
    assert (result.method, result.size) == ("spacings", None)
    assert 0 < result.error < 0.02 * abs(result.critical_value)


@pytest.mark.parametrize(("name", "shape"), [("rimrl", {}), ("nbwue", {"p": 0.3})])
def test_the_papers_own_tests(name, shape):
    table, normal = (TESTS[name](TIMES, FAILED, method=m) for m in ("kaplan_meier", "asymptotic"))
    family = getattr(lookup, f"{name}_censored")
    point = {"n": 30, "censoring": np.mean(~FAILED), **shape}
    assert table.critical_value == approx(family.critical_value(0.05, **point))
    assert normal.statistic == table.statistic
    assert normal.pvalue == approx(stats.norm.sf(normal.statistic))
    assert normal.size == approx(family.sf(stats.norm.isf(0.05), **point))


@each_test
def test_every_kind_of_column_gives_the_same_result(test):
    frame = pd.DataFrame({"t": TIMES, "f": FAILED}, index=np.arange(30)[::-1])
    expected = test(TIMES, FAILED)
    for arguments in (
        (TIMES.tolist(), FAILED.astype(int).tolist()),
        (frame.t, frame.f),
        (frame.t.astype("Float64"), frame.f.astype("boolean")),
        (frame.t.astype(object), frame.f.astype(object)),
        (TIMES, FAILED.astype(float)),
        (stats.CensoredData.right_censored(TIMES, ~FAILED),),
    ):
        result = test(*arguments)
        assert (result.statistic, result.pvalue) == (expected.statistic, expected.pvalue)


@pytest.mark.parametrize(
    "failed",
    [
        [1, 2, 2],
        [1, -1, 1],
        [1, 0.5, 0],
        [1, math.nan, 0],
        [True, None, False],
        ["F", "S", "F"],
        ["1", "0", "1"],
        pd.array([True, None, False], dtype="boolean"),
        np.ma.array([1, 0, 1], mask=[0, 1, 0]),
        [1, 0],
        True,
    ],
)
def test_other_codings_are_refused(failed):
    with pytest.raises(ValueError, match=r"^failed"):
        rimrl_test([1, 2, 3], failed)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (([1, -2, 3],), {}, r"times\[1\] is -2"),
        (([1, math.nan, 3],), {}, r"times\[1\] is nan"),
        (([1, math.inf],), {}, r"times\[1\] is inf"),
        (([],), {}, "empty"),
        (([[1, 2], [3, 4]],), {}, "one column"),
        ((["1", "2"],), {}, "real number"),
        ((FAILED, TIMES), {}, "real number"),
        ((pd.to_datetime(["2024-01-01", "2024-02-01"]),), {}, "real number"),
        ((pd.Series(TIMES).sort_values(), pd.Series(FAILED)), {}, "different indexes"),
        ((stats.CensoredData([1, 2], left=[3]),), {}, "1 left-censored"),
        ((stats.CensoredData([1, 2]), [1, 1]), {}, "leave out failed"),
        (([5],), {}, "too few failures"),
        (([1, 2, 3], [0, 0, 0]), {}, "too few failures"),
        (([1, 2, 3], [1, 0, 1]), {}, "at least 3"),
        (([0, 0, 0],), {}, "every failure is at time 0"),
        ((TIMES, FAILED), {"method": "exact"}, "only for complete and type-II"),
        ((np.minimum(LIVES, 1), LIVES < 1), {"method": "kaplan_meier"}, "when the study ended"),
        ((TIMES, np.arange(30) < 9), {"method": "kaplan_meier"}, "below 0.5"),
        ((TIMES, FAILED), {"alpha": 1e-7}, "bootstrap reaches down to"),
        ((TIMES,), {"alpha": [0.05, 0.1]}, "single number"),
        ((TIMES,), {"seed": -1}, "seed"),
    ],
)
def test_refusals(arguments, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        rimrl_test(*arguments, **options)


def test_a_constant_statistic_is_refused():
    with pytest.raises(ValueError, match="at least 3"):
        nbwue_test([1, 2], p=0.25)


@each_test
@pytest.mark.parametrize("method", ["auto", "bootstrap", "asymptotic"])
@pytest.mark.parametrize("failed", [None, FAILED], ids=["complete", "censored"])
def test_numpys_error_settings_do_not_matter(test, method, failed):
    for times in TIMES, TIMES**60, TIMES + 50:
        expected = test(times, failed, method=method)
        with np.errstate(all="raise"):
            assert test(times, failed, method=method) == expected


def test_powers_of_the_times_may_underflow():
    with np.errstate(all="raise"):
        assert qstar_test(TIMES, FAILED, beta0=1e4).reject


@pytest.mark.parametrize("method", ["kaplan_meier", "asymptotic"])
def test_one_withdrawal_does_not_hide_an_end_date_from_the_kaplan_meier_tests(method):
    times, failed = np.append(np.minimum(LIVES, 1.5), 0.1), np.append(LIVES < 1.5, False)
    with pytest.warns(UserWarning, match="left together when the study ended") as caught:
        result = rimrl_test(times, failed, method=method)
    assert caught[0].filename == __file__
    assert str(caught[0].message) in result.notes


@pytest.mark.parametrize("public", [rimrl_test, nbwue_test, qstar_test, lifecrit.RoundingWarning])
def test_the_docstrings_examples(public):
    (example,) = doctest.DocTestFinder().find(public, globs={})
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted
    assert not failed
