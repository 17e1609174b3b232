"""The handbook's entries for the tests on the mean life."""

from tablegen._families.entry import Entry, Worked

_INTRODUCTION = (
    r"Put $m$ units on test, replace none, and stop at a time $T$ fixed in advance (type-I "
    r"censoring). Let $N$ units fail by then, at the times $X_1, \ldots, X_N$. The null mean life "
    r"$\theta_0$ enters the law of the statistic only through $R = T/\theta_0$. The statistic is"
)
TOTAL_TIME = r"Y = \sum_{i=1}^{N} X_i + (m - N) T"
ATOM = (
    r"With probability $e^{-mR}$ no unit fails. That outcome cannot be split, so in a small or "
    r"short test some levels are unattainable, and the tables mark them."
)


def entry(title: str, formula: str, statistic: str, *remarks: str) -> Entry:
    """`statistic` is in Python, in terms of Y, N and theta0."""
    total_time = "Y = sum(failures) + (m - N) * T\n" if "Y" in statistic else ""
    return Entry(
        title=title,
        introduction=_INTRODUCTION,
        formulas=(formula,),
        remarks=remarks,
        values={"R": "0.05, 0.1, 0.2, 0.5, ln 2, 1, ln 4, ln 10"},
        plotted={"m": "3:100", "R": "0.1, ln 2"},
        example=Worked(
            "A pump is claimed to last {theta0} hours on average. Of {m} pumps run for {T} hours, "
            "{N} fail.",
            "m, T, theta0 = 20, 500, 1000\n"
            "failures = [12, 37, 58, 96, 131, 170, 204, 251, 298, 342, 377, 415, 468]\n"
            f"N, R = len(failures), T / theta0\n{total_time}statistic = {statistic}",
        ),
    )


LOCALLY_OPTIMAL = entry(
    "The locally optimal test of the mean life",
    rf"\frac{{Y}}{{\theta_0}} - N, \qquad {TOTAL_TIME},",
    "Y / theta0 - N",
    r"where $Y$ is the total time on test. As the mean life moves away from $\theta_0$, its "
    r"power starts to rise as fast as that of any test of the same size can.",
    ATOM,
)


SPURRIER_WEI = entry(
    "Spurrier and Wei's test of the mean life",
    rf"\frac{{Y}}{{N \theta_0}}, \qquad {TOTAL_TIME},",
    "Y / (N * theta0)",
    r"where $Y$ is the total time on test. It is the maximum likelihood estimate of the mean life "
    r"over $\theta_0$, and is infinite when $N = 0$.",
    ATOM,
)


EPSTEIN = entry(
    "Epstein's failure count",
    r"N, \qquad \Pr(N = k) = \binom{m}{k} (1 - e^{-R})^k e^{-(m - k)R}.",
    "N",
    "It needs no failure times, so it serves when units are inspected only at the end. A count "
    "seldom attains a level exactly, so the tables give the size beside each critical value.",
)
