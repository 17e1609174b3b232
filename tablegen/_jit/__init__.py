"""`tablegen.jit`: lookup's own scalar functions, compiled by numba.

    calls.py      `jit`, and its two calls as Python sees them
    native.py     the same calls, as a user's compiled function sees them
    drivers.py    what both run, and the way back to lookup
    question.py   one call's checks and shortcuts, each compiled once, and the loop that tries them
    mirror.py     lookup's objects, laid out in memory for compiled code to read
    functions.py  lookup's functions and methods, made known to numba
    twins.py      other bodies for the few functions that only Python can run
    surfaces.py   the tables' coefficients, and their contraction to one polynomial

No formula, search or rule of a law is written here.
"""

from tablegen._jit.calls import jit

__all__ = ["jit"]
