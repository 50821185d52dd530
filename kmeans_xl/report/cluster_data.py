"""The Cluster Data sheet: the source's rows with their clusters, to filter and pivot."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from kmeans_xl.analysis import Analysis
from kmeans_xl.analysis.source_rows import SourceRows, headings_with, source_rows
from kmeans_xl.arrays import Ints
from kmeans_xl.limits import SHEET_COLUMNS, SHEET_ROWS
from kmeans_xl.progress import Progress
from kmeans_xl.report import assignments
from kmeans_xl.report.source_cells import format_id, reserve_date_formats, serial_days, spell_cell, unit_format
from kmeans_xl.sheet import styles, text_metrics
from kmeans_xl.sheet.cell_xml import LongColumn, number_pieces, text_pieces
from kmeans_xl.sheet.number_formats import GENERAL
from kmeans_xl.sheet.worksheet import Worksheet
from kmeans_xl.table import Table
from kmeans_xl.table.cells.address import column_letters
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import shown
from kmeans_xl.table.row_names import EXCLUDED
from kmeans_xl.table.table import Column

_ADDED = ("Cluster", "Cluster name")
MOST_COLUMNS = SHEET_COLUMNS - len(_ADDED)
_ROWS_MEASURED = 100
_NARROWEST, _WIDEST = 64, 320
_FILTER_BUTTON = 22  # pixels
_LONGEST_IN_GENERAL = 1e11  # more digits show as 1.2E+11
_LONGEST_EXACT = 10**15  # Excel keeps 15 digits
_HEADING = styles.HEADING.but(wrap=False)


class _SourceColumn(NamedTuple):
    name: str
    values: "pd.Series[Any]"
    unit: str = ""  # of numbers that were text, such as %


def source_columns(analysis: Analysis) -> str:
    """The address of the sheet's columns that are the source's."""
    table = source_rows(analysis.run).table
    return f"A:{column_letters(min(len(table.columns) + _shows_index(table), MOST_COLUMNS))}"


def render_cluster_data(analysis: Analysis, dates_from_1904: bool, progress: Progress, sheet_name: str) -> bytes:
    """Rows that are no records, such as totals, are left out: a pivot table would count them twice."""
    progress("Writing the rows", 0.0)
    sheet, source = Worksheet(sheet_name, dates_from_1904=dates_from_1904), source_rows(analysis.run)
    reserve_date_formats(sheet)
    no_records = [row for row, reason in source.table.skipped.items() if reason != EXCLUDED]
    rows = np.delete(np.arange(source.table.n_rows), no_records)[: assignments.MOST_ROWS]
    columns = _values(source, rows, analysis.dataset.label_column)[:MOST_COLUMNS]
    labels = source.labels.iloc[rows]
    cells = [*(_cells(sheet, column) for column in columns), assignments.cluster_field(sheet, labels).cells]
    sheet.put_long(
        range(1, len(rows) + 1), [*cells, assignments.name_field(sheet, labels, analysis.descriptions.names).cells]
    )

    headings = headings_with([column.name for column in columns], _ADDED)
    samples = [
        *(column.values.iloc[:_ROWS_MEASURED].dropna().tolist() for column in columns),
        [],
        analysis.descriptions.names,
    ]
    for j, (heading, values) in enumerate(zip(headings, samples, strict=True)):
        sheet.put(0, j, heading, _HEADING)
        needs = [text_metrics.width(heading[:60], bold=True) + _FILTER_BUTTON, _NARROWEST, *map(_width, values)]
        sheet.set_width(j, min(max(needs), _WIDEST))
    sheet.worksheet.freeze_panes(1, 0)
    sheet.worksheet.autofilter(0, 0, len(rows), len(headings) - 1)
    sheet.worksheet.ignore_errors({"number_stored_as_text": f"A1:XFD{SHEET_ROWS}"})
    return sheet.to_bytes(stays_behind=True)


def _shows_index(table: Table) -> bool:
    """A DataFrame's index is a column here if it names the rows."""
    return table.sheet_row is None and table.index_names_rows and table.index.name not in table.names


def _values(source: SourceRows, rows: Ints, label_column: str | None) -> list[_SourceColumn]:
    table, frame = source.table, source.to_frame().iloc[rows]
    columns = []
    if _shows_index(table):
        names = pd.Series(table.row_numbers() if table.index.nlevels > 1 else table.index).iloc[rows]
        columns.append(_SourceColumn(shown(table.index.name or "Row"), names))
    for j, column in enumerate(table.columns):
        values, units = frame.iloc[:, j], column.cells.units - {""}
        if column.name == label_column and table.typed and column.cells.marks is not None:
            values = pd.Series(column.cells.originals).iloc[rows]  # a look-up would not find "7" as 7
        elif not table.typed:
            values = _with_dates(column, values)
        columns.append(_SourceColumn(column.name, values, units.pop() if len(units) == 1 else ""))
    return columns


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
    if kind in "iu" and not values.between(-_LONGEST_EXACT, _LONGEST_EXACT, "neither").all():
        values, kind = values.astype(str), "O"
    if kind in "fiu":
        numbers = values.to_numpy(np.float64, na_value=np.nan)
        finite = numbers[np.isfinite(numbers)]
        is_whole = not (finite % 1).any() and (largest := np.abs(finite).max(initial=0)) < _LONGEST_EXACT
        code = unit_format(column.unit) if column.unit else "0" if is_whole and largest >= _LONGEST_IN_GENERAL else ""
        style = format_id(sheet, code) if code else 0
        spelled = numbers.astype(np.int64) if is_whole and len(finite) == len(numbers) else numbers
        return lambda start, stop: number_pieces(spelled[start:stop], style)
    if kind == "M":
        values = values.dt.tz_localize(None)
        days, style = serial_days(sheet, values)
        if np.count_nonzero(np.isfinite(days)) == values.count():
            return lambda start, stop: number_pieces(days[start:stop], style)
    objects = values.astype(object).where(values.notna(), None).tolist()
    if pd.api.types.infer_dtype(objects, skipna=True) == "string":
        return lambda start, stop: text_pieces([text or "" for text in objects[start:stop]], 0)
    return lambda start, stop: [[spell_cell(sheet, cell) for cell in objects[start:stop]]]


def _width(value: object) -> int:
    return text_metrics.width(GENERAL.show(value) if isinstance(value, float) and value % 1 else shown(value)[:60])
