"""The Cluster Data sheet: the source's rows with their clusters, to filter and pivot."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.analysis import Analysis
from kmeans_xl.analysis.source_rows import SourceRows, headings_with, numbers_from_text, source_rows, values_of
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.columns.row_names import EXCLUDED
from kmeans_xl.limits import SHEET_COLUMNS, SHEET_ROWS
from kmeans_xl.progress import Progress
from kmeans_xl.report import assignments
from kmeans_xl.report.source_cells import (
    LONGEST_EXACT,
    format_id,
    plain_style,
    reserve_date_formats,
    serial_days,
    spell_cell,
    with_default,
    written_styles,
)
from kmeans_xl.sheet import styles, text_metrics
from kmeans_xl.sheet.cell_xml import LongColumn, number_pieces, text_pieces
from kmeans_xl.sheet.number_formats import GENERAL
from kmeans_xl.sheet.worksheet import Worksheet
from kmeans_xl.table import Table
from kmeans_xl.table.cells.address import CellRange, column_letters
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import shown
from kmeans_xl.table.table import NAME_ONLY, Column

_ADDED = ("Cluster", "Cluster name")
MOST_COLUMNS = SHEET_COLUMNS - len(_ADDED)
_ROWS_MEASURED = 100
_NARROWEST, _WIDEST = 64, 320
_FILTER_BUTTON = 22  # pixels
_FORMAT_PIXELS = 45  # for a sign, decimals or the name of a month. What is longer still shrinks to fit
_HEADING = styles.HEADING.but(wrap=False)


class _SourceColumn(NamedTuple):
    name: str
    values: "pd.Series[Any]"
    styles: Ints | None = None  # per row; 0 where a cell has no number format of its own


def source_columns(analysis: Analysis) -> str:
    """The address of the sheet's columns that are the source's."""
    table = source_rows(analysis.run).table
    return f"A:{column_letters(min(len(table.columns) + _shows_index(table), MOST_COLUMNS))}"


def render_cluster_data(
    analysis: Analysis, dates_from_1904: bool, is_read_again: bool, progress: Progress, sheet_name: str
) -> bytes:
    """Rows that are no records, such as totals, are left out: a pivot table would count them twice."""
    progress("Writing the rows", 0.0)
    sheet, source = Worksheet(sheet_name, dates_from_1904=dates_from_1904), source_rows(analysis.run)
    reserve_date_formats(sheet)
    no_records = [row for row, reason in source.table.skipped.items() if reason not in (EXCLUDED, NAME_ONLY)]
    rows = np.delete(np.arange(source.table.n_rows), no_records)[: assignments.MOST_ROWS]
    columns = _columns(sheet, source, rows, is_read_again)[:MOST_COLUMNS]
    labels = source.labels.iloc[rows]
    cells = [*(_cells(sheet, column) for column in columns), assignments.cluster_field(sheet, labels).cells]
    sheet.put_long(
        range(1, len(rows) + 1), [*cells, assignments.name_field(sheet, labels, analysis.descriptions.names).cells]
    )

    headings = headings_with([column.name for column in columns], _ADDED)
    widths = [*map(_column_width, columns), 0, max(map(_width, analysis.descriptions.names))]
    for j, (heading, width) in enumerate(zip(headings, widths, strict=True)):
        sheet.put(0, j, heading, _HEADING)
        needs = text_metrics.width(heading[:60], bold=True) + _FILTER_BUTTON, _NARROWEST, width
        sheet.set_width(j, min(max(needs), _WIDEST))
    sheet.worksheet.freeze_panes(1, 0)
    sheet.worksheet.autofilter(0, 0, len(rows), len(headings) - 1)
    sheet.worksheet.ignore_errors({"number_stored_as_text": f"A1:XFD{SHEET_ROWS}"})
    return sheet.to_bytes(stays_behind=True)


def _shows_index(table: Table) -> bool:
    """A DataFrame's index is a column here if it names the rows."""
    return table.sheet_row is None and table.index_names_rows and table.index.name not in table.names


def _columns(sheet: Worksheet, source: SourceRows, rows: Ints, is_read_again: bool) -> list[_SourceColumn]:
    table, columns = source.table, []
    if _shows_index(table):
        names = pd.Series(table.row_numbers() if table.index.nlevels > 1 else table.index).iloc[rows]
        columns.append(_SourceColumn(shown(table.index.name or "Row"), names))
    for column, formats in zip(table.columns, _source_styles(sheet, table), strict=True):
        from_text = numbers_from_text(table, column, source.uses, is_read_again=is_read_again)
        if len(from_text):
            formats[from_text] = written_styles(sheet, column.cells, from_text)
        values = pd.Series(values_of(column, from_text)).iloc[rows]
        values = values if table.typed else _with_dates(column, values)
        columns.append(_SourceColumn(column.name, values, formats[rows] if formats.any() else None))
    return columns


def _source_styles(sheet: Worksheet, table: Table) -> Ints:
    """(columns, rows) the styles that have the number formats of the table's own cells."""
    if table.turned:
        of_items = _source_styles(sheet, table.turned.table)[list(table.turned.columns)]
        return np.array([np.zeros(table.n_rows, np.intp) if i is None else of_items[:, i] for i in table.turned.rows])
    found = np.zeros((len(table.columns), table.n_rows), np.intp)
    if table.number_formats is None or table.sheet_row is None:
        return found
    positions, top = {column.sheet_column: j for j, column in enumerate(table.columns)}, table.sheet_row
    for part, code in table.number_formats(CellRange(top, min(positions), top + table.n_rows - 1, max(positions))):
        if part.left in positions and part.bottom >= top:
            found[positions[part.left], max(part.top - top, 0) : part.bottom + 1 - top] = format_id(sheet, code)
    return found


def _with_dates(column: Column, values: "pd.Series[Any]") -> "pd.Series[Any]":
    """A text file's dates as dates, if all are written like 2024-12-31, which can mean one thing only."""
    if column.holds != Kind.DATE or not pd.api.types.is_string_dtype(values.dropna()):
        return values
    if not values.dropna().str.fullmatch(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?").all():
        return values
    dates = pd.to_datetime(values, format="ISO8601", errors="coerce")
    return dates if dates.count() == values.count() else values


def _cells(sheet: Worksheet, column: _SourceColumn) -> LongColumn:
    """A column of one type is spelled at once, and a mixed one cell by cell."""
    values, kind = column.values, column.values.dtype.kind
    if kind in "iu" and not values.between(-LONGEST_EXACT, LONGEST_EXACT, "neither").all():
        values, kind = values.astype(str), "O"

    def at_once(numbers: Floats | NDArray[np.int64], style: int) -> LongColumn:
        each = with_default(column.styles, style, len(values))
        return lambda start, stop: number_pieces(numbers[start:stop], each[start:stop])

    if kind in "fiu":
        numbers = values.to_numpy(np.float64, na_value=np.nan)
        is_whole = np.abs(numbers).max(initial=0) < LONGEST_EXACT and not (numbers % 1).any()
        return at_once(numbers.astype(np.int64) if is_whole else numbers, plain_style(sheet, numbers))
    if kind == "M":
        values = values.dt.tz_localize(None)
        days, style = serial_days(sheet, values)
        if np.count_nonzero(np.isfinite(days)) == values.count():
            return at_once(days, style)
    objects = values.astype(object).where(values.notna(), None).tolist()
    if pd.api.types.infer_dtype(objects, skipna=True) == "string":
        return lambda start, stop: text_pieces([text or "" for text in objects[start:stop]], 0)
    own = with_default(column.styles, 0, len(values))
    return lambda start, stop: [list(map(partial(spell_cell, sheet), objects[start:stop], own[start:stop].tolist()))]


def _column_width(column: _SourceColumn) -> int:
    widest = max(map(_width, column.values.iloc[:_ROWS_MEASURED].dropna().tolist()), default=0)
    return widest if column.styles is None else widest + _FORMAT_PIXELS


def _width(value: object) -> int:
    return text_metrics.width(GENERAL.show(value) if isinstance(value, float) and value % 1 else shown(value)[:60])
