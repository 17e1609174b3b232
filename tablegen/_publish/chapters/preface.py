"""How to read the tables: the front page of the site, and the first of the book."""

from tablegen._publish.critical.rounding import ROUNDING_LOSS
from tablegen._publish.document import Block, Definitions, Paragraph, prose

_POINTS = {
    "Rejecting": (
        r"A test rejects at level $\alpha$ when its statistic is at or past the printed value: at "
        r"or below it in the lower tail, at or above it in the upper. For a two-sided test, enter "
        r"both tails at $\alpha/2$, unless the table says that each tail has half of the level."
    ),
    "Exact values": (
        "Each is moved by its error bound, and then rounded, to the side that rejects less often: "
        "down in the lower tail, and up in the upper. So the printed rule keeps its level, and "
        "0.45 appears as 0.450001. A value has six decimals: more where its size needs them, and "
        "fewer where its error leaves them in doubt. If your statistic is within two units of the "
        "last decimal, decide by its $p$-value from `lookup`."
    ),
    "Simulated values": (
        "Each is rounded to the same side, and has no digit beyond the first of its standard "
        "error, which follows in parentheses, rounded up. Its size is the level only to within "
        "that error, either way."
    ),
    "Attained size": (
        "No exact value rejects a true null hypothesis more often than its level. Where its size "
        f"is less than {1 - ROUNDING_LOSS:.1%} of the level, and for every count, the size is in "
        "parentheses, rounded to the nearest. So it is for a simulated statistic that takes few "
        "values."
    ),
    "Unattainable levels": (
        "A dash stands where there is no value, mostly because no outcome is rare enough to "
        "reject. A marked value gives a size that falls short of the level. The notes under each "
        "table explain its marks."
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
        "the tables. All are computed by lifecrit, and each value has a known error. "
        "The points below are about tables of critical values. Any other table is explained where "
        "it stands."
    )
    return [Paragraph(opening), Definitions([(t, prose(text)) for t, text in _POINTS.items()])]
