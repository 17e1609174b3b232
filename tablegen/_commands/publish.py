"""`tablegen publish`."""

import argparse
import sys
from pathlib import Path
from typing import Any

from tablegen._commands.options import add_formulas, subcommand


def add(subparsers: Any) -> argparse.ArgumentParser:
    parser = subcommand(
        subparsers,
        "publish",
        "write the handbook: a site, a PDF, and each table as CSV, LaTeX and Markdown",
        "tablegen publish --out handbook",
    )
    option = parser.add_argument
    option("--out", type=Path, required=True, metavar="DIR", help="new, empty or an earlier output")
    option("--file", type=Path, metavar="FILE.h5", help="publish your own table file")
    option("--title", metavar="TEXT", help="the handbook's title, printed as it is typed")
    add_formulas(parser)
    return parser


def run(arguments: argparse.Namespace) -> int:
    from tablegen import _papers
    from tablegen._publish import write_handbook

    outcome = write_handbook(
        arguments.out,
        arguments.file,
        arguments.title,
        _papers.chapter,
        _report,
        has_formulas=arguments.formulas,
    )
    print(outcome)
    return 0


def _report(part: str) -> None:
    print(f"Preparing {part}", file=sys.stderr, flush=True)
