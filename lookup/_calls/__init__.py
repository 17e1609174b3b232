"""The calls that users make, and where each value comes from."""

from lookup._calls.base import BaseDistribution, shaped
from lookup._calls.distribution import (
    Distribution,
    Explanation,
    family_of,
    frozen_at,
    p_value_or_bound,
    table_of,
)
from lookup._calls.files import DATA, Tables, shipped, shipped_table
from lookup._calls.manual import family_page
from lookup._calls.power import MeanLifeDistribution
from lookup._calls.sources import Tabulated
