"""Tests on lifetime data, posteriors and test plans."""
