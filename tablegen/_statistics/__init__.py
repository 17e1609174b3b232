"""All of a statistic that is given as a function: running it, and making its table.

Running it:
    code          a file of statistics, named on the command line
    calling       which arguments the function takes
    evaluation    the function as it was written, by Python
    compiled_loop, tracing    the same by numba
    spot_checks   holding the fast ways to the function as written
    statistic     the function with its null and its censoring: the kernel of a table
    trial         its first run: whether it works, what it costs, and whether it is scale-free
    identity      when a function has changed, and how it travels to a worker
    records       what a table keeps of its function, to know it again

Making its table:
    arguments, grid    what is asked for
    plan          which n are simulated, and which interpolated
    shipped_plan, limit    what is special to our own statistics
    users_plan    what is special to a user's
    scan          the pilot: whether a law is smooth in n
    shares        the censored share as an axis
    table         from simulations to quantiles, errors and refusals
    reuse         what stays of a table that is replaced
    audit         fresh samples against a finished table

Nothing here loads numba until it simulates.
"""

from tablegen._statistics.code import CodeFile
from tablegen._statistics.identity import fingerprint_of
from tablegen._statistics.statistic import Statistic

__all__ = ["CodeFile", "Statistic", "fingerprint_of"]
