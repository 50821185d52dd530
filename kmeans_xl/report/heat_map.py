"""A 20 x 20 grid of counts, for places and for any table of two columns."""

import math

import numpy as np

from kmeans_xl.analysis import Analysis
from kmeans_xl.sheet import palette, styles, text_metrics
from kmeans_xl.sheet.number_formats import NumberFormat, number_format_for
from kmeans_xl.sheet.page import Page
from kmeans_xl.sheet.styles import Style

BINS = 20
WIDTHS = [26] * BINS  # the page ends in these columns
_CELLS_PER_LABEL = 4
_KM_PER_DEGREE = 111.2
_COUNT = Style(NumberFormat('[>=10000]0,"k";[=0]"";0', "d"), size=8, align="center", shrink=True)
_LABEL = Style(colour=palette.MUTED, size=9, shrink=True)


def has_heat_map(analysis: Analysis) -> bool:
    return analysis.projection.kind in ("map", "columns")


def write_heat_map(page: Page, analysis: Analysis, top: int) -> int:
    """Write it in the page's narrow columns from row `top`, and return the first row below it."""
    sheet, view = page.sheet, analysis.projection
    left = page.left + len(page.widths) - BINS
    points = view.points[~analysis.variables.far]
    low, high = points.min(axis=0), points.max(axis=0)
    size = np.where(high > low, high / BINS - low / BINS, 1.0)
    x, y = np.clip((points / 2 - low / 2) / size * 2, 0, BINS - 1).astype(np.intp).T
    counts = np.bincount(y * BINS + x, minlength=BINS * BINS).reshape(BINS, BINS)[::-1]

    sheet.put(top, left, "Heat map: rows in each cell", styles.TITLE.but(align="center"), across=BINS)
    for row, line in enumerate(counts.tolist(), top + 1):
        for column, count in enumerate(line, left):
            sheet.put(row, column, count, _COUNT)
    bottom = top + BINS
    sheet.worksheet.conditional_format(top + 1, left, bottom, left + BINS - 1, _colour_scale(int(counts.max())))

    middles = size[1] * (low[1] / size[1] + np.arange(BINS)[::-1] + 0.5)
    style = _LABEL.but(number=number_format_for(middles), align="right")
    for row, value in enumerate(middles.tolist(), top + 1):
        sheet.put(row, left - 1, value, style)
    middles = size[0] * (low[0] / size[0] + np.arange(0, BINS, _CELLS_PER_LABEL) + _CELLS_PER_LABEL / 2)
    middles = (middles + 180) % 360 - 180 if view.aspect else middles
    style = _LABEL.but(number=number_format_for(middles), align="center")
    for i, value in enumerate(middles.tolist()):
        sheet.put(bottom + 1, left + i * _CELLS_PER_LABEL, value, style, across=_CELLS_PER_LABEL)
    sheet.put(bottom + 2, left, _caption(analysis, *size), _LABEL.but(align="center"), across=BINS)
    return bottom + 3


def _colour_scale(most: int) -> dict[str, object]:
    """Counts are skewed, so the middle colour comes early."""
    none, some, many = palette.HEAT
    middle = {"mid_type": "num", "mid_value": min(math.sqrt(most), most / 2), "mid_color": some}
    return {"type": "3_color_scale", "min_type": "num", "min_value": 0, "min_color": none, "max_color": many} | middle


def _caption(analysis: Analysis, width: float, height: float) -> str:
    view = analysis.projection
    if view.aspect:
        sides = (width * view.aspect * _KM_PER_DEGREE, height * _KM_PER_DEGREE)
        wide, high = (number_format_for(km, digits=2).show(km) for km in sides)
        return f"North is up. A cell is {wide} km from west to east and {high} km from south to north."
    across, upward = (text_metrics.one_line(title, 40) for title in view.titles)
    return f"Across: {across}. Upward: {upward}."
