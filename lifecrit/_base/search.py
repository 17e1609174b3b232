"""Search among whole numbers."""

from bisect import bisect_left
from collections.abc import Callable


def first_true(holds: Callable[[int], bool], least: int, most: int) -> int | None:
    """The first number from `least` to `most` that `holds`, as all after it do; or None.

    It gallops from `least`, since answers are usually near there and small cases are cheap.
    """
    stride = 1
    while least <= most:
        probe = min(least + stride - 1, most)
        if holds(probe):
            return least + bisect_left(range(least, probe), x=True, key=holds)
        least, stride = probe + 1, 2 * stride
    return None
