"""Compiled look-ups against lookup's own, whose arrays take other code and whose laws are exact."""

import dataclasses
import math
import os
import pickle
import subprocess
import sys
import warnings

import cloudpickle
import numpy as np
import pytest
from numba import njit
from numba.core.errors import NumbaPerformanceWarning, TypingError
from numpy.testing import assert_allclose, assert_array_equal
from places import REFERENCE
from tolerance import approx

import lookup
import tablegen
from lookup._calls import family_of, shipped_table
from lookup._families import Shortcut
from tablegen._jit.calls import PositionalCall

pytestmark = pytest.mark.filterwarnings("ignore::lookup.BoundWarning")

ROWS = 300
#: Their code differs only in two lambdas of one module.
TWO = ("lilliefors", "anderson_darling")
OWN = lookup.open(REFERENCE / "format_2.h5")


def spread(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high), ROWS))


def type1(rng):
    """Half are tests that people run, and half are field data."""
    is_field = rng.random(ROWS) < 0.5
    m = np.where(is_field, spread(rng, 500, 1e6), spread(rng, 1, 500)).round()
    return m, np.where(is_field, spread(rng, 1e-4, 0.02), spread(rng, 0.02, 5))


def sizes(low, high, *ranges):
    return lambda rng: (spread(rng, low, high).round(), *(rng.uniform(*r, ROWS) for r in ranges))


DESIGNS = {
    "locally_optimal": type1,
    "spurrier_wei": type1,
    "epstein": type1,
    "rimrl": sizes(4, 1000),
    "nbwue": sizes(4, 1000, (0.01, 0.99)),
    "qstar": sizes(5, 1e6),
    "qstar_mc": sizes(2, 1000),
    "rimrl_censored": sizes(5, 1000, (0, 0.45)),
    "nbwue_censored": sizes(5, 1000, (0.01, 0.99), (0, 0.45)),
    "lilliefors": sizes(2, 1e6),
    "anderson_darling": sizes(2, 1e6),
}


@pytest.fixture
def sent_back(monkeypatch):
    """How many values each call sent back to lookup."""
    counts, ask = [], PositionalCall.ask_lookup

    def counted(call, x, parameters):
        counts.append(np.size(x))
        return ask(call, x, parameters)

    monkeypatch.setattr(PositionalCall, "ask_lookup", counted)
    return counts


def assert_same_as_lookup(law, alternative, alpha, design):
    compiled = tablegen.jit(law, alternative=alternative)
    named = {"alternative": alternative, **family_of(law).named(design)}
    expected = law.critical_value(alpha, **named)
    found = compiled.critical_value(alpha, *design)
    assert_allclose(found, expected, rtol=1e-10, atol=1e-10)
    assert np.asarray(found).dtype == np.asarray(expected).dtype
    for x in np.reshape(expected, (-1, len(alpha))):
        assert_allclose(compiled.p_value(x, *design), law.p_value(x, **named), rtol=1e-9)


def test_every_family_is_tried():
    assert set(DESIGNS) == set(lookup.families)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_values_are_lookups_and_come_from_compiled_code(name, sent_back):
    rng = np.random.default_rng(1)
    for alternative in ("less", "greater", "two-sided"):
        alpha = spread(rng, 0.005, 0.9)
        assert_same_as_lookup(getattr(lookup, name), alternative, alpha, DESIGNS[name](rng))
    assert sum(sent_back) < 0.01 * 7 * ROWS


def test_what_no_table_answers_is_computed_by_lookup(sent_back):
    compiled = tablegen.jit(lookup.locally_optimal)
    alpha = np.array([[0.05], [1e-9]])
    found = compiled.critical_value(alpha, [5, 23], 0.4)
    assert sent_back == [2]
    assert_allclose(found, lookup.locally_optimal.critical_value(alpha, m=[5, 23], R=0.4), 1e-12)
    assert compiled.p_value(found[1, 1], 23, 0.4) == approx(1e-9, rel=1e-8)


@pytest.mark.parametrize("name", ["locally_optimal", "spurrier_wei", "epstein"])
@pytest.mark.parametrize("alternative", ["less", "greater"])
def test_atoms_and_the_ends_of_the_support(name, alternative):
    law, m, R = getattr(lookup, name), 5, 0.02
    compiled = tablegen.jit(law, alternative=alternative)
    named = {"m": m, "R": R, "alternative": alternative}
    top = m * R
    for x in (-math.inf, -6, -5, 0, top * (1 - 1e-12), top, 0.5, 1, 5, 1e300, math.inf, math.nan):
        assert_allclose(compiled.p_value(x, m, R), law.p_value(x, **named), rtol=1e-9)
    for alpha in (0.01, 0.2, 0.95):
        expected = law.critical_value(alpha, **named)
        assert_allclose(compiled.critical_value(alpha, m, R), expected, rtol=1e-10)


def test_a_counts_p_value_is_the_level_at_which_its_critical_value_changes():
    compiled, counts = tablegen.jit(lookup.epstein), np.arange(8, 16)
    levels = compiled.p_value(counts, 23, 0.4)
    assert_array_equal(compiled.critical_value(levels, 23, 0.4), counts)
    assert_array_equal(compiled.critical_value(np.nextafter(levels, 0), 23, 0.4), counts + 1)
    assert type(compiled.critical_value(0.05, 23, 0.4)) is int


def test_a_users_table(sent_back):
    rng = np.random.default_rng(2)
    assert_same_as_lookup(OWN.least, "greater", spread(rng, 0.01, 0.5), sizes(5, 40)(rng))
    assert sent_back == []


def test_a_users_table_of_a_count_with_listed_parameters():
    design = np.array([4, 6, 9, 9]), np.array([0.5, 2, 0.5, 2 * (1 + 1e-15)])
    assert_same_as_lookup(OWN.above, "greater", np.full(4, 0.1), design)


def outcome(call, *arguments, **named):
    with pytest.raises((ValueError, TypeError)) as caught:
        call(*arguments, **named)
    return caught.type, str(caught.value)


@njit
def in_compiled_code(call, arguments):
    return call(*arguments)


@pytest.mark.parametrize(
    ("law", "arguments"),
    [
        (lookup.rimrl, (5, 20)),
        (lookup.rimrl, (0, 20)),
        (lookup.rimrl, (math.nan, 20)),
        (lookup.rimrl, (0.05, 20.5)),
        (lookup.rimrl, (0.05, math.inf)),
        (lookup.nbwue, (0.05, 50, 1)),
        (lookup.locally_optimal, (0.05, 23, 5e-5)),
        (lookup.epstein, (0.05, 0, 0.4)),
        (lookup.qstar_mc, (0.05, 5000)),
        (lookup.qstar_mc, (1e-5, 50)),
        (lookup.rimrl_censored, (0.05, 3, 0.2)),
        (OWN.least, (0.05, 41)),
        (OWN.above, (0.1, 5, 0.5)),
    ],
)
def test_the_refusals_are_lookups(law, arguments):
    alpha, *design = arguments
    expected = outcome(law.critical_value, alpha, **family_of(law).named(design))
    call = tablegen.jit(law).critical_value
    assert outcome(call, *arguments) == expected
    assert outcome(call, [alpha], *design) == expected
    assert outcome(in_compiled_code, call, tuple(map(float, arguments))) == expected


@pytest.mark.parametrize(
    "n", [True, "20", None, 10**400, [20, 30, 40], np.ma.masked], ids=lambda n: type(n).__name__
)
def test_what_is_no_number_is_refused_as_lookup_refuses_it(n):
    alpha = [0.05, 0.1] if isinstance(n, list) else 0.05
    expected = outcome(lookup.rimrl.critical_value, alpha, n=n)
    assert outcome(tablegen.jit(lookup.rimrl).critical_value, alpha, n) == expected


def test_a_p_value_that_is_a_bound_warns():
    call = tablegen.jit(lookup.qstar_mc).p_value
    with pytest.warns(lookup.BoundWarning):
        assert in_compiled_code(call, (9.0, 200.0)) == lookup.qstar_mc.p_value(9.0, r=200)
    with warnings.catch_warnings(action="error"), pytest.raises(lookup.BoundWarning):
        in_compiled_code(call, (9.0, 200.0))


def test_shapes():
    call = tablegen.jit(lookup.rimrl, alternative="two-sided").critical_value
    assert [each.shape for each in call([[0.05], [0.1]], np.arange(10, 40)[::10])] == [(2, 3)] * 2
    assert [each.shape for each in call([], 20)] == [(0,)] * 2
    assert [type(each) for each in call(np.array(0.05), np.int8(20))] == [float] * 2


def test_a_users_function_may_catch_a_refusal_and_be_sent_to_another_process():
    counts = tablegen.jit(lookup.epstein, alternative="two-sided")

    @njit(nogil=True)
    def width(alpha, m):
        try:
            low, high = counts.critical_value(alpha, m, 0.4)
        except Exception:
            return -1
        return high - low

    levels = [0.05, 1e-9]
    low, high = lookup.epstein.critical_value(levels, m=230, R=0.4, alternative="two-sided")
    assert [width(alpha, 230) for alpha in (*levels, 5.0)] == [*(high - low), -1]
    assert pickle.loads(cloudpickle.dumps(width.py_func))(0.05, 230) == (high - low)[0]
    assert pickle.loads(pickle.dumps(counts)).p_value(70, 230, 0.4) == counts.p_value(70, 230, 0.4)


def test_misuse_is_named():
    call = tablegen.jit(lookup.rimrl).critical_value
    with pytest.raises(TypeError, match=r"critical_value\(alpha, n\) takes 2 arguments, not 3"):
        call(0.05, 20, 0.3)
    with pytest.raises(TypingError, match="takes 2 single numbers by position"):
        in_compiled_code(call, (np.ones(2), 20))
    with pytest.raises(TypeError, match="is frozen"):
        tablegen.jit(lookup.rimrl(n=20))
    with pytest.raises(TypeError, match="needs a family"):
        tablegen.jit(OWN)
    with pytest.raises(ValueError, match="alternative must be one of"):
        tablegen.jit(lookup.rimrl, alternative="both")


def test_a_family_that_numba_cannot_compile_is_left_to_lookup():
    def moments(n):
        return np.polyval([0.0, 0.0], n), (12 * (n - 1)) ** -0.5

    family = dataclasses.replace(family_of(lookup.rimrl), moments=moments)
    table = dataclasses.replace(shipped_table("rimrl"), family=family)
    with pytest.warns(NumbaPerformanceWarning, match="rimrl is left to lookup"):
        compiled = tablegen.jit(lookup.Distribution(family, lambda: table))
    assert compiled.critical_value(0.05, 20) == lookup.rimrl.critical_value(0.05, n=20)


def test_no_shortcut_answers_in_the_place_of_an_earlier_one_that_is_not_compiled():
    class OnAnAtom(Shortcut):
        def tail(self, x, upper, point, inclusive):
            return 0.25 if x == 0 else None

    table = shipped_table("rimrl")
    table.shortcuts.insert(0, OnAnAtom())
    compiled = tablegen.jit(lookup.Distribution(table.family, lambda: table))
    assert in_compiled_code(compiled.p_value, (0.0, 20.0)) == 0.25
    assert compiled.p_value(0.1, 20) == lookup.rimrl.p_value(0.1, n=20)


def python(code, **environment):
    command = [sys.executable, "-c", f"import numba, numpy as np, lookup, tablegen\n{code}"]
    return subprocess.run(
        command, env=os.environ | environment, check=True, capture_output=True, text=True
    )


def test_a_second_process_compiles_nothing():
    expected = [tablegen.jit(getattr(lookup, name)).critical_value(0.05, 20) for name in TWO]
    code = f"""
with numba.core.event.install_recorder("numba:run_pass") as passes:
    for name in {TWO}:
        print(tablegen.jit(getattr(lookup, name)).critical_value(0.05, 20))
print(len(passes.buffer))
"""
    assert list(map(float, python(code).stdout.split())) == [*expected, 0]


def test_a_refusal_in_a_parallel_loop_is_not_lost():
    code = """
critical_value = tablegen.jit(lookup.lilliefors).critical_value
@numba.njit(parallel=True)
def each(levels):
    found = np.zeros(len(levels))
    for i in numba.prange(len(levels)):
        found[i] = critical_value(levels[i], 20)
    return found
print(*each(np.array([0.05, 0.05, 5, 0.05])))
"""
    done = python(code, NUMBA_NUM_THREADS="2", NUMBA_THREADING_LAYER="workqueue")
    value = lookup.lilliefors.critical_value(0.05, n=20)
    assert_allclose(np.array(done.stdout.split(), float), [value, value, np.nan, value], 1e-12)
    assert "was refused, and gave NaN: alpha" in done.stderr


def test_it_works_with_numba_switched_off():
    code = "print(numba.njit(lambda: tablegen.jit(lookup.rimrl).p_value(0.1, 20))())"
    assert float(python(code, NUMBA_DISABLE_JIT="1").stdout) == lookup.rimrl.p_value(0.1, n=20)
