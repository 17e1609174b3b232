"""Tests on the mean life under type-I censoring."""

from lookup._families.type1 import hump_shape, tilting
from lookup._families.type1.counts import FailureCount
from lookup._families.type1.declarations import EPSTEIN, LOCALLY_OPTIMAL, SPURRIER_WEI
from lookup._families.type1.hump_batches import MOST_IN_A_BATCH
from lookup._families.type1.hump_table import HumpReader, Humps, humps_in
from lookup._families.type1.laws import LinearTest, RatioTest
from lookup._families.type1.mixture import LONGEST, Mixture, count_window
from lookup._families.type1.power import envelope, likelihood_ratio_slope
from lookup._families.type1.shortcuts import MixedLaw
from lookup._families.type1.tilting import log_mass, log_mgf, mean_and_variance
from lookup._families.type1.truncated_sum import (
    FEW,
    frequency_count,
    half_width,
    quadrature,
    spline_pieces,
    whole_pieces,
)

FAMILIES = (LOCALLY_OPTIMAL, SPURRIER_WEI, EPSTEIN)
