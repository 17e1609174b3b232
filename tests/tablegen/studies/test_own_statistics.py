"""Studies and tests on data with a user's function. Most take `axis`, so none need be compiled."""

import doctest
import threading

import numpy as np
import pytest
from scipy import stats
from tolerance import approx

import lifecrit
import lookup
from tablegen import Progressive, RandomCensoring, TypeI, TypeII, run_test, studies

FEW = {"replications": 10_000}
WEIBULL = studies.Weibull(1.6)


def first_share(times, failed, axis=-1):
    """With d failures that end the test, this is Beta(1, d - 1)."""
    return times.shape[-1] * times[..., 0] / times.sum(axis=axis)


def own_rimrl(x, r, axis=-1):
    n = x.shape[-1]
    spacings = (np.diff(x, axis=axis, prepend=0) * np.arange(n, 0, -1))[..., :r]
    return 0.5 - (spacings * np.arange(r)).sum(axis=axis) / spacings.sum(axis=axis) / (r - 1)


def slip(x, r, axis=-1):
    return x[..., r - 1] / x.mean(axis=axis)


def gap(x, axis=-1):
    return x.shape[-1] * x[..., 0] / x.sum(axis=axis)


@pytest.fixture(scope="module")
def tables(tabled):
    return {
        "complete": tabled(gap),
        "type-II": tabled(first_share, censoring=TypeII((3, 10))),
        "progressive": tabled(first_share, n=9, censoring=Progressive([2, 0, 0, 3])),
        "type-I": tabled(first_share, censoring=TypeI((0.05, 0.6), least_failures=2)),
        "random": tabled(first_share, censoring=RandomCensoring((0.05, 0.45))),
        "own r": tabled(own_rimrl, r=[5, 6]),
        "slip": tabled(slip, r=6),
    }


@pytest.mark.parametrize("ending", [{"r": 6}, {"censoring": TypeII(6)}])
def test_under_type_ii_a_function_sees_the_samples_of_its_rivals(ending):
    design = {"n": 10, "critical_value": 0.1, **FEW}
    assert studies.power(own_rimrl, WEIBULL, **ending, **design) == studies.power(
        "rimrl", WEIBULL, r=6, **design
    )


def test_nobody_sees_the_lifetimes_past_the_last_failure(tables):
    def unseen(times, failed, axis=-1):
        return times[..., -1] - times[..., 5] + failed.sum(axis=axis) - 6

    edges = {"alternative": "two-sided", "critical_value": (-1e-9, 1e-9)}
    assert studies.power(unseen, WEIBULL, n=10, r=6, **edges, **FEW).rate == 0
    design = {"table": tables["slip"], "n": 10, **FEW}
    with pytest.raises(ValueError, match="which nobody would see"):
        studies.power(slip, WEIBULL, censoring=TypeII(6), **design)
    with pytest.warns(UserWarning, match="this study is of complete samples"):
        assert studies.power(slip, WEIBULL, r=6, **design).censored == 0


@pytest.mark.parametrize(
    ("scheme", "n", "censored"),
    [
        (TypeII(4), 10, 0.6),
        (Progressive([2, 0, 0, 3]), 9, 5 / 9),
        (TypeI(0.55), 10, 0.55),
        (RandomCensoring(0.3), 10, 0.3),
    ],
    ids=str,
)
def test_each_scheme_has_its_size_and_censors_its_share_of_any_law(tables, scheme, n, censored):
    design = {"table": tables[scheme.kind], "n": n, "censoring": scheme, **FEW}
    size, power = studies.size(first_share, **design), studies.power(first_share, WEIBULL, **design)
    assert size.rate == approx(0.05, abs=4 * size.error)
    assert power.rate > 0.1
    assert [size.censored, power.censored] == approx([censored, censored], abs=0.007)
    if scheme.kind == "type-I":  # the table asks for two failures
        assert size.undefined / 10_000 == approx(stats.binom.cdf(1, 10, 0.45), abs=0.007)


def test_a_study_refuses_a_scheme_that_is_not_its_tables(tables):
    for censoring in [TypeII(4), RandomCensoring(0.3)]:
        with pytest.raises(ValueError, match=r"give censoring=tablegen.TypeI\("):
            studies.size(first_share, table=tables["type-I"], n=10, censoring=censoring)
    with pytest.raises(ValueError, match="Progressive"):
        studies.size(
            first_share, table=tables["progressive"], n=9, censoring=Progressive([5, 0, 0, 0])
        )


@pytest.mark.parametrize("scheme", [TypeI(0.5), RandomCensoring(0.3)], ids=str)
def test_a_study_measures_the_test_that_run_test_makes(tables, scheme):
    table, seen = tables[scheme.kind], []

    def recorded(rng, size):
        seen.append(rng.weibull(1.6, size))
        return seen[-1]

    end = (
        {"T": 0.8}
        if scheme.kind == "type-I"
        else {"censoring": lambda rng, size: 3 * recorded(rng, size) ** 1.6}
    )
    design = {"table": table, "n": 10, "replications": 40, "alpha": 0.2}
    found = studies.power(first_share, recorded, method="estimated_share", **end, **design)
    lives, ends = (seen[-1], 0.8) if "T" in end else (seen[-2], 3 * seen[-1] ** 1.6)
    options, decisions = {"T": 0.8} if "T" in end else {}, []
    for times, failed in zip(np.minimum(lives, ends), lives <= ends, strict=True):
        try:
            result = run_test(first_share, times, failed, table=table, alpha=0.2, **options)
        except ValueError:
            continue
        decisions.append(result.reject)
    assert 0 < found.undefined == 40 - len(decisions)
    assert found.rate == np.mean(decisions)
    assert found.critical_value is None


def excess_failures(times, failed, axis=-1):
    """N - Y: the locally optimal statistic, with its sign changed. It is not scale-free."""
    return failed.sum(axis=axis) - times.sum(axis=axis)


def test_a_test_of_the_scale_takes_its_type_i_share_from_the_null(tabled):
    table = tabled(excess_failures, n=20, censoring=TypeI((0.15, 0.4), least_failures=0))
    exact, short = lookup.locally_optimal(m=20, R=1), studies.Exponential(0.6)
    design = {"table": table, "n": 20, "T": 1, **FEW}
    found = studies.power(excess_failures, short, **design)
    assert found.critical_value == approx(-exact.critical_value(0.05), abs=0.15)
    assert found.rate == approx(
        lookup.locally_optimal.power(0.6, alpha=0.05, m=20, R=1), abs=4 * found.error
    )
    assert studies.power(excess_failures, short, method="estimated_share", **design) == found
    with pytest.raises(ValueError, match=r"under the null. That is 0.48"):
        studies.power(excess_failures, short, table=table, n=20, censoring=TypeI(0.3))

    times = np.minimum(np.linspace(0.08, 1.15, 20), 1)
    result = run_test(excess_failures, times, times < 1, table=table)
    assert result.pvalue == approx(exact.p_value(-result.statistic), abs=0.004)
    assert "approximate" not in repr(result)
    for unit, options in [(1000, {}), (1, {"censoring": 0.2})]:
        with pytest.raises(ValueError, match="in the null's unit"):
            run_test(excess_failures, unit * times, times < 1, table=table, **options)


@pytest.mark.parametrize("null", [None, stats.gamma(2)], ids=["exponential", "gamma"])
def test_a_test_of_the_scale_has_one_critical_value_for_one_law_of_withdrawals(tabled, null):
    # Exponential withdrawals of mean 3 censor 1 - (3/4)^shape of gamma lifetimes.
    share, lifetimes = (7 / 16, null) if null else (1 / 4, studies.Exponential())
    table = tabled(excess_failures, censoring=RandomCensoring((0.2, 0.5)), null=null)
    design = {"table": table, "n": 10, "replications": 100}
    expected = table.critical_value(0.05, n=10, censoring=share)
    for withdrawals in [studies.Exponential(3), stats.expon(scale=3)]:
        found = studies.power(excess_failures, stats.uniform(), censoring=withdrawals, **design)
        assert found.critical_value == approx(expected, abs=0.02)
    at_the_end = studies.power(excess_failures, lifetimes, censoring=0.5, **design)
    assert at_the_end.critical_value == approx(table.critical_value(0.05, n=10, censoring=0.5))


def test_a_study_warns_if_it_cannot_know_the_nulls_share(tabled):
    def uniform(rng, size):
        return rng.random(size)

    table = tabled(excess_failures, censoring=RandomCensoring(0.3), null=uniform)
    with pytest.warns(UserWarning, match="right only if these lifetimes are the null's"):
        studies.power(excess_failures, WEIBULL, table=table, n=10, censoring=0.3, replications=99)


def test_a_random_table_says_that_its_censoring_is_exponential(tables):
    design = {"n": 10, "replications": 100, "jobs": 1, "progress": False}
    tests = [(first_share, tables["random"])]
    assert "Approximate" not in repr(studies.compare(tests, [WEIBULL], censoring=0.3, **design))
    other = studies.compare(tests, [WEIBULL], censoring=stats.uniform(0, 3), **design)
    assert "Approximate" in repr(other)
    with pytest.raises(ValueError, match="censored at an independent exponential time"):
        studies.size(first_share, table=tables["random"], n=10, T=1)


def test_a_share_beside_those_that_where_left_out_is_refused_for_that_reason(tabled):
    table = tabled(
        first_share,
        censoring=RandomCensoring((0.1, 0.7)),
        where=lambda n, censoring: censoring < 0.6,
        replications=2000,
    )
    assert table.critical_value(0.05, n=10, censoring=0.2) > 0
    with pytest.raises(ValueError, match="leaves some of them out"):
        table.critical_value(0.05, n=10, censoring=0.45)


WINDOWS = {}


def windowed(x, axis=-1):
    return x[..., : WINDOWS.get(x.shape[-1], 2)].sum(axis=axis) / x.sum(axis=axis)


def test_a_change_at_one_size_alone_is_seen_at_that_size(tabled, monkeypatch):
    table = tabled(windowed, n=(30, 60), replications=5000)
    monkeypatch.setitem(WINDOWS, 41, 3)
    with pytest.raises(ValueError, match="tabulate it again"):
        studies.size(windowed, table=table, n=41, **FEW)
    with pytest.raises(ValueError, match="tabulate it again"):
        run_test(windowed, np.arange(1, 42), table=table)


def test_what_cannot_reach_a_worker_is_named():
    lock = threading.Lock()

    def locked(rng, size):
        with lock:
            return rng.random(size)

    def guarded(x, axis=-1):
        with lock:
            return x[..., 0]

    design = {"n": 100, "replications": 30_000, "jobs": 2}
    with pytest.raises(ValueError, match=r"locked.* cannot be sent to other workers"):
        studies.power("rimrl", locked, **design)
    with pytest.raises(ValueError, match="guarded cannot be sent to other workers"):
        studies.power(guarded, WEIBULL, critical_value=1, **design)


TIMES = np.array([31.0, 12, 55, 55, 55, 20, 55, 44, 55, 55])
FAILED = np.array([1, 1, 0, 1, 0, 1, 0, 1, 0, 0])


def test_run_test_sorts_finds_r_and_gives_the_beta_laws_p_value(tables):
    result = run_test(first_share, TIMES, FAILED, table=tables["type-II"])
    assert isinstance(result, lifecrit.TestResult)
    assert result.statistic == approx(120 / TIMES.sum())
    assert result.pvalue == approx(stats.beta.sf(result.statistic, 1, 4), abs=0.008)
    assert result.critical_value == approx(stats.beta.isf(0.05, 1, 4), abs=4 * result.error)
    assert (result.units, result.failures, result.censoring) == (10, 5, "type-II")
    assert "approximate" not in repr(result)
    censored = stats.CensoredData.right_censored(TIMES, FAILED == 0)
    assert run_test(first_share, censored, table=tables["type-II"]) == result


def test_run_test_with_a_function_of_x_and_its_own_r(tables):
    result = run_test(own_rimrl, TIMES, FAILED, table=tables["own r"], alternative="two-sided")
    assert result.statistic == approx(lifecrit.rimrl_test(TIMES, FAILED).statistic)
    exact = lookup.rimrl.p_value(result.statistic, n=5, alternative="two-sided")
    assert result.pvalue == approx(exact, abs=0.015)


def test_run_test_estimates_the_share_and_says_so(tables):
    times = np.where(FAILED, TIMES, 60)
    table, share = tables["type-I"], np.exp(-60 * 5 / times.sum())
    result = run_test(first_share, times, FAILED, table=table)
    assert result.pvalue == approx(table.p_value(result.statistic, n=10, censoring=share))
    assert (result.size, "approximate" in repr(result)) == (None, True)
    known = run_test(first_share, times, FAILED, table=table, censoring=0.4)
    assert known.critical_value == approx(table.critical_value(0.05, n=10, censoring=0.4))
    assert "approximate" not in repr(known)


def test_run_test_on_progressive_data(tables):
    times, failed = [9, 4, 30, 4, 30, 4, 30, 17, 30], [1, 0, 0, 1, 1, 0, 0, 1, 0]
    result = run_test(first_share, times, failed, table=tables["progressive"])
    assert result.pvalue == approx(stats.beta.sf(36 / 158, 1, 3), abs=0.01)
    times[1] = 9
    with pytest.raises(ValueError, match="not withdrawn so"):
        run_test(first_share, times, failed, table=tables["progressive"])


SCATTERED = np.arange(1.0, 11)


@pytest.mark.parametrize(
    ("function", "table", "times", "failed", "options", "message"),
    [
        (gap, "complete", TIMES, FAILED, {}, "is of complete samples"),
        (gap, "complete", SCATTERED[:7], None, {}, "n .* must be"),
        (gap, "complete", -SCATTERED, None, {}, "not negative"),
        (gap, "complete", SCATTERED, None, {"T": 3}, "type-I table"),
        (slip, "slip", TIMES, FAILED, {"r": 6}, "is of complete samples"),
        (own_rimrl, "own r", TIMES, FAILED, {"r": 6}, "is of complete samples"),
        (slip, "complete", SCATTERED, None, {}, "was not made with"),
        (first_share, "type-II", SCATTERED, FAILED, {}, "at various times"),
        (first_share, "type-II", TIMES, FAILED, {"r": 4}, "the data have r=5"),
        (first_share, "type-I", TIMES, FAILED, {}, "give that as T="),
        (first_share, "type-I", TIMES, FAILED, {"T": 70}, "did not end at T=70"),
        (first_share, "type-I", SCATTERED, None, {}, "no unit is censored"),
        (first_share, "type-I", [1] + [5] * 9, [1] + [0] * 9, {}, "at least 2 failures"),
        (first_share, "random", TIMES, FAILED, {}, "type-II"),
        (
            first_share,
            "random",
            np.minimum(SCATTERED, 8),
            [1, 0] + [1] * 5 + [0] * 3,
            {},
            "3 of these data's 4 survivors left together",
        ),
        (
            first_share,
            "random",
            SCATTERED,
            [1, 0] * 2 + [0] * 6,
            {},
            "estimated from the data as 0.8",
        ),
    ],
)
def test_run_test_refuses_data_that_do_not_fit(
    tables, function, table, times, failed, options, message
):
    with pytest.raises((ValueError, TypeError), match=message):
        run_test(function, times, failed, table=tables[table], **options)


def test_run_test_with_a_count_and_with_values_that_are_no_times(tabled):
    def positives(x, axis=-1):
        return (x > 0).sum(axis=axis)

    table = tabled(positives, n=[4, 6, 10], null=stats.norm())
    result = run_test(positives, [-1.5, *range(1, 10)], table=table)
    assert (result.reject, result.critical_value) == (True, 9)
    assert result.pvalue == approx(11 / 1024, abs=0.002)
    never = run_test(positives, [1, 2, 3, 4], table=table)
    assert (never.reject, "none" in repr(never)) == (False, True)


def test_a_comparison_runs_a_function_beside_its_rivals_on_workers(tables):
    tests = [(own_rimrl, tables["own r"]), (first_share, tables["type-II"]), "rimrl"]
    found = studies.compare(tests, [WEIBULL, stats.gamma(2)], n=10, r=6, jobs=2, **FEW)
    assert found.tests == ("own_rimrl", "first_share", "rimrl")
    assert (
        found.rate[0, 0, 0]
        == studies.power(own_rimrl, WEIBULL, table=tables["own r"], n=10, r=6, **FEW).rate
    )
    assert found.rate[..., 0] == approx(found.rate[..., 2], abs=0.015)
    assert found.censored.tolist() == [[0.4], [0.4]]
    with pytest.raises(ValueError, match="which nobody would see"):
        studies.compare([(slip, tables["slip"]), "rimrl"], [WEIBULL], n=10, r=6)


@pytest.mark.parametrize("holder", [run_test, TypeI, TypeII, RandomCensoring, Progressive])
def test_the_docstrings_examples(holder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(holder.__doc__, {}, "", "", 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert (failed, attempted > 0) == (0, True)
