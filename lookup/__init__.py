"""Critical values and p-values for exponential life tests."""
