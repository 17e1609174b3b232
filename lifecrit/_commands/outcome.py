"""The options that say how a life test ended, and what it saw: a file, or totals."""

import argparse
from collections.abc import Callable
from typing import Any

from lifecrit._commands import files
from lifecrit._commands.output import Output
from lifecrit._commands.parser import (
    Arguments,
    Options,
    Parser,
    UsageError,
    add_number,
    add_replacement,
    given,
    number,
)

#: Where `_OneOrMore` leaves a file's name. In `file`, argparse would overwrite it with None.
_FILE_AFTER_NUMBERS = "file after numbers"


class _OneOrMore(argparse.Action):
    """One number, or a list. A word that follows them is FILE, as in `--T 500 lifetimes.csv`."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        words = list(values)
        if len(words) > 1 and not _is_number(words[-1]) and _FILE_AFTER_NUMBERS not in namespace:
            setattr(namespace, _FILE_AFTER_NUMBERS, words.pop())
        try:
            numbers = [number(word) for word in words]
        except argparse.ArgumentTypeError as error:
            advice = ". Put spaces between several" if "," in "".join(words) else ""
            raise argparse.ArgumentError(self, f"{error}{advice}") from None
        setattr(namespace, self.dest, numbers if len(numbers) > 1 else numbers[0])


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def add_numbers(options: Options, name: str, meaning: str) -> None:
    """An option that takes a number, or one for each lot."""
    options.add_argument(f"--{name}", action=_OneOrMore, nargs="+", metavar="X", help=meaning)


def add_options(parser: Parser) -> None:
    ending = parser.add_argument_group("how the test ended (with --T and --r, whichever was first)")
    add_numbers(ending, "T", "at this time, fixed beforehand")
    add_number(ending, "r", "at this failure")
    add_replacement(ending)
    ending.add_argument(
        "--exact-times",
        action="store_true",
        help="failures were timed as they happened, though they look as if found at read-outs",
    )
    totals = parser.add_argument_group(
        "instead of FILE (--N with --Y, or with --m and --T; several numbers are lots or exposures)"
    )
    add_numbers(totals, "N", "the number of failures")
    add_numbers(totals, "Y", "the total time on test, survivors included")
    add_numbers(totals, "m", "the number of units, which --T needs")
    files.add_file(parser, nargs="?")


def analyse(arguments: Arguments, run: Callable[..., Output]) -> Output:
    """Call `run` with the file's data or with the totals, and with the ending."""
    if (word := getattr(arguments, _FILE_AFTER_NUMBERS, None)) is not None:
        if arguments.file is not None:
            raise UsageError(f"give one FILE, not both {arguments.file!r} and {word!r}")
        arguments.file = word
    ending: dict[str, Any] = given(arguments, "T", "r", "replacement")
    totals = given(arguments, "m", "N", "Y")
    if arguments.file is not None and not totals:
        ending["exact_times"] = arguments.exact_times
        return files.for_each_group(arguments, lambda data: run(data, **ending))
    is_reading = arguments.file is not None or given(arguments, *files.READING)
    are_enough = "N" in totals and ("Y" in totals or ("m" in totals and "T" in ending))
    if is_reading or not are_enough:
        raise UsageError(
            "give either FILE, or --N and --Y, or --N, --m and --T, with no options for reading"
        )
    if arguments.exact_times:
        raise UsageError("--exact-times is for a FILE of times. A total --Y is taken to be exact")
    return run(**totals, **ending)
