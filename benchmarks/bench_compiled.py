"""`tablegen.jit` beside statsmodels' table, on the designs of bench_designs.py.

Every call has new arguments. Times are the processor's, and are means, so the calls that go back to
`lookup` count in full.
"""

import time
from collections import Counter

import numpy as np
from bench_designs import peer_table, real_designs, spread
from harness import in_fresh_python, report
from numba import njit

import lookup
import tablegen

ROUNDS = 5
#: Calls in a round: of the peer, from Python, and in a compiled loop.
PEER_CALLS, PYTHON_CALLS, LOOP_CALLS = 200, 4000, 20_000
#: Times `TableDist.crit`, as (target, goal): in a compiled loop, and from Python.
TARGETS = {
    "locally_optimal": ((60, 100), (20, 50)),
    "spurrier_wei": ((60, 100), (20, 50)),
    "rimrl": ((100, 1000), (20, 50)),
    "nbwue": ((100, 1000), (20, 50)),
    "epstein": ((100, 1000), (20, 50)),
}
#: Seconds from the start of a process to its first value, once the cache is warm.
READY_WITHIN = 3


@njit
def loop_with_one(call, x, n):
    values = np.empty(len(x))
    for i in range(len(x)):
        values[i] = call(x[i], n[i])
    return values


@njit
def loop_with_two(call, x, size, shape):
    values = np.empty(len(x))
    for i in range(len(x)):
        values[i] = call(x[i], size[i], shape[i])
    return values


def timed(seconds, task, count, function, *arguments):
    start = time.process_time()
    values = function(*arguments)
    seconds[task] += (time.process_time() - start) / count / ROUNDS
    return values


def singly(call, rows):
    return [call(*row) for row in rows]


def questions(name, count):
    return [spread(0.005, 0.2, count), *real_designs(name, count).values()]


def as_rows(columns):
    return list(zip(*(column.tolist() for column in columns), strict=True))


def look_ups(name):
    family, seconds = tablegen.jit(getattr(lookup, name)), Counter()
    loop = loop_with_one if name == "rimrl" else loop_with_two
    levels, *design = questions(name, 1)  # to compile the loops
    loop(family.p_value, loop(family.critical_value, levels, *design), *design)
    for _ in range(ROUNDS):
        rows = as_rows(questions("rimrl", PEER_CALLS))
        timed(seconds, "peer", PEER_CALLS, singly, peer_table.crit, rows)
        rows = as_rows(questions(name, PYTHON_CALLS))
        timed(seconds, "python", PYTHON_CALLS, singly, family.critical_value, rows)
        levels, *design = questions(name, LOOP_CALLS)
        critical = timed(seconds, "loop", LOOP_CALLS, loop, family.critical_value, levels, *design)
        timed(seconds, "loop p", LOOP_CALLS, loop, family.p_value, critical, *design)

    peer = seconds["peer"] * 1e6
    in_loop, from_python = TARGETS[name]
    for task, what, aims in [
        ("loop", "in a compiled loop", in_loop),
        ("loop p", "p-values in a compiled loop", in_loop),
        (
            "python",
            "compiled, one at a time from Python",
            from_python,
        ),
    ]:
        ours, (target, goal) = seconds[task] * 1e6, aims
        measured = f"{peer / ours:.0f} times ({ours:.2f} us against {peer:.0f})"
        wanted = f"{target} times TableDist.crit (goal {goal:,})"
        report(f"{name}: {what}", measured, wanted, peer >= target * ours)


def ready(name, arguments):
    """A new process, as far as the first value from a compiled function of the user's."""
    code = (
        f"import numba, lookup, tablegen; family = tablegen.jit(lookup.{name}); "
        f"numba.njit(lambda: family.critical_value(0.05, {arguments}))()"
    )
    seconds, memory = min(in_fresh_python(code) for _ in range(3))
    measured = f"{seconds:.1f} s, {memory:.0f} MB"
    report(f"{name}: jit is ready", measured, f"{READY_WITHIN} s", seconds <= READY_WITHIN)


if __name__ == "__main__":
    for family_name in TARGETS:
        look_ups(family_name)
    ready("locally_optimal", "23, 0.4")
    ready("nbwue", "23, 0.3")
