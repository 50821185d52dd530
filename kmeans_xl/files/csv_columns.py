"""Hold a text file's columns compactly, and turn long columns of plain numbers straight into floats."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import Self

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.progress import pulse
from kmeans_xl.table.cells.grid import CodedColumn, NumberColumn, StoredColumn
from kmeans_xl.table.cells.typed_numbers import MAY_BE_DOUBTFUL, PLAIN_NUMBER, PROVES_MARK, hides_codes
from kmeans_xl.table.layout.decimal_mark import proven_mark

LONG = 5_000  # rows; below this the table's own parser, which knows every spelling, is fast enough
_BETWEEN = "\0"
_IS_PLAIN = re.compile(PLAIN_NUMBER).fullmatch
_ALL_PLAIN = re.compile(rf"(?:{PLAIN_NUMBER}\0)*+{PLAIN_NUMBER}").fullmatch
_ALL_WHOLE = re.compile(r"(?:(?:[1-9][0-9]{0,14}+|0)\0)*+(?:[1-9][0-9]{0,14}+|0)").fullmatch
_HAS_LETTER = re.compile(r"[^\W\d]").search
_HAS_DIGIT = re.compile(r"\d").search


class TextColumn:
    """Each block of cells is kept as one string: a Python string per cell takes four times the memory.

    With `codes`, the blocks hold only the different cells, and each row has the position of its own among them.
    """

    def __init__(self, blank_rows: int) -> None:
        self.blocks = [_BETWEEN * (blank_rows - 1)] if blank_rows else []
        self.length = blank_rows
        self.codes: NDArray[np.int32] | None = None

    @classmethod
    def coded(cls, blocks: list[str], codes: NDArray[np.int32]) -> Self:
        column = cls(blank_rows=0)
        column.blocks, column.length, column.codes = blocks, len(codes), codes
        return column

    def extend(self, cells: Sequence[str]) -> None:
        self.blocks.append(_BETWEEN.join(cells))
        self.length += len(cells)

    def has(self, pattern: str, sign: str) -> bool:
        """`sign` is a character of every match, which spares most blocks the search."""
        return any(sign in block and re.search(pattern, f"\0{block}\0") for block in self.blocks)

    @property
    def is_mostly_words(self) -> bool:
        """Told from a few blocks. A wrong yes only costs time."""
        blocks = self.blocks[:: len(self.blocks) // 5 + 1]
        cells = [cell for block in blocks for cell in block.split(_BETWEEN, 200)[:200] if cell]
        return len(cells) > 100 and sum(bool(_IS_PLAIN(cell.replace(",", "."))) for cell in cells) < len(cells) / 4

    def mark_shown(self) -> str | None:
        """The decimal mark that some cell proves, as 1.5 does and 1.500 does not."""
        return next((mark for mark, cell in PROVES_MARK.items() if self.has(rf"\0{cell}\0", mark)), None)

    def texts(self) -> NDArray[np.object_] | CodedColumn:
        cells = np.fromiter(chain.from_iterable(block.split(_BETWEEN) for block in self.blocks), object)
        return cells if self.codes is None else CodedColumn(cells, self.codes)


def finish_columns(columns: list[TextColumn], separator: str, decimal: str | None) -> list[StoredColumn]:
    """Floats for the long columns that can be read in only one way. The table's parser gets the rest."""
    if not columns or columns[0].length <= LONG:
        return [column.texts() for column in columns]
    marks = [decimal] * len(columns) if decimal else _marks(columns, separator)
    numbers = [_as_numbers(column, mark) if mark else None for column, mark in zip(columns, marks, strict=True)]
    rest = (column for column, floats in zip(columns, numbers, strict=True) if floats is None)
    if not decimal and "," in marks and any(map(_has_doubtful_number, rest)):
        # The parser settles 1.234 by the commas of the other columns, so it has to see them.
        numbers = [None if mark == "," else floats for mark, floats in zip(marks, numbers, strict=True)]
    return [column.texts() if floats is None else floats for column, floats in zip(columns, numbers, strict=True)]


def _marks(columns: list[TextColumn], separator: str) -> list[str | None]:
    """None where the mark has to be guessed, which is left to the table's parser."""
    own = [column.mark_shown() for column in columns]
    proven = set(filter(None, own))
    if not proven and separator == "," and not any(c.has(r"\d,\d\d?(?!\d)", ",") for c in columns):
        proven = {"."}
    return [
        proven_mark({mark} if mark else set(), proven) if mark or _has_doubtful_number(column) else "."
        for column, mark in zip(columns, own, strict=True)
    ]


def _has_doubtful_number(column: TextColumn) -> bool:
    return any(column.has(pattern, mark) for mark, pattern in MAY_BE_DOUBTFUL.items())


def _as_numbers(column: TextColumn, mark: str) -> NumberColumn | None:
    """None unless all but a few cells are plain numbers, and those few are words."""
    swap = str.maketrans(".,", ",.")
    if column.is_mostly_words or hides_codes(_BETWEEN.join(column.blocks)):
        return None
    repeats = np.ones(column.length, np.uint8) if column.codes is None else np.bincount(column.codes)
    numbers = np.empty(len(repeats))
    others: dict[int, object] = {}
    start = words = 0
    for block in column.blocks:
        pulse()
        if _ALL_WHOLE(block):  # IDs and counts, ten times as fast
            whole = np.fromstring(block.replace(_BETWEEN, " "), np.int64, sep=" ")
            numbers[start : start + len(whole)] = whole
            start += len(whole)
            continue
        dotted = block if mark == "." else block.translate(swap)
        cells = dotted.split(_BETWEEN)
        if not _ALL_PLAIN(dotted):
            for offset in [offset for offset, cell in enumerate(cells) if not _IS_PLAIN(cell)]:
                cell, cells[offset] = cells[offset], "nan"
                if _HAS_DIGIT(cell) and not _HAS_LETTER(cell):
                    return None
                if cell:
                    others[start + offset] = cell if mark == "." else cell.translate(swap)
                    words += int(repeats[start + offset])
            if words > column.length / 2:
                return None
        numbers[start : start + len(cells)] = list(map(float, cells))
        start += len(cells)
    if column.codes is None:
        return NumberColumn(numbers, others)
    is_other = np.zeros(start, bool)
    is_other[list(others)] = True
    rows = np.flatnonzero(is_other[column.codes])
    by_row = dict(zip(rows.tolist(), map(others.get, column.codes[rows].tolist()), strict=True))
    return NumberColumn(numbers[column.codes], by_row)
