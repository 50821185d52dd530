"""The table of an open workbook, and the way back into that workbook."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import xlwings as xw

from kmeans_xl.errors import InputError
from kmeans_xl.excel import cells
from kmeans_xl.excel.calls import attempt
from kmeans_xl.excel.delivery import Delivery, add_sheet, is_visible
from kmeans_xl.limits import MAX_SEARCHED_LIVE_CELLS
from kmeans_xl.options import Reading
from kmeans_xl.table import NoTableError, Table, find_table
from kmeans_xl.table.address import Box, cell_address, on_sheet, parse_box
from kmeans_xl.table.grid import Grid
from kmeans_xl.table.names import find_name, folded
from kmeans_xl.table.wording import counted, quoted


def read_table(source: Any, reading: Reading, visible_only: bool = False) -> Table:
    """The table in an xlwings Range, or the main table of a Sheet or Book."""
    _check_reading(source, reading)
    if isinstance(source, xw.Range):
        return read_areas(source.sheet, _areas_of(source), reading, visible_only)
    sheets = _sheets_of(source, reading.sheet)
    if reading.range is None:
        return _main_table(sheets, reading, visible_only)
    named = _named_cells(sheets, reading.range)
    if named is not None:
        return read_areas(named.sheet, _areas_of(named), reading, visible_only)
    return read_areas(sheets[0], [_address(reading.range)], reading, visible_only)


def deliver(source: Any, render: Callable[[str], bytes], base_name: str) -> Delivery:
    """Add a sheet to the workbook of an xlwings Range, Sheet or Book."""
    sheet = source.sheet if isinstance(source, xw.Range) else source
    return add_sheet(sheet.book if isinstance(sheet, xw.Sheet) else sheet, render, base_name)


def read_areas(sheet: Any, areas: list[Box], reading: Reading, visible_only: bool = False) -> Table:
    """The table in a selection: a block, blocks side by side, or one cell of the table."""
    if len(areas) == 1 and areas[0].is_cell:
        grid, notes = _read_grid(sheet, [_surroundings(sheet, areas[0])], visible_only)
        table = find_table(grid, box=areas[0], header=reading.header, decimal=reading.decimal)
    else:
        if len({(area.top, area.bottom) for area in areas}) > 1:
            raise InputError(
                "The selection has separate areas that do not cover the same rows. Select one block, or "
                "columns side by side. To leave out filtered rows, tick Visible rows only on the K-means tab."
            )
        grid, notes = _read_grid(sheet, [used_part(sheet, area) for area in areas], visible_only)
        table = find_table(grid, whole=True, header=reading.header, decimal=reading.decimal)
    return replace(table, notes=(*table.notes, *notes))


def used_part(sheet: Any, box: Box) -> Box:
    """Cut whole columns and rows where the sheet's cells end. The start stays, so that labels line up."""
    used = attempt(lambda: cells.box_of(sheet.used_range)) or box
    return box._replace(
        bottom=max(box.top, min(box.bottom, used.bottom)), right=max(box.left, min(box.right, used.right))
    )


def used_box(sheet: Any) -> Box:
    """All the cells of a sheet, unless a stray one makes them too many to look through."""
    used = cells.box_of(sheet.used_range)
    height, width = cells.shape_of(used)
    if height * width > MAX_SEARCHED_LIVE_CELLS:
        raise InputError(
            f"The sheet {quoted(sheet.name)} is in use as far as cell {cell_address(used.bottom, used.right)}, "
            "which is too much to look through. Select the table itself, or delete the stray rows and columns."
        )
    return used


def _check_reading(source: Any, reading: Reading) -> None:
    if not isinstance(source, xw.Range | xw.Sheet | xw.Book):
        raise InputError(f"Give an xlwings Range, Sheet or Book, not {type(source).__name__}.")
    if reading.encoding is not None or reading.separator is not None:
        raise InputError("encoding and separator are for text files, not for an open workbook. Drop them.")
    if reading.sheet is not None and not isinstance(source, xw.Book):
        raise InputError(f"A {type(source).__name__} is already on one sheet. Drop sheet, or give the Book.")
    if reading.range is not None and isinstance(source, xw.Range):
        raise InputError("A Range already says where the table is. Drop range, or give the Sheet.")


def _areas_of(selection: Any) -> list[Box]:
    parts = selection.address.split(",")
    return [parse_box(part) for part in parts] if len(parts) > 1 else [cells.box_of(selection)]


def _sheets_of(source: Any, wanted: str | int | None) -> list[Any]:
    """The sheets to look in, visible ones first."""
    if isinstance(source, xw.Sheet):
        return [source]
    sheets = list(source.sheets)
    if wanted is None:
        return sorted(sheets, key=lambda sheet: not is_visible(sheet))
    if isinstance(wanted, str):
        return [sheets[find_name(wanted, [sheet.name for sheet in sheets], "sheet")]]
    if not 1 <= wanted <= len(sheets):
        raise InputError(f"There is no sheet {wanted}: {source.name} has {counted(len(sheets), 'sheet')}.")
    return [sheets[wanted - 1]]


def _main_table(sheets: list[Any], reading: Reading, visible_only: bool) -> Table:
    tables, refusals = [], []
    for sheet in sheets[:1] + list(filter(is_visible, sheets[1:])):
        grid, notes = _read_grid(sheet, [used_box(sheet)], visible_only)
        try:
            table = find_table(grid, header=reading.header, decimal=reading.decimal)
        except NoTableError as error:
            refusals.append(error)
            continue
        tables.append(replace(table, notes=(*table.notes, *notes)))
        if table.merit == 2:
            break
    if not tables:
        raise refusals[0]
    return max(tables, key=lambda table: table.merit)


def _named_cells(sheets: list[Any], name: str) -> Any:
    """The Range of a table or a defined name, or None."""
    for sheet in sheets:
        for table in attempt(lambda: list(sheet.tables)) or []:  # noqa: B023 - called at once
            if folded(table.name) == folded(name):
                return table.range
    for defined in attempt(lambda: list(sheets[0].book.names)) or []:
        scope, _, bare = defined.name.rpartition("!")
        if folded(bare) == folded(name) and (not scope or scope.strip("'") in [s.name for s in sheets]):
            return attempt(lambda: defined.refers_to_range)  # noqa: B023 - called at once
    return None


def _address(text: str) -> Box:
    try:
        return parse_box(text)
    except InputError:
        raise InputError(
            f"{quoted(text)} is not an address such as A1:D20, nor the name of a table or a range here. "
            "To choose the sheet, use sheet."
        ) from None


def _surroundings(sheet: Any, cell: Box) -> Box:
    """Where to look for the table around one cell: the whole sheet if it can be read, else the cell's region."""
    region = attempt(lambda: used_box(sheet)) or cells.box_of(cells.cells_at(sheet, cell).current_region)
    if not (region.top <= cell.top <= region.bottom and region.left <= cell.left <= region.right):
        raise NoTableError(f"There is no table at {on_sheet(sheet.name, cell)}. Select a cell in the table.")
    return region


def _read_grid(sheet: Any, areas: list[Box], visible_only: bool) -> tuple[Grid, list[str]]:
    """The areas at their own addresses, with blanks in the columns between them."""
    box = areas[0]._replace(left=min(area.left for area in areas), right=max(area.right for area in areas))
    rows = cells.read_box(sheet, box)
    if len(areas) > 1:
        picked = [any(a.left <= column <= a.right for a in areas) for column in range(box.left, box.right + 1)]
        rows = [[cell if keep else None for cell, keep in zip(row, picked, strict=True)] for row in rows]
    hidden = cells.hidden_rows(sheet, box)
    if hidden is None and visible_only:
        raise InputError(
            f"Excel would not say which rows of {quoted(sheet.name)} are visible. "
            "Unprotect the sheet and show some rows, or untick Visible rows only."
        )
    grid = Grid.from_rows(
        rows,
        sheet=sheet.name,
        top=box.top,
        left=box.left,
        merged=cells.merged_areas(sheet, box, rows),
        hidden_rows=hidden if visible_only else (),
    )
    return grid, _reading_notes(rows, [] if visible_only else hidden or [])


def _reading_notes(rows: cells.Rows, hidden_but_read: list[int]) -> list[str]:
    notes = []
    if hidden_but_read:
        notes.append(
            f"Filtered and hidden rows were read like the others ({counted(len(hidden_but_read), 'row')}). "
            "To leave them out, tick Visible rows only on the K-means tab."
        )
    if any(type(cell) is Decimal and cell * 1000 % 1 for row in rows for cell in row):
        notes.append(
            "Excel passes on cells in a currency format with four decimals at most. "
            "If more matter, format them as Number."
        )
    return notes
