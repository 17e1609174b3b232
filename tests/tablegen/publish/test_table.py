"""`tablegen table`."""

import csv
import html
import math
import re
import subprocess
import sys

import pytest
from printing import assert_rounded, pdf_text

from tablegen import exact
from tablegen.cli import main

SMALL = ["rimrl", "--rows", "n=4", "--levels", "0.05"]
HOSTILE = r'=HYPERLINK("x") <b>&amp; \input{a} 5% $y$ #panic() *z* [a](b) `c` ^~_ | ] // -- @d'


@pytest.fixture
def table(capsys):
    def run(*arguments):
        assert main(["table", *arguments]) == 0
        return capsys.readouterr().out

    return run


def as_rows(text):
    return list(csv.DictReader(text.splitlines()))


def test_rows_columns_and_levels_are_the_users(table):
    layout = "--rows R=0.1:0.3:0.1,ln2 alpha=0.2,0.001 --columns m=23,1e3 --decimals 8"
    rows = as_rows(table("locally_optimal", *layout.split(), "--format", "csv"))
    assert [row["R"] for row in rows[::2]] == ["0.1", "0.2", "0.3", "ln 2"]
    for row in rows:
        R = math.log(2) if row["R"] == "ln 2" else float(row["R"])
        for m in (23, 1000):
            digits = row[f"tail=lower m={m}"]
            true = exact.locally_optimal.ppf(float(row["alpha"]), m=m, R=R)
            assert_rounded(digits, true, up=False)
            assert len(digits.partition(".")[2]) >= 5


def test_a_two_sided_table_has_half_the_level_in_each_tail(table):
    (row,) = as_rows(table(*SMALL, "--alternative", "two-sided", "--format", "csv"))
    assert_rounded(upper := row["alpha=0.05 tail=upper"], exact.rimrl.isf(0.025, n=4), up=True)
    assert row["alpha=0.05 tail=lower"] == f"-{upper}"


def test_more_decimals_than_are_known_are_not_printed(table):
    text = table("rimrl", "--rows", "n=77", "--levels", "0.05", "--decimals", "15")
    digits = re.search(r"^77 +0\.(\d+)$", text, re.MULTILINE)[1]
    assert 7 <= len(digits) < 15
    assert_rounded(f"0.{digits}", exact.rimrl.isf(0.05, n=77), up=True)
    assert "left off" in text


def test_a_value_beyond_a_simulated_table_is_a_dash_with_its_reason(table):
    text = table("qstar_mc", "--rows", "r=10,5000", "--levels", "0.05")
    assert re.search("^5000 +—§$", text, re.MULTILINE)
    assert "r from 2 to 1000" in " ".join(text.split())


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("rimr", "did you mean 'rimrl'"),
        ("rimrl --rows N=5", "did you mean 'n'"),
        ("rimrl --rows 5,10", "takes NAME=VALUES"),
        ("rimrl --rows n=1", "from 2 to 1,000,000"),
        ("rimrl --rows n=2.5", "whole number"),
        ("rimrl --rows n=", "is not a number"),
        ("rimrl --rows n=nan", "is not a number"),
        ("rimrl --rows n=1e999999999", "is not a number"),
        ("rimrl --rows n=9:3", "going upwards"),
        ("rimrl --rows n=3:9:0", "going upwards"),
        ("rimrl --rows n=2:1e6", "more than 100,000"),
        ("nbwue --rows n=2:9000", "the most is 100,000"),
        ("rimrl --rows n=5 --columns n=6", "given twice"),
        ("rimrl --rows alpha=0.1 --levels 0.05", "given twice"),
        ("rimrl --levels 5", "0.05 was probably meant"),
        ("rimrl --decimals -1", "from 0 to 15"),
        ("rimrl --title \x1b[2J", "not a printable character"),
        ("rimrl --file absent.h5", "is missing"),
        ("rimrl --out absent/table.csv", "cannot be written"),
        ("epstein --rows R=ln0", "not positive"),
        ("qstar_mc --rows r=5000", "the table holds r from 2 to 1000"),
    ],
)
def test_a_mistake_is_named(capsys, arguments, complaint):
    assert main(["table", *arguments.split()]) == 2
    printed = capsys.readouterr()
    assert complaint in printed.err
    assert printed.out == ""


def test_every_parameter_may_go_in_the_columns(table):
    (row,) = as_rows(table("rimrl", "--columns", "n=4", "--levels", "0.05", "--format", "csv"))
    assert list(row.values()) == [f"{math.ceil(1e6 * exact.rimrl.isf(0.05, n=4)) / 1e6:.6f}"]


def test_the_suffix_picks_the_format_and_no_file_is_overwritten(table, tmp_path):
    table(*SMALL, "--out", str(path := tmp_path / "a.tex"))
    assert r"\toprule" in (written := path.read_text())
    assert main(["table", "qstar", "--out", str(path)]) == 2
    assert path.read_text() == written


@pytest.fixture(params=["--title", "--caption"])
def titled(request, table):
    return lambda form, words=HOSTILE, *more: table(
        *SMALL, "--format", form, f"{request.param}={words}", *more
    )


@pytest.mark.parametrize(
    "words", [HOSTILE, "+1", "-1+2", "@SUM(A1)", "\t=1", "a,=1", "a;=1", "a\n=1"]
)
def test_no_spreadsheet_sees_a_formula(titled, words):
    lines = titled("csv", words).splitlines()
    assert next(csv.reader(lines))[0].replace("'", "") == " ".join(words.split())
    for separator in ",;":
        cells = next(csv.reader(lines, delimiter=separator))
        assert not any(cell.strip().startswith(tuple("=+-@")) for cell in cells)


def test_words_stay_text_in_html(titled):
    page = titled("html")
    assert "<b>&amp;" not in page
    assert HOSTILE in html.unescape(re.sub("<.*?>", "", page))


def test_words_stay_text_in_latex(titled):
    wanted = (
        r"\textless{}b\textgreater{}\&amp; \textbackslash{}input\{a\} 5\% \$y\$ \#panic() "
        r"{*}z{*} {[}a{]}(b) \textasciigrave{}c\textasciigrave{} "
        r"\textasciicircum{}\textasciitilde{}\_ \textbar{}"
    )
    assert wanted in titled("latex")


@pytest.mark.parametrize("words", [HOSTILE, "1. a", "- a", "> a", "---", "www.a.b http://a.b :+1:"])
def test_words_stay_text_in_markdown(titled, words):
    lines = [line.removeprefix("### ") for line in titled("markdown", words).splitlines()]
    (line,) = [each for each in lines if html.unescape(re.sub(r"\\(.)", r"\1", each)) == words]
    unescaped = re.sub(r"\\.|&\w+;", "E", line)
    assert not re.search(r"[<>&*_`\[\]|$#~]|^[-=+]|^\d+\.|www\.|://|:\+", unescaped)


def test_words_stay_text_in_the_pdf(titled, tmp_path):
    titled("pdf", HOSTILE, "--out", str(tmp_path / "a.pdf"))
    assert "".join(HOSTILE.split()) in "".join(pdf_text(tmp_path / "a.pdf").split())


def test_a_title_that_no_font_can_set_is_refused(table, tmp_path, capsys):
    table(*SMALL, "--title", "Испытания, θ ≤ 5%", "--out", str(tmp_path / "a.pdf"))
    assert "Испытания" in pdf_text(tmp_path / "a.pdf")
    unassigned = "\U000e0fff\U0003fff0"
    assert main(["table", *SMALL, "--title", unassigned, "--out", str(tmp_path / "b.pdf")]) == 2
    assert "no font" in capsys.readouterr().err


def test_a_long_pdf_table_repeats_its_header(table, tmp_path):
    table("rimrl", "--rows", "n=20:150", "--levels", "0.05", "--out", str(tmp_path / "a.pdf"))
    pages = pdf_text(tmp_path / "a.pdf").split("\f")[:-1]
    assert len(pages) > 2
    assert all("Upper tail" in page for page in pages)


def test_no_row_falls_off_the_page_of_a_pdf(table, tmp_path):
    layout = "rimrl --rows n=101:149 alpha=0.05"  # few rows, but each a group with a gap above it
    table(*layout.split(), "--out", str(tmp_path / "a.pdf"))
    text = pdf_text(tmp_path / "a.pdf")
    assert re.findall(r"^\s*(1\d\d) ", text, re.MULTILINE) == [str(n) for n in range(101, 150)]
    assert text.count("\f") == 2


def test_plain_formats_need_no_extra_and_no_compiler():
    script = (
        "import sys\n"
        "sys.modules.update(dict.fromkeys(['jinja2', 'matplotlib', 'mpmath', 'typst', 'numba']))\n"
        "from tablegen.cli import main\n"
        "for form in ['text', 'csv', 'latex', 'markdown', 'html']:\n"
        f"    print('status', main(['table', *{SMALL}, '--format', form]))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert re.findall(rb"status (\d)", done.stdout) == [b"0"] * 4 + [b"2"]
    assert b"needs the extra `publish`" in done.stderr
