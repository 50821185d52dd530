"""What a chart shows, and the changes to XlsxWriter's charts that make them look the same in any workbook."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from kmeans_xl.sheet.cell_xml import Formula
from kmeans_xl.sheet.number_formats import NumberFormat, fixed, scientific

HALF_WIDTH = 530
HEIGHT = 380
SMALL_HEIGHT = 280
_LARGEST = 5e307  # Excel's numbers end soon after
_MILLIONS = NumberFormat('#,##0,," M";-#,##0,," M";0', "")
_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
_SHOWN = ("showLegendKey", "showVal", "showCatName", "showSerName", "showPercent", "showBubbleSize")
_LABELS = [".//dLbls", ".//dLbl"]
_EMU_PER_PIXEL = 9525
_UNSIZED_ANCHOR = re.compile(
    rb'<xdr:twoCellAnchor editAs="oneCell">(.*?)<xdr:to>.*?</xdr:to>(.*?)</xdr:twoCellAnchor>', re.DOTALL
)
_AXES = [".//valAx", ".//catAx"]

# The parents, the child that they need, its value, and the children that the schema puts after it.
_SETTINGS = [
    (["."], "roundedCorners", "0", ("style", "chart")),
    (["chart"], "autoTitleDeleted", "0", ("plotArea",)),
    (["chart"], "plotVisOnly", "0", ("dispBlanksAs", "extLst")),
    (["chart"], "dispBlanksAs", "gap", ("extLst",)),
    ([".//title", ".//legend"], "overlay", "0", ("spPr", "txPr")),
    ([".//scatterChart", ".//lineChart", ".//barChart"], "varyColors", "0", ("ser",)),
    ([".//scatterChart/ser", ".//lineChart/ser"], "smooth", "0", ("extLst",)),
    ([".//barChart/ser"], "invertIfNegative", "0", ("dPt", "dLbls", "cat", "val")),
    ([".//barChart/ser/dPt"], "invertIfNegative", "0", ("spPr",)),
    (_AXES, "delete", "0", ("axPos",)),
    (_AXES, "majorTickMark", "out", ("minorTickMark", "tickLblPos")),
    (_AXES, "minorTickMark", "none", ("tickLblPos",)),
    *((_LABELS, name, "0", (*_SHOWN[i + 1 :], "separator", "showLeaderLines")) for i, name in enumerate(_SHOWN)),
]


@dataclass(frozen=True)
class Scale:
    """An axis that runs between round numbers."""

    low: float
    high: float
    step: float

    @classmethod
    def around(cls, values: ArrayLike, least_step: float = 0.0) -> "Scale":
        low, high = np.clip([np.nanmin(values), np.nanmax(values)], -_LARGEST, _LARGEST).tolist()
        size = max(abs(low), abs(high))
        if high - low <= size * 1e-13:
            low, high = low - (size or 1) / 10, high + (size or 1) / 10
        step = max(_round_step(max(high / 7 - low / 7, 1 / _LARGEST)), least_step)
        return cls(math.floor(low / step) * step, math.ceil(high / step) * step, step)

    @property
    def number(self) -> NumberFormat:
        last_digit = math.floor(math.log10(self.step) + 1e-9)
        first_digit = math.floor(math.log10(max(abs(self.low), abs(self.high))))
        if first_digit >= 10 or first_digit < -4:
            return scientific(max(first_digit - last_digit, 1))
        return _MILLIONS if last_digit >= 6 else fixed(max(-last_digit, 0))


def _round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20, ... times a power of ten that is at least this."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)


@dataclass(frozen=True)
class Axis:
    title: str
    scale: Scale | None = None  # None on an axis of names


@dataclass(frozen=True)
class Series:
    name: str | Formula  # a formula follows a cell that the user may type over
    x: Sequence[float] | Sequence[str]
    y: Sequence[float]
    colour: str
    marker: int = 0  # its size in points; 0 for none
    shape: str = "circle"
    line: bool = False
    tags: Sequence[str] = ()  # our own words, never the user's, one on each point
    tag_position: str = "center"
    bar_colours: Sequence[str] = ()
    in_legend: bool = False


@dataclass(frozen=True)
class Chart:
    kind: Literal["scatter", "line", "column"]
    title: str  # our own words, never the user's
    x: Axis
    y: Axis
    series: Sequence[Series]
    width: int = HALF_WIDTH
    height: int = HEIGHT
    plot: tuple[int, int, int, int] | None = None  # left, top, width and height inside the axes, in pixels


def with_defaults(chart_xml: bytes) -> bytes:
    """Spell out the settings that XlsxWriter omits because they were Excel 2007's defaults.

    In a workbook from another program, a reader may take the standard's defaults instead: smoothed lines,
    crossed ticks and every kind of label.
    """
    from lxml import etree

    root = etree.fromstring(chart_xml)
    for paths, name, value, later in _SETTINGS:
        for parent in (element for path in paths for element in root.findall(path, {"": _CHART[1:-1]})):
            children = [str(child.tag).removeprefix(_CHART) for child in parent]
            is_deleted_label = name in _SHOWN and "delete" in children
            if name not in children and not is_deleted_label:
                position = next((i for i, child in enumerate(children) if child in later), len(children))
                parent.insert(position, parent.makeelement(_CHART + name, {"val": value}))
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def with_fixed_sizes(drawing_xml: bytes, sizes: Sequence[tuple[int, int]]) -> bytes:
    """Give the charts that do not size with cells these sizes in pixels, in order.

    XlsxWriter ties both corners to cells, whose widths follow the workbook's default font. That would stretch a map.
    """
    for width, height in sizes:
        size = b'<xdr:ext cx="%d" cy="%d"/>' % (width * _EMU_PER_PIXEL, height * _EMU_PER_PIXEL)
        drawing_xml = _UNSIZED_ANCHOR.sub(rb"<xdr:oneCellAnchor>\1%b\2</xdr:oneCellAnchor>" % size, drawing_xml, 1)
    return drawing_xml
