"""Hold a text file's columns compactly, and turn long columns of plain numbers straight into floats."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.table.grid import NumberColumn

_LONG = 5_000  # rows; below this the table's own parser, which knows every spelling, is fast enough
_BETWEEN = "\0"
# No leading zero and at most 15 digits before the mark, because a float would lose them from an ID.
_PLAIN = r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2})? *"
_IS_PLAIN = re.compile(_PLAIN).fullmatch
_ALL_PLAIN = re.compile(rf"(?:{_PLAIN}\0)*+{_PLAIN}").fullmatch
_HAS_LETTER = re.compile(r"[^\W\d]").search
_HAS_DIGIT = re.compile(r"\d").search


class TextColumn:
    """Each block of cells is kept as one string: a Python string per cell takes four times the memory."""

    def __init__(self, blank_rows: int) -> None:
        self._blocks = [_BETWEEN * (blank_rows - 1)] if blank_rows else []
        self._length = blank_rows

    def extend(self, cells: Sequence[str]) -> None:
        self._blocks.append(_BETWEEN.join(cells))
        self._length += len(cells)

    def finish(self, separator: str, decimal: str | None) -> NDArray[np.object_] | NumberColumn:
        blocks, self._blocks = self._blocks, []
        mark = (decimal or _decimal_mark(blocks, separator)) if self._length > _LONG else None
        numbers = _as_numbers(blocks, mark, self._length) if mark else None
        if numbers is not None:
            return numbers
        cells = (cell for block in blocks for cell in block.split(_BETWEEN))
        return np.fromiter(cells, object, self._length)


def _decimal_mark(blocks: list[str], separator: str) -> str | None:
    """The mark that some number proves, as 1.5 does and 1.500 does not. None leaves it to the table."""
    for mark in ".,":
        proof = re.compile(rf"\0-?(?:(?:0|\d{{4,}})\{mark}\d+|\d+\{mark}(?:\d\d?|\d{{4,}})) *\0")
        if any(mark in block and proof.search(block) for block in blocks):
            return mark
    doubtful = r",\d" if separator == "," else r"[.,]\d"
    return None if any(re.search(doubtful, block) for block in blocks) else "."


def _as_numbers(blocks: list[str], mark: str, length: int) -> NumberColumn | None:
    """None unless all but a few cells are plain numbers, and those few are words."""
    swap = str.maketrans(".,", ",.")
    numbers = np.empty(length)
    others: dict[int, object] = {}
    start = 0
    for block in blocks:
        dotted = block if mark == "." else block.translate(swap)
        cells = dotted.split(_BETWEEN)
        if not _ALL_PLAIN(dotted):
            for offset in [offset for offset, cell in enumerate(cells) if not _IS_PLAIN(cell)]:
                cell, cells[offset] = cells[offset], "nan"
                if _HAS_DIGIT(cell) and not _HAS_LETTER(cell):
                    return None
                if cell:
                    others[start + offset] = cell if mark == "." else cell.translate(swap)
            if len(others) > length / 2:
                return None
        numbers[start : start + len(cells)] = list(map(float, cells))
        start += len(cells)
    return NumberColumn(numbers, others)
