"""calamine allocates every cell between a sheet's corners, so one stray value can cost gigabytes.

These functions notice such a sheet beforehand, and find the part of it that is worth reading.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Mask
from kmeans_xl.table.cells.address import CellRange, cell_address, column_number
from kmeans_xl.table.cells.grid import check_size

_HARMLESS_SPAN = 500_000  # cells
_BYTES_PER_CELL = 8  # a filled cell takes some 30 bytes of XML, so this allows for many blanks
_FAR = 50  # empty rows or columns
_ROW = re.compile(rb'<row r="(\d{1,9})')
_FILLED = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>(?!</c>)')
_DIMENSION = re.compile(rb'dimension ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
_WHOLE_CELL = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"(?:[^>]*/>|.*?</c>)', re.DOTALL)


@dataclass
class Reach:
    """An upper bound on the cells that the rows seen so far span."""

    rows: int = 0
    columns: int = 26
    size: int = 0

    def extend(self, xml: bytes) -> None:
        self.size += len(xml)
        if last_row := _ROW.match(xml, xml.rfind(b"<row ")):
            self.rows = max(self.rows, int(last_row[1]))
        capitals = np.frombuffer(xml, np.uint8) - ord("A") < 26
        if (capitals[1:] & capitals[:-1]).any():  # else no column is past Z, which saves a slow search
            for letters in set(re.findall(rb'<c r="([A-Z]{2,3})', xml)):
                self.columns = max(self.columns, column_number(letters))

    @property
    def is_mostly_empty(self) -> bool:
        return self.rows * self.columns > max(_HARMLESS_SPAN, self.size // _BYTES_PER_CELL)


def check_declared_size(head: bytes, stored_bytes: int) -> None:
    """Refuse a sheet by the range that it declares, if its bytes hold about that many cells.

    The declaration alone proves nothing: a stray cell or a formatted column stretches it to the sheet's edge.
    """
    if not (declared := _DIMENSION.search(head)):
        return
    rows, columns = int(declared[4]) - int(declared[2]) + 1, column_number(declared[3]) - column_number(declared[1]) + 1
    filled = len(re.findall(rb"</(?:\w+:)?c>", head)) / len(head) * stored_bytes
    if 2 * filled > rows * columns:
        check_size(rows, columns)


class Window(NamedTuple):
    box: CellRange
    note: str | None  # about the cells outside it


def choose_window(rows: Iterable[bytes], wanted: CellRange | None) -> Window:
    """The user's range, or else what is left after cutting far cells off at the widest gaps."""
    cells = np.concatenate([_filled(xml) for xml in rows])
    if wanted and not wanted.is_cell:
        return Window(_bounds(cells[_inside(cells, wanted)]), None)
    kept = cells
    while len(kept) and _span(_bounds(kept)) > max(_HARMLESS_SPAN, 4 * len(kept)):
        side = _best_side(kept, wanted)
        if side is None:
            break
        kept = kept[side]
    box = _bounds(kept)
    return Window(box, _note(cells[~_inside(cells, box)]))


def crop(xml: bytes, box: CellRange) -> bytes:
    def if_inside(cell: re.Match[bytes]) -> bytes:
        inside = box.top <= int(cell[2]) <= box.bottom and box.left <= column_number(cell[1]) <= box.right
        return cell[0] if inside else b""

    return _WHOLE_CELL.sub(if_inside, xml)


def _filled(xml: bytes) -> NDArray[np.int32]:
    """(cells, 2): the row and the column of each cell that holds something."""
    cells = [(int(row), column_number(letters)) for letters, row in _FILLED.findall(xml)]
    return np.array(cells, np.int32).reshape(-1, 2)


def _best_side(cells: NDArray[np.int32], wanted: CellRange | None) -> Mask | None:
    """Cut where most of the span is empty. Keep the side with the wanted cell, or else with more cells."""
    cuts = []
    for axis in (0, 1):
        lines = np.unique(cells[:, axis])
        gaps = np.diff(lines)
        if len(gaps) and gaps.max() > _FAR:
            at = gaps.argmax()
            cuts.append((gaps[at] / (lines[-1] - lines[0]), axis, lines[at] + gaps[at] // 2))
    if not cuts:
        return None
    _, axis, middle = max(cuts)
    near: Mask = cells[:, axis] < middle
    keep_near = wanted[axis] < middle if wanted else near.mean() >= 0.5
    return near if keep_near else ~near


def _inside(cells: NDArray[np.int32], box: CellRange) -> Mask:
    return np.logical_and(cells >= box[:2], cells <= box[2:]).all(axis=1).reshape(-1)


def _bounds(cells: NDArray[np.int32]) -> CellRange:
    return CellRange(*cells.min(axis=0).tolist(), *cells.max(axis=0).tolist()) if len(cells) else CellRange(1, 1, 0, 0)


def _span(box: CellRange) -> int:
    return (box.bottom - box.top + 1) * (box.right - box.left + 1)


def _note(strays: NDArray[np.int32]) -> str | None:
    if not len(strays):
        return None
    first = cell_address(*strays[0].tolist())
    if len(strays) == 1:
        return f"Cell {first} lies far from the table, and was not read."
    return f"{len(strays):,} cells far from the table were not read, starting with {first}."
