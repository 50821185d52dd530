"""The report's charts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from kmeans_xl.analysis import Analysis
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.report.names import NameCells
from kmeans_xl.sheet import palette, text_metrics
from kmeans_xl.sheet.charts import HALF_WIDTH, HEIGHT, SMALL_HEIGHT, Axis, Chart, Scale, Series

_MOST_POINTS = 3_000
_FEWEST_POINTS_OF_A_CLUSTER = 20
MOST_IN_LEGEND = 10
_MOST_IN_BOTH_LEGENDS, _HEIGHT_FOR_BOTH_LEGENDS = 4, 320
_MOST_PROFILE_COLUMNS = 12
_MOST_TRACK_STEPS = 30
_MAP_MARGINS = (76, 36, 24, 56)  # left, top, right and bottom, in pixels
_MAP_LEGEND = 150
_MAP_WIDTH = 620
_SHAPES = ("circle", "square", "triangle")  # change after the colours that every eye tells apart


def first_two(analysis: Analysis, names: NameCells, height: int) -> list[Chart]:
    rows = scatter(analysis, names, height)
    if analysis.k == 1:  # whose profile is the mean itself
        return [rows]
    other = sizes(analysis) if analysis.projection.kind == "map" else profile(analysis, names)
    return [rows, replace(other, width=2 * HALF_WIDTH - rows.width, height=height)]


def remote_clusters(analysis: Analysis) -> Ints:
    """Those that have only far rows."""
    return np.flatnonzero(np.bincount(analysis.run.fit.labels[~analysis.variables.far], minlength=analysis.k) == 0)


def drawn_rows(analysis: Analysis) -> Ints:
    """The used rows that the scatter shows: of many a sample, and far ones only if a cluster has no other."""
    shown = np.flatnonzero(~analysis.variables.far | np.isin(analysis.run.fit.labels, remote_clusters(analysis)))
    if len(shown) <= _MOST_POINTS:
        return shown
    shuffled = np.random.default_rng(0).permutation(shown)
    labels = analysis.run.fit.labels[shuffled].astype(np.int16)
    drawn = np.arange(len(shown)) < _MOST_POINTS
    by_cluster = np.argsort(labels, kind="stable")
    ranks = np.arange(len(shown)) - np.searchsorted(labels[by_cluster], np.arange(analysis.k))[labels[by_cluster]]
    drawn[by_cluster[ranks < min(_FEWEST_POINTS_OF_A_CLUSTER, _MOST_POINTS // analysis.k)]] = True
    return np.sort(shuffled[drawn])


def scatter(analysis: Analysis, names: NameCells, height: int) -> Chart:
    view, rows = analysis.projection, drawn_rows(analysis)
    title = "Map of the clusters" if view.kind == "map" else "Rows by cluster"
    chart = _plane(analysis, title, view.points[rows[~analysis.variables.far[rows]]], height)
    points, labels = (
        _within(chart, view.points[rows]),
        np.minimum(analysis.run.fit.labels[rows], palette.DISTINCT_COLOURS),
    )
    size = 6 if len(rows) <= 300 else 4 if len(rows) <= 1500 else 3
    # The profiles beside it have a legend too, so this one gives way to the picture.
    has_legend = view.kind == "map" or (analysis.k <= _MOST_IN_BOTH_LEGENDS and height >= _HEIGHT_FOR_BOTH_LEGENDS)
    series = []
    for j in np.unique(labels).tolist():
        x, y = points[labels == j].T.tolist()
        cloud = _of_cluster(names, j, x, y, marker=size)
        if j == palette.DISTINCT_COLOURS:
            cloud = replace(cloud, name="Other clusters", colour=palette.RULE)
        series.append(replace(cloud, in_legend=cloud.in_legend and has_legend))
    return replace(chart, series=[*series, _centres(_within(chart, view.centres))])


def tracks(analysis: Analysis, names: NameCells) -> Chart:
    paths = analysis.projection.tracks[:, : palette.DISTINCT_COLOURS]
    paths = paths[np.unique(np.linspace(0, len(paths) - 1, _MOST_TRACK_STEPS, dtype=int))]
    series = [
        _of_cluster(names, j, x, y, marker=4, line=True) for j, (x, y) in enumerate(paths.transpose(1, 2, 0).tolist())
    ]
    x, y = paths[0].T.tolist()
    series.append(Series("Start", x, y, palette.RULE, marker=8, shape="square", in_legend=True))
    chart = _plane(analysis, "Tracks of the centroids", paths.reshape(-1, 2), HEIGHT)
    return replace(chart, series=[*series, _centres(_within(chart, analysis.projection.centres), "above")])


def profile(analysis: Analysis, names: NameCells) -> Chart:
    table = analysis.tables["profile"]
    values = np.nan_to_num(table.to_numpy(np.float64))
    strength = analysis.run.partition.groups.totals @ values**2
    shown = np.sort(np.argsort(-strength, kind="stable")[:_MOST_PROFILE_COLUMNS])
    values = values[: MOST_IN_LEGEND if len(shown) > 1 else palette.DISTINCT_COLOURS, shown]
    cuts = [f"clusters 1 to {len(values)}"] if len(values) < analysis.k else []
    cuts += [f"{len(shown)} most telling columns"] if len(shown) < table.shape[1] else []
    title = f"Cluster profiles: {', '.join(cuts)}" if cuts else "Cluster profiles"
    y = Axis("Standard deviations", Scale.around([-0.5, 0.5, *values.ravel()]))
    if len(shown) == 1:
        return Chart("column", title, Axis("Cluster"), y, [_bars("Profile", values[:, 0].tolist())])
    labels = [text_metrics.one_line(str(name), 40 if len(shown) <= 3 else 18) for name in table.columns[shown]]
    lines = [_of_cluster(names, j, labels, row, marker=6, line=True) for j, row in enumerate(values.tolist())]
    return Chart("line", title, Axis(""), y, lines)


def sizes(analysis: Analysis) -> Chart:
    counts = analysis.run.partition.sizes[: palette.DISTINCT_COLOURS].tolist()
    y = Axis("Rows", Scale.around([0, *counts], least_step=1))
    return Chart("column", "Rows in each cluster", Axis("Cluster"), y, [_bars("Rows", counts)])


def silhouettes(analysis: Analysis) -> Chart:
    values = analysis.tables["clusters"]["silhouette"].iloc[: palette.DISTINCT_COLOURS].tolist()
    bars = _bars("Silhouette", values)
    y = Axis("Mean silhouette", Scale.around([0, 1, *values]))
    return Chart("column", "Silhouette of each cluster", Axis("Cluster"), y, [bars], height=SMALL_HEIGHT)


def curve(title: str, axes: tuple[str, str], x: Floats, y: Floats, marked: int | None = None) -> Chart | None:
    """A line over whole numbers, on which the chosen k can be marked. None if there is nothing to draw."""
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    if not len(x):
        return None
    series = [Series(axes[1], x.tolist(), y.tolist(), palette.ACCENT, marker=5 if len(x) <= 40 else 0, line=True)]
    if marked is not None and marked in x:
        point = Series("Chosen k", [float(marked)], y[x == marked].tolist(), palette.MARK, marker=10)
        series.append(replace(point, tags=[f"k = {marked}"], tag_position="above"))
    across = Scale(0, x.max() + 1, 1) if x.max() <= 15 else Scale.around([0, x.max()], least_step=1)
    upward = Scale.around([*y, 0] if marked else y)
    return Chart("scatter", title, Axis(axes[0], across), Axis(axes[1], upward), series, height=SMALL_HEIGHT)


def _bars(name: str, values: list[float]) -> Series:
    """One bar for each cluster, in its colour."""
    colours = [palette.series_colour(j) for j in range(len(values))]
    return Series(name, [str(j + 1) for j in range(len(values))], values, palette.ACCENT, bar_colours=colours)


def _of_cluster(
    names: NameCells, j: int, x: Sequence[float] | Sequence[str], y: Sequence[float], marker: int, line: bool = False
) -> Series:
    shape = _SHAPES[j // 7 % len(_SHAPES)]
    in_legend = len(names.names) <= MOST_IN_LEGEND
    return Series(names.formula(j), x, y, palette.series_colour(j), marker, shape, line=line, in_legend=in_legend)


def _within(chart: Chart, points: Floats) -> Floats:
    """A point beyond the axes moves to their edge."""
    assert chart.x.scale and chart.y.scale
    return points.clip([chart.x.scale.low, chart.y.scale.low], [chart.x.scale.high, chart.y.scale.high])


def _centres(centres: Floats, position: str = "center") -> Series:
    x, y = centres[: palette.DISTINCT_COLOURS].T.tolist()
    tags = [str(j + 1) for j in range(len(x))]
    return Series("Centroids", x, y, palette.INK, 7, "diamond", tags=tags, tag_position=position)


def _plane(analysis: Analysis, title: str, points: Floats, height: int) -> Chart:
    """Axes that hold these points, as yet with no series."""
    view = analysis.projection
    x_title, y_title = (text_metrics.one_line(name, length) for name, length in zip(view.titles, (80, 52), strict=True))
    if view.aspect:
        across, upward, plot = _true_proportions(points, view.aspect, height, analysis.k <= MOST_IN_LEGEND)
        return Chart("scatter", title, Axis(x_title, across), Axis(y_title, upward), (), _MAP_WIDTH, height, plot)
    upward = Scale.around([0, analysis.k + 1], 1) if view.kind == "strip" else Scale.around(points[:, 1])
    return Chart("scatter", title, Axis(x_title, Scale.around(points[:, 0])), Axis(y_title, upward), (), height=height)


def _true_proportions(
    points: Floats, aspect: float, chart_height: int, has_legend: bool
) -> tuple[Scale, Scale, tuple[int, int, int, int]]:
    """Axes and a plot area in which a kilometre east is as long as a kilometre north."""
    left, top, right, bottom = _MAP_MARGINS
    room = [_MAP_WIDTH - left - right - _MAP_LEGEND * has_legend, chart_height - top - bottom]
    stretch = np.array([max(aspect, 1e-3), 1.0])
    low, high = points.min(axis=0), points.max(axis=0)
    per_pixel = max(float(((high - low) * stretch / room).max()), 1e-7)
    # A thin area is widened, so that its axis has room for numbers.
    margin = np.maximum(0.6 * per_pixel * np.array(room) / stretch - (high - low), 0) / 2
    across, upward = map(Scale.around, zip(low - margin, high + margin, strict=True))
    spans = np.array([across.high - across.low, upward.high - upward.low]) * stretch
    width, height = np.rint(spans / (spans / room).max()).astype(int).tolist()
    return across, upward, (left + (room[0] - width) // 2, top + (room[1] - height) // 2, width, height)
