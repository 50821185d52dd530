"""Find the table that the user means in a file."""

import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from pathlib import Path
from typing import IO, Any

import numpy as np

from kmeans_xl.errors import InputError, WorkbookError
from kmeans_xl.files.book import Book
from kmeans_xl.files.opening import as_path, open_file, read_open_file, stamp
from kmeans_xl.files.ranges import locate
from kmeans_xl.files.sheets import Reader, SheetCells, SheetEntry
from kmeans_xl.finding import find_table
from kmeans_xl.finding.sheet_choice import choose_sheet
from kmeans_xl.messages import Note, counted, info, warning
from kmeans_xl.options import ReadOptions
from kmeans_xl.table import NoTableError, Table
from kmeans_xl.table.cells.address import CellRange, on_sheet
from kmeans_xl.table.cells.grid import Grid
from kmeans_xl.table.totals.records import rows_listed


@dataclass(frozen=True)
class Source:
    path: Path
    table: Table
    grid: Grid
    sheet: str  # for a text file, its name
    book: Book | None  # the .xlsx or .xlsm as it was read; None for other formats
    stamp: tuple[int, int] | None


def read_table(file: str | os.PathLike[str] | IO[Any], reading: ReadOptions) -> Source:
    if isinstance(file, str | os.PathLike):
        path, data = as_path(file), None
    else:
        path, data = Path(name if isinstance(name := getattr(file, "name", 0), str) else "Data"), read_open_file(file)
        reading = replace(reading, encoding=None) if isinstance(file, io.TextIOBase) else reading
    before = stamp(path)
    try:
        reader, book = open_file(path, reading, data)
        wanted, box = locate(reader, reading)
        sheet, cells, table = _chosen(reader, wanted, box, reading, path.name)
    except MemoryError:
        raise WorkbookError(
            f"There is not enough memory to read {path.name}. Close other programs, or use a part of the data."
        ) from None
    _check_calculated(cells, table)
    notes = [*cells.notes, *_hidden_rows_note(cells, table)]
    if cells.grid.typed and (reading.encoding or reading.separator):
        notes.append(info("not_text", f"{path.name} is a workbook, so the encoding and the separator do not apply."))
    table.notes[:0] = notes
    if cells.grid.separator and box is None:
        table.notes += _overlong_rows_warning(table, cells.grid.separator)
    return Source(path, table, cells.grid, sheet, book, before)


def sheet_rows(path: str | os.PathLike[str], sheet: str | int | None) -> dict[str, Iterator[Sequence[object]]]:
    """The cells of this sheet, or else of every sheet. Each is read only when its rows are taken."""
    reader, _ = open_file(as_path(path), ReadOptions())
    wanted = locate(reader, ReadOptions(sheet))[0]
    return {each.name: _rows(reader, each) for each in ([wanted] if wanted else reader.sheets) if each.has_cells}


def _rows(reader: Reader, sheet: SheetEntry) -> Iterator[Sequence[object]]:
    """From A1. A formula that was never calculated is blank."""
    cells = reader.cells(sheet, None)
    grid = cells.grid
    columns = [grid.column(j) for j in range(grid.shape[1])]
    for row, column in cells.uncalculated:
        columns[column - grid.left][row - grid.top] = None
    yield from repeat((), grid.top - 1)
    yield from zip(*[[None] * grid.shape[0]] * (grid.left - 1), *columns, strict=True)


def _chosen(
    reader: Reader, wanted: SheetEntry | None, box: CellRange | None, reading: ReadOptions, name: str
) -> tuple[str, SheetCells, Table]:
    sheets = {sheet.name: sheet for sheet in reader.sheets if sheet.has_cells}
    cells: dict[str, SheetCells] = {}

    def read(sheet: str) -> Table:
        cells[sheet] = reader.cells(sheets[sheet], box)
        return find_table(cells[sheet].grid, box=box, header=reading.header, decimal=reading.decimal)

    visible = {sheet.name: sheet.visible for sheet in sheets.values()}
    try:
        sheet, table = choose_sheet(name, visible, wanted.name if wanted else None, read)
    except NoTableError:
        if stale := next((each for each in cells.values() if each.uncalculated), None):
            raise _uncalculated(stale, stale.uncalculated) from None
        raise
    return sheet, cells[sheet], table


def _holds_record(table: Table, row: int) -> bool:
    """Whether this row of the sheet is the table's header or one of its records."""
    position = row - (table.sheet_row or 0)
    return -table.header_rows <= position < table.n_rows and position not in table.skipped


def _check_calculated(cells: SheetCells, table: Table) -> None:
    """Formulas with no saved value matter only among the records, not in totals or beside the table."""
    columns = {column.sheet_column for column in table.columns}
    inside = [(r, c) for r, c in cells.uncalculated if c in columns and _holds_record(table, r)]
    if inside:
        raise _uncalculated(cells, inside)


def _uncalculated(cells: SheetCells, formulas: Sequence[tuple[int, int]]) -> InputError:
    first = on_sheet(cells.grid.sheet, CellRange(*formulas[0], *formulas[0]))
    others = f" and {counted(len(formulas) - 1, 'other cell')}" if len(formulas) > 1 else ""
    return InputError(
        f"The formula in {first}{others} has never been calculated, as happens when a script writes the "
        "workbook. Open it in Excel and save it, then run again."
    )


def _overlong_rows_warning(table: Table, separator: str) -> list[Note]:
    """In a text file, a number to the right of the last heading may have been pushed there."""
    last = max((j for j, column in enumerate(table.columns) if column.headed), default=-1)
    for column in table.columns[last + 1 : last + 2] if last >= 0 else ():
        rows = np.flatnonzero(np.isfinite(column.cells.numbers))
        if len(rows) and column.sheet_column == table.columns[last].sheet_column + 1:
            mark = "a tab" if separator == "\t" else f'"{separator}"'
            text = (
                f"There are more cells than headings in {rows_listed(table, rows)}, so values may stand under the "
                f"wrong heading. Put quotation marks around any value that holds {mark}, or add the missing heading."
            )
            return [warning("overlong_rows", text)]
    return []


def _hidden_rows_note(cells: SheetCells, table: Table) -> list[Note]:
    rows = [row for row in cells.hidden_rows if _holds_record(table, row)]
    if not rows:
        return []
    text = f"Hidden and filtered rows were used like the others: {counted(len(rows), 'row')}, from row {rows[0]}."
    return [info("hidden_rows", text)]
