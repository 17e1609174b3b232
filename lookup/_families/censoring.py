"""How the samples of a user's table were censored, as its file records that."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from lookup._tables import Axis

#: Each scheme, with the parameter that it adds to look-ups.
_AXES = {"type-I": "censoring", "type-II": "r", "random": "censoring", "progressive": None}
_WORDS = {
    "type-I": "the test stops at a fixed time (type-I censoring)",
    "type-II": "the test stops at the r-th failure (type-II censoring)",
    "random": "each unit is censored at an independent exponential time (random censoring)",
    "progressive": "survivors are withdrawn at the failures (progressive censoring)",
}
#: Of those parameters.
MEANINGS = {"censoring": "the expected censored share", "r": "the number of failures"}


@dataclass(frozen=True)
class RecordedCensoring:
    #: "type-I", "type-II", "random" or "progressive".
    scheme: str
    #: Samples with fewer failures were drawn again.
    least_failures: int
    #: Of a progressive scheme: how many survivors are withdrawn at each failure.
    removals: tuple[int, ...] = ()

    @classmethod
    def of(cls, about: Mapping[str, Any]) -> Self | None:
        """From a group's attributes. None for complete samples."""
        if "censoring_scheme" not in about:
            return None
        scheme, least = about["censoring_scheme"], about["least_failures"]
        removals = tuple(map(int, str(about.get("removals", "")).split()))
        is_sound = scheme in _AXES and isinstance(least, int) and min((least, *removals)) >= 0
        if not is_sound or bool(removals) != (scheme == "progressive"):
            raise ValueError("the record of its censoring is malformed")
        return cls(scheme, least, removals)

    def fits(self, axes: Sequence[Axis]) -> bool:
        """Whether a table of this scheme may have these axes."""
        if self.removals:
            return np.array_equal(axes[0].nodes, [len(self.removals) + sum(self.removals)])
        return len(axes) > 1 and axes[1].name == self.axis

    @property
    def attributes(self) -> dict[str, Any]:
        """The inverse of `of`."""
        about = {"censoring_scheme": self.scheme, "least_failures": self.least_failures}
        if self.removals:
            about["removals"] = " ".join(map(str, self.removals))
        return about

    @property
    def axis(self) -> str | None:
        """The name of the parameter that follows n, if the scheme has one."""
        return _AXES[self.scheme]

    @property
    def words(self) -> str:
        """A clause, for the null hypothesis."""
        if self.removals:
            return f"{_WORDS[self.scheme]}: {', '.join(map(str, self.removals))} in turn"
        return _WORDS[self.scheme]

    @property
    def condition(self) -> str:
        """A sentence. It is empty if no sample was ever drawn again."""
        if self.axis != "censoring" or not self.least_failures:
            return ""
        failures = "one failure" if self.least_failures == 1 else f"{self.least_failures} failures"
        return f"The law is conditional on at least {failures}."
