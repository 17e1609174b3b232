"""Matrix products that stay on the calling thread.

BLAS hands any but a small product to its threads, which spin while they wait for the next. On a
busy machine that made a batch of look-ups take seven times its usual processor time. The number of
threads is the user's to set, so products are cut into pieces too small to be shared out.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lookup._base import Array

#: OpenBLAS shares out a product of matrices from about four times this many multiplications.
MATRIX_LIMIT = 2**16
#: It shares out a matrix times a vector from 4,096 complex ones, and in older versions 9,216 real.
VECTOR_LIMIT = 4000


def product(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """`a @ b`, where `a` is a matrix or a stack of them, and `b` is the same or a vector."""
    if b.ndim == 1:
        return np.asarray(a @ b if a.size < VECTOR_LIMIT else np.einsum("...j,j->...", a, b))
    stack = np.broadcast_shapes(a.shape[:-2], b.shape[:-2])
    found = np.empty((*stack, a.shape[-2], b.shape[-1]), np.result_type(a, b))
    product_into(found, a, b)
    return found


def product_into(out: Array, a: Array, b: Array) -> None:
    """`out[:] = a @ b` for matrices or stacks of them, where `b` may have many columns."""
    size, columns = a.shape[-2] * a.shape[-1], b.shape[-1]
    if size * columns <= MATRIX_LIMIT:
        np.matmul(a, b, out=out)
        return
    # Pieces are of even width, since NumPy would take a last single column for a vector.
    pieces = min(math.ceil(size * columns / MATRIX_LIMIT), max(columns // 2, 1))
    for piece in range(pieces):
        mine = slice(piece * columns // pieces, (piece + 1) * columns // pieces)
        np.matmul(a, b[..., mine], out=out[..., mine])
