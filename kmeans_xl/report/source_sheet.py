"""The cells of a text file or an older workbook as a sheet, each at its own address."""

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats
from kmeans_xl.report.source_cells import format_id, reserve_date_formats, spell_cell, unit_format
from kmeans_xl.sheet import text_metrics
from kmeans_xl.sheet.cell_xml import LongColumn, Pieces, cell_xml, number_pieces
from kmeans_xl.sheet.number_formats import GENERAL
from kmeans_xl.sheet.worksheet import Worksheet
from kmeans_xl.table import Grid, Table
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.grid import NumberColumn
from kmeans_xl.table.cells.typed_numbers import loses_digits, spelling
from kmeans_xl.table.table import commonest_kind

_ROWS_MEASURED = 200
_NARROWEST, _WIDEST = 64, 300


def render_data(grid: Grid, sheet_name: str, table: Table | None = None) -> bytes:
    """A workbook of the grid's cells. Numbers in a text file are read as they were for `table`."""
    sheet = Worksheet(sheet_name)
    reserve_date_formats(sheet)
    settled = {column.sheet_column: column.cells.numbers for column in table.columns} if table else {}
    columns = []
    for j, stored in enumerate(grid.columns):
        if isinstance(stored, NumberColumn):
            columns.append(_mostly_numbers(sheet, stored))
            head = [*stored.numbers[:_ROWS_MEASURED].tolist(), *list(stored.others.values())[:_ROWS_MEASURED]]
        else:
            stored = grid.column(j)
            numbers = None if grid.typed else _spelled_numbers(sheet, stored)
            if table and numbers is not None and grid.left + j in settled:
                numbers[table.first_row :][: table.n_rows] = settled[grid.left + j]
            columns.append(_any_cells(sheet, stored, numbers))
            head = stored[:_ROWS_MEASURED].tolist()
        shown = (GENERAL.show(cell) if isinstance(cell, float) else str(cell or "")[:60] for cell in head)
        sheet.set_width(grid.left - 1 + j, min(max([_NARROWEST, *map(text_metrics.width, shown)]), _WIDEST))
    sheet.put_long(range(grid.top - 1, grid.top - 1 + grid.shape[0]), columns, grid.left - 1)
    for box in grid.merged:
        if not box.is_cell:
            sheet.worksheet.merge_range(box.top - 1, box.left - 1, box.bottom - 1, box.right - 1, None)
    return sheet.to_bytes(stays_behind=True)


def _spelled_numbers(sheet: Worksheet, texts: NDArray[np.object_]) -> Floats | None:
    """The numbers in a column of text. None for words, and for codes such as 007 that are more than their value."""
    cells = Cells.read(texts)
    if commonest_kind(cells.kinds) != Kind.NUMBER:
        return None
    is_number = cells.kinds >= Kind.NUMBER
    if loses_digits(map(str, texts[is_number])):
        return None
    for unit in sorted(cells.units - {""}):
        format_id(sheet, unit_format(unit))
    return np.where(is_number, cells.numbers, np.nan)


def _mostly_numbers(sheet: Worksheet, column: NumberColumn) -> LongColumn:
    other_rows = np.array(sorted(column.others), dtype=np.intp)

    def pieces(start: int, stop: int) -> Pieces:
        rows = other_rows[slice(*np.searchsorted(other_rows, [start, stop]))].tolist()
        others = {row - start: spell_cell(sheet, column.others[row]) for row in rows}
        return number_pieces(column.numbers[start:stop], 0, others)

    return pieces


def _any_cells(sheet: Worksheet, cells: NDArray[np.object_], numbers: Floats | None) -> LongColumn:
    def pieces(start: int, stop: int) -> Pieces:
        block = cells[start:stop].tolist()
        if numbers is None:
            return [[spell_cell(sheet, cell) for cell in block]]
        pairs = zip(block, numbers[start:stop].tolist(), strict=True)
        return [[_spell_number(sheet, str(cell or ""), number) for cell, number in pairs]]

    return pieces


def _spell_number(sheet: Worksheet, written: str, number: float) -> str:
    """A number that was text keeps its % or its currency as a format."""
    if not abs(number) < np.inf:
        return cell_xml(written, 0)
    how = None if written[0].isdigit() and written[-1].isdigit() else spelling(written)
    return cell_xml(number, format_id(sheet, unit_format(how.unit)) if how and how.unit else 0)
