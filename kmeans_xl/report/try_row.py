"""Ordinary formulas that give the cluster of a typed row, for those who have no add-in."""

from typing import NamedTuple

import numpy as np

from kmeans_xl.analysis import Analysis, Classifier
from kmeans_xl.arrays import Floats
from kmeans_xl.core.globe import EARTH_RADIUS_KM
from kmeans_xl.report.section import cluster_column, headed_by_cluster
from kmeans_xl.report.typed_cells import as_entered, changing, input_heading, write_logs, write_numbers
from kmeans_xl.sheet import columns, palette, styles
from kmeans_xl.sheet.cell_xml import Formula
from kmeans_xl.sheet.columns import Cell
from kmeans_xl.sheet.number_formats import WHOLE, number_format_for
from kmeans_xl.sheet.page import Page, Placed

_MOST_COLUMNS = 100
_MOST_CELLS = 6_000
_LARGEST = 1e100  # Excel squares the differences, and has no room for much more
_TITLE = "Try a row"


class Form(NamedTuple):
    """The cells that the reader sees."""

    inputs: list[Placed]
    answer: Placed
    example: Floats


def write_form(page: Page, analysis: Analysis) -> Form | None:
    model = analysis.classifier
    if obstacle := _obstacle(analysis):
        page.title(_TITLE, f"There are no formulas for this analysis, because {obstacle}. Use Assign New Rows.")
        return None
    limited = analysis.options.min_size or analysis.options.max_size
    page.title(_TITLE, "Type over the yellow cells to see the nearest cluster. This needs no add-in.")
    if limited:
        page.paragraph("The size limits play no part here.", styles.MUTED)
    if model.partial:
        page.paragraph("Leave a cell empty if its value is not known.", styles.MUTED)
    example, headings = _example(analysis), [input_heading(model, name) for name in model.transformer.numeric]
    style = styles.chip(0).but(fill=palette.FAINT, colour=palette.INK, number=WHOLE)
    entered = (as_entered(model, *pair) for pair in zip(model.transformer.numeric, example.tolist(), strict=True))
    blank, typed = Cell(None, style), [Cell(value, styles.INPUT.but(shrink=True)) for value in entered]
    across = [columns.column(name, [cell]) for name, cell in zip(headings, typed, strict=True)]
    if page.fits([stub := columns.column("Its cluster", [blank], "center"), *across]):
        answer, *inputs = page.table([stub, *across])
    else:
        names = columns.names("Column", headings).plus("Its cluster", bold=True)
        listed = page.table([names, columns.column("Value", [*typed, blank])], wrap=False)[1]
        *inputs, answer = (listed._replace(rows=[row]) for row in listed.rows)
    for j in range(min(model.k, palette.DISTINCT_COLOURS)):
        look = page.sheet.book.add_format({"bg_color": palette.series_colour(j), "font_color": palette.text_colour(j)})
        rule = {"type": "cell", "criteria": "==", "value": j + 1, "format": look}
        page.sheet.worksheet.conditional_format(answer.top, answer.column, answer.top, answer.column, rule)
    return Form(inputs, answer, example)


def write_workings(page: Page, model: Classifier, form: Form) -> None:
    page.title(f'Workings of "{_TITLE}"', "The typed row joins the cluster at the smallest distance.")
    cells = write_numbers(page, model, form.inputs, form.example)
    typed = [f"N({cell})" for cell in cells]
    numbers = f"{cells[0]}:{cells[-1]}"  # under missing="partial" they stand in one column
    if model.transformer.coordinates:
        distances = _on_the_globe(page, model, typed, form.example)
    else:
        squares = f"SUMPRODUCT(ISNUMBER({numbers})*({{}}-{{}})^2)" if model.partial else "SUMXMY2({},{})"
        distances = _in_the_scaled_space(page, model, typed, form.example, squares)
    look = styles.Style(number_format_for([formula.result for formula in distances]), align="right", shrink=True)
    page.row += 1
    listed = columns.column("Distance", [Cell(formula, look) for formula in distances])
    distance_cells = page.table([cluster_column(range(1, model.k + 1)), listed])[1].address(0, model.k - 1)
    is_complete = f"COUNT({','.join(cells)})={len(cells)}"
    if model.partial:
        is_complete = f'AND(COUNT({numbers})>0,SUMPRODUCT(1*({numbers}="?"))=0)'
    if model.transformer.coordinates:
        is_complete = f"AND({is_complete},ABS({typed[0]})<=90,ABS({typed[1]})<=360)"
    nearest = 1 + int(np.argmin([formula.result for formula in distances]))
    answer = Formula(f'IF({is_complete},MATCH(MIN({distance_cells}),{distance_cells},0),"?")', nearest)
    page.sheet.rewrite(form.answer.top, form.answer.column, answer)


def _example(analysis: Analysis) -> Floats:
    """The central row of the first cluster, with no more digits than someone would type."""
    rows = analysis.tables["central_rows"].iloc[:, 2:].to_numpy(np.float64)
    rows = np.where(np.isnan(rows), analysis.variables.centroid_values, rows)
    return np.array([float(number_format_for(values, digits=6).show(values[0]).replace(",", "")) for values in rows.T])


def _obstacle(analysis: Analysis) -> str:
    model = analysis.classifier
    if model.transformer.categorical:
        return "it uses text columns"
    if len(model.transformer.numeric) > _MOST_COLUMNS or model.centres.size > _MOST_CELLS:
        return "it has too many columns or clusters"
    example_distance = analysis.tables["central_rows"].iloc[:1, 1]
    size = float(np.abs([*model.centres.ravel(), *model.transformer.offsets, *example_distance]).max())
    return "" if size == 0 or 1 / _LARGEST < size < _LARGEST else "its numbers are too large or too small for Excel"


def _in_the_scaled_space(
    page: Page, model: Classifier, typed: list[str], example: Floats, squares: str
) -> list[Formula]:
    """`squares` sums the squared differences of two ranges, which take the places of its braces."""
    transformer, last = model.transformer, len(typed) - 1
    values, centres = transformer.matrix(example[None])[0], model.centres
    typed = write_logs(page, transformer, typed, example)
    _, offsets, divisors, row = page.table(
        [
            columns.names("Column", transformer.numeric),
            columns.numbers(
                "Subtract", transformer.offsets, [number_format_for(offset, 6) for offset in transformer.offsets]
            ),
            columns.numbers(
                "Divide by", transformer.divisors, [number_format_for(divisor, 6) for divisor in transformer.divisors]
            ),
            changing("Typed row, scaled", values),
        ],
        wrap=False,
    )
    for i, value in enumerate(values.tolist()):
        formula = f"({typed[i]}-{offsets.address(i)})/{divisors.address(i)}"
        page.sheet.rewrite(row.top + i, row.column, Formula(formula, value))
    axes = columns.names("Column", transformer.numeric)
    if model.metric is not None:
        values, centres = values @ model.metric, centres @ model.metric
        axes = columns.names("Axis", [f"Axis {i + 1}" for i in range(len(values))])
        row = _along_axes(page, model.metric, axes, row.address(0, last), values)
    page.row += 1
    _, *placed = page.table(
        [axes, *(headed_by_cluster(j, columns.numbers("", c)) for j, c in enumerate(centres))], wrap=False
    )
    lengths = np.sqrt(((centres - values) ** 2).sum(axis=1)).tolist()
    return [
        Formula(f"SQRT({squares.format(row.address(0, last), centre.address(0, last))})", length)
        for centre, length in zip(placed, lengths, strict=True)
    ]


def _along_axes(page: Page, metric: Floats, axes: columns.SheetColumn, scaled: str, values: Floats) -> Placed:
    """The determinant criteria measure along axes of their own, which undo the clusters' shape."""
    page.row += 1
    page.paragraph("The criterion measures along axes of its own. This is each column's part in them.", styles.MUTED)
    weights = [columns.numbers(f"Axis {i + 1}", axis) for i, axis in enumerate(metric.T)]
    _, *placed = page.table([columns.numbers("Column", range(1, len(metric) + 1)), *weights])
    page.row += 1
    row = page.table([axes, changing("Typed row", values)])[1]
    for i, (axis, value) in enumerate(zip(placed, values.tolist(), strict=True)):
        formula = f"SUMPRODUCT({scaled},{axis.address(0, len(metric) - 1)})"
        page.sheet.rewrite(row.top + i, row.column, Formula(formula, value))
    return row


def _on_the_globe(page: Page, model: Classifier, typed: list[str], example: Floats) -> list[Formula]:
    centroids = model.centroids
    coordinates = [columns.numbers(name, centroids[:, i]) for i, name in enumerate(model.transformer.numeric)]
    _, latitudes, longitudes = page.table([cluster_column(range(1, model.k + 1)), *coordinates])
    (north, east), (norths, easts) = np.radians(example), np.radians(centroids).T
    haversines = np.sin((north - norths) / 2) ** 2 + np.cos(north) * np.cos(norths) * np.sin((east - easts) / 2) ** 2
    formulas = []
    for j, km in enumerate((2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversines, 1)))).tolist()):
        latitude, longitude = latitudes.address(j), longitudes.address(j)
        haversine = (
            f"SIN(RADIANS({typed[0]}-{latitude})/2)^2"
            f"+COS(RADIANS({typed[0]}))*COS(RADIANS({latitude}))*SIN(RADIANS({typed[1]}-{longitude})/2)^2"
        )
        formulas.append(Formula(f"2*{EARTH_RADIUS_KM}*ASIN(SQRT(MEDIAN(0,{haversine},1)))", km))
    return formulas
