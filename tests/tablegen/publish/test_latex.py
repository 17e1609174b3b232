"""Whatever a user types, pdflatex compiles our LaTeX. A formula is set only when asked for."""

import random
import unicodedata
from contextlib import suppress

import pytest
from printing import pdf_text, pdflatex

from tablegen._publish.document import Column, Math, Note, Number, Table, formula, with_formulas
from tablegen._publish.formats import book, written
from tablegen._publish.formats.latex_text import escape
from tablegen.cli import main

SMALL = ["table", "rimrl", "--rows", "n=4", "--levels", "0.05"]


def compiled(table, folder):
    (folder / "table.tex").write_text(written(table, "latex"), encoding="utf-8")
    return pdflatex(folder, folder / "table.tex")[1]


@pytest.mark.parametrize(
    ("typed", "wanted"),
    [
        ("Σxᵢ²", r"\ensuremath{\Sigma}x\textsubscript{i}\textsuperscript{2}"),
        ("10⁻¹²", r"10\textsuperscript{\ensuremath{-}12}"),
        ("θ̂ x̄", r"\ensuremath{\hat{\theta}} \={x}"),
        ("Klefsjö Klefsjo\u0308", r"Klefsj\"{o} Klefsj\"{o}"),
        ("5 µs", r"5 \ensuremath{\mu}s"),
        ("1½", r"1\,1\ensuremath{/}2"),
    ],
)
def test_text_keeps_its_meaning(typed, wanted):
    assert escape(typed) == wanted


def test_a_title_in_any_script_compiles_in_the_list_of_tables_too(tmp_path):
    caption = r"Cramér, Łącki: 50% & $x_1$ \input{a} ~^ Ж 寿"
    path = tmp_path / "table.tex"
    assert main([*SMALL, "--title", "Σxᵢ²", "--caption", caption, "--out", str(path)]) == 0
    _, text = pdflatex(tmp_path, path, runs=2)
    text = "".join(text.split())
    assert text.count("Σxi2") == text.count("[U+0416][U+5BFF]") == 2
    assert r"\input{a}" in text
    assert "Ж 寿" in path.read_text(encoding="utf-8")  # for an engine that has them


def test_every_character_of_the_scripts_of_science_compiles(tmp_path):
    blocks = [(0x20, 0x460), (0x1D00, 0x1F00), (0x2000, 0x2300), (0x1D400, 0x1D440)]
    characters = [chr(code) for block in blocks for code in range(*block)]
    characters = [each for each in characters if unicodedata.category(each) not in ("Cc", "Cn")]
    lines = ["a".join(characters[i : i + 12]) for i in range(0, len(characters), 12)]
    table = Table("all", "All", [Column("[x]")], [[line] for line in lines], notes=[Note("*")])
    assert "a0a1a2a3" in compiled(table, tmp_path)


def test_users_text_is_safe_in_every_place_of_a_table(tmp_path):
    words = "[χ²] & #1 Ж"
    table = Table(
        "my_table",
        words,
        [Column(words), Column(words, under=(words,))],
        [[words, Number("0.5", "†", aside="0.1", strong=True)]] * 2,
        caption=words,
        notes=[Note(words, "†")],
        citation=words,
    )
    assert "".join(compiled(table, tmp_path).split()).count("&#1[U+0416]") == 9


def test_every_formula_that_is_accepted_is_set_by_latex_and_by_typst(tmp_path):
    symbols = "x 2 3.5 θ ≤ ^ ^ _ _ { { } } ( ) [ | ' * - , ; / < ! @ ."
    commands = r"\frac \binom \sqrt \hat \bar \left \right \{ \% \, \! \ln \sum \prime \text{if}"
    tokens = [*symbols.split(), *commands.split(), r"\operatorname{var}"]
    rng, accepted = random.Random(1), []
    while len(accepted) < 500:
        tex = " ".join(rng.choices(tokens, k=rng.randint(1, 7)))
        with suppress(ValueError):
            accepted += with_formulas(f"${tex}$")
    accepted += [Math(f"\\{name}") for name in formula.GREEK | formula.SIGNS]
    accepted.append(Math(r"\left\{ \tfrac{\overline{x}}{\tilde y} \right\rceil^2"))
    table = Table("formulas", "All", [Column("formula")], [[each] for each in accepted])
    assert "formula" in compiled(table, tmp_path)
    assert book.lone_table(table).startswith(b"%PDF")


@pytest.mark.parametrize(
    ("form", "as_formula", "as_text"),
    [
        ("latex", r"Test $T_{n}^{2}$, \$5", r"Test \$T\_n"),
        ("text", "Test T_n², $5", "Test $T_n^2$"),
        ("csv", "Test T_n², $5", "Test $T_n^2$"),
        ("markdown", r"Test T\_n², \$5", r"Test \$T\_n"),
        ("html", "Test <math><msubsup><mi>T</mi>", "Test $T_n^2$"),
    ],
)
@pytest.mark.parametrize("flag", ["--title", "--caption"])
def test_a_formula_is_set_only_when_it_is_asked_for(flag, form, as_formula, as_text, capsys):
    command = [*SMALL, "--format", form, flag, r"Test $T_n^2$, \$5"]
    assert main([*command, "--formulas"]) == 0
    assert as_formula in capsys.readouterr().out
    assert main(command) == 0
    assert as_text in capsys.readouterr().out


def test_a_formula_in_the_pdf(tmp_path):
    path = tmp_path / "a.pdf"
    assert main([*SMALL, "--title", r"Test of $\theta$", "--formulas", "--out", str(path)]) == 0
    assert "Test of θ" in unicodedata.normalize("NFKC", pdf_text(path))


@pytest.mark.parametrize(
    ("title", "complaint"),
    [
        ("Costs $5", "no closing $"),
        (r"$\input{notes}$", r"uses \input"),
        (r"$\text{a_b}$", "only plain words"),
        ("$x_1_2$", "twice"),
        (r"$\sqrt[3]{x}$", "write it as a power"),
        (r"$\left x \right)$", "needs a bracket"),
        ("$x²$", "write it in TeX"),
        pytest.param("$" + "{" * 2000 + "$", "too deeply", id="deep"),
    ],
)
def test_a_formula_that_cannot_be_set_is_refused(title, complaint, capsys):
    assert main([*SMALL, "--title", title, "--formulas"]) == 2
    assert complaint in capsys.readouterr().err
