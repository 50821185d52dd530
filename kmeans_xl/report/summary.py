"""The first screen: what was found and what was done, a line for each cluster, and two pictures."""

from collections.abc import Sequence

from kmeans_xl.analysis import Analysis
from kmeans_xl.messages import counted, listed, sentences
from kmeans_xl.report import charts, preparation
from kmeans_xl.report.assignments import cut_warnings
from kmeans_xl.report.names import NameCells
from kmeans_xl.report.overview import overview
from kmeans_xl.sheet import palette, styles
from kmeans_xl.sheet.page import SCREEN_ROWS, Page
from kmeans_xl.sheet.worksheet import ROW_PIXELS

_MOST_SENTENCES = 40
_MOST_WARNINGS = 3
_CHART_ROWS = range(13, 20)
_ROOMY_CHART_ROWS = 15
_CAPTION_ROWS = 2


def write_answer(page: Page, analysis: Analysis) -> NameCells:
    page.headline(analysis.run.headline)
    page.paragraph(analysis.verdict)
    page.paragraph(preparation.what_was_read(analysis), styles.MUTED)
    page.paragraph(preparation.what_was_done(analysis), styles.MUTED)
    warnings = _warnings(analysis)
    write_sentences(page, warnings[:_MOST_WARNINGS], styles.WARNING)
    if later := len(warnings[_MOST_WARNINGS:]):
        page.paragraph(f"{counted(later, 'more warning')} under Notes, below.", styles.MUTED)
    page.row += 1

    room, lines = SCREEN_ROWS - page.row, overview(analysis)
    if room - page.height(lines) < _ROOMY_CHART_ROWS:
        lines = overview(analysis, on_one_line=True)
    rows = room - page.height(lines)
    # Of a long table and the pictures, the pictures say more in one screen.
    pictures_first = analysis.k > charts.MOST_IN_LEGEND and rows < _CHART_ROWS[0]
    rows = max(rows - _CAPTION_ROWS, min(rows, _ROOMY_CHART_ROWS))
    rows = _ROOMY_CHART_ROWS if pictures_first else min(max(rows, _CHART_ROWS[0]), _CHART_ROWS[-1])
    names = None if pictures_first else NameCells(analysis.descriptions.names, page.table(lines)[1])
    top = page.row
    page.row += rows
    page.paragraph(_caption(analysis), styles.MUTED)
    names = names or NameCells(analysis.descriptions.names, page.table(lines)[1])
    x = 0
    for chart in charts.first_two(analysis, names, rows * ROW_PIXELS):
        page.draw(chart, top, x)
        x += chart.width
    return names


def write_run_notes(page: Page, analysis: Analysis) -> None:
    page.title("Notes")
    write_sentences(page, _warnings(analysis)[_MOST_WARNINGS:], styles.WARNING)
    write_sentences(page, sentences(analysis.notes, analysis.run.wording, "info"))
    if (drawn := len(charts.drawn_rows(analysis))) < int((~analysis.variables.far).sum()):
        page.paragraph(f"The dots in the picture are a sample of {drawn:,} rows.")


def write_notes(page: Page, notes: Sequence[str]) -> None:
    if notes:
        page.title("Notes")
        write_sentences(page, notes)


def write_sentences(page: Page, texts: Sequence[str], style: styles.Style = styles.PLAIN) -> None:
    for text in texts[:_MOST_SENTENCES]:
        page.paragraph(text, style)
    if len(texts) > _MOST_SENTENCES:
        page.paragraph(f"And {len(texts) - _MOST_SENTENCES:,} more.", styles.MUTED)


def _warnings(analysis: Analysis) -> list[str]:
    return [*cut_warnings(len(analysis.labels)), *sentences(analysis.notes, analysis.run.wording, "warning")]


def _caption(analysis: Analysis) -> str:
    view, remote = analysis.projection, charts.remote_clusters(analysis)
    parts = ["Each dot is a row, and the numbers mark the centroids."]
    if view.kind == "components":
        parts.append("The picture is a flat view of many columns, so clusters that overlap in it may lie apart.")
        parts += [f"{way}: {words}." for way, words in zip(("To the right", "Upward"), view.makeup, strict=True)]
    if far := int(analysis.variables.far.sum() - analysis.run.partition.sizes[remote].sum()):
        parts.append(f"Not drawn, so as not to squash the rest: {counted(far, 'outlier')}, listed below.")
    if len(remote):
        which = f"cluster{'s' * (len(remote) > 1)} {listed(map(str, remote + 1), len(remote))}"
        parts.append(f"Only outliers make up {which}; those beyond the picture are drawn at its edge.")
    if analysis.k > palette.DISTINCT_COLOURS:
        parts.append(f"Only the first {palette.DISTINCT_COLOURS} clusters are told apart.")
    return " ".join(parts)
