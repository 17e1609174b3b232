"""How to read the tables: the front page of the site, and the first of the book."""

from tablegen._publish.document import Block, Definitions, Paragraph, prose

_POINTS = {
    "Rejecting": (
        r"A test rejects at level $\alpha$ when its statistic is at or past the printed value: at "
        r"or below it in the lower tail, at or above it in the upper. For a two-sided test, enter "
        r"both tails at $\alpha/2$."
    ),
    "Exact values": (
        "Each is rounded to the nearest, and every printed digit is true. Where a value's error "
        "leaves its last digit in doubt, that digit is left off. If your statistic agrees with "
        "the table in every digit, decide by its $p$-value from `lookup`."
    ),
    "Simulated values": (
        "Each has its standard error in parentheses, rounded up, and has no digit beyond the "
        "first of that error."
    ),
    "Attained size": (
        "No exact test rejects a true null hypothesis more often than its level. Where it does so "
        "less often, as a count does, its size is in parentheses."
    ),
    "Unattainable levels": (
        "A dash means that no outcome is rare enough to reject. A marked value gives a size that "
        "falls short of the level. The notes under each table explain its marks."
    ),
    "Other cases": (
        "Do not interpolate between rows: under heavy censoring, critical values are far from "
        "smooth. The command `tablegen table` prints any rows, columns and levels, and `lookup` "
        "gives any single value."
    ),
}


def preface() -> list[Block]:
    opening = (
        "Each chapter on a test gives its statistic and hypotheses, a worked example, plots and "
        "the tables. All are computed by lifecrit, and each value has a known error."
    )
    return [Paragraph(opening), Definitions([(t, prose(text)) for t, text in _POINTS.items()])]
