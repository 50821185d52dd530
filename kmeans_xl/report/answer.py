"""The first screen: what was found, in words, one table and two pictures."""

from collections.abc import Sequence

from kmeans_xl.analysis import Analysis
from kmeans_xl.report import centroids, columns, palette, pictures, styles
from kmeans_xl.report.assignments import cut_warnings
from kmeans_xl.report.columns import Column
from kmeans_xl.report.formats import FINE_PERCENT, PERCENT, SCORE, WHOLE
from kmeans_xl.report.heat_map import has_heat_map, write_heat_map
from kmeans_xl.report.page import Page
from kmeans_xl.table.wording import counted

MOST_CLUSTERS_AT_THE_TOP = 30
_MOST_COLUMNS_AT_THE_TOP = 10
_MOST_SENTENCES = 40
_ROOM_FOR_WORDS = 400


def write_answer(page: Page, analysis: Analysis) -> bool:
    """Returns whether the table holds the centroids in full."""
    source = analysis.dataset.table.source
    page.headline(analysis.headline)
    page.paragraph(analysis.verdict)
    page.paragraph(f"Source: {source}. {analysis.basis}" if source else analysis.basis, styles.MUTED)
    write_sentences(page, [*cut_warnings(len(analysis.labels)), *analysis.warnings], styles.WARNING)
    is_whole = _write_clusters(page, analysis)
    _write_pictures(page, analysis)
    return is_whole


def write_sentences(page: Page, sentences: Sequence[str], style: styles.Style = styles.PLAIN) -> None:
    for sentence in sentences[:_MOST_SENTENCES]:
        page.paragraph(sentence, style)
    if len(sentences) > _MOST_SENTENCES:
        page.paragraph(f"And {len(sentences) - _MOST_SENTENCES:,} more.", styles.MUTED)


def _write_clusters(page: Page, analysis: Analysis) -> bool:
    table = analysis.tables["clusters"].iloc[:MOST_CLUSTERS_AT_THE_TOP]
    count, total = len(table), len(analysis.columns)
    foot = {"colour": palette.MUTED}
    rows = len(analysis.dataset.used)
    shares = table["size"] / rows
    sizes = [
        centroids.cluster_stub(count),
        columns.numbers("Rows", table["size"], WHOLE).plus(rows, **foot),
        columns.numbers("Share", shares, PERCENT if shares.min() >= 0.01 else FINE_PERCENT).plus(1, **foot),
    ]
    words = columns.prose("What sets it apart", [*table["description"], ""])
    room = min(max(words.width(), *(cell.width() for cell in words.cells)), _ROOM_FOR_WORDS)
    shown = _columns_that_fit(page, analysis, sizes, room)
    score = columns.numbers("Silhouette", table["silhouette"], SCORE).plus(analysis.silhouette_over_rows, **foot)
    has_score = analysis.k > 1 and len(shown) == total and page.fits([*sizes, *shown, score], room)

    how_to_read = _what_a_centroid_is(analysis)
    if len(shown) < total:
        how_to_read += f" Here are the {len(shown)} most telling of {total:,} columns; the rest follow below."
    if count < analysis.k:
        how_to_read += f" Here are the first {count} clusters; the rest follow below."
    page.title("Centroids", how_to_read)
    page.table([*sizes, *shown, *([score] if has_score else []), words])
    return len(shown) == total and count == analysis.k


def _what_a_centroid_is(analysis: Analysis) -> str:
    if analysis.model.space.geo:
        return "The centre of each cluster."
    meaning = "most central row" if analysis.options.criterion == "median" else "average"
    if not analysis.dataset.numeric:
        return "Each cluster's commonest category."
    return f"Each cluster's {meaning}. Orange is above the average of all rows, blue below."


def _columns_that_fit(page: Page, analysis: Analysis, before: list[Column], spare: int) -> list[Column]:
    chosen: dict[int, Column] = {}
    for position in centroids.most_telling(analysis)[:_MOST_COLUMNS_AT_THE_TOP]:
        column = centroids.centroid_column(analysis, position, MOST_CLUSTERS_AT_THE_TOP)
        if chosen and not page.fits([*before, *chosen.values(), column], spare):
            break
        chosen[position] = column
    return [chosen[position] for position in sorted(chosen)]


def _write_pictures(page: Page, analysis: Analysis) -> None:
    rows = pictures.drawn_rows(analysis)
    scatter = pictures.scatter(analysis, rows)
    if analysis.projection.kind == "map":
        top = page.row + 1
        page.row = max(page.draw(scatter, top), write_heat_map(page, analysis, top))
    else:
        page.charts(scatter, pictures.profile(analysis))
    page.paragraph(_caption(analysis, len(rows)), styles.MUTED)


def _caption(analysis: Analysis, drawn: int) -> str:
    far = int(analysis.far.sum())
    sentences = ["Each dot is a row, and the numbers mark the centroids."]
    if analysis.projection.kind == "components":
        sentences.append("The picture is a flat view of many columns, so clusters that overlap in it may lie apart.")
    if drawn < len(analysis.far) - far:
        sentences.append(f"The dots are a sample of {drawn:,} rows.")
    if far:
        where = "pictures" if has_heat_map(analysis) else "picture"
        sentences.append(
            f"{counted(far, 'far row')}, listed below, would squash the {where} and {'is' if far == 1 else 'are'} not drawn."
        )
    if analysis.k > palette.DISTINCT_COLOURS:
        sentences.append(f"Only the first {palette.DISTINCT_COLOURS} clusters are told apart.")
    return " ".join(sentences)
