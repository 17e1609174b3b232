"""The Monte Carlo core: seeds, sorted and censored samples, and quantiles with their errors."""
