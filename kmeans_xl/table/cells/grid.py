"""The cells of a sheet or a text file as they were read, before anything is made of them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats
from kmeans_xl.errors import InputError
from kmeans_xl.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from kmeans_xl.table.cells.address import CellRange


@dataclass(frozen=True)
class CellError:
    """An error value in a cell, such as #N/A."""

    text: str

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, eq=False)
class NumberColumn:
    """A long column of numbers that needs no Python object per cell.

    `numbers` has one entry per row of the grid, NaN where the cell is blank or is in `others`.
    `others` holds the remaining cells by row offset: titles, the header, stray words, notes below.
    """

    numbers: Floats
    others: Mapping[int, object] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.numbers)


@dataclass(frozen=True, eq=False)
class CodedColumn:
    """A long column of text whose repeats need to be read only once. Row i holds `texts[codes[i]]`."""

    texts: NDArray[np.object_]
    codes: NDArray[np.int32]

    def __len__(self) -> int:
        return len(self.codes)


StoredColumn = NDArray[np.object_] | NumberColumn | CodedColumn
FormatCode = str | int  # "" is General. A number is one of Excel's own formats, which follow the reader's region
# Asks a sheet for the number formats in a box, as parts of single columns. Where they overlap, the later one holds.
NumberFormats = Callable[[CellRange], Iterable[tuple[CellRange, FormatCode]]]


def check_size(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"The data has {count:,} {what}, and the limit is {limit:,}. Use a part of it.")


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells stored by column. Build one with `from_rows` or `from_columns`.

    A cell is None or "" (blank), a bool, a number, text, a date or time, or a CellError.
    """

    columns: Sequence[StoredColumn]
    sheet: str | None = None
    top: int = 1  # the sheet row of the first cell
    left: int = 1
    merged: Sequence[CellRange] = ()
    tables: Sequence[CellRange] = ()  # where the workbook says that its tables are
    pivots: Sequence[CellRange] = ()
    # By row and column, those of the first and last rows. One that was only filled from another may be "".
    formulas: Mapping[tuple[int, int], str] = field(default_factory=dict)
    number_formats: NumberFormats | None = None
    hidden_rows: Sequence[int] = ()  # sheet rows to leave out; they keep their place
    typed: bool = True  # False for a text file, where numbers are text too
    separator: str | None = None  # of a text file: a hint at its decimal mark

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[Any]], **where: Any) -> Self:
        """Short rows are padded with blanks. The keywords are the fields of the class."""
        check_size(len(rows), max(map(len, rows), default=0))
        return cls([np.fromiter(cells, object, len(rows)) for cells in zip_longest(*rows)], **where)

    @classmethod
    def from_columns(cls, columns: Sequence[StoredColumn], **where: Any) -> Self:
        """The columns must be equally long. The keywords are the fields of the class."""
        grid = cls(list(columns), **where)
        check_size(*grid.shape)
        return grid

    @property
    def shape(self) -> tuple[int, int]:
        return (len(self.columns[0]) if self.columns else 0), len(self.columns)

    def column(self, j: int) -> NDArray[np.object_]:
        """Every cell of the column at offset j as a Python object."""
        stored = self.columns[j]
        if isinstance(stored, CodedColumn):
            return stored.texts[stored.codes]
        if not isinstance(stored, NumberColumn):
            return stored
        cells = stored.numbers.astype(object)
        cells[np.isnan(stored.numbers)] = None
        for row, cell in stored.others.items():
            cells[row] = cell
        return cells
