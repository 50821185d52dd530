"""Lays out the right-hand side of a sheet, from top to bottom and no wider than a screen.

The rows are shared with the assignments, so all have one height, and text that needs more lines
takes more rows. The columns are shared by all tables, so they are alike, and a table's column
takes as many of them as it needs. A table that is too wide goes on in further panels below.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

from kmeans_xl.progress import pulse
from kmeans_xl.sheet import palette, styles, text_metrics
from kmeans_xl.sheet.cell_xml import shown_value
from kmeans_xl.sheet.charts import Chart
from kmeans_xl.sheet.columns import INDENT_PIXELS, Cell, SheetColumn
from kmeans_xl.sheet.styles import Style
from kmeans_xl.sheet.worksheet import ROW_PIXELS, Worksheet
from kmeans_xl.table.cells.address import column_letters

WIDTH = 1070  # with the widest assignments 1,318, which stays within 1,400 where columns are drawn 6% wider
NARROWEST_COLUMN = 86
SCREEN_ROWS = 34  # in 700 pixels
_MARGIN = 24
_PAPER_SHAPE = 0.64  # height over width inside the margins of A4 on its side; US Letter is taller
_LARGEST_SHARE = 0.45  # of the page, for one column of a table
_CHARTS_BESIDE = 400  # pixels from the left, for a chart beside a narrow table
_LONGEST_PARAGRAPH = 1500
_SHRUNK = 0.78  # of its size, the smallest that text may shrink to before it wraps


class Placed(NamedTuple):
    """Where a table's column stands."""

    rows: Sequence[int]  # of the sheet, one for each cell
    column: int
    heading_row: int

    @property
    def top(self) -> int:
        return self.rows[0]

    def address(self, first: int, last: int | None = None) -> str:
        """The absolute address of one of its cells, or of a run of them, counted from 0."""
        rows = [first] if last is None else [first, last]
        return ":".join(f"${column_letters(self.column + 1)}${self.rows[row] + 1}" for row in rows)


class Spot(NamedTuple):
    """Room kept for a chart, which is drawn once its data has a place."""

    chart: Chart
    row: int
    x: int  # pixels from the left of the page


def filled(widths: Sequence[int], pixels: int = NARROWEST_COLUMN, total: int = WIDTH) -> list[int]:
    """These columns, then more of so many pixels until they reach `total`."""
    return [*widths, *[pixels] * math.ceil((total - sum(widths)) / pixels)]


class Page:
    def __init__(self, sheet: Worksheet, margin_column: int, widths: Sequence[int]) -> None:
        self.sheet = sheet
        self.left = margin_column + 1
        self.widths = list(widths)
        self._columns = len(widths)
        self.row = 0
        self.spots: list[Spot] = []
        self.parts: list[tuple[str, int]] = []
        self.titles: list[tuple[str, int]] = []
        self._starts: list[int] = []  # rows at which a printed page may begin
        for column, pixels in enumerate([_MARGIN, *widths], margin_column):
            sheet.set_width(column, pixels)
        sheet.worksheet.hide_gridlines(2)
        sheet.worksheet.freeze_panes(1, 0)  # the assignments' header, and the headline beside it
        sheet.worksheet.set_landscape()
        sheet.worksheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.worksheet.fit_to_pages(1, 0)
        sheet.worksheet.set_footer("&C&P / &N")

    @contextmanager
    def narrowed(self, columns: int) -> Iterator[None]:
        """Keep the last few columns free for a while."""
        widths, self.widths = self.widths, self.widths[: len(self.widths) - columns]
        yield
        self.widths = widths

    def headline(self, line: str) -> None:
        self.sheet.put(self.row, self.left, line, styles.HEADLINE)
        self.row += 1

    def part(self, name: str) -> None:
        """A band across the page, which the list of contents points to."""
        self.row += 2
        for offset in range(len(self.widths)):
            self.sheet.put(self.row, self.left + offset, None if offset else name, styles.PART)
        self.parts.append((name, self.row))
        self.allow_break()
        self.row += 1

    def title(self, name: str, how_to_read: str = "") -> None:
        self.allow_break()
        self.row += 1
        self.sheet.put(self.row, self.left, name, styles.TITLE)
        self.titles.append((name, self.row))
        self.row += 1
        if how_to_read:
            self.paragraph(how_to_read, styles.MUTED)

    def paragraph(self, words: str, style: Style = styles.PLAIN) -> None:
        words = text_metrics.one_line(words, _LONGEST_PARAGRAPH)
        lines = text_metrics.count_lines(words, round(sum(self.widths) * 0.98), bold=style.bold)
        if lines == 1 and not style.fill:
            self.sheet.put(self.row, self.left, words, style)
        else:
            wrapped = style.but(wrap=True, valign="vcenter" if style.fill else "top")
            self.sheet.put(self.row, self.left, words, wrapped, down=lines, across=len(self.widths))
        self.row += lines

    def table(self, columns: Sequence[SheetColumn], chart: Chart | None = None, *, wrap: bool = True) -> list[Placed]:
        """The first column names the rows, in every panel. The chart goes beside the table if it can.

        A table that formulas or charts read must not `wrap`, so that each of its rows is one row of the sheet.
        """
        top, needs = self.row, self._needs(columns)
        placed: list[Placed] = []
        for panel in self._panels(needs):
            self.row += bool(placed)
            edges = self._edges([needs[i] for i in panel])
            placed += self._panel([columns[i] for i in panel], edges, wrap)[bool(placed) :]
        if chart:
            x = max(sum(self.widths[: self._edges(needs)[-1]]) + _MARGIN, _CHARTS_BESIDE)
            if x + chart.width <= sum(self.widths):
                self.row = max(self.row, self.draw(chart, top, x))
            else:
                self.charts(chart)
        return placed

    def fits(self, columns: Sequence[SheetColumn]) -> bool:
        """Whether a table of these columns needs only one panel."""
        return len(self._panels(self._needs(columns))) == 1

    def height(self, columns: Sequence[SheetColumn]) -> int:
        """The rows that a table of one panel would take."""
        rooms = self._rooms(columns, self._edges(self._needs(columns)))
        lines = zip(*([column.heading, *column.cells] for column in columns), strict=True)
        return sum(max(map(_lines, cells, rooms)) for cells in lines)

    def charts(self, *charts: Chart) -> None:
        """Charts side by side."""
        self.allow_break()
        top, x = self.row + 1, 0
        for chart in charts:
            self.row = max(self.row, self.draw(chart, top, x))
            x += chart.width

    def draw(self, chart: Chart, row: int, x: int = 0) -> int:
        """Keep room for a chart, and return the first row below it."""
        self.spots.append(Spot(chart, row, x))
        return row + math.ceil(chart.height / ROW_PIXELS)

    def allow_break(self) -> None:
        """Let a printed page begin here, unless this is just under a band or beside the heat map."""
        if self._starts[-1:] != [self.row - 1] and len(self.widths) == self._columns:
            self._starts.append(self.row)

    def break_pages(self) -> None:
        """End each printed page between sections, so that no chart is cut in two."""
        rows = int(sum(self.sheet.widths.values()) * _PAPER_SHAPE / ROW_PIXELS)
        breaks = [0]
        for start, stop in pairwise([*self._starts, self.row]):
            if stop - breaks[-1] > rows:
                breaks.append(start)
        self.sheet.worksheet.set_h_pagebreaks(breaks[1:])

    def _needs(self, columns: Sequence[SheetColumn]) -> list[int]:
        most = round(sum(self.widths) * _LARGEST_SHARE)
        return [min(max(column.width(), column.narrowest), column.widest or most) for column in columns]

    def _edges(self, needs: Sequence[int]) -> list[int]:
        """The page's column at which each of these starts, and then the one after the last."""
        edges = [0]
        for need in needs:
            edge, pixels = edges[-1], 0
            while pixels < max(need, NARROWEST_COLUMN * 0.8):
                pixels += self.widths[edge] if edge < len(self.widths) else NARROWEST_COLUMN
                edge += 1
            edges.append(edge)
        return edges

    def _panels(self, needs: Sequence[int]) -> list[list[int]]:
        panels = [[0]]
        for i in range(1, len(needs)):
            right = self._edges([needs[j] for j in [*panels[-1], i]])[-1]
            if right > len(self.widths) and len(panels[-1]) > 1:
                panels.append([0])
            panels[-1].append(i)
        return panels

    def _rooms(self, columns: Sequence[SheetColumn], edges: list[int]) -> list[int]:
        """The pixels of each column, having fitted the last `edges` to the page."""
        last = len(self.widths)
        edges[-2:] = [min(edges[-2], last - 1), last if columns[-1].is_prose else min(edges[-1], last)]
        return [sum(self.widths[start:stop]) for start, stop in pairwise(edges)]

    def _panel(self, columns: Sequence[SheetColumn], edges: list[int], wrap: bool) -> list[Placed]:
        rooms = self._rooms(columns, edges)
        headings = [column.heading for column in columns]
        top = self.row
        self._line(headings, edges, max(map(_lines, headings, rooms)))
        rows = []
        for cells in zip(*(column.cells for column in columns), strict=True):
            rows.append(self.row)
            self._line(cells, edges, max(map(_lines, cells, rooms)) if wrap else 1)
        return [Placed(rows or [self.row], self.left + edge, top) for edge in edges[:-1]]

    def _line(self, cells: Sequence[Cell], edges: Sequence[int], down: int) -> None:
        pulse()
        for (value, style), start, stop in zip(cells, edges, edges[1:], strict=False):
            style = _in_a_table(style, down > 1 and isinstance(shown_value(value), str))
            if style.align == "left" and down == 1 and not (style.boxed or style.shrink):  # it runs on over empty cells
                for edge in range(start, stop):
                    shown = value if edge == start else None
                    self.sheet.put(self.row, self.left + edge, shown, style)
            else:
                self.sheet.put(self.row, self.left + start, value, style, down=down, across=stop - start)
        self.row += down


@functools.cache
def _in_a_table(style: Style, wrap: bool) -> Style:
    return style.but(
        rule=style.rule or (None if style.boxed else palette.FAINT), wrap=wrap, shrink=style.shrink and not wrap
    )


def _lines(cell: Cell, pixels: int) -> int:
    text = shown_value(cell.value)
    if not isinstance(text, str) or cell.width() <= pixels or (cell.style.shrink and cell.width() * _SHRUNK <= pixels):
        return 1
    return text_metrics.count_lines(text, pixels - INDENT_PIXELS * cell.style.indent, bold=cell.style.bold)
