"""`tablegen table`."""

import argparse
import contextlib
import os
import sys
from pathlib import Path
from typing import Any

from lookup._base import TAILS
from tablegen._commands.options import add_formulas, subcommand
from tablegen._errors import Refusal

#: Each format, with the suffix that implies it.
FORMATS = {
    "text": ".txt",
    "csv": ".csv",
    "latex": ".tex",
    "markdown": ".md",
    "html": ".html",
    "pdf": ".pdf",
}


def add(subparsers: Any) -> argparse.ArgumentParser:
    parser = subcommand(
        subparsers,
        "table",
        "print a table of critical values, with your own rows, columns and levels",
        "tablegen table locally_optimal --rows m=10:50:5 --columns R=0.4,ln2 --levels 0.05,0.01",
    )
    option = parser.add_argument
    option("family", metavar="FAMILY", help="such as locally_optimal, rimrl or qstar")
    for flag in ("--rows", "--columns"):
        option(
            flag,
            action="extend",
            nargs="+",
            default=[],
            metavar="NAME=VALUES",
            help="a parameter or alpha, with numbers and ranges FROM:TO[:STEP]; outermost first",
        )
    option("--levels", metavar="VALUES", help="the levels alpha (default: the handbook's)")
    option(
        "--alternative",
        choices=list(TAILS),
        help="the tail that rejects (default: the table's own)",
    )
    option("--decimals", type=int, metavar="N", help="at most this many (default: 6, or as needed)")
    option("--format", choices=list(FORMATS), help="default: by the suffix of --out, or text")
    option("--file", type=Path, metavar="FILE.h5", help="your own table file")
    option("--title", metavar="TEXT", help="printed as it is typed, in every format")
    option("--caption", metavar="TEXT", help="likewise, under the title")
    add_formulas(parser)
    option("--out", type=Path, metavar="FILE", help="a new file (default: standard output)")
    return parser


def run(arguments: argparse.Namespace) -> int:
    from tablegen._publish import Request, render_table

    out: Path | None = arguments.out
    by_suffix = {suffix: name for name, suffix in FORMATS.items()}
    form = arguments.format or by_suffix.get(out.suffix.lower() if out else "", "text")
    if form == "pdf" and out is None and sys.stdout.isatty():
        raise Refusal("a PDF is not for the terminal: name a file with --out")
    if out is not None:
        _check_is_new(out)
    request = Request(
        rows=arguments.rows,
        columns=arguments.columns,
        levels=arguments.levels,
        alternative=arguments.alternative,
        decimals=arguments.decimals,
        title=arguments.title,
        caption=arguments.caption,
        has_formulas=arguments.formulas,
    )
    content = render_table(arguments.family, arguments.file, request, form)
    if out is None:
        _print(content)
    else:
        _create(out, content)
    return 0


def _print(content: bytes) -> None:
    """Always in UTF-8, so that the same table is the same bytes everywhere."""
    if not hasattr(sys.stdout, "buffer"):  # a notebook's stream takes text alone
        sys.stdout.write(content.decode())
        return
    sys.stdout.flush()
    # A reader such as `head` may leave early. Unbuffered, nothing is left to fail again at exit.
    with contextlib.suppress(BrokenPipeError):
        stream = getattr(sys.stdout.buffer, "raw", sys.stdout.buffer)
        while content:
            content = content[stream.write(content) :]


def _check_is_new(path: Path) -> None:
    if os.path.lexists(path):
        raise Refusal(f"{path} exists, and is not overwritten: remove it, or choose another --out")


def _create(path: Path, content: bytes) -> None:
    from lifecrit._files import write_whole

    _check_is_new(path)  # once more, now that the slow part is over
    try:
        write_whole(path, content)
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}") from error
