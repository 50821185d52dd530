"""Tables with a row for each cluster and a column for each of the user's columns."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from kmeans_xl.analysis import Analysis, Classifier
from kmeans_xl.report.section import cluster_column
from kmeans_xl.sheet import columns, palette
from kmeans_xl.sheet.columns import SheetColumn
from kmeans_xl.sheet.number_formats import PERCENT, NumberFormat, fixed, number_format_for

_NOTABLE, _STRIKING = 0.5, 1.5  # standard deviations from the mean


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
