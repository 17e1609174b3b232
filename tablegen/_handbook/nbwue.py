"""Klefsjö's test, in the handbook."""

from tablegen._handbook import Entry, Worked
from tablegen._handbook._spacings import COMPLETE, SPACINGS_CODE, TYPE_II, WEIGHTED_MEAN

HANDBOOK = Entry(
    title="Klefsjö's test against a change in ageing",
    introduction=COMPLETE,
    formulas=(
        rf"T = {WEIGHTED_MEAN}, \qquad "
        r"d_i = \left| \frac{i - 1}{n} - p \right| + p - p^2 - \frac{1}{2}.",
    ),
    remarks=(TYPE_II, "Choose $p$ before looking at the data."),
    values={"p": "0.1, 0.25, 0.5, 0.75, 0.9"},
    plotted={"p": "0.25, 0.75"},
    example=Worked(
        "A failure rate is thought to fall at first and to rise later, as in a bathtub curve, with "
        "the change after a share {p} of the failures. A batch of {n} units is run to failure.",
        "p = 0.5\n"
        "times = [1, 2, 4, 7, 12, 25, 60, 118, 141, 156, 170, 183, 199, 221]\n"
        f"{SPACINGS_CODE}\n"
        "d = abs((i - 1) / n - p) + p - p**2 - 1 / 2\n"
        "statistic = d @ D / D.sum()",
        tail="less",
    ),
)
