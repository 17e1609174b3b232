import json
import shlex

import pytest
from matplotlib.figure import Figure
from places import EXAMPLES
from tolerance import approx

import lifecrit
from lifecrit.cli import _parser, main

PUMPS = shlex.quote(str(EXAMPLES / "pumps.csv"))


@pytest.fixture
def run(capsys):
    def run(line):
        """What the command prints, on one line."""
        status = main(shlex.split(line))
        out, error = capsys.readouterr()
        assert status == (2 if error else 0)
        return " ".join((error or out).split())

    return run


def test_lots_with_temperatures(run):
    line = "mtbf --N 0 1 --m 77 45 --T 1000 2000 --energy 0.7 --use 55 --stress 125 150 --json"
    answer = json.loads(run(line))
    factors = lifecrit.arrhenius(0.7, 55, [125, 150])
    result = lifecrit.mtbf(N=[0, 1], m=[77, 45], T=[1000, 2000], acceleration=factors)
    assert answer["acceleration"] == approx(factors)
    assert answer["fit"]["upper_limit"] == approx(result.fit.upper_limit())
    assert answer["chi_square"]["lower_limit"] == approx(result.chi_square.lower_limit())


def test_a_doubt_about_temperatures_is_printed(run):
    line = "demonstrate --theta0 1e6 --confidence 0.6 --energy 0.7 --use 328 --stress 398"
    assert "If that is in kelvins" in run(line)


def test_a_file_may_follow_the_numbers(run):
    assert run(f"mtbf --T 500 {PUMPS}") == run(f"mtbf {PUMPS} --T 500")
    assert "give one FILE" in run(f"mtbf {PUMPS} --T 500 {PUMPS}")


def test_it_says_what_the_end_cut_off(run):
    text = run(f"mtbf {PUMPS} --T 500")
    assert "leaves out 19 of 19 failures" in text
    assert "is --t, in lower case" in text
    assert text.endswith("if the failures after T are rightly left out: see the note.")
    with pytest.warns(UserWarning, match="19 of 19"):
        lifecrit.mean_life_test(lifecrit.read(EXAMPLES / "pumps.csv"), theta0=100, T=500)


def test_following_the_advice_gives_the_exact_limit(run, tmp_path):
    (path := tmp_path / "oven.csv").write_text("hours,status,count\n900,failed,1\n1000,alive,76\n")
    line = f"mtbf {shlex.quote(str(path))} --json"
    assert "give --exact-times." in run(line)
    exact = lifecrit.mtbf(N=1, Y=76_900, m=77, T=1000).lower_limit()
    assert json.loads(run(f"{line} --exact-times"))["lower_limit"] == approx(exact)


def test_no_estimate_in_text_is_none_in_json(run):
    answer = json.loads(run("mtbf --N 0 --Y 5000 --t 10 --json"))
    estimates = [answer[name]["estimate"] for name in ("failure_rate", "fit", "b10", "reliability")]
    assert estimates == [None] * 4


@pytest.mark.parametrize("command", ["mtbf", "test mean-life --theta0 9"])
def test_the_picture_has_the_confidence_asked_for(command):
    arguments = _parser().parse_args(f"{command} --N 3 --Y 50 --r 3 --confidence 0.6".split())
    (draw,) = arguments.run(arguments).pictures[""]
    draw(ax := Figure().subplots())
    assert ax.collections[0].get_label() == "60% two-sided limits"
    lower = lifecrit.mtbf(N=3, Y=50, r=3).confidence_interval(0.6)[0]
    assert ax.dataLim.x1 == approx(2 * lower)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("test mean-life --N 0 --m 3 --T 1 --theta0 99 --alternative greater", "value none"),
        ("test mean-life --N 1 --m 1 --T 999 --theta0 9", "critical value none"),
        ("critical epstein --m 3 --R 0.01 --alternative two-sided", "none 2 "),
        ("demonstrate --theta0 9 --confidence 0.9 --m 1 --failures 1", "a test of 1 unit that"),
        ("mtbf --N 2 --Y 5 --m 1 --T 9", "m = 1 unit, "),
        ("plan --theta0 9 --theta1 3 --beta 0.1 --replacement", "The product fails if N >= "),
        ("plan --theta0 3 --theta1 9 --beta 0.1 --replacement", "The product passes if N <= "),
        ("mtbf --N 1,2 --Y 3,4", "Put spaces between several"),
        ("mtbf --N 1 --Y 9 --energy 0.7", "all of --energy, --use and --stress"),
        ("mtbf --N 1 --Y 9 --exact-times", "is for a FILE"),
    ],
)
def test_wording(run, line, words):
    assert words in run(line)


def test_a_vanishing_pvalue_is_not_called_0():
    result = lifecrit.mtbf([1000 + i / 7 for i in range(3000)])
    assert "p below 1e-09" in result.notes[-1]
