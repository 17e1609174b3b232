"""Which tails of a statistic an alternative rejects in."""

#: A tail is named by whether it is the upper one, as the argument `upper` is everywhere.
LOWER, UPPER = False, True

TAILS: dict[str, tuple[bool, ...]] = {
    "less": (LOWER,),
    "greater": (UPPER,),
    "two-sided": (LOWER, UPPER),
}
