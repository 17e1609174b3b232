"""What the parsers of all the commands share."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn, TypeAlias

from lifecrit._commands.output import Output

Subparsers: TypeAlias = "argparse._SubParsersAction[Parser]"
Arguments: TypeAlias = argparse.Namespace
#: A parser, or a group of its options.
Options: TypeAlias = argparse._ActionsContainer

ALTERNATIVES = ("less", "greater", "two-sided")
MEAN_LIFE_METHODS = ("locally_optimal", "spurrier_wei", "epstein", "likelihood_ratio")


class UsageError(Exception):
    """The command line is wrong."""


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation could take --t for --time, and would break when an option is added.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )
        # argparse would take -1e-3 and -inf for options.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)")

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}. See `{self.prog} --help`")


def add_parser(subparsers: Subparsers, name: str, purpose: str, *examples: str) -> Parser:
    """A parser with examples in its help. A hyphen in its name may be typed as an underscore."""
    listed = "".join(f"\n  lifecrit {example}" for example in examples)
    heading = "example" if len(examples) == 1 else "examples"
    return subparsers.add_parser(
        name,
        aliases=[name.replace("-", "_")] if "-" in name else [],
        help=purpose.replace("%", "%%"),
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        epilog=f"{heading}:{listed}",
    )


def add_json(parser: Parser) -> None:
    """The flag is taken before a subcommand or after it, so only the outermost has a default."""
    parser.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help="print JSON")


def add_plot(parser: Parser, what: str) -> None:
    """The command's `Output` must then have `pictures`."""
    parser.add_argument("--plot", metavar="FILE", help=f"draw {what} in a .png, .svg or .pdf file")


def set_command(parser: Parser, run: Callable[[Arguments], Output]) -> None:
    add_json(parser)
    parser.set_defaults(run=run)


def add_number(options: Options, name: str, meaning: str, **settings: Any) -> None:
    """A numeric option. The library checks its range, and says best what is wrong with it."""
    if settings.get("default") is not None:
        meaning += f" (default {settings['default']:g})"
    settings.setdefault("metavar", "X")
    options.add_argument(f"--{name}", type=number, help=meaning.replace("%", "%%"), **settings)


def add_alpha(options: Options) -> None:
    add_number(options, "alpha", "the significance level", default=0.05)


def add_replacement(options: Options) -> None:
    options.add_argument(
        "--replacement", action="store_true", help="failed units are replaced or repaired"
    )


def add_method(options: Options, choices: tuple[str, ...]) -> None:
    options.add_argument(
        "--method",
        type=lambda name: name.replace("-", "_"),
        choices=choices,
        default=choices[0],
        metavar="NAME",
        help=f"{choices[0]} (default), {', '.join(choices[1:])}",
    )


def given(arguments: Arguments, *names: str) -> dict[str, Any]:
    """Those of the named options that have a value, as keyword arguments."""
    return {name: value for name in names if (value := getattr(arguments, name, None)) is not None}


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.05 or 1e3") from None
