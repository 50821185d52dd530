"""A table: named columns of cells, with one entry per input row."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, quoted
from kmeans_xl.options.declared import Aggregate
from kmeans_xl.table.cells.address import cell_address, column_letters
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells, shown
from kmeans_xl.table.cells.grid import NumberFormats
from kmeans_xl.table.fingerprint import Fingerprint
from kmeans_xl.table.names import find_name, folded

HEAD = 64  # rows to look at before scanning a whole column
NAME_ONLY = "A heading or a name with no values"  # why a row is skipped that may yet be a record


class NoTableError(InputError):
    """There is nothing to cluster here."""


@dataclass(eq=False)
class Column:
    name: str
    cells: Cells
    headed: bool = True  # False if the name is one we made up
    aliases: Sequence[str] = ()  # other names from a header of several rows
    sheet_column: int = 0
    declared_category: bool = False  # pandas' category type
    declared_order: Sequence[str] = ()  # its categories, if pandas has them as ordered
    notes: list[Note] = field(default_factory=list)  # they matter only if the column is used
    formula: str | None = None  # "sum", "mean" or "distance", if the sheet works it out so from its own row
    rolled_up: bool = False  # a figure that we worked out, so an amount whatever its name and its values

    @cached_property
    def holds(self) -> int:
        """The Kind of most of its cells: NUMBER, TEXT, DATE, FLAG, or BLANK if none has a value."""
        if self.cells.only_numbers and np.isfinite(self.cells.numbers[:HEAD]).any():
            return Kind.NUMBER
        return commonest_kind(self.cells.kinds)


def commonest_kind(kinds: NDArray[np.uint8]) -> int:
    counts = {Kind.NUMBER: np.count_nonzero(kinds >= Kind.NUMBER)}
    counts |= {kind: np.count_nonzero(kinds == kind) for kind in (Kind.FLAG, Kind.DATE, Kind.TEXT)}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else Kind.BLANK


# "tenure" is the days since the first date, and "usual" the value on most of an item's lines.
SUMMARY_FUNCTIONS = (*get_args(Aggregate), "count", "tenure", "usual")


@dataclass(frozen=True)
class Summary:
    """One column of a rolled-up table, or with a pivot all of them."""

    name: str
    source: str | None  # the column of the lines; None for the count of lines
    function: str  # one of SUMMARY_FUNCTIONS
    day_first: bool | None = None  # for dates like 03/04/2024
    period: tuple[int, int] | None = None  # for dates, the ordinals of the first day and of the day counted from
    times: str | None = None  # the column of quantities by which a price is multiplied


@dataclass(frozen=True)
class Recipe:
    """How a table was brought into shape, kept so that new data can take the same way."""

    transpose: bool = False
    key: str | None = None
    summaries: tuple[Summary, ...] = ()
    pivot: str | None = None  # its values share out the first summary
    pivot_values: tuple[str, ...] = ()

    def renamed(self) -> dict[str, tuple[str, ...]]:
        """The columns of the lines that are rolled up under other names, each with those names."""
        names = {
            summary.source: self.pivot_values if self.pivot and not position else (summary.name,)
            for position, summary in enumerate(self.summaries)
        }
        own = {self.key, self.pivot, *(name for each in names.values() for name in each)}
        return {source: each for source, each in names.items() if source and source not in own}


class Lines(NamedTuple):
    """What a table was rolled up from."""

    table: "Table"
    items: Ints  # per line, the position of its item, or -1


class Turned(NamedTuple):
    """What a table was transposed from."""

    table: "Table"
    columns: Sequence[int]  # per item, its column there
    rows: Sequence[int | None]  # per column, its row there; None for the items' names


@dataclass(eq=False)
class Table:
    """Input rows are those below the header, down to the last row of data. Positions count from 0."""

    columns: Sequence[Column]
    index: pd.Index  # for the labels: a DataFrame's own, else the positions
    source: str = ""  # such as "Sheet1!A1:E201"; "" for Python data
    first_row: int = 0  # the offset of input row 0 from the top of the grid
    header_rows: int = 0  # they stand just above first_row
    sheet_row: int | None = None  # of input row 0
    skipped: dict[int, str] = field(default_factory=dict)  # position -> why the row is no record
    notes: list[Note] = field(default_factory=list)
    typed: bool = True  # False for a text file, where a number cannot be told from its text
    is_array: bool = False  # every column is data: no label, no ID
    is_pivot: bool = False  # a pivot table, in which a blank means none
    matrix: Floats | None = None  # all columns at once, if they came that way
    fingerprint: Fingerprint | None = None  # if the cells are still the caller's own array
    reread_with_header: Callable[[], "Table"] | None = None  # set if no header was found
    recipe: Recipe | None = None  # set if it was reshaped. Unless it is an array, column 0 then names the items
    lines: Lines | None = None
    turned: Turned | None = None
    number_formats: NumberFormats | None = None  # of its sheet

    def __getstate__(self) -> dict[str, object]:
        """A result may be pickled, but the workbook that it came from cannot."""
        return vars(self) | {"number_formats": None}

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def n_rows(self) -> int:
        return len(self.index)

    @property
    def records(self) -> Ints:
        """The positions of the rows that are not skipped."""
        return np.delete(np.arange(self.n_rows), list(self.skipped))

    @property
    def index_names_rows(self) -> bool:
        """False for the numbers that pandas gives rows by itself."""
        return self.index.dtype.kind not in "iu" or self.index.name is not None

    @cached_property
    def index_is_default(self) -> bool:
        return not self.index_names_rows and self.index.equals(pd.RangeIndex(self.n_rows))

    def find(self, name: str) -> int:
        """The position of the column that the user calls this."""
        if (j := self._positions.get(name)) is not None and self.names[j] == name:
            return j
        key = folded(name)
        if key not in map(folded, self.names):
            known = [j for j, column in enumerate(self.columns) if key in map(folded, column.aliases)]
            if len(known) == 1:
                return known[0]
            parts = [folded(part) for part in name.split(",")]
            if len(parts) > 1 and set(parts) <= set(map(folded, self.names)):
                raise InputError(f"{quoted(name)} is several columns in one name. Give each separately.")
        return find_name(name, self.names, "column")

    def position(self, name: str) -> int | None:
        """As `find`, but None if there is no such column."""
        return self._positions.get(name, self._positions.get(folded(name)))

    @cached_property
    def _positions(self) -> dict[str, int]:
        aliases = {folded(alias): j for j, column in enumerate(self.columns) for alias in column.aliases}
        return aliases | {key: j for spell in (folded, str) for j, key in enumerate(map(spell, self.names))}

    def row_numbers(self, rows: slice = slice(None)) -> list[str]:
        """What to call rows that have no label: the sheet's row, the index, or the position from 1."""
        if self.sheet_row is None and not self.index_is_default:
            return [shown(name) for name in self.index[rows].tolist()]
        first = self.sheet_row or 1
        return list(map(str, range(first, first + self.n_rows)[rows]))

    def place(self, position: int, j: int | None = None) -> str:
        """Such as "cell B7" or "row 7". `j` is a column's position."""
        if self.turned and self.turned.table.sheet_row is not None:
            source, column = self.turned.table, self.turned.columns[position]
            row_there = None if j is None else self.turned.rows[j]
            letters = column_letters(source.columns[column].sheet_column)
            return f"column {letters}" if row_there is None else source.place(row_there, column)
        if self.sheet_row is not None and j is not None:
            return f"cell {cell_address(self.sheet_row + position, self.columns[j].sheet_column)}"
        (name,) = self.row_numbers(slice(position, position + 1))
        row = f"{self.names[0]} {quoted(name)}" if self.lines else f"row {name if name.isdecimal() else quoted(name)}"
        return row if j is None else f"{row} of {quoted(self.names[j])}"


def array_table(cells: list[Cells], matrix: Floats | None = None) -> Table:
    columns = [Column(f"Column {j}", column, headed=False) for j, column in enumerate(cells, 1)]
    return Table(columns, pd.RangeIndex(len(cells[0])), is_array=True, matrix=matrix)


def distinct_names(names: Sequence[str]) -> list[str]:
    """Number the repeats of a name: Sales, Sales (2)."""
    taken, seen = set(names), Counter[str]()
    result = []
    for name in names:
        seen[name] += 1
        free = name
        if seen[name] > 1:
            while (free := f"{name} ({seen[name]})") in taken:
                seen[name] += 1
            taken.add(free)
        result.append(free)
    return result
