"""Products in pieces are NumPy's, and a large batch of look-ups wakes none of BLAS's threads."""

import os
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lookup._tables import product


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((3, 4), (4, 5)),
        ((14, 132), (132, 1001)),
        ((300, 300), (300, 3)),
        ((5, 11, 11), (5, 11, 2000)),
        ((11, 11), (5, 11, 2000)),
        ((10, 20), (20,)),
        ((100, 200), (200,)),
        ((3, 4), (4, 0)),
    ],
)
def test_a_product_in_pieces_is_numpys(left, right):
    rng = np.random.default_rng(0)
    a, b = rng.random(left), rng.random(right)
    assert_allclose(product(a, b), a @ b, rtol=1e-13, strict=True)


def test_a_batch_runs_on_the_calling_thread_alone():
    """It compares no speeds: other threads either run, for about as long as this one, or sleep."""
    code = """
import time, numpy as np, lookup
rng = np.random.default_rng(0)
m, R = rng.integers(5, 500, 10_000), rng.uniform(0.02, 1, 10_000)
lookup.locally_optimal.critical_value(1e-9, m=9, R=0.4)  # LAPACK finds a quadrature rule, once
time.sleep(1)  # the threads spin for a while after that
everyone, own = time.process_time(), time.thread_time()
lookup.locally_optimal.p_value(lookup.locally_optimal.critical_value(0.05, m=m, R=R), m=m, R=R)
lookup.nbwue.critical_value(0.05, n=m, p=R / 2)
print((time.process_time() - everyone) / (time.thread_time() - own))
"""
    environment = os.environ | {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
    assert float(printed) < 1.1
