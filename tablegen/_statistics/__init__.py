"""A statistic given as a function of one sorted sample: running it, and keeping what it gives.

    code          a file of statistics, named on the command line
    identity      when a function has changed, and how it travels to a worker
    evaluation    the function on many samples, compiled if it can be
    sampling      sorted samples under the null
    statistic     all three together: the kernel of a tabulated family
    sketch        a simulated law, in a fixed space
    scan          whether a law is smooth in n

Only `evaluation` and `sampling` load numba, and nothing here loads them until it simulates.
"""

from tablegen._simulation.sketch import Sketch
from tablegen._statistics.code import CodeFile
from tablegen._statistics.identity import fingerprint_of, witness
from tablegen._statistics.statistic import Statistic

__all__ = ["CodeFile", "Sketch", "Statistic", "fingerprint_of", "witness"]
