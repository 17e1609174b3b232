"""The weights d_i of the statistics sum(d_i D_i) / sum(D_i), in a form that is cheap at any n.

Kattumannil, S. K. (2015). An exact test for renewal increasing mean residual life.
arXiv:1503.08452.

Kim, D.-K., Park, D.-H. and Yum, J.-K. Test for trend change in NBUE-ness using randomly censored
data.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from lookup._base import Array

#: Up to this many weights are listed one by one.
LISTED = 80
#: The points of each Gauss rule that stands in for a block of equally spaced weights.
RULE = 16
#: With more weights than this, no tail above 1e-12 is so near an end that rounding them shows.
ROUNDING_SHOWS = 6


class Weights(NamedTuple):
    """Sums of smooth functions over the weights equal sums over `values`, times `counts`."""

    values: Array
    counts: Array
    n: int
    #: What rounding took from each value.
    residuals: Array | float = 0.0


def rimrl_weights(n: int) -> Weights:
    """d_i = (n - 2i + 1) / (2(n - 1)), i = 1..n (Kattumannil, Theorem 2.1)."""
    if n <= ROUNDING_SHOWS:
        return _exactly([2 * i - n + 1 for i in range(n)], 2 * n - 2)
    steps, counts = _run(n, n)
    return Weights((steps - (n - 1) / 2) / (n - 1), counts, n)


def nbwue_weights(n: int, p: float) -> Weights:
    """d_i = B(i/n) / (1 - i/n) = |i/n - p| + p - p^2 - 1/2, i = 0..n-1 (Kim et al., (2.5))."""
    if n <= ROUNDING_SHOWS:
        a, b = p.as_integer_ratio()
        shift = n * (2 * a * (b - a) - b * b)
        return _exactly([2 * b * abs(i * b - a * n) + shift for i in range(n)], 2 * n * b * b)
    falling = min(int(n * p) + 1, n)
    (left, left_counts), (right, right_counts) = _run(falling, n), _run(n - falling, n)
    i = np.concatenate([left, falling + right])
    counts = np.concatenate([left_counts, right_counts])
    return Weights(np.abs(i / n - p) + (p - p * p - 0.5), counts, n)


def _exactly(numerators: list[int], denominator: int) -> Weights:
    values = [top / denominator for top in numerators]
    rounded = zip(numerators, map(float.as_integer_ratio, values), strict=True)
    residuals = [(top * b - a * denominator) / (denominator * b) for top, (a, b) in rounded]
    return Weights(np.array(values), np.ones(len(values)), len(values), np.array(residuals))


def _run(length: int, n: int) -> tuple[Array, Array]:
    """A quadrature rule for sums over 0..length-1.

    The summands have a pole that may lie just past either end, so blocks grow fourfold from the
    ends inwards. Each is then three half-widths or more from the pole, for an error of 3^-32.
    """
    if n <= LISTED or length <= 3 * RULE:
        return np.arange(float(length)), np.ones(length)
    cuts = [0, RULE]
    while 5 * cuts[-1] < length:
        cuts.append(min(4 * cuts[-1], length // 2 - RULE // 2))
    cuts += [length - cut for cut in reversed(cuts)]
    rules = [_gauss_rule(size) for size in np.diff(cuts).tolist()]
    nodes = [start + rule[0] for start, rule in zip(cuts, rules, strict=False)]
    return np.concatenate(nodes), np.concatenate([rule[1] for rule in rules])


@lru_cache(maxsize=256)
def _gauss_rule(size: int) -> tuple[Array, Array]:
    """Gauss's rule for sums over 0..size-1, from Gram's polynomials (Golub and Welsch, 1969)."""
    if size <= RULE:
        return np.arange(float(size)), np.ones(size)
    k = np.arange(1.0, RULE)
    nodes, vectors = np.linalg.eigh(np.diag(k / 2 * np.sqrt((size**2 - k**2) / (4 * k**2 - 1)), -1))
    counts = vectors[0] ** 2 + vectors[0, ::-1] ** 2  # made symmetric, as the exact rule is
    return (nodes - nodes[::-1] + size - 1) / 2, counts * (size / counts.sum())
