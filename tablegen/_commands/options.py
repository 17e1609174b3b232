"""What the subcommands' parsers have in common."""

import argparse
from pathlib import Path
from typing import Any


def subcommand(subparsers: Any, name: str, purpose: str, example: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = subparsers.add_parser(
        name,
        help=purpose,
        description=f"{purpose[0].upper()}{purpose[1:]}.",
        epilog=f"example:\n  {example}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation would break when a later release adds a flag
    )
    return parser


def add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=positive, metavar="N", help="worker processes (default: one a core)"
    )


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--scheduler", metavar="tcp://HOST:PORT", help="run the jobs on this Dask cluster"
    )


def add_code(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--code", type=Path, metavar="FILE.py", help="run this file, which defines your statistics"
    )


def add_formulas(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--formulas",
        action="store_true",
        help="set $TeX$ as a formula in your titles and captions, and in those of your --file",
    )


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 up, not {text!r}")
    return int(text)
