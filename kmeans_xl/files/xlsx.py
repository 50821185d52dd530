"""Read the sheets of an .xlsx or .xlsm.

Each sheet is unpacked once. Its rows are searched for what calamine hides, and then handed to calamine
in batches, each wrapped as a small workbook. That keeps memory flat, and halves calamine's time: it
otherwise goes through a sheet twice, the second time in search of the merged cells at its end.
"""

import io
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from python_calamine import CalamineSheet, CalamineWorkbook

from kmeans_xl.core import threads
from kmeans_xl.files.book import Book
from kmeans_xl.files.package import Packed, store, zipped
from kmeans_xl.files.sheet_xml import CellFlags, SheetXml
from kmeans_xl.files.sheets import Name, SheetCells, SheetEntry, calamine_faults, cells_of, check_room
from kmeans_xl.files.styles import number_formats
from kmeans_xl.files.used_range import Reach, check_declared_size, choose_window, crop
from kmeans_xl.messages import info
from kmeans_xl.table.cells.address import CellRange
from kmeans_xl.table.cells.grid import CellError, Grid, check_size

_BATCH_BYTES = 2 << 20
_AHEAD = 2  # batches
_SCHEMAS = "http://schemas.openxmlformats.org"
_WORKBOOK = (
    f'<workbook xmlns:r="{_SCHEMAS}/officeDocument/2006/relationships"><workbookPr date1904="%d"/>'
    '<sheets><sheet name="rows" sheetId="1" r:id="rows"/></sheets></workbook>'
).encode()
_LINK = (
    '<Relationships><Relationship Id="rows" Target="%s" '
    f'Type="{_SCHEMAS}/officeDocument/2006/relationships/%s"/></Relationships>'
).encode()


class _PlacedCells(NamedTuple):
    top: int
    left: int
    cells: NDArray[np.object_]


class _MostlyEmptyError(Exception):
    pass


class XlsxReader:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.sheets = book.sheets
        package = book.package
        self._wrapping = [
            store("_rels/.rels", _LINK % (b"xl/workbook.xml", b"officeDocument")),
            store("xl/workbook.xml", _WORKBOOK % book.counts_dates_from_1904),
            store("xl/_rels/workbook.xml.rels", _LINK % (b"worksheets/rows.xml", b"worksheet")),
        ]
        lookups = [
            self._verified(part).renamed(f"xl/{kind}.xml")
            for kind in ("styles", "sharedStrings")
            for part in package.linked(book.part, kind)[:1]
        ]
        self._wrapping += lookups
        # calamine reads the lookups again for each batch, which must not come to dominate.
        self._batch_bytes = max(_BATCH_BYTES, 8 * sum(part.info.file_size for part in lookups))

    def names(self) -> list[Name]:
        return self.book.names()

    def cells(self, sheet: SheetEntry, wanted: CellRange | None) -> SheetCells:
        xml = SheetXml(self.book.package, sheet.part)
        package = self.book.package
        check_declared_size(package.head(sheet.part), package.info(sheet.part).file_size)
        try:
            return self._read(sheet, xml, _unless_mostly_empty(xml), None)
        except _MostlyEmptyError:
            box, note = choose_window(xml, wanted)
        check_size(box.bottom - box.top + 1, box.right - box.left + 1)
        return self._read(sheet, xml, (crop(rows, box) for rows in xml), note)

    def _verified(self, part: str) -> Packed:
        """calamine would unpack a part beyond its declared size, so see first that the size is true."""
        for _ in self.book.package.chunks(part):
            pass
        return self.book.package.packed(part)

    def _read(self, sheet: SheetEntry, xml: SheetXml, chunks: Iterable[bytes], note: str | None) -> SheetCells:
        disguised = CellFlags(distrust_zeros=self.book.asks_to_be_calculated)
        blocks = list(self._blocks(xml.declaration, self._batches(chunks, disguised)))
        # A formula with no value stands in as 0, so that the table is found in its true shape.
        uncalculated = disguised.uncalculated(totals=False)
        patches: dict[tuple[int, int], object] = dict.fromkeys(uncalculated, 0.0)
        patches |= dict.fromkeys(disguised.uncalculated(totals=True))
        patches |= {cell: CellError(text) for cell, text in disguised.errors.items()}
        top, left, cells = _assemble([block for block in blocks if block.cells.size], patches)
        grid = Grid.from_columns(list(cells.T), sheet=sheet.name, top=top, left=left, merged=xml.merged)
        tables, pivots = (self.book.boxes(sheet, kind) for kind in ("table", "pivotTable"))
        formats = partial(number_formats, self.book, sheet)
        grid = replace(grid, tables=tables, pivots=pivots, formulas=disguised.edge_formulas(), number_formats=formats)
        return SheetCells(grid, [info("stray_cells", note)] if note else [], uncalculated, disguised.hidden_rows)

    def _batches(self, chunks: Iterable[bytes], disguised: CellFlags) -> Iterator[list[bytes]]:
        batch: list[bytes] = []
        for rows in chunks:
            disguised.search(rows)
            batch.append(rows)
            if sum(map(len, batch)) > self._batch_bytes:
                yield batch
                batch = []
        yield batch

    def _blocks(self, declaration: bytes, batches: Iterable[list[bytes]]) -> Iterator[_PlacedCells]:
        """calamine parses without Python's lock, so the next batch is unpacked meanwhile."""
        with calamine_faults(self.book.package.name):
            parsed = threads.in_background(partial(self._parse, declaration), map(_with_room, batches), _AHEAD)
            yield from map(_block, parsed)

    def _parse(self, declaration: bytes, rows: list[bytes]) -> CalamineSheet:
        start, end = b"<worksheet><mergeCells></mergeCells><sheetData>", b"</sheetData></worksheet>"
        sheet = store("xl/worksheets/rows.xml", b"".join([declaration, start, *rows, end]))
        return CalamineWorkbook.from_filelike(io.BytesIO(zipped([*self._wrapping, sheet]))).get_sheet_by_index(0)


def _with_room(batch: list[bytes]) -> list[bytes]:
    check_room(16 * sum(map(len, batch)))
    return batch


def _block(sheet: CalamineSheet) -> _PlacedCells:
    top, left = sheet.start or (0, 0)
    return _PlacedCells(top + 1, left + 1, cells_of(sheet))


def _unless_mostly_empty(xml: SheetXml) -> Iterable[bytes]:
    reach = Reach()
    for rows in xml:
        reach.extend(rows)
        if reach.is_mostly_empty:
            raise _MostlyEmptyError
        yield rows


def _assemble(blocks: list[_PlacedCells], patches: dict[tuple[int, int], object]) -> _PlacedCells:
    corners = [*patches]
    for top, left, cells in blocks:
        corners += [(top, left), (top + cells.shape[0] - 1, left + cells.shape[1] - 1)]
    if not corners:
        return _PlacedCells(1, 1, np.empty((0, 0), object))
    rows, columns = zip(*corners, strict=True)
    top, left = min(rows), min(columns)
    shape = max(rows) - top + 1, max(columns) - left + 1
    check_size(*shape)
    whole = np.empty(shape, object, order="F")
    for row, column, cells in blocks:
        whole[row - top :, column - left :][: cells.shape[0], : cells.shape[1]] = cells
    for (row, column), value in patches.items():
        whole[row - top, column - left] = value
    return _PlacedCells(top, left, whole)
