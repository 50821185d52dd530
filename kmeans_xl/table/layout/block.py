"""A part of a grid with its empty rows and columns squeezed out: what the table finder works on."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.table.cells.address import CellRange
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.grid import Grid
from kmeans_xl.table.table import commonest_kind

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Block:
    """Below, i and j count the block's own rows and columns."""

    grid: Grid
    hidden: Ints  # offsets in the grid, ascending
    rows: Ints  # offsets in the grid of the visible rows that hold something
    columns: Ints
    cells: Sequence[Cells]  # per column j, for every row of the grid
    kinds: NDArray[np.uint8]  # (rows, columns), stored by column

    @classmethod
    def of(cls, grid: Grid, box: CellRange | None = None) -> "Block":
        height, width = grid.shape
        rows, columns = np.arange(height), np.arange(width)
        hidden = np.unique(np.array(list(grid.hidden_rows), np.intp)) - grid.top
        wanted = np.ones(height, bool)
        wanted[hidden[(hidden >= 0) & (hidden < height)]] = False
        if box is not None:
            wanted &= (rows >= box.top - grid.top) & (rows <= box.bottom - grid.top)
            columns = columns[(columns >= box.left - grid.left) & (columns <= box.right - grid.left)]
        cells = [Cells.read(grid.columns[j]) for j in columns.tolist()]
        kinds = np.array([column.kinds for column in cells], np.uint8).reshape(len(cells), height).T
        return cls(grid, hidden, rows, columns, cells, kinds).part(np.flatnonzero(wanted))

    def part(self, rows: slice | Ints = _ALL, columns: slice | Ints = _ALL) -> "Block":
        kinds = self.kinds[:, columns]
        i, j = np.arange(len(self.rows))[rows], np.arange(len(self.columns))[columns]
        kinds = _rows_of(kinds, i)
        filled_rows, filled_columns = np.flatnonzero(kinds.any(axis=1)), kinds.any(axis=0)
        i, j = i[filled_rows], j[filled_columns]
        kinds = _rows_of(kinds[:, filled_columns], filled_rows)
        return Block(self.grid, self.hidden, self.rows[i], self.columns[j], [self.cells[c] for c in j], kinds)

    def within(self, box: CellRange) -> "Block":
        rows, columns = self.rows + self.grid.top, self.columns + self.grid.left
        return self.part(
            np.flatnonzero((rows >= box.top) & (rows <= box.bottom)),
            np.flatnonzero((columns >= box.left) & (columns <= box.right)),
        )

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def box(self) -> CellRange:
        top, left = self.grid.top, self.grid.left
        corners = self.rows[0] + top, self.columns[0] + left, self.rows[-1] + top, self.columns[-1] + left
        return CellRange(*map(int, corners))

    @cached_property
    def is_number(self) -> Mask:
        return self.kinds >= Kind.NUMBER

    @cached_property
    def filled(self) -> Ints:
        """Per row, how many cells hold something."""
        return count_per_row(self.kinds > 0)

    @cached_property
    def number_count(self) -> Ints:
        return count_per_row(self.is_number)

    @cached_property
    def gaps(self) -> Ints:
        """Per row, the number of empty rows just above it."""
        visible = self.rows - np.searchsorted(self.hidden, self.rows) if len(self.hidden) else self.rows
        return np.diff(visible, prepend=visible[:1] - 1) - 1

    @cached_property
    def is_lone_text(self) -> Mask:
        """Rows of one text cell: titles, section headings, footnotes."""
        lone = self.filled == 1
        lone[lone] = self.kinds[lone].max(axis=1, initial=0) == Kind.TEXT
        return np.asarray(lone)

    def holds(self, rows: Ints) -> Ints:
        """Per column, the commonest kind in these rows."""
        return np.array([commonest_kind(column[rows]) for column in self.kinds.T], np.intp)

    def numbers(self, rows: int | slice | Ints, columns: Mask) -> Floats:
        at = self.rows[rows]
        return np.array([self.cells[j].numbers[at] for j in np.flatnonzero(columns).tolist()]).T

    def texts(self, i: int) -> list[str]:
        return [" ".join(column.text(self.rows[i]).split()) for column in self.cells]

    def words(self, i: int) -> Mask:
        """The cells of the row that could be headings."""
        return np.array([column.is_word(self.rows[i]) for column in self.cells], bool)

    def is_fact(self, i: int) -> bool:
        """A line such as "Year:" and 2024 above a table whose own row names have no colon."""
        if self.filled[i] != 2:
            return False
        first, middle = (next(filter(None, self.texts(row)), "") for row in (i, self.height * 2 // 3))
        # "Name:" and "Score:" are a header.
        is_pair = first.endswith(":") and sum(text.endswith(":") for text in self.texts(i)) == 1
        return is_pair and (self.width > 2 or not middle.endswith(":"))

    def sheet_row(self, i: int) -> int:
        return int(self.rows[i]) + self.grid.top


def count_per_row(mask: Mask) -> Ints:
    return np.asarray(mask.sum(axis=1, dtype=np.int16), np.intp)


def _rows_of(kinds: NDArray[np.uint8], rows: Ints) -> NDArray[np.uint8]:
    """Stays stored by column, which makes counts per row many times faster."""
    return kinds if len(rows) == len(kinds) else np.take(kinds.T, rows, axis=1).T
