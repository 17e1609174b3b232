"""Liang, Huang and Yang's test, in the handbook."""

from tablegen._handbook._type1 import ATOM, TOTAL_TIME, entry

HANDBOOK = entry(
    "The locally optimal test of the mean life",
    rf"\frac{{Y}}{{\theta_0}} - N, \qquad {TOTAL_TIME},",
    "Y / theta0 - N",
    r"where $Y$ is the total time on test. No test of the same size has more power against mean "
    r"lives close to $\theta_0$.",
    ATOM,
)
