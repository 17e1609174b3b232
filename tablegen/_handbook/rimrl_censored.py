"""Kattumannil's test under random censoring, in the handbook."""

from tablegen._handbook import Entry, Worked
from tablegen._handbook._spacings import (
    CENSORED_VALUES,
    CENSORING_LAW,
    RANDOMLY_CENSORED,
    VARIANCE,
    censored_code,
)

HANDBOOK = Entry(
    title="The RIMRL test under random censoring",
    introduction=RANDOMLY_CENSORED,
    formulas=(
        r"\frac{\sqrt{n} \, \Delta_c^*}{\hat{\sigma}}, \qquad \Delta_c^* = \frac{2n}{n - 1} \, "
        r"\frac{\sum_{i<j} w_i w_j \left( \min(Y_i, Y_j) - \tfrac{1}{4} (Y_i + Y_j) \right)}"
        r"{\sum_i w_i Y_i},",
        VARIANCE,
    ),
    remarks=(
        r"Here $Y_i$ is the time of unit $i$, and $w_i$ its share of the jump of $F$ there, which "
        r"is zero if it was censored. The variance is a sum over the distinct failure times, with "
        r"$B(u) = (1 - u)(1/2 - u)$.",
        CENSORING_LAW,
    ),
    values=CENSORED_VALUES,
    plotted={"censoring": "0.1, 0.4"},
    one_table_per="",
    example=Worked(
        "Do seals wear out? Of {n} seals in service, a share {censoring} is withdrawn at random "
        "before failing.",
        censored_code(
            "14, 22, 31, 45, 52, 58, 66, 83, 97, 104, 118, 142, 175, 203, 268",
            "1, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1",
            "rimrl_test(times, failed",
        ),
    ),
)
