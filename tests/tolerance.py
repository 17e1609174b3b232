"""`approx` with no absolute tolerance but the one that a test states.

pytest's own adds `abs=1e-12` to any `rel`, so that a tail of 1e-13 would equal 0.
"""

import pytest

#: pytest's, for a comparison that states no tolerance at all.
DEFAULT_RELATIVE = 1e-6


def approx(expected, rel=None, abs=None, nan_ok=False):
    if rel is None and abs is None:
        rel = DEFAULT_RELATIVE
    return pytest.approx(expected, rel=rel, abs=abs or 0, nan_ok=nan_ok)  # noqa: TID251
