"""The plan with the least expected time that keeps both risks, in figures that can be printed."""

import math
from functools import cache

from lifecrit._base import quietly
from lifecrit._printing import exact, rounded
from lifecrit._sequential import law
from lifecrit._sequential.boundaries import Boundaries
from lifecrit._sequential.induction import LONGEST_HORIZON, Induction
from lifecrit._sequential.requirement import Requirement
from lifecrit._sequential.search import falling_root

#: By default a test may run this many times as long as the fixed plan.
USUAL_LENGTH = 1.25
#: Leave to run for longer than this many fixed plans saves next to nothing, and goes unused.
_USEFUL_LENGTH = 4
#: The design aims this share below each risk, which leaves room to round its boundaries. Near the
#: least `max_time` risk is dear, and the first that is a small part of the room to be had is used.
_MARGINS = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
#: A margin is a small part of the room if this many of it would still fit within `max_time`.
_ROOM_PER_MARGIN = 30
#: The significant digits of the longest time. The fewest that keep the risks are used.
_DIGITS = range(4, 18)


@quietly
def design(
    theta0: float, theta1: float, alpha: float, beta: float, max_time: float | None
) -> Boundaries:
    """The boundaries, in the units of the means."""
    goal = Requirement(theta0 / theta1, alpha, beta)
    _, fixed = goal.fixed_plan()
    max_time = USUAL_LENGTH * fixed * theta1 if max_time is None else max_time
    horizon = min(max_time / theta1, _USEFUL_LENGTH * fixed)
    if max(horizon, fixed) > LONGEST_HORIZON:
        raise ValueError(_too_large(fixed, theta1))
    if best := _best(goal, horizon):
        for digits in _DIGITS:
            boundaries = _rounded(best.scaled(theta1), digits, max_time)
            producers, consumers = law.risks(boundaries, theta0, theta1)
            if producers <= alpha and consumers <= beta:
                return boundaries
    least = goal.tightened(_ROOM_PER_MARGIN * _MARGINS[-1]).least_time() * theta1
    raise ValueError(
        f"max_time = {exact(max_time)} is too short to keep both risks: the least that will do "
        f"is {rounded(least, 5, 'up')}"
    )


def _too_large(fixed: float, theta1: float) -> str:
    limit = (
        f"this plan is too large to design: the limit is a test of {LONGEST_HORIZON} times theta1, "
        "or about as many failures"
    )
    if fixed <= LONGEST_HORIZON:
        return f"{limit}. Give a max_time of at most {rounded(LONGEST_HORIZON * theta1, 6, 'down')}"
    needs = f"{fixed:,.0f} times theta1" if fixed < math.inf else "a billion failures or more"
    return (
        f"{limit}, and the fixed plan takes {needs}. Set theta0 further from theta1, or allow "
        "greater risks"
    )


def _best(goal: Requirement, horizon: float) -> Boundaries | None:
    """The best boundaries for risks just below the goal's, or None if `horizon` is too short.

    A plan that allows no failure may run past `horizon`: cut off there, it may still keep beta.
    """
    for share in _MARGINS:
        # The time grows as 1 / (1 - alpha - beta)^2, so the same margin costs more at great risks.
        margin = share * (1 - goal.alpha - goal.beta)
        aim = goal.tightened(margin)
        allowed, time = aim.fixed_plan()
        if allowed == 0:  # no plan may accept sooner than this one, and none can reject sooner
            return Boundaries((time,), (0.0,))
        if goal.tightened(_ROOM_PER_MARGIN * margin).least_time() <= horizon:
            return _optimum(aim, horizon, margin)
    return None


def _optimum(goal: Requirement, horizon: float, margin: float) -> Boundaries:
    """The cheapest boundaries at those prices of the risks at which they just meet `goal`.

    The least cost is concave in the prices, with the risks as its gradient. So beta falls as its
    own price rises, and with beta held at its goal, so does alpha: two nested searches are sure.
    """
    induction = Induction(goal.ratio, horizon)
    log_odds = math.log(goal.alpha / goal.beta)  # of l1 to l0; each search starts at the last root

    @cache
    def meeting_beta(log_price: float) -> Boundaries:
        nonlocal log_odds

        @cache
        def at(odds: float) -> Boundaries:
            return induction.boundaries(math.exp(log_price), math.exp(log_price + odds))

        def beta_miss(odds: float) -> float:
            return _miss(law.pass_probability(at(odds), 1.0), goal.beta, margin / 300)

        log_odds = falling_root(beta_miss, log_odds)
        return at(log_odds)

    def alpha_miss(log_price: float) -> float:
        alpha = law.endings(meeting_beta(log_price), goal.ratio).rejected.sum()
        return _miss(alpha, goal.alpha, margin / 5)

    return meeting_beta(falling_root(alpha_miss, math.log(horizon / goal.alpha)))


def _miss(risk: float, goal: float, tolerance: float) -> float:
    """The relative miss, or 0 if it is small enough to end a search."""
    miss = math.log(max(risk, math.ulp(0)) / goal)
    return miss if abs(miss) > tolerance else 0.0


def _rounded(boundaries: Boundaries, digits: int, max_time: float) -> Boundaries:
    decimals = digits - 1 - math.floor(math.log10(boundaries.accept[-1]))
    end = round(max_time, decimals)
    end = end if end <= max_time else round(end - 10.0**-decimals, decimals)
    accept, reject = (tuple(min(round(t, decimals), end) for t in side) for side in boundaries)
    return Boundaries(accept, reject).reachable
