"""The `tablegen` command."""

import argparse
import io
import sys
import traceback
from collections.abc import Sequence

from lifecrit._base import on_command_line
from lookup import TableError, __version__
from tablegen._commands import build, publish, studies, table, verify
from tablegen._errors import Refusal

__all__ = ["main"]

_COMMANDS = (build, studies, verify, table, publish)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command `tablegen`.

    Parameters
    ----------
    argv : sequence of str, optional
        The words after the command's name. By default, those of this process.

    Returns
    -------
    int
        The exit status: 0, or 1 if a table fails its audit, 2 after an error, 130 after Ctrl-C.

    Examples
    --------
    >>> from tablegen.cli import main
    >>> main(["verify", "no-such-table.h5"])
    2
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a path may lie outside the console's code page
            stream.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(
        prog="tablegen", description="Build, verify and publish tables of critical values."
    )
    parser.add_argument("--version", action="version", version=f"lifecrit {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in _COMMANDS:
        command.add(subparsers).set_defaults(run=command.run)
    arguments = parser.parse_args(argv)
    try:
        with on_command_line():
            return int(arguments.run(arguments))
    except (Refusal, TableError) as error:
        print(f"tablegen: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("tablegen: interrupted. A build resumes when run again.", file=sys.stderr)
        return 130
    except Exception:  # a fault of ours. Python's own status for it would read as a failed audit
        traceback.print_exc()
        return 2
