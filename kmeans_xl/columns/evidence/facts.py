"""The facts about a column, each worked out once. None depends on the order of the rows.

The first rows are looked at only where they can refute a fact, which spares most columns a full pass.
"""

import zlib
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.columns.reading import units
from kmeans_xl.lexicon import spaced
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.reshaping.keys import distinct_cells
from kmeans_xl.table.table import HEAD, Column, Table
from kmeans_xl.table.values import is_constant

Hashes = NDArray[np.uint64]

MOST_CATEGORIES = 100
_MOST_LISTED = 30  # different numbers
_MOST_COMPARED = 1_000  # different cells, of which those that only differ in padding are told to be the same
_ROW_BITS = 24  # enough for the position of any row
_ODD = np.uint64(0x9E3779B97F4A7C15)  # mixes the bits of a product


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


class Extent(NamedTuple):
    """Of a column's numbers."""

    size: int
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Facts:
    column: Column
    rows: Ints  # the table's records
    is_first: bool  # of the table's columns, blank ones aside

    @cached_property
    def heading(self) -> str:
        """Its words in lower case, or "" if the column has none."""
        return spaced(self.column.name) if self.column.headed else ""

    def numbers(self, most: int | None = None) -> Floats:
        """Those of all rows, or of so many at the top. They are not kept, since a table may fill the memory."""
        cells, rows = self.column.cells, self.rows[:most]
        numbers = cells.numbers if len(rows) == len(cells) else cells.numbers[rows]
        known = np.isfinite(numbers)
        return numbers if known.all() else numbers[known]

    @cached_property
    def _head(self) -> Floats:
        return self.numbers(HEAD)

    @cached_property
    def extent(self) -> Extent:
        numbers = self.numbers()
        return Extent(len(numbers), float(numbers.min(initial=np.inf)), float(numbers.max(initial=-np.inf)))

    def lies_within(self, low: float, high: float) -> bool:
        """Whether no number is below `low` or above `high`."""
        if len(self._head) and not low <= self._head.min() <= self._head.max() <= high:
            return False
        return low <= self.extent.low and self.extent.high <= high

    @cached_property
    def is_whole(self) -> bool:
        return _are_whole(self._head) and _are_whole(self.numbers())

    @cached_property
    def is_equally_long(self) -> bool:
        size, low, high = self.extent
        return size > 0 and len(f"{low:.0f}") == len(f"{high:.0f}")

    @cached_property
    def distinct(self) -> int:
        """How many different numbers it has."""
        return len(np.unique(self.numbers()))

    @property
    def may_be_unique(self) -> bool:
        """False only if a number repeats."""
        return len(np.unique(self._head)) == len(self._head)

    @cached_property
    def levels(self) -> tuple[Floats, Ints]:
        """If it has only a few whole numbers, those and how often each occurs. Else both are empty."""
        if len(np.unique(self._head)) <= _MOST_LISTED and self.is_whole:
            values, counts = np.unique(self.numbers(), return_counts=True)
            if len(values) <= _MOST_LISTED:
                return values, counts
        return np.empty(0), np.empty(0, np.intp)

    @cached_property
    def are_years(self) -> bool:
        return self.lies_within(1800, 2100) and self.is_whole

    @cached_property
    def filled_rows(self) -> Ints:
        return self.rows[self.column.cells.kinds[self.rows] > Kind.MISSING]

    @cached_property
    def distinct_texts(self) -> int:
        """How many different values it has, of any kind."""
        examples = distinct_cells(self.column.cells, self.filled_rows)[1]
        return len(examples) if len(examples) > _MOST_COMPARED else len(set(self.column.cells.texts(examples)))

    @cached_property
    def has_few_values(self) -> bool:
        """Whether its values could be categories."""
        rows = self.filled_rows
        if len(set(self.column.cells.texts(rows[:_MOST_COMPARED]))) > MOST_CATEGORIES:
            return False
        return self.distinct_texts <= min(MOST_CATEGORIES, max(len(rows) / 2, min(len(rows) - 1, 5)))

    @cached_property
    def varies(self) -> bool:
        return not is_constant(self.column, self.rows, categorical=self.column.holds == Kind.TEXT)

    @cached_property
    def units(self) -> units.Survey | None:
        return units.survey_units(self.column, self.rows)


def _are_whole(numbers: Floats) -> bool:
    return bool((numbers == np.rint(numbers)).all())


def sample_of(table: Table, rows: Ints, size: int) -> Ints:
    """At most so many of the rows, picked and ordered by their numbers, and not by their place."""
    columns = sorted((column for column in table.columns if column.holds == Kind.NUMBER), key=lambda each: each.name)
    places = np.linspace(0, len(rows) - 1, min(len(rows), size)).astype(np.intp)
    hashes = np.zeros(len(rows), np.uint64)
    for batch in columns[:1], columns[1:]:  # one column of measurements tells the rows apart
        for column in batch:
            hashes += number_hashes(column.cells.numbers[rows], column.name)
        keys = np.sort(hashes >> _ROW_BITS << _ROW_BITS | np.arange(len(rows), dtype=np.uint64))
        picked, before, after = (keys.take(places + step, mode="wrap") >> _ROW_BITS for step in (0, -1, 1))
        if not ((picked == before) | (picked == after)).any():
            break
    return np.asarray(rows[(keys[places] & (2**_ROW_BITS - 1)).astype(np.intp)])


def number_hashes(numbers: Floats, salt: str) -> Hashes:
    """The same on every machine and in every version, since reports store their sums."""
    plain = np.where(np.isnan(numbers), np.inf, numbers + 0.0)  # NaN has many spellings, and zero has two
    bits = plain.view(np.uint64) ^ np.uint64(text_hash(salt))
    for _ in range(2):
        bits ^= bits >> 32
        bits *= _ODD
    return bits


def text_hash(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))
