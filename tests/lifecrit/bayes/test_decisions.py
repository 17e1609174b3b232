import math

import pytest
from fernandez_sums import Sums, mp
from tolerance import approx

from lifecrit import posterior

TIMES = [24.4, 28.6, 43.2, 46.9, 70.7, 75.3, 95.5]
POST, SUMS = posterior(TIMES, n=12, r=3, a=300, b=4), Sums(TIMES, 12, 3, 300, 4)
VAGUE = posterior(TIMES, n=12, r=3)


def close(expected):
    return approx(float(expected), rel=1e-10, abs=0)


def prior_sf(c):
    return mp.gammainc(4, 0, mp.mpf(300) / c, regularized=True)


@pytest.mark.parametrize(("theta0", "theta1"), [(75, 75), (75, 60), (900, 5), (1e5, 1e5)])
def test_one_sided(theta0, theta1):
    p0, p1 = SUMS.sf(theta0), 1 - SUMS.sf(theta1)
    decision = POST.test(theta0, theta1, k0=3, k1=2)
    assert (decision.p0, decision.p1) == (close(p0), close(p1))
    assert decision.bayes_factor == close(p1 / p0 * prior_sf(theta0) / (1 - prior_sf(theta1)))
    assert (decision.loss_if_accepted, decision.loss_if_rejected) == (close(3 * p1), close(2 * p0))
    assert decision.reject == (3 * p1 > 2 * p0)
    mirror = POST.test(theta1, theta0, alternative="greater", k0=2, k1=3)
    assert (mirror.p0, mirror.p1, mirror.reject) == (close(p1), close(p0), not decision.reject)


@pytest.mark.parametrize("theta0", [5, 60, 90, 1e4])
def test_linear_loss_and_the_same_as_functions(theta0):
    above = SUMS.J(theta0) - theta0 * SUMS.sf(theta0)
    below = above + theta0 - SUMS.moment(1)
    for losses in (
        {"loss": "linear", "k0": 2, "k1": 5},
        {"k0": lambda mu: 2 * (mu - theta0), "k1": lambda mu: 5 * (theta0 - mu)},
    ):
        decision = POST.test(theta0, alternative="greater", **losses)
        assert decision.loss_if_accepted == close(2 * above)
        assert decision.loss_if_rejected == close(5 * below)
        assert decision.reject == (SUMS.moment(1) > theta0 + (1 - 2 / 5) * above)


def test_a_loss_function_may_jump():
    decision = POST.test(75, k0=lambda mu: 9 if mu < 50 else 1)
    assert decision.loss_if_accepted == close(1 - SUMS.sf(75) + 8 * (1 - SUMS.sf(50)))
    assert decision.loss_if_rejected == close(SUMS.sf(75))


def test_q0_sets_the_prior_odds():
    own, even = POST.test(75, loss="linear"), POST.test(75, loss="linear", q0=0.2)
    assert even.bayes_factor == own.bayes_factor
    assert even.p1 / even.p0 == close(4 * own.bayes_factor)
    assert even.loss_if_accepted / even.p1 == close(own.loss_if_accepted / own.p1)


def test_simple_hypotheses_follow_the_likelihood():
    decision = VAGUE.point_test(300, 77)
    assert decision.bayes_factor == close(SUMS.likelihood(77) / SUMS.likelihood(300))
    assert decision.reject  # 77 is the ML estimate, yet the printed inequality accepts 300
    assert VAGUE.point_test(10, 77).bayes_factor == close(SUMS.likelihood(77) / SUMS.likelihood(10))


@pytest.mark.parametrize("theta0", [10, 75, 400])
def test_point_null(theta0):
    factor = SUMS.point_factor(theta0)
    decision = POST.point_test(theta0, q0=0.8)
    assert (decision.bayes_factor, decision.p0) == (close(factor), close(1 / (1 + factor / 4)))
    assert POST.point_test(theta0, q0=0.8, k1=float(factor) / 4.001).reject
    assert not POST.point_test(theta0, q0=0.8, k1=float(factor) / 3.999).reject


@pytest.mark.parametrize(("low", "high"), [(60, 100), (5, 6), (900, 1000), (70, 70.01)])
def test_interval_null(low, high):
    p0, q0 = SUMS.sf(low) - SUMS.sf(high), prior_sf(low) - prior_sf(high)
    decision = POST.interval_test(low, high)
    assert (decision.p0, decision.reject) == (close(p0), p0 < 0.5)
    assert decision.bayes_factor == close((1 - p0) / p0 * q0 / (1 - q0))


def test_significance_and_lindley():
    limit, (low, high) = VAGUE.ppf(0.9), VAGUE.hpd(0.9)
    assert [VAGUE.significance_test(limit * f, alpha=0.1).reject for f in (0.999, 1.001)] == [0, 1]
    nulls = low * 0.999, low * 1.001, high * 0.999, high * 1.001
    assert [VAGUE.lindley_test(theta0, alpha=0.1).reject for theta0 in nulls] == [1, 0, 0, 1]


def test_demonstration_with_an_indifference_region():
    decision = POST.demonstrate(50, 0.6, 0.4)
    assert decision.p0 == close(SUMS.sf(-50 / math.log(0.6)))
    assert decision.p1 == close(1 - SUMS.sf(-50 / math.log(0.4)))
    assert str(decision).startswith("H0: reliability at 50 >= 0.6 (posterior probability 0.")


def test_decides_where_both_probabilities_underflow():
    sharp = posterior([100.0] * 50_000, n=50_000, a=100, b=1)
    for losses in ({}, {"loss": "linear"}, {"k0": lambda mu: mu}):
        assert [sharp.test(200, theta1, **losses).reject for theta1 in (20, 70)] == [False, True]
    assert (sharp.test(200, 70).p0, sharp.test(1e-300).p0, sharp.test(1e300).p0) == (0, close(1), 0)


def test_an_improper_prior_has_no_bayes_factor():
    assert VAGUE.test(75).bayes_factor is None


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: VAGUE.point_test(75), "proper prior"),
        (lambda: VAGUE.test(75, q0=0.5), "proper prior"),
        (lambda: posterior([5], n=2).test(5, loss="linear"), "does not exist"),
        (lambda: posterior([5], n=2).test(5, k1=lambda mu: mu), "does not converge"),
        (lambda: POST.test(60, 75), "overlap"),
        (lambda: POST.test(60, alternative="two-sided"), "point_test"),
        (lambda: POST.test(60, loss="square"), "loss must be"),
        (lambda: POST.test(60, k0=0), "k0 must be positive"),
        (lambda: POST.test(-1), "theta0 must be positive"),
        (lambda: POST.demonstrate(50, 0.5, 0.6), "must not exceed"),
        (lambda: POST.interval_test(5, 5), "below"),
        (lambda: POST.lindley_test(60, alpha=5), "alpha"),
        (lambda: POST.hpd(95), "confidence"),
        (lambda: POST.interval(95), "confidence"),
        (lambda: POST.reliability(0), "t must be positive"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("q0", [None, 0.5])
def test_a_posterior_that_lies_between_the_hypotheses_is_said_to(q0):
    decision = POST.demonstrate(50, 0.8, 0.05, q0=q0)
    between = SUMS.sf(-50 / math.log(0.05)) - SUMS.sf(-50 / math.log(0.8))
    assert (decision.reject, decision.p_between) == (False, close(between))
    assert "does not show that H0 holds" in decision.conclusion
    assert "between the hypotheses" in decision.conclusion
    assert ("which q0 leaves out" in str(decision)) == (q0 is not None)


def test_a_conclusion_claims_no_more_than_the_posterior():
    assert POST.test(50).conclusion == "Accept H0, by 0-k loss with k0 = 1 and k1 = 1."
    assert "does not show that H0 holds" in POST.test(120, k1=50).conclusion
    assert "does not show that H1 holds" in POST.test(50, k0=50).conclusion
    assert POST.significance_test(120).conclusion.startswith("Do not reject H0")
    assert POST.lindley_test(120).conclusion.startswith("Do not reject H0")


def test_hypotheses_and_near_certainties_keep_their_digits():
    assert POST.test(1234567.5).null == "mean life >= 1234567.5"
    assert "(posterior probability 0.9999999" in str(POST.test(20))
