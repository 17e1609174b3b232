"""What the analyses share: checked samples, records of totals, verdicts, and options' names."""

from lifecrit._base.data import (
    Censoring,
    Sample,
    checked_times,
    sample,
    says_which_failed,
    timed_sample,
)
from lifecrit._base.durations import IN_HOURS, are_durations, in_hours
from lifecrit._base.floats import quietly
from lifecrit._base.options import on_command_line, option
from lifecrit._base.precision import same_time
from lifecrit._base.records import Exposures, Lots, UnitTimes, totals_of
from lifecrit._base.search import first_true
from lifecrit._base.verdict import Verdict, from_law, from_table

__all__ = [
    "IN_HOURS",
    "Censoring",
    "Exposures",
    "Lots",
    "Sample",
    "UnitTimes",
    "Verdict",
    "are_durations",
    "checked_times",
    "first_true",
    "from_law",
    "from_table",
    "in_hours",
    "on_command_line",
    "option",
    "quietly",
    "same_time",
    "sample",
    "says_which_failed",
    "timed_sample",
    "totals_of",
]
