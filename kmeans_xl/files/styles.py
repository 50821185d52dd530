"""A workbook's cell formats: read the number formats, which calamine does not tell, and merge in another's."""

import copy
import re
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass

from lxml import etree

from kmeans_xl.files.book import Book
from kmeans_xl.files.package import Element, add_child, section
from kmeans_xl.files.sheet_xml import CELL_START, SheetXml
from kmeans_xl.files.sheets import SheetEntry
from kmeans_xl.table.cells.address import CellRange, column_number
from kmeans_xl.table.cells.grid import FormatCode

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs")
FIRST_CUSTOM_FORMAT = 164
_STYLE = re.compile(rb' s="(\d+)"')


@dataclass(frozen=True)
class Renumbering:
    """The new number of each of the guest's cell formats and conditional formats."""

    cells: list[int]
    conditional: list[int]


def merge_styles(host: Element, guest: Element) -> Renumbering:
    """Add the guest's formats to `host`. Equal ones are shared, so repeated runs do not pile them up."""
    guest = copy.deepcopy(guest)
    _merge_number_formats(host, guest)
    numbers = {kind: _merge(host, guest, kind + "s") for kind in ("font", "fill", "border")}
    for cell_format in guest.iter("{*}xf"):
        for kind, renumbered in numbers.items():
            cell_format.set(kind + "Id", str(renumbered[int(cell_format.get(kind + "Id", "0"))]))
        if cell_format.get("xfId"):
            cell_format.set("xfId", "0")
    if host.find("{*}cellStyleXfs/{*}xf") is None:
        _merge(host, guest, "cellStyleXfs")
    return Renumbering(_merge(host, guest, "cellXfs"), _merge(host, guest, "dxfs"))


def _merge_number_formats(host: Element, guest: Element) -> None:
    known = {entry.get("formatCode"): entry.get("numFmtId", "") for entry in host.findall("{*}numFmts/*")}
    # Conditional formats define number formats of their own, so those numbers are taken too.
    taken = {entry.get("numFmtId") for entry in host.iter("{*}numFmt", "{*}xf")}
    free = (str(n) for n in range(FIRST_CUSTOM_FORMAT, 1 << 31) if str(n) not in taken)
    renumbered = {}
    for entry in guest.iter("{*}numFmt"):
        code = entry.get("formatCode", "")
        if code not in known:
            known[code] = next(free)
            formats = section(host, "numFmts", after=())
            add_child(formats, "numFmt", {"numFmtId": known[code], "formatCode": code})
            formats.set("count", str(len(formats.findall("*"))))
        renumbered[entry.get("numFmtId")] = known[code]
    for entry in guest.iter("{*}numFmt", "{*}xf"):
        if entry.get("numFmtId") in renumbered:
            entry.set("numFmtId", renumbered[entry.get("numFmtId")])


def _merge(host: Element, guest: Element, tag: str) -> list[int]:
    entries = guest.findall(f"{{*}}{tag}/*")
    if not entries:
        return []
    pool = section(host, tag, after=_ORDER[: _ORDER.index(tag)])
    existing = pool.findall("*")
    count = len(existing)
    known = {_content(entry): number for number, entry in reversed(list(enumerate(existing)))}
    numbers = []
    for entry in entries:
        number = known.setdefault(_content(entry), count)
        if number == count:
            pool.append(copy.deepcopy(entry))
            count += 1
        numbers.append(number)
    pool.set("count", str(count))
    return numbers


def _content(element: Element) -> Hashable:
    children = tuple(_content(child) for child in element.findall("*"))
    return etree.QName(element).localname, frozenset(element.items()), children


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
