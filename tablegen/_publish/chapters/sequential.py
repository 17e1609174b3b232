"""The chapter of sequential plans, for the usual ratios and risks."""

from collections.abc import Mapping
from typing import TypeAlias

from lifecrit import SequentialPlan, sequential_plan
from lifecrit._printing import exact
from tablegen._publish.chapters.example import INVENTED, Transcript
from tablegen._publish.critical import fixed_point
from tablegen._publish.document import (
    Block,
    Cell,
    Chapter,
    Column,
    Curve,
    Definitions,
    Figure,
    Math,
    Note,
    Number,
    Panel,
    Paragraph,
    Section,
    Table,
    prose,
)

NAME = "sequential_plans"
_RATIOS = (1.5, 2, 3, 5)
_RISKS = ((0.05, 0.05), (0.05, 0.1), (0.1, 0.1), (0.2, 0.2), (0.3, 0.3))
# The plan of the example and the plots.
_SHOWN_RATIO = 2
_SHOWN_RISKS = (0.1, 0.1)
#: The relative error of a risk or a limit.
_ERROR = 1e-10

#: The plans of one ratio, by the risks asked for.
Plans: TypeAlias = Mapping[tuple[float, float], SequentialPlan]


def chapter() -> Chapter:
    plans = {
        ratio: {(a, b): sequential_plan(theta0=ratio, theta1=1, alpha=a, beta=b) for a, b in _RISKS}
        for ratio in _RATIOS
    }
    blocks = [
        Section("The plans", _description()),
        Section("Worked example", _example()),
        Section("Plots", [_figure(plans[_SHOWN_RATIO][_SHOWN_RISKS])]),
        Section("Boundaries", [_overview(plans), *(_boundaries(*each) for each in plans.items())]),
    ]
    summary = "Tests of the MTBF that stop as soon as they can, and keep both risks."
    return Chapter(NAME, "Sequential plans", blocks, summary)


def _description() -> list[Block]:
    introduction = (
        r"A sequential test watches the count of failures against the total time that all the "
        r"units have run. It should accept the good mean life $\theta_0$, and reject the bad one, "
        r"$\theta_1$. Lifetimes must be exponential; failed units may be replaced, repaired or "
        r"left out. Multiply the times in the tables by $\theta_1$."
    )
    facts = {
        "Accept": "as soon as the total time reaches that in the row of the failures so far.",
        "Reject": "as soon as a failure comes at or before the total time in its own row.",
        "Risks": (
            r"The producer's risk $\alpha$ is that of rejecting at $\theta_0$, and the consumer's "
            r"risk $\beta$ that of accepting at $\theta_1$. Both are computed exactly for the "
            r"boundaries as printed, and neither is above the one that names the plan."
        ),
        "Design": (
            "No plan runs for more than 1.25 times as long as the fixed plan, the shortest test of "
            "fixed length that keeps the same risks. Among such plans, the sum of its expected "
            "times at the two means is within 1% of the least, as found by backward induction."
        ),
        "Other cases": (
            "Do not interpolate between plans. `lifecrit sequential` designs any other, and finds "
            "the true risks of boundaries from a contract or a standard."
        ),
    }
    return [Paragraph(prose(introduction)), Definitions([(t, prose(d)) for t, d in facts.items()])]


def _example() -> list[Block]:
    alpha, beta = _SHOWN_RISKS
    transcript = Transcript()
    transcript.run(
        f"good, bad = {1000 * _SHOWN_RATIO}, 1000\n"
        f"plan = lifecrit.sequential_plan(theta0=good, theta1=bad, alpha={alpha}, beta={beta})\n"
        "failures = [900, 3100, 3400, 7700]\n"
        "plan.decide(failures, 9000).time_left\n"
        "test = plan.decide(failures, plan.accept[4])\n"
        "test.decision"
    )
    names = transcript.names
    limit = transcript.show_limit("test.lower_limit(0.9)", _ERROR * names["good"], upper=False)
    end = exact(names["test"].total_time)
    story = (
        f"An MTBF of {names['good']} hours should pass, and one of {names['bad']} should not, "
        f"each with a risk of {alpha:.0%}. Four failures come in the first 9000 hours of total "
        f"time. {INVENTED}"
    )
    conclusion = (
        f"In [@{_table_name(_SHOWN_RATIO)}], no failure came by the time in its row, so the test "
        f"goes on. With no more failures it accepts at {end} hours. The MTBF is then at least "
        f"{limit} hours at 90% confidence, by a limit that allows for the stopping rule."
    )
    return [Paragraph(story), transcript.block(), Paragraph(prose(conclusion))]


def _figure(plan: SequentialPlan) -> Figure:
    rows = len(plan.accept)
    rejects = [(time, k) for k, time in enumerate([*plan.reject, plan.max_time]) if time]
    chart = Panel(
        title="Boundaries",
        x_label=r"total time over $\theta_1$",
        y_label="failures",
        curves=[
            Curve(plan.accept, range(rows), "accept at", "points", 0),
            Curve([time for time, _ in rejects], [k for _, k in rejects], "reject by", "points", 1),
        ],
    )
    means = [tenths / 10 for tenths in range(3, 41)]
    duration = Panel(
        title="Expected time",
        x_label=r"true mean life over $\theta_1$",
        y_label=r"total time over $\theta_1$",
        curves=[
            Curve(means, plan.expected_time(means), "this plan"),
            Curve(means, [plan.fixed_time or 0.0] * len(means), "fixed plan", "dashed", None),
        ],
    )
    caption = rf"The plan of the example, for $\theta_0/\theta_1 = {_SHOWN_RATIO}$."
    return Figure(f"{NAME}-plot", prose(caption), [chart, duration])


def _overview(plans: Mapping[float, Plans]) -> Table:
    alpha, beta = Math(r"\alpha"), Math(r"\beta")
    columns = [
        Column(Math(r"\theta_0/\theta_1"), key="ratio"),
        *(Column(alpha, ("Asked",), "alpha"), Column(beta, ("Asked",), "beta")),
        *(Column(alpha, ("True",), "true alpha"), Column(beta, ("True",), "true beta")),
        *(
            Column(prose(rf"at $\theta_{i}$"), ("Expected time",), f"expected time at theta{i}")
            for i in (0, 1)
        ),
        Column("longest", key="longest time"),
        *(Column(each, ("Fixed plan",), f"fixed {each}") for each in ("time", "failures")),
    ]
    rows = [
        [Number(each) for each in (f"{ratio:g}", f"{a:.2f}", f"{b:.2f}", *_figures(plan))]
        for ratio, by_risks in plans.items()
        for (a, b), plan in by_risks.items()
    ]
    caption = (
        r"Times are in multiples of $\theta_1$. The fixed plan accepts with at most so many "
        "failures in its time. Expected times are rounded to the nearest, and all else up."
    )
    title = "The risks and times of the sequential plans"
    return Table(f"{NAME}-overview", title, columns, rows, caption=prose(caption), stubs=2)


def _figures(plan: SequentialPlan) -> list[str]:
    risks = [fixed_point.bound(x, _ERROR * x, 5, upper=True) for x in (plan.alpha, plan.beta)]
    means = plan.theta0, plan.theta1
    expected = [fixed_point.to_decimals(plan.expected_time(mean), 2) for mean in means]
    longest = [fixed_point.rounded_up(time or 0.0, 3) for time in (plan.max_time, plan.fixed_time)]
    return [*risks, *expected, *longest, str(plan.fixed_failures)]


def _table_name(ratio: float) -> str:
    return f"{NAME}-ratio-{ratio:g}".replace(".", "_")


def _boundaries(ratio: float, plans: Plans) -> Table:
    count = max(len(plan.accept) for plan in plans.values()) + 1
    columns = [Column("failures")]
    filled: list[list[Cell]] = [[Number(str(k)) for k in range(count)]]
    for (alpha, beta), plan in plans.items():
        risks = Math(rf"\alpha = {alpha}"), Math(rf"\beta = {beta}")
        for side, times in _sides(plan).items():
            columns.append(Column(side, risks, f"alpha={alpha} beta={beta} {side}"))
            filled.append([*times, *[""] * (count - len(times))])
    return Table(
        _table_name(ratio),
        prose(rf"Sequential plans for $\theta_0/\theta_1 = {ratio:g}$"),
        columns,
        list(zip(*filled, strict=True)),
        caption=prose(
            r"Total times, in multiples of $\theta_1$. Reject if a failure comes by the time in "
            "its row. Accept once the time for the failures so far is reached."
        ),
        notes=[
            Note(
                "A dash means that there is no such boundary. A plan's last failure always rejects."
            )
        ],
    )


def _sides(plan: SequentialPlan) -> dict[str, list[Number]]:
    """Every digit of each boundary, for the risks are those of these very figures."""
    sides = {"reject": [*plan.reject, plan.max_time], "accept": [*plan.accept, 0.0]}
    decimals = max(fixed_point.decimals_of(exact(time)) for time in (*plan.accept, *plan.reject))
    return {
        side: [Number(f"{time:.{decimals}f}" if time else "") for time in times]
        for side, times in sides.items()
    }
