"""A plan for a test of fixed length, and how it reads."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lifecrit._base import option, quietly
from lifecrit._mean_life import THETA, Design, FixedTime, FixedTotal, Rule, rules
from lifecrit._plots import operating_characteristic
from lifecrit._printing import counted, exact, rounded, summary
from lookup._base import Numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

#: Rounding a rule may move a risk by this much, relatively: less than a planned time has to spare.
_SAME_RISK = 1e-7


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan:
    """A life test: put `m` units on test until `T`, then call `mean_life_test` with `method`.

    Attributes
    ----------
    m, T
        The number of units, and the time at which the test ends. With replacement, both are None
        if neither was given.
    total_time
        m T. With replacement the test runs for just that, and without it for at most that.
    alpha, beta
        The risks attained: of rejecting at the mean `theta0`, and of accepting at `theta1`.
    method, replacement, critical_value, rule
        The test, its critical value in the data's units, and when it rejects, as text.
    epstein
        The plan that Epstein's failure count would need for the same risks. None if it has none
        within a million units, or if this is that plan, as it is with replacement.
    failures_needed
        The failure at which a test that ends at a failure must end, for the same risks. None if
        that is beyond a million.

    Examples
    --------
    >>> import lifecrit
    >>> found = lifecrit.plan(theta0=1e6, theta1=20_000, beta=0.1, T=1000)
    >>> found.m, found.rule, found.failures_needed
    (47, 'N >= 1', 1)
    """

    __module__ = "lifecrit"

    m: Any
    T: Any
    alpha: float
    beta: float
    theta0: float
    theta1: float
    method: str
    critical_value: float
    epstein: "Plan | None" = None
    replacement: bool = False
    total_time: float = math.nan
    failures_needed: int | None = None

    @property
    def power(self) -> float:
        """The chance of rejecting at the mean `theta1`."""
        return 1 - self.beta

    @property
    def _design(self) -> Design:
        return FixedTotal(total=self.total_time) if self.replacement else FixedTime(self.m, self.T)

    @property
    def _test(self) -> Rule:
        named = rules.rule_named(self.method, self.theta0, self.theta1)
        return rules.rule_for(self._design, named, self.theta0)

    @property
    def _is_upper(self) -> bool:
        return self._test.tail(rules.side_of(self.theta0, self.theta1)) == "greater"

    @cached_property
    @quietly
    def rule(self) -> str:
        """When the test rejects, in failures N and total time Y where it comes to that."""
        test, design, upper = self._test, self._design, self._is_upper

        def keeps_both_risks(shown: float) -> bool:
            alpha = test.rejection(design, self.theta0, shown, upper)
            beta = test.acceptance(design, self.theta1, shown, upper)
            return np.allclose([alpha, beta], [self.alpha, self.beta], rtol=_SAME_RISK, atol=0)

        return test.region(design, self.critical_value, upper, keeps_both_risks)

    @quietly
    def pass_probability(self, theta: "ArrayLike") -> Numbers:
        """The chance that the test decides for the longer of `theta0` and `theta1`.

        Parameters
        ----------
        theta
            The true mean life: a number or an array.

        Returns
        -------
        float or numpy.ndarray

        Examples
        --------
        >>> import lifecrit
        >>> found = lifecrit.plan(theta0=1000, theta1=500, beta=0.1, T=400)
        >>> found.pass_probability([500, 750, 1000]).round(3).tolist()
        [0.098, 0.694, 0.95]
        """
        means = THETA.array(theta)
        passes = self._test.acceptance if self.theta1 < self.theta0 else self._test.rejection
        chances = [
            passes(self._design, mean, self.critical_value, self._is_upper)
            for mean in means.ravel().tolist()
        ]
        return np.reshape(chances, means.shape) if means.ndim else chances[0]

    @quietly
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the operating characteristic: `pass_probability` against the true mean life.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import lifecrit
        >>> lifecrit.plan(theta0=1000, theta1=500, beta=0.1, T=400).plot().get_title()
        'Operating characteristic'
        """
        short, long = sorted((self.theta0, self.theta1))
        margin = min(math.sqrt(long / short), 3)
        means = {"theta0": self.theta0, "theta1": self.theta1}
        span = max(short / margin, THETA.low), min(long * margin, THETA.high)
        return operating_characteristic(ax, self.pass_probability, means, span)

    def __repr__(self) -> str:
        null, other = rules.hypotheses(self.theta0, rules.side_of(self.theta0, self.theta1))
        terms = "N failures in a total time on test Y" if "Y" in self.rule else "N failures"
        alpha, beta = rounded(self.alpha, 6), rounded(self.beta, 6)
        rows = [
            ("H0", null),
            ("H1", other),
            ("reject if", f"{self.rule}, for {terms}"),
            ("alpha", f"{alpha}, the risk of rejecting H0 at a mean of {exact(self.theta0)}"),
            ("beta", f"{beta}, the risk of accepting H0 at a mean of {exact(self.theta1)}"),
        ]
        if self.method != "epstein" and not self.replacement:
            count = self.epstein
            needs = f"{count._size()}, rejecting if {count.rule}" if count else "no plan"
            rows.append(("Epstein", f"counting failures alone: {needs}"))
        if r := self.failures_needed:
            needs = f"r = {r}, which on average takes a total time of r mean lives"
            rows.append(("type-II", f"ending at a failure instead: {needs}"))
        if self.method != "epstein" and not self.replacement and "Y" in self.rule:
            counting = option("method", "epstein")
            words = f"Y needs exact failure times. For read-outs, plan with {counting}"
            rows.append(("times", words))
        return summary(f"Plan: {self._test.title}", rows, f"Test {self._size()}. {self._outcome()}")

    def _outcome(self) -> str:
        """To reject H0 is to fail the product or to pass it, by which of the means is longer."""
        if self.theta1 < self.theta0:
            return f"The product fails if {self.rule}, and otherwise it passes."
        return f"The product passes if {self.rule}, and otherwise it fails."

    def _size(self) -> str:
        if not self.replacement:
            return f"{counted(self.m, 'unit')} until T = {exact(self.T)}"
        total = (
            f"a total time of {rounded(self.total_time, 15)}, replacing or repairing failed units"
        )
        return (
            f"{counted(self.m, 'unit')} until T = {exact(self.T)}: {total}"
            if self.m
            else f"for {total}"
        )
