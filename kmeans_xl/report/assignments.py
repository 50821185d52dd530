"""The block from A1: one row for each input row, so that it can be pasted beside the source."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.analysis import Analysis, Classifier
from kmeans_xl.arrays import Floats
from kmeans_xl.limits import SHEET_ROWS
from kmeans_xl.preprocess import Dataset
from kmeans_xl.sheet import palette, styles, text_metrics
from kmeans_xl.sheet.cell_xml import LongColumn, cell_xml, number_pieces, text_pieces
from kmeans_xl.sheet.columns import LONGEST_NAME, Cell
from kmeans_xl.sheet.number_formats import GENERAL, NumberFormat, number_format_for
from kmeans_xl.sheet.styles import Style
from kmeans_xl.sheet.worksheet import ROW_PIXELS, Worksheet

MOST_ROWS = SHEET_ROWS - 1
_HEADER_PIXELS = 32
_WIDEST_LABEL = 160
_WIDEST_NOTE = 250
_WIDEST_NAME = 320
_INDENT = 12
_INDENTED = ("Note", "Cluster name")
_WHOLE_NUMBERS = re.compile(r"(?:(?:0|[1-9][0-9]{0,10})\0)++")  # longer ones show as 1.2E+11
_NOTE = Style(colour=palette.MUTED, size=9, align="left", indent=1, shrink=True)

Measures = dict[str, tuple["pd.Series[float]", NumberFormat | None]]  # by heading; None is a format that suits
_CLASSIC_HEADING = Style(bold=True, align="center")
_WIDEST_CLASSIC = 1700  # Excel's own limit is a little more


class Field(NamedTuple):
    heading: str
    cells: LongColumn
    pixels: int
    align: str


def write_assignments(
    sheet: Worksheet,
    dataset: Dataset,
    labels: "pd.Series[int]",
    measures: Measures,
    notes: "pd.Series[str]",
    names: Sequence[str] = (),
) -> int:
    """Write the block, with a column for each measure, and return the first free column."""
    fields = [label_field(sheet, dataset), cluster_field(sheet, labels)]
    for heading, (values, shown) in measures.items():
        fields.append(_measure_field(sheet, heading, np.asarray(values, np.float64), shown))
    if any(sentences := notes.tolist()):
        fields.append(_note_field(sheet, sentences))
    if names:
        fields.append(name_field(sheet, labels, names))
    lines = 1
    for column, field in enumerate(fields):
        pixels = max(field.pixels, min(text_metrics.width(field.heading, bold=True) + 6, _WIDEST_LABEL))
        lines = max(lines, text_metrics.count_lines(field.heading, pixels, bold=True))
        sheet.set_width(column, pixels)
        sheet.put(
            0, column, field.heading, styles.HEADING.but(align=field.align, indent=int(field.heading in _INDENTED))
        )
    sheet.set_height(0, max(_HEADER_PIXELS, lines * ROW_PIXELS))
    sheet.put_long(range(1, 1 + min(len(labels), MOST_ROWS)), [field.cells for field in fields])
    return len(fields)


def distance_measure(model: Classifier, distances: "pd.Series[float]") -> Measures:
    unit = model.transformer.space.words.unit
    return {f"Distance ({unit})" if unit else "Distance": (distances, None)}


def cut_warnings(rows: int) -> list[str]:
    if rows <= MOST_ROWS:
        return []
    return [
        f"A sheet has room for only the first {MOST_ROWS:,} of the {rows:,} rows. Everything else here covers "
        "them all. For every row's cluster, use --json on the command line or the labels in Python."
    ]


def label_field(sheet: Worksheet, dataset: Dataset) -> Field:
    style = sheet.style_id(Style(align="left"))
    heading = text_metrics.one_line(dataset.label_column or "Row", LONGEST_NAME)
    if (numbers := _numeric_labels(dataset)) is not None:
        pixels = text_metrics.width(str(-np.abs(numbers).max())) + 4
        return Field(heading, lambda start, stop: number_pieces(numbers[start:stop], style), pixels, "left")
    names = dataset.row_names
    sheet.worksheet.ignore_errors({"number_stored_as_text": f"A1:XFD{SHEET_ROWS}"})
    some = [names[i] for i in np.linspace(0, len(names) - 1, min(len(names), 500), dtype=int).tolist()]
    pixels = min(max(text_metrics.width(name[:LONGEST_NAME]) for name in some) + 4, _WIDEST_LABEL)
    return Field(heading, lambda start, stop: text_pieces(names[start:stop], style), pixels, "left")


def _numeric_labels(dataset: Dataset) -> NDArray[np.int64] | None:
    """The labels if they were whole numbers in the source, where a look-up would not find them as text."""
    table = dataset.table
    if dataset.label_column is not None:
        cells = table.columns[table.find(dataset.label_column)].cells
        if cells.marks is not None and table.typed:
            return None
    elif table.index.dtype.kind not in "iu":
        return None
    elif table.sheet_row is not None:
        return np.arange(table.sheet_row, table.sheet_row + table.n_rows, dtype=np.int64)
    names = dataset.row_names
    joined = "\0".join(names) + "\0"
    is_whole = _WHOLE_NUMBERS.fullmatch(joined) and joined.count("\0") == len(names)
    return np.fromiter(map(int, names), np.int64, len(names)) if is_whole else None


def cluster_field(sheet: Worksheet, labels: "pd.Series[int]", *, coloured: bool = True) -> Field:
    numbers = labels.to_numpy(np.int64, na_value=0)
    chips = [sheet.style_id(styles.chip(j)) if coloured else 0 for j in range(numbers.max())]
    cells = np.array([cell_xml(None, 0), *(cell_xml(j + 1, chip) for j, chip in enumerate(chips))], dtype=object)
    return Field("Cluster", lambda start, stop: [cells[numbers[start:stop]].tolist()], 64, "center")


def name_field(sheet: Worksheet, labels: "pd.Series[int]", names: Sequence[str]) -> Field:
    numbers = labels.to_numpy(np.int64, na_value=0)
    style = sheet.style_id(Style(align="left", indent=1))
    cells = np.array([cell_xml(name, style) for name in (None, *names)], dtype=object)
    pixels = min(max(text_metrics.width(name[:LONGEST_NAME]) for name in names) + _INDENT, _WIDEST_NAME)
    return Field("Cluster name", lambda start, stop: [cells[numbers[start:stop]].tolist()], pixels, "left")


def _measure_field(sheet: Worksheet, heading: str, values: Floats, shown: NumberFormat | None) -> Field:
    finite = values[np.isfinite(values)]
    look = Style(shown or number_format_for(finite[:: len(finite) // 5000 + 1]), align="right")
    pixels = Cell(float(np.abs(finite).max(initial=0)), look).width() + 8
    style = sheet.style_id(look)
    return Field(heading, lambda start, stop: number_pieces(values[start:stop], style), pixels, "right")


def _note_field(sheet: Worksheet, notes: Sequence[str]) -> Field:
    style = sheet.style_id(_NOTE)
    pixels = min(text_metrics.width(max(notes, key=len), size=_NOTE.size) + 16, _WIDEST_NOTE)
    return Field("Note", lambda start, stop: text_pieces(notes[start:stop], style), pixels, "left")


def write_classic(sheet: Worksheet, analysis: Analysis) -> None:
    """In the layout of the widely copied VBA k-means macro, with the centroids below."""
    labels, centroids = analysis.labels, analysis.variables.centroids
    titles = label_field(sheet, analysis.dataset)
    sheet.put(0, 0, "Row Title", _CLASSIC_HEADING)
    sheet.put(0, 1, "Centroid", _CLASSIC_HEADING)
    sheet.put_long(range(1, len(labels) + 1), [titles.cells, cluster_field(sheet, labels, coloured=False).cells])
    top = len(labels) + 2
    for number in range(1, analysis.k + 1):
        sheet.put(top + number, 0, f"Centroid {number}", _CLASSIC_HEADING)
    sheet.set_width(0, max(titles.pixels, text_metrics.width(f"Centroid {analysis.k}", bold=True)))
    for column, (name, values) in enumerate(centroids.items(), 1):
        sheet.put(top, column, str(name), _CLASSIC_HEADING)
        for row, value in enumerate(values.tolist(), top + 1):
            sheet.put(row, column, value)
        shown = ["Centroid", str(name), *map(GENERAL.show, values)]
        sheet.set_width(column, min(max(text_metrics.width(words, bold=True) for words in shown), _WIDEST_CLASSIC))
