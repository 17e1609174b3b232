"""The chapter of factors for the MTBF's confidence limits, and for demonstration times."""

from collections.abc import Callable
from decimal import Decimal
from itertools import product

import numpy as np

import lifecrit
from tablegen._publish.chapters.example import INVENTED, Transcript
from tablegen._publish.critical import fixed_point
from tablegen._publish.document import (
    Block,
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

NAME = "mtbf_factors"
# The names of its tables.
_LOWER_AT_TIME = f"{NAME}-lower-at-time"
_LOWER_AT_FAILURE = f"{NAME}-lower-at-failure"
_UPPER = f"{NAME}-upper"
_TOTAL_TIME = f"{NAME}-total-time"
_UNREPLACED = f"{NAME}-without-replacement"

_COUNTS = (*range(1, 41), 50, 60, 80, 100)
_CONFIDENCES = (0.6, 0.8, 0.9, 0.95, 0.975, 0.99, 0.995)
_ALLOWED = range(21)
_DEMONSTRATED = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
_UNITS = (5, 6, 8, 10, 15, 20, 30, 50, 100, 200, 500)
_DECIMALS = 4
#: Far more than the relative error of a limit or a time.
_ERROR = 1e-9
_NO_FAILURE = Note(prose("With no failure there is no estimate: multiply $Y$ itself."), "*")


def chapter() -> Chapter:
    blocks = [
        Section("Which table", _description()),
        Section("Worked example", _example()),
        Section("Plots", [_figure()]),
        Section("Confidence limits", _limit_tables()),
        Section("Demonstration times", [_total_times(), _times_without_replacement()]),
    ]
    summary = "Multiply to get confidence limits for the MTBF, or the time that demonstrates one."
    return Chapter(NAME, "MTBF limits and demonstration times", blocks, summary)


def _lower_at_time(failures: int, confidence: float) -> float:
    """A total time of one for each failure makes the estimate 1, and so each limit its factor."""
    return lifecrit.mtbf(N=failures, Y=max(failures, 1), replacement=True).lower_limit(confidence)


def _lower_at_failure(failures: int, confidence: float) -> float:
    return lifecrit.mtbf(N=failures, Y=failures, r=failures).lower_limit(confidence)


def _upper(failures: int, confidence: float) -> float:
    return lifecrit.mtbf(N=failures, Y=failures, r=failures).upper_limit(confidence)


def _time(failures: int, confidence: float, units: int | None = None) -> float:
    test = lifecrit.demonstration(theta0=1, confidence=confidence, failures=failures, m=units)
    return test.total_time


def _printed(factor: float, *, up: bool) -> str:
    return fixed_point.bound(factor, _ERROR * factor, _DECIMALS, upper=up)


def _per_cent(share: float) -> str:
    return f"{100 * share:.4g}%"


def _limit_tables() -> list[Block]:
    at_time = "Factors for the lower limit of the MTBF, after a fixed total time"
    at_failure = "Factors for the lower limit of the MTBF, after a fixed number of failures"
    upper = "Factors for the upper limit of the MTBF, after either kind of test"
    return [
        _limits(_LOWER_AT_TIME, at_time, _lower_at_time, (0, *_COUNTS), up=False),
        _limits(_LOWER_AT_FAILURE, at_failure, _lower_at_failure, _COUNTS, up=False),
        _limits(_UPPER, upper, _upper, _COUNTS, up=True),
    ]


def _limits(
    name: str,
    title: str,
    factor: Callable[[int, float], float],
    counts: tuple[int, ...],
    *,
    up: bool,
) -> Table:
    above = "One-sided confidence (two-sided in parentheses)"
    columns = [
        Column(f"({_per_cent(2 * c - 1)})", (above, _per_cent(c)), f"one-sided={c}")
        for c in _CONFIDENCES
    ]
    rows = [
        [
            Number(str(n), "" if n else _NO_FAILURE.mark),
            *(Number(_printed(factor(n, c), up=up)) for c in _CONFIDENCES),
        ]
        for n in counts
    ]
    caption = f"Multiply the estimate $Y/N$. The factors are rounded {'up' if up else 'down'}."
    notes = [_NO_FAILURE] if 0 in counts else []
    stub = Column(Math("N"))
    return Table(name, title, [stub, *columns], rows, caption=prose(caption), notes=notes)


def _total_times() -> Table:
    columns = [Column(_per_cent(c), ("Confidence",), f"confidence={c}") for c in _DEMONSTRATED]
    rows = [
        [
            Number(str(allowed)),
            *(Number(_printed(_time(allowed, c), up=True)) for c in _DEMONSTRATED),
        ]
        for allowed in _ALLOWED
    ]
    caption = (
        "Multiply the MTBF to be shown. Run that total time in full, on any number of units, and "
        "pass with at most so many failures. The factors are rounded up."
    )
    title = "Factors for the total time that demonstrates an MTBF"
    return Table(_TOTAL_TIME, title, [Column("failures"), *columns], rows, caption=caption)


def _times_without_replacement() -> Table:
    allowed = range(min(_UNITS))
    columns = [Column(str(n), ("Failures allowed",), f"failures={n}") for n in allowed]
    rows = [
        [Number(f"{c:.2f}"), Number(str(m))]
        + [Number(_printed(_time(n, c, m), up=True)) for n in allowed]
        for c, m in product((0.6, 0.8, 0.9, 0.95), _UNITS)
    ]
    caption = (
        "Multiply the MTBF to be shown, and divide by the number of units $m$, to get the time "
        "$T$ at which the test ends. The factors are rounded up. For another $m$, that of the "
        "next smaller one is safe."
    )
    return Table(
        _UNREPLACED,
        "Factors for a demonstration whose failed units are not replaced",
        [Column("confidence"), Column(Math("m")), *columns],
        rows,
        caption=prose(caption),
        stubs=2,
    )


def _description() -> list[Block]:
    introduction = (
        "Lifetimes must be exponential. With $N$ failures in a total time $Y$, summed over all "
        "the units, the estimate of the MTBF is $Y/N$. Its exact limits depend on how the test "
        "was to end. Every factor is rounded to the safe side, so a limit or a test that is "
        "worked out from it has at least the stated confidence."
    )
    cases = {
        "At a total time": (
            "The total time was fixed, as when failed units are replaced or repaired. Use "
            f"[@{_LOWER_AT_TIME}] and [@{_UPPER}]. The factors are $2N$ over the points of "
            "chi-square with $2N + 2$ and $2N$ degrees of freedom. With no failure there is no "
            "upper limit."
        ),
        "At a failure": (
            "The number of failures was fixed, with or without replacement. Use "
            f"[@{_LOWER_AT_FAILURE}] and [@{_UPPER}]. Both have $2N$ degrees of freedom."
        ),
        "In another way": (
            "These factors are not exact if the test ended at a fixed time without replacement, "
            "or at a time or a failure, whichever came first. `lifecrit mtbf` gives the exact "
            "limits, and those for any other $N$. After a sequential test, use "
            "`lifecrit sequential`."
        ),
        "To plan a test": (
            f"[@{_TOTAL_TIME}] gives the total time that demonstrates an MTBF. If the test is to "
            "end at a fixed time, and failed units are not replaced, their lost time must be "
            f"allowed for: use [@{_UNREPLACED}]. `lifecrit demonstrate` plans any other, for a "
            "reliability or a known Weibull shape too."
        ),
    }
    return [Paragraph(prose(introduction)), Definitions([(t, prose(d)) for t, d in cases.items()])]


def _example() -> list[Block]:
    transcript = Transcript()
    transcript.run(
        "N, Y = 4, 26000\n"
        "lower, upper = lifecrit.mtbf(N=N, Y=Y, replacement=True).confidence_interval(0.8)"
    )
    for side in ("lower", "upper"):
        transcript.show(side, _ERROR * transcript.names[side], 2)
    transcript.run(
        "goal, allowed = 5000, 2\n"
        "test = lifecrit.demonstration(theta0=goal, confidence=0.9, failures=allowed)"
    )
    failures, total, goal, allowed = (transcript.names[x] for x in ("N", "Y", "goal", "allowed"))
    transcript.show("test.total_time", _ERROR * goal, 2)

    low = _printed(_lower_at_time(failures, 0.9), up=False)
    high = _printed(_upper(failures, 0.9), up=True)
    time = _printed(_time(allowed, 0.9), up=True)
    estimate = Decimal(total) / failures

    def whole(factor: str, multiplied: Decimal | int, *, up: bool) -> str:
        return fixed_point.bound(float(Decimal(factor) * multiplied), 0.0, 0, upper=up)

    story = (
        f"Units that are repaired as they fail run for a fixed total time of {total} hours, with "
        f"{failures} failures. A later test is to show an MTBF of {goal} hours at 90% confidence, "
        f"allowing {allowed} failures. {INVENTED}"
    )
    conclusion = (
        f"By hand, the estimate is {estimate} hours. At 80% two-sided confidence, "
        f"[@{_LOWER_AT_TIME}] gives {low} and [@{_UPPER}] gives {high}, so the MTBF is from "
        f"{whole(low, estimate, up=False)} to {whole(high, estimate, up=True)} hours. For the "
        f"later test [@{_TOTAL_TIME}] gives {time}, and so a total time of "
        f"{whole(time, goal, up=True)} hours."
    )
    return [Paragraph(story), transcript.block(), Paragraph(prose(conclusion))]


def _figure() -> Figure:
    sides = {
        "upper": _upper,
        "lower, at a failure": _lower_at_failure,
        "lower, at a total time": _lower_at_time,
    }
    limits = Panel(
        title="One-sided 90% limits",
        x_label="$N$, the number of failures",
        y_label="limit over the estimate",
        curves=[
            Curve(_COUNTS, [factor(n, 0.9) for n in _COUNTS], label, colour=colour)
            for colour, (label, factor) in enumerate(sides.items())
        ],
        log_x=True,
        log_y=True,
    )
    means = np.linspace(0.5, 6, 111).tolist()
    curves = []
    for colour, allowed in enumerate((0, 1, 2, 5)):
        test = lifecrit.demonstration(theta0=1, confidence=0.9, failures=allowed)
        chances = [float(test.pass_probability(mean)) for mean in means]
        curves.append(Curve(means, chances, f"{allowed} allowed", colour=colour))
    passing = Panel(
        title="Demonstrations at 90% confidence",
        x_label="true MTBF over the one to be shown",
        y_label="chance to pass",
        curves=curves,
    )
    caption = (
        "Few failures leave the MTBF very uncertain. A demonstration that allows few is short, "
        "but often fails a product that is well above its goal."
    )
    return Figure(f"{NAME}-plot", caption, [limits, passing])
