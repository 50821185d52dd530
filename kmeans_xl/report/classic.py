"""The layout of the widely copied VBA k-means macro."""

from kmeans_xl.analysis import Analysis
from kmeans_xl.report.assignments import cluster_field, label_field
from kmeans_xl.sheet import text_metrics
from kmeans_xl.sheet.number_formats import GENERAL
from kmeans_xl.sheet.styles import Style
from kmeans_xl.sheet.worksheet import Worksheet

_HEADING = Style(bold=True, align="center")
_WIDEST_COLUMN = 1700  # Excel's own limit is a little more


def write_classic(sheet: Worksheet, analysis: Analysis) -> None:
    labels, centroids = analysis.labels, analysis.variables.centroids
    titles = label_field(sheet, analysis.dataset)
    sheet.put(0, 0, "Row Title", _HEADING)
    sheet.put(0, 1, "Centroid", _HEADING)
    sheet.put_long(range(1, len(labels) + 1), [titles.cells, cluster_field(sheet, labels, coloured=False).cells])
    top = len(labels) + 2
    for number in range(1, analysis.k + 1):
        sheet.put(top + number, 0, f"Centroid {number}", _HEADING)
    sheet.set_width(0, max(titles.pixels, text_metrics.width(f"Centroid {analysis.k}", bold=True)))
    for column, (name, values) in enumerate(centroids.items(), 1):
        sheet.put(top, column, str(name), _HEADING)
        for row, value in enumerate(values.tolist(), top + 1):
            sheet.put(row, column, value)
        shown = ["Centroid", str(name), *map(GENERAL.show, values)]
        sheet.set_width(column, min(max(text_metrics.width(words, bold=True) for words in shown), _WIDEST_COLUMN))
