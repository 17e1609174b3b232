"""A family's chapter, from its declaration and whatever its entry in the handbook adds."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from lookup._tables import Axis
from tablegen._errors import Refusal
from tablegen._publish.chapters import charts
from tablegen._publish.chapters.example import worked_example
from tablegen._publish.critical import tables
from tablegen._publish.critical.subject import Subject
from tablegen._publish.critical.tables import TAIL_NAMES, Layout
from tablegen._publish.document import (
    Block,
    Chapter,
    Code,
    Definitions,
    Formula,
    Paragraph,
    Section,
    Table,
    Text,
    prose,
)


def family_chapter(subject: Subject) -> Chapter:
    family = subject.family
    try:
        example = worked_example(subject)
    except ValueError as error:
        raise Refusal(f"{subject.path} cannot be published: {error}") from error
    sections = [
        Section("The test", list(_description(subject))),
        Section("Worked example", example),
        Section("Method", [_method(subject)]),
        Section("Plots", charts.figures(subject)),
        Section("Critical values", _tables(subject)),
    ]
    blocks = [section for section in sections if section.blocks]
    return Chapter(family.name, subject.title, blocks, _summary(subject))


def _summary(subject: Subject) -> Text:
    family = subject.family
    meaning = family.alternatives.get(family.rejects, "the null hypothesis is false")
    return (Code(family.name), *subject.typeset(f" looks for evidence that {meaning}."))


def _description(subject: Subject) -> Iterator[Block]:
    family, entry = subject.family, subject.entry
    if entry.introduction:
        yield Paragraph(prose(entry.introduction))
    if entry.formulas:
        yield from map(Formula, entry.formulas)
    else:
        yield Paragraph(f"The statistic is {family.statistic.rstrip('.')}.")
    yield from (Paragraph(prose(remark)) for remark in entry.remarks)

    facts: list[tuple[Text, Text]] = [("Null hypothesis", subject.typeset(_sentence(family.null)))]
    if family.description and family.description.caveats:
        facts.append(("Conditions", " ".join(family.description.caveats)))
    for tail in sorted(family.alternatives, key=lambda tail: tail != family.rejects):
        size = "small" if tail == "less" else "large"
        meaning = f"A {size} value is evidence that {family.alternatives[tail]}."
        if tail == family.rejects and family.citation:
            meaning += " This is the paper's test, and the default."
        elif tail == family.rejects:
            meaning += " This is the default."
        facts.append((f"{TAIL_NAMES[tail].title()} tail", subject.typeset(meaning)))
    if subject.is_two_sided:
        facts.append(("Two-sided", "Each tail has half of the level. This is the default."))
    facts += [
        (tables.symbol(each.name), subject.typeset(_sentence(each.meaning)))
        for each in family.parameters
    ]
    yield Definitions([*facts, ("Source", family.citation)] if family.citation else facts)


def _method(subject: Subject) -> Definitions:
    family, about = subject.family, subject.table.about
    facts: list[tuple[Text, Text]] = [
        ("Computation", subject.typeset(_sentence(str(about.get("method", "not recorded")))))
    ]
    if family.simulated:
        count = about.get("replications")
        samples = f"{count:,}" if isinstance(count, int) else "An unrecorded number of"
        facts.append(
            ("Simulation", f"{samples} samples at each node, from the seed {about.get('seed')}.")
        )
    facts.append(("Stored table", _ranges(subject.table.axes)))
    for part in subject.auxiliary_tables:
        ranges = _ranges(subject.table.parts[part.name].axes)
        facts.append(
            (
                charts.auxiliary_name(subject, part),
                f"It holds {part.meaning}. Its axes are {ranges}",
            )
        )
    if "simulated_to" in about and subject.table.axes[0].high != about["simulated_to"]:
        facts.append(("Limit", f"Values past n = {about['simulated_to']} are extrapolated."))
    if family.discrete:
        facts.append(("Interpolation", "None: critical values are summed from the law itself."))
    return Definitions(facts)


def _ranges(axes: Iterable[Axis]) -> str:
    return "; ".join(map(_range, axes)) + "."


def _range(axis: Axis) -> str:
    is_whole_range = np.array_equal(axis.nodes, np.arange(len(axis.nodes)) + axis.low)
    if axis.is_listed and (len(axis.nodes) == 1 or not is_whole_range):
        return f"{axis.name} = {', '.join(f'{node:.10g}' for node in axis.nodes)}"
    return f"{axis.name} from {axis.low:,.10g} to {axis.high:,.10g}"


def _tables(subject: Subject) -> list[Table]:
    """One table for each value of a parameter, with the sample size down it."""
    family, entry = subject.family, subject.entry
    others = {each.name: subject.printed(each) for each in subject.others}
    paged = next(iter(others), "") if entry.one_table_per is None else entry.one_table_per
    pages = others.pop(paged) if paged else []
    others[subject.leading.name] = subject.printed(subject.leading)
    rows = [tables.settings(name, values) for name, values in others.items()]
    tails = tables.tail_settings(subject.tails)
    levels = tables.settings("alpha", subject.levels(two_sided=subject.is_two_sided))
    columns = [levels, tails] if subject.is_two_sided else [tails, levels]
    layout = Layout(rows=rows, columns=columns, two_sided=subject.is_two_sided)
    if not pages:
        return [tables.critical_values(subject, layout, f"{family.name}-values", subject.title)]

    found, refusals = [], []
    for page in tables.settings(paged, pages):
        name = f"{family.name}-{paged}-{page.label.replace(' ', '').replace('.', '_')}"
        title = (*subject.title, ", ", page.heading)
        try:
            found.append(
                tables.critical_values(subject, replace(layout, fixed=[page]), name, title)
            )
        except Refusal as refusal:
            refusals.append(refusal)
    # A user's table may have nothing at some value, but not at all of them.
    if refusals and not (found and family.description):
        raise refusals[0]
    return found


def _sentence(words: str) -> str:
    return (words[:1].upper() + words[1:]).rstrip(".") + "."
