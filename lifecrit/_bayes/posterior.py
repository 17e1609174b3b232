"""The public posterior, and its tests."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from lifecrit._base import quietly
from lifecrit._bayes.arguments import (
    ALPHA,
    HIGH,
    K0,
    K1,
    LOW,
    MISSION,
    PRIOR_FAILURES,
    PRIOR_TIME,
    R0,
    R1,
    THETA0,
    THETA1,
)
from lifecrit._bayes.decisions import Decision, Evidence
from lifecrit._bayes.law import LogHazardLaw, in_units_of
from lifecrit._bayes.priors import Prior
from lifecrit._bayes.quantities import Hazard, MeanLife, Reliability
from lifecrit._bayes.sample import Likelihood, MaximumLikelihood, doubly_censored, summarise
from lifecrit._printing import counted, exact
from lookup._base import Parameter, check_choice

Alternative = Literal["less", "greater"]
Loss = Literal["constant", "linear"]
Cost = float | Callable[[float], float]
# A hypothesis's probability under some distribution of the mean life, as a logarithm.
Region = Callable[[MeanLife], float]


@quietly
def posterior(
    observed: Any,
    failed: ArrayLike | None = None,
    *,
    n: int | None = None,
    r: int = 1,
    a: float = 0,
    b: float = 0,
) -> Posterior:
    """The posterior of an exponential mean life, from censored times, lots or totals.

    Parameters
    ----------
    observed
        Each unit's time, in any order: a list, an array, a pandas column, a
        `scipy.stats.CensoredData` or what `read` returns, which may be `Lots` or `Exposures`.
        Timedeltas, here and in every later call, become hours.
    failed
        True or 1 for a failure, False or 0 for a censored time. By default every time is a failure.
    n
        The units on test, if `observed` leaves out those still working at the last failure.
    r
        The rank of the first failure seen: r - 1 units failed before it, at unknown times.
    a, b
        The prior, which is worth `b` failures in a time `a`: see `Prior`. The default is Jeffreys'.
        If nothing failed, `b` must be above 0.

    Returns
    -------
    Posterior

    Raises
    ------
    ValueError
        If an argument is invalid, or the posterior is improper.

    Warns
    -----
    UserWarning
        If failures seem to have been found at read-outs, since their times are taken as exact.

    References
    ----------
    Fernández, A. J. Estimation and hypothesis testing for exponential lifetime
    models with double censoring and prior information, section 2.

    Examples
    --------
    >>> import lifecrit
    >>> lifecrit.posterior([24.4, 28.6, 43.2, 46.9, 70.7, 75.3, 95.5], n=12, r=3)
    Posterior of the mean life: median 80.0753, 95% between 44.0053 and 168.756

    Ten units ran for 500 hours, and none failed:

    >>> round(lifecrit.posterior([500] * 10, [False] * 10, a=2000, b=2).ppf(0.1))
    1800
    """
    likelihood = summarise(observed, failed, n, r)
    if likelihood.doubt:
        warnings.warn(likelihood.doubt, UserWarning, stacklevel=3)  # past the frame of `quietly`
    return Posterior(likelihood, Prior(a, b))


def posterior_from_statistics(
    *, r: int, m: int, x_r: float, total_time: float, a: float = 0, b: float = 0
) -> Posterior:
    """The posterior from m observed failures, the first of them x_r, and Fernández's xi."""
    if r < 1 or (r > 1 and m < 1) or not 0 <= m * x_r <= total_time * (1 + 1e-12):
        raise ValueError("no sample has these statistics: total_time is at least m times x_r")
    return Posterior(doubly_censored(r, m, x_r, total_time, n=None), Prior(a, b))


class Posterior(MeanLife):
    """The posterior of the mean life, as `posterior` returns it.

    In its tests, `k0` is the loss from accepting a false null, `k1` that from rejecting a true
    one, and `q0` the null's prior probability.

    Attributes
    ----------
    hazard
        The posterior of the hazard rate, with the same summaries.
    prior
        The prior's a and b.

    Examples
    --------
    >>> import lifecrit
    >>> lifecrit.posterior([120, 340, 410], n=10).hazard
    Posterior of the hazard: median 0.000714989, 95% between 0.00016542 and 0.00193174
    """

    __module__ = "lifecrit"

    @quietly
    def __init__(self, sample: Likelihood, prior: Prior) -> None:
        a, b = PRIOR_TIME.single(prior.a), PRIOR_FAILURES.single(prior.b)
        exposure, failures = a + sample.total, sample.failures
        if not math.isfinite(exposure):
            raise ValueError("the total time on test overflows: use a larger unit of time")
        if exposure == 0:
            cause = "every time is 0" if sample.seen or not failures else "no unit survived"
            raise ValueError(f"the posterior is improper: {cause}, so the prior needs a > 0")
        if b + failures <= 0:
            raise ValueError(
                f"the posterior is improper: with {counted(failures, 'failure')} it needs a prior "
                f"with b > {-failures}. mtbf gives confidence limits without a prior"
            )
        law = LogHazardLaw(b + sample.seen, in_units_of(exposure, sample.hidden))
        super().__init__(law, exposure)
        self._sample = sample
        self.prior = Prior(a, b)
        self.hazard = Hazard(self._law, exposure)

    def reliability(self, t: float) -> Reliability:
        """The posterior of the chance to outlive a time.

        Parameters
        ----------
        t
            The time, in the data's unit.

        Returns
        -------
        Reliability
            It has the same summaries as the mean life, and `plot`.

        Examples
        --------
        >>> import lifecrit
        >>> post = lifecrit.posterior([120, 340, 410], n=10)
        >>> round(post.reliability(100).mean(), 4)
        0.9239
        """
        return Reliability(self._law, self._exposure, MISSION.single(t))

    @quietly
    def mle(self) -> MaximumLikelihood:
        """The maximum likelihood estimates, which ignore the prior.

        Returns
        -------
        MaximumLikelihood
            Its `mean_life`, `hazard` and `reliability(t)` each have a `value` and an asymptotic
            `variance`.

        Examples
        --------
        >>> import lifecrit
        >>> post = lifecrit.posterior([120, 340, 410], n=10)
        >>> round(post.mle().mean_life.value)
        1247
        """
        return self._sample.maximum_likelihood()

    @quietly
    def test(
        self,
        theta0: float,
        theta1: float | None = None,
        *,
        alternative: Alternative = "less",
        loss: Loss = "constant",
        k0: Cost = 1,
        k1: Cost = 1,
        q0: float | None = None,
    ) -> Decision:
        """Choose between mean life >= theta0 and mean life < theta1, by the least expected loss.

        Parameters
        ----------
        theta0, theta1
            The bounds of the null and the alternative, equal by default. Between them lies the
            indifference region, where neither action costs anything.
        alternative
            "greater" tests mean life <= theta0 against mean life > theta1.
        loss
            "linear" multiplies `k0` and `k1` by the mean life's distance from the bound.
        k0, k1
            The losses from accepting a false null, and from rejecting a true one: numbers, or
            functions of the mean life.
        q0
            Replaces the prior's own probability of the null. Each hypothesis keeps the prior's
            shape, and the two share all the probability.

        Returns
        -------
        Decision

        References
        ----------
        Fernández, A. J. Estimation and hypothesis testing for exponential lifetime
        models with double censoring and prior information, section 4.

        Examples
        --------
        >>> import lifecrit
        >>> post = lifecrit.posterior([120, 340, 410], n=10)
        >>> post.test(1000).reject, post.test(1000, k0=5).reject
        (False, True)
        """
        theta0, theta1, side = _bounds(theta0, theta1, alternative)
        check_choice("loss", loss, get_args(Loss))
        if (callable(k0) or callable(k1)) and loss == "linear":
            raise ValueError("with loss='linear', k0 and k1 are slopes and must be numbers")
        evidence = self._reweighted(self._one_sided(theta0, theta1, side), q0)
        losses = (
            self._loss_if_wrong(K0, k0, loss, theta1, side),
            self._loss_if_wrong(K1, k1, loss, theta0, -side),
        )
        decision = evidence.weigh(_loss_in_words(loss, k0, k1), *losses)
        if theta0 == theta1:
            return decision
        between = math.exp(self._log_between(*sorted((theta0, theta1))))
        return replace(decision, p_between=min(between, 1.0))

    def demonstrate(
        self,
        t: float,
        r0: float,
        r1: float | None = None,
        *,
        loss: Loss = "constant",
        k0: Cost = 1,
        k1: Cost = 1,
        q0: float | None = None,
    ) -> Decision:
        """Choose between reliability at t >= r0 and reliability at t < r1.

        Parameters
        ----------
        t
            The time that a unit must survive.
        r0, r1
            The reliability to be shown, and the one that is unacceptable: by default `r0` too.
        loss, k0, k1, q0
            As in `test`, which is run at the mean lives -t/log(r0) and -t/log(r1). So losses are
            in mean life.

        Returns
        -------
        Decision
            Its `p_between` is the probability of a reliability from `r1` to `r0`.

        Examples
        --------
        >>> import lifecrit
        >>> post = lifecrit.posterior([120, 340, 410], n=10)
        >>> decision = post.demonstrate(100, 0.99, 0.7)
        >>> decision.reject, round(decision.p_between, 3)
        (False, 0.993)
        """
        t, r0 = MISSION.single(t), R0.single(r0)
        r1 = r0 if r1 is None else R1.single(r1)
        if r1 > r0:
            raise ValueError(f"the unacceptable r1 = {exact(r1)} must not exceed r0 = {exact(r0)}")
        decision = self.test(-t / math.log(r0), -t / math.log(r1), loss=loss, k0=k0, k1=k1, q0=q0)
        subject = f"reliability at {exact(t)}"
        return replace(decision, null=f"{subject} >= {r0}", alternative=f"{subject} < {r1}")

    @quietly
    def point_test(
        self,
        theta0: float,
        theta1: float | None = None,
        *,
        k0: float = 1,
        k1: float = 1,
        q0: float = 0.5,
    ) -> Decision:
        """Choose between mean life = theta0 and mean life = theta1, under 0-k loss.

        Parameters
        ----------
        theta0, theta1
            The two mean lives. Without `theta1` the alternative is any other mean life, weighted
            by the prior, which must then be proper.
        k0, k1
            The losses from accepting a false null, and from rejecting a true one.
        q0
            The prior probability of the null.

        Returns
        -------
        Decision

        Examples
        --------
        >>> import lifecrit
        >>> post = lifecrit.posterior([120, 340, 410], n=10)
        >>> round(post.point_test(3000, 1000).bayes_factor, 2)
        2.23
        """
        theta0 = THETA0.single(theta0)
        if theta1 is None:
            # Fernández's ratio of weighted likelihoods, by Bayes' theorem at theta0.
            prior = self._proper_prior("a point null's Bayes factor")
            before, after = (float(law._log_pdf(law._d(theta0))) for law in (prior, self))
            log_factor, other = before - after, f"!= {exact(theta0)}"
        else:
            theta1 = THETA1.single(theta1)
            log_factor = self._sample.log_likelihood(theta1) - self._sample.log_likelihood(theta0)
            other = f"= {exact(theta1)}"
        hypotheses = f"mean life = {exact(theta0)}", f"mean life {other}"
        return Evidence.from_factor(*hypotheses, log_factor, q0).zero_k(k0, k1)

    @quietly
    def interval_test(
        self, low: float, high: float, *, k0: float = 1, k1: float = 1, q0: float | None = None
    ) -> Decision:
        """Choose between low <= mean life <= high and its complement, under 0-k loss.

        Parameters
        ----------
        low, high
            The bounds of the null.
        k0, k1
            The losses from accepting a false null, and from rejecting a true one.
        q0
            Replaces the prior's own probability of the null.

        Returns
        -------
        Decision

        Examples
        --------
        >>> import lifecrit
        >>> post = lifecrit.posterior([120, 340, 410], n=10)
        >>> round(post.interval_test(1000, 3000).p0, 3)
        0.59
        """
        low, high = LOW.single(low), HIGH.single(high)
        if low >= high:
            raise ValueError(f"low = {exact(low)} must be below high = {exact(high)}")
        evidence = self._evidence(
            (
                f"{exact(low)} <= mean life <= {exact(high)}",
                lambda law: law._log_between(low, high),
            ),
            (
                f"mean life < {exact(low)} or > {exact(high)}",
                lambda law: float(np.logaddexp(law._log_beyond(low, -1), law._log_beyond(high, 1))),
            ),
        )
        return self._reweighted(evidence, q0).zero_k(k0, k1)

    @quietly
    def significance_test(
        self, theta0: float, *, alternative: Alternative = "less", alpha: float = 0.05
    ) -> Decision:
        """Reject mean life >= theta0 if its posterior probability is at most alpha.

        Parameters
        ----------
        theta0
            The bound of the null.
        alternative
            "greater" tests mean life <= theta0.
        alpha
            The level.

        Returns
        -------
        Decision

        Examples
        --------
        >>> import lifecrit
        >>> post = lifecrit.posterior([120, 340, 410], n=10)
        >>> post.significance_test(5000).conclusion
        'Reject H0, by the Bayesian significance test at level 0.05.'
        """
        alpha = ALPHA.single(alpha)
        evidence = self._one_sided(*_bounds(theta0, None, alternative))
        rule = f"the Bayesian significance test at level {exact(alpha)}"
        return evidence.decide(rule, evidence.log_p0 <= math.log(alpha))

    @quietly
    def lindley_test(self, theta0: float, *, alpha: float = 0.05) -> Decision:
        """Reject mean life = theta0 if it lies outside the HPD interval. For vague priors.

        Parameters
        ----------
        theta0
            The mean life under the null.
        alpha
            The probability that the interval leaves out.

        Returns
        -------
        Decision

        Examples
        --------
        >>> import lifecrit
        >>> post = lifecrit.posterior([120, 340, 410], n=10)
        >>> post.lindley_test(1000).reject
        False
        """
        theta0, alpha = THETA0.single(theta0), ALPHA.single(alpha)
        low, high = self._values(self._shortest(alpha))[::-1].tolist()
        return Decision(
            f"mean life = {exact(theta0)}",
            f"mean life != {exact(theta0)}",
            f"Lindley's test at level {exact(alpha)}",
            reject=not low <= theta0 <= high,
            interval=(low, high),
        )

    def _one_sided(self, theta0: float, theta1: float, side: int) -> Evidence:
        null, alternative = ("<=", ">") if side > 0 else (">=", "<")
        return self._evidence(
            (f"mean life {null} {exact(theta0)}", lambda law: law._log_beyond(theta0, -side)),
            (f"mean life {alternative} {exact(theta1)}", lambda law: law._log_beyond(theta1, side)),
        )

    def _evidence(self, null: tuple[str, Region], alternative: tuple[str, Region]) -> Evidence:
        (null_words, in_null), (alternative_words, in_alternative) = null, alternative
        log_p0, log_p1, log_factor = in_null(self), in_alternative(self), None
        if min(self.prior) > 0:
            prior = self._proper_prior("a Bayes factor")
            log_factor = log_p1 - log_p0 - (in_alternative(prior) - in_null(prior))
        return Evidence(null_words, alternative_words, log_p0, log_p1, log_factor)

    def _reweighted(self, evidence: Evidence, q0: float | None) -> Evidence:
        if q0 is None:
            return evidence
        if evidence.log_factor is None:
            raise _needs_proper_prior("q0")
        return Evidence.from_factor(evidence.null, evidence.alternative, evidence.log_factor, q0)

    def _proper_prior(self, purpose: str) -> MeanLife:
        if min(self.prior) <= 0:
            raise _needs_proper_prior(purpose)
        return MeanLife(LogHazardLaw(self.prior.b), self.prior.a)

    def _loss_if_wrong(
        self, k: Parameter, cost: Cost, loss: Loss, bound: float, side: int
    ) -> float:
        """The expected loss, given that the mean life lies on this side of `bound`."""
        if not callable(cost):
            return k.single(cost) * (self._excess(bound, side) if loss == "linear" else 1)
        start = float(self._d(bound))
        expected = self._law.expect_beyond(lambda d: cost(self._scale * math.exp(-d)), start, -side)
        if not 0 <= expected < math.inf:
            raise ValueError(f"the expected loss from {k.name} is negative or does not converge")
        return expected


def _loss_in_words(loss: Loss, k0: Cost, k1: Cost) -> str:
    if callable(k0) or callable(k1):
        return "0-K loss"
    name = "linear" if loss == "linear" else "0-k"
    return f"{name} loss with k0 = {exact(k0)} and k1 = {exact(k1)}"


def _needs_proper_prior(purpose: str) -> ValueError:
    return ValueError(
        f"{purpose} needs a proper prior, with a > 0 and b > 0, and this one is improper; "
        "lindley_test and significance_test do not"
    )


def _bounds(theta0: float, theta1: float | None, alternative: str) -> tuple[float, float, int]:
    """The two bounds, and the side of the alternative."""
    if alternative not in ("less", "greater"):
        raise ValueError(
            f"alternative must be 'less' or 'greater', not {alternative!r}; "
            "point_test, interval_test and lindley_test are two-sided"
        )
    side = 1 if alternative == "greater" else -1
    theta0 = THETA0.single(theta0)
    theta1 = theta0 if theta1 is None else THETA1.single(theta1)
    if side * (theta1 - theta0) < 0:
        raise ValueError(
            f"the hypotheses overlap: with alternative={alternative!r}, "
            f"theta1 must be {alternative} than theta0, or equal"
        )
    return theta0, theta1, side
