"""Tables that say who is in each cluster, in the user's units: single rows, and the rows summed up."""

import numpy as np
import pandas as pd

from kmeans_xl import core
from kmeans_xl.analysis import rules as tree
from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.descriptions import Descriptions
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.partition import Partition
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.tables.captions import captioned, silhouette_caption, space_caption
from kmeans_xl.analysis.variables import Variables, frame_at
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.distribution import Distribution
from kmeans_xl.messages import counted, percent
from kmeans_xl.preprocess import Dataset
from kmeans_xl.preprocess.dataset import row_notes, spread_values

_QUANTILES = {"min": 0, "q1": 0.25, "median": 0.5, "q3": 0.75, "max": 1}


def described(run: Run, descriptions: Descriptions) -> pd.DataFrame:
    names = [
        name
        for column in descriptions.described
        for name in [f"{column.name} = {level}" for level in column.levels] or [column.name]
    ]
    means = np.vstack([np.empty((0, run.k + 1)), *(column.means for column in descriptions.described)])
    return pd.DataFrame(means, pd.Index(names, name="variable"), [*run.partition.index, "All"])


def effects(descriptions: Descriptions) -> pd.DataFrame:
    rows = [
        (column.name, "V²" if column.levels else "eta²", column.effect, column.strength)
        for column in descriptions.described
    ]
    frame = pd.DataFrame(rows, columns=["variable", "measure", "effect", "strength"]).set_index("variable")
    return captioned(frame, "An effect runs from 0, if the clusters are alike in the column, to 1.")


def ranges(run: Run, variables: Variables, descriptions: Descriptions) -> pd.DataFrame:
    """Of the clustered amounts, then the describing ones. A blank that was filled in is no value here."""
    filled = run.dataset.filled
    own = variables.values if filled is None else np.where(filled, np.nan, variables.values)
    amounts = dict(zip(run.transformer.numeric, own.T, strict=True))
    amounts |= {column.name: column.values for column in descriptions.described if column.values is not None}
    counts = run.dataset.counts
    figures = np.full((run.k, len(amounts), len(_QUANTILES) + 1), np.nan)
    for position, column in enumerate(map(np.ascontiguousarray, amounts.values())):
        known = np.isfinite(column) if counts is None else np.isfinite(column) & (counts > 0)
        for cluster, rows in enumerate(run.partition.cluster_rows):
            if len(rows := rows[known[rows]]):
                spread = Distribution.of(column[rows], None if counts is None else counts[rows])
                inner = [spread.quantile(share) for share in (0.25, 0.5, 0.75)]
                figures[cluster, position, :-1] = [spread.values[0], *inner, spread.values[-1]]
        if position >= len(run.transformer.coordinates):
            figures[:, position, -1] = _shares_of_total(run.partition, np.where(known, column, 0))
    index = pd.MultiIndex.from_product([run.partition.index, list(amounts)], names=["cluster", "variable"])
    return pd.DataFrame(figures.reshape(-1, len(_QUANTILES) + 1), index, [*_QUANTILES, "share_of_total"])


def _shares_of_total(partition: Partition, column: Floats) -> Floats:
    """(k,) NaN if a cluster's sum is negative, since the sums are then no parts of a whole."""
    sums = partition.groups.sums(column[partition.groups.rows] / core.unit_of(column))
    return sums / float(sums.sum()) if sums.min() >= 0 < sums.max() else np.full(partition.k, np.nan)


def rules(run: Run, variables: Variables) -> pd.DataFrame:
    frame = pd.DataFrame(tree.rules(run, variables))
    frame.index = pd.RangeIndex(1, len(frame) + 1, name="number")
    right, rows = int(frame["correct"].sum()), int(frame["rows"].sum())
    without = run.k - frame["cluster"].nunique()
    return captioned(
        frame,
        f"The rules put {right:,} of {counted(rows, 'row')} ({percent(right / max(rows, 1))}) in the right cluster.",
        run.gaps.captions.rules,
        f"With at most {tree.MOST_RULES} rules, there is none for {counted(without, 'cluster')}." if without else "",
    )


def rows(run: Run, geometry: Geometry, variables: Variables) -> pd.DataFrame:
    dataset = run.dataset
    remarks = [(variables.far, "Far from the other rows")]
    if dataset.weights is not None:
        remarks.append((dataset.weights == 0, "Weight 0: no part in the fit"))
    columns = {
        "cluster": run.labels.array,
        "distance": spread_values(dataset, geometry.distances),
        "correlation": spread_values(dataset, _correlations(run, geometry)),
        "silhouette": spread_values(dataset, geometry.silhouettes.rows),
        "note": row_notes(dataset, remarks),
    }
    return captioned(pd.DataFrame(columns, dataset.table.index), space_caption(run), silhouette_caption(run, geometry))


def _correlations(run: Run, geometry: Geometry) -> Floats:
    """Pearson's r between each row and its centroid, across the columns of the space."""
    if run.transformer.coordinates:
        return np.full(len(run.fit.labels), np.nan)
    return run.gaps.correlations(run.matrix, geometry.centres, run.fit.labels).clip(-1, 1)


def _central(run: Run, geometry: Geometry) -> Ints:
    """(k,) the used row of each cluster that is nearest to its centroid and carries weight."""
    if run.fit.medoids is not None:
        return run.fit.medoids
    groups = run.partition.groups
    distances = geometry.distances[groups.rows]
    if run.dataset.gaps is not None:  # a row is near for lack of values, so the fullest rows come first
        gaps = run.dataset.gaps[groups.rows].sum(axis=1).astype(np.float64)
        distances = np.where(gaps == groups.extremes(gaps)[0][groups.labels], distances, np.inf)
    # Rows that tie, as the two of a pair always do, are told apart by their values and not by their order.
    tied = distances <= groups.extremes(distances)[0][groups.labels] * (1 + 1e-12)
    candidates = np.arange(len(geometry.distances))[groups.rows][tied]
    labels = groups.labels[tied]
    order = np.lexsort([*run.matrix[candidates].T[::-1], labels])
    return candidates[order][np.searchsorted(labels[order], np.arange(run.k))]


def _names(dataset: Dataset, rows: Ints) -> list[str]:
    """These used rows by their labels, or by their places where the label is blank."""
    names = dataset.row_names
    return [names[position] or dataset.place(position) for position in dataset.used[rows].tolist()]


def central_rows(run: Run, geometry: Geometry) -> pd.DataFrame:
    dataset, central = run.dataset, _central(run, geometry)
    names = _names(dataset, central)
    parts = [
        pd.DataFrame({"row": names, "distance": geometry.distances[central]}, run.partition.index),
        frame_at(run, run.matrix[central], dataset.shown_values(central)),
    ]
    return pd.concat(parts, axis=1)


def central_distances(run: Run, geometry: Geometry) -> pd.DataFrame:
    distances = run.space.distances(statistics.distances_between(run.matrix[_central(run, geometry)]))
    return captioned(pd.DataFrame(distances, run.partition.index, run.partition.index), space_caption(run))


def typical_members(run: Run, geometry: Geometry, count: int) -> list[list[str]]:
    """The names with which each cluster starts in `members`."""
    names = []
    for rows in run.partition.cluster_rows:
        distances = geometry.distances[rows]
        near = np.flatnonzero(distances <= np.sort(distances)[:count].max(initial=0))
        names.append(_names(run.dataset, rows[near[np.argsort(distances[near], kind="stable")[:count]]]))
    return names


def members(run: Run, geometry: Geometry) -> pd.DataFrame:
    order = np.concatenate(
        [rows[np.argsort(geometry.distances[rows], kind="stable")] for rows in run.partition.cluster_rows]
    )
    names = _names(run.dataset, order)
    index = pd.Index(run.fit.labels[order] + 1, name="cluster")
    return pd.DataFrame({"row": names, "distance": geometry.distances[order]}, index)
