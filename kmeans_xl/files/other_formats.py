"""Read .xls, .xlsb and .ods. calamine takes them whole, so a sheet with a far stray cell is refused."""

import io
import re
import struct

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from kmeans_xl.errors import InputError
from kmeans_xl.files.package import Package
from kmeans_xl.files.sheets import EncryptedError, SheetCells, SheetEntry, calamine_faults, cells_of, check_room
from kmeans_xl.table.cells.address import CellRange, cell_address
from kmeans_xl.table.cells.grid import Grid, check_size

_HARMLESS_SPAN = 5_000_000  # cells
# The record that starts a workbook, and then, perhaps after WRITEPROT, the record FILEPASS.
_XLS_PASSWORD = re.compile(rb"\x09\x08\x10\x00\x00\x06\x05\x00.{12}(?:\x86\x00\x00\x00)?\x2f\x00", re.DOTALL)
_XLSB_DIMENSION = re.compile(rb"\x94\x01\x10(.{16})", re.DOTALL)
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*|/)?>")


class OtherReader:
    def __init__(self, data: bytes, name: str, package: Package | None) -> None:
        self._name = name
        self._package = package
        self._size = sum(package.info(part).file_size for part in package) if package else len(data)
        if package is None and _XLS_PASSWORD.search(data):
            raise EncryptedError(name)
        if package is not None and "content.xml" in package:
            _check_ods(package)
        check_room(4 * self._size)
        with calamine_faults(name):
            self._workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = [
            SheetEntry(sheet.name, sheet.visible == SheetVisibleEnum.Visible, sheet.typ == SheetTypeEnum.WorkSheet)
            for sheet in self._workbook.sheets_metadata
        ]

    def names(self) -> None:
        return None

    def cells(self, sheet: SheetEntry, wanted: CellRange | None) -> SheetCells:
        if self._package is not None:
            _check_xlsb(self._package, sheet.name)
        with calamine_faults(self._name):
            contents = self._workbook.get_sheet_by_name(sheet.name)
        top, left = contents.start or (0, 0)
        _check_span(sheet.name, CellRange(top + 1, left + 1, top + contents.height, left + contents.width), self._size)
        with calamine_faults(self._name):
            columns = list(cells_of(contents).T)
        merged = [CellRange(a + 1, b + 1, c + 1, d + 1) for (a, b), (c, d) in contents.merged_cell_ranges or ()]
        return SheetCells(Grid.from_columns(columns, sheet=sheet.name, top=top + 1, left=left + 1, merged=merged))


def _check_span(sheet: str, box: CellRange, stored_bytes: int) -> None:
    """A sheet that spans more cells than it has bytes is almost all blanks."""
    rows, columns = box.bottom - box.top + 1, box.right - box.left + 1
    if rows * columns > max(_HARMLESS_SPAN, stored_bytes):
        raise InputError(
            f"The sheet {sheet!r} reaches as far as cell {cell_address(box.bottom, box.right)}, which makes it "
            "too large to read. Delete the stray rows and columns, or save the workbook as .xlsx."
        )
    check_size(rows, columns)


def _check_xlsb(package: Package, sheet: str) -> None:
    def spelt(text: str) -> bytes:
        letters = text.encode("utf-16-le")
        return struct.pack("<I", len(letters) // 2) + letters

    for workbook in package.linked("", "officeDocument"):
        index = package.read(workbook)
        for key, link in package.links(workbook).items():
            # The list of sheets gives each one's relationship id and then its name.
            if spelt(key) + spelt(sheet) in index and (dimension := _XLSB_DIMENSION.search(package.head(link.part))):
                top, bottom, left, right = (n + 1 for n in struct.unpack("<4I", dimension[1]))
                _check_span(sheet, CellRange(top, left, bottom, right), package.info(link.part).file_size)


def _check_ods(package: Package) -> None:
    """Follow the repeat counts, by which a few bytes stand for a million rows."""
    if "META-INF/manifest.xml" in package and b":encryption-data" in package.read("META-INF/manifest.xml"):
        raise EncryptedError(package.name)
    content = package.read("content.xml")
    sheet, row, column, bottom, right = "", 0, 0, 0, 0
    for tag in _ODS_TAG.finditer(content):
        attributes = tag[2] or b""
        repeated = re.search(rb'-repeated="(\d{1,18})"', attributes) if b"-repeated" in attributes else None
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            named = re.search(rb'table:name="([^"]*)"', attributes)
            sheet, row, bottom, right = named[1].decode(errors="replace") if named else "", 0, 0, 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in attributes and (row > bottom or column > right):
                bottom, right = row, max(right, column)
                _check_span(sheet, CellRange(1, 1, bottom, right), len(content))
