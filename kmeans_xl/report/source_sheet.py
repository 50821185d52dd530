"""The cells of a text file or an older workbook as a sheet, each at its own address."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.analysis.source_rows import numbers_from_text
from kmeans_xl.arrays import Ints
from kmeans_xl.delivery import Use
from kmeans_xl.report.source_cells import plain_style, reserve_date_formats, spell_cell, with_default, written_styles
from kmeans_xl.sheet import text_metrics
from kmeans_xl.sheet.cell_xml import LongColumn, Pieces, number_pieces
from kmeans_xl.sheet.number_formats import GENERAL
from kmeans_xl.sheet.worksheet import Worksheet
from kmeans_xl.table import Grid, Table
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.grid import NumberColumn
from kmeans_xl.table.table import Column

_ROWS_MEASURED = 200
_NARROWEST, _WIDEST = 64, 300


def render_data(grid: Grid, sheet_name: str, table: Table | None = None, uses: Mapping[str, Use] = {}) -> bytes:
    """A workbook of the grid's cells. Numbers in a text file are read as they were for `table` and its `uses`."""
    sheet = Worksheet(sheet_name)
    reserve_date_formats(sheet)
    columns = []
    for j, stored in enumerate(grid.columns):
        if isinstance(stored, NumberColumn):
            columns.append(_mostly_numbers(sheet, stored, None))
            head = [*stored.numbers[:_ROWS_MEASURED].tolist(), *list(stored.others.values())[:_ROWS_MEASURED]]
        else:
            cells = grid.column(j)
            parts = [] if grid.typed else _parts(cells, table, grid.left + j)
            columns.append(_any_cells(sheet, cells, parts, uses))
            head = cells[:_ROWS_MEASURED].tolist()
        shown = (GENERAL.show(cell) if isinstance(cell, float) else str(cell or "")[:60] for cell in head)
        sheet.set_width(grid.left - 1 + j, min(max([_NARROWEST, *map(text_metrics.width, shown)]), _WIDEST))
    sheet.put_long(range(grid.top - 1, grid.top - 1 + grid.shape[0]), columns, grid.left - 1)
    for box in grid.merged:
        if not box.is_cell:
            sheet.worksheet.merge_range(box.top - 1, box.left - 1, box.bottom - 1, box.right - 1, None)
    return sheet.to_bytes(stays_behind=True)


def _parts(texts: NDArray[np.object_], table: Table | None, number: int) -> list[tuple[int, Table, Column]]:
    """A text file's column in the table, above it and below it, each with its first row. Headings stay text."""

    def alone(start: int, stop: int) -> tuple[int, Table, Column]:
        column = Column("", Cells.read(texts[start:stop]), headed=False)
        return start, Table([column], pd.RangeIndex(stop - start), typed=False), column

    column = next((each for each in table.columns if each.sheet_column == number), None) if table else None
    if table is None or column is None:
        return [alone(0, len(texts))]
    first = table.first_row
    return [alone(0, first - table.header_rows), (first, table, column), alone(first + table.n_rows, len(texts))]


def _any_cells(
    sheet: Worksheet, cells: NDArray[np.object_], parts: list[tuple[int, Table, Column]], uses: Mapping[str, Use]
) -> LongColumn:
    numbers, styles = np.full(len(cells), np.nan), np.zeros(len(cells), np.intp)
    for first, table, column in parts:
        if len(rows := numbers_from_text(table, column, uses, is_read_again=True)):
            numbers[first + rows] = column.cells.numbers[rows]
            styles[first + rows] = written_styles(sheet, column.cells, rows)
    others = np.flatnonzero(np.isnan(numbers)).tolist()
    if len(others) < len(cells):
        return _mostly_numbers(sheet, NumberColumn(numbers, {row: cells[row] for row in others}), styles)
    return lambda start, stop: [[spell_cell(sheet, cell) for cell in cells[start:stop].tolist()]]


def _mostly_numbers(sheet: Worksheet, column: NumberColumn, own_styles: Ints | None) -> LongColumn:
    other_rows = np.array(sorted(column.others), dtype=np.intp)
    styles = with_default(own_styles, plain_style(sheet, column.numbers), len(column))

    def pieces(start: int, stop: int) -> Pieces:
        rows = other_rows[slice(*np.searchsorted(other_rows, [start, stop]))].tolist()
        others = {row - start: spell_cell(sheet, column.others[row]) for row in rows}
        return number_pieces(column.numbers[start:stop], styles[start:stop], others)

    return pieces
