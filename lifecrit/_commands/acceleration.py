"""The options for an accelerated test: a factor, or what Arrhenius's law needs."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

import lifecrit
from lifecrit._commands.output import Output
from lifecrit._commands.parser import Arguments, Options, Parser, UsageError, add_number, given
from lifecrit._printing import exact, paragraph

_ARRHENIUS = ("energy", "use", "stress")


def add_options(parser: Parser, add: Callable[[Options, str, str], None] = add_number) -> None:
    """`add` adds the options that could differ from lot to lot."""
    group = parser.add_argument_group("acceleration (a factor, or Arrhenius's law)")
    add(group, "acceleration", "the time in use that one unit of time on test stands for")
    add_number(group, "energy", "the activation energy, in eV")
    add_number(group, "use", "the temperature in use, in degrees Celsius")
    add(group, "stress", "the temperature on test, in degrees Celsius")


def with_factor(arguments: Arguments, run: Callable[[Any], Output]) -> Output:
    """Call `run` with the factor. If it came from temperatures, say so above the result."""
    law = given(arguments, *_ARRHENIUS)
    if not law:
        return run(1 if arguments.acceleration is None else arguments.acceleration)
    if len(law) < len(_ARRHENIUS) or arguments.acceleration is not None:
        raise UsageError("give either --acceleration, or all of --energy, --use and --stress")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        factor = lifecrit.arrhenius(**law)
    doubts = [str(each.message) for each in caught]
    stresses = ", ".join(map(exact, np.atleast_1d(law["stress"])))
    source = (
        f"Acceleration by Arrhenius's law: {exact(law['energy'])} eV, test at {stresses} and use "
        f"at {exact(law['use'])} degrees Celsius."
    )
    output = run(factor)
    return output._replace(
        text="\n".join([paragraph(" ".join([source, *doubts])), output.text]),
        data=output.data | {"arrhenius": law | {"notes": doubts}},
    )
