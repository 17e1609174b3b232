"""`lookup`'s root search, made ready for the kernels to compile, and a place to start it."""

import math

from lookup._families import search
from tablegen._families.inner import inner

invert_tail = inner(search.invert_tail)
thinner_tail = inner(search.thinner_tail)
for _function in (search.moved_inside, search.next_point):
    inner(_function)


@inner
def approximate_score(q: float, upper: bool) -> float:
    """The normal score of a tail `q`, near enough to start from, by Newton's method."""
    q, upper = thinner_tail(q, upper)
    z = math.sqrt(-2 * math.log(2 * q))
    for _ in range(2):
        tail = 0.5 * math.erfc(z / math.sqrt(2))
        density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        z += math.log(tail / q) * tail / density
    return z if upper else -z
