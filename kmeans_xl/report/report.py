"""The sheets of a run, and the Cluster Analysis sheet from top to bottom."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from kmeans_xl.analysis import Analysis
from kmeans_xl.analysis.source_rows import source_rows
from kmeans_xl.core.threads import from_both_ends
from kmeans_xl.delivery import NewSheet, Use
from kmeans_xl.finding.sheet_choice import DATA_SHEET, REPORT_SHEET
from kmeans_xl.options import SourcePlace, pairs_of
from kmeans_xl.progress import Progress, silent
from kmeans_xl.report import answer, details, heat_map, quality, section, segments, settings, try_row
from kmeans_xl.report.assignments import distance_measure, write_assignments, write_classic
from kmeans_xl.report.cluster_data import render_cluster_data, source_columns
from kmeans_xl.report.columns_table import write_columns
from kmeans_xl.report.stored import write_stored
from kmeans_xl.sheet import styles
from kmeans_xl.sheet.drawing import draw_charts
from kmeans_xl.sheet.number_formats import SCORE
from kmeans_xl.sheet.page import NARROWEST_COLUMN, WIDTH, Page
from kmeans_xl.sheet.worksheet import Worksheet

_STAGE = "Writing the report"
_ALWAYS_SHOWN = 2  # columns of the assignments: the label and the cluster
_CLUSTER_PIXELS, _WIDEST_COLUMN = 70, 130
_COLUMNS_MEASURED = 12
_MANY_ROWS = 20_000
_COSTLY_TABLES = ("k_range", "stability", "clusters", "summary", "ranges", "rules", "rows")  # the first work on samples


def sheets_of(analysis: Analysis, place: SourcePlace, progress: Progress = silent) -> list[NewSheet]:
    """Every sheet of a run: the report, and Cluster Data if the options ask for it."""
    others = []
    if analysis.options.data_sheet:
        # In a new workbook, the copy of the rows is the only source that there is.
        is_source = place.reading.sheet is None and not analysis.options.transpose
        render = partial(render_cluster_data, analysis, place.dates_from_1904, is_source, progress)
        others.append(NewSheet(DATA_SHEET, render))
        if is_source:
            place = replace(place, reading=replace(place.reading, sheet=DATA_SHEET, range=source_columns(analysis)))
    render = partial(render_report, analysis, place=place, progress=progress)
    return [NewSheet(REPORT_SHEET, render, _uses_as_read(analysis)), *others]


def _uses_as_read(analysis: Analysis) -> Mapping[str, Use]:
    """Of the columns of the table that was read, which before transposing are the items."""
    table, _, uses = source_rows(analysis.run)
    if table.turned is None:
        return uses
    items = set(table.turned.columns)
    return {name: "amounts" if j in items else "names" for j, name in enumerate(table.turned.table.names)}


def render_report(
    analysis: Analysis, sheet_name: str, place: SourcePlace | None = None, progress: Progress = silent
) -> bytes:
    """A workbook whose one sheet is the report. The sheet refers to nothing outside itself."""
    sheet = Worksheet(sheet_name)
    if analysis.options.classic:
        write_classic(sheet, analysis)
    else:
        _work_ahead(analysis)
        margin = _write_rows(sheet, analysis)
        page = Page(sheet, margin, _widths(analysis))
        sheet.collapse(range(_ALWAYS_SHOWN, margin))
        _write_page(page, analysis, place or SourcePlace(), partial(progress, _STAGE))
    return sheet.to_bytes()


def _work_ahead(analysis: Analysis) -> None:
    """The costly tables of a long report, on two cores. The analysis keeps them."""
    if len(analysis.run.matrix) >= _MANY_ROWS:
        from_both_ends([partial(analysis.tables.__getitem__, name) for name in _COSTLY_TABLES])


def _write_rows(sheet: Worksheet, analysis: Analysis) -> int:
    rows = analysis.tables["rows"]
    measures = distance_measure(analysis.classifier, rows["distance"])
    shown = {"Silhouette": analysis.k > 1, "Correlation": len(analysis.run.columns) > 2}  # with two it is 1 or -1
    measures |= {name: (rows[name.lower()], SCORE) for name, has_meaning in shown.items() if has_meaning}
    return write_assignments(sheet, analysis.dataset, analysis.labels, measures, rows["note"])


def _widths(analysis: Analysis) -> list[int]:
    """Equal columns, in which most of the user's numbers fit."""
    count, clusters = min(len(analysis.run.columns), _COLUMNS_MEASURED), min(analysis.k, _COLUMNS_MEASURED)
    cells = [cell for column in section.centroid_columns(analysis, count, clusters) for cell in column.cells]
    needs = sorted(cell.width() for cell in cells if not isinstance(cell.value, str))
    usual = min(max([NARROWEST_COLUMN, *needs[len(needs) * 3 // 4 :][:1]]), _WIDEST_COLUMN)
    last = heat_map.WIDTHS if heat_map.has_heat_map(analysis) else []
    room = WIDTH - _CLUSTER_PIXELS - sum(last)
    return [_CLUSTER_PIXELS, *[room // (room // usual)] * (room // usual), *last]


def _write_page(page: Page, analysis: Analysis, place: SourcePlace, advance: Callable[[float], None]) -> None:
    names = answer.write_answer(page, analysis)
    contents_row = page.row + 1
    page.row += 3
    advance(0.2)

    page.part("Who is in each cluster?")
    details.write_centroids(page, analysis, names)
    segments.write_described(page, analysis, names)
    segments.write_rules(page, analysis, names)
    segments.write_ranges(page, analysis, names)
    form = _write_notes_and_form(page, analysis)
    advance(0.4)

    page.part("Change it and run again")
    _point_to_changes(page)
    blocks, pairs = {"names": names.block(page)}, pairs_of(analysis.options, place.reading)
    blocks["columns"], listed = write_columns(page, analysis)
    blocks["settings"] = settings.write_settings(page, pairs, names)
    blocks["source"] = settings.write_source(page, place)

    quality.write_quality(page, analysis, names)
    advance(0.6)
    quality.write_choice(page, analysis)
    advance(0.8)
    if analysis.k > 1:
        details.write_differences(page, analysis, names)
    details.write_clusters(page, analysis, names)
    details.write_data(page, analysis)
    quality.write_search(page, analysis, names)
    advance(0.9)

    page.part("The model")
    page.title("Stored model", "Run Again and Assign New Rows read these cells. Leave them as they are.")
    write_stored(page, analysis, pairs, listed, blocks)
    if form:
        try_row.write_workings(page, analysis.classifier, form)
    draw_charts(page)
    page.break_pages()

    contents = "  ·  ".join(f"{name} (row {row + 1})".replace(" ", "\xa0") for name, row in page.parts)
    style = styles.PLAIN.but(wrap=True, valign="top", colour=styles.TITLE.colour)
    page.sheet.put(contents_row, page.left, f"Further down: {contents}", style, down=2, across=len(page.widths))


def _write_notes_and_form(page: Page, analysis: Analysis) -> try_row.Form | None:
    bottom, beside = 0, 0
    if heat_map.has_heat_map(analysis):
        page.allow_break()
        bottom, beside = heat_map.write_heat_map(page, analysis, page.row + 1), heat_map.BINS + 1
    with page.narrowed(beside):
        answer.write_run_notes(page, analysis)
        details.write_far_rows(page, analysis)
        form = try_row.write_form(page, analysis)
    page.row = max(page.row, bottom)
    return form


def _point_to_changes(page: Page) -> None:
    """Here, and beside the headline, which stays in view."""
    hint = f"Type over the names. To change what was done, see row {page.row}."
    page.sheet.put(0, page.left + len(page.widths) - 1, hint, styles.MUTED.but(align="right", size=10))
    page.paragraph("Change the yellow cells, then press Run Again on the K-means tab, or save and use kmeans-xl rerun.")
