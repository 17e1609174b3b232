"""The audit passes sound tables, and fails unsound ones whose checksums are in order."""

import dataclasses
import re
from functools import cache

import grids
import numpy as np
import pytest
from places import ROOT
from scipy.stats import norm

import lookup
from lookup._calls import shipped_table
from lookup._families import FAMILIES, read
from tablegen._build import writer
from tablegen._commands.verify import audits_of
from tablegen.cli import main

TYPE1 = """
m = { edges = [3, 9, 60, 70], degree = 5 }
R = { edges = [0.9, 1], degree = 5 }
z = { edges = [-2, 0, 2], degree = 10 }
"""
CENSORED = """
seed = 1
replications = 100_000
n = { edges = [8, 9, 10], degree = 1 }
censoring = { edges = [0.1, 0.2], degree = 1 }
z = { edges = [-2, 0, 2], degree = 4 }
"""
#: Where a family can have both, smooth cells and rough ones.
SMALL = {
    "locally_optimal": TYPE1,
    "spurrier_wei": TYPE1,
    "epstein": TYPE1,
    "rimrl": grids.RIMRL.replace("[rimrl]", "").replace("200]", "60]"),
    "nbwue": """
        n = { edges = [5, 9, 19000, 20000], degree = 2, scale = "inverse-sqrt" }
        p = { edges = [0.3, 0.31], degree = 3 }
        z = { edges = [-2, 0, 2], degree = 5 }
    """,
    "qstar": """
        r = { edges = [3, 5, 12, 14], degree = 2 }
        z = { edges = [-1, 1], panels = 2, degree = 10 }
    """,
    "qstar_mc": grids.QSTAR_MC.replace("[qstar_mc]", "").replace("[5, 20]", "[5, 8, 12]"),
    "rimrl_censored": CENSORED,
    "nbwue_censored": CENSORED + "p = { edges = [0.4, 0.45, 0.5], degree = 1 }",
}


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Builds a family's small table, or else its quick one, once."""

    @cache
    def table(name):
        folder = tmp_path_factory.mktemp(name)
        quick = (ROOT / "data" / "quick.toml").read_text()
        text = f"[{name}]\n{SMALL[name]}" if name in SMALL else quick
        return read(grids.build(folder, text, "--family", name), FAMILIES)[name]

    return table


@pytest.fixture
def audit(tmp_path, capsys):
    """The exit status and the report. With one random point, luck finds next to nothing."""

    def run(table, points=1):
        writer.write(tmp_path / "audited.h5", [table])
        capsys.readouterr()
        status = main(["verify", str(tmp_path / "audited.h5"), f"--points={points}", "--jobs=1"])
        return status, "".join(capsys.readouterr())

    return run


def with_quantiles(table, place, change):
    quantile = table.quantile.copy()
    quantile[place] = change(quantile[place])
    return dataclasses.replace(table, rows=quantile)


def one_nan(table):
    return with_quantiles(table, (1,) * table.quantile.ndim, lambda x: np.nan)


def half_infinite(table):
    return with_quantiles(table, np.s_[..., table.z.nodes > 0], lambda x: np.inf)


def infinite_where_rough(table):
    """The top level, so that order is kept, and in no cell that look-ups interpolate."""
    table = dataclasses.replace(table, smooth=np.zeros_like(table.smooth))
    return with_quantiles(table, (-1,) * table.quantile.ndim, lambda x: np.inf)


def minus_infinity(table):
    return with_quantiles(table, (0,) * table.quantile.ndim, lambda x: -np.inf)


def shifted_cell(table):
    """The last cell alone, and upwards, so that order is kept."""
    # From a level that audits judge: another test has those beyond.
    top = slice(table.z.nodes.searchsorted(min(table.z.edges[-2], 2)), None)
    cell = (*(axis.panels[-1] for axis in table.axes), top)
    shift = 0.5 if table.family.simulated else 1 if table.family.discrete else 1e-5
    return with_quantiles(table, cell, lambda x: x + shift)


def absurd_cell(table):
    cell = tuple(axis.panels[-1] for axis in (*table.axes, table.z))
    table = dataclasses.replace(table, smooth=np.zeros_like(table.smooth))
    return with_quantiles(table, cell, lambda x: 1e12)


def understated_bound(table):
    if table.family.simulated:
        return dataclasses.replace(table, standard_error_rows=table.standard_error / 20)
    return dataclasses.replace(table, error_bound=table.error_bound / 20)


def nan_bound(table):
    return dataclasses.replace(table, error_bound=table.error_bound * np.nan)


def rough_marked_smooth(table):
    if table.family.simulated:  # there a cell is rough if it is not monotone between its nodes
        first = table.quantile[..., :1]
        table = with_quantiles(table, np.s_[..., :2], lambda x: first)
    return dataclasses.replace(table, smooth=np.ones_like(table.smooth))


def rough_with_its_errors_erased(table):
    """Nothing stored gives this away."""
    erased = np.where(table.smooth, table.error_bound, 1e-10)
    fields = {"error_bound": erased, "interpolation_error": erased / 5}
    return dataclasses.replace(table, smooth=np.ones_like(table.smooth), **fields)


SPOILERS = [
    one_nan,
    half_infinite,
    infinite_where_rough,
    minus_infinity,
    shifted_cell,
    understated_bound,
    nan_bound,
    rough_marked_smooth,
]
EXACT = [name for name, family in FAMILIES.items() if not family.simulated]
CASES = [(name, spoil) for name in FAMILIES for spoil in SPOILERS]
CASES += [(name, spoil) for name in EXACT for spoil in (absurd_cell, rough_with_its_errors_erased)]


@pytest.mark.parametrize("name", lookup.families)
def test_a_sound_table_passes(sound, audit, name):
    status, report = audit(sound(name), points=4)
    assert (status, ": kept" in report) == (0, True), report


@pytest.mark.parametrize(("name", "spoil"), CASES)
def test_a_spoilt_table_fails(sound, audit, name, spoil):
    status, report = audit(spoil(sound(name)))
    assert (status, "BROKEN" in report) == (1, True), report


@pytest.mark.parametrize("name", ["anderson_darling", "lilliefors"])
def test_a_shift_in_the_outermost_cell_is_seen_or_its_level_is_named_as_not_judged(
    sound, audit, name
):
    table = sound(name)
    cell = tuple(axis.panels[-1] for axis in (*table.axes, table.z))
    status, report = audit(with_quantiles(table, cell, lambda x: x + 0.5))
    unjudged = re.search(r"not judged: levels below \S+ or above 1 - (\S+),", report)
    is_named = unjudged and norm.sf(table.z.edges[-2]) < float(unjudged[1]) <= 0.005
    assert status == 1 or is_named


def test_infinity_is_right_inside_an_atom_and_only_there(tmp_path, audit):
    grid = "[spurrier_wei]" + TYPE1.replace("3, 9, 60, 70", "1, 3").replace("0.9, 1", "0.1, 0.2")
    (table,) = read(grids.build(tmp_path, grid), FAMILIES).values()
    infinite = np.isinf(table.quantile)
    assert 0.5 < infinite.mean() < 1
    assert audit(table, points=20)[0] == 0

    last_finite = (0, 0, (~infinite[0, 0]).sum() - 1)
    status, report = audit(with_quantiles(table, last_finite, lambda x: np.inf))
    assert status == 1
    assert re.search(r"1 of \d+ nodes are infinite outside any atom, as at m=1, R=0.1", report)
    assert audit(with_quantiles(table, infinite, lambda x: 0.61))[0] == 1


def test_a_table_that_look_ups_refuse_has_its_nodes_audited(tmp_path, capsys, audit):
    grid = """
        [qstar]
        r = { edges = [3, 10], degree = 7 }
        z = { edges = [-3.2, 3.2], panels = 4, degree = 8 }
    """
    out = grids.build(tmp_path, grid)
    assert "look-ups will refuse" in capsys.readouterr().out
    with pytest.raises(ValueError, match="qstar"):
        lookup.open(out).qstar.ppf(0.5, r=7)
    (table,) = read(out, FAMILIES).values()
    assert audit(table, points=6)[0] == 0
    assert audit(with_quantiles(table, np.s_[:], lambda x: x + 1e-5))[0] == 1


def test_a_simulated_table_with_no_smooth_cell_has_its_nodes_audited(sound, audit):
    table = dataclasses.replace(sound("qstar_mc"), smooth=np.zeros_like(sound("qstar_mc").smooth))
    assert audit(table)[0] == 0
    assert audit(with_quantiles(table, np.s_[:], lambda x: x + 0.1))[0] == 1


def test_what_cannot_be_audited_is_an_error_and_no_verdict(tmp_path, capsys):
    writer.write(tmp_path / "empty.h5", [])
    far = grids.QSTAR_MC.replace("[-2.4, 2.4], panels = 8", "[3.2, 3.5]")
    for path, message in [
        (tmp_path / "none.h5", "is missing"),
        (tmp_path / "empty.h5", "holds no table"),
        (grids.build(tmp_path, far), "cannot be audited"),
    ]:
        assert main(["verify", str(path), "--jobs", "1"]) == 2
        assert message in capsys.readouterr().err


def test_a_crash_is_not_reported_as_a_failed_audit(sound, audit, monkeypatch):
    table = sound("rimrl")
    monkeypatch.setattr("tablegen._commands.verify.audits_of", lambda *_: 1 / 0)
    status, report = audit(table)
    assert (status, "ZeroDivisionError" in report) == (2, True)


def test_the_levels_that_are_judged_are_not_understated_for_the_sake_of_the_largest_n():
    (audit,) = audits_of(shipped_table("lilliefors"), code=None, null=None)
    words = audit.unjudged()
    assert float(re.search(r"levels below (\S+) ", words)[1]) <= 0.005
    assert float(re.search(r"by n = \S+, a tail under (\S+) ", words)[1]) > 0.005
