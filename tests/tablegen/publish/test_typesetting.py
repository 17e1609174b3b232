"""Digits, formulas and the document model."""

from fractions import Fraction
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from printing import pdf_text

from tablegen._publish.critical import fixed_point
from tablegen._publish.document import Chapter, Column, Handbook, Number, Paragraph, Table, formula
from tablegen._publish.formats import book, layout


@pytest.mark.parametrize(
    ("value", "error", "decimals", "wanted"),
    [
        (1.2345674, 1e-8, 6, "1.234567"),
        (1.2345675, 1e-8, 6, "1.23457"),
        (1.23456, 2e-3, 6, "1.2"),
        (0.03125, 0.0, 4, "0.031"),
        (0.9999999, 1e-9, 6, "1.000000"),
        (-1e-9, 1e-8, 6, "0.000000"),
        (2.5, 1e-9, 0, "2.5"),
    ],
)
def test_a_digit_in_doubt_is_left_off(value, error, decimals, wanted):
    assert fixed_point.true_digits(value, error, decimals) == wanted


@given(st.floats(-1e6, 1e6), st.floats(0, 1e-3), st.integers(0, 15))
def test_the_digits_are_the_rounding_of_everything_within_the_error(value, error, decimals):
    printed = fixed_point.true_digits(value, error, decimals)
    half_unit = Fraction(1, 2 * 10 ** fixed_point.decimals_of(printed))
    assert abs(Fraction(printed) - Fraction(value)) + Fraction(error) <= half_unit


@given(st.floats(-1e6, 1e6), st.floats(0, 1e-3), st.booleans())
def test_a_bound_lies_beyond_all_within_the_error_by_under_two_units(value, error, upper):
    decimals = fixed_point.known_decimals(error)
    printed = fixed_point.bound(value, error, decimals, upper=upper)
    beyond = (Fraction(printed) - Fraction(value)) * (1 if upper else -1)
    assert Fraction(error) <= beyond < Fraction(2, 10**decimals) - Fraction(error)


def test_a_long_formula_may_break_after_a_relation():
    pieces = formula.as_mathml("E(V^2) = 4 (r + 5) / ((r + 1)(r + 2))").split("<wbr>")
    texts = ["".join(ElementTree.fromstring(piece).itertext()) for piece in pieces]
    assert texts == ["E(V2)=", "4(r+5)/((r+1)(r+2))"]


def test_a_value_with_no_certain_digit_is_refused():
    with pytest.raises(ValueError, match="no digit"):
        fixed_point.true_digits(1.3, 1.3, 6)


@pytest.mark.parametrize(
    ("tex", "wanted"),
    [
        (r"R = \ln 2", "R = ln 2"),
        (r"\frac{Y}{N \theta_0} + 1", "Y/(Nθ₀) + 1"),
        (r"\frac12 x^23", "1/2 x²3"),
        (r"\sqrt{n + 1}", "√(n + 1)"),
        (r"x = -1", "x = \u22121"),
        (r"X_{(i)} \le e^{mR}", "X_(i) ≤ e^(mR)"),
    ],
)
def test_a_formula_in_plain_text_keeps_its_meaning(tex, wanted):
    assert formula.as_plain(tex) == wanted


@pytest.mark.parametrize("tex", [r"\unknown", "{x", "x}", r"\left( x", "x^", "a & b"])
def test_a_formula_that_is_not_understood_is_an_error(tex):
    with pytest.raises(ValueError, match="the formula"):
        formula.as_typst(tex)


def test_every_command_is_set_in_both_notations():
    texs = [" ".join(f"\\{name}" for name in formula.GREEK | formula.SIGNS)]
    texs += [r"\left[ \binom{a, b}{c; d} \tfrac{\bar x}{\tilde y} \right) < \text{if } {}^{-} a'"]
    for tex in texs:
        for piece in formula.as_mathml(tex).split("<wbr>"):
            assert ElementTree.fromstring(piece).tag == "math"
    assert [image[:4] for image in book.formulas(texs)] == [b"<svg"] * 2


def test_neighbours_share_a_heading_only_under_the_same_headings():
    under = [(), ("A", "x"), ("A", "x"), ("B", "x")]
    table = Table("t", "", [Column("c", each) for each in under], [])
    top, middle, _ = layout.header_rows(table)
    assert top == [("", 0, 1), ("A", 1, 2), ("B", 3, 1)]
    assert middle == [("", 0, 1), ("x", 1, 2), ("x", 3, 1)]


def test_a_mark_needs_its_note_and_a_name_is_used_once():
    with pytest.raises(ValueError, match="no note"):
        Table("t", "", [Column("c")], [[Number("1", "*")]])
    with pytest.raises(ValueError, match="named 't'"):
        layout.targets([Chapter("t", "", [Table("t", "", [], [])])])


def test_a_character_of_a_docstring_that_no_font_has_is_printed_as_its_code(tmp_path):
    chapters = [Chapter("mine", "Mine", [Paragraph("With θ and \U0003fff0.")])]
    path = tmp_path / "book.pdf"
    path.write_bytes(book.pdf(Handbook("Tables", "1", [], chapters), layout.targets(chapters), {}))
    assert "With θ and [U+3FFF0]." in pdf_text(path)
