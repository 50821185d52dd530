"""Tables about single rows."""

import numpy as np
import pandas as pd

from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.align import row_notes, spread_values
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.tables.captions import captioned, silhouette_caption, space_caption
from kmeans_xl.analysis.variables import Variables, frame_at
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.preprocess import Dataset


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
