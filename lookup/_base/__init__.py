"""What everything else stands on: argument checks, errors, the normal law and type names."""

from lookup._base import normal
from lookup._base.checks import (
    ALPHA,
    LEAST_PROBABILITY,
    LEVEL,
    SCALARS,
    SCORE,
    Choice,
    Parameter,
    Probability,
    as_floats,
    check_choice,
    did_you_mean,
)
from lookup._base.errors import BoundWarning, NotOurs, TableError
from lookup._base.tails import LOWER, TAILS, UPPER
from lookup._base.types import (
    Alternative,
    Array,
    Complex,
    Indices,
    Mask,
    Method,
    Numbers,
    Point,
    Real,
)
