"""What the statistical sections share: a heading, a line on how to read it, a stated cut, and tables by cluster."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from kmeans_xl.analysis import Analysis, Classifier
from kmeans_xl.sheet import columns, palette, styles
from kmeans_xl.sheet.columns import Cell, SheetColumn, column
from kmeans_xl.sheet.number_formats import PERCENT, NumberFormat, fixed, number_format_for
from kmeans_xl.sheet.page import Page

MOST_ROWS = 1_000
MOST_COLUMNS = 200
MOST_IN_A_SQUARE = 30
_MOST_CELLS = 20_000
_NOTABLE, _STRIKING = 0.5, 1.5  # standard deviations from the mean


def introduce(
    page: Page, title: str, how_to_read: str, table: pd.DataFrame, rows: int = MOST_ROWS, columns: int = MOST_COLUMNS
) -> pd.DataFrame:
    """Write the heading of a table, and return as much of the table as the page takes."""
    rows = min(rows, _MOST_CELLS // max(min(table.shape[1], columns), 1))
    shown = table if len(table) <= rows and table.shape[1] <= columns else table.iloc[:rows, :columns]
    cuts = [
        f"{part:,} of {whole:,} {what}"
        for part, whole, what in zip(shown.shape, table.shape, ("rows", "columns"), strict=True)
        if part < whole
    ]
    cut = f"Cut to the first {' and '.join(cuts)}; KMEANS_TABLE and Python give the rest." if cuts else ""
    page.title(title, " ".join(filter(None, [how_to_read, table.attrs.get("note"), cut])))
    return shown


def cluster_column(numbers: Iterable[int]) -> SheetColumn:
    """Clusters by their numbers, from 1."""
    return column("Cluster", [Cell(int(number), styles.chip(number - 1)) for number in numbers], "center")


def headed_by_cluster(j: int, figures: SheetColumn) -> SheetColumn:
    return replace(figures, heading=Cell(f"Cluster {j + 1}", styles.chip(j).but(align="right")))


def user_columns(frame: pd.DataFrame, shown: NumberFormat | None = None) -> list[SheetColumn]:
    """A column for each of the frame's, whose names may repeat."""
    return [
        columns.numbers(str(name), values, shown) if values.dtype.kind in "fiu" else columns.names(str(name), values)
        for name, values in frame.items()
    ]


def coordinates(model: Classifier) -> NumberFormat | None:
    """The format of latitudes and longitudes, if that is what the columns are."""
    decimals = model.transformer.space.decimals
    return None if decimals is None else fixed(decimals)


def shading(deviations: Sequence[float]) -> list[dict[str, Any]]:
    """Purple above the mean and grey below it."""
    tints = [(palette.HIGH if z > 0 else palette.LOW)[abs(z) >= _STRIKING] for z in deviations]
    return [{"fill": tint} if abs(z) >= _NOTABLE else {} for z, tint in zip(deviations, tints, strict=True)]


def centroid_columns(analysis: Analysis, count: int, clusters: int) -> Iterator[SheetColumn]:
    """The first columns of the first few centroids, shaded, each with the mean of all rows at its foot."""
    centroids, middle = analysis.variables.centroids.to_numpy()[:clusters], analysis.variables.overall.tolist()
    profile = analysis.tables["profile"].to_numpy()[:clusters] if analysis.run.transformer.amounts else None
    for position, name in enumerate(analysis.run.columns[:count]):
        values, overall = centroids[:, position].tolist(), middle[position]
        if isinstance(overall, str):
            yield columns.names(name, [*values, overall]).restyled([*[{}] * len(values), {"colour": palette.MUTED}])
            continue
        shown = PERCENT if analysis.variables.yes_or_no[position] else coordinates(analysis.classifier)
        column = columns.numbers(name, values, shown or number_format_for([*values, overall]))
        if profile is not None:
            column = column.restyled(shading(profile[:, position].tolist()))
        yield column.plus(float(overall), colour=palette.MUTED, fill=None)


def cluster_stub(clusters: int) -> SheetColumn:
    """The clusters' numbers, then All."""
    return cluster_column(range(1, clusters + 1)).plus("All", colour=palette.MUTED, fill=None, bold=False)
