"""The public `read`."""

import datetime
import os
import warnings
from collections.abc import Iterable
from pathlib import Path

from lifecrit._base import option
from lifecrit._reading.columns.roles import COLUMN_OPTIONS, WARNING, ReadOptions
from lifecrit._reading.rows.shapes import LifeData, read_rows
from lifecrit._reading.tables.delimited import split
from lifecrit._reading.tables.table import DataTable, build_table
from lifecrit._reading.tables.text import decode
from lifecrit._reading.tables.workbook import SIGNATURES, sheet_rows
from lifecrit._reading.words.errors import ReadError


def read(
    path: str | os.PathLike[str],
    *,
    rows: str | None = None,
    time: str | int | None = None,
    event: str | int | None = None,
    failed: str | float | Iterable[str | float] | None = None,
    censored: str | float | Iterable[str | float] | None = None,
    count: str | int | None = None,
    survivors: str | int | None = None,
    id: str | int | None = None,
    failures: str | int | None = None,
    start: str | int | None = None,
    end: str | int | None = None,
    since: str | float | datetime.date | None = None,
    until: str | float | datetime.date | None = None,
    dates: str | None = None,
    by: str | int | None = None,
    ignore: str | int | Iterable[str | int] | None = None,
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> LifeData:
    r"""Read lifetimes, lots, totals or a log from a text file or an xlsx workbook.

    Whatever is not passed is worked out from the file. Columns and sheets go by name, in any
    letter case, or by number from 1.

    Parameters
    ----------
    path
        CSV, TSV, columns between spaces, or xlsx. The content decides, not the extension.
    rows
        What a row is: "units", "lots", "read-outs" of the same units, "exposures" (a total time
        and its failures), or "events" in a log.
    time
        The column of times, or a log's dates or meter readings. A lifetime written ``12+`` is
        censored.
    event
        The column that tells failures from censored units, or "none".
    failed, censored
        The value in that column that means a failure, or a censored unit; or several, as a list
        or with commas between them. Give one of the two, and every other value means the other.
    count
        The column with the number of units in each row, or "none".
    survivors
        A second list, of the censored units' times, where `time` lists only the failures.
    id
        The column that names the unit, where its rows give its ages; or "none". A lifetime then
        ends at each failure, and at the unit's last row. In a log, the column of machines.
    failures
        The column that counts each row's failures.
    start, end
        The columns of the dates, or the ages, at which a unit entered service and left it.
    since, until
        When the record began and ended: dates, or a meter's readings. A log also takes "first"
        and "last", for its own first and last entries.
    dates
        The order in dates such as 01/02/2024: "dmy", "mdy" or "ymd".
    by
        The column whose labels divide the units into `groups`.
    ignore
        A column, or several, to read the file without.
    sheet
        The workbook's sheet.
    separator, decimal
        The character between cells, or "tab" or "space"; and the decimal mark, "." or ",".
    encoding
        The text's encoding, such as "cp1251".

    Returns
    -------
    Lifetimes, Lots or Exposures
        `Lifetimes` for units and read-outs, `Lots` for lots, and `Exposures` for totals, logs
        and units that entered late. Each has `failures` and `total_time`. Printing it shows
        those, and the columns and coding that were used. Dates become hours.

    Warns
    -----
    UserWarning
        Of a slight doubt about the reading. The result's `notes` repeat it.

    Raises
    ------
    ReadError
        If the file cannot be opened, has a bad value, holds interval-censored data, or could
        be read in two ways. The message names the line, or the option that settles the matter.

    Examples
    --------
    >>> import lifecrit, pathlib
    >>> _ = pathlib.Path("fans.csv").write_text("Hours,Status,Qty\n410,F,2\n1500,S,7")
    >>> lifecrit.read("fans.csv")
    9 units, 2 failures, total time 11320
    file: utf-8, separated by commas
    time: 'Hours'
    status: 'Status', where 'F' = failed and 'S' = censored
    count: 'Qty'
    """
    try:
        options = ReadOptions(
            rows=rows,
            time=time,
            event=event,
            count=count,
            survivors=survivors,
            id=id,
            by=by,
            start=start,
            end=end,
            failures=failures,
            failed=_codes("failed", failed),
            censored=_codes("censored", censored),
            ignore=_texts(ignore),
            since=since,
            until=until,
            dates=dates,
        )
        names = [str(getattr(options, role)) for role in COLUMN_OPTIONS]
        expected = [*names, *options.codes, *options.ignore]
        data = read_rows(read_table(path, sheet, separator, decimal, encoding, expected), options)
    except ReadError as error:
        raise ReadError(f"{os.fspath(path)}: {error}") from error.__cause__
    for note in data.notes:
        if note.startswith(WARNING):
            warnings.warn(f"{os.fspath(path)}: {note.removeprefix(WARNING)}", stacklevel=2)
    return data


def read_table(
    path: str | os.PathLike[str],
    sheet: str | int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    expected: Iterable[str] = (),
) -> DataTable:
    """A file's columns. Words `expected` in it help to tell its encoding."""
    if decimal not in (None, ".", ","):
        raise ReadError(f"{option('decimal')} must be '.' or ','")
    try:
        data = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise ReadError(error.strerror or str(error)) from error
    if data.startswith(SIGNATURES):
        return build_table(*sheet_rows(data, sheet), decimal)
    if sheet is not None:
        raise ReadError(f"{option('sheet')} is for workbooks, and this is a text file")
    rows, dialect = split(*decode(data, encoding, expected), separator, decimal)
    del data  # a large file is not to be held twice
    return build_table(rows, dialect, decimal)


def _texts(given: str | float | Iterable[str | float] | None) -> list[str]:
    if given is None:
        return []
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [str(given)]
    return [str(value) for value in given]


def _codes(name: str, given: str | float | Iterable[str | float] | None) -> list[str]:
    texts = _texts(given)
    if given is not None and not texts:
        raise ReadError(f"{option(name)} needs at least one value")
    return texts
