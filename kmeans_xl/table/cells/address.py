"""Cell addresses in Excel's A1 notation. Rows and columns count from 1."""

import functools
import re
from typing import NamedTuple

from kmeans_xl.errors import InputError
from kmeans_xl.limits import SHEET_COLUMNS, SHEET_ROWS

_CORNER = re.compile(r"\$?([A-Z]{1,3})?\$?([0-9]{1,8})?")


class CellRange(NamedTuple):
    """A rectangle of cells, both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    def overlaps(self, other: "CellRange") -> bool:
        same_rows = self.top <= other.bottom and other.top <= self.bottom
        return same_rows and self.left <= other.right and other.left <= self.right

    @property
    def is_cell(self) -> bool:
        return (self.top, self.left) == (self.bottom, self.right)

    def __str__(self) -> str:
        first = cell_address(self.top, self.left)
        return first if self.is_cell else f"{first}:{cell_address(self.bottom, self.right)}"


def column_letters(column: int) -> str:
    letters = ""
    while column > 0:
        column, rest = divmod(column - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters


def cell_address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def on_sheet(sheet: str | None, box: CellRange) -> str:
    """The address as a formula would spell it, such as 'Q1 sales'!A1:D9."""
    if not sheet:
        return str(box)
    quoted = sheet if re.fullmatch(r"[^\W\d]\w*", sheet) else "'" + sheet.replace("'", "''") + "'"
    return f"{quoted}!{box}"


def parse_range(address: str) -> CellRange:
    """Read "A1:D9", "C5", whole columns "B:D" or whole rows "2:9", with or without dollar signs."""
    corners = [_CORNER.fullmatch(part.strip().upper()) for part in address.split(":")]
    letters = [corner[1] for corner in corners if corner and corner[1]]
    rows = [int(corner[2]) for corner in corners if corner and corner[2]]
    if (len(corners), len(letters), len(rows)) in ((1, 1, 1), (2, 2, 2), (2, 2, 0), (2, 0, 2)):
        columns = [column_number(text.encode()) for text in letters] or [1, SHEET_COLUMNS]
        rows = rows or [1, SHEET_ROWS]
        if min(rows) >= 1 and max(columns) <= SHEET_COLUMNS:
            return CellRange(min(rows), min(columns), max(rows), max(columns))
    raise InputError(f"{address!r} is not a range of cells. Write it like A1:D20, B:D or C5.")


@functools.cache
def column_number(letters: bytes) -> int:
    """Takes bytes, as they stand in a sheet's XML, where it is called for cell after cell."""
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
