"""Which column tells failures from censored units, and which of its values mean a failure."""

import re
from typing import NamedTuple

import numpy as np

from lifecrit._base import option
from lifecrit._reading.columns.roles import Roles
from lifecrit._reading.tables.table import BREAK, MOST_LEVELS, DataColumn
from lifecrit._reading.words import vocabulary
from lifecrit._reading.words.errors import ONLY_RIGHT_CENSORING, ReadError, listed, quoted
from lifecrit._reading.words.headings import FAILURE, PERHAPS_STATUS, SURVIVORS
from lifecrit._reading.words.vocabulary import FAILED, FALSE, FLAGS, NO, OUTCOMES, TRUE, YES, key
from lookup._base import Mask

#: The words for a survivor that no mode of failure, or of operation, could be.
NO_MODE = {"censored", "suspended", "suspension"}


class Statuses(NamedTuple):
    """Whether each row failed, and the column and the reasoning that say so."""

    column: DataColumn | None
    failed: Mask
    reason: str


def choose(roles: Roles, time: DataColumn, suspects: list[DataColumn]) -> Statuses | None:
    """The statuses, if any column has them. One of the `suspects` that looks so is asked about."""
    if column := roles.given.get("event"):
        return decode(column, roles)
    # Grouping by the status must not hide it, but a group coded 0/1 is no suspect.
    found = None if "event" in roles.absent else _find(roles, suspects, time)
    if roles.options.codes and not found:
        raise ReadError(f"no status column holds the values given: pass {option('event')}")
    return found


def shows_status(columns: list[DataColumn]) -> bool:
    """Whether some column is a status, or a life table's count, by its name or its words."""
    return any(
        c.title.status or c.title.counts(FAILURE) or _has_status_words(c, alone=True)
        for c in columns
    )


def shows_censoring(columns: list[DataColumn]) -> bool:
    """Whether some column plainly tells failed units from others, as no log's status does."""
    for column in columns:
        if column.is_dated or not (column.title.status or not column.is_numeric):
            continue
        values = column.values
        if column.title.status and values and (values <= FLAGS or values == {"1", "2"}):
            return True
        if values & NO_MODE or (values <= OUTCOMES and values & FAILED and values - FAILED):
            return True
    return False


def _find(roles: Roles, unexplained: list[DataColumn], time: DataColumn) -> Statuses | None:
    columns = [column for column in roles.free_and(roles.by) if not column.is_dated]
    columns = [column for column in columns if not column.numbers_rows]
    codes = roles.options.codes
    named = [c for c in columns if c.title.status and not c.title.is_numbered]
    worded = [c for c in columns if c not in named and _has_status_words(c, alone=not named)]
    # In a log, "status" may be that of the work order, and the codes those of another column.
    if codes and time.is_dated and not any(_holds(column, codes) for column in named + worded):
        named = worded = []
    if named or worded:
        return _agreed(named + worded, roles)
    suspects = [c for c in columns if c.title.status or (c in unexplained and _suspect(c, time))]
    if codes:
        holding = [column for column in columns if _holds(column, codes)]
        suspects = [c for c in holding if c in suspects] or [c for c in holding if c in unexplained]
    if not suspects:
        return None
    only, *rivals = suspects
    named_loosely = only.title.status or _lists_modes(only) or "=" in only.name
    if not rivals and (codes or named_loosely or not only.name):
        return decode(only, roles)
    advice = f"pass {option('event')} and {option('failed')}"
    if any(column.holds_amounts for column in suspects):
        advice += f", {option('survivors')} for a list of the survivors' times"
    advice += f", or {option('event', 'none')} if all failed"
    raise ReadError(f"{listed(suspects)} may tell failures from censored units: {advice}")


def _holds(column: DataColumn, codes: list[str]) -> bool:
    return not column.values.isdisjoint(map(key, codes + vocabulary.separate(codes, set())))


def _lists_modes(column: DataColumn) -> bool:
    title = column.title
    return title.lists_modes or (title.may_list_modes and bool(column.values & NO_MODE))


def _has_status_words(column: DataColumn, *, alone: bool) -> bool:
    """Whether the cells say what they are. Letters may be grades or sexes, so they count last."""
    if column.title.is_covariate or column.is_numeric:
        return False
    values = column.values
    if not alone:
        return bool(values & {"censored", "suspended"}) and values <= OUTCOMES
    if any(map(vocabulary.NOT_RIGHT_CENSORED.fullmatch, values - {"left"})):
        return True
    return values <= OUTCOMES | {"", "left"} and not values <= {"", "left", "right"}


def _suspect(column: DataColumn, time: DataColumn) -> bool:
    values = column.values
    if column.title.has(SURVIVORS) or any(map(vocabulary.hints_at_censoring, values)):
        return True
    if column.title.is_covariate or (column.is_row_numbers and len(column.sample) > 2):
        return False
    ends_early = column.is_numeric and column.text.endswith(BREAK)
    if ends_early and column.filled[: column.filled.sum()].all():
        return True  # a shorter list
    if values - {""} <= FLAGS | {"x", "*", "+", "-1"} or values - {""} <= {"0", "1", "2"}:
        return len(values) > 1 or values == {"0"} or (len(values) == 1 and not column.name)
    failures = values & vocabulary.FAILED
    if any(len(value) > 1 for value in failures) or (failures and values & vocabulary.CENSORED):
        return True
    # Two unknown words are usually groups, unless the name hints or the language is unknown too.
    hinted = column.title.has(PERHAPS_STATUS - {"type"})
    if hinted and values & (vocabulary.MISSING | {"none", "0"}):
        return True  # a failure mode that some units lack
    foreign = not time.title.time or not column.name.isascii()
    return len(values) == 2 and len(column.lines) > 2 and (hinted or foreign)


def _agreed(columns: list[DataColumn], roles: Roles) -> Statuses:
    """The first column that can be decoded, provided that no other contradicts it."""
    decoded, errors = {}, []
    for column in columns:
        try:
            decoded[column] = decode(column, roles)
        except ReadError as error:
            errors.append(error)
    if not decoded:
        raise errors[0]
    chosen, failed, _ = first = next(iter(decoded.values()))
    for column in columns:
        if column in decoded:
            agrees = np.array_equal(decoded[column].failed, failed)
        else:
            codes = column.levels[1]
            agrees = not np.intersect1d(codes[failed], codes[~failed]).size
            # A status that never varies explains nothing about one that does.
            agrees &= failed.any() != failed.all() or not codes.any()
        if not agrees and column.sample:
            raise ReadError(f"{chosen} and {column} differ on who failed: pass {option('event')}")
    return first


def decode(column: DataColumn, roles: Roles) -> Statuses:
    """Statuses by the values that the options name, or else by the column's words and name."""
    levels = column.levels[0]
    if len(levels) > MOST_LEVELS:
        raise ReadError(f"{column} has too many values for a status: {_advice(column)}")
    keys = [key(level) for level in levels]
    failures = _named(column, set(keys), roles.options.failed, "failed")
    censored = _named(column, set(keys), roles.options.censored, "censored")
    if both := failures & censored:
        raise ReadError(f"{listed(map(quoted, sorted(both)))} cannot mean both failed and censored")
    _check_levels(column, keys, failures | censored)
    if not failures:
        failures = set(keys) - censored if censored else _evident(column, keys, roles.table.remarks)
    return by_values(column, failures)


def by_values(column: DataColumn, failures: set[str]) -> Statuses:
    """The statuses, given which values mean a failure."""
    levels, codes = column.levels
    fails = np.array([key(level) in failures for level in levels])
    sides = []
    for chosen, meaning in ((fails, "failed"), (~fails, "censored")):
        if spelt := dict.fromkeys(quoted(levels[i]) for i in np.flatnonzero(chosen)):
            sides.append(f"{listed(spelt)} = {meaning}")
    return Statuses(column, fails[codes], f"{column}, where {' and '.join(sides)}")


def _named(column: DataColumn, keys: set[str], texts: list[str], name: str) -> set[str]:
    """The values that an option names, as the column spells them."""
    named = set(map(key, vocabulary.separate(texts, keys)))
    if keys <= TRUE | FALSE or (keys <= {"0", "1"} and not named & {"t", "f"}):
        for same in (TRUE | {"1"}, FALSE | {"0"}):
            named = named - same | keys & same if named & same and keys & same else named
    # No unit failing is an ordinary outcome, and must not be confused with a misspelt value.
    own = vocabulary.FAILED if name == "failed" else vocabulary.CENSORED
    kinds = ({"0", "1", "2"}, TRUE | FALSE | {"0", "1"}, YES | NO)
    constant = len(keys) == 1 and any(keys | named <= kind for kind in kinds)
    if (absent := named - keys) and not (constant or (keys <= OUTCOMES - own and absent <= own)):
        given = f"{listed(map(quoted, sorted(absent)))}, given for {option(name)},"
        raise ReadError(f"{given} is not in {column}, which holds {_values(column)}")
    return named


def _check_levels(column: DataColumn, keys: list[str], named: set[str]) -> None:
    # A column that marks one outcome with a word or a sign leaves the other blank.
    marks = set(keys) - {""}
    only_marks = len(marks) <= 1 and not any(map(str.isdecimal, marks))
    for level, value in enumerate(keys):
        # An employee who "left" is no left-censored one, if the user says so.
        if vocabulary.NOT_RIGHT_CENSORED.fullmatch(value) and not (named == {value} == {"left"}):
            problem = f"shows interval- or left-censored data: {ONLY_RIGHT_CENSORING}"
        elif value in named or (value == "" and only_marks and (named or marks == {"+"})):
            continue
        elif value == "-1" and named and (named != {"1"} or len(keys) > 2):
            problem = f"often means left-censored: {ONLY_RIGHT_CENSORING}; if it marks a survivor, "
            problem += f"add it to {option('censored')}"
        elif value in vocabulary.MISSING and (named or not column.holds_amounts):
            problem = f"is a missing status: fill it in, or say what it means: {_by_option()}"
        else:
            continue
        column.refuse(column.levels[1] == level, problem)


def _evident(column: DataColumn, keys: list[str], remarks: str) -> set[str]:
    values, yes = set(keys), {"failed": True, "censored": False}.get(column.title.status or "")
    failures = _by_legend(values, vocabulary.legend(column.name, yes))
    # A remark in the name that is not understood may reverse the convention.
    unexplained = values & {"0", "1", "2"} and re.search(r"=|\b[012] ?[-:]? ?[^\W\d]", column.name)
    if failures is None and not unexplained:
        failures = _by_convention(values, column)
    if failures is None:
        if values & OUTCOMES and not values <= FLAGS:
            strangers = np.array([value not in OUTCOMES for value in keys])[column.levels[1]]
            problem = f"is not a known status: of {_values(column)}, {_advice(column)}"
            column.refuse(strangers, problem)
        doubt = f"{column} holds {_values(column)}, and its name does not settle which is a failure"
        raise ReadError(f"{doubt}: {_advice(column)}")
    remarked = vocabulary.legend(remarks)
    if any((code in failures) != remarked[code] for code in values & set(remarked)):
        raise ReadError(f"a remark in the file codes {column} the other way: {_advice(column)}")
    return failures


def _by_legend(values: set[str], meanings: dict[str, bool]) -> set[str] | None:
    rest = values - set(meanings)
    if not meanings or not all(value.lstrip("-").isdecimal() for value in values):
        return None
    failures = {code for code, fails in meanings.items() if fails}
    if len(rest) == len(meanings) == 1:
        return failures or rest
    return None if rest else failures


def _by_convention(values: set[str], column: DataColumn) -> set[str] | None:
    meaning, true = column.title.status, values & (TRUE | YES | {"1"})
    if values <= OUTCOMES or values == {"", "+"}:
        false_or_failed = values == {"f"} and meaning == "failed"
        return None if false_or_failed else values - vocabulary.CENSORED
    # Among failure modes, one word stands for none. A second might be a mode or not.
    no_mode = set(filter(vocabulary.hints_at_censoring, values)) | values & {"0", "none", "end"}
    if _lists_modes(column) and len(no_mode) == 1 and no_mode <= OUTCOMES:
        return values - no_mode
    if values <= FLAGS and meaning in ("failed", "censored"):
        return true if meaning == "failed" else values - true
    if meaning == "status" and values == {"1", "2"}:
        return {"2"}
    if meaning == "status" and values <= FLAGS:
        # Under "status", T and F may be terminated and failed, and yes may mean that it works.
        vague = values & (YES | NO | {"t", "f"}) and not key(column.name).startswith("e")
        return None if vague else true
    return true if not column.name and values <= FLAGS - YES - NO - {"t", "f"} else None


def _by_option() -> str:
    return f"pass {option('failed')} or {option('censored')} with the value(s) for that outcome"


def _advice(column: DataColumn) -> str:
    codes = f"if they are codes, {_by_option()}"
    if column.is_numeric and column.title.counts(FAILURE) and not column.values <= FLAGS | {"-1"}:
        return (
            f"{codes}; if they count the failures in each row's total time, pass "
            f"{option('failures', column.label)}; if they count units that failed at that very "
            f"age, pass {option('count', column.label)}"
        )
    if column.holds_amounts and column.title.has(SURVIVORS):
        return f"pass {option('survivors', column.label)} if they are times; {codes}"
    return f"{_by_option()}, or {option('event')} with another column, or with 'none' if all failed"


def _values(column: DataColumn) -> str:
    return listed(map(quoted, sorted(set(column.levels[0]))))
