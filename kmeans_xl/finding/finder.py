"""Find the table in a grid of cells."""

from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Ints
from kmeans_xl.finding.merit import merit
from kmeans_xl.finding.rounds import skip_working_rows
from kmeans_xl.messages import Note, info, listed, remedy, warning
from kmeans_xl.table.cells.address import CellRange, column_letters, on_sheet
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.grid import Grid
from kmeans_xl.table.layout import regions
from kmeans_xl.table.layout.block import Block
from kmeans_xl.table.layout.body import Body, find_body, is_pivot
from kmeans_xl.table.layout.decimal_mark import settle_numbers
from kmeans_xl.table.layout.formulas import read_formulas
from kmeans_xl.table.layout.header import Header, column_names, find_header
from kmeans_xl.table.table import NAME_ONLY, Column, NoTableError, Table, commonest_kind, distinct_names
from kmeans_xl.table.totals.records import skip, skip_totals

_MOST_RIVALS = 20


@np.errstate(all="ignore")  # the values may be as large as floats get
def find_table(
    grid: Grid,
    *,
    box: CellRange | None = None,
    whole: bool = False,
    header: bool | None = None,
    decimal: str | None = None,
) -> Table:
    """The main table of the grid, the table around one cell, or the table in a range.

    With `whole`, the grid is the user's own selection. Titles, totals and notes are still understood there
    and in a range, but every column belongs to the table. If the user also says whether they have a header, the
    cells are one table.
    """
    is_stated = header is not None and (whole or (box is not None and not box.is_cell))
    block, others = _choose(grid, box, whole, is_stated)
    table = read_block(block, header, decimal, at_top=is_stated)
    others = [other for other in others if regions.size(other)[0]]
    if others and not (box and box.is_cell) and (data := _beside_working(table, others, header, decimal)):
        others = [block, *(other for other in others if other is not data[0])]
        block, table = data
    if others:
        addresses = listed((str(other.box) for other in others), len(others))
        is_pointed_at = box is not None and box.is_cell
        close_rival = not is_pointed_at and regions.size(max(others, key=regions.size))[1] * 2 > regions.size(block)[1]
        note = warning if close_rival else info
        text = f"Used the table at {table.source}, not the cells at {addresses}."
        table.notes.append(note("other_tables", text, remedy("To choose others", range=...)))
    return table


def _beside_working(
    table: Table, others: list[Block], header: bool | None, decimal: str | None
) -> tuple[Block, Table] | None:
    """Working by hand outgrows its data. If the largest table is such, the one with more measurements."""
    largest = merit(table)
    for block in sorted(others, key=regions.size, reverse=True)[:_MOST_RIVALS] if largest.has_working else ():
        with suppress(NoTableError):
            rival = merit(data := read_block(block, header, decimal))
            if rival.cells > largest.cells and rival.rows * 2 > largest.rows and not rival.has_working:
                return block, data
    return None


def _choose(grid: Grid, box: CellRange | None, whole: bool, is_one_table: bool) -> tuple[Block, list[Block]]:
    cell = box if box is not None and box.is_cell else None
    everything = Block.of(grid, None if cell else box)
    if not everything.height:
        height, width = grid.shape
        selected = (
            CellRange(grid.top, grid.left, grid.top + height - 1, grid.left + width - 1) if whole and width else None
        )
        raise NoTableError(
            f"{_where(grid, selected or (None if cell else box))} is empty. Choose the cells that hold the table."
        )
    if is_one_table:
        return everything, []
    blocks = regions.split(everything, sideways=bool(cell) or not (whole or box))
    if cell or not (whole or box):
        blocks = regions.with_declared(everything, blocks)
    near = blocks
    if cell:
        nearest = min(regions.distance(block, cell) for block in blocks)
        near = [block for block in blocks if regions.distance(block, cell) == nearest]
        # From a title or a stray cell, the user can only mean the main table.
        near = near if max(map(regions.size, near))[1] > 2 else blocks
    chosen = max(near, key=regions.size)
    return chosen, [block for block in blocks if block is not chosen]


def _where(grid: Grid, box: CellRange | None) -> str:
    if box:
        return f"The range {on_sheet(grid.sheet, box)}"
    return f'The sheet "{grid.sheet}"' if grid.sheet else "The data"


def read_block(
    block: Block, wanted_header: bool | None, decimal: str | None, *, in_python: bool = False, at_top: bool = False
) -> Table:
    """Read one table. Rows of a Python list have no addresses, and all of them count as input rows."""
    grid = block.grid
    header = find_header(block, wanted_header, at_top)
    body = find_body(block, header)
    if body.end <= header.body or (block.is_lone_text.all() and block.width > 1):
        raise NoTableError(
            f"{_where(grid, None if in_python else block.box)} has no rows of data. "
            "A table needs one row per item and one column per measure."
        )
    first = int(block.rows[header.rows[-1]]) + 1 if header.rows else int(block.rows[header.body])
    end = int(block.rows[body.end - 1]) + 1
    if in_python:
        first, end = first if header.rows else 0, grid.shape[0]
    records = np.setdiff1d(np.arange(header.body, body.end), np.union1d(body.sections, body.repeats), True)
    columns = _columns(block, header, slice(first, end), block.rows[records] - first, in_python)
    if not columns:
        raise NoTableError(f"{_where(grid, None)} has only headings. Add the rows of data below them.")
    top = int(block.rows[header.rows[0]]) if header.rows else first
    table = Table(columns, pd.RangeIndex(end - first), first_row=first, header_rows=first - top, typed=grid.typed)
    if not in_python:
        box = CellRange(grid.top + top, columns[0].sheet_column, grid.top + end - 1, columns[-1].sheet_column)
        table.source, table.sheet_row = on_sheet(grid.sheet, box), grid.top + first
        table.number_formats = grid.number_formats
    table.is_array = in_python and not header.rows and all(column.holds != Kind.TEXT for column in columns)
    if header.rows or header.body or not in_python:
        table.notes += _layout_notes(block, header, body, wanted_header)
    if not header.rows and wanted_header is None:
        table.reread_with_header = partial(read_block, block, True, decimal, in_python=in_python)
    table.is_pivot = is_pivot(block, header, body)
    _skip_rows(table, block, body)
    _fill_merged(table, grid)
    settle_numbers(table, decimal, grid.separator)
    skip_totals(table)
    skip_working_rows(table)
    read_formulas(table, grid)
    return table


def _columns(block: Block, header: Header, rows: slice, records: Ints, in_python: bool) -> list[Column]:
    is_record = np.zeros(rows.stop - rows.start, bool)
    is_record[records] = True
    columns = []
    for j, (name, *aliases) in enumerate(column_names(block, header)):
        cells = block.cells[j].take(rows)
        holds = commonest_kind(cells.kinds[is_record])
        cells.numbers[~is_record] = np.nan
        if cells.marks is not None:
            cells.marks[~is_record] = 0
        number = int(block.columns[j]) + block.grid.left
        made_up = f"Column {number if in_python else column_letters(number)}"
        if name or holds != Kind.BLANK:
            columns.append(Column(name or made_up, cells, bool(name), aliases, number))
            columns[-1].holds = holds
    for column, name in zip(columns, distinct_names([column.name for column in columns]), strict=True):
        column.name = name
    return columns


def _skip_rows(table: Table, block: Block, body: Body) -> None:
    first, end = table.first_row, table.first_row + table.n_rows
    hidden = block.hidden[(block.hidden >= first) & (block.hidden < end)] - first
    filled = block.rows[(block.rows >= first) & (block.rows < end)] - first
    empty = np.ones(table.n_rows, bool)
    empty[filled] = empty[hidden] = False
    skip(table, hidden, "hidden row", "Hidden row")
    skip(table, np.flatnonzero(empty), "empty row", "Empty row")
    skip(table, block.rows[body.repeats] - first, "repeated header", "Repeated header")
    skip(table, block.rows[body.sections] - first, "text-only row", NAME_ONLY)
    notes = block.rows[body.end :]
    skip(table, notes[notes < end] - first, "note", "A note below the table")


def _fill_merged(table: Table, grid: Grid) -> None:
    """A cell merged over several rows holds for each of them."""
    tall = [box for box in grid.merged if box.bottom > box.top]
    for column in table.columns if tall else ():
        sources = np.arange(table.n_rows)
        for box in tall:
            top = box.top - grid.top - table.first_row
            if box.left == column.sheet_column and top >= 0 and top not in table.skipped:
                sources[top : top + 1 + box.bottom - box.top] = top
        column.cells.copy_from(sources)


def _layout_notes(block: Block, header: Header, body: Body, wanted_header: bool | None) -> list[Note]:
    def span(first: int, last: int) -> str:
        top, bottom = block.sheet_row(first), block.sheet_row(last)
        return f"row {top}" if top == bottom else f"rows {top} to {bottom}"

    notes = []
    start = header.rows[0] if header.rows else header.body
    if start > 0:
        notes.append(info("titles", f"Skipped the titles in {span(0, start - 1)}."))
    if len(header.rows) > 1:
        notes.append(info("header_rows", f"Read {span(start, header.rows[-1])} as the header."))
    elif wanted_header is None and not header.rows:
        text = f"Found no header, so {span(start, start)} is data."
        notes.append(info("no_header", text, remedy("If it is the header", header=True)))
    elif wanted_header is None and block.is_number[start].any():
        text = f"Read the numbers in {span(start, start)} as headings."
        notes.append(info("numeric_header", text, remedy("If they are data", header=False)))
    if header.is_one_short:
        note = info if block.grid.separator == " " else warning
        text = "The header is one name short, as R writes it, so its names were moved one column to the right."
        notes.append(note("header_short", f"{text} If it is the last name that is missing, add it to the file."))
    if body.end < block.height:
        notes.append(info("footnotes", f"Skipped the notes in {span(body.end, block.height - 1)}."))
    return notes
