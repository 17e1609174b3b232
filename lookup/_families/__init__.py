"""What a family declares, and a folder for each kind of law."""

from lookup._families import containers, halley
from lookup._families.censoring import RecordedCensoring
from lookup._families.continuous import ContinuousLaw
from lookup._families.described import (
    TAKEN_BY_CALLS,
    TAKEN_BY_FILES,
    UNIT_EXPONENTIAL,
    Description,
    is_free,
    scale_caveat,
)
from lookup._families.discrete import DiscreteLaw
from lookup._families.family import Family, Part, Power
from lookup._families.law import Law
from lookup._families.registry import FAMILIES, FOLDERS
from lookup._families.shortcut import Pair, Shortcut
from lookup._families.stored_moments import StoredMoments
from lookup._families.table import QuantileTable, read
