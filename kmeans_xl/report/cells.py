"""The cells of an earlier report, found by the keys that it stores."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from kmeans_xl.errors import InputError
from kmeans_xl.messages import as_typed, listed, quoted
from kmeans_xl.sheet import styles
from kmeans_xl.sheet.number_formats import NumberFormat
from kmeans_xl.sheet.page import Page
from kmeans_xl.table import CellError
from kmeans_xl.table.cells.address import cell_address

Rows = Iterable[Sequence[object]]
"""The values of a sheet's cells, from A1."""

MODEL, RUN = "Model", "Run"
_PIECE_LENGTH = 8_000
_LABEL = re.compile(rf"({MODEL}|{RUN}) (\d{{1,9}})/(\d{{1,9}})")
# The text would run across the sheet and onto the printed page, so its format shows a word instead.
_PIECE = styles.MUTED.but(number=NumberFormat(';;;"(stored)"', ""))


class ReportCell(NamedTuple):
    value: Any  # None if blank
    address: str

    @property
    def text(self) -> str:
        return "" if self.value is None else as_typed(self.value).strip()

    def mistake(self, message: object) -> InputError:
        return InputError(f"Cell {self.address} of the report: {message}")


class InputBlock(NamedTuple):
    """The keys to some cells to type over, which the report stores. Rows and columns count from 0.

    The words find them after rows or columns were inserted, and the places after the words were typed over.
    """

    headings: Sequence[str]
    columns: Sequence[int] = ()  # of the headings
    top: int = 0  # the row of the headings
    end: tuple[str, int] | None = None  # the title below it and its row, unless its lines are counted
    anchor: tuple[int, int] | None = None  # the place of the stored run. If that has not moved, nothing has

    def stored(self, page: Page, *, ends: bool) -> "InputBlock":
        """Once the page has come to the place of the stored run."""
        end = next(title for title in page.titles if title[1] > self.top) if ends else None
        return self._replace(end=end, anchor=(page.row, page.left))


def addresses(cells: Sequence[ReportCell]) -> str:
    distinct = list(dict.fromkeys(cell.address for cell in cells))
    return f"cell{'s' * (len(distinct) > 1)} {listed(distinct, len(distinct), 8)}"


def store(page: Page, label: str, fields: object) -> None:
    """Write JSON in as many cells as it takes."""
    # With no spaces, _x0041_ or other characters that programs treat differently, every reader returns the same.
    compact = json.dumps(fields, separators=(",", ":")).replace(" ", r"\u0020").replace("_x", r"\u005fx")
    pieces = [compact[start : start + _PIECE_LENGTH] for start in range(0, len(compact), _PIECE_LENGTH)]
    for number, piece in enumerate(pieces, 1):
        page.sheet.put(page.row, page.left, f"{label} {number}/{len(pieces)}", styles.MUTED.but(shrink=True))
        page.sheet.put(page.row, page.left + 1, piece, _PIECE)
        page.row += 1


class ReportCells:
    """A report is as long as its table, so its rows are taken only as far as the end of the model."""

    def __init__(self, rows: Rows) -> None:
        self._rows: list[Sequence[object]] = []
        self._pieces: dict[str, dict[tuple[int, int], str]] = {MODEL: {}, RUN: {}}
        self._left = 0  # the column of the titles
        self._anchor: tuple[int, int] | None = None
        for row in rows:
            self._rows.append(row)
            for text, piece in pairwise(cell for cell in row if cell is not None and cell != ""):
                if isinstance(text, str) and isinstance(piece, str) and (label := _LABEL.fullmatch(text)):
                    self._pieces[label[1]][int(label[2]), int(label[3])] = piece
                    self._left = row.index(text)
                    self._anchor = self._anchor or (len(self._rows) - 1, self._left)
            if self._is_whole(MODEL):
                break

    def has(self, label: str) -> bool:
        return bool(self._pieces[label])

    def stored(self, label: str) -> str:
        if not self._is_whole(label):
            raise InputError(
                'Some cells under "Stored model" on this sheet were changed or deleted. Run the analysis again.'
            )
        return "".join(piece for _, piece in sorted(self._pieces[label].items()))

    def _is_whole(self, label: str) -> bool:
        pieces = self._pieces[label]
        return bool(pieces) and len(pieces) == next(iter(pieces))[1]

    def lines(self, block: InputBlock, *, between: bool = False) -> Iterator[list[ReportCell]]:
        """The cells under the block's headings, or also those `between`. No line is blank."""
        top, columns = self._find(block)
        columns = list(range(columns[0], columns[-1] + 1)) if between else columns
        for position in range(top + 1, self._bottom(block, top, columns)):
            row = self._rows[position]
            values = [row[j] if j < len(row) and row[j] != "" else None for j in columns]
            line = [
                ReportCell(value, cell_address(position + 1, j + 1)) for value, j in zip(values, columns, strict=True)
            ]
            if any(cell.text for cell in line):
                yield line

    def _find(self, block: InputBlock) -> tuple[int, list[int]]:
        """The row of the headings, and their columns."""
        for position, row in enumerate(self._rows):
            if all(heading in row for heading in block.headings):
                # The assignments, at the left, may hold the same word.
                return position, [len(row) - 1 - list(row)[::-1].index(heading) for heading in block.headings]
        if self._is_unmoved(block):
            return block.top, list(block.columns)
        raise _lost(f"The headings {listed(map(quoted, block.headings), len(block.headings))} are")

    def _bottom(self, block: InputBlock, top: int, columns: Sequence[int]) -> int:
        if block.end is None:
            return len(self._rows)
        title, written_at = block.end
        for position, row in enumerate(self._rows[top + 1 :], top + 1):
            # A column of the source may be named like the title.
            if title in row[self._left : self._left + 1] and not any(row[j] for j in columns[1:] if j < len(row)):
                return position
        if self._is_unmoved(block):
            return written_at
        raise _lost(f"The title {quoted(title)} is")

    def _is_unmoved(self, block: InputBlock) -> bool:
        return block.anchor is not None and tuple(block.anchor) == self._anchor


def check_no_error(cells: Iterable[ReportCell]) -> None:
    for cell in cells:
        if isinstance(cell.value, CellError):
            raise cell.mistake(f"It holds {cell.value}. Type a value.")


def _lost(what: str) -> InputError:
    return InputError(f"{what} no longer on the report. Undo that change, or run the analysis again.")
