"""Kattumannil's test, in the handbook."""

from tablegen._handbook import Entry, Worked
from tablegen._handbook._spacings import COMPLETE, SPACINGS_CODE, TYPE_II, WEIGHTED_MEAN

HANDBOOK = Entry(
    title="The RIMRL test against ageing",
    introduction=COMPLETE,
    formulas=(rf"\Delta^* = {WEIGHTED_MEAN}, \qquad d_i = \frac{{n - 2i + 1}}{{2(n - 1)}}.",),
    remarks=(
        TYPE_II,
        "RIMRL stands for renewal increasing mean residual life. The law is symmetric about zero, "
        "so the critical values of the lower tail are those printed, with a minus sign.",
    ),
    levels="0.1, 0.05, 0.025, 0.01, 0.005, 0.001",
    tails=("greater",),
    example=Worked(
        "Do bearings wear out? A batch of {n} is run until all have failed.",
        "times = [29, 46, 60, 73, 81, 98, 112, 133, 157, 190, 218, 283]\n"
        f"{SPACINGS_CODE}\n"
        "d = (n - 2 * i + 1) / (2 * (n - 1))\n"
        "statistic = d @ D / D.sum()",
    ),
)
