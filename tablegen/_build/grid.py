"""A family's section of a grid file. Every mistake is reported by its key."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from lookup._base import SCORE, Parameter, did_you_mean, normal
from lookup._families import Family
from lookup._tables import MAX_DEGREE, MAX_VALUES, SCALES, Axis
from tablegen._families.kernel import kernel_of

#: The most nodes on one axis.
MAX_NODES = 100_000
#: The most replications at one point.
MAX_REPLICATIONS = 10**11
#: A simulated quantile with fewer samples than this beyond it has no usable standard error.
LEAST_IN_TAIL = 20


class Mistake(Exception):
    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"{key}: {problem}")


@dataclass(frozen=True, eq=False)
class Grid:
    """One family's section of a grid file."""

    family: Family
    axes: tuple[Axis, ...]
    z: Axis
    seed: int | None
    replications: int | None
    #: The section as JSON with its defaults filled in, so comments and layout don't count.
    text: str
    #: The axes of each part that the section asks for, with its argument's last.
    parts: Mapping[str, tuple[Axis, ...]]

    @property
    def kernel(self) -> Any:
        return kernel_of(self.family.name)

    @property
    def hash(self) -> str:
        return hashlib.sha256(f"{self.family.name} {self.text}".encode()).hexdigest()

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.nodes) for axis in (*self.axes, self.z))

    @property
    def nodes(self) -> int:
        """How many values it holds, with its parts'."""
        every = [(*self.axes, self.z), *self.parts.values()]
        return sum(math.prod(len(axis.nodes) for axis in axes) for axes in every)


def declared_grid(family: Family, section: Any) -> Grid:
    name, parameters = family.name, (*family.parameters, SCORE)
    keys = [*family.names, "z", *(["seed", "replications"] if family.simulated else [])]
    check_keys(name, section, keys + [part.name for part in family.parts], required=keys)
    spec, (*axes, z) = _axes(name, parameters, section)
    parts = {}
    for part in (part for part in family.parts if part.name in section):
        key = f"{name}.{part.name}"
        check_keys(key, section[part.name], part.names, required=part.names)
        spec[part.name], parts[part.name] = _axes(key, part.parameters, section[part.name])
    if family.simulated:
        fewest = math.ceil(LEAST_IN_TAIL / normal.cdf(-max(-z.low, z.high)))
        spec["seed"] = whole(f"{name}.seed", section["seed"], 0, 2**63 - 1)
        spec["replications"] = whole(
            f"{name}.replications", section["replications"], 1, MAX_REPLICATIONS
        )
        if spec["replications"] < fewest:
            raise Mistake(
                f"{name}.replications", f"the tails that {name}.z reaches need at least {fewest:,}"
            )
    text = json.dumps(spec, sort_keys=True)
    grid = Grid(family, tuple(axes), z, spec.get("seed"), spec.get("replications"), text, parts)
    if (size := grid.nodes) > MAX_VALUES:
        raise Mistake(name, f"its {size:,} nodes are past the limit of {MAX_VALUES:,}")
    return grid


def _axes(
    key: str, parameters: Sequence[Parameter], section: Any
) -> tuple[dict[str, Any], tuple[Axis, ...]]:
    """Each parameter's keys with their defaults filled in, and its axis."""
    spec = {
        p.name: _axis_spec(f"{key}.{p.name}", p, section[p.name], is_argument=p is parameters[-1])
        for p in parameters
    }
    return spec, tuple(_axis(f"{key}.{p.name}", p, **spec[p.name]) for p in parameters)


def _axis_spec(key: str, parameter: Parameter, spec: Any, *, is_argument: bool) -> dict[str, Any]:
    check_keys(key, spec, ["edges", "degree", "panels", "scale"], required=["edges", "degree"])
    edges = _edges(f"{key}.edges", parameter, spec["edges"])
    scales = ["linear"] if is_argument or edges[0] <= 0 else list(SCALES)
    scale = spec.get("scale", "linear")
    if scale not in scales:
        raise Mistake(f"{key}.scale", f"here it must be {' or '.join(scales)}, not {scale!r}")
    degree = whole(f"{key}.degree", spec["degree"], 0 if parameter.integer else 1, MAX_DEGREE)
    panels = whole(f"{key}.panels", spec.get("panels", 1), 1, MAX_NODES)
    count = (len(edges) - 1) * panels * degree + 1 if degree else int(edges[-1] - edges[0]) + 1
    if count > MAX_NODES:
        raise Mistake(key, f"its {count:,} nodes are past the limit of {MAX_NODES:,} an axis")
    return {"edges": edges, "degree": degree, "panels": panels, "scale": scale}


def _edges(key: str, parameter: Parameter, edges: Any) -> list[float]:
    if not isinstance(edges, list) or len(edges) < 2:
        raise Mistake(key, f"must be a list of two or more numbers, not {edges!r}")
    for edge in edges:
        if type(edge) not in (int, float) or abs(edge) > 1e300:
            raise Mistake(key, f"{edge!r} is not a finite number")
        # A table may reach the very ends of an open range, so as to cover all that lies between.
        if not parameter.admits(float(edge)) and edge not in (parameter.low, parameter.high):
            raise Mistake(key, parameter.complaint(edge))
    if any(a >= b for a, b in pairwise(edges)):
        raise Mistake(key, "must be in increasing order, with no repeats")
    return [float(edge) for edge in edges]


def whole(key: str, value: Any, low: int, high: int) -> int:
    if type(value) not in (int, float) or not low <= value <= high or value != int(value):
        raise Mistake(key, f"must be a whole number from {low:,} to {high:,}, not {value!r}")
    return int(value)


def check_keys(key: str, table: Any, known: list[str], required: list[str]) -> None:
    if not isinstance(table, dict):
        raise Mistake(key, f"must be a table with the keys {', '.join(required)}, not {table!r}")
    prefix = f"{key}." if key else ""
    for name in table:
        if name not in known:
            hint = did_you_mean(name, known)
            raise Mistake(prefix + name, f"unknown key{hint}. Known here: {', '.join(known)}")
    for name in required:
        if name not in table:
            raise Mistake(prefix + name, "this key is missing")


def _axis(
    key: str, parameter: Parameter, edges: list[float], degree: int, panels: int, scale: str
) -> Axis:
    if degree == 0:  # every whole number is listed
        ends = np.arange(edges[0], edges[-1] + 2)
        return Axis(parameter.name, scale, ends, ends[:-1])
    even = np.linspace(0, 1, panels + 1).tolist()
    # Chebyshev's extreme points, on which interpolation is close to the best possible.
    chebyshev = [math.sin(math.pi * i / (2 * degree)) ** 2 for i in range(degree + 1)]
    cuts = _spread(edges, even, scale, parameter.integer)
    nodes = _spread(cuts, chebyshev, scale, parameter.integer)
    if not (np.diff(SCALES[scale].array(np.array(nodes))) > 1e-14).all():
        raise Mistake(f"{key}.edges", "some lie too close together to hold nodes between them")
    return Axis(parameter.name, scale, np.array(cuts), np.array(nodes))


def spaced_axis(parameter: Parameter, edges: Sequence[float], degree: int, scale: str) -> Axis:
    """With a panel between each pair of edges."""
    cuts = [float(edge) for edge in edges]
    return _axis(parameter.name, parameter, cuts, degree, panels=1, scale=scale)


def _spread(edges: list[float], shares: list[float], scale: str, integer: bool) -> list[float]:
    """The edges, with points put between each pair at the given shares of the way, in `scale`."""
    scaled, _, inverse = SCALES[scale]
    points = edges[:1]
    for low, high in pairwise(edges):
        if integer and high - low < len(shares):
            points += np.arange(low + 1, high + 1).tolist()
            continue
        for left, share in zip(range(len(shares) - 2, 0, -1), shares[1:-1], strict=True):
            x = float(inverse(scaled(low) + share * (scaled(high) - scaled(low))))
            if integer:
                points.append(min(max(float(round(x)), points[-1] + 1), high - left))
            else:  # short decimals read well, and come out the same on every machine
                points.append(round(x, 3 - math.floor(math.log10(min(x - low, high - x) or 1))))
        points.append(high)
    return [point + 0.0 for point in points]  # no negative zero
