import json

import numpy as np
import pytest
from places import EXAMPLES
from scipy import stats
from tolerance import approx

import lifecrit
from lifecrit.cli import main

pytestmark = pytest.mark.filterwarnings("error")
HOURS = 1000 * np.random.default_rng(4).weibull(1.3, 25)
TESTS = {"ks": lifecrit.lilliefors_test, "ad": lifecrit.anderson_darling_test}
both = pytest.mark.parametrize("test", TESTS.values())


@pytest.mark.parametrize(("name", "test"), TESTS.items())
def test_against_scipys_own_simulation(name, test):
    theirs = stats.goodness_of_fit(
        stats.expon, HOURS, known_params={"loc": 0}, statistic=name, random_state=1
    )
    result = test(HOURS)
    assert result.statistic == approx(theirs.statistic, rel=1e-12)
    assert result.pvalue == approx(theirs.pvalue, abs=0.02)
    for alpha, rejects in [(0.999 * result.pvalue, False), (1.001 * result.pvalue, True)]:
        assert test(HOURS, alpha=alpha).reject is rejects


@both
@pytest.mark.parametrize("unit", [1e-300, 1e304])
def test_the_unit_of_time_does_not_matter(test, unit):
    assert test(HOURS * unit).statistic == approx(test(HOURS).statistic, rel=1e-10)


@both
def test_a_p_value_past_the_table_is_a_bound_and_rejects(test):
    result = test(1000 + HOURS / 100)
    assert result.reject
    assert result.pvalue < 1e-5
    assert "at most" in str(result)


@both
@pytest.mark.parametrize(
    ("times", "failed", "said"),
    [
        ([1, 2, 3], [1, 1, 0], "1 censored time among 3. Use rimrl_test, qstar_test or nbwue_test"),
        ([5], None, "at least 2"),
        ([0, 0], None, "time 0"),
    ],
)
def test_refusals(test, times, failed, said):
    with pytest.raises(ValueError, match=said):
        test(times, failed)


def test_a_zero_time():
    times = [0, *HOURS]
    assert not lifecrit.lilliefors_test(times).reject
    with pytest.raises(ValueError, match="infinite"):
        lifecrit.anderson_darling_test(times)


@pytest.mark.parametrize(
    ("command", "test"), [("lilliefors", TESTS["ks"]), ("anderson-darling", TESTS["ad"])]
)
def test_the_commands(command, test, tmp_path, capsys):
    np.savetxt(tmp_path / "lives.csv", HOURS, header="hours", comments="")
    assert main(["test", command, str(tmp_path / "lives.csv"), "--alpha=0.1", "--json"]) == 0
    printed, result = json.loads(capsys.readouterr().out), test(HOURS, alpha=0.1)
    assert printed["pvalue"] == result.pvalue
    assert printed["critical_value"] == result.critical_value
    assert main(["test", command, str(EXAMPLES / "pumps.csv")]) == 2
    assert "lifecrit test rimrl" in capsys.readouterr().err
