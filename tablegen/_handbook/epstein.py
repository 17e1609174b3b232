"""Epstein's test, in the handbook."""

from tablegen._handbook._type1 import entry

HANDBOOK = entry(
    "Epstein's failure count",
    r"N, \qquad \Pr(N = k) = \binom{m}{k} (1 - e^{-R})^k e^{-(m - k)R}.",
    "N",
    "It needs no failure times, so it serves when units are inspected only at the end. A count "
    "seldom attains a level exactly, so the tables give the size beside each critical value.",
)
