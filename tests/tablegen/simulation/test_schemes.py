import pickle

import numpy as np
import pytest
from scipy import stats

from tablegen._simulation.sampling import batches, censored_batches, censored_by_numpy
from tablegen._simulation.schemes import Progressive, RandomCensoring, TypeI, TypeII
from tablegen._simulation.seeds import seed_for

COUNT = 40_003
#: Some two hundred seeded tests of fit are made here.
LEVEL = 1e-4


def fast(scheme, n, null=None, count=COUNT):
    value = scheme.values[0] if scheme.values else None
    return joined(censored_batches(scheme, value, null, seed_for(1, repr(scheme)), count, n))


def acted_out(scheme, n, null=None, count=COUNT):
    value = scheme.values[0] if scheme.values else None
    return joined(censored_by_numpy(scheme, value, null, np.random.default_rng(2), count, n))


def joined(pairs):
    copies = [(times.copy(), failed.copy()) for times, failed in pairs]
    return [np.vstack(each) for each in zip(*copies, strict=True)]


SCHEMES = [
    (TypeI(0.3), 7),
    (TypeI(0.8, least_failures=3), 6),
    (TypeI(0.9, least_failures=0), 2),
    (TypeI(0), 3),
    (RandomCensoring(0.4), 8),
    (RandomCensoring(0.7, least_failures=3), 5),
    (TypeII(3), 8),
    (TypeII(1), 4),
    (TypeII(5), 5),
    (Progressive([2, 0, 0, 3]), 9),
    (Progressive([0, 4, 1, 0, 0]), 10),
]


@pytest.mark.parametrize(("scheme", "n"), SCHEMES, ids=str)
def test_drawing_in_order_gives_the_law_of_the_test_acted_out(scheme, n):
    (times, failed), (other_times, other_failed) = fast(scheme, n), acted_out(scheme, n)
    for each, flags in [(times, failed), (other_times, other_failed)]:
        assert each.shape == flags.shape == (COUNT, n)
        assert (np.diff(each) >= 0).all()
        assert flags.sum(axis=1).min() >= scheme.least_failures
    if scheme.least_failures:
        assert len(np.unique(times[:, 0])) == COUNT
    # The sign carries the flag, so this compares their joint law.
    signed, other_signed = (
        np.where(failed, times, -times),
        np.where(other_failed, other_times, -other_times),
    )
    for one, other in [
        *zip(signed.T, other_signed.T, strict=True),
        (signed.sum(1), other_signed.sum(1)),
    ]:
        assert stats.ks_2samp(one.round(9), other.round(9), method="asymp").pvalue > LEVEL


@pytest.mark.parametrize("sampler", [fast, acted_out])
@pytest.mark.parametrize("kind", [TypeI, RandomCensoring])
@pytest.mark.parametrize("null", [None, stats.gamma(3), lambda rng, size: rng.weibull(0.5, size)])
def test_failures_are_binomial_given_the_least_number(sampler, kind, null):
    _, failed = sampler(kind(0.6, least_failures=2), 6, null, count=10_000)
    chances = stats.binom.pmf(np.arange(2, 7), 6, 0.4)
    counts = np.bincount(failed.sum(axis=1), minlength=7)[2:]
    assert stats.chisquare(counts, 10_000 * chances / chances.sum()).pvalue > LEVEL


@pytest.mark.parametrize(("scheme", "n"), [(TypeII(4), 9), (Progressive([2, 0, 0, 3]), 9)], ids=str)
def test_total_hazard_at_the_fourth_failure_is_gamma_under_any_law(scheme, n):
    times, failed = fast(scheme, n, stats.weibull_min(2.5))
    assert stats.kstest((times**2.5).sum(axis=1), stats.gamma(4).cdf).pvalue > LEVEL
    # Nobody sees a lifetime beyond the failure at which its unit left.
    assert (np.diff(times)[~failed[:, 1:]] == 0).all()
    assert (failed == failed[0]).all()


def test_seeds_and_complete_samples_keep_their_values():
    assert seed_for(7, "a").generate_state(1)[0] == 3738108679
    assert next(batches(None, np.random.SeedSequence(1), 9, 5))[8].tolist() == [
        0.013895020196434515,
        0.018269539510801874,
        0.17479788091169504,
        1.110126248685117,
        1.157430604328245,
    ]


@pytest.mark.parametrize(
    ("scheme", "n", "message"),
    [
        (TypeII(6), 5, "n=5 units cannot give r=6"),
        (Progressive([1, 1]), 5, "make n=4 units, not 5"),
        (TypeI(0.5, least_failures=6), 5, "cannot give least_failures=6"),
        (RandomCensoring(0.9, least_failures=5), 5, "under 0.1% of samples"),
    ],
)
@pytest.mark.parametrize("sampler", [fast, acted_out])
def test_a_sample_that_cannot_be_had_is_refused(sampler, scheme, n, message):
    with pytest.raises(ValueError, match=message):
        sampler(scheme, n)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TypeI(30), "0.3 was probably meant"),
        (lambda: TypeI(1), "share"),
        (lambda: TypeI((0.6, 0.1)), "the lesser first"),
        (lambda: RandomCensoring([]), "a number, a list"),
        (lambda: RandomCensoring(0.2, least_failures=-1), "least_failures"),
        (lambda: TypeII(2.5), "whole number"),
        (lambda: Progressive(3), "a list"),
        (lambda: Progressive([1, -1]), "removals"),
    ],
)
def test_bad_arguments_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_a_scheme_is_a_value():
    assert TypeI((0.1, 0.3)) != TypeI([0.1, 0.3]) != RandomCensoring([0.1, 0.3])
    assert len({TypeII(range(3, 6)), TypeII([5, 4, 3])}) == 1
    for scheme, _ in SCHEMES:
        assert pickle.loads(pickle.dumps(scheme)) == eval(repr(scheme)) == scheme
