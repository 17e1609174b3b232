"""The `tablegen` command."""

import argparse
import sys
from collections.abc import Sequence

from lookup import TableError, __version__
from tablegen._commands import build, publish, studies, table, verify
from tablegen._errors import Refusal

__all__ = ["main"]

_COMMANDS = (build, studies, verify, table, publish)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. The status is 0, 1 if a table fails its audit, or 2 after an error."""
    parser = argparse.ArgumentParser(
        prog="tablegen", description="Build, verify and publish tables of critical values."
    )
    parser.add_argument("--version", action="version", version=f"lifecrit {__version__}")
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in _COMMANDS:
        command.add(subparsers).set_defaults(run=command.run)
    arguments = parser.parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except (Refusal, TableError) as error:
        print(f"tablegen: error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("tablegen: interrupted. A build resumes when run again.", file=sys.stderr)
        return 130
