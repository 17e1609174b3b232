"""What a test returns, and how it reads."""

import math
from dataclasses import InitVar, dataclass
from typing import TYPE_CHECKING, Any

from lifecrit._base import Censoring, Sample, quietly
from lifecrit._plots import DataPlot, plot_data
from lifecrit._printing import (
    REGIONS,
    Direction,
    chance,
    counted,
    either,
    exact,
    fewest_digits,
    per_cent,
    rounded,
    summary,
)
from lookup._base import TAILS, Alternative

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CENSORING = {
    "complete": "complete",
    "type-II": "type-II censored (stopped at the last failure)",
    "progressive type-II": "progressively type-II censored (units removed at failures)",
    "type-I": "type-I censored (stopped at a fixed time)",
    "random": "randomly censored",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class TestResult:
    """The outcome of a test. Printing it gives the hypotheses and the conclusion in words.

    Attributes
    ----------
    statistic, pvalue, critical_value, reject, alpha
        `reject` is true exactly when `pvalue <= alpha`, and exactly when the statistic is at or
        past the critical value. A two-sided test has (lower, upper).
    rule
        When the test rejects, as text. It is rounded to the safe side, with digits enough to
        keep the size and the decision.
    tail
        The tail of the statistic that rejects: "less", "greater" or "two-sided".
    pvalue_is_bound
        Whether the p-value is only an upper bound, being beyond what can be resolved.
    method, error, size
        The method used; the error of the critical value, in the statistic's units; and the chance
        of rejecting a true null, or None if that is not known exactly.
    test, statistic_name, null_hypothesis, alternative_hypothesis, notes
        In words. The notes say how the numbers were found, and repeat any warning.
    units, failures, censoring
        The data. `censoring` is "complete", "type-II", "progressive type-II" (units were removed
        only as others failed), "type-I" or "random".

    Examples
    --------
    >>> import lifecrit
    >>> result = lifecrit.rimrl_test([62, 75, 81, 90, 97, 104, 118])
    >>> result.reject, result.rule
    (True, 'Delta* >= 0.1943858')
    """

    __module__ = "lifecrit"
    __test__ = False  # or pytest would collect it from any test module that imports it

    test: str
    null_hypothesis: str
    alternative_hypothesis: str
    units: int
    failures: int
    censoring: Censoring
    statistic_name: str
    statistic: float
    pvalue: float
    pvalue_is_bound: bool
    critical_value: Any
    tail: Alternative
    alpha: float
    reject: bool
    method: str
    error: float
    size: float | None
    notes: tuple[str, ...]
    #: The critical values as they are printed.
    _thresholds: tuple[str, ...] = ()
    #: For `plot`. It is no field, so that `asdict` and `==` leave the data out.
    _sample: InitVar[Sample | None] = None

    def __post_init__(self, _sample: Sample | None) -> None:
        object.__setattr__(self, "_sample", _sample)

    @property
    def conclusion(self) -> str:
        """The decision, in a sentence."""
        level = f"at the {per_cent(self.alpha)} level"
        if self.reject:
            return f"Reject H0 {level}: there is evidence that {self.alternative_hypothesis}."
        return f"Do not reject H0 {level}: too little evidence that {self.alternative_hypothesis}."

    @property
    def rule(self) -> str:
        """When the test rejects, as text that keeps its size and its decision."""
        return either(
            f"{self.statistic_name} {'>=' if upper else '<='} {text}"
            for upper, text in zip(TAILS[self.tail], self._critical_texts(), strict=True)
            if text != "none"
        )

    @quietly
    def plot(self, ax: "Axes | None" = None, *, kind: DataPlot = "ttt") -> "Axes":
        """Draw the data. Exponential lifetimes follow the straight line.

        Parameters
        ----------
        ax
            The matplotlib axes to draw on. By default, those of a new figure.
        kind
            "ttt" for the total-time-on-test plot, or "probability" for the exponential
            probability plot.

        Returns
        -------
        matplotlib.axes.Axes

        Examples
        --------
        >>> import lifecrit
        >>> lifecrit.rimrl_test([62, 75, 81, 90, 97, 104, 118]).plot().get_title()
        'Total time on test'
        """
        if self._data is None:
            raise ValueError("this result holds no lifetimes to plot")
        return plot_data(ax, self._data.times, self._data.failed, kind)

    @property
    def _data(self) -> Sample | None:
        data: Sample | None = vars(self).get("_sample")
        return data

    def __repr__(self) -> str:
        rows = [
            ("H0", self.null_hypothesis),
            ("H1", self.alternative_hypothesis),
            *self._data_rows(),
            *self._decision_rows(),
            ("p-value", self._pvalue_text()),
            ("method", self._method_text()),
            *(("note", note) for note in self.notes),
        ]
        return summary(self.test, rows, self.conclusion)

    def _data_rows(self) -> list[tuple[str, str]]:
        counts = f"{counted(self.units, 'unit')}, {counted(self.failures, 'failure')}"
        return [("data", f"{counts}, {_CENSORING[self.censoring]}")]

    def _decision_rows(self) -> list[tuple[str, str]]:
        texts = self._critical_texts()
        edges = [math.nan if text == "none" else float(text) for text in texts]

        def decides_alike(x: float) -> bool:
            sides = zip(TAILS[self.tail], edges, strict=True)
            return any(x >= edge if upper else x <= edge for upper, edge in sides) == self.reject

        shown = " and ".join(texts)
        return [
            (
                "statistic",
                f"{self.statistic_name} = {fewest_digits(self.statistic, decides_alike, 7)}",
            ),
            (
                "critical value",
                shown if shown == "none" else f"{shown} (reject {REGIONS[self.tail]})",
            ),
        ]

    def _critical_values(self) -> tuple[float, ...]:
        return tuple(self.critical_value) if self.tail == "two-sided" else (self.critical_value,)

    def _critical_texts(self) -> tuple[str, ...]:
        values = self._critical_values()
        return self._thresholds or tuple("none" if math.isnan(x) else exact(x) for x in values)

    def _pvalue_text(self) -> str:
        """A p-value of 0.050004 must not read 0.05 beside "do not reject"."""
        direction: Direction = "up" if self.pvalue_is_bound else "nearest"
        text = fewest_digits(self.pvalue, lambda p: (p <= self.alpha) == self.reject, 4, direction)
        return f"at most {text}" if self.pvalue_is_bound else text

    def _method_text(self) -> str:
        error = "unknown" if math.isnan(self.error) else rounded(self.error, 1, "up")
        size = "" if self.size is None else f", size {chance(self.size, 4)}"
        return f"{self.method}, error {error}{size}"
