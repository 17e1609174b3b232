"""The chapter: a summary, the rules, and then each paper with its lists."""

from collections.abc import Sequence
from itertools import groupby

from tablegen._papers.cells import column, heading, listed, number, say
from tablegen._papers.check import Check, Comparison, Comparisons, Omission, Paper, Rate, differing
from tablegen._papers.results import FAMILY_RISK, PAPERS, SIMULATED
from tablegen._papers.stored import REPLICATIONS, SEED
from tablegen._publish.document import (
    Block,
    Cell,
    Chapter,
    Definitions,
    Note,
    Number,
    Section,
    Table,
    prose,
)

# The marks in the summary.
_OMITTED = "a"
_UNCLEAR = "b"
_SLIP = "c"


def chapter(found: Comparisons) -> Chapter:
    return Chapter(
        "papers",
        "The papers, recomputed",
        [
            _overview(found),
            Definitions([(paper.short, prose(paper.headline)) for paper in PAPERS]),
            _summary(found),
            _rules(),
            *(_section(paper, found) for paper in PAPERS),
        ],
        summary="Every table of the five papers, and each printed value that disagrees with ours.",
    )


def _counted(paper: Paper) -> list[Check]:
    return [check for check in paper.checks if not check.aside]


def _overview(found: Comparisons) -> Block:
    checks = [check for paper in PAPERS for check in _counted(paper)]
    total = sum(len(check.figures) for check in checks)
    disagree = sum(len(differing(found[check.name])) for check in checks if not check.unclear)
    unclear = sum(len(differing(found[check.name])) for check in checks if check.unclear)
    omitted = sum(len(each.figures) for paper in PAPERS for each in paper.omissions)
    return say(
        f"The tables and worked examples of the five papers print {total + omitted:,} results. "
        f"Of these, {total - disagree - unclear:,} agree with ours and {disagree} disagree. "
        f"Another {unclear} differ where a paper leaves its set-up unclear, so the cause may be "
        f"our reading, and {omitted} cannot be recomputed. [@papers-summary] shows where they "
        "are. Each one that differs is listed below, beside ours and that of a second method."
    )


def _mark(check: Check) -> str:
    if check.unclear:
        return _UNCLEAR
    return _SLIP if check.follows_slip else ""


def _summary_rows(paper: Paper, found: Comparisons) -> list[list[Cell]]:
    entries: list[tuple[Check | Omission, Number]] = []
    for check in _counted(paper):
        count = len(differing(found[check.name]))
        disagrees = count > 0 and not check.unclear
        entries.append((check, Number(str(count), _mark(check), strong=disagrees)))
    entries += [(each, Number("", _OMITTED)) for each in paper.omissions]
    entries.sort(key=lambda entry: (not entry[0].where.startswith("Table"), entry[0].where))
    return [
        [paper.short, each.where, outcome, Number(str(len(each.figures))), prose(each.what)]
        for each, outcome in entries
    ]


def _summary(found: Comparisons) -> Table:
    rows = [row for paper in PAPERS for row in _summary_rows(paper, found)]
    return Table(
        "papers-summary",
        "The papers' results, and how many differ from ours",
        [column(each) for each in ("Paper", "Place", "Differ", "Of", "Content")],
        rows,
        notes=[
            Note("The paper does not give enough to recompute them.", _OMITTED),
            Note("The set-up is unclear, and these differ under our reading of it.", _UNCLEAR),
            Note("Reproduced by following a slip in the paper: see its section.", _SLIP),
        ],
        stubs=2,
    )


def _rules() -> Section:
    terms = {
        "Printed": "The figures were extracted from text copies of the papers, digit for digit. A "
        "single wrong digit may therefore be the copy's.",
        "Computed": "A figure that a paper computed agrees if it is within one unit of its last "
        "place, which allows for truncation as well as rounding.",
        "Simulated": "A figure that a paper simulated gets the same unit, and then an exact "
        "two-sided test that allows for the paper's sampling error and ours. The level is "
        f"{FAMILY_RISK:.0%} divided among the {SIMULATED} simulated figures, so the chance that "
        f"sampling error alone puts any of them on a list is at most {FAMILY_RISK:.0%}.",
        "Ours": f"Each of our simulations has {REPLICATIONS:,} samples, from the seed {SEED}. "
        "Standard errors are in parentheses, rounded up.",
        "Second": "Every value of ours, listed or not, is confirmed by a method that shares no "
        "code with the first: to a tenth of the last place shown, or by the same test if it is "
        "simulated. Otherwise this chapter is not published.",
    }
    return Section("How a figure is judged", [Definitions(list(terms.items()))])


def _section(paper: Paper, found: Comparisons) -> Section:
    blocks: list[Block] = [say(paper.citation)]
    for _, alike in groupby(_counted(paper), _procedure):
        blocks.append(_account(list(alike), found))
    blocks += [
        say(f"*{each.where}*, {each.what}: {len(each.figures)} are not recomputed. {each.reason}")
        for each in paper.omissions
    ]
    lists = [
        listing(paper, check, rows)
        for check in _counted(paper)
        if (rows := differing(found[check.name]))
    ]
    formulas = Definitions([(where, prose(text)) for where, text in paper.formulas])
    return Section(
        paper.authors,
        [
            *blocks,
            Section("What follows", paper.remarks(found)),
            Section("Errors in formulas", [formulas]),
            *([Section("Figures that differ", lists)] if lists else []),
        ],
    )


def _procedure(check: Check) -> str:
    assumed = f" *Assumed:* {check.assumed}" if check.assumed else ""
    return f"Method: {check.ours.description}. Second: {check.second.description}.{assumed}"


def _account(checks: Sequence[Check], found: Comparisons) -> Block:
    """The outcome of checks that share their methods, and then those methods."""
    outcomes = []
    for check in checks:
        count, total = len(differing(found[check.name])), len(check.figures)
        verb = "differ" if check.unclear else "disagree"
        if count == 1:
            verb += "s"
        outcome = f"{count} of {total} {verb} ([@papers-{check.name}])"
        agreed = {1: "it agrees", 2: "both agree"}.get(total, f"all {total} agree")
        outcomes.append(f"*{check.where}*, {check.what}: {outcome if count else agreed}.")
    return say(" ".join([*outcomes, _procedure(checks[0])]))


def listing(paper: Paper, check: Check, found: Sequence[Comparison]) -> Table:
    """The figures that differ. A heading that all of them share moves to the caption."""
    keys = [key for key in check.headings if key != check.across]
    seen = {key: list(dict.fromkeys(each.figure[key] for each in found)) for key in check.headings}
    shared = [key for key in keys[:-1] if len(seen[key]) == 1 and len(found) > 1]
    stubs = [key for key in keys if key not in shared]
    sides = _in_printed_order(check, check.across, seen[check.across]) if check.across else [""]
    rows: dict[tuple[str, ...], dict[str, Comparison]] = {}
    for each in found:
        side = each.figure[check.across] if check.across else ""
        rows.setdefault(tuple(each.figure[key] for key in stubs), {})[side] = each
    orders = [_in_printed_order(check, key, seen[key]) for key in stubs]
    places = sorted(rows, key=lambda place: list(map(list.index, orders, place)))
    simulated = isinstance(found[0].ours, Rate)
    caption = []
    if shared:
        stated = [f"{check.headings[key]} = {seen[key][0]}" for key in shared]
        caption.append(f"All are at {listed(stated)}.")
    if simulated:
        caption.append("Standard errors are in parentheses.")
    if len(found) < len(rows) * len(sides):
        caption.append("Dashes stand where the printed figure agrees.")
    if check.unclear:
        caption.append("The difference may lie in our reading of the set-up.")
    return Table(
        f"papers-{check.name}",
        prose(f"{paper.short}, {check.where}: {check.what}"),
        [
            *(column(check.headings[key]) for key in stubs),
            *(
                column(name, *filter(None, [check.labels.get(side, side)]))
                for side in sides
                for name in ("Printed", "Ours", "Second")
            ),
        ],
        [
            [heading(check.labels.get(text, text)) for text in place]
            + [cell for side in sides for cell in _printed_and_ours(check, rows[place].get(side))]
            for place in places
        ],
        caption=prose(" ".join(caption)),
        stubs=len(stubs),
        aside="se" if simulated else "",
        citation=paper.citation,
    )


def _in_printed_order(check: Check, key: str, wanted: list[str]) -> list[str]:
    return sorted(wanted, key=[figure[key] for figure in check.figures].index)


def _printed_and_ours(check: Check, found: Comparison | None) -> list[Cell]:
    if found is None:
        return [Number("")] * 3
    places = check.places(found.figure)
    return [Number(found.figure.text), number(found.ours, places), number(found.second, places)]
