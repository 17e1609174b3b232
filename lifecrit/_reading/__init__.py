"""Life data from files as people keep them.

`tables` turns bytes into columns, and `rows` decides what a row is and reads it as that. For this
`columns` finds each column's role, by the meanings in `words`. Every step either knows, and says
what it did, or stops and names the option to pass. Three rules decide:

1. A role goes to the column that an option names, or else to an exact name. A loose name counts
   only if no other column could play the role.
2. A column that could change the answer must be explained, whatever options chose the others.
3. If two readings fit, the user is asked. A slight doubt is a warning.
"""

from lifecrit._reading.read import read, read_table
from lifecrit._reading.rows.lifetimes import Lifetimes
from lifecrit._reading.rows.shapes import LifeData
from lifecrit._reading.tables.numbers import parse_filled
from lifecrit._reading.tables.table import DataColumn
from lifecrit._reading.words.errors import ReadError
from lifecrit._reading.words.vocabulary import key

__all__ = [
    "DataColumn",
    "LifeData",
    "Lifetimes",
    "ReadError",
    "key",
    "parse_filled",
    "read",
    "read_table",
]
