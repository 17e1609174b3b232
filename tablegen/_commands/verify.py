"""`tablegen verify`."""

import argparse
from pathlib import Path
from typing import Any

from lookup._families import FAMILIES, QuantileTable, read
from tablegen._build.audit import Audit
from tablegen._build.exact_audit import ExactAudit
from tablegen._build.part_audit import PartAudit
from tablegen._build.tally_audit import TallyAudit
from tablegen._build.verify import verify
from tablegen._commands.options import add_code, add_jobs, positive, subcommand
from tablegen._errors import Refusal
from tablegen._families.kernel import FunctionKernel, kernel_of
from tablegen._statistics import CodeFile
from tablegen._statistics.audit import StatisticAudit, statistic_in
from tablegen._statistics.grid import shipped_statistic

#: Enough that a kernel which errs in a tenth of a table is missed once in five hundred audits.
POINTS = 60


def add(subparsers: Any) -> argparse.ArgumentParser:
    parser = subcommand(
        subparsers,
        "verify",
        "audit tables at random points between their nodes, by a second method",
        "tablegen verify quick.h5 --points 200",
    )
    option = parser.add_argument
    option("files", nargs="+", type=Path, metavar="FILE.h5", help="a table file")
    option("--points", type=positive, default=POINTS, metavar="N", help=f"a table ({POINTS})")
    option("--seed", type=positive, default=1, metavar="N", help="picks the points (1)")
    add_code(parser)
    option("--null", metavar="NAME", help="the null's name in that file (default: as recorded)")
    add_jobs(parser)
    return parser


def run(arguments: argparse.Namespace) -> int:
    code = CodeFile(arguments.code) if arguments.code else None
    kept = []
    for path in arguments.files:
        tables = read(path, FAMILIES).values()
        audits = [audit for table in tables for audit in audits_of(table, code, arguments.null)]
        if not audits:
            raise Refusal(f"{path} holds no table to audit")
        kept.append(verify(path, audits, arguments.points, arguments.seed, arguments.jobs))
    return 0 if all(kept) else 1


def audits_of(table: QuantileTable, code: CodeFile | None, null: str | None) -> list[Audit]:
    """An audit for each table in a family's group."""
    if table.family.description:
        return [StatisticAudit(table, statistic_in(code, table, null))]
    if isinstance(kernel_of(table.family.name), FunctionKernel):
        return [StatisticAudit(table, shipped_statistic(table.family.name))]
    parts = [PartAudit(table, part) for part in table.family.parts if part.name in table.parts]
    return [TallyAudit(table) if table.family.simulated else ExactAudit(table), *parts]
