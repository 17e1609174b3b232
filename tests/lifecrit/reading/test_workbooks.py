import datetime
import sys
import zipfile

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference

from lifecrit import ReadError, read
from lifecrit._reading.tables.workbook import sheet_rows

TABLE = [["Hours", "Failed"], [1.125, True], [450, False], ["7", True]]


@pytest.fixture
def workbook(tmp_path):
    def write(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return write


def test_finds_the_table_among_notes(workbook):
    rows = [["Fan test"], [], *([None, *row] for row in TABLE)]
    data = read(workbook(About=[["Tested in 2024"]], Data=rows, Empty=[]))
    assert (data.times.tolist(), data.failed.tolist()) == ([1.125, 450, 7], [True, False, True])
    assert data.notes[0] == "file: xlsx, sheet 'Data', skipped line 1"


def test_two_tables_need_a_choice(workbook):
    path = workbook(A=TABLE, B=TABLE[:3])
    with pytest.raises(ReadError, match=r"'A', 'B'.*--sheet"):
        read(path)
    with pytest.raises(ReadError, match="'C' is not one of"):
        read(path, sheet="C")
    assert read(path, sheet="b").units == read(path, sheet=2).units == 2


@pytest.mark.parametrize(
    ("value", "message"),
    [("=A2*2", "formula"), (datetime.date(2024, 1, 2), "date"), ("#DIV/0!", "not a number")],
)
def test_cells_that_are_no_times(workbook, value, message):
    with pytest.raises(ReadError, match=f"line 4: .*{message}"):
        read(workbook(A=[["hours"], [5], [], [value], [6]]))


def test_formulas_give_their_saved_results(workbook, tmp_path):
    calculated = tmp_path / "calculated.xlsx"
    with (
        zipfile.ZipFile(workbook(A=[["hours"], [5], ["=A2*2"]])) as source,
        zipfile.ZipFile(calculated, "w") as target,
    ):
        for name in source.namelist():
            xml = source.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            target.writestr(name, xml.replace(b"</f><v>", b"</f><v>10"))
    assert read(calculated).times.tolist() == [5, 10]


def test_without_openpyxl(workbook, monkeypatch):
    path = workbook(A=TABLE)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ReadError, match="extra 'excel': pip install openpyxl"):
        read(path)


def test_chart_tabs_count(workbook):
    path = workbook(A=TABLE, B=TABLE[:3])
    book, chart = openpyxl.load_workbook(path), BarChart()
    chart.add_data(Reference(book["A"], 1, 2, 1, 3))
    book.create_chartsheet("Chart", 0).add_chart(chart)
    book.save(path)
    assert (read(path, sheet=2).units, read(path, sheet="3").units) == (3, 2)
    with pytest.raises(ReadError, match="'1' is a chart, and not one of 'A', 'B'"):
        read(path, sheet=1)


@pytest.fixture
def formatted(workbook):
    """A workbook whose cells are values, or pairs of a value and its number format."""

    def write(*rows):
        path = workbook(A=[[c[0] if isinstance(c, tuple) else c for c in row] for row in rows])
        book = openpyxl.load_workbook(path)
        for row, cells in zip(rows, book["A"].iter_rows(), strict=True):
            for given, cell in zip(row, cells, strict=True):
                cell.number_format = given[1] if isinstance(given, tuple) else "General"
        book.save(path)
        return path

    return write


@pytest.mark.parametrize(
    "survivor",
    [
        (300.25, '0"+"'),
        (300.25, "#,##0.0\\+"),
        (300.25, "General+"),
        (300.25, '[Red]"> "0'),
        (300.25, '[>=300]0"+";0'),
        (-300.25, '0;0"+"'),
        ("300.25", '@"+"'),
    ],
)
def test_a_format_that_marks_a_survivor(formatted, survivor):
    data = read(formatted(["hours"], [(12, '[>=300]0"+";0_+')], [survivor]))
    assert (data.times.tolist(), data.failed.tolist()) == ([12, 300.25], [True, False])


@pytest.mark.parametrize("code", ['[=0]"Failed";[=1]"Censored"', '"S";;"F"'])
def test_a_format_that_names_the_status(formatted, code):
    data = read(formatted(["hours", "status"], [12, (0, code)], [300, (1, code)]))
    assert data.failed.tolist() == [True, False]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ('0" h"', '0.0" h"'),
        ("General", '0" hours"'),
        ('0" starts"', '0" starts"'),
        ("0.00E+00", "0%"),
        ('_(* #,##0_);_(* (#,##0);_(* "-"??_);_(@_)', ".00"),
    ],
)
def test_formats_that_only_decorate(formatted, first, second):
    data = read(formatted(["hours"], [(0, first)], [(12, first)], [(300, second)]))
    assert (data.times.tolist(), data.failures) == ([0, 12, 300], 3)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("0", '"<"0', "left-censored"),
        ("0", '0"*"', "unknown mark"),
        ("0", "(0)", "not a number"),
        ("0", '0" S"', "not a number"),
        ('0" h"', '0" d"', "not a number"),
    ],
)
def test_formats_that_set_a_time_apart(formatted, first, second, message):
    with pytest.raises(ReadError, match=message):
        read(formatted(["hours"], [(12, first)], [(15, first)], [(300, second)]))


def test_a_stray_cell_adds_one_column_and_not_sixteen_thousand(workbook):
    path = workbook(A=TABLE)
    book = openpyxl.load_workbook(path)
    book["A"]["XFD1"] = "checked"
    book.save(path)
    rows, _ = sheet_rows(path.read_bytes(), None)
    assert {len(cells) for _, cells in rows} == {4}
    assert read(path).units == 3


def test_a_log_with_dates_among_other_sheets(workbook):
    day = datetime.datetime(2025, 1, 6, 8, 30)
    log = [["Failed on", "Machine"], [day, "Press"], [day.date().replace(month=3), "Press"]]
    data = read(workbook(About=[["Plant"]], Log=log), since="first", until="last")
    assert (data.failures, data.total_time) == (1, 59 * 24 - 8.5)
