"""`lifecrit plan` and `lifecrit demonstrate`: the fewest units, or the shortest time."""

from functools import partial

import lifecrit
from lifecrit._commands import acceleration
from lifecrit._commands.output import Output, public_fields
from lifecrit._commands.parser import (
    MEAN_LIFE_METHODS,
    Arguments,
    Parser,
    Subparsers,
    UsageError,
    add_method,
    add_number,
    add_parser,
    add_plot,
    add_replacement,
    given,
    set_command,
)
from lifecrit._printing import chance, exact


def add(subparsers: Subparsers) -> None:
    _add_demonstrate(subparsers)
    _add_plan(subparsers)


def _add_plan(subparsers: Subparsers) -> None:
    parser = add_parser(
        subparsers,
        "plan",
        "find the fewest units, or the shortest time, that keep both risks",
        "plan --theta0 1000 --theta1 500 --beta 0.1 --T 400",
        "plan --theta0 1000 --theta1 2000 --alpha 0.1 --beta 0.2 --m 30",
        "plan --theta0 2000 --theta1 1000 --alpha 0.2 --beta 0.1 --replacement",
    )
    add_number(parser, "theta0", "the mean life under the null hypothesis", required=True)
    add_number(parser, "theta1", "the mean life to detect, on either side", required=True)
    add_number(parser, "alpha", "the risk of rejecting at theta0", default=0.05)
    add_number(parser, "beta", "the risk of accepting at theta1", required=True)
    add_method(parser, MEAN_LIFE_METHODS)
    _add_size(parser)
    set_command(parser, _plan)


def _add_demonstrate(subparsers: Subparsers) -> None:
    parser = add_parser(
        subparsers,
        "demonstrate",
        "find the least test that shows an MTBF, or a reliability, if few enough units fail",
        "demonstrate --theta0 5000 --confidence 0.9 --failures 2",
        "demonstrate --theta0 5000 --confidence 0.9 --failures 2 --m 20 --theta 12000",
        "demonstrate --reliability 0.95 --t 1000 --confidence 0.9 --T 2000 --shape 2",
        "demonstrate --theta0 5e6 --confidence 0.6 --T 1000 --energy 0.7 --use 55 --stress 125",
    )
    add_number(parser, "theta0", "the MTBF to be shown")
    add_number(parser, "reliability", "or else the chance to survive --t that is to be shown")
    add_number(parser, "t", "the time that goes with --reliability")
    add_number(parser, "confidence", "the confidence level", required=True)
    add_number(parser, "failures", "the most failures with which the test is passed", default=0)
    add_number(parser, "shape", "the Weibull shape, if it is known", default=1)
    add_number(parser, "theta", "also give the chance to pass at this true MTBF")
    _add_size(parser)
    acceleration.add_options(parser)
    set_command(parser, _demonstrate)


def _add_size(parser: Parser) -> None:
    known = parser.add_mutually_exclusive_group()
    add_number(known, "T", "the time at which the test ends, to find the units")
    add_number(known, "m", "the number of units, to find the time")
    add_replacement(parser)
    add_plot(parser, "the chance to pass against the true mean life")


def _plan(arguments: Arguments) -> Output:
    size = given(arguments, "T", "m")
    if not size and not arguments.replacement:
        raise UsageError("one of the arguments --T --m is required, or else --replacement")
    goal = given(arguments, "theta0", "theta1", "alpha", "beta", "method", "replacement")
    plan = lifecrit.plan(**goal, **size)
    return Output(str(plan), public_fields(plan), pictures={"": [plan.plot]})


def _demonstrate(arguments: Arguments) -> Output:
    return acceleration.with_factor(arguments, partial(_demonstrate_at, arguments))


def _demonstrate_at(arguments: Arguments, factor: float) -> Output:
    goal = given(arguments, "theta0", "reliability", "t", "confidence", "failures", "shape")
    size = given(arguments, "T", "m", "replacement")
    found = lifecrit.demonstration(**goal, **size, acceleration=factor)
    text, data = str(found), public_fields(found)
    if (theta := arguments.theta) is not None:
        passes = found.pass_probability(theta)
        text += (
            f"\nAt a true mean life of {exact(theta)}, the chance to pass is {chance(passes, 4)}."
        )
        data |= {"theta": theta, "pass_probability": passes}
    return Output(text, data, pictures={"": [found.plot]})
