"""What each family's figures show. `formats.drawing` draws them."""

import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

import lookup
from lookup._base import SCORE, Array, Choice, Parameter, normal
from lookup._families import FAMILIES, Part
from tablegen._families.entry import Tail
from tablegen._publish.critical.subject import Subject
from tablegen._publish.critical.tables import TAIL_NAMES
from tablegen._publish.critical.values import Value
from tablegen._publish.document import Curve, Figure, Math, Panel, Shading, Text

ALPHA = 0.05
LEVELS = (0.05, 0.01)
#: Plotted for a table that does not reach 1%.
_COARSE_LEVEL = 0.1
#: Sample sizes along a curve, unless the entry lists its own.
_POINTS = 90
#: The sample size at which powers are compared.
_UNITS = 20
#: Past these decimals, the difference of two powers is their error.
_POWER_DECIMALS = 7
#: More panels than this would not fit a page.
_MOST_PANELS = 4
#: Along each side of a map of errors.
_MOST_PATCHES = 40

Case = Mapping[str, Value]


def figures(subject: Subject) -> list[Figure]:
    family = subject.family
    found = [critical_values(subject)]
    if family.limit or family.discrete:
        found.append(true_sizes(subject))
    if family.power:
        found.append(_power(subject))
    is_all_atoms = family.description and not subject.table.smooth.any()
    is_interpolated = not (family.discrete or is_all_atoms)
    if is_interpolated and len(subject.axis(subject.leading).nodes) > 1:
        found.append(_error_map(subject))
    found += [_auxiliary_map(subject, part) for part in subject.auxiliary_tables]
    return [figure for figure in map(_without_empty_panels, found) if figure.panels]


def _without_empty_panels(figure: Figure) -> Figure:
    """A user's table may not reach a level, or may have a case at one sample size or at none."""
    panels = []
    for panel in figure.panels:
        curves = [curve for curve in panel.curves if np.isfinite(curve.y).sum() > 1]
        if curves or (panel.shading and np.isfinite(panel.shading.values).any()):
            panels.append(replace(panel, curves=curves))
    return replace(figure, panels=panels)


def critical_values(subject: Subject) -> Figure:
    sizes = _sample_sizes(subject)
    methods = ["exact", "asymptotic"] if subject.family.limit else ["exact"]
    cases, tails = _cases(subject), subject.tails
    if subject.is_two_sided:
        cases = cases[: _MOST_PANELS // 2]
    elif len(cases) > 1:
        tails = tails[:1]
    plotted = _levels(subject)
    # A single panel would stand beside an empty place, so its levels are set apart.
    groups = [plotted] if len(cases) * len(tails) > 1 else [[level] for level in plotted]
    panels = [
        Panel(
            title=_title(case, tail),
            x_label=_label(subject.leading),
            y_label="critical value",
            curves=[
                _critical_curve(subject, sizes, case, tail, alpha, method)
                for alpha, method in product(levels, methods)
            ],
            log_x=subject.leading.integer and sizes[0] > 0,
        )
        for case, tail, levels in product(cases, tails, groups)
    ]
    beside = ", beside the normal approximation (dashed)" if subject.family.limit else ""
    caption = f"Critical values against {subject.leading.meaning}{beside}."
    if subject.is_two_sided:
        caption += " Each tail has half of the level."
    return Figure(f"{subject.family.name}-critical", caption, panels)


def _levels(subject: Subject) -> list[float]:
    """The usual two. Where a short simulation does not reach both, 10% stands in."""
    reached = [level.number for level in subject.levels(two_sided=subject.is_two_sided)]
    if not subject.family.description or min(LEVELS) in reached:
        return list(LEVELS)
    return [level for level in (ALPHA, _COARSE_LEVEL) if level in reached]


def _critical_curve(
    subject: Subject, sizes: Array, case: Case, tail: Tail, alpha: float, method: str
) -> Curve:
    in_tail = alpha / 2 if subject.is_two_sided else alpha
    values = [
        # Where nothing rejects, the law has no critical value. Its normal limit always has.
        answer.value if answer and (answer.size or method == "asymptotic") else math.nan
        for answer in _along(subject, sizes, case, in_tail, alternative=tail, method=method)
    ]
    colour = 0 if alpha == ALPHA else 1
    if method == "asymptotic":
        return Curve(sizes.tolist(), values, f"{alpha:.0%}, normal", "dashed", colour)
    truth = "simulated" if subject.family.simulated else "exact"
    curve = Curve(sizes.tolist(), values, f"{alpha:.0%}, {truth}", "line", colour)
    if subject.family.description and _has_a_lone_point(values):
        return replace(curve, style="points")
    return curve


def _has_a_lone_point(values: list[float]) -> bool:
    """A line would not show it."""
    is_given = np.isfinite([math.nan, *values, math.nan])
    return bool((is_given[1:-1] & ~is_given[:-2] & ~is_given[2:]).any())


def true_sizes(subject: Subject) -> Figure:
    """The true size of the approximate test, or else the size that a discrete test attains."""
    sizes = _sample_sizes(subject)
    method = "asymptotic" if subject.family.limit else "exact"
    wanted = [(tail, ALPHA) for tail in subject.tails]
    if len(wanted) == 1:
        wanted = [(subject.tails[0], alpha) for alpha in LEVELS]
    panels = []
    for tail, alpha in wanted:
        curves = [Curve([sizes[0], sizes[-1]], [100 * alpha] * 2, "nominal", "dotted", None)]
        for colour, case in enumerate(_cases(subject)):
            answers = _along(subject, sizes, case, alpha, alternative=tail, method=method)
            percent = [100 * answer.size if answer else math.nan for answer in answers]
            curve = Curve(sizes.tolist(), percent, _title(case) or "true", colour=colour)
            curves.append(replace(curve, style="points") if subject.family.discrete else curve)
        panels.append(
            Panel(
                title=f"{_title({}, tail)}, nominal {alpha:.0%}",
                x_label=_label(subject.leading),
                y_label="true size, %",
                curves=curves,
                log_x=subject.leading.integer and sizes[0] > 0,
            )
        )
    caption = (
        "The true size of the approximate test, which takes its critical value from the normal law."
        if subject.family.limit
        else "The size that the test attains, which is never above its level."
    )
    return Figure(f"{subject.family.name}-size", caption, panels)


def _power(subject: Subject) -> Figure:
    units = min(subject.printed(subject.leading), key=lambda value: abs(value.number - _UNITS))
    panels = []
    # Two printed values from the middle on: at either extreme, a power is of little interest.
    printed = {each.name: subject.printed(each) for each in subject.others}
    middle = {name: values[len(values) // 2] for name, values in printed.items()}
    later = {name: values[3 * len(values) // 4] for name, values in printed.items()}
    for case in [middle] if middle == later else [middle, later]:
        panels += _power_panels(subject, {subject.leading.name: units, **case})
    caption: Text = (
        f"The power of the {TAIL_NAMES[subject.main_tail]}-tail test at the {ALPHA:.0%} "
        "level, under the Neyman-Pearson envelope: the most power that any test of that size has "
        "at each mean life ",
        Math(r"\theta"),
        ". Beside it is the shortfall from the envelope.",
    )
    return Figure(f"{subject.family.name}-power", caption, panels)


def _power_panels(subject: Subject, case: Case) -> list[Panel]:
    test, point = subject.distribution, {name: value.number for name, value in case.items()}
    sees_shorter_lives = test.power(0.5, alpha=ALPHA, **point) > test.power(2, alpha=ALPHA, **point)
    theta = np.linspace(0.05, 1, 58) if sees_shorter_lives else np.linspace(1, 4, 58)
    envelope = test.power_envelope(theta, alpha=ALPHA, **point)
    powers = {
        name: rival.power(theta, alpha=ALPHA, **point) for name, rival in _rivals(subject).items()
    }
    x, x_label = theta.tolist(), r"$\theta/\theta_0$, the true mean life over the null"
    curves, shortfalls = [], []
    for colour, (name, power) in enumerate(powers.items()):
        label = name if colour else "this test"
        curves.append(Curve(x, power.tolist(), label, "dotted" if colour else "line", colour))
        # A count falls so far short that it would flatten the other tests' curves.
        if subject.family.discrete or not FAMILIES[name].discrete:
            points = 100 * (envelope - power).round(_POWER_DECIMALS)
            shortfalls.append(replace(curves[-1], y=points.tolist()))
    curves.append(Curve(x, envelope.tolist(), "envelope", "dashed", None))
    title = _title(case)
    return [
        Panel(title=title, x_label=x_label, y_label="power", curves=curves),
        Panel(title=title, x_label=x_label, y_label="shortfall, % points", curves=shortfalls),
    ]


def _rivals(subject: Subject) -> dict[str, Any]:
    """This test, then the shipped ones that lie under the same envelope."""
    own, power = subject.family, subject.family.power
    rivals = {
        name: getattr(lookup, name)
        for name, family in FAMILIES.items()
        if subject.shipped and family is not own and family.names == own.names
        if family.power and power and family.power.envelope is power.envelope
    }
    return {own.name: subject.distribution} | rivals


def _error_map(subject: Subject) -> Figure:
    """The stored error of every cell, seen along each other axis at the 5% point or middle."""
    table, leading = subject.table, subject.leading
    axes, along = (*table.axes, table.z), subject.family.parameters.index(leading)
    score = normal.score(ALPHA if subject.main_tail == "less" else 1 - ALPHA)
    case = _cases(subject)[-1]
    place = [case[p.name].number if p.name in case else 0.0 for p in subject.family.parameters]
    cell = [
        axis.locate(x)[0] if axis.covers(x) else 0
        for axis, x in zip(axes, [*place, score], strict=True)
    ]
    panels = []
    for across in (i for i in reversed(range(len(axes))) if i != along):
        index = tuple(slice(None) if i in (along, across) else k for i, k in enumerate(cell))
        errors, smooth = (
            each[index].T if along < across else each[index]
            for each in (table.interpolation_error, table.smooth)
        )
        is_level = axes[across] is table.z
        others = {name: value for name, value in case.items() if name != axes[across].name}
        shading = Shading(
            axes[along].edges.tolist(),
            axes[across].edges.tolist(),
            np.where(np.isfinite(errors), errors, np.nan).tolist(),
            "error, in sd",
            np.logical_not(smooth).tolist(),
        )
        titles = [_title(others)] if others else []
        if not is_level:
            titles.append(f"{ALPHA:.0%} point")
        if subject.family.description or "simulated_to" in table.about:
            shading = _coarser(shading)
        panels.append(
            Panel(
                title=", ".join(titles),
                x_label=_label(leading),
                y_label="normal score of the level" if is_level else _symbol(axes[across].name),
                shading=shading,
                log_x=axes[along].scale != "linear",
                log_y=axes[across].scale != "linear",
            )
        )
    fault = "misses the promised error"
    if subject.family.description:
        fault += ", or was left out"
        recourse = "uses the frequencies of the statistic's values if they are few, or refuses"
    elif table.parts:
        recourse = "turns to the auxiliary tables, computes the value from the law, or refuses"
    else:
        recourse = "computes the value from the law itself, or refuses"
    caption = (
        "The interpolation error of each cell of the stored table, in null standard deviations, "
        f"measured at points that were not fitted. A hatched cell {fault}, so "
        f"a look-up there {recourse}."
    )
    return Figure(f"{subject.family.name}-error", caption, panels)


def _coarser(shading: Shading) -> Shading:
    """A tabulated statistic has more cells than can be seen. Each patch shows the worst of some."""
    values, hatched = np.array(shading.values), np.array(shading.hatched)
    edges = []
    for dimension, each in enumerate((shading.y_edges, shading.x_edges)):
        firsts = np.arange(0, len(each) - 1, math.ceil((len(each) - 1) / _MOST_PATCHES))
        values = np.fmax.reduceat(values, firsts, axis=dimension)
        hatched = np.logical_or.reduceat(hatched, firsts, axis=dimension)
        edges.append([*(each[i] for i in firsts.tolist()), each[-1]])
    return Shading(edges[1], edges[0], values.tolist(), shading.label, hatched.tolist())


def auxiliary_name(subject: Subject, part: Part) -> str:
    return f"Auxiliary table {subject.auxiliary_tables.index(part) + 1}"


def _auxiliary_map(subject: Subject, part: Part) -> Figure:
    """Its errors along its first axis and two others, at their worst over the rest."""
    stored = subject.table.parts[part.name]
    axes, is_held = (*stored.axes, stored.z), np.isfinite(stored.interpolation_error)
    # A listed value stands in the middle of its cell.
    x_edges = axes[0].edges - 0.5 if axes[0].is_listed else axes[0].edges
    panels = []
    for across in (len(axes) - 1, 1):
        rest = tuple(i for i in range(1, len(axes)) if i != across)
        worst = np.fmax.reduce(np.where(is_held, stored.interpolation_error, np.nan), axis=rest)
        is_unused = np.any(is_held & ~stored.smooth, axis=rest)
        shading = Shading(
            x_edges.tolist(),
            axes[across].edges.tolist(),
            worst.T.tolist(),
            "error, in sd" if part.parameters[-1] is SCORE else "error",
            np.transpose(is_unused).tolist(),
        )
        panels.append(
            Panel(
                title=auxiliary_name(subject, part),
                x_label=_label(part.parameters[0]),
                y_label=_symbol(axes[across].name),
                shading=shading,
                log_x=axes[0].scale != "linear",
                log_y=axes[across].scale != "linear",
            )
        )
    caption = (
        f"The interpolation error of {auxiliary_name(subject, part).lower()}, at its worst over "
        "the axes not shown. Where it is hatched, some cell's bound is over "
        f"{part.tolerance:g}, and it is not used."
    )
    return Figure(f"{subject.family.name}-{part.name}-error", caption, panels)


def _along(
    subject: Subject, sizes: Array, case: Case, alpha: float, **options: str
) -> Iterator[lookup.Explanation | None]:
    """The critical value at each sample size, or None where it is refused."""
    point = {name: value.number for name, value in case.items()}
    for size in sizes.tolist():
        point[subject.leading.name] = size
        try:
            with warnings.catch_warnings(action="ignore", category=lookup.BoundWarning):
                answer = subject.distribution.explain(alpha, **options, **point)
        except ValueError:
            answer = None
        yield answer


def _sample_sizes(subject: Subject) -> Array:
    if subject.shipped and subject.leading.name in subject.entry.plotted:
        return np.array([value.number for value in subject.plotted(subject.leading)])
    printed = [value.number for value in subject.printed(subject.leading)]
    if isinstance(subject.leading, Choice):
        return np.array(printed)
    low, high = min(printed), max(printed)
    if not subject.leading.integer:
        return np.linspace(low, high, _POINTS)
    # The very least samples have extreme values, which would flatten the rest of a curve.
    low = max(low, 3) if high > 30 else low
    return np.unique((np.geomspace if low > 0 else np.linspace)(low, high, _POINTS).round())


def _cases(subject: Subject) -> list[Case]:
    names = [each.name for each in subject.others]
    combinations = list(product(*map(subject.plotted, subject.others)))
    return [dict(zip(names, values, strict=True)) for values in combinations[:_MOST_PANELS]]


def _symbol(name: str) -> str:
    return f"${name}$" if len(name) == 1 else name


def _label(parameter: Parameter) -> str:
    return f"{_symbol(parameter.name)}, {parameter.meaning}"


def _title(case: Case, tail: Tail | None = None) -> str:
    stated = [f"{_symbol(name)} = {value.label}" for name, value in case.items()]
    return ", ".join([f"{TAIL_NAMES[tail].title()} tail", *stated] if tail else stated)
