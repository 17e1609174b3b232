"""A user's statistic, printed as a journal prints it."""

import csv
import html
import re

import numpy as np
import pytest
from printing import pdf_text, pdflatex
from scipy import stats

import tablegen
from tablegen._publish.chapters import charts
from tablegen._publish.critical.subject import subject
from tablegen.cli import main

REPLICATIONS = 20_000
NOT_SCALE_FREE = "not scale-free, so the table holds only for lifetimes of mean 1"


def total(x, r, axis=-1):
    """Gamma with shape r."""
    return x[..., :r].sum(axis) + (x.shape[axis] - r) * x[..., r - 1]


def centred(x, axis=-1):
    """A binomial count in steps of 0.1, of which few are exact in floats."""
    return (x > np.log(2)).sum(axis) * 0.1 - 0.7


def time_on_test(times, failed, axis=-1):
    """Gamma with shape r under type-II censoring, and with shape n under random."""
    return times.sum(axis)


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("own") / "own.h5"
    usual = {"seed": 1, "out": path, "jobs": 1}
    tablegen.tabulate(
        total,
        n=[4, 6, 10],
        r=[3, 5, 8],
        where=lambda n, r: r <= n,
        replications=1000,
        title="Total $T_r$",
        **usual,
    )
    tablegen.tabulate(centred, n=[8, 9, 13], replications=REPLICATIONS, **usual)
    tablegen.tabulate(
        time_on_test,
        name="second",
        n=[4, 8, 9],
        censoring=tablegen.TypeII(r=[3, 6]),
        rejects="two-sided",
        replications=REPLICATIONS,
        **usual,
    )
    tablegen.tabulate(
        time_on_test,
        name="random",
        n=[20, 30, 40],
        censoring=tablegen.RandomCensoring(share=(0.15, 0.4), least_failures=2),
        replications=4000,
        **usual,
    )
    return path


@pytest.fixture(scope="module")
def handbook(file):
    out = file.with_name("handbook")
    command = ["publish", "--file", str(file), "--out", str(out), "--title", r"On $\chi^2$"]
    assert main([*command, "--formulas"]) == 0
    return out


@pytest.fixture
def table(file, capsys):
    def printed(*arguments):
        capsys.readouterr()
        assert main(["table", *arguments, "--file", str(file)]) == 0
        return capsys.readouterr().out

    return printed


def as_rows(text):
    return list(csv.DictReader(text.splitlines()))


def words_of(page):
    return html.unescape(re.sub("<.*?>", "", page.read_text(encoding="utf-8")))


def test_what_where_left_out_has_no_row_and_no_column(table, handbook):
    rows = as_rows(table("total", "--format=csv"))
    assert [(int(row["r"]), int(row["n"])) for row in rows] == [
        (r, n) for r in (3, 5, 8) for n in (4, 6, 10) if r <= n
    ]
    assert [row["n"] for row in as_rows((handbook / "tables/total-r-8.csv").read_text())] == ["10"]
    text = table("total", "--rows", "n=4,6", "--columns", "r")
    assert "r = 5" in text
    assert not re.search("r = 8|—|§", text)


def test_a_table_of_nothing_but_what_was_left_out_is_refused(file, capsys):
    assert main(["table", "total", "--file", str(file), "--rows", "n=4", "r=8"]) == 2
    assert "leaves out every one" in capsys.readouterr().err


def test_a_row_beyond_the_table_is_not_dropped_in_silence(file, capsys):
    assert main(["table", "total", "--file", str(file), "--rows", "r=3", "n=4,99"]) == 2
    assert "not 99" in capsys.readouterr().err


@pytest.mark.parametrize(("alternative", "tail"), [("less", "lower"), ("greater", "upper")])
def test_a_discrete_table_gives_the_size_of_each_printed_rule(table, alternative, tail):
    asked = ["centred", "--alternative", alternative, "--levels", "0.1,0.05"]
    text = table(*asked)
    for row in as_rows(table(*asked, "--format=csv")):
        n = int(row["n"])
        for alpha in (0.1, 0.05):
            key = f"tail={tail} alpha={alpha}"
            figure, size = row[key], row[f"{key} size"]
            assert re.fullmatch(r"0|-?0\.\d", figure)
            count = round(10 * float(figure)) + 7
            true = stats.binom.cdf(count if tail == "lower" else n - count, n, 0.5)
            assert true <= alpha
            assert abs(float(size) - true) < 4 * np.sqrt(true / REPLICATIONS) + 0.0005
            assert re.search(rf"{figure}\?? +\({size}\)", text)
    assert "in parentheses is the attained size" in " ".join(text.split())


@pytest.mark.parametrize("form", ["text", "csv", "latex", "markdown", "html"])
def test_every_format_says_that_a_statistic_is_not_scale_free(table, form):
    assert NOT_SCALE_FREE in " ".join(table("total", "--format", form).split())


def test_so_does_the_handbook(handbook):
    assert f"ConditionsThe statistic is {NOT_SCALE_FREE}" in words_of(handbook / "total.html")
    assert "not scale-free" in pdf_text(handbook / "handbook.pdf")


def test_a_level_that_the_simulation_does_not_reach_has_no_panel_and_no_column(file, table):
    panels = charts.critical_values(subject("total", file)).panels
    assert {curve.label for panel in panels for curve in panel.curves} == {
        "5%, simulated",
        "10%, simulated",
    }
    for figure in charts.figures(subject("total", file)):
        for panel in figure.panels:
            assert panel.shading or all(np.isfinite(curve.y).any() for curve in panel.curves)
    assert re.findall(r"= (0\.\d+)", table("total")) == ["0.1", "0.05"]


def test_the_handbook_sets_the_formulas_of_titles(handbook, tmp_path):
    index = (handbook / "index.html").read_text(encoding="utf-8")
    assert "<title>On χ²</title>" in index
    assert "Total <math>" in index
    assert "$" not in pdf_text(handbook / "handbook.pdf")
    log, text = pdflatex(tmp_path, *handbook.glob("tables/*.tex"))
    assert "Overfull" not in log
    assert "Total Tr" in text


def assert_near(row, key, true):
    """The printed error is rounded up, and the figure by at most as much again."""
    assert abs(float(row[key]) - true) < 5 * float(row[f"{key} se"])


def test_a_two_sided_table_has_half_the_level_in_each_tail(table, handbook):
    rows = as_rows(table("second", "--format=csv"))
    assert [(row["r"], row["n"]) for row in rows if row["r"] == "6"] == [("6", "8"), ("6", "9")]
    rows += [row | {"r": 6} for row in as_rows((handbook / "tables/second-r-6.csv").read_text())]
    assert len(rows) == 7
    for row in rows:
        law = stats.gamma(int(row["r"]))
        assert_near(row, "alpha=0.1 tail=lower", law.ppf(0.05))
        assert_near(row, "alpha=0.1 tail=upper", law.isf(0.05))


def test_a_two_sided_chapter_works_its_example_and_plots_both_tails(file, handbook):
    words = words_of(handbook / "second.html")
    example = r"statistic = ([\d.]+).*upper 2.5% critical value.*two-sided p-value is (0.\d+)"
    statistic, p = map(float, re.search(example, words, re.DOTALL).groups())
    assert abs(p - 2 * stats.gamma.sf(statistic, 6)) < 0.006
    lower, upper, *_ = charts.critical_values(subject("second", file)).panels
    for panel, true in [(lower, stats.gamma.ppf(0.025, 3)), (upper, stats.gamma.isf(0.025, 3))]:
        assert np.allclose(panel.curves[0].y, true, rtol=0.06, atol=0)


def test_a_range_of_shares_is_printed_at_round_values_or_at_any_other(table, handbook):
    rows = as_rows(table("random", "--format=csv"))
    assert [row["censoring"] for row in rows[::3]] == ["0.15", "0.2", "0.3", "0.4"]
    assert (handbook / "tables/random-censoring-0_3.tex").exists()
    rows += as_rows(table("random", "--rows", "censoring=0.27", "--format=csv"))
    for row in rows:
        law = stats.gamma(int(row["n"]), scale=1 - float(row["censoring"]))
        assert_near(row, "tail=upper alpha=0.05", law.isf(0.05))


@pytest.mark.parametrize("form", ["text", "csv", "latex", "markdown", "html"])
def test_every_format_states_the_scheme_and_the_least_failures(table, form):
    words = " ".join(table("random", "--format", form).replace("\\", "").split())
    for stated in ("(random censoring)", "at least 2 failures", "the test is approximate"):
        assert stated in words
    assert "type-II censoring" in " ".join(table("second", "--format", form).split())
