"""Read what the report in an open workbook says, and the table that it names."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import xlwings as xw

from kmeans_xl import report
from kmeans_xl.errors import InputError
from kmeans_xl.excel import live, ranges
from kmeans_xl.excel.contents import locate_in
from kmeans_xl.options import ReadOptions, SourcePlace
from kmeans_xl.table import Table
from kmeans_xl.table.cells.address import CellRange, parse_range

_ROWS_AT_ONCE = 1_000
_MOST_COLUMNS = 200  # a report has about forty


def rows_of(sheet: Any) -> Iterator[Sequence[object]]:
    """From A1, and read only as far as they are taken: a report is as long as its table."""
    used = ranges.used_box(sheet)
    for top in range(1, used.bottom + 1, _ROWS_AT_ONCE):
        bottom = min(top + _ROWS_AT_ONCE - 1, used.bottom)
        yield from ranges.read_box(sheet, CellRange(top, 1, bottom, min(used.right, _MOST_COLUMNS)))


def read_report(source: Any, sheet: str | int | None = None) -> tuple[Any, report.Rerun]:
    """The Book, and the report on a Sheet, on the Book's `sheet`, or else the Book's latest."""
    if not isinstance(source, xw.Sheet | xw.Book):
        raise InputError(f"Give the report's xlwings Sheet or its Book, not a {type(source).__name__}.")
    if isinstance(source, xw.Sheet):
        if sheet is not None:
            raise InputError("A Sheet already says which report is meant. Drop sheet, or give the Book.")
        return source.book, report.options_on(rows_of(source))
    if name := locate_in(source, ReadOptions(sheet))[1]:
        return source, report.options_on(rows_of(source.sheets[name]))
    return source, report.latest_report([(each.name, rows_of(each)) for each in source.sheets], source.name)


def active_or_latest(book: Any, active_sheet: str) -> report.Rerun:
    sheets = sorted(book.sheets, key=lambda sheet: sheet.name == active_sheet)
    return report.latest_report([(sheet.name, rows_of(sheet)) for sheet in sheets], book.name)


def read_source(book: Any, rerun: report.Rerun) -> tuple[Table, SourcePlace]:
    """Raises SourceMovedError if the table is not where the report says."""
    reading, visible_only = rerun.place.reading, rerun.place.visible_only
    with rerun.reading_source():
        if "," not in (reading.range or "") and not visible_only:
            return live.read_table(book, reading)
        sheet = book.sheets[locate_in(book, replace(reading, range=None))[1]]
        areas = [parse_range(part) for part in reading.range.split(",")] if reading.range else [ranges.used_box(sheet)]
        return live.read_areas(sheet, areas, reading, visible_only), live.place_of(sheet, areas, reading, visible_only)
