"""The first screen: what was found and what was done, a line for each cluster, and two pictures."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kmeans_xl.analysis import Analysis, verdict
from kmeans_xl.columns import Role, Transform
from kmeans_xl.lexicon import Idea, spaced
from kmeans_xl.messages import counted, listed, percent, sentences, shortened
from kmeans_xl.report import charts, names
from kmeans_xl.report.assignments import cut_warnings
from kmeans_xl.report.names import NameCells
from kmeans_xl.report.section import cluster_column
from kmeans_xl.sheet import columns, palette, styles
from kmeans_xl.sheet.columns import SheetColumn
from kmeans_xl.sheet.number_formats import FINE_PERCENT, PERCENT, WHOLE
from kmeans_xl.sheet.page import SCREEN_ROWS, Page
from kmeans_xl.sheet.text_metrics import one_line
from kmeans_xl.sheet.worksheet import ROW_PIXELS

_MOST_SENTENCES = 40
_MOST_WARNINGS = 3
_CHART_ROWS = range(13, 20)
_ROOMY_CHART_ROWS = 15
_CAPTION_ROWS = 2
_LONGEST_NAME_IN_WORDS = 40
_WIDEST_SHARE = 175
# Amounts whose total means something, the most telling first, and the words that make them a rate or a grade.
_TOTALS = (Idea.REVENUE, Idea.SPENDING)
_NO_TOTAL = (Idea.RATE, Idea.AVERAGE, Idea.RELATIVE)
_WHAT_WAS_DONE = {
    Role.CLUSTER: "Clustered",
    Role.CATEGORY: "Clustered as categories",
    Transform.LOG: "On a log scale",
    Transform.ORDERED: "As ordered answers",
    Role.GROUP_BY: "Rolled up by",
    Role.PIVOT: "Pivoted by",
    Role.WEIGHT: "Weighted by",
    Role.DESCRIBE: "Only describing",
    Role.ROW_NAMES: "Row names",
    Role.LEAVE_OUT: "Left out",
}
_LONGEST_LISTED_NAME = 32
_ROOM = 130  # characters for the names of one role


def write_answer(page: Page, analysis: Analysis) -> NameCells:
    page.headline(analysis.run.headline)
    page.paragraph(analysis.verdict)
    page.paragraph(what_was_read(analysis), styles.MUTED)
    page.paragraph(what_was_done(analysis), styles.MUTED)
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


def overview(analysis: Analysis, *, on_one_line: bool = False) -> list[SheetColumn]:
    sizes = analysis.run.partition.sizes
    words = columns.prose(
        names.HEADINGS[2], [_briefly(each.description, analysis) for each in analysis.descriptions.profiles]
    )
    return [
        cluster_column(analysis.run.partition.index),
        names.name_column(analysis.descriptions.names),
        columns.numbers("Rows", sizes, WHOLE),
        _shares(analysis),
        words.restyled([{"shrink": on_one_line}] * analysis.k),
    ]


def _share_column(analysis: Analysis) -> SheetColumn:
    shares = analysis.run.partition.sizes / analysis.run.partition.sizes.sum()
    return columns.numbers("Share", shares, PERCENT if shares.min() >= 0.01 else FINE_PERCENT)


def shares_in_words(analysis: Analysis) -> list[str] | None:
    """Such as "17% of the rows, 65% of Revenue", if a column is an amount that adds up."""
    amounts = [
        *analysis.run.transformer.numeric,
        *(c.name for c in analysis.descriptions.described if c.values is not None),
    ]
    totals = [name for idea in _TOTALS for name in amounts if idea.is_in(spaced(name))]
    # Whole words only: "Totally agree" is no total.
    totals += [name for name in amounts if (Idea.TOTAL.words | Idea.BALANCE.words) & set(spaced(name).split())]
    for name in totals if analysis.k > 1 else ():
        of_total = analysis.tables["ranges"]["share_of_total"].xs(name, level="variable")
        if not _is_rate(name) and np.isfinite(of_total).all():
            shares = zip(analysis.run.partition.sizes / analysis.run.partition.sizes.sum(), of_total, strict=True)
            return [f"{percent(rows)} of the rows, {percent(part)} of {shortened(name, 24)}" for rows, part in shares]
    return None


def _is_rate(heading: str) -> bool:
    return "%" in heading or any(idea.is_in(spaced(heading)) for idea in _NO_TOTAL)


def _shares(analysis: Analysis) -> SheetColumn:
    if (phrases := shares_in_words(analysis)) is None:
        return _share_column(analysis)
    return replace(columns.names("Share", phrases).restyled([{"shrink": True}] * analysis.k), widest=_WIDEST_SHARE)


def _briefly(description: str, analysis: Analysis) -> str:
    for name in analysis.run.columns:
        if len(name) > _LONGEST_NAME_IN_WORDS:
            description = description.replace(name, one_line(name, _LONGEST_NAME_IN_WORDS))
    return description


def what_was_read(analysis: Analysis) -> str:
    source = analysis.dataset.table.source
    turned = " Its columns are the items." if analysis.options.transpose else ""
    basis = verdict.basis(analysis.run)
    return f"Source: {source}.{turned} {basis}" if source else f"{basis}{turned}"


def what_was_done(analysis: Analysis) -> str:
    plan = analysis.run.plan
    columns = [column for column in plan.columns if column.name not in plan.renamed]
    clustered = [column for column in columns if column.role is Role.CLUSTER]
    parts = []
    for key, words in _WHAT_WAS_DONE.items():
        chosen = [each for each in columns if each.role is key] or [each for each in clustered if each.transform is key]
        if key is not Role.CLUSTER and len(chosen) > 1 and chosen == clustered:
            parts.append(f"{words}: all of these.")
        elif chosen:
            parts.append(f"{words}: {_some([column.name for column in chosen])}.")
    return " ".join(parts)


def _some(names: Sequence[str]) -> str:
    shown: list[str] = []
    for name in names:
        shown.append(one_line(name, _LONGEST_LISTED_NAME))
        if len(", ".join(shown)) > _ROOM and len(shown) < len(names) - 1:
            break
    return listed(shown, len(names), len(shown))
