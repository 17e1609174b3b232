"""Tests on lifetime data, posteriors and test plans."""

from ._reading import Lifetimes, ReadError, read

__all__ = ["Lifetimes", "ReadError", "read"]
