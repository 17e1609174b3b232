"""Tests on lifetime data, posteriors and test plans."""

from ._bayes import Decision, Posterior, Prior, posterior
from ._reading import Lifetimes, ReadError, read

__all__ = ["Decision", "Lifetimes", "Posterior", "Prior", "ReadError", "posterior", "read"]
