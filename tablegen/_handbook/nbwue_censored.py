"""Kim, Park and Yum's test, in the handbook."""

from tablegen._handbook import Entry, Worked
from tablegen._handbook._spacings import (
    CENSORED_VALUES,
    CENSORING_LAW,
    RANDOMLY_CENSORED,
    VARIANCE,
    censored_code,
)

HANDBOOK = Entry(
    title="A change in ageing, under random censoring",
    introduction=RANDOMLY_CENSORED,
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
