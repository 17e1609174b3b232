"""The five papers' tables, recomputed: one chapter of the handbook.

    printed/      the papers' figures, exactly as printed, with their citations
    figures       reads them
    check         how a printed figure is recomputed, confirmed and judged
    liang, ...    one module a paper: its checks, its errors in formulas, and remarks
    second/       second methods, which share no code with the first
    stored        data/papers.json, the results that are too slow to compute while publishing
    results       computes those, and compares everything
    report        the chapter

Importing this package loads neither SciPy nor numba.
"""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tablegen._publish.document import Chapter


def chapter(studies: Path | None = None) -> "Chapter":
    """The chapter, from the shipped tables and the file that `tablegen studies` wrote."""
    from tablegen._papers import report, results, stored

    return report.chapter(results.compare(stored.read(studies or stored.SHIPPED)))
