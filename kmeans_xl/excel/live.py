"""The table of an open workbook, and the way back into that workbook."""

import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import xlwings as xw

from kmeans_xl.delivery import Delivery, NewSheet
from kmeans_xl.errors import InputError
from kmeans_xl.excel import ranges
from kmeans_xl.excel.calls import attempt
from kmeans_xl.excel.delivery import add_sheets
from kmeans_xl.finding import find_table
from kmeans_xl.finding.sheet_choice import choose_sheet
from kmeans_xl.limits import MAX_SEARCHED_LIVE_CELLS, SHEET_COLUMNS, SHEET_ROWS
from kmeans_xl.messages import info, quoted
from kmeans_xl.options import ReadOptions, SourcePlace
from kmeans_xl.table import NoTableError, Table
from kmeans_xl.table.cells.address import CellRange, cell_address, column_letters, on_sheet, parse_range
from kmeans_xl.table.cells.grid import Grid


def read_table(source: Any, reading: ReadOptions) -> tuple[Table, SourcePlace]:
    """The table in an xlwings Range, or the main table of a Sheet or Book, and where it stands."""
    _check_reading(source, reading)
    if isinstance(source, xw.Range):
        areas = _areas_of(source)
        return read_areas(source.sheet, areas, reading), place_of(source.sheet, areas, reading)
    from kmeans_xl.excel.contents import locate_in  # loads the file readers, which a button does not need

    book = source.book if isinstance(source, xw.Sheet) else source
    visible, wanted, box = locate_in(source, reading)

    def read(name: str) -> Table:
        sheet = book.sheets[name]
        if box is None:
            return _find(sheet, [_searched_box(sheet)], reading, visible_only=False)
        return read_areas(sheet, [box], reading)

    name, table = choose_sheet(book.name, visible, wanted, read)
    return table, place_of(book.sheets[name], [], reading)


def place_of(sheet: Any, areas: list[CellRange], reading: ReadOptions, visible_only: bool = False) -> SourcePlace:
    """What a report records of the cells that were read. With no areas, the range stays as it was given."""
    addresses = list(map(str, areas))
    if areas and not areas[0].is_cell and areas[0].bottom >= ranges.used_box(sheet).bottom:
        # With nothing below it, the selection is the whole table, also once rows have been added.
        addresses = [_to_the_foot(area) for area in areas]
    there = replace(reading, sheet=sheet.name, range=",".join(addresses) or reading.range)
    book = sheet.book
    from_1904 = attempt(lambda: book.api.date_1904.get() if sys.platform == "darwin" else book.api.Date1904)
    return SourcePlace(there, visible_only, from_1904 is True)


def deliver(source: Any, sheets: Sequence[NewSheet]) -> Delivery:
    """Add sheets to the workbook of an xlwings Range, Sheet or Book."""
    sheet = source.sheet if isinstance(source, xw.Range) else source
    return add_sheets(sheet.book if isinstance(sheet, xw.Sheet) else sheet, sheets)


def read_areas(sheet: Any, areas: list[CellRange], reading: ReadOptions, visible_only: bool = False) -> Table:
    """The table in a selection: a block, blocks side by side, or one cell of the table."""
    if len(areas) == 1 and areas[0].is_cell:
        return _find(sheet, [_surroundings(sheet, areas[0])], reading, visible_only, box=areas[0])
    if len({(area.top, area.bottom) for area in areas}) > 1:
        raise InputError(
            "The selection has separate areas that do not cover the same rows. Select one block, or "
            "columns side by side. To leave out filtered rows, tick Visible rows only on the K-means tab."
        )
    return _find(sheet, [used_part(sheet, area) for area in areas], reading, visible_only, whole=True)


def used_part(sheet: Any, box: CellRange) -> CellRange:
    """Cut whole columns and rows where the sheet's cells end. The start stays, so that labels line up."""
    whole = box.bottom == SHEET_ROWS or box.right == SHEET_COLUMNS
    used = ranges.used_box(sheet) if whole else attempt(lambda: ranges.box_of(sheet.used_range)) or box
    return box._replace(
        bottom=max(box.top, min(box.bottom, used.bottom)), right=max(box.left, min(box.right, used.right))
    )


def _to_the_foot(box: CellRange) -> str:
    whole_columns = f"{column_letters(box.left)}:{column_letters(box.right)}"
    return whole_columns if box.top == 1 else str(box._replace(bottom=SHEET_ROWS))


def _searched_box(sheet: Any) -> CellRange:
    """All the cells of a sheet, unless a stray one makes them too many to look through."""
    used = ranges.used_box(sheet)
    height, width = ranges.shape_of(used)
    if height * width > MAX_SEARCHED_LIVE_CELLS:
        raise InputError(
            f"The sheet {quoted(sheet.name)} is in use as far as cell {cell_address(used.bottom, used.right)}, "
            "which is too much to look through. Select the table itself, or delete the stray rows and columns."
        )
    return used


def _check_reading(source: Any, reading: ReadOptions) -> None:
    if not isinstance(source, xw.Range | xw.Sheet | xw.Book):
        raise InputError(f"Give an xlwings Range, Sheet or Book, not {type(source).__name__}.")
    if reading.encoding is not None or reading.separator is not None:
        raise InputError("encoding and separator are for text files, not for an open workbook. Drop them.")
    if reading.sheet is not None and not isinstance(source, xw.Book):
        raise InputError(f"A {type(source).__name__} is already on one sheet. Drop sheet, or give the Book.")
    if reading.range is not None and isinstance(source, xw.Range):
        raise InputError("A Range already says where the table is. Drop range, or give the Sheet.")


def _areas_of(selection: Any) -> list[CellRange]:
    parts = re.split("[,;]", selection.address)  # Windows can use the language's list separator
    return [parse_range(part) for part in parts] if len(parts) > 1 else [ranges.box_of(selection)]


def _surroundings(sheet: Any, cell: CellRange) -> CellRange:
    """Where to look for the table around one cell: the whole sheet if it can be read, else the cell's region."""
    region = attempt(lambda: _searched_box(sheet)) or ranges.box_of(ranges.cells_at(sheet, cell).current_region)
    if not (region.top <= cell.top <= region.bottom and region.left <= cell.left <= region.right):
        raise NoTableError(f"There is no table at {on_sheet(sheet.name, cell)}. Select a cell in the table.")
    return region


def _find(sheet: Any, areas: list[CellRange], reading: ReadOptions, visible_only: bool, **where: Any) -> Table:
    """Read the areas at their own addresses, with blanks in the columns between them, and find the table."""
    box = areas[0]._replace(left=min(area.left for area in areas), right=max(area.right for area in areas))
    rows = ranges.read_box(sheet, box)
    if len(areas) > 1:
        picked = [any(a.left <= column <= a.right for a in areas) for column in range(box.left, box.right + 1)]
        rows = [[cell if keep else None for cell, keep in zip(row, picked, strict=True)] for row in rows]
    hidden = _rows_to_leave_out(sheet, box) if visible_only else []
    merged = ranges.merged_areas(sheet, box, rows)
    grid = Grid.from_rows(rows, sheet=sheet.name, top=box.top, left=box.left, merged=merged, hidden_rows=hidden)
    formulas = ranges.edge_formulas(sheet, box)
    grid = replace(grid, tables=ranges.table_boxes(sheet), pivots=ranges.pivot_boxes(sheet), formulas=formulas)
    grid = replace(grid, number_formats=partial(ranges.number_formats, sheet))
    table = find_table(grid, header=reading.header, decimal=reading.decimal, **where)
    first = box.top + table.first_row
    body = box._replace(top=first, bottom=first + table.n_rows - 1)
    if not visible_only and (hidden_row := ranges.first_hidden_row(sheet, body)):
        text = (
            f"Hidden and filtered rows, such as row {hidden_row}, were used like the others. "
            "To leave them out, tick Visible rows only on the K-means tab."
        )
        table.notes.append(info("hidden_rows", text))
    table.notes += ranges.currency_notes(rows)
    return table


def _rows_to_leave_out(sheet: Any, box: CellRange) -> list[int]:
    hidden = ranges.hidden_rows(sheet, box)
    if hidden is None:
        raise InputError(
            f"Excel would not say which rows of {quoted(sheet.name)} are visible. "
            "Unprotect the sheet and show some rows, or untick Visible rows only."
        )
    return hidden
