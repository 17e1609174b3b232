"""`lifecrit test`: the mean-life test, and the tests of exponentiality."""

from functools import partial
from typing import TYPE_CHECKING

import lifecrit
from lifecrit._commands import files, mean_life
from lifecrit._commands.output import Output, data_pictures, public_fields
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
    add_plot,
    given,
    set_command,
)

if TYPE_CHECKING:
    from lifecrit._reading import LifeData

_METHODS = ("auto", "exact", "bootstrap", "spacings", "asymptotic")


def add(subparsers: Subparsers) -> None:
    command = add_parser(
        subparsers,
        "test",
        "test the mean life, or exponentiality",
        "test mean-life lifetimes.csv --theta0 1000 --T 500",
        "test rimrl lifetimes.csv",
    )
    add_json(command)
    tests = command.add_subparsers(required=True, metavar="TEST")
    mean_life.add_test(tests)

    purpose = "test for a failure rate that rises with age, or falls"
    rimrl = add_parser(tests, "rimrl", purpose, "test rimrl lifetimes.csv")
    sides = (
        "greater (default) shows that units age; less, that they improve with age or weak ones "
        "fail early"
    )
    _add_exponentiality(rimrl, "rimrl_test", sides, (*_METHODS, "kaplan_meier"))

    purpose = "test for a constant failure rate, where its trend may change"
    nbwue = add_parser(tests, "nbwue", purpose, "test nbwue lifetimes.csv --p 0.3")
    add_number(nbwue, "p", "the share of the failures before the suspected change", required=True)
    sides = (
        "greater (default) suits a rate that rises and then falls; less, a bathtub curve. Either "
        "shows only that the rate is not constant"
    )
    _add_exponentiality(nbwue, "nbwue_test", sides, (*_METHODS, "kaplan_meier"))

    purpose = "test for a constant failure rate, or for one Weibull shape"
    qstar = add_parser(tests, "qstar", purpose, "test qstar lifetimes.csv")
    add_number(qstar, "beta0", "the shape under the null hypothesis", default=1)
    sides = (
        "greater (default) shows that lifetimes are not Weibull with shape beta0, but not how; "
        "less, that failures are spaced too evenly for chance"
    )
    _add_exponentiality(qstar, "qstar_test", sides, _METHODS)

    for name, distance in [
        ("lilliefors", "Kolmogorov-Smirnov"),
        ("anderson-darling", "Anderson-Darling"),
    ]:
        purpose = f"test a complete sample for exponentiality, by the {distance} distance"
        parser = add_parser(tests, name, purpose, f"test {name} complete.csv")
        add_alpha(parser)
        _add_data(parser, f"{name.replace('-', '_')}_test")


def _add_exponentiality(
    parser: Parser, function: str, sides: str, methods: tuple[str, ...]
) -> None:
    add_alpha(parser)
    parser.add_argument("--alternative", choices=ALTERNATIVES, help=sides)
    add_method(parser, methods)
    add_number(parser, "seed", "the bootstrap's seed", default=0)
    _add_data(parser, function)


def _add_data(parser: Parser, function: str) -> None:
    add_plot(parser, "the data")
    files.add_file(parser)
    set_command(parser, partial(_exponentiality, function))


def _exponentiality(function: str, arguments: Arguments) -> Output:
    test = getattr(lifecrit, function)
    settings = given(arguments, "p", "beta0", "alpha", "alternative", "method", "seed")

    def run(data: "LifeData") -> Output:
        result = test(data, **settings)
        return Output(str(result), public_fields(result), pictures={"": data_pictures(result.plot)})

    return files.for_each_group(arguments, run)
