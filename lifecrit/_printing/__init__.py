"""Numbers and rules as text that can be acted on. It loads fast, for `lifecrit critical`."""

from lifecrit._printing.digits import (
    SAME_SIZE,
    Direction,
    chance,
    exact,
    fewest_digits,
    figure,
    outwards,
    per_cent,
    rounded,
    span,
    threshold,
)
from lifecrit._printing.layout import aligned, counted, paragraph, summary
from lifecrit._printing.regions import (
    ALWAYS,
    NEVER,
    REGIONS,
    Outcomes,
    count_rule,
    either,
    in_failures_and_time,
)

__all__ = [
    "ALWAYS",
    "NEVER",
    "REGIONS",
    "SAME_SIZE",
    "Direction",
    "Outcomes",
    "aligned",
    "chance",
    "count_rule",
    "counted",
    "either",
    "exact",
    "fewest_digits",
    "figure",
    "in_failures_and_time",
    "outwards",
    "paragraph",
    "per_cent",
    "rounded",
    "span",
    "summary",
    "threshold",
]
