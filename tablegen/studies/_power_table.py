"""What `compare` returns, and its table for a paper."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lifecrit._printing import per_cent
from lookup._base import Array, Parameter
from tablegen._publish.critical.fixed_point import rounded_up, to_decimals
from tablegen._publish.document import Cell, Column, Math, Note, Number, Table, Text, with_formulas
from tablegen._publish.formats import written
from tablegen.studies._experiment import Experiment
from tablegen.studies._lifetimes import label_of

_DECIMALS = Parameter("decimals", "those of each rate", 1, 12, integer=True)
#: The mark of the highest rate in a row.
_BEST = "*"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PowerTable:
    """A table of powers. Printing it gives `to_text()`.

    Attributes
    ----------
    rate, error : ndarray
        The share of samples that rejected, and its standard error, of shape (laws, sizes, tests).
    undefined : ndarray
        In the same shape, the samples that could not be tested, which the rate leaves out.
    censored : ndarray
        The share of units that were censored, of shape (laws, sizes).
    laws, n, tests : tuple
        What the three axes stand for.
    is_null : tuple of bool
        For each law, whether it is the exponential null. Its rates are then sizes, so none is
        marked as best, and the mean power leaves them out.
    alpha, replications
        As they were given.

    Examples
    --------
    >>> from tablegen import studies
    >>> laws = [studies.Exponential(), studies.Gamma(2)]
    >>> found = studies.compare(["rimrl", "moran"], laws, n=20, replications=5000, jobs=1)
    >>> found.laws, found.is_null, found.mean_power.round(1)
    (('Exponential(1)', 'Gamma(2)'), (True, False), array([0.6, 0.5]))
    """

    __module__ = "tablegen.studies"

    tests: tuple[str, ...]
    laws: tuple[str, ...]
    n: tuple[int, ...]
    alpha: float
    replications: int
    rate: Array
    error: Array
    undefined: NDArray[np.intp]
    censored: Array
    is_null: tuple[bool, ...]
    #: How the samples were censored, in a sentence.
    _design: str
    #: On the tests' tails and sizes, and what the users' tables say of themselves.
    _caveats: tuple[str, ...]

    @property
    def mean_power(self) -> Array:
        """Each test's mean over all sizes and all laws but the null. NaN if there is no other."""
        if all(self.is_null):
            return np.full(len(self.tests), np.nan)
        return np.asarray(self._of_alternatives(self.rate).mean(axis=(0, 1)))

    def to_text(
        self, *, title: str = "", decimals: int = 3, errors: bool = True, formulas: bool = False
    ) -> str:
        """The table in columns of spaces.

        Parameters
        ----------
        title : str, optional
            In place of one such as "Power at the 5% level".
        decimals : int
            Those of each rate.
        errors : bool
            Whether each rate is followed by its standard error. If not, a note gives the greatest.
        formulas : bool
            Whether TeX between dollar signs is a formula, in the title and in the names of tests
            and laws. Otherwise all of those are plain text.
        """
        return written(self._table(title, decimals, with_errors=errors, formulas=formulas), "text")

    def to_csv(self, *, decimals: int = 6, errors: bool = True) -> str:
        """The table as CSV, with errors and marks in columns of their own. See `to_text`."""
        return written(self._table("", decimals, with_errors=errors), "csv")

    def to_markdown(
        self, *, title: str = "", decimals: int = 3, errors: bool = True, formulas: bool = False
    ) -> str:
        """The table in Markdown. See `to_text`."""
        return written(
            self._table(title, decimals, with_errors=errors, formulas=formulas), "markdown"
        )

    def to_latex(
        self, *, title: str = "", decimals: int = 3, errors: bool = True, formulas: bool = False
    ) -> str:
        """The table in LaTeX, for the packages amsmath, booktabs and longtable. See `to_text`."""
        return written(self._table(title, decimals, with_errors=errors, formulas=formulas), "latex")

    def __repr__(self) -> str:
        return self.to_text().rstrip()

    def _of_alternatives(self, values: Array) -> Array:
        return np.asarray(values[~np.array(self.is_null)])

    def _table(
        self, title: str, decimals: int, *, with_errors: bool, formulas: bool = False
    ) -> Table:
        places = int(_DECIMALS.single(decimals))
        title = " ".join(title.split())
        if not title.isprintable():
            raise ValueError(f"the title {title!r} holds a character that cannot be printed")
        as_text: Callable[[str], Text] = with_formulas if formulas else str
        rows = [
            [
                as_text(law),
                size,
                *_cells(rates, errors if with_errors else None, places, compete=compete),
            ]
            for law, size, rates, errors, compete in self._rows()
        ]
        subject = "Size" if all(self.is_null) else "Power"
        return Table(
            subject.lower(),
            as_text(title or f"{subject} at the {per_cent(self.alpha)} level"),
            [
                Column("Law", key="law"),
                Column(Math("n"), key="n"),
                *(Column(as_text(test)) for test in self.tests),
            ],
            rows,
            caption=self._design,
            notes=self._notes(places, as_text, with_errors=with_errors),
            stubs=2,
            aside="se",
        )

    def _rows(self) -> list[tuple[str, Cell, Array, Array, bool]]:
        """Each row's law, size, rates and errors, and whether its best is to be marked."""
        has_rivals = len(self.tests) > 1
        sizes = [Number(str(size)) for size in self.n]
        rows: list[tuple[str, Cell, Array, Array, bool]] = [
            (law, size, self.rate[i, j], self.error[i, j], has_rivals and not self.is_null[i])
            for i, law in enumerate(self.laws)
            for j, size in enumerate(sizes)
        ]
        if all(self.is_null):
            return rows
        # Rows share their critical values, so errors need not cancel. Their mean is a bound.
        rates, errors = (self._of_alternatives(x).mean(axis=0) for x in (self.rate, self.error))
        rows += [
            ("Mean power", size, rates[j], errors[j], has_rivals) for j, size in enumerate(sizes)
        ]
        if len(sizes) > 1:
            rows.append(("Mean power", "all", self.mean_power, errors.mean(axis=0), has_rivals))
        return rows

    def _notes(
        self, decimals: int, as_text: Callable[[str], Text], *, with_errors: bool
    ) -> list[Note]:
        sentences = [f"In each row all tests saw the same {self.replications:,} samples."]
        if not with_errors:
            greatest = rounded_up(float(self.error.max()), decimals)
            sentences.append(f"No standard error exceeds {greatest}.")
        elif all(self.is_null):
            sentences.append("In parentheses is the standard error.")
        else:
            sentences.append("In parentheses is the standard error, or for a mean a bound on it.")
        if any(self.is_null) and not all(self.is_null):
            nulls = [law for law, is_null in zip(self.laws, self.is_null, strict=True) if is_null]
            sentences.append(f"The rates for {', '.join(nulls)} are sizes, and not in the means.")
        left_out = [
            f"{test} {rounded_up(100 * int(most) / self.replications, 2)}%"
            for test, most in zip(self.tests, self.undefined.max(axis=(0, 1)), strict=True)
            if most
        ]
        if left_out:
            sentences.append(
                f"A rate leaves out the samples that could not be tested, at most: "
                f"{', '.join(left_out)}."
            )
        notes = [Note(as_text(" ".join(sentences)))]
        notes += [Note(as_text(caveat), is_condition=True) for caveat in self._caveats]
        if len(self.tests) > 1 and not all(self.is_null):
            notes.append(Note("The highest in its row.", _BEST))
        return notes


def design_in_words(experiment: Experiment) -> str:
    """How a comparison's samples are censored, which is the same for every law and size."""
    clauses = []
    if experiment.withdrawn_share:
        share = per_cent(experiment.withdrawn_share)
        clauses.append(f"random censoring at exponential times, of {share} of the units on average")
    elif experiment.withdrawals is not None:
        clauses.append(f"random censoring at times from {label_of(experiment.withdrawals)}")
    if experiment.surviving_share:
        share = per_cent(experiment.surviving_share)
        clauses.append(f"type-I censoring, of {share} of the units on average")
    elif experiment.T is not None:
        clauses.append(f"type-I censoring at time {experiment.T:g}")
    if experiment.r is not None:
        clauses.append(f"type-II censoring at failure {experiment.r}")
    if experiment.removals:
        clauses.append(f"progressive censoring, with removals {list(experiment.removals)}")
    if not clauses:
        return "Complete samples."
    if experiment.least_failures and experiment.fixed_failures is None:
        clauses.append(f"given {experiment.least_failures} or more failures")
    return f"Under {', '.join(clauses)}."


def _cells(rates: Array, errors: Array | None, decimals: int, *, compete: bool) -> list[Number]:
    """Rates that tie as printed are all marked."""
    digits = [to_decimals(rate, decimals) for rate in rates.tolist()]
    asides = (
        [""] * len(digits) if errors is None else [rounded_up(x, decimals) for x in errors.tolist()]
    )
    best = max(digits, key=float) if compete else None
    return [
        Number(each, _BEST if each == best else "", aside=aside, strong=each == best)
        for each, aside in zip(digits, asides, strict=True)
    ]
