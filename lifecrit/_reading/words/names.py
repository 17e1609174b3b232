"""What a column's name says about its role."""

import re
from collections.abc import Set
from enum import IntEnum

from lifecrit._reading.words.headings import (
    ACCELERATED,
    AROUND_COUNT,
    AROUND_LABEL,
    AROUND_STATUS,
    AROUND_TIME,
    CENSORED,
    COUNT,
    COVARIATES,
    DATE,
    DATE_ROLES,
    DOWNTIME,
    DURATION,
    EITHER,
    ENDS,
    ENDS_IN_ID,
    FAILURE,
    FAILURES,
    FOR_EACH,
    GROUPS,
    HOURS_IN,
    LIFETIME,
    LOG,
    LOT,
    MACHINE,
    MANY_UNITS,
    METER,
    MISHAPS,
    NO_COUNT,
    NO_TIME,
    NUMBER,
    OF_USE,
    ONE_FAILURE,
    ONE_UNIT,
    PERHAPS_COUNT,
    PERIODS,
    RUNNING,
    SAMPLE,
    STATUS,
    SURELY_METER,
    TIME,
    TOTAL,
    UNIT_OR_KIND,
    UP_TO,
    UPTIME,
    WAITING,
)
from lifecrit._reading.words.vocabulary import words

#: A per cent sign after a number is part of a condition, as in "hours at 85% humidity".
_RATIO = re.compile(r"(?i)(?<!\d)(?<!\d )%|/\s*(day|week|month|year|yr|shift)\b")
_MULTIPLE = re.compile(
    r"(?i)(thousand|million|billion)s?|[x*\N{MULTIPLICATION SIGN}] ?1(,?000)+|\b10\^\d|\b1e\d"
    r"|\b000s|\bk(h|hrs?|hours)\b"
)


class TimeName(IntEnum):
    """How surely a name is that of the lifetimes."""

    NO = 0
    PERHAPS = 1  # "age"
    LIKELY = 2  # "repair time"
    SURELY = 3  # "time to failure (h)"


class Name:
    """A name is exact for a role if it has one of the role's words, and none foreign to it."""

    def __init__(self, text: str) -> None:
        bare = re.split(r"[(\[]|\w+\s*=", text)[0]  # without a remark such as "(1 = failed)"
        self.words = words(text)
        self.stem = set(words(bare) or self.words)
        # Digits make any name a loose one: "t5" need be no time, nor "os30d" a status.
        self.is_numbered = bool(re.search(r"[^\W\d][._]?\d|\d[^\W\d]", bare))
        #: Whether it is a share or a ratio, as "uptime %" and "hours/day" are.
        self.is_ratio = bool(_RATIO.search(text))
        #: The words that say that it is in thousands or millions, if any do.
        self.multiple = found[0] if (found := _MULTIPLE.search(text)) else None
        self.is_id = self.says(ONE_UNIT | UNIT_OR_KIND, NUMBER | {"name"}) or self.is_joined_id
        self.is_covariate = self.is_id or (self.has(COVARIATES) and not self.has(FAILURE | STATUS))
        self.time, self.status, self.end = self._time(), self._status(), self._end()
        # "Years smoking" may be the time of something else, but hardly "days to rust".
        known = self.stem <= TIME | AROUND_TIME | FAILURE | OF_USE | UNIT_OR_KIND
        until = self.words[1:2] in (["to"], ["until"])
        self.is_loose_time = self.is_numbered or not (known or until)
        counts = self.has(COUNT) or ("number" in self.stem and self.has({"in", "of"}))
        self.is_count = counts and self.stem <= AROUND_COUNT
        self.is_count |= self.stem == {"number", "of", "events"}
        self.may_be_count = self.has(PERHAPS_COUNT) and not self.is_covariate
        self.lists_modes = self.has({"mode", "cause", "type"}) and self.has(FAILURE - {"event"})
        self.may_list_modes = self.stem in ({"mode"}, {"cause"})

    def has(self, role: Set[str]) -> bool:
        return not self.stem.isdisjoint(role)

    def says(self, role: Set[str], around: Set[str] = frozenset()) -> bool:
        return self.has(role) and self.stem <= role | around

    def counts(self, outcome: Set[str]) -> bool:
        """Whether it could head a life table's column, as "n.event" could."""
        return self.says(outcome, AROUND_COUNT)

    def lists(self, outcome: Set[str]) -> bool:
        """Whether it could head the times of one outcome alone, as "failure times" could."""
        around = (TIME | AROUND_TIME | {"right", "data", "age", "still"}) - FAILURE - PERHAPS_COUNT
        return self.says(outcome, around)

    @property
    def is_joined_id(self) -> bool:
        """Whether it is one word that ends in "id", as PATID is."""
        word = self.words[0] if len(self.words) == 1 else ""
        return word.endswith("id") and word not in ENDS_IN_ID

    @property
    def is_downtime(self) -> bool:
        """Whether it says how long something stood still, as "repair hours" does."""
        if self.has(UP_TO | LIFETIME | NO_TIME) or self.counts_mishaps:
            return False
        lasts = self.has(FAILURES | ONE_FAILURE) and self.has(DURATION - {"min", "mins", "minutes"})
        return self.has(DOWNTIME) or (lasts and not self.has({"to"}))

    @property
    def is_no_life(self) -> bool:
        """Whether it names a downtime, a cost, or a figure worked out from other columns."""
        return self.is_downtime or self.has(NO_TIME)

    @property
    def is_duration(self) -> bool:
        """Whether it is as likely to be the length of a stop as that of a life."""
        says_length = not (DURATION | WAITING).isdisjoint(self.words)
        return says_length and not (self.is_lifetime or self.is_running)

    @property
    def is_lifetime(self) -> bool:
        return self.has(LIFETIME | UP_TO) or self.leads_to_failure

    @property
    def leads_to_failure(self) -> bool:
        """Whether it is plainly the time to one failure, and so no total."""
        says_to = self.has({"to", "at"}) and self.has(FAILURE | ONE_FAILURE)
        return says_to or self.has({"ttf", "tte", "failtime", "survival"})

    @property
    def is_running(self) -> bool:
        return self.has(RUNNING)

    @property
    def is_meter(self) -> bool:
        return self.has(METER)

    @property
    def is_surely_meter(self) -> bool:
        """An odometer's readings are as often the lifetimes of different cars."""
        return self.has(SURELY_METER)

    @property
    def is_total(self) -> bool:
        """Whether it is the time of many units together, as "device hours" is."""
        of_units = self.has(MACHINE | UNIT_OR_KIND | ONE_UNIT)
        return (self.has(TOTAL) or of_units) and not self.has({"per", "each", "average", "avg"})

    @property
    def is_for_each(self) -> bool:
        """Whether it is the time of each of many units, as "test hours" is."""
        return self.has(FOR_EACH) and not self.is_total

    @property
    def is_time_per_unit(self) -> bool:
        return self.has(TIME) and self.words[-2:-1] == ["per"] and self.words[-1] in MACHINE

    @property
    def is_read_point(self) -> bool:
        return self.stem in ({"read", "point"}, {"read", "out"})

    @property
    def is_accelerated(self) -> bool:
        return self.has(ACCELERATED)

    @property
    def is_acceleration(self) -> bool:
        return self.says({"af", "acceleration", "accel"}, {"factor", "thermal", "total"})

    @property
    def other_unit(self) -> str | None:
        """The unit of time that it names, unless that is the hour. "Min time" is a least time."""
        if not self.words or {"h", "hr", "hrs", "hour", "hours"}.intersection(self.words):
            return None
        words = self.words[1:] if self.words[0] == "min" else self.words
        return next((word for word in words if word in HOURS_IN), None)

    @property
    def hours_in_unit(self) -> float:
        """The hours in the unit of time that it names. By default that is the hour."""
        return HOURS_IN[self.other_unit] if self.other_unit else 1

    @property
    def is_plural(self) -> bool:
        """Whether it says that it counts, as "failures" and "number failed" do."""
        return self.has(FAILURES | COUNT | NUMBER | {"total"})

    @property
    def counts_failures(self) -> bool:
        if self.has(TIME | NO_COUNT | NO_TIME | DATE | UPTIME | {"downtime"}):
            return False
        # "Failure number" numbers the rows, where "number failed" counts.
        numbered = self.has(NUMBER) and self.words[0] in NUMBER
        counted = self.has(COUNT | {"total"}) or numbered
        is_bare = self.stem <= {"failed", "fail", "rej", "reject", "rejected", "defective"}
        return bool(self.stem) and (
            self.has(FAILURES) or (self.has(ONE_FAILURE) and counted) or is_bare
        )

    @property
    def counts_mishaps(self) -> bool:
        around = AROUND_COUNT | {"total", "de", "unplanned", "unscheduled"}
        is_counted = self.has(COUNT) or any(word.endswith("s") for word in self.stem & MISHAPS)
        return self.says(MISHAPS, around) and is_counted

    @property
    def hints_at_failure(self) -> bool:
        return self.has(FAILURE | FAILURES | ONE_FAILURE | {"planned", "unplanned", "corrective"})

    @property
    def is_sample_size(self) -> bool:
        sized = self.has({"size"}) and self.has({"sample", "lot", "batch"})
        on_test = self.has({"test"}) and self.has(COUNT | MANY_UNITS | {"on"})
        return (self.has(SAMPLE) or sized or on_test) and not self.has(TIME | {"score", "factor"})

    @property
    def counts_units(self) -> bool:
        """Whether it may say how many units a row is about, as "drive count" does."""
        counted = self.has(COUNT | {"size", "of"}) and self.has(MACHINE | UNIT_OR_KIND | {"fleet"})
        around = AROUND_COUNT | {"total", "installed", "service", "field", "shipped", "fielded"}
        return (counted and not self.has(TIME)) or self.says(MANY_UNITS | COUNT, around)

    @property
    def names_machine(self) -> bool:
        joined = len(self.words) == 1 and self.words[0].removesuffix("id") in MACHINE
        return joined or self.says(MACHINE, AROUND_LABEL)

    @property
    def is_serial(self) -> bool:
        return self.says({"serial", "sn", "specimen"}, AROUND_LABEL)

    @property
    def says_lot(self) -> bool:
        return self.says(LOT, AROUND_LABEL | {"fab", "assembly"})

    @property
    def names_lot(self) -> bool:
        """Whether rows that differ in it are of different units."""
        kinds = GROUPS | {"part", "product", "device", "test", "package", "condition"}
        return self.says_lot or self.says(kinds, AROUND_LABEL | {"type"})

    @property
    def belongs_to_log(self) -> bool:
        return self.has(LOG | DOWNTIME) and not self.has(UP_TO | {"lost"})

    @property
    def is_date(self) -> bool:
        happened_on = self.words[-1:] == ["on"] and self.date_role is not None
        return self.has(DATE) or happened_on or self.stem in ({"installed"}, {"commissioned"})

    @property
    def date_role(self) -> str | None:
        """What a date under this name is the date of: a key of DATE_ROLES, "other" or None."""
        if {"in", "service"} <= self.stem or {"first", "seen"} <= self.stem:
            return "birth"
        role = next((role for role, names in DATE_ROLES.items() if self.has(names)), None)
        if role == "failure" and self.has(DATE_ROLES["end"]):
            return "repair"
        # A register's "last failure" and "next service" are no record of every event.
        if self.has({"next", "due", "warranty"}) or (self.has({"last"}) and role != "removal"):
            return "other"
        return role

    def _time(self) -> TimeName:
        if self.has(STATUS | {"date", "timestamp", "stamp", "per", "id"}):
            return TimeName.NO
        if self.has({"age", "year"}):
            return TimeName.LIKELY if self.has(FAILURE) else TimeName.PERHAPS
        if self.says(TIME, AROUND_TIME):
            return TimeName.SURELY
        likely = set(self.words) & (TIME - {"t"}) or self.says(PERIODS, AROUND_TIME)
        return TimeName.LIKELY if likely else TimeName.NO

    def _status(self) -> str | None:
        """What true means: failed, censored, unknown, or "status" for R's 0/1 and 1/2."""
        if self.stem - AROUND_STATUS in ({"e"}, {"d"}, {"event"}):
            return "status"
        meanings = {"status": STATUS, "failed": FAILURE, "censored": CENSORED, "unknown": EITHER}
        fitting = (m for m, role in meanings.items() if self.says(role, AROUND_STATUS | STATUS))
        return next(fitting, None)

    def _end(self) -> str | None:
        """Which end of a span of time it is: lower, upper, entry or exit."""
        if self.has({"count", "number", "no", "n"}) and not self.has(TIME):
            return None  # "start count" counts starts
        rest = set(self.words) - TIME - AROUND_TIME - {"bound", "limit", "age", "interval"}
        rest = rest or {"to"} & {*self.words[:1], *self.words[-1:]}
        if "truncation" in rest:
            return "entry"
        rest = rest if self.is_covariate else rest & {"lower", "upper"} or rest
        return next((end for end, role in ENDS.items() if len(rest) == 1 and rest <= role), None)
