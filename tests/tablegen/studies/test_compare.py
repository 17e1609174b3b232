import csv
import io

import numpy as np
import pytest
from printing import pdflatex
from scipy import stats
from tolerance import approx

import lookup
from tablegen import TypeI, studies

FEW = {"replications": 4000, "jobs": 1}
LAWS = {"Exp": stats.expon(scale=3), "W_1.5 & co": studies.Weibull(1.5), "=G": studies.Gamma(0.6)}


@pytest.fixture(scope="module")
def found():
    tests = ["rimrl", ("nbwue", {"p": 0.3, "alternative": "less"}), "cox_oakes"]
    return studies.compare(tests, LAWS, n=[10, 25], alpha=0.1, progress=False, **FEW)


def test_each_cell_is_the_study_that_power_makes(found):
    assert found.rate.shape == found.error.shape == (3, 2, 3)
    assert found.tests == ("rimrl", "nbwue (p=0.3, less)", "cox_oakes")
    for i, j, k, test, options in [
        (1, 0, 0, "rimrl", {}),
        (2, 1, 1, "nbwue", {"p": 0.3, "alternative": "less"}),
        (2, 0, 2, "cox_oakes", {}),
        (0, 1, 2, "cox_oakes", {}),
    ]:
        alone = studies.power(test, [*LAWS.values()][i], n=found.n[j], alpha=0.1, **options, **FEW)
        assert (found.rate[i, j, k], found.error[i, j, k]) == (alone.rate, alone.error)


def test_the_best_is_marked_and_sizes_are_no_powers(found):
    rows = list(csv.DictReader(io.StringIO(found.to_csv())))
    rates = np.array([[float(row[test]) for test in found.tests] for row in rows])
    assert [row["law"] for row in rows[::2]] == ["Exp", "W_1.5 & co", "'=G", *["Mean power"] * 2]
    assert rates[:6] == approx(found.rate.reshape(6, 3), abs=1e-6)
    assert rates[6:8] == approx(found.rate[1:].mean(axis=0), abs=1e-6)
    assert rates[8] == approx(found.rate[1:].mean(axis=(0, 1)), abs=1e-6)
    assert float(rows[2]["rimrl se"]) == approx(found.error[1, 0, 0], abs=1e-6)
    marked = [[k for k, test in enumerate(found.tests) if row.get(f"{test} note")] for row in rows]
    assert marked == [[], [], *([k] for k in rates[2:].argmax(axis=1))]


def test_each_format_shows_the_best_and_keeps_names_as_text(found):
    best = f"{found.rate[1, 1].max():.3f}"
    assert f"{best}*" in str(found)
    assert "Power at the 10% level" in str(found)
    assert f"**{best}**" in found.to_markdown()
    latex = found.to_latex(title="50% & up", errors=False)
    assert all(each in latex for each in [rf"\mathbf{{{best}}}", r"W\_1.5 \& co", r"50\% \& up"])
    assert "No standard error exceeds" in latex


def test_samples_that_a_test_cannot_use_are_reported(capsys):
    found = studies.compare(
        ["rimrl", "cox_oakes"], [studies.Gamma(2)], n=6, censoring=TypeI(0.7), **FEW
    )
    assert found.undefined[0, 0] / 4000 == approx(stats.binom.cdf([1, 0], 6, 0.3), abs=0.03)
    assert all(words in " ".join(str(found).split()) for words in ["type-I", "could not be tested"])
    assert "1/1" in capsys.readouterr().err


def test_the_tests_on_the_mean_have_their_exact_powers():
    tests, laws = ["locally_optimal", "epstein"], [studies.Exponential(), studies.Exponential(0.5)]
    found = studies.compare(tests, laws, n=12, R=0.4, **FEW)
    assert found.is_null == (True, False)
    for k, test in enumerate(tests):
        exact = getattr(lookup, test).power(0.5, alpha=0.05, m=12, R=0.4)
        assert found.rate[1, 0, k] == approx(exact, abs=4 * found.error[1, 0, k])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"tests": "rimrl"}, "must be a list"),
        ({"tests": []}, "tests is empty"),
        ({"tests": ["cox_oaks"]}, "did you mean 'cox_oakes'"),
        ({"tests": [np.mean]}, r"a pair \(function, table\)"),
        ({"tests": ["rimrl", "rimrl"]}, "2 tests are called 'rimrl'"),
        ({"tests": ["nbwue"]}, "needs n and p"),
        ({"laws": studies.Gamma(2)}, "must be a dict or a list"),
        ({"laws": {"G": studies.Gamma}}, r"laws\['G'\] must be a law"),
        ({"n": [5, 5]}, "different sizes"),
        ({"n": [1, 5]}, "from 2"),
        ({"alpha": [0.05, 0.1]}, "single number"),
        ({"replication": 5}, "did you mean 'replications'"),
        ({"alternative": "less"}, "given for each test"),
        ({"censoring": TypeI((0.1, 0.3))}, "a single value"),
        ({"censoring": TypeI(0.3), "r": 4}, "leave out r and T"),
    ],
)
def test_bad_input_is_named(change, message):
    usual = {"tests": ["rimrl"], "laws": [studies.Gamma(2)], "n": 9}
    with pytest.raises((ValueError, TypeError), match=message):
        studies.compare(**usual | FEW | change)


def test_the_latex_compiles_with_a_formula_only_where_it_is_asked_for(tmp_path):
    tests = {"$T_n$": "rimrl", "χ² & 5%": "moran"}
    found = studies.compare(tests, {"Γ(2)": studies.Gamma(2)}, n=10, progress=False, **FEW)
    assert r"\$T\_n\$" in found.to_latex()
    assert "$T_{n}$" in found.to_latex(formulas=True)
    (path := tmp_path / "powers.tex").write_text(found.to_latex(formulas=True), encoding="utf-8")
    _, text = pdflatex(tmp_path, path)
    assert f"{found.rate.max():.3f}" in text


@pytest.mark.parametrize(
    ("design", "approximate"),
    [
        ({}, ""),
        ({"r": 8}, "rimrl_censored"),
        ({"censoring": 0.2}, "rimrl"),
        ({"censoring": stats.uniform(0, 8)}, "rimrl, rimrl_censored"),
        ({"censoring": TypeI(0.3)}, "rimrl, rimrl_censored"),
    ],
    ids=["complete", "type-II", "exponential", "uniform", "type-I"],
)
def test_the_notes_name_what_makes_a_ranking_unfair(design, approximate):
    tests = ["rimrl", "rimrl_censored", "cox_oakes"]
    found = studies.compare(tests, [studies.Gamma(2)], n=10, progress=False, **design, **FEW)
    text = " ".join(found.to_text().split())
    assert "Two-sided: cox_oakes. Every other" in text
    assert text.partition("may differ from the level: ")[2].partition(".")[0] == approximate


def test_a_refusal_names_the_cell_of_the_table():
    with pytest.raises(ValueError, match=r"the test rimrl_censored, with Gamma\(2\) and n=10"):
        studies.compare(["rimrl", "rimrl_censored"], [studies.Gamma(2)], n=10, r=4, **FEW)
