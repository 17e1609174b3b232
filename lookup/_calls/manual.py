"""A family's page of `help`, from its declaration."""

import textwrap
from collections.abc import Mapping

from lookup._base import Parameter
from lookup._families import FAMILIES, Family

#: For some parameters, by name, the least and the greatest value that is answered.
Ranges = Mapping[str, tuple[float, float]]

_WIDTH = 88


def family_page(family: Family, kind: type, module: str, answered: Ranges | None = None) -> str:
    """The help of `module.<family>`, an object of this `kind`.

    `answered` narrows the ranges of the parameters. By default they are the shipped table's.
    """
    if answered is None:
        answered = {each.name: each.answered for each in family.parameters if each.answered}
    calls = [name for name in dir(kind) if not name.startswith("_")]
    parameters = (_entry(each, answered.get(each.name)) for each in family.parameters)
    sections = [
        _filled(f"{family.title}."),
        _filled(f"The statistic is {family.statistic}. Under the null, {family.null}."),
        _section("Parameters", "\n".join(parameters)),
        _section("Methods", _filled(", ".join(calls))),
    ]
    if "critical_value" in calls:
        sections.append(_section("Notes", _filled(_tails(family))))
    if family.citation:
        sections.append(_section("References", _filled(family.citation)))
    if FAMILIES.get(family.name) is family:
        point = ", ".join(f"{each.name}={each.example or each.low:g}" for each in family.parameters)
        example = f">>> {module}.{family.name}.isf([0.1, 0.05, 0.01], {point}).shape\n(3,)"
        sections.append(_section("Examples", example))
    return "\n\n".join(sections)


def _entry(parameter: Parameter, answered: tuple[float, float] | None) -> str:
    kind = "int or array_like" if parameter.integer else "float or array_like"
    valid = parameter
    if answered is not None:
        valid = Parameter(parameter.name, parameter.meaning, *answered, integer=parameter.integer)
    meaning = parameter.meaning[0].upper() + parameter.meaning[1:]
    return f"{parameter.name} : {kind}\n" + _filled(f"{meaning}: {valid.valid_range}.", "    ")


def _tails(family: Family) -> str:
    meanings = [
        f"With alternative={tail!r}, a rejection means that {meaning}."
        for tail, meaning in family.alternatives.items()
    ]
    return " ".join([*meanings, f"The default is {family.rejects!r}."])


def _section(heading: str, text: str) -> str:
    return f"{heading}\n{'-' * len(heading)}\n{text}"


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)
