"""Grid files: TOML, with a section for each family. A section can name code, but never load it."""

import inspect
import tomllib
from pathlib import Path
from typing import Any

from lookup._base import did_you_mean
from lookup._families import FAMILIES
from tablegen._build.exact_plan import ExactPlan
from tablegen._build.grid import Grid, Mistake, check_keys, declared_grid
from tablegen._build.plan import BuildPlan
from tablegen._build.simulated_plan import SimulatedPlan
from tablegen._errors import Refusal
from tablegen._families.kernel import FunctionKernel, kernel_of
from tablegen._simulation.schemes import Scheme
from tablegen._statistics import CodeFile
from tablegen._statistics.grid import SCHEMES, StatisticGrid, shipped_grid, users_grid
from tablegen._statistics.shipped_plan import ShippedPlan
from tablegen._statistics.users_plan import UsersPlan

_WORDS = ("rejects", "title")
_NAMES_IN_CODE = ("null", "where")


def read_grids(path: Path, code: CodeFile | None = None) -> list[Grid]:
    try:
        return [_grid(name, section, code) for name, section in _sections(path).items()]
    except Mistake as mistake:
        raise Refusal(f"{path}: {mistake}") from None
    except RecursionError:
        raise Refusal(f"{path} is not a grid file: it is nested too deeply") from None


def plan_of(grid: Grid) -> BuildPlan:
    if isinstance(grid, StatisticGrid):
        return (
            ShippedPlan(grid) if grid.family is FAMILIES.get(grid.family.name) else UsersPlan(grid)
        )
    return SimulatedPlan(grid) if grid.family.simulated else ExactPlan(grid)


def _sections(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        is_utf16 = raw[:2] in (b"\xff\xfe", b"\xfe\xff")  # as Notepad and PowerShell may save it
        sections = tomllib.loads(raw.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise Refusal(f"cannot read the grid file {path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise Refusal(f"{path} is not a grid file: TOML must be text in UTF-8") from error
    except tomllib.TOMLDecodeError as error:
        raise Refusal(f"{path} is not valid TOML: {error}") from error
    except ValueError as error:  # tomllib lets this through for an integer of thousands of digits
        raise Refusal(f"{path} is not a grid file: {error}") from error
    if not sections:
        raise Refusal(f"{path} is empty: it needs a section for a family, such as [rimrl]")
    return sections


def _grid(name: str, section: Any, code: CodeFile | None) -> Grid:
    has_axes = isinstance(section, dict) and "z" in section
    if code and code.defines(name) and not (has_axes and name in FAMILIES):
        return _users(name, section, code)
    if name not in FAMILIES:
        known = [*FAMILIES, *(code.functions if code else ())]
        advice = (
            f"{code.path} defines no such function"
            if code
            else "A statistic of your own needs --code FILE.py"
        )
        hint = did_you_mean(name, known)
        raise Mistake(name, f"unknown key{hint}. Known here: {', '.join(known)}. {advice}")
    if not (FAMILIES[name].simulated and isinstance(kernel_of(name), FunctionKernel)):
        return declared_grid(FAMILIES[name], section)
    keys = ["n", "replications", "seed"]
    check_keys(name, section, keys, required=keys)
    return shipped_grid(FAMILIES[name], **_ranges(name, section))


def _users(name: str, section: Any, code: CodeFile) -> Grid:
    given = list(section) if isinstance(section, dict) else []
    required = ["replications", "seed"] if "censoring" in given else ["n", "replications", "seed"]
    check_keys(name, section, given, required=required)
    settings = _ranges(name, section)
    for key in (key for key in _NAMES_IN_CODE if key in settings):
        if not code.defines(settings[key]):
            raise Mistake(f"{name}.{key}", f"{code.path} defines no {settings[key]!r}")
        settings[key] = code[settings[key]]
    if "censoring" in settings:
        settings["censoring"] = _scheme(f"{name}.censoring", settings["censoring"])
    fixed = {
        key: settings.pop(key)
        for key in ("n", "replications", "seed", "censoring", *_WORDS, *_NAMES_IN_CODE)
        if key in settings
    }
    return users_grid(code[name], name=name, own=settings, **fixed)


def _scheme(key: str, given: Any) -> Scheme:
    """From a table such as { scheme = "type-I", share = { from = 0.05, to = 0.6 } }."""
    kind = given.get("scheme") if isinstance(given, dict) else None
    if not isinstance(kind, str) or kind not in SCHEMES:
        raise Mistake(
            key,
            'must be a table such as { scheme = "type-I", share = { from = 0.05, to = 0.6 } }, '
            f"whose scheme is one of {', '.join(SCHEMES)}",
        )
    keys = ["scheme", *inspect.signature(SCHEMES[kind]).parameters]
    check_keys(key, given, keys, required=keys[:2])
    try:
        return SCHEMES[kind](**_ranges(key, {k: x for k, x in given.items() if k != "scheme"}))
    except (TypeError, ValueError) as error:
        raise Mistake(key, str(error)) from None


def _ranges(name: str, section: dict[str, Any]) -> dict[str, Any]:
    """TOML has no tuples, so a range is written { from = 2, to = 9 }."""
    found = dict(section)
    for key, value in section.items():
        if isinstance(value, dict) and key != "censoring":
            check_keys(f"{name}.{key}", value, ["from", "to"], required=["from", "to"])
            found[key] = value["from"], value["to"]
    return found
