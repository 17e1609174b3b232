"""`tablegen studies`."""

import argparse
import os
import time
from pathlib import Path
from typing import Any

from tablegen._commands.options import add_jobs, add_scheduler, subcommand
from tablegen._errors import Refusal
from tablegen._papers import stored


def add(subparsers: Any) -> argparse.ArgumentParser:
    parser = subcommand(
        subparsers,
        "studies",
        "run the simulations that reproduce the papers, unless they are up to date",
        "tablegen studies --jobs 2",
    )
    option = parser.add_argument
    option("--out", type=Path, metavar="FILE.json", help="default: the file that publishing reads")
    add_jobs(parser)
    option("--force", action="store_true", help="run them even if they are up to date")
    add_scheduler(parser)
    return parser


def run(arguments: argparse.Namespace) -> int:
    out, started = arguments.out or stored.SHIPPED, time.monotonic()
    if not arguments.force and stored.is_current(out):
        print(f"{out} is up to date")
        return 0
    try:
        target = out.resolve()
        _check_target(target, force=arguments.force)  # before the work, as well as after it
        from tablegen._papers import results  # SciPy and numba load only when there is work

        found = results.compute(arguments.jobs, arguments.scheduler)
        _check_target(target, force=arguments.force)
        stored.write(target, found)
    except OSError as error:
        raise Refusal(f"cannot write {out}: {error.strerror or error}") from error
    print(f"wrote {out} in {time.monotonic() - started:.0f} s")
    return 0


def _check_target(path: Path, *, force: bool) -> None:
    is_empty = path.is_file() and path.stat().st_size == 0
    if not (stored.may_replace(path) or (force and is_empty)):
        raise Refusal(f"{path} is not a file of studies, so it is kept: choose another --out")
    path.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(path.parent, os.W_OK):
        raise Refusal(f"cannot write in {path.parent}: choose another --out")
