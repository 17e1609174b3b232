"""A user's own table: from what they ask for to the bytes of one format."""

import unicodedata
from dataclasses import replace

from lookup._base import ALPHA, did_you_mean
from tablegen._errors import Refusal
from tablegen._families.entry import tails_of
from tablegen._publish import extra
from tablegen._publish.critical import tables
from tablegen._publish.critical.fixed_point import MOST_DECIMALS
from tablegen._publish.critical.subject import Subject, users_words
from tablegen._publish.critical.tables import Layout, Setting
from tablegen._publish.critical.values import parse
from tablegen._publish.document import Note
from tablegen._publish.formats import csv, layout, written
from tablegen._publish.request import Request


def render(subject: Subject, request: Request, form: str) -> bytes:
    if form in ("html", "pdf"):
        extra.require(f"--format {form}")
    subject = replace(subject, has_formulas=request.has_formulas)
    title = users_words(one_line("--title", request.title), has_formulas=request.has_formulas)
    caption = users_words(one_line("--caption", request.caption), has_formulas=request.has_formulas)
    table = tables.critical_values(
        subject,
        _layout(subject, request),
        subject.family.name,
        title or (*subject.title, ": critical values"),
    )
    if caption:  # the rule for rejecting must stay with the table
        table = replace(table, caption=caption, notes=[Note(table.caption), *table.notes])
    if form == "csv":
        preamble = [layout.plain(each, {}) for each in (title, caption) if each]
        return csv.render(table, {}, preamble).encode()
    if form == "html":
        from tablegen._publish.formats import site

        return site.lone_table(table)
    if form == "pdf":
        from tablegen._publish.formats import book

        return book.lone_table(table)
    return written(table, form).encode()


def one_line(flag: str, typed: str | None) -> str:
    """A user's words, on one line, and free of the control codes that no format can print."""
    line = " ".join((typed or "").split())
    for character in line:
        if unicodedata.category(character) in ("Cc", "Cs"):
            raise Refusal(f"{flag} holds {character!a}, which is not a printable character")
    return line


def _layout(subject: Subject, request: Request) -> Layout:
    """What the user leaves out is as in the handbook: parameters in rows, and levels in columns."""
    decimals = request.decimals
    if decimals is not None and not 0 <= decimals <= MOST_DECIMALS:
        raise Refusal(f"--decimals must be from 0 to {MOST_DECIMALS}, not {decimals}")
    rows = [_dimension(subject, "--rows", typed, request) for typed in request.rows]
    columns = [_dimension(subject, "--columns", typed, request) for typed in request.columns]
    named = [each[0].name for each in rows + columns]
    if twice := [name for name in named if named.count(name) > 1]:
        raise Refusal(f"{twice[0]} is given twice: list all its values once, with commas")
    unnamed = [each.name for each in [*subject.others, subject.leading] if each.name not in named]
    rows = [_dimension(subject, "--rows", name, request) for name in unnamed] + rows
    # Left to itself, the sample size runs innermost.
    rows.sort(key=lambda each: each[0].name in unnamed and each[0].name == subject.leading.name)
    if "alpha" not in named:
        columns.append(_dimension(subject, "--levels", "alpha", request))

    two_sided = _alternative(subject, request) == "two-sided"
    tails = tables.tail_settings(tails_of(_alternative(subject, request)))
    columns = [*columns, tails] if two_sided else [tails, *columns]
    return Layout(rows=rows, columns=columns, two_sided=two_sided, decimals=decimals)


def _alternative(subject: Subject, request: Request) -> str:
    return request.alternative or subject.family.rejects


def _dimension(subject: Subject, flag: str, typed: str, request: Request) -> list[Setting]:
    """The settings of NAME=VALUES. NAME alone has its usual values."""
    known = {each.name: each for each in (*subject.family.parameters, ALPHA)}
    name, has_values, listed = (part.strip() for part in typed.partition("="))
    if name not in known:
        raise Refusal(
            f"{flag} takes NAME=VALUES, and {subject.family.name} has no parameter {name!r}"
            f"{did_you_mean(name, list(known))}. It has {', '.join(known)}"
        )
    if name == "alpha" and has_values and request.levels is not None:
        raise Refusal(f"the levels are given twice, by {flag} and by --levels")
    if name == "alpha" and not has_values:
        if request.levels is None:
            two_sided = _alternative(subject, request) == "two-sided"
            return tables.settings(name, subject.levels(two_sided=two_sided))
        flag, listed = "--levels", request.levels
    elif not has_values:
        return tables.settings(name, subject.printed(known[name]))
    try:
        values = parse(listed)
        known[name].array([value.number for value in values])
    except ValueError as error:
        raise Refusal(f"{flag}: {error}") from error
    return tables.settings(name, values)
