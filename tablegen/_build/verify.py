"""Auditing a table file: all that it stores, and then what `lookup` answers from it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from tablegen._build.audit import Audit, Finding
from tablegen._build.progress import say
from tablegen._build.workers import Pool, local_pool

#: How many broken values a report shows.
SHOWN = 3


def verify(path: Path, audits: Sequence[Audit], points: int, seed: int, jobs: int | None) -> bool:
    """Print each table's worst error beside the promised one. True if every promise is kept."""
    all_kept = True
    with local_pool(jobs) as pool:
        for audit in audits:
            kept, verdict, details = _run(audit, points, seed, pool)
            say("\n  ".join([f"{path}: {audit.name}: {verdict}", *details]))
            all_kept &= kept
    return all_kept


def _run(audit: Audit, points: int, seed: int, pool: Pool) -> tuple[bool, str, list[str]]:
    """Whether the table passes, the verdict in words, and lines of detail."""
    with np.errstate(all="ignore"):  # a flawed table may hold anything
        if flaws := list(audit.flaws()):
            return False, "BROKEN in what it stores", flaws
    findings = audit.findings(points, np.random.default_rng([seed, *audit.name.encode()]), pool)
    broken = sorted((each for each in findings if not each.kept), key=lambda each: -each.error)
    worst = np.max([each.error for each in findings if each.is_promised], initial=0.0)
    verdict = (
        f"{len(findings)} values, worst error {worst:.2g} {audit.unit}, "
        f"promised {audit.promised:g}: {f'BROKEN at {len(broken)}' if broken else 'kept'}"
    )
    details = [f"by {audit.second_method}", *(_miss(each, audit) for each in broken[:SHOWN])]
    if unjudged := audit.unjudged():
        details.append(unjudged)
    return bool(findings) and not broken, verdict, details


def _miss(finding: Finding, audit: Audit) -> str:
    return f"{finding.claim}, and is off by {finding.error:.2g} {audit.unit}"
