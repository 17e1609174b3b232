"""The `lifecrit` command."""

import io
import os
import sys
import warnings
from collections.abc import Sequence

from lifecrit._base import on_command_line
from lifecrit._commands import bayes, describe, mean_life, plan, sequential, tests, values
from lifecrit._commands.output import Output, as_json
from lifecrit._commands.parser import Parser, UsageError
from lifecrit._plots import check_can_save, save
from lookup import __version__

__all__ = ["main"]

_COMMANDS = (describe, mean_life, tests, bayes, plan, sequential)
_EXAMPLES = """\
examples:
  lifecrit critical locally_optimal --m 23 --R 0.4
  lifecrit mtbf lifetimes.csv
  lifecrit test rimrl lifetimes.csv

`lifecrit COMMAND --help` has more. The exit status is 0 whatever a test concludes, and 2 after an
error."""
#: What a shell reports of a process that SIGINT ended.
_INTERRUPTED = 130
#: What it reports of one that SIGPIPE ended.
_PIPE_CLOSED = 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):  # a column's name may be in any script
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        try:
            with on_command_line():
                _run(argv)
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        # Python flushes once more as it exits, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except (UsageError, ValueError, TypeError, OSError, ImportError, MemoryError) as error:
        print(f"lifecrit: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    return 0


def _parser(words: Sequence[str] = ()) -> Parser:
    parser = Parser(
        prog="lifecrit",
        description="Critical values, tests and plans for exponential life tests.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"lifecrit {__version__}")
    parser.set_defaults(json=False, plot=None)
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    values.add(subparsers, words)
    for command in _COMMANDS:
        command.add(subparsers)
    return parser


def _run(argv: Sequence[str] | None) -> None:
    words = sys.argv[1:] if argv is None else argv
    arguments = _parser(words).parse_args(words)
    if arguments.plot is not None:
        check_can_save(arguments.plot)
    with warnings.catch_warnings():
        # A result repeats its warnings among its notes, where JSON has them too.
        warnings.filterwarnings("ignore", category=UserWarning)
        output: Output = arguments.run(arguments)
    print(as_json(output.data) if arguments.json else output.text)
    if arguments.plot is not None:
        _save_pictures(arguments.plot, output)
    if output.error:
        raise ValueError(output.error)


def _save_pictures(path: str, output: Output) -> None:
    if not output.pictures:
        raise ValueError(f"there is nothing to draw in {path!r}: that needs a failure after time 0")
    save(path, output.pictures)
