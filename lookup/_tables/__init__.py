"""The file format, its axes, and interpolation. Nothing here knows any one family."""

from lookup._tables.axis import MAX_DEGREE, SCALES, Axis, mesh
from lookup._tables.interpolant import Interpolant
from lookup._tables.packed import Packed
from lookup._tables.polynomials import clipped, horner, taylor
from lookup._tables.products import product
from lookup._tables.reader import (
    FORMAT,
    FORMAT_VERSION,
    MAX_VALUES,
    StoredGroup,
    digest,
    opened,
    stored_chunks,
    stored_digest,
)
from lookup._tables.surface import Cell, Surface
