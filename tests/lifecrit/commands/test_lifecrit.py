import json
import math
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from places import EXAMPLES
from scipy import stats
from tolerance import approx

import lifecrit
import lookup
from lifecrit.cli import main
from lookup._calls.files import DATA

COMMANDS = [
    *("", "critical", "pvalue", "describe", "test", "bayes", "plan"),
    *("mtbf", "demonstrate"),
    *(f"test {name}" for name in ("mean-life", "rimrl", "nbwue", "qstar")),
    *("test lilliefors", "test anderson-darling"),
    *(f"{command} {name}" for command in ("critical", "pvalue") for name in lookup.families),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    def run(line):
        status = main(shlex.split(line))
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def answer(run):
    def answer(line):
        status, out, err = run(f"{line} --json")
        assert (status, err) == (0, "")
        return json.loads(out, parse_constant=pytest.fail)

    return answer


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_examples_that_run(command, capsys, answer):
    Path("lifetimes.csv").write_text("hours\n31\n240\n415\n470\n500+\n500+\n")
    Path("complete.csv").write_text("hours\n31\n240\n415\n470\n")
    Path("trial.csv").write_text("time,cens,treatment\n3,1,a\n5,0,b\n")
    Path("observed.txt").write_text("21\n38\n45\n")
    with pytest.raises(SystemExit, match="0"):
        main([*command.split(), "--help"])
    lines = capsys.readouterr().out.splitlines()
    examples = [
        line.removeprefix("  lifecrit ") for line in lines if line.startswith("  lifecrit ")
    ]
    assert examples
    assert all(answer(example) for example in examples)


def test_critical_values_and_pvalues(run, answer):
    line = f"critical locally_optimal --m 20 --R {math.log(2)}"
    assert run(line)[1].startswith("-5.228366")
    assert answer(line)["parameters"] == {"m": 20, "R": math.log(2)}
    assert answer("critical rimrl --n 1e1 --alternative two-sided")["critical_value"] == (
        approx(stats.irwinhall.ppf([0.025, 0.975], 9) / 9 - 0.5)
    )
    expected = stats.irwinhall.sf(9 * 0.49, 9)
    assert answer("pvalue rimrl -1e-2 --n 10")["pvalue"] == approx(expected)
    assert json.loads(run("pvalue --json rimrl -0.01 --n 10")[1])["pvalue"] == approx(expected)


def test_a_bound_is_called_one(run, answer):
    assert answer("pvalue qstar_mc 9 --r 50")["pvalue_is_bound"]
    assert "upper bound" in run("pvalue qstar_mc 9 --r 50")[1]


def test_a_table_of_ones_own(run, answer):
    shutil.copy(f"{DATA}/rimrl.h5", "mine.h5")
    assert answer("critical rimrl --n 30 --table mine.h5") == answer("critical rimrl --n 30")
    status, _, err = run("pvalue qstar 1 --r 9 --table mine.h5")
    assert status == 2
    assert "holds no table for 'qstar'" in err


def test_json_has_null_for_what_is_not_finite(answer):
    result = answer(
        "test mean-life --m 2 --N 0 --Y 10 --T 5 --theta0 99 --method spurrier-wei "
        "--alternative greater"
    )
    assert result["statistic"] is result["critical_value"] is result["upper_limit"] is None
    assert result["lower_limit"] == approx(10 / math.log(20))


def test_describe(answer):
    Path("a.csv").write_text("t;n;ok;lot\n1,5;2;yes;x\n4;1;no;y\n")
    found = answer("describe a.csv --time t --count n --event ok --failed no --by lot")
    assert (found["units"], found["failures"], found["total_time"]) == (3, 1, 7)
    assert found["groups"]["x"]["total_time"] == 3


def test_a_test_says_how_the_file_was_read(run, answer):
    expected = lifecrit.nbwue_test(lifecrit.read("pumps.csv"), p=0.4, alternative="less", seed=3)
    line = "test nbwue pumps.csv --p 0.4 --alternative less --seed 3"
    assert answer(line)["pvalue"] == expected.pvalue
    assert str(expected) in run(line)[1]
    assert "'suspended' = censored" in run(line)[1]


def test_groups(answer):
    found = answer("test mean-life insulating_fluid.csv --by group --theta0 4 --T 5.54518")
    assert [name for name, each in found["groups"].items() if each["reject"]] == ["2", "3", "4"]


def test_a_refused_group_does_not_cost_the_others(run):
    Path("a.csv").write_text("time,lot\n1,a\n3,a\n8,a\n2,b\n")
    status, out, err = run("test rimrl a.csv --by lot --json")
    groups = json.loads(out)["groups"]
    assert (status, groups["a"]["failures"]) == (2, 3)
    assert "too few failures" in groups["b"]["refused"]
    assert "1 of 2 groups refused" in err


@pytest.mark.filterwarnings("error")
def test_a_warning_is_among_the_notes(answer):
    Path("a.csv").write_text("days\n" + "1\n1\n2\n3\n" * 10)
    assert "rounded" in answer("test qstar a.csv")["notes"][-1]


def test_bayes(answer):
    pumps = lifecrit.read("pumps.csv")
    law = stats.invgamma(2 + pumps.failures, scale=9000 + pumps.total_time)
    found = answer("bayes pumps.csv --a 9000 --b 2 --theta0 4000 --t 100 --confidence 0.9")
    assert found["mean_life"]["interval"] == approx(law.interval(0.9))
    assert found["decision"]["p0"] == approx(law.sf(4000))
    assert found["reliability"]["median"] == approx(math.exp(-100 / law.median()))


def test_bayes_with_double_censoring(answer):
    Path("seen.txt").write_text("21\n38\n45\n")
    Path("all.txt").write_text("21\n38\n45\n45+\n45+\n")
    mean = lifecrit.posterior([21, 38, 45], n=7, r=3).mean()
    for line in "bayes seen.txt --r 3 --n 7", "bayes all.txt --r 3":
        assert answer(line)["mean_life"]["mean"] == approx(mean)


def test_a_moment_that_does_not_exist_is_said_not_to(answer):
    Path("one.txt").write_text("21\n45+\n")
    found = answer("bayes one.txt")
    assert found["mean_life"]["mean"] is None
    assert "mean" in found["notes"][0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--theta0 4000 --loss linear --k0 2", "linear loss"),
        ("--theta0 4000 --theta1 2000 --rule point", "mean life = 2000"),
        ("--low 3000 --high 5000", "3000 <= mean life <= 5000"),
        ("--theta0 4000 --alpha 0.1", "significance test at level 0.1"),
        ("--theta0 4000 --rule lindley", "Lindley"),
        ("--t 100 --r0 0.97 --r1 0.95", "reliability at 100 < 0.95"),
        ("--prior-moments 80 400", "a = 1360, b = 18"),
    ],
)
def test_decision_rules(options, words, run):
    assert words in run(f"bayes pumps.csv {options}")[1]


def test_plan(answer):
    expected = lifecrit.plan(theta0=1000, theta1=500, beta=0.1, T=400)
    found = answer("plan --theta0 1000 --theta1 500 --beta 0.1 --T 400")
    assert (found["m"], found["epstein"]["m"]) == (expected.m, expected.epstein.m)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("", "COMMAND"),
        ("critical rimrl", "--n"),
        ("critical rimrl --n 2.5", "whole number"),
        ("critical rimrl --n 9 --alpha 5%", "not a number"),
        ("critical rimrl --n 9 --table pumps.csv", "pumps.csv"),
        ("pvalue rimrl nan --n 9", "NaN"),
        ("describe missing.csv", "missing.csv"),
        ("describe .", "directory"),
        ("test mean-life pumps.csv --theta0 4000 --T 5000", "withdrew"),
        ("test mean-life --theta0 4 --T 5 --m 3", "either FILE"),
        ("test mean-life pumps.csv --theta0 4 --T 5 --m 3", "either FILE"),
        ("test nbwue insulating_fluid.csv --by group --p 2", "strictly between"),
        ("bayes pumps.csv --n 40", "censored at another time"),
        ("bayes pumps.csv --confidence 95", "confidence"),
        ("bayes pumps.csv --k0 2", "needs --theta0"),
        ("bayes pumps.csv --rule lindley --theta0 9 --k0 2", "does not take --k0"),
        ("bayes pumps.csv --a 1 --prior-moments 1 2", "one prior"),
        ("plan --theta0 1 --theta1 2 --beta 0.1", "--T --m"),
    ],
)
def test_an_error_is_one_line_and_status_2(line, words, run):
    status, out, err = run(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("lifecrit: error: ")
    assert words in err


def test_a_look_up_loads_no_scipy():
    code = (
        "import sys, lookup.cli; lookup.cli.main('critical rimrl --n 9'.split());"
        "lookup.cli.main('pvalue locally_optimal -1 --m 9 --R 0.1'.split());"
        "assert not {'scipy', 'numba', 'joblib'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


def test_a_closed_pipe_is_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "lifecrit", "critical", "rimrl", "--n", "9"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_an_ascii_terminal_is_no_traceback():
    command = [sys.executable, "-m", "lookup", "critical", "--help"]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": "ascii"}, capture_output=True
    )
    assert b"Klefsj\\xf6" in done.stdout


def test_mtbf(answer, run):
    found = answer("mtbf --N 7 --Y 19520 --replacement --confidence 0.8 --t 100")
    assert found["confidence_interval"][0] == approx(1658.3248535)
    assert (found["design"], found["exact"]) == ("replacement", True)
    assert found["fit"]["upper_limit"] == approx(1e9 / found["lower_limit"])
    assert found["reliability"]["estimate"] == approx(math.exp(-700 / 19520))
    assert "do not look exponential" in run("mtbf pumps.csv")[1]
    groups = answer("mtbf insulating_fluid.csv --by group --r 5")["groups"]
    assert [each["failures"] for each in groups.values()] == [5] * 6


def test_demonstrate(answer):
    found = answer("demonstrate --theta0 1000 --confidence 0.9 --failures 2 --theta 3000")
    assert found["total_time"] == approx(5322.3, abs=0.05)
    assert found["pass_probability"] == approx(stats.poisson.cdf(2, found["total_time"] / 3000))


def test_advice_is_in_the_commands_own_words(run):
    assert "(--replacement)" in run("mtbf --m 10 --N 2 --Y 5000 --T 500")[1]
    assert "(--r 3)" in run("mtbf --N 3 --Y 5000 --r 4")[2]


@pytest.mark.parametrize(
    ("line", "titles"),
    [
        ("mtbf pumps.csv", ["Total time on test", "Exponential probability", "Reliability, if"]),
        ("mtbf --N 0 --Y 500", ["the lower limit"]),
        ("test mean-life --N 3 --Y 9 --r 3 --theta0 2", ["Reliability, if"]),
        ("test qstar pumps.csv", ["Total time on test", "Exponential probability"]),
        ("bayes pumps.csv --t 9", ["Posterior of the hazard", "of the reliability at 9"]),
        ("plan --theta0 2 --theta1 1 --beta 0.1 --replacement", ["theta1 = 1: 0.1"]),
        ("demonstrate --theta0 5 --confidence 0.9", ["goal = 5: 0.1"]),
    ],
)
def test_pictures(line, titles, run):
    assert run(f"{line} --plot out.svg") == run(line)
    drawn = Path("out.svg").read_text()
    assert [title for title in titles if title not in drawn] == []


def test_a_picture_does_not_overwrite_the_data(run):
    status, out, err = run("mtbf pumps.csv --plot pumps.csv")
    assert (status, out) == (2, "")
    assert "must end in .png" in err
    assert lifecrit.read("pumps.csv").units == 30
