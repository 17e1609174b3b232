"""What the user asked for, and the role that each column has been given so far."""

import unicodedata
from dataclasses import dataclass

import numpy as np

from lifecrit._reading.tables.dates import HOURS_A_DAY, Calendar, Moment, as_date
from lifecrit._reading.tables.table import DataColumn, DataTable
from lifecrit._reading.words.errors import ReadError, listed
from lifecrit._reading.words.vocabulary import key, separate
from lookup._base import Indices

#: A column, by its name or its number.
ColumnChoice = str | int | None
#: The options that name a column.
COLUMN_OPTIONS = ("time", "event", "count", "survivors", "id", "by", "start", "end", "failures")
#: Those of them for which "none" says that the file has no such column.
MAY_BE_NONE = {"event", "count", "id"}
#: What a note begins with if it is also issued as a warning.
WARNING = "warning: "


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read` that say what the table means."""

    rows: str | None
    time: ColumnChoice
    event: ColumnChoice
    count: ColumnChoice
    survivors: ColumnChoice
    id: ColumnChoice
    by: ColumnChoice
    start: ColumnChoice
    end: ColumnChoice
    failures: ColumnChoice
    failed: list[str]
    censored: list[str]
    ignore: list[str]
    since: object
    until: object
    dates: str | None

    @property
    def codes(self) -> list[str]:
        """The values of the status that were named, for either outcome."""
        return self.failed + self.censored

    @property
    def has_span(self) -> bool:
        return self.since is not None or self.until is not None


class Roles:
    """The columns that the options name (`given`), and those still unexplained (`free`)."""

    def __init__(self, table: DataTable, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.notes: list[str] = []
        self.absent: set[str] = set()
        self.given: dict[str, DataColumn] = {}
        names = {key(column.name) for column in table.columns}
        for role in COLUMN_OPTIONS:
            choice = getattr(options, role)
            says_none = choice is False or (key(str(choice)) == "none" and "none" not in names)
            if choice is None:
                continue
            if says_none and role in MAY_BE_NONE:
                self.absent.add(role)
            else:
                self.given[role] = table.find(choice, role)
        self.by = self.given.pop("by", None)
        if len(set(self.given.values())) < len(self.given):
            raise ReadError(f"{listed(self.given)} must be different columns")
        self.ignored = [table.find(name, "ignore") for name in separate(options.ignore, names)]
        self.free = [column for column in table.columns if column not in self.ignored]
        self.calendar = Calendar([c for c in self.free if c.is_dated], options.dates)
        self.take(self.by, *self.given.values())

    @property
    def status_is_given(self) -> bool:
        """Whether an option names the column of statuses, or a value in it."""
        return "event" in self.given or bool(self.options.codes)

    def free_and(self, other: DataColumn | None) -> list[DataColumn]:
        """The free columns and one more, in the table's order."""
        return [column for column in self.table.columns if column is other or column in self.free]

    def take(self, *columns: DataColumn | None, note: str = "") -> None:
        """Marks columns as explained."""
        self.free = [column for column in self.free if column not in columns]
        if note:
            self.notes.append(note)

    def warn(self, doubt: str) -> None:
        self.notes.append(WARNING + doubt)

    def end_of_record(self) -> Moment:
        """The date in `until`. Time that has yet to pass would count as free of failures."""
        end = self.calendar.moment("until", self.options.until)
        if end.hours > self.calendar.now + HOURS_A_DAY:  # a day allows for zones of time
            self.warn(f"the record ends on {as_date(end.hours)}, which is still to come")
        return end

    def all_notes(self) -> tuple[str, ...]:
        """How the file was read, with the warnings last."""
        doubts = [note for note in self.notes if note.startswith(WARNING)]
        notes = [self.table.description, *(note for note in self.notes if note not in doubts)]
        if self.by:
            notes.append(f"groups: {self.by}")
        if unused := self.free + self.ignored:
            notes.append(f"not used: {listed(unused)}")
        return (*notes, *doubts)

    def groups(self, rows: Indices) -> dict[str, Indices]:
        """For each label of `by`, in order of appearance, the places in `rows` that have it."""
        if not self.by:
            return {}
        levels, codes = self.by.levels
        labels = [unicodedata.normalize("NFC", level) for level in levels]
        index = {label: code for code, label in enumerate(dict.fromkeys(labels))}
        group = np.array([index[label] for label in labels])[codes][rows]
        ends = np.cumsum(np.bincount(group, minlength=len(index)))
        members = np.split(np.argsort(group, kind="stable"), ends[:-1])
        return {label: places for label, places in zip(index, members, strict=True) if places.size}
