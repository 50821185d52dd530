"""Where everything stands on the sheet, and the writing of its cells. Rows and columns count from 0."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kmeans_xl.arrays import Floats
from kmeans_xl.sheet import number_formats, palette, styles, text_metrics
from kmeans_xl.sheet.cell_xml import Formula
from kmeans_xl.sheet.styles import Style
from kmeans_xl.sheet.worksheet import Worksheet
from kmeans_xl.table.cells.address import column_letters
from kmeans_xl.teaching.lesson import Lesson

NAME, X, Y = 0, 1, 2  # the first columns of every table of points or centres
SIZE, SQUARES, SWITCHED = 3, 4, 5  # in a table of centres
STEP_ROW, SEED_ROW, CONTROL = 3, 4, 1
OPENING_STEP = 1
CHART_ROWS, CHART_COLUMNS = 26, 8
NOTES_ROW = CHART_ROWS + 3  # below the chart and its caption
COLUMN_PIXELS = 70

CENTRED = Style(number_formats.WHOLE, align="center")


class Ref(NamedTuple):
    """A cell, or `height` cells from it downwards. As text it is absolute."""

    row: int
    column: int
    height: int = 1

    def __str__(self) -> str:
        first, last = (f"${column_letters(self.column + 1)}${self.row + i}" for i in (1, self.height))
        return first if self.height == 1 else f"{first}:{last}"

    @property
    def relative(self) -> str:
        return str(self).replace("$", "")

    def at(self, i: int) -> "Ref":
        return Ref(self.row + i, self.column)

    def box(self, across: int = 1) -> tuple[int, int, int, int]:
        return self.row, self.column, self.row + self.height - 1, self.column + across - 1


class TableRefs(NamedTuple):
    """The first rows of a table of n points and of a table of k centres."""

    first_point: int
    first_centre: int
    n: int
    k: int

    def points(self, column: int) -> Ref:
        return Ref(self.first_point, column, self.n)

    def centres(self, column: int) -> Ref:
        return Ref(self.first_centre, column, self.k)

    def total(self, column: int) -> Ref:
        return Ref(self.first_centre + self.k, column)


class Layout:
    """The sheet, with a memory of each cell's value, so that a lookup can store what it will find."""

    def __init__(self, lesson: Lesson, last_step: int, sheet_name: str) -> None:
        self.lesson, self.last_step, self.sheet = lesson, last_step, Worksheet(sheet_name)
        self.n, self.k = n, k = len(lesson.points), lesson.k
        self._values: dict[Ref, Any] = {}

        self.front = TableRefs(first_point=k + 16, first_centre=11, n=n, k=k)
        self.own_start, self.front_was_in, self.front_distances, self.front_cluster = 3, 4, 5, 5 + k
        self.note_lines = [text_metrics.count_lines(note, CHART_COLUMNS * COLUMN_PIXELS) for note in lesson.notes]
        self.workings_row = max(self.front.first_point + n, NOTES_ROW + sum(self.note_lines)) + 1
        self.block_height = n + k + 11
        self.was_in, self.distances = 3, 4
        self.shortest, self.nearest, self.cluster, self.squared = range(4 + k, 8 + k)
        self.chart_column = max(7 + k, 9)
        self.history_column = self.chart_column + CHART_COLUMNS
        self.chart_data_column = self.history_column + 6
        self.shown = Ref(2, self.chart_data_column + 2)  # the Step cell, made a step that exists

        self.coordinates = [Style(_as_typed(column)) for column in lesson.points.T]
        self.means = [Style(number_formats.number_format_for(_not_whole(column))) for column in lesson.points.T]
        self._spread = float(np.hypot(*lesson.points.std(axis=0)))
        self.distance = Style(number_formats.number_format_for(_not_whole(self._spread)))
        self.square = Style(number_formats.number_format_for(_not_whole(self._spread**2)))

    def block(self, step: int) -> TableRefs:
        top = self.block_row(step)
        return TableRefs(first_point=top + 4, first_centre=top + self.n + 8, n=self.n, k=self.k)

    def block_row(self, step: int) -> int:
        return self.workings_row + step * self.block_height

    def value(self, cell: Ref) -> Any:
        return self._values.get(cell, "")

    def put(self, cell: Ref, value: Any, style: Style = styles.PLAIN, across: int = 1, down: int = 1) -> None:
        value = value.item() if isinstance(value, np.generic) else value
        self._values[cell] = value.result if isinstance(value, Formula) else value
        self.sheet.put(cell.row, cell.column, value, style, across=across, down=down)

    def formula(self, cell: Ref, formula: str, result: Any, style: Style = styles.PLAIN, across: int = 1) -> None:
        result = result.item() if isinstance(result, np.generic) else result
        self.put(cell, Formula(formula, result), style, across)

    def copy(self, cell: Ref, source: Ref, style: Style = styles.PLAIN) -> None:
        self.formula(cell, source.relative, self.value(source), style)

    def look_up(self, in_step_0: Ref, step: str | None = None, at: int = OPENING_STEP) -> Formula:
        """The cell's twin in another step: the one picked, or that which `step` gives and which is now `at`."""
        twins = in_step_0._replace(height=self.last_step * self.block_height + 1)
        result = self.value(in_step_0.at(at * self.block_height))
        return Formula(f"INDEX({twins},1+{self.block_height}*{step or self.shown})", result)

    def headings(self, row: int, left: int, heads: Sequence[str], align: str = "center") -> None:
        """Headings two rows high. Rows are shared by tables side by side, so none can be made taller."""
        for column, head in enumerate(heads, left):
            self.put(Ref(row, column), head, styles.HEADING.but(align=align), down=2)

    def point_headings(self, first_row: int, first: str) -> None:
        self.headings(first_row - 2, NAME, [first], "left")
        self.headings(first_row - 2, X, self.lesson.heads[1:], "right")

    def distance_headings(self, tables: TableRefs, left: int) -> None:
        over = "Distance to centroid" if self.k > 1 else "Distance"
        self.put(Ref(tables.first_point - 2, left), over, Style(bold=True, align="center"), across=self.k)
        for j in range(self.k):
            self.put(Ref(tables.first_point - 1, left + j), j + 1, styles.chip(j))

    def highlight(self, boxes: Sequence[Ref], formula: str, across: int = 1, **looks: Any) -> None:
        """One rule for all the boxes. The formula is that of the first box's first cell."""
        spans = [f"{Ref(*box.box()[:2]).relative}:{Ref(*box.box(across)[2:]).relative}" for box in boxes]
        rule = {"type": "formula", "criteria": f"={formula}", "format": self.sheet.book.add_format(looks)}
        self.sheet.worksheet.conditional_format(*boxes[0].box(across), rule | {"multi_range": " ".join(spans)})

    def colour_by_cluster(self, boxes: Sequence[Ref]) -> None:
        for j in range(self.k):
            looks: dict[str, Any] = {
                "bg_color": palette.series_colour(j),
                "font_color": palette.text_colour(j),
                "bold": True,
            }
            self.highlight(boxes, f"{boxes[0].at(0).relative}={j + 1}", **looks)

    def set_widths(self) -> None:
        heads, points = self.lesson.heads, self.lesson.points
        shown = [self.distance.number.show(self._spread * 10), self.square.number.show(self._spread**2 * self.n)]
        usual = max(COLUMN_PIXELS, *(text_metrics.width(number, bold=True) for number in shown))
        for column in range(self.chart_data_column + 6 * self.k + 2):
            under_chart = self.chart_column <= column < self.history_column
            self.sheet.set_width(column, COLUMN_PIXELS if under_chart else usual)
        self.sheet.set_width(
            NAME, max(70, *(text_metrics.width(name, bold=True) for name in (heads[0], *self.lesson.names)))
        )
        for d in 0, 1:
            numbers = [style.number.show(-np.abs(points[:, d]).max()) for style in (self.coordinates[d], self.means[d])]
            pixels = max(COLUMN_PIXELS, *map(text_metrics.width, numbers))
            while text_metrics.count_lines(heads[X + d], pixels, bold=True) > 2:
                pixels += 8
            self.sheet.set_width(X + d, pixels)


def _not_whole(values: Floats | float) -> Floats:
    """Numbers of the same size that `number_format_for` will not take for counts."""
    return np.asarray(values, dtype=np.float64) * np.float64(1 + 1e-9)


def _as_typed(column: Floats) -> number_formats.NumberFormat:
    """Whole numbers are shown as typed, so that a learner's 2.5 is not shown as 3."""
    suited = number_formats.number_format_for(column)
    return number_formats.GENERAL if suited == number_formats.WHOLE and np.abs(column).max() < 1e4 else suited
