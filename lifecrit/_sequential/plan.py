"""The public `sequential_plan`, and the plan that it returns."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from lifecrit import _plots
from lifecrit._base import quietly
from lifecrit._printing import aligned, chance, counted, exact, rounded, summary
from lifecrit._sequential import law
from lifecrit._sequential.boundaries import Boundaries, from_lists
from lifecrit._sequential.decision import SequentialDecision, decide
from lifecrit._sequential.design import design
from lifecrit._sequential.requirement import Requirement
from lookup._base import Parameter, Probability, check_choice

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TIMES = 1e-100, 1e100
_THETA0 = Parameter("theta0", "the good mean life, which should pass", *_TIMES)
_THETA1 = Parameter("theta1", "the bad mean life, which should not", *_TIMES)
_THETA = Parameter("theta", "the true mean life", *_TIMES)
_MAX_TIME = Parameter("max_time", "the longest total time allowed", *_TIMES)
_SCALE = Parameter("scale", "the time that a boundary of 1 stands for", *_TIMES)
#: Tossing a coin has risks that add up to 1. Nearer to that than this, a test is not worth running.
_MOST_RISK = 0.95
#: A risk's range. A greater one is worse than a coin's, and most likely a confidence by mistake.
_RISKS = 1e-8, 0.5
_ALPHA = Probability("alpha", "the producer's risk, of rejecting at theta0", *_RISKS)
_BETA = Probability("beta", "the consumer's risk, of accepting at theta1", *_RISKS)
#: More than the relative error of a risk, so that a fixed plan is found to keep its own risks.
_RISK_ERROR = 1e-9
_READING = ("sheet", "separator", "decimal", "encoding")

_Kind = Literal["chart", "risks", "time"]


@dataclass(frozen=True, kw_only=True, repr=False)
class SequentialPlan:
    """A sequential test on total operating time. Printing it gives its risks and boundaries.

    Attributes
    ----------
    accept, reject : tuple of float
        With k failures, accept once the total time reaches ``accept[k]``. Failure k rejects if it
        comes by ``reject[k]``, which is 0 where it cannot. Failure ``len(accept)`` always rejects.
    theta0, theta1 : float
        The good mean life, and the bad one.
    alpha, beta : float
        The exact risks of these boundaries: of rejecting at `theta0`, and of accepting at `theta1`.
    max_time : float
        The longest total time that the test can take.
    fixed_time, fixed_failures : float and int, or None
        The total time of the shortest test of fixed length that keeps the risks asked for, or those
        of your own boundaries, and the failures that it allows. None if a coin does as well.
    notes : tuple of str
        How a file was read, and what to check in your own boundaries.

    Examples
    --------
    >>> import lifecrit
    >>> plan = lifecrit.sequential_plan(theta0=2000, theta1=1000, alpha=0.1, beta=0.1)
    >>> round(plan.pass_probability(1500), 2), round(plan.expected_time(1500), -2)
    (0.62, 13700.0)
    >>> plan.decide([300, 1150], 2000).decision
    'continue'
    """

    __module__ = "lifecrit"

    theta0: float
    theta1: float
    alpha: float
    beta: float
    accept: tuple[float, ...]
    reject: tuple[float, ...]
    max_time: float
    fixed_time: float | None
    fixed_failures: int | None
    notes: tuple[str, ...]

    @property
    def savings(self) -> tuple[float, float] | None:
        """The shares of `fixed_time` that the test saves on average, at `theta0` and `theta1`."""
        if self.fixed_time is None:
            return None
        good, bad = 1 - self.expected_time([self.theta0, self.theta1]) / self.fixed_time
        return float(good), float(bad)

    def pass_probability(self, theta: "ArrayLike") -> Any:
        """The operating characteristic: the chance that the test accepts.

        Parameters
        ----------
        theta : float or array_like
            The true mean life.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import lifecrit
        >>> plan = lifecrit.sequential_plan(theta0=3000, theta1=1000, alpha=0.1, beta=0.1)
        >>> plan.pass_probability([1000, 2000, 3000]).round(3).tolist()
        [0.1, 0.669, 0.9]
        """
        return self._at_each(law.pass_probability, theta)

    def expected_time(self, theta: "ArrayLike") -> Any:
        """The expected total time until the test accepts or rejects.

        Parameters
        ----------
        theta : float or array_like
            The true mean life.

        Returns
        -------
        float or ndarray

        Examples
        --------
        >>> import lifecrit
        >>> plan = lifecrit.sequential_plan(theta0=3000, theta1=1000, alpha=0.1, beta=0.1)
        >>> round(plan.expected_time(3000)), round(plan.fixed_time)
        (6129, 9275)
        """
        return self._at_each(law.expected_time, theta)

    def decide(self, failure_times: "ArrayLike", total_time: float) -> SequentialDecision:
        """Whether to accept, to reject or to go on.

        Parameters
        ----------
        failure_times : array_like
            The total time that all the units had run at each failure so far, in order.
        total_time : float
            The total time that they have run by now.

        Returns
        -------
        SequentialDecision
            Its `decision` is "accept", "reject" or "continue", and its `time_left` the total time
            still to run until acceptance. Once the test has stopped it has `lower_limit`,
            `upper_limit` and `confidence_interval`. What came after the stop is left out.

        Examples
        --------
        >>> import lifecrit
        >>> plan = lifecrit.sequential_plan(theta0=3000, theta1=1000, alpha=0.1, beta=0.1)
        >>> so_far = plan.decide([900, 3100], 4000)
        >>> so_far.decision, so_far.time_left
        ('continue', 2780.0)
        """
        return decide(self._boundaries, failure_times, total_time)

    @quietly
    def plot(self, ax: "Axes | None" = None, *, kind: _Kind = "chart") -> "Axes":
        """Draw the plan. It needs the extra `plot`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        kind : {"chart", "risks", "time"}
            The boundaries, the operating characteristic or the expected time.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import lifecrit
        >>> plan = lifecrit.sequential_plan(theta0=3000, theta1=1000, alpha=0.1, beta=0.1)
        >>> plan.plot(kind="time").get_title()
        'Expected time to a decision'
        """
        check_choice("kind", kind, get_args(_Kind))
        if kind == "chart":
            return _plots.sequential_chart(ax, *self._boundaries.reachable)
        reach = math.sqrt(self.theta0 / self.theta1)
        span = self.theta1 / reach**2, self.theta0 * reach
        if kind == "time":
            return _plots.expected_time(ax, self.expected_time, span, self.fixed_time)
        means = {"theta0": self.theta0, "theta1": self.theta1}
        return _plots.operating_characteristic(ax, self.pass_probability, means, span)

    def __repr__(self) -> str:
        good, bad = exact(self.theta0), exact(self.theta1)
        times = [rounded(self.expected_time(mean), 4) for mean in (self.theta0, self.theta1)]
        rows = [
            (
                "alpha",
                f"{chance(self.alpha, 4, 'up')}, the risk of rejecting a mean life of {good}",
            ),
            ("beta", f"{chance(self.beta, 4, 'up')}, the risk of accepting a mean life of {bad}"),
            ("expected time", f"{times[0]} at a mean life of {good}, and {times[1]} at {bad}"),
            ("longest time", exact(self.max_time)),
            *self._comparison(),
            *(("note", note) for note in self.notes),
        ]
        rule = (
            "Reject if a failure comes by the total time in its row. Accept once the total time "
            "reaches that for the failures so far."
        )
        return f"{summary('Sequential plan, on total time', rows, rule)}\n{self._table()}"

    @property
    def _boundaries(self) -> Boundaries:
        return Boundaries(self.accept, self.reject)

    def _at_each(self, figure: Callable[[Boundaries, float], float], theta: "ArrayLike") -> Any:
        means = _THETA.array(theta)
        values = [figure(self._boundaries, mean) for mean in means.ravel().tolist()]
        return np.reshape(values, means.shape) if means.ndim else values[0]

    def _comparison(self) -> list[tuple[str, str]]:
        if self.fixed_time is None or (savings := self.savings) is None:
            return []
        good, bad = (f"{abs(share):.0%} {'less' if share >= 0 else 'more'}" for share in savings)
        fixed = (
            f"{rounded(self.fixed_time, 6, 'up')}, allowing "
            f"{counted(self.fixed_failures or 0, 'failure')}. On average this plan takes {good} "
            f"at {exact(self.theta0)}, and {bad} at {exact(self.theta1)}"
        )
        return [("fixed plan", fixed)]

    def _table(self) -> str:
        """In full, so that the printed plan is the very one whose risks are given."""
        accept, reject = self._boundaries.reachable
        rows = [
            [str(k), exact(by) if by else "-", exact(at) if at else "-"]
            for k, (by, at) in enumerate(zip([*reject, self.max_time], [*accept, 0], strict=True))
        ]
        return aligned([["failures", "reject by", "accept at"], *rows])


@quietly
def sequential_plan(
    *,
    theta0: float,
    theta1: float,
    alpha: float | None = None,
    beta: float | None = None,
    max_time: float | None = None,
    accept: "ArrayLike | None" = None,
    reject: "ArrayLike | None" = None,
    file: str | os.PathLike[str] | None = None,
    scale: float | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> SequentialPlan:
    """Design a sequential test of the mean life (MTBF), or find the true risks of your own.

    The test watches the count of failures against the total time that all the units have run, and
    stops as soon as either is convincing. Lifetimes must be exponential. Failed units may be
    replaced, repaired or left out.

    Given `alpha` and `beta`, the plan keeps both risks, and the sum of its expected times at the
    two means is within 1% of the least that any plan has within `max_time`. Given boundaries
    instead, it has their exact risks.

    Parameters
    ----------
    theta0, theta1 : float
        The good mean life, which should pass, and the shorter one, which should not.
    alpha, beta : float, optional
        The greatest risks allowed: of rejecting at `theta0`, and of accepting at `theta1`.
    max_time : float, optional
        The longest total time allowed. By default, 1.25 times that of the fixed plan.
    accept, reject : array_like, optional
        Your own boundaries, as total times for 0, 1, 2, ... failures. With k failures the test
        accepts at ``accept[k]``. Failure k rejects if it comes by ``reject[k]``, which is 0 where
        it cannot. Failure ``len(accept)`` always rejects.
    file : str or path, optional
        Your own boundaries, as text or xlsx, in columns headed "failures", "reject" and "accept".
    scale : float, optional
        Multiplies your boundaries. Pass `theta1` if they are multiples of it, as in handbooks.
    sheet, separator, decimal, encoding : optional
        How to read `file`, as for `read`. By default they are worked out from it.

    Returns
    -------
    SequentialPlan
        It has `accept`, `reject`, the exact `alpha` and `beta`, `pass_probability`,
        `expected_time`, `decide` and `plot`.

    Raises
    ------
    ValueError
        If `max_time` is too short, the plan is too large to design, or boundaries cross or run
        backwards. The message gives the least time, the limit or the row.

    References
    ----------
    Epstein and Sobel (1955), Sequential life tests in the exponential case, Annals of Mathematical
    Statistics 26, 82-93: tests of this kind, with straight boundaries and approximate risks.

    Examples
    --------
    >>> import lifecrit
    >>> plan = lifecrit.sequential_plan(theta0=3000, theta1=1000, alpha=0.2, beta=0.2)
    >>> plan.accept, plan.reject
    ((2319.0, 3784.0, 4987.0, 5348.0), (0.0, 0.0, 1735.0, 4181.0))
    >>> own = lifecrit.sequential_plan(
    ...     theta0=3000, theta1=1000, accept=[2.5, 4, 4.5], reject=[0, 0, 0.5], scale=1000
    ... )
    >>> round(own.alpha, 4), round(own.beta, 4)
    (0.1784, 0.2029)
    """
    theta0, theta1 = _means(theta0, theta1)
    reading = dict(zip(_READING, (sheet, separator, decimal, encoding), strict=True))
    if file is None:
        _refuse(reading, "is for reading a file of boundaries, and none is given")
    if accept is None and file is None:
        _refuse({"reject": reject, "scale": scale}, "is for your own boundaries: give accept too")
        goal = _goal(theta0 / theta1, alpha, beta)
        max_time = None if max_time is None else _MAX_TIME.single(max_time)
        boundaries = design(theta0, theta1, goal.alpha, goal.beta, max_time)
        return _plan(theta0, theta1, boundaries, goal, [])

    asked = {"alpha": alpha, "beta": beta, "max_time": max_time}
    _refuse(asked, "is for designing a plan, and your own boundaries settle it: leave it out")
    notes: list[str]
    if file is None:
        boundaries, notes = from_lists(accept, reject), []
    else:
        from lifecrit._sequential.files import read_boundaries  # the reader is slow to load

        _refuse({"accept": accept, "reject": reject}, "and a file both give boundaries: give one")
        boundaries, notes = read_boundaries(file, **reading)
    if scale is not None:
        boundaries = boundaries.scaled(_SCALE.single(scale))
    notes += _doubts(boundaries, theta0, theta1, is_scaled=scale is not None)
    return _plan(theta0, theta1, boundaries, None, notes)


def _means(theta0: float, theta1: float) -> tuple[float, float]:
    good, bad = _THETA0.single(theta0), _THETA1.single(theta1)
    if good <= bad:
        raise ValueError(
            f"theta0 is the good mean life, so it must be greater than theta1, but they are "
            f"{exact(good)} and {exact(bad)}"
        )
    return good, bad


def _refuse(arguments: dict[str, Any], why: str) -> None:
    for name, value in arguments.items():
        if value is not None:
            raise ValueError(f"{name} {why}")


def _goal(ratio: float, alpha: float | None, beta: float | None) -> Requirement:
    if alpha is None or beta is None:
        raise ValueError("give alpha and beta to design a plan, or else the boundaries of your own")
    goal = Requirement(ratio, _ALPHA.single(alpha), _BETA.single(beta))
    if goal.alpha + goal.beta > _MOST_RISK:
        raise ValueError(
            f"alpha + beta must be at most {_MOST_RISK}: at 1, tossing a coin keeps both risks"
        )
    return goal


def _doubts(boundaries: Boundaries, theta0: float, theta1: float, *, is_scaled: bool) -> list[str]:
    """What a user should check of their own boundaries."""
    notes = []
    if (last := len(boundaries.reachable.accept)) < len(boundaries.accept):
        notes.append(f"Failure {last} always rejects, so no test reaches the later boundaries.")
    if max(law.risks(boundaries, theta0, theta1)) > 0.5:
        note = "A risk is above one half: are the boundaries in the same unit as the means?"
        if theta1 != 1 and not is_scaled:
            note += f" If they are multiples of theta1, give a scale of {exact(theta1)}."
        notes.append(note)
    return notes


def _plan(
    theta0: float, theta1: float, boundaries: Boundaries, goal: Requirement | None, notes: list[str]
) -> SequentialPlan:
    alpha, beta = law.risks(boundaries, theta0, theta1)
    goal = goal or Requirement(theta0 / theta1, alpha, beta).tightened(-_RISK_ERROR)
    allowed, time = goal.fixed_plan() if goal.alpha + goal.beta < 1 else (0, math.inf)
    has_fixed = bool(alpha and beta) and time < math.inf
    return SequentialPlan(
        theta0=theta0,
        theta1=theta1,
        alpha=alpha,
        beta=beta,
        accept=boundaries.accept,
        reject=boundaries.reject,
        max_time=boundaries.reachable.accept[-1],
        fixed_time=time * theta1 if has_fixed else None,
        fixed_failures=allowed if has_fixed else None,
        notes=tuple(notes),
    )
