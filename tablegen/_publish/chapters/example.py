"""Worked examples. Their code is run, and every figure in their text comes from it."""

import ast
import math
from typing import Any

import numpy as np

import lifecrit
import lookup
from tablegen._families.entry import Tail, Worked
from tablegen._publish.critical import fixed_point, rounding
from tablegen._publish.critical.subject import Subject
from tablegen._publish.critical.tables import TAIL_NAMES
from tablegen._publish.document import Block, Example, Math, Paragraph, prose

ALPHA = 0.05
#: An example without data supposes a statistic about this far into the tail.
_SUPPOSED_TAIL = 0.02
_P_DECIMALS = 4
_TOO_CLOSE = "These figures are too close to decide by, so the unrounded $p$-value decides. "
INVENTED = "The data are invented."


class Transcript:
    """Python statements, run and recorded as the interpreter would show them."""

    def __init__(self) -> None:
        self.names: dict[str, Any] = {"np": np, "lookup": lookup, "lifecrit": lifecrit}
        self._lines: list[str] = []

    def run(self, code: str) -> None:
        for line in code.splitlines():
            self._lines.append(f">>> {line}")
            if isinstance(ast.parse(line).body[0], ast.Expr):
                self._lines.append(repr(eval(line, self.names)))
            else:
                exec(line, self.names)

    def bind(self, name: str, shown: str, value: object) -> None:
        """Show an assignment whose value is at hand already."""
        self._lines.append(f">>> {name} = {shown}")
        self.names[name] = value

    def show(self, expression: str, error: float, decimals: int) -> str:
        """Run `expression`, rounded to its true digits, and return them."""
        value = eval(expression, self.names)
        if isinstance(value, int):
            self.run(expression)
            return str(value)
        kept = fixed_point.true_digits(float(value), error, decimals)
        plain = expression if type(value) is float else f"float({expression})"
        self.run(f"round({plain}, {fixed_point.decimals_of(kept)})")
        return kept

    def show_limit(self, expression: str, error: float, *, upper: bool) -> str:
        """Run `expression` to two decimals, and return it rounded outwards to a whole number."""
        self.show(expression, error, 2)
        return fixed_point.bound(eval(expression, self.names), error, 0, upper=upper)

    def block(self) -> Example:
        code = "\n".join(self._lines)
        modules = {"np.": "numpy as np", "lifecrit.": "lifecrit", "lookup.": "lookup"}
        imports = [f">>> import {module}" for use, module in modules.items() if use in code]
        return Example("\n".join(imports + self._lines))


def worked_example(subject: Subject) -> list[Block]:
    """The entry's example. A user's file may not reach it, and then a statistic is supposed."""
    if example := subject.entry.example:
        try:
            return _work(subject, example, f" {INVENTED}")
        except (ValueError, lookup.TableError):
            if subject.shipped:
                raise
    return _work(subject, _supposed(subject), "")


def _supposed(subject: Subject) -> Worked:
    """An example in the middle of the printed table, or as near to it as the table answers."""
    family, sizes = subject.family, subject.printed(subject.leading)
    point = {each.name: (v := subject.printed(each))[len(v) // 2] for each in family.parameters}
    level = max(_SUPPOSED_TAIL, subject.table.resolution * 1.01 if family.description else 0)
    for size in sizes[len(sizes) // 2 :] + sizes:
        point[subject.leading.name] = size
        numbers = {name: value.number for name, value in point.items()}
        try:
            found = subject.distribution.explain([level, ALPHA], **numbers)
        except ValueError:
            continue
        if found.size.all():
            break
    else:
        raise ValueError(f"the table of {family.name} answers at no sample size that is printed")
    decimals = fixed_point.first_place(float(family.moments(*numbers.values())[1])) + 2
    statistic = fixed_point.to_decimals(float(found.value[0]), 0 if family.discrete else decimals)
    if (atom := rounding.look_up(subject, level, family.rejects, numbers)).is_atom:
        statistic = rounding.print_column([atom])[0].digits
    stated = ", ".join(f"{name} = {value.label}" for name, value in point.items())
    code = [
        f"{name} = {number:.17g}" if number % 1 == 0 else f"{name} = {number}"
        for name, number in numbers.items()
    ]
    return Worked(
        f"Suppose that {stated}, and that the statistic is ${statistic}$.",
        "\n".join([*code, f"statistic = {statistic}"]),
    )


def _work(subject: Subject, example: Worked, provenance: str) -> list[Block]:
    family, test = subject.family, subject.distribution
    tail = example.tail or family.rejects
    transcript = Transcript()
    transcript.run(example.code)
    point = {name: transcript.names[name] for name in family.names}
    arguments = ", ".join(f"{name}={name}" for name in point)
    arguments += f', alternative="{tail}"' if tail != family.rejects else ""

    found = rounding.look_up(subject, ALPHA, tail, point)
    if not found.size:
        raise ValueError(found.refusal or f"the example of {family.name} has no critical value")
    (critical,) = rounding.print_column([found])
    decimals = fixed_point.decimals_of(critical.digits)
    if found.is_atom:  # a statistic rounded off its atom would have another p-value
        decimals = max(decimals, fixed_point.decimals_of(repr(transcript.names["statistic"])))
    statistic = transcript.show("statistic", 0.0, decimals)
    source = "lookup" if subject.shipped else f"lookup.open({subject.path.name!r})"
    transcript.bind("test", f"{source}.{family.name}", test)
    # Two more decimals show which way the tables round.
    error = 0.0 if family.simulated else found.error
    transcript.show(f"test.critical_value({ALPHA}, {arguments})", error, decimals + 2)
    p = test.p_value(transcript.names["statistic"], alternative=tail, **point)
    p_value = transcript.show(
        f"test.p_value(statistic, {arguments})", *_precision(subject, p, tail, point)
    )

    rounded = (
        ""
        if family.discrete or found.is_atom
        else f", rounded {'down' if tail == 'less' else 'up'},"
    )
    standard_error = f" (standard error {critical.aside})" * family.simulated * (not found.is_atom)
    past = (float(statistic) - float(critical.digits)) * (-1 if tail == "less" else 1) >= 0
    looks_alike = past == (float(p_value) <= ALPHA) == (p <= ALPHA)
    conclusion = (
        *("The statistic is ", Math(statistic)),
        *(
            f". The {TAIL_NAMES[tail]} {ALPHA:.0%} critical value{rounded} is ",
            Math(critical.digits),
        ),
        *(f"{standard_error}, and the ", Math("p"), f"-value is {p_value}. "),
        *(() if looks_alike else prose(_TOO_CLOSE)),
        *subject.typeset(_verdict(subject, tail, p <= ALPHA)),
    )
    story = example.story.format_map(transcript.names) + provenance
    return [Paragraph(prose(story)), transcript.block(), Paragraph(conclusion)]


def _verdict(subject: Subject, tail: Tail, rejects: bool) -> str:
    meaning = subject.family.alternatives.get(tail, "the null hypothesis is false")
    if rejects:
        return f"Reject the null hypothesis: there is evidence that {meaning}."
    return f"Do not reject the null hypothesis: there is too little evidence that {meaning}."


def _precision(subject: Subject, p: float, tail: Tail, point: dict[str, Any]) -> tuple[float, int]:
    """The error bound and the decimals of a p-value. A simulated one ends at its standard error."""
    if not subject.family.simulated:
        return subject.family.tail_tolerance * p, max(_P_DECIMALS, fixed_point.first_place(p) + 1)
    if subject.family.description:  # which may have atoms, where no quantile moves with the level
        count = subject.table.about.get("replications")
        noise = math.sqrt(p * (1 - p) / count) if isinstance(count, int) and count > 0 else 0.0
        return 0.0, min(fixed_point.first_place(noise), _P_DECIMALS)
    found = subject.distribution.explain(p, alternative=tail, **point)
    moved = subject.distribution.p_value(found.value + found.error, alternative=tail, **point)
    return 0.0, min(fixed_point.first_place(math.fabs(moved - p)), _P_DECIMALS)
