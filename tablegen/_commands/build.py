"""`tablegen build`."""

import argparse
from pathlib import Path
from typing import Any

from lookup._base import did_you_mean
from tablegen._build import Options, build, estimate
from tablegen._commands.options import add_code, add_jobs, add_scheduler, subcommand
from tablegen._errors import Refusal
from tablegen._grid_file import plan_of, read_grids
from tablegen._statistics import CodeFile


def add(subparsers: Any) -> argparse.ArgumentParser:
    parser = subcommand(
        subparsers,
        "build",
        "compute the tables that a grid file describes, unless they are up to date",
        "tablegen build data/quick.toml --out quick.h5 --jobs 2",
    )
    option = parser.add_argument
    option("grids", nargs="+", type=Path, metavar="GRID.toml", help="a grid file")
    option("--out", type=Path, metavar="FILE.h5", help="default: beside the grid, as GRID.h5")
    add_code(parser)
    add_jobs(parser)
    option("--family", help="build this family alone")
    option("--force", action="store_true", help="rebuild even what is up to date")
    add_scheduler(parser)
    option("--dry-run", action="store_true", help="estimate time and size, and write nothing")
    return parser


def run(arguments: argparse.Namespace) -> int:
    if arguments.out and len(arguments.grids) > 1:
        raise Refusal("--out names one file, so it goes with one grid file")
    code = CodeFile(arguments.code) if arguments.code else None
    # Every grid is checked before any work starts.
    files = {path: list(map(plan_of, read_grids(path, code))) for path in arguments.grids}
    family = arguments.family
    known = [plan.family.name for plans in files.values() for plan in plans]
    if family is not None and family not in known:
        raise Refusal(
            f"--family: no grid has {family!r}{did_you_mean(family, known)}. "
            f"They have: {', '.join(known)}"
        )
    options = Options(arguments.jobs, arguments.scheduler, arguments.force, family)
    for path, plans in files.items():
        out = arguments.out or path.with_suffix(".h5")
        if out.resolve() == path.resolve():
            raise Refusal(f"{out} is the grid file itself: choose another --out")
        if code and out.resolve() == code.path.resolve():
            raise Refusal(f"{out} is the code file itself: choose another --out")
        if family in (None, *(plan.family.name for plan in plans)):
            (estimate if arguments.dry_run else build)(plans, out, options)
    return 0
