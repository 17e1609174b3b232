"""The Monte Carlo core, for the shipped tables, users' statistics and the studies alike.

    seeds       a random stream for each named piece of work
    laws        values from any law that a user may give
    censoring   what an experimenter sees of given lifetimes, by plain NumPy
    schemes     the public censoring schemes
    sampling    batches of samples in order of time, complete or censored
    sketch      a simulated law in a fixed space, and its quantiles with their errors

Only `sampling` loads numba.
"""
