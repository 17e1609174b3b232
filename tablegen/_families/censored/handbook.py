"""The handbook's entries for the tests under random censoring."""

from tablegen._families.entry import Entry, Worked
from tablegen._families.spacings.handbook import (
    CENSORED_VALUES,
    CENSORING_LAW,
    NBWUE_MEANS,
    RANDOMLY_CENSORED,
    RIMRL_MEANS,
    VARIANCE,
    censored_code,
)

RIMRL_CENSORED = Entry(
    title="The RIMRL test under random censoring",
    introduction=RIMRL_MEANS + RANDOMLY_CENSORED,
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


NBWUE_CENSORED = Entry(
    title="A change in ageing, under random censoring",
    introduction=NBWUE_MEANS + RANDOMLY_CENSORED,
    formulas=(
        r"T_n^c = \frac{\sqrt{n} \, T}{\hat{\sigma}}, \qquad "
        r"T = \frac{\int_0^\infty B(F(x)) \, dx}{\int_0^\infty (1 - F(x)) \, dx},",
        VARIANCE,
    ),
    remarks=(
        r"Here $B(u) = (1 - u)(|u - p| + p - p^2 - 1/2)$, and the variance is a sum over the "
        r"distinct failure times. Choose $p$ before looking at the data.",
        CENSORING_LAW,
    ),
    values=CENSORED_VALUES | {"p": "0.1, 0.25, 0.5, 0.75, 0.9"},
    plotted={"p": "0.25, 0.75", "censoring": "0.1, 0.4"},
    example=Worked(
        "A bathtub curve is suspected, with the change after a share {p} of the failures. Of {n} "
        "units, a share {censoring} is withdrawn at random before failing.",
        "p = 0.5\n"
        + censored_code(
            "2, 5, 9, 14, 19, 26, 41, 60, 77, 118, 141, 150, 170, 198, 246",
            "1, 1, 1, 1, 0, 1, 1, 1, 0, 1, 1, 0, 1, 1, 1",
            "nbwue_test(times, failed, p=p",
        ),
        tail="less",
    ),
)
