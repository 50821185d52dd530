"""The number formats of a sheet's cells, which calamine does not tell."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from kmeans_xl.files.book import Book
from kmeans_xl.files.merge_styles import FIRST_CUSTOM_FORMAT
from kmeans_xl.files.sheet_xml import CELL_START, SheetXml
from kmeans_xl.files.sheets import SheetEntry
from kmeans_xl.table.cells.address import CellRange, column_number
from kmeans_xl.table.cells.grid import FormatCode

_STYLE = re.compile(rb' s="(\d+)"')


def number_formats(book: Book, sheet: SheetEntry, box: CellRange) -> Iterator[tuple[CellRange, FormatCode]]:
    """For each batch of rows, the formats of its last row, and then those of the cells that differ from it."""
    codes = _codes_of_styles(book)
    if not any(codes.values()):
        return
    for xml in SheetXml(book.package, sheet.part):
        if not (first := CELL_START.search(xml)):
            continue
        if int(first[2]) > box.bottom:
            return
        last_row = CELL_START.findall(xml, xml.rfind(b"<row ", 0, xml.rfind(b"<c ")))
        usual = {letters: _style(attributes) for letters, _, attributes in last_row}
        for letters, row, _ in last_row:
            column = column_number(letters)
            yield CellRange(int(first[2]), column, int(row), column), codes.get(usual[letters], "")
        for letters, row, attributes in _cells_unlike(usual).findall(xml):
            yield CellRange(*(int(row), column_number(letters)) * 2), codes.get(_style(attributes), "")


def _codes_of_styles(book: Book) -> dict[bytes, FormatCode]:
    codes: dict[bytes, FormatCode] = {}
    for part in book.package.linked(book.part, "styles")[:1]:
        styles = book.package.xml(part)
        known: dict[str | None, FormatCode] = {str(number): number for number in range(1, FIRST_CUSTOM_FORMAT)}
        known |= {entry.get("numFmtId"): entry.get("formatCode", "") for entry in styles.findall("{*}numFmts/*")}
        for number, style in enumerate(styles.findall("{*}cellXfs/{*}xf")):
            code = known.get(style.get("numFmtId"), "")
            codes[b"%d" % number] = "" if str(code).lower() == "general" else code
    return codes


def _style(attributes: bytes) -> bytes:
    return style[1] if (style := _STYLE.search(attributes)) else b"0"


def _cells_unlike(usual: Mapping[bytes, bytes]) -> re.Pattern[bytes]:
    """As CELL_START, but it passes over each column's usual style, which spares Python a step for most cells."""
    columns = defaultdict(list)
    for letters, style in usual.items():
        columns[style].append(letters)
    alike = (
        rb'(?:%b)\d++"%b' % (b"|".join(letters), rb'(?![^>]* s="[^0])' if style == b"0" else b'[^>]*? s="%b"' % style)
        for style, letters in columns.items()
    )
    return re.compile(CELL_START.pattern.replace(b'r="', b'r="(?!%b)' % b"|".join(alike)))
