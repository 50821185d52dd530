"""Quick searches in a worksheet's XML for what calamine does not tell, in flat memory."""

import html
import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from kmeans_xl.files.package import Package
from kmeans_xl.files.sheets import DamagedError
from kmeans_xl.table.cells.address import CellRange, cell_address, column_number, parse_range

Cell = tuple[int, int]  # row and column, from 1

CELL_START = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"([^>]*)>')
_PREFIX = re.compile(rb"(</?)\w+:")
_ROW_OR_CELL = re.compile(rb"<(row|c)(\s[^>]*?)?(/?)>")
_ADDRESS = re.compile(rb'\sr="([A-Z]*)(\d{1,7})"')
_MERGED = re.compile(rb"""<mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_HIDDEN_ROW = re.compile(rb'<row r="(\d{1,7})"[^>]* hidden="(?:1|true)"')
_ERROR = re.compile(rb' t="e"[^<>]*(?<!/)>(?:\s*<f[^>]*(?:/>|>[^<]*</f>))?\s*<v>(#[^<]{1,20})</v>')
_FORMULA = rb"<f\b[^>]*(?:/>|(?<!/)>[^<]*</f>)\s*"
_NO_VALUE = re.compile(_FORMULA + rb"(?:<v\s*/>|<v></v>)?\s*</c>")
_TOTAL = re.compile(rb">(?:SUBTOTAL\([^()]*|[A-Z.]+\(\$?([A-Z]+)\$?\d+:\$?\1\$?\d+)\)</f>")
_FORMULA_TEXT = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^>]*(?<!/)>\s*<f\b[^>]*(?:/>|>([^<]*)</f>)')
_EDGE = 16_000  # bytes: some dozens of rows
_ZERO = re.compile(_FORMULA + rb"<v>0</v>")
_OTHER_VALUE = re.compile(_FORMULA + rb"<v>(?!0<|<)")


@dataclass
class CellFlags:
    """What calamine does not tell: hidden rows, and cells that it wrongly gives as blanks or zeros."""

    # Some writers save 0 for every formula. That is assumed until a formula shows another value.
    distrust_zeros: bool
    errors: dict[Cell, str] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)
    # By cell, whether the formula only sums up its own column.
    _empty: dict[Cell, bool] = field(default_factory=dict)
    _zeros: dict[Cell, bool] = field(default_factory=dict)
    _head: bytes = b""
    _tail: bytes = b""

    def edge_formulas(self) -> dict[Cell, str]:
        """The formulas of the first and the last rows."""
        edges = (xml for xml in {self._head, self._tail} if b"<f" in xml)
        matches = (match for xml in edges for match in _FORMULA_TEXT.finditer(xml))
        return {_position(match): html.unescape((match[3] or b"").decode("utf-8", "replace")) for match in matches}

    def uncalculated(self, *, totals: bool) -> list[Cell]:
        cells = self._empty | self._zeros if self.distrust_zeros else self._empty
        return sorted(cell for cell, is_total in cells.items() if is_total == totals)

    def search(self, xml: bytes) -> None:
        self._head, self._tail = self._head or xml[:_EDGE], (self._tail + xml[-_EDGE:])[-_EDGE:]
        # One byte is found twenty times as fast as a word, and rows of numbers hold none of these three.
        if b"h" in xml and b" hidden=" in xml:
            self.hidden_rows += map(int, _HIDDEN_ROW.findall(xml))
        if b"#" in xml:
            for cell, match in _cells_with(_ERROR, xml):
                self.errors[_position(cell)] = match[1].decode("ascii", "replace")
        if b"f" in xml and b"<f" in xml:
            self._empty |= _formulas(_NO_VALUE, xml)
            self.distrust_zeros = self.distrust_zeros and not _OTHER_VALUE.search(xml)
            if self.distrust_zeros:
                self._zeros |= _formulas(_ZERO, xml)


class SheetXml:
    """Iterates over a sheet's rows, many at a time, spelt as Excel spells them: no prefixes, and every
    row and cell with its address first. `merged` is known once the rows have been read.
    """

    def __init__(self, package: Package, part: str) -> None:
        self._package = package
        self._part = part
        head = package.head(part)
        self.declaration = match[0] if (match := re.match(rb"<\?xml[^>]*>", head)) else b""
        self._prefixed = bool(re.search(rb"<\w+:worksheet\b", head))
        self.merged: list[CellRange] = []

    def __iter__(self) -> Iterator[bytes]:
        chunks = whole_rows(self._package.chunks(self._part))
        if self._prefixed:
            chunks = (_PREFIX.sub(rb"\1", xml) for xml in chunks)
        rows = self._inside_sheet_data(chunks)
        first = next(rows, b"")
        # A writer keeps to one spelling, so the first rows tell.
        addresser = _Addresser() if re.search(rb'<(?:c|row)(?! r=")[\s>]', first) else None
        for xml in itertools.chain([first], rows):
            yield _ROW_OR_CELL.sub(addresser, xml) if addresser else xml

    def _inside_sheet_data(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        first = next(chunks)
        start = re.search(rb"<sheetData\s*>", first)
        if start is None and re.search(rb"<sheetData\s*/>|</worksheet>", first):
            return  # an empty sheet
        for xml in itertools.chain([first[start.end() :]], chunks) if start else ():
            rows, end, tail = xml.partition(b"</sheetData>")
            yield rows
            if end:
                addresses = _MERGED.findall(b"".join([tail, *chunks]))
                self.merged = [parse_range(address.decode()) for address in addresses]
                return
        raise DamagedError(self._package.name, f"{self._part} stops short")


def whole_rows(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes, cut only between rows."""
    held: list[bytes] = []
    for chunk in chunks:
        cut = chunk.rfind(b"</row>") + len(b"</row>")
        if cut < len(b"</row>") and (ends := list(re.finditer(rb"</\w+:row>", chunk))):
            cut = ends[-1].end()
        if cut < len(b"</row>"):
            held.append(chunk)
        else:
            yield b"".join([*held, chunk[:cut]])
            held = [chunk[cut:]]
    yield b"".join(held)


def _position(cell: re.Match[bytes]) -> Cell:
    return int(cell[2]), column_number(cell[1])


class _Addresser:
    """Addresses are optional: a row or a cell without one follows the one before."""

    row = column = 0

    def __call__(self, tag: re.Match[bytes]) -> bytes:
        attributes = (tag[2] or b"").replace(b"'", b'"')
        given = _ADDRESS.search(attributes)
        if tag[1] == b"row":
            self.row, self.column = int(given[2]) if given else self.row + 1, 0
            address = str(self.row)
        else:
            self.column = column_number(given[1]) if given else self.column + 1
            address = cell_address(int(given[2]) if given else self.row, self.column)
        return b'<%b r="%b"%b%b>' % (tag[1], address.encode(), _ADDRESS.sub(b"", attributes), tag[3])


def _formulas(pattern: re.Pattern[bytes], xml: bytes) -> dict[Cell, bool]:
    is_total = {}
    for cell, formula in _cells_with(pattern, xml):
        if b't="str"' not in cell[3]:  # such a formula was calculated, and gave the empty text
            total = _TOTAL.search(formula[0])
            is_total[_position(cell)] = total is not None and total[1] in (None, cell[1])
    return is_total


def _cells_with(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[tuple[re.Match[bytes], re.Match[bytes]]]:
    """Each match, after the start tag of the cell that holds it."""
    for match in pattern.finditer(xml):
        if cell := CELL_START.match(xml, xml.rfind(b"<c ", 0, match.start() + 1)):
            yield cell, match
