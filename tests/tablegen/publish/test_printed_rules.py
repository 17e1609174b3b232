"""A reader who applies a printed table, in any format, gets the risk that it states.

Sizes come from Lam's alternating sums in exact arithmetic, and from the compiled laws.
"""

import csv
import html
import re
import shutil
import subprocess
from typing import NamedTuple

import mpmath
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from printing import half_unit
from tolerance import approx

from tablegen import exact
from tablegen._publish import Request, render_table

CELL = re.compile(r"(-?\d+(?:\.\d+)?|—)\s*([*†‡¶§]?)\s*(?:\((\d[\d.]*)\))?")
LEVELS = st.sampled_from(["0.2", "0.1", "0.05", "0.01", "0.001", "0.00001"])
TAILS = st.sampled_from(["less", "greater"])
DECIMALS = st.none() | st.integers(0, 12)
FORMS = st.sampled_from(["text", "csv", "latex", "markdown", "html"])
quick = settings(max_examples=120, deadline=None, derandomize=True)


class Rule(NamedTuple):
    critical: str
    size: str
    any_failure: bool


def printed(family, point, alpha, tail, decimals, form):
    request = Request(
        rows=[f"{name}={value}" for name, value in point.items()],
        columns=[],
        levels=alpha,
        alternative=tail,
        decimals=decimals,
        title=None,
        caption=None,
    )
    content = render_table(family, None, request, form)
    if form == "csv":
        (row,) = csv.DictReader(content.decode().splitlines())
        key = f"tail={'lower' if tail == 'less' else 'upper'} alpha={alpha}"
        return Rule(row[key], row.get(f"{key} size", ""), "Any fail" in row.get(f"{key} note", ""))
    text, line = _text_and_row(content, form)
    assert f"at or {'below' if tail == 'less' else 'above'} the value" in text
    figure, mark, size = CELL.findall(line.replace("\u2212", "-"))[len(point)]
    assert ("Any failure rejects" in text) == (mark == "‡")
    return Rule(figure.strip("—"), size, mark == "‡")


def _text_and_row(content, form):
    if form == "pdf":
        command = ["pdftotext", "-layout", "-", "-"]
        content = subprocess.run(command, input=content, capture_output=True, check=True).stdout
    text = content.decode()
    if form == "html":
        text = html.unescape(re.sub("<.*?>", " ", text.split("</style>")[1]))
    elif form == "latex":
        text = re.sub(r"\\phantom\{.*?\}|\\[a-z,]*|[${}]", "", text.replace("---", "—"))
    elif form == "markdown":
        text = text.replace("\\", "")
    (line,) = (
        each for each in text.splitlines() if re.match(r"[\s|]*\d+[\s|&]+[-\u2212—\d]", each)
    )
    return " ".join(text.split()), line


def lam_size(family, m, R, critical, tail):
    """Sum over the counts n of P(N = n, Y <= the total time at which n failures reject)."""
    with mpmath.workdps(80):
        R, c, lower = mpmath.mpf(R), mpmath.mpf(critical), mpmath.mpf(0)
        for n in range(1, min(m, 40) + 1):
            room = (c + n if family == "locally_optimal" else c * n) - (m - n) * R
            if room >= n * R:
                both = (-mpmath.expm1(-R)) ** n
            else:
                both = sum(
                    (-1) ** j
                    * mpmath.binomial(n, j)
                    * mpmath.exp(-j * R)
                    * mpmath.gammainc(n, 0, room - j * R, regularized=True)
                    for j in range(n + 1)
                    if room > j * R
                )
            lower += mpmath.binomial(m, n) * mpmath.exp(-(m - n) * R) * both
        if family == "locally_optimal" and c >= m * R:
            lower += mpmath.exp(-m * R)
        at_the_atom = mpmath.exp(-m * R) * (family == "locally_optimal" and c == m * R)
        return float(lower if tail == "less" else 1 - lower + at_the_atom)


def assert_keeps_its_word(rule, size, alpha):
    assert 0 < size <= float(alpha)
    if rule.size:
        assert abs(size - float(rule.size)) <= half_unit(rule.size)
    else:
        assert size >= 0.999 * float(alpha) * (1 - 1e-6)


def check_mean_life_rule(family, m, R, alpha, tail, decimals, form):
    rule = printed(family, {"m": m, "R": R}, alpha, tail, decimals, form)
    none_fail = float(mpmath.exp(-m * mpmath.mpf(R)))
    assert rule.any_failure == (tail == "less" and 1 - none_fail < float(alpha))
    assert (not rule.critical) == (tail == "greater" and none_fail > float(alpha))
    if rule.critical:
        size = lam_size(family, m, R, rule.critical, tail)
        assert_keeps_its_word(rule, size, alpha)
        assert not rule.any_failure or size == approx(1 - none_fail, rel=1e-9)


#: Up to 500 units, of which at most five are expected to fail.
SMALL_TESTS = st.tuples(
    st.sampled_from([1, 2, 3, 5, 10, 20, 47, 100, 500]),
    st.sampled_from(["0.0001", "0.00037", "0.001", "0.01", "0.05", "0.123", "0.5", "2"]),
).filter(lambda test: test[0] * float(test[1]) <= 5)


@quick
@given(
    st.sampled_from(["locally_optimal", "spurrier_wei"]),
    SMALL_TESTS,
    LEVELS,
    TAILS,
    DECIMALS,
    FORMS,
)
@example("locally_optimal", (10, "0.01"), "0.1", "less", None, "text")  # any failure rejects
@example("locally_optimal", (10, "0.01"), "0.1", "less", 0, "latex")
@example("spurrier_wei", (10, "0.001"), "0.05", "less", 1, "markdown")
@example("locally_optimal", (500, "0.0001"), "0.01", "less", None, "csv")  # a narrow hump
def test_a_test_on_the_mean_has_its_printed_size(family, test, alpha, tail, decimals, form):
    check_mean_life_rule(family, *test, alpha, tail, decimals, form)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not on PATH")
@pytest.mark.parametrize(("m", "R"), [(10, "0.001"), (500, "0.0001"), (20, "0.123")])
def test_so_has_one_in_a_pdf(m, R):
    check_mean_life_rule("locally_optimal", m, R, "0.01", "less", None, "pdf")


@quick
@given(
    st.sampled_from(["rimrl", "nbwue", "qstar"]), st.integers(2, 30), LEVELS, TAILS, DECIMALS, FORMS
)
@example("rimrl", 2, "0.05", "greater", None, "text")  # exactly 0.45
@example("qstar", 2, "0.001", "less", None, "csv")  # where the density is infinite
def test_a_test_of_exponentiality_has_its_printed_size(family, n, alpha, tail, decimals, form):
    point = {"rimrl": {"n": n}, "nbwue": {"n": n, "p": 0.3}, "qstar": {"r": n}}[family]
    rule, law = printed(family, point, alpha, tail, decimals, form), getattr(exact, family)
    size = (law.cdf if tail == "less" else law.sf)(float(rule.critical), **point)
    assert_keeps_its_word(rule, size, alpha)


def test_the_statistic_without_a_failure_stays_above_the_figure_when_rounded():
    rule = printed("locally_optimal", {"m": 1, "R": "0.0100004"}, "0.05", "less", None, "csv")
    assert float(rule.critical) < round(0.0100004, 6)
