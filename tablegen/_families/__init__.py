"""A folder for each of `lookup`'s: its families' kernels, audits and handbook entries."""
