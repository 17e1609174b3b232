"""Worked examples. Their code is run, and every figure in their text comes from it."""

import ast
import math
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

import lifecrit
import lookup
from lookup._base import TAILS
from tablegen._families.entry import Tail, Worked
from tablegen._publish.critical import fixed_point, rounding
from tablegen._publish.critical.subject import Subject
from tablegen._publish.critical.tables import TAIL_NAMES
from tablegen._publish.critical.values import Value
from tablegen._publish.document import Block, Example, Math, Number, Paragraph, Span, prose

ALPHA = 0.05
#: An example without data supposes a statistic whose p-value is about this share of the level.
_SUPPOSED_SHARE = 0.4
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
    if supposed := _supposed(subject):
        return _work(subject, supposed, "")
    if subject.family.description:  # its tables may still have values at other levels
        return []
    raise ValueError(
        f"the table of {subject.family.name} answers at no sample size that is printed"
    )


def _chance_in_tail(subject: Subject) -> float:
    return ALPHA / 2 if subject.is_two_sided else ALPHA


def _supposed(subject: Subject) -> Worked | None:
    """An example in the middle of the printed table, or as near to it as the table answers."""
    family, tail, alpha = subject.family, subject.main_tail, _chance_in_tail(subject)
    level = _SUPPOSED_SHARE * alpha
    if family.description:
        level = max(level, subject.table.resolution * 1.01)
    for point in _from_the_middle(subject):
        numbers = {name: value.number for name, value in point.items()}
        try:
            found = subject.distribution.explain([level, alpha], alternative=tail, **numbers)
        except ValueError:
            continue
        # Below a simulation's reach, the p-value would be only a bound.
        has_p_value = found.size.all() and subject.reaches(found.size[0])
        if has_p_value and np.isfinite(found.error).all():
            break
    else:
        return None
    decimals = fixed_point.first_place(float(family.moments(*subject.ordered(numbers))[1])) + 2
    statistic = fixed_point.to_decimals(float(found.value[0]), 0 if family.discrete else decimals)
    if (atom := rounding.look_up(subject, level, tail, numbers)).is_atom:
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


def _from_the_middle(subject: Subject) -> Iterator[dict[str, Value]]:
    """Every printed point, starting from the middle value of each parameter."""
    names, turned = [], []
    for parameter in [*subject.others, subject.leading]:
        values = subject.printed(parameter)
        middle = len(values) // 2
        names.append(parameter.name)
        turned.append(values[middle:] + values[:middle])
    for chosen in product(*turned):
        point = dict(zip(names, chosen, strict=True))
        yield {name: point[name] for name in subject.family.names}


def _work(subject: Subject, example: Worked, provenance: str) -> list[Block]:
    family, test = subject.family, subject.distribution
    tail, alpha = example.tail or subject.main_tail, _chance_in_tail(subject)
    transcript = Transcript()
    transcript.run(example.code)
    point = {name: transcript.names[name] for name in family.names}

    found = rounding.look_up(subject, alpha, tail, point)
    if not found.size:
        raise ValueError(found.refusal or f"the example of {family.name} has no critical value")
    (critical,) = rounding.print_column([found])
    decimals = fixed_point.decimals_of(critical.digits)
    if found.is_atom:  # a statistic rounded off its atom would have another p-value
        decimals = max(decimals, fixed_point.decimals_of(repr(transcript.names["statistic"])))
    statistic = transcript.show("statistic", 0.0, decimals)
    source = "lookup" if subject.shipped else f"lookup.open({subject.path.name!r})"
    transcript.bind("test", f"{source}.{family.name}", test)

    error = 0.0 if family.simulated else found.error
    call = f"test.critical_value({alpha}, {_arguments(subject, tail)})"
    transcript.show(call, error, decimals + 2)  # two more decimals show which way tables round
    alternative = "two-sided" if subject.is_two_sided else tail
    p = test.p_value(transcript.names["statistic"], alternative=alternative, **point)
    call = f"test.p_value(statistic, {_arguments(subject, alternative)})"
    p_value = transcript.show(call, *_precision(subject, p, tail, point))

    story = example.story.format_map(transcript.names) + provenance
    conclusion = _conclusion(found, critical, statistic, p_value, rejects=p <= ALPHA)
    return [Paragraph(prose(story)), transcript.block(), conclusion]


def _arguments(subject: Subject, alternative: str) -> str:
    arguments = [f"{name}={name}" for name in subject.family.names]
    if alternative != subject.family.rejects:
        arguments.append(f'alternative="{alternative}"')
    return ", ".join(arguments)


def _conclusion(
    found: rounding.CriticalValue, critical: Number, statistic: str, p_value: str, *, rejects: bool
) -> Paragraph:
    subject, is_upper = found.subject, found.tail == "greater"
    rounded = error = ""
    if not (subject.family.discrete or found.is_atom):
        rounded = ", rounded up," if is_upper else ", rounded down,"
    if subject.family.simulated and not found.is_atom:
        error = f" (standard error {critical.aside})"
    sided = "two-sided " if subject.is_two_sided else ""
    words: list[Span] = [
        "The statistic is ",
        Math(statistic),
        f". The {TAIL_NAMES[found.tail]} {100 * found.alpha:g}% critical value{rounded} is ",
        Math(critical.digits),
        f"{error}, and the {sided}",
        Math("p"),
        f"-value is {p_value}. ",
    ]
    excess = float(statistic) - float(critical.digits)
    is_past = excess >= 0 if is_upper else excess <= 0
    if is_past != rejects or (float(p_value) <= ALPHA) != rejects:
        words += prose(_TOO_CLOSE)
    return Paragraph((*words, *subject.typeset(_verdict(subject, found.tail, rejects=rejects))))


def _verdict(subject: Subject, tail: Tail, *, rejects: bool) -> str:
    meaning = subject.family.alternatives.get(tail, "the null hypothesis is false")
    if rejects:
        return f"Reject the null hypothesis: there is evidence that {meaning}."
    return f"Do not reject the null hypothesis: there is too little evidence that {meaning}."


def _precision(subject: Subject, p: float, tail: Tail, point: dict[str, Any]) -> tuple[float, int]:
    """The error bound and the decimals of a p-value. A simulated one ends at its standard error."""
    if not subject.family.simulated:
        return subject.family.tail_tolerance * p, max(_P_DECIMALS, fixed_point.first_place(p) + 1)
    if subject.family.description:  # which may have atoms, where no quantile moves with the level
        tails = len(TAILS[subject.family.rejects])
        noise = tails * rounding.size_error(subject, p / tails)
        return 0.0, min(fixed_point.first_place(noise), _P_DECIMALS)
    found = subject.distribution.explain(p, alternative=tail, **point)
    moved = subject.distribution.p_value(found.value + found.error, alternative=tail, **point)
    return 0.0, min(fixed_point.first_place(math.fabs(moved - p)), _P_DECIMALS)
