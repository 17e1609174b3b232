"""Liang, Huang and Yang's test, in the handbook."""

from tablegen._handbook._type1 import ATOM, TOTAL_TIME, entry

HANDBOOK = entry(
    "The locally optimal test of the mean life",
    rf"\frac{{Y}}{{\theta_0}} - N, \qquad {TOTAL_TIME},",
    "Y / theta0 - N",
    r"where $Y$ is the total time on test. As the mean life moves away from $\theta_0$, its "
    r"power starts to rise as fast as that of any test of the same size can.",
    ATOM,
)
