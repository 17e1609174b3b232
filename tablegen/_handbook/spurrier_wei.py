"""Spurrier and Wei's test, in the handbook."""

from tablegen._handbook._type1 import ATOM, TOTAL_TIME, entry

HANDBOOK = entry(
    "Spurrier and Wei's test of the mean life",
    rf"\frac{{Y}}{{N \theta_0}}, \qquad {TOTAL_TIME},",
    "Y / (N * theta0)",
    r"where $Y$ is the total time on test. It is the maximum likelihood estimate of the mean life "
    r"over $\theta_0$, and is infinite when $N = 0$.",
    ATOM,
)
