"""`lifecrit critical` and `lifecrit pvalue`, for every family that is declared or described."""

import argparse
import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import lookup
from lifecrit._commands.output import Output, public_fields
from lifecrit._commands.parser import (
    ALTERNATIVES,
    Arguments,
    Parser,
    Subparsers,
    add_alpha,
    add_json,
    add_method,
    add_number,
    add_parser,
    given,
    number,
    set_command,
)
from lifecrit._printing import (
    NEVER,
    REGIONS,
    SAME_SIZE,
    Outcomes,
    chance,
    either,
    in_failures_and_time,
    rounded,
    threshold,
)
from lookup._base import TAILS, Alternative
from lookup._calls import family_of, p_value_or_bound
from lookup._families import FAMILIES, Family

#: The total time, in units of theta0, at which N failures give the statistic x; and the reverse.
_IN_TIME: dict[str, tuple[Callable[[int, float], float], Callable[[int, float], float]]] = {
    "locally_optimal": (lambda N, x: x + N, lambda N, Y: Y - N),
    "spurrier_wei": (lambda N, x: x * N, lambda N, Y: Y / N),
}
#: A printed value has at least so many digits.
_DIGITS = 10
#: A parameter's value in a family's example is the first of these that it admits.
_EXAMPLE_VALUES = (0.3, 20)


def add(subparsers: Subparsers, words: Sequence[str]) -> None:
    """`words` is the command line, whose --table may describe further families."""
    families = FAMILIES | _described(words)
    critical = add_parser(
        subparsers,
        "critical",
        "look up a critical value",
        "critical locally_optimal --m 23 --R 0.4",
        "critical qstar --r 9 --alpha 0.01 --alternative two-sided",
    )
    for parser in _add_families(critical, families.values(), "critical {} {}"):
        add_alpha(parser)
        set_command(parser, _critical)
    pvalue = add_parser(
        subparsers, "pvalue", "look up a statistic's p-value", "pvalue rimrl 0.12 --n 20"
    )
    for parser in _add_families(pvalue, families.values(), "pvalue {} 0.1 {}"):
        parser.add_argument("statistic", type=number, help="the statistic's observed value")
        set_command(parser, _pvalue)


def _described(words: Sequence[str]) -> dict[str, Family]:
    paths = [path for flag, path in pairwise(words) if flag == "--table"]
    paths += [word.removeprefix("--table=") for word in words if word.startswith("--table=")]
    if not paths or not {"critical", "pvalue"} & set(words[:2]):
        return {}
    tables = lookup.open(paths[-1])
    held = (family_of(getattr(tables, name)) for name in tables.families)
    return {family.name: family for family in held if family.description}


def _add_families(command: Parser, families: Iterable[Family], example: str) -> list[Parser]:
    add_json(command)
    _add_table(command)
    subparsers = command.add_subparsers(required=True, metavar="FAMILY")
    return [_add_family(subparsers, family, example) for family in families]


def _add_table(parser: Parser) -> None:
    """Before the family's name or after it, so neither has a default."""
    meaning = "a table that `tablegen` wrote, which may be of a statistic of your own"
    parser.add_argument("--table", metavar="FILE.h5", default=argparse.SUPPRESS, help=meaning)


def _add_family(subparsers: Subparsers, family: Family, example: str) -> Parser:
    options = " ".join(
        f"--{each.name} {next(filter(each.admits, _EXAMPLE_VALUES), each.low):g}"
        for each in family.parameters
    )
    purpose = "a statistic of your own" if family.description else family.title
    parser = add_parser(subparsers, family.name, purpose, example.format(family.name, options))
    parser.set_defaults(family=family)
    for each in family.parameters:
        add_number(
            parser,
            each.name,
            f"{each.meaning}: {each.valid_range}",
            required=True,
            dest=f"at {each.name}",
        )
    meanings = "; ".join(f"{tail} if {words}" for tail, words in family.alternatives.items())
    parser.add_argument(
        "--alternative",
        choices=ALTERNATIVES,
        default=family.rejects,
        help=f"the statistic's tail (default {family.rejects}): {meanings}".replace("%", "%%"),
    )
    add_method(parser, ("exact", "asymptotic"))
    _add_table(parser)
    return parser


def _distribution(arguments: Arguments) -> lookup.Distribution:
    name = arguments.family.name
    tables = lookup.open(arguments.table) if "table" in arguments else lookup
    try:
        found: lookup.Distribution = getattr(tables, name)
    except AttributeError as error:
        raise ValueError(str(error)) from None
    return found


def _point(arguments: Arguments) -> dict[str, Any]:
    """Kept apart from the other options, since a user's parameter may have any name."""
    return {name: getattr(arguments, f"at {name}") for name in arguments.family.names}


def _question(arguments: Arguments) -> dict[str, Any]:
    """What was asked, once the look-up has found it valid."""
    point = _point(arguments)
    parameters = {each.name: each.scalar(point[each.name]) for each in arguments.family.parameters}
    name = arguments.family.name
    return {"family": name, "parameters": parameters, "alternative": arguments.alternative}


def _critical(arguments: Arguments) -> Output:
    family, tail, distribution = arguments.family, arguments.alternative, _distribution(arguments)
    point = _point(arguments) | given(arguments, "method")
    found = distribution.explain(arguments.alpha, alternative=tail, **point)
    values = found.value if tail == "two-sided" else [found.value]
    edges = list(zip(values, TAILS[tail], strict=True))

    def keeps_the_size(critical: float, upper: bool, shown: float) -> bool:
        side: Alternative = "greater" if upper else "less"
        sizes = distribution.p_value([critical, shown], alternative=side, **point)
        return math.isclose(*sizes, rel_tol=SAME_SIZE)

    def printed(critical: float, upper: bool) -> str:
        if family.name == "epstein" and not family.description and not 0 <= critical <= point["m"]:
            return "none"  # no count is that low, or that high
        return threshold(critical, upper, partial(keeps_the_size, critical, upper), _DIGITS)

    meaning = family.alternatives.get(tail, "the null hypothesis fails in either direction")
    error = "unknown" if math.isnan(found.error) else rounded(found.error, 1, "up")
    size = "unknown" if math.isnan(found.size) else chance(found.size)
    lines = [
        " ".join(printed(*edge) for edge in edges),
        f"A statistic {REGIONS[tail]} is evidence that {meaning}.",
        f"Size {size}, error {error}. {found.note}",
    ]
    if found.size == 0:
        lines[1] = "No outcome can reject at this level."
    elif family.name in _IN_TIME and not family.description:
        sides = [_in_time(arguments, *edge, partial(keeps_the_size, *edge)) for edge in edges]
        if None not in sides:
            lines.insert(2, f"That comes to: {either(map(str, sides))}.")
    details = public_fields(found)
    answer = {"alpha": arguments.alpha, "critical_value": details.pop("value"), **details}
    return Output("\n".join(lines), _question(arguments) | answer)


def _in_time(
    arguments: Arguments, critical: float, upper: bool, will_do: Callable[[float], bool]
) -> str | None:
    """A test on the mean in failures and time, if it comes to something short."""
    if math.isnan(critical):
        return NEVER
    total_time, statistic = _IN_TIME[arguments.family.name]
    m, R = int(_point(arguments)["m"]), _point(arguments)["R"]
    return in_failures_and_time(
        lambda N: total_time(N, critical),
        upper,
        Outcomes(range(m + 1), m * R, R),
        lambda N, Y: will_do(statistic(N, Y)),
        total="Y/theta0",
    )


def _pvalue(arguments: Arguments) -> Output:
    if math.isnan(arguments.statistic):
        raise ValueError("the statistic is NaN, which has no p-value")
    pvalue, unresolved = p_value_or_bound(
        _distribution(arguments),
        arguments.statistic,
        arguments.alternative,
        arguments.method,
        _point(arguments),
    )
    text = chance(pvalue, 6, "up" if unresolved else "nearest")
    if unresolved:
        text += "\nThis is an upper bound: the statistic lies beyond what can be resolved."
    answer = {
        "statistic": arguments.statistic,
        "pvalue": pvalue,
        "pvalue_is_bound": bool(unresolved),
    }
    return Output(text, _question(arguments) | answer)
