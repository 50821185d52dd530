"""Settles `sheet` and `range` for an open workbook, by the rules that hold for a file."""

from typing import Any

import xlwings as xw

from kmeans_xl.excel.calls import attempt
from kmeans_xl.excel.delivery import is_visible
from kmeans_xl.excel.ranges import box_of
from kmeans_xl.files.ranges import locate
from kmeans_xl.files.sheets import Name, SheetEntry
from kmeans_xl.options import ReadOptions
from kmeans_xl.table.cells.address import CellRange, on_sheet


class Contents:
    """An open workbook's sheets and names, in the form that the file readers give."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self.sheets = [SheetEntry(sheet.name, is_visible(sheet)) for sheet in book.sheets]

    def names(self) -> list[Name]:
        return (attempt(self._defined_names) or []) + (attempt(self._tables) or [])

    def _defined_names(self) -> list[Name]:
        parts = [(*name.name.rpartition("!"), name.refers_to) for name in self._book.names]
        return [Name(bare, formula, scope.strip("'") or None) for scope, _, bare, formula in parts]

    def _tables(self) -> list[Name]:
        tables = [(sheet.name, table) for sheet in self._book.sheets for table in sheet.tables]
        return [Name(table.name, on_sheet(sheet, box_of(table.range))) for sheet, table in tables]


def locate_in(source: Any, reading: ReadOptions) -> tuple[dict[str, bool], str | None, CellRange | None]:
    """Whether each sheet of a Book is visible, and the sheet and the cells if the user named any."""
    is_sheet = isinstance(source, xw.Sheet)
    contents: Any = Contents(source.book if is_sheet else source)
    wanted, box = locate(contents, ReadOptions(source.name if is_sheet else reading.sheet, reading.range))
    visible = {} if is_sheet else {sheet.name: sheet.visible for sheet in contents.sheets}
    return visible, wanted.name if wanted else None, box
