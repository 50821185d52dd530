"""A workbook of one sheet. XlsxWriter makes its styles, charts and package; the cells are spliced in."""

import functools
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Sequence

from kmeans_xl.errors import InputError
from kmeans_xl.limits import SHEET_COLUMNS, SHEET_ROWS
from kmeans_xl.progress import pulse
from kmeans_xl.sheet.cell_xml import LongColumn, Pieces, Value, cell_xml, join_rows
from kmeans_xl.sheet.charts import with_defaults, with_fixed_sizes
from kmeans_xl.sheet.styles import PLAIN, Style
from kmeans_xl.table.cells.address import cell_address, column_letters

ROW_PIXELS = 20
_letters = functools.cache(column_letters)
_SHEET_PART = "xl/worksheets/sheet1.xml"
_CELLS_AT_ONCE = 50_000
# Whoever adds a sheet to a workbook packs it again, so such a sheet is packed only to save memory.
_MOST_CELLS_UNPACKED = 1_500_000
_MOST_CELLS_IN_PLAIN_ZIP = 15_000_000  # more may pass the 2 GB that a part can hold without ZIP64


class Worksheet:
    """Rows and columns count from 0. Long columns stand to the left of all single cells in their rows."""

    def __init__(self, name: str, *, dates_from_1904: bool = False) -> None:
        import xlsxwriter

        self.name = name
        self.dates_from_1904 = dates_from_1904
        self._package = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._package, {"in_memory": True, "date_1904": dates_from_1904})
        self.worksheet = self.book.add_worksheet(name)
        self.widths: dict[int, int] = {}
        self.fixed_sizes: list[tuple[int, int]] = []  # of the charts that do not size with cells
        self._styles: dict[Style, int] = {}
        self._cells: defaultdict[int, dict[int, tuple[Value, int]]] = defaultdict(dict)
        self._heights: dict[int, int] = {}
        self._long: list[LongColumn] = []
        self._long_rows = range(0)
        self._long_left = 0

    def style_id(self, style: Style) -> int:
        """Ask before `to_bytes`: the styles are packed before the long columns are spelled."""
        if style not in self._styles:
            assert not self.book.fileclosed
            # No public call gives the index before the book is closed, so pyproject.toml bounds the version.
            self._styles[style] = self.book.add_format(style.properties())._get_xf_index()
        return self._styles[style]

    def put(self, row: int, column: int, value: Value, style: Style = PLAIN, *, down: int = 1, across: int = 1) -> None:
        """Write one cell, or a merged block that is `down` rows high and `across` columns wide."""
        style_id = self.style_id(style)
        if down > 1 or across > 1:
            self.worksheet.merge_range(row, column, row + down - 1, column + across - 1, None)
            for covered in range(row, row + down):  # borders are drawn cell by cell
                self._cells[covered].update(dict.fromkeys(range(column, column + across), (None, style_id)))
        self._cells[row][column] = (value, style_id)

    def rewrite(self, row: int, column: int, value: Value) -> None:
        """Change a cell's value. A formula can only be written once the cells it reads have their places."""
        self._cells[row][column] = (value, self._cells[row][column][1])

    def put_long(self, rows: range, columns: list[LongColumn], left: int = 0) -> None:
        """Set the sheet's one block of long columns."""
        self._long_rows, self._long, self._long_left = rows, columns, left

    def set_width(self, column: int, pixels: int) -> None:
        self.widths[column] = pixels
        self.worksheet.set_column_pixels(column, column, pixels)

    def collapse(self, columns: range) -> None:
        """Fold these columns into a group, whose button stands above the next column."""
        for column in columns:
            self.worksheet.set_column_pixels(column, column, self.widths[column], None, {"level": 1, "hidden": True})
            self.widths[column] = 0
        self.worksheet.set_column_pixels(
            columns.stop, columns.stop, self.widths[columns.stop], None, {"collapsed": True}
        )

    def offer(self, first_row: int, last_row: int, column: int, choices: Sequence[str]) -> None:
        """Give these cells a drop-down list of our own words."""
        rule = {"validate": "list", "source": list(choices), "error_message": f"Choose one of: {', '.join(choices)}."}
        self.worksheet.data_validation(first_row, column, last_row, column, rule)

    def set_height(self, row: int, pixels: int) -> None:
        self._heights[row] = pixels
        self.worksheet.set_row_pixels(row, pixels)  # charts are anchored by these heights

    def to_bytes(self, *, stays_behind: bool = False) -> bytes:
        """The workbook. A sheet that stays behind another is not selected."""
        rows, columns = self._extent()
        if rows > SHEET_ROWS or columns > SHEET_COLUMNS:
            raise InputError(
                f"The sheet {self.name!r} would need {rows:,} rows and {columns:,} columns, but Excel has "
                f"{SHEET_ROWS:,} and {SHEET_COLUMNS:,}. Split the table, or take the result without a sheet: "
                "in Python, or with --json on the command line."
            )
        self.book.close()
        cells = len(self._long_rows) * len(self._long)
        packing = zipfile.ZIP_DEFLATED if cells > _MOST_CELLS_UNPACKED else zipfile.ZIP_STORED
        result = io.BytesIO()
        with zipfile.ZipFile(self._package) as frame, zipfile.ZipFile(result, "w", packing, True, 1) as out:
            for name in frame.namelist():
                if name != _SHEET_PART:
                    out.writestr(name, self._finished(name, frame.read(name)), zipfile.ZIP_DEFLATED)
            xml = frame.read(_SHEET_PART).decode()
            xml = xml.replace(' tabSelected="1"', "") if stays_behind else xml
            with out.open(_SHEET_PART, "w", force_zip64=cells > _MOST_CELLS_IN_PLAIN_ZIP) as part:
                for text in self._sheet_xml(xml, cell_address(rows, columns)):
                    part.write(text.encode())
        return result.getvalue()

    def _finished(self, name: str, part: bytes) -> bytes:
        if name.startswith("xl/charts/chart"):
            return with_defaults(part)
        return with_fixed_sizes(part, self.fixed_sizes) if name.startswith("xl/drawings/drawing") else part

    def _extent(self) -> tuple[int, int]:
        rows = max(max(self._cells, default=0) + 1, self._long_rows.stop)
        columns = max((max(cells) + 1 for cells in self._cells.values()), default=1)
        return rows, max(columns, self._long_left + len(self._long))

    def _sheet_xml(self, frame: str, last_cell: str) -> Iterator[str]:
        before, after = re.split(r"<sheetData/>|<sheetData>.*</sheetData>", frame, flags=re.DOTALL)
        yield re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{last_cell}"', before) + "<sheetData>"
        long = self._long_rows
        yield from (self._row(row) for row in sorted(self._cells) if row < long.start)
        step = max(_CELLS_AT_ONCE // max(len(self._long), 1), 100)
        for start in range(0, len(long), step):
            pulse()
            yield self._long_block(start, min(start + step, len(long)))
        yield "".join(self._row(row) for row in sorted(self._cells) if row >= long.stop)
        yield "</sheetData>" + after

    def _row(self, row: int) -> str:
        pulse()
        return f'<row r="{row + 1}{self._row_rest(row)}{self._single_cells(row)}</row>'

    def _row_rest(self, row: int) -> str:
        """The end of the row's opening tag. A fixed height keeps a tall cell from stretching its neighbours."""
        if row not in self._cells:
            return '">'
        return f'" ht="{self._heights.get(row, ROW_PIXELS) * 0.75:g}" customHeight="1">'

    def _single_cells(self, row: int) -> str:
        cells = sorted(self._cells[row].items())
        return "".join(f'<c r="{_letters(column + 1)}{row + 1}{cell_xml(*cell)}' for column, cell in cells)

    def _long_block(self, start: int, stop: int) -> str:
        rows = self._long_rows[start:stop]
        numbers = list(map(str, range(rows.start + 1, rows.stop + 1)))
        is_shared = not self._cells.keys().isdisjoint(rows)
        pieces: Pieces = ['<row r="', numbers, [self._row_rest(row) for row in rows] if is_shared else '">']
        for number, column in enumerate(self._long, self._long_left + 1):
            pieces += [f'<c r="{column_letters(number)}', numbers, *column(start, stop)]
        if is_shared:
            pieces.append([self._single_cells(row) if row in self._cells else "" for row in rows])
        return join_rows([*pieces, "</row>"], len(rows))
