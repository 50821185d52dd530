"""The user's own values as cells, and a source's cells as a sheet: dates stay dates, and text stays text."""

import datetime as dt
import re
from collections.abc import Mapping
from decimal import Decimal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.analysis.source_rows import numbers_from_text
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.delivery import Use
from kmeans_xl.sheet import text_metrics
from kmeans_xl.sheet.cell_xml import Error, LongColumn, Pieces, cell_xml, number_pieces
from kmeans_xl.sheet.number_formats import GENERAL, NumberFormat
from kmeans_xl.sheet.styles import Style
from kmeans_xl.sheet.worksheet import Worksheet
from kmeans_xl.table import CellError, Grid, Table
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.grid import FormatCode, NumberColumn
from kmeans_xl.table.cells.typed_numbers import Mark, Spelling, spelling
from kmeans_xl.table.table import Column

_ERRORS = {"#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"}  # those that a file may hold
# Day zero and the first day that is safe, by whether dates count from 1904. Excel has a 29 February 1900.
_CALENDARS = {
    False: (dt.datetime(1899, 12, 30), dt.datetime(1900, 3, 1)),
    True: (dt.datetime(1904, 1, 1), dt.datetime(1904, 1, 2)),
}
_DAY = dt.timedelta(days=1)
_DATE, _MOMENT, _DURATION = "yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss", "[h]:mm:ss"
_LONGEST_IN_GENERAL = 1e11  # more digits show as 1.2E+11
LONGEST_EXACT = 10**15  # Excel keeps 15 digits
_MOST_DECIMALS = 15
_NINES = str.maketrans("012345678", "999999999")
_ROWS_MEASURED = 200
_NARROWEST, _WIDEST = 64, 300


def reserve_date_formats(sheet: Worksheet) -> None:
    """Long columns are spelled after the styles are packed."""
    for code in (_DATE, _MOMENT, _DURATION):
        format_id(sheet, code)


def serial_days(sheet: Worksheet, moments: "pd.Series[pd.Timestamp]") -> tuple[Floats, int]:
    """Dates as the sheet's numbers, NaN where it has none for them, and the style that shows them."""
    day_zero, first_day = _CALENDARS[sheet.dates_from_1904]
    days = (moments.to_numpy("datetime64[us]") - np.datetime64(day_zero, "us")) / np.timedelta64(1, "D")
    days[days < (first_day - day_zero).days] = np.nan
    return days, format_id(sheet, _MOMENT if (days % 1 > 0).any() else _DATE)


def plain_style(sheet: Worksheet, numbers: Floats) -> int:
    """For numbers that have no format of their own: General, unless that would shorten long whole ones."""
    finite = numbers[np.isfinite(numbers)]
    are_long = _LONGEST_IN_GENERAL <= np.abs(finite).max(initial=0) < LONGEST_EXACT and not (finite % 1).any()
    return format_id(sheet, "0") if are_long else 0


def with_default(styles: Ints | None, default: int, rows: int) -> Ints:
    """A style for each row: its own, if it has one."""
    return np.broadcast_to(default, rows) if styles is None else np.where(styles, styles, default)


def written_styles(sheet: Worksheet, cells: Cells, rows: Ints) -> Ints:
    """For numbers that were text, the styles that keep each one's % or currency, and decimals that all share."""
    texts = cells.texts(rows)
    # Texts that differ only in their digits have the same format.
    shapes = pd.factorize(np.array("\0".join(texts).translate(_NINES).split("\0"), object))[0]
    examples = []
    for i in np.unique(shapes, return_index=True)[1].tolist():
        how = spelling(texts[i])
        assert how is not None
        examples.append((texts[i], how, _decimals(texts[i], how, cells.numbers[rows[i]])))
    are_fixed = len({decimals for _, _, decimals in examples}) == 1
    codes = [_with_unit(*each) if each[1].unit else f"0{each[2]}" if are_fixed and each[2] else "" for each in examples]
    return np.array([format_id(sheet, code) for code in codes], np.intp)[shapes]


def _decimals(text: str, how: Spelling, number: float) -> str:
    """Such as ".00". The number tells how a doubtful 1,234 was read."""
    is_grouped = how.mark >= Mark.DOT_OR_THOUSANDS and abs(number) >= (10 if how.unit == "%" else 1000)
    marks = {Mark.DOT: ".", Mark.COMMA: ","}.get(how.mark, ".,")
    found = re.search(rf"[{marks}](\d+)$", text[how.digits])
    return "." + "0" * min(len(found[1]), _MOST_DECIMALS) if found and not is_grouped else ""


def _with_unit(text: str, how: Spelling, decimals: str) -> str:
    if how.unit == "%":
        return f"0{decimals}%"
    if how.unit not in text[: how.digits.start]:
        return f'#,##0{decimals} "{how.unit}"'
    return f'"{how.unit}{" " * how.unit.isalpha()}"#,##0{decimals}'


def spell_cell(sheet: Worksheet, cell: object, style: int = 0) -> str:
    """`style` is for a number or a date that has a format of its own."""
    day_zero, first_day = _CALENDARS[sheet.dates_from_1904]
    match cell:
        case None | str() | bool():
            return cell_xml(cell, 0)
        case int() | float():
            return cell_xml(cell, style)
        case Decimal():
            return cell_xml(float(cell), style)
        case CellError() if cell.text in _ERRORS:
            return cell_xml(Error(cell.text), 0)
        case dt.datetime() if cell.tzinfo is None and cell >= first_day:
            code = _DATE if cell.time() == dt.time() else _MOMENT
            return cell_xml((cell - day_zero) / _DAY, style or format_id(sheet, code))
        case dt.date() if not isinstance(cell, dt.datetime) and cell >= first_day.date():
            return spell_cell(sheet, dt.datetime.combine(cell, dt.time()), style)
        case dt.time():
            return spell_cell(sheet, dt.datetime.combine(day_zero, cell.replace(tzinfo=None)) - day_zero, style)
        case dt.timedelta() if cell >= dt.timedelta():
            return cell_xml(cell / _DAY, style or format_id(sheet, _DURATION))
        case _:
            return cell_xml(str(cell), 0)


def format_id(sheet: Worksheet, code: FormatCode) -> int:
    if not code:
        return 0
    return sheet.style_id(Style(NumberFormat(code, ""), colour="#000000", valign="bottom", shrink=True))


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
