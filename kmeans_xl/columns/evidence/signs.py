"""What a column can be, other than a measurement."""

from enum import Enum, auto
from typing import NamedTuple


class Meaning(Enum):
    # Such a column is never clustered unasked.
    ID = auto()
    PACKED_DATE = auto()
    EARLIER_CLUSTERS = auto()
    EARLIER_SCORES = auto()
    BOOKKEEPING = auto()  # a survey tool's own record
    WORKING = auto()  # of k-means by hand

    # Under prepare="auto" it only describes. Else it is clustered, mostly with a warning.
    YEAR = auto()
    DATE = auto()
    CODE = auto()
    NUMBERING = auto()
    TOTAL = auto()
    OUTCOME = auto()

    # These count only beside other signs.
    PART_NUMBER = auto()
    MAYBE_ID = auto()
    MAYBE_CODE = auto()
    RATING = auto()

    # Only the order of the rows shows these, so they only warn.
    SORTED_KEY = auto()
    SORTED_CLASSES = auto()
    NUMBERED_AS_MET = auto()


BY_PRODUCTS = (Meaning.BOOKKEEPING, Meaning.WORKING)
DERIVED = (*BY_PRODUCTS, Meaning.TOTAL, Meaning.OUTCOME)
"""The meanings that only the other columns show."""


class Sign(NamedTuple):
    meaning: Meaning
    reason: str  # a phrase that can follow the column's name and "is"
