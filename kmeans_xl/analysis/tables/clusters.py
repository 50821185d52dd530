"""Tables about the clusters: how they lie to each other, how they were found, and how well they hold."""

import numpy as np
import pandas as pd

from kmeans_xl import core
from kmeans_xl.analysis import statistics
from kmeans_xl.analysis.descriptions import Descriptions
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.judgement import Judgement
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.size_by import size_sums
from kmeans_xl.analysis.tables.captions import captioned, silhouette_caption, space_caption
from kmeans_xl.analysis.variables import frame_at
from kmeans_xl.messages import sentences


def clusters(run: Run, geometry: Geometry, descriptions: Descriptions) -> pd.DataFrame:
    groups = run.partition.groups
    distances = geometry.distances[groups.rows]
    nearest, farthest = groups.extremes(distances)
    freedom = groups.totals - run.partition.weight_of_one
    freedom[freedom < 1e-9 * groups.totals] = 0  # shares that add up to one row, but for rounding
    with np.errstate(over="ignore", under="ignore"):
        sse = groups.sums(np.square(geometry.residuals))
        variance = np.where((freedom <= 0) & (sse > 0), np.nan, statistics.ratio(sse, freedom))
    columns = {
        "size": run.partition.sizes,
        "weight": groups.totals,
        "sse": sse,
        "variance": np.where(farthest == 0, 0, variance),
        "min_distance": nearest,
        "mean_distance": groups.means(distances),
        "max_distance": farthest,
        "silhouette": geometry.silhouettes.clusters,
        "description": [profile.description for profile in descriptions.profiles],
        "name": descriptions.names,
    }
    if (sums := size_sums(run.fit, run.params)) is not None:
        columns["amount"] = sums
    return captioned(pd.DataFrame(columns, run.partition.index), space_caption(run), silhouette_caption(run, geometry))


def inertia(run: Run, geometry: Geometry) -> pd.DataFrame:
    within, root = run.fit.sse, geometry.inertia.between
    between = root * root * float(run.partition.groups.totals.sum())
    columns = {"sum_of_squares": [within, between, within + between], "share": [*geometry.inertia.shares, 1.0]}
    return captioned(pd.DataFrame(columns, pd.Index(["within", "between", "total"])), space_caption(run))


def centroid_distances(run: Run, geometry: Geometry) -> pd.DataFrame:
    distances = run.space.distances(statistics.distances_between(geometry.centres))
    return captioned(pd.DataFrame(distances, run.partition.index, run.partition.index), space_caption(run))


def merges(run: Run, geometry: Geometry) -> pd.DataFrame:
    """Ward's method on the clusters: each step joins the two that add least to the sum of squares."""
    unit, weights = core.unit_of(geometry.means), run.partition.groups.totals
    lowest, steps = np.arange(run.k), []  # each cluster's group, known by its lowest member
    for root, one, other in core.ward_merges(geometry.means / unit, weights):
        first, second = (np.flatnonzero(lowest == group) for group in sorted(lowest[[one, other]]))
        lowest[second] = first[0]
        names = ["+".join(map(str, (part + 1).tolist())) for part in (first, second)]
        distance = root * unit
        steps.append((*names, weights[lowest == first[0]].sum(), distance * distance, distance * 2**0.5))
    index = pd.RangeIndex(1, run.k, name="step")
    frame = pd.DataFrame(steps, index, ["first", "second", "weight", "added_sse", "height"])
    return captioned(frame, space_caption(run), run.gaps.captions.merges)


def k_range(run: Run, judgement: Judgement) -> pd.DataFrame:
    selection = judgement.k_selection
    notes, table = sentences(selection.notes, run.wording), selection.table
    sse = run.gaps.sums_of_squares(table["sse"].to_numpy(), selection.centres, run.fit, run.partition.weight_of_one)
    return captioned(table.assign(sse=sse), space_caption(run), run.gaps.captions.scores_by_k, *notes)


def stability(run: Run, judgement: Judgement) -> pd.DataFrame:
    frame = pd.DataFrame({"jaccard": judgement.stability.jaccard}, run.partition.index)
    return captioned(frame, judgement.stability.note, run.gaps.captions.stability)


def repetitions(run: Run) -> pd.DataFrame:
    index = pd.RangeIndex(1, len(run.fit.runs) + 1, name="repetition")
    frame = pd.DataFrame(list(run.fit.runs), index, ["start", "iterations", "first_value", "final_value"])
    frame["best"] = index == run.fit.best_run + 1
    return captioned(frame, space_caption(run))


def iterations(run: Run) -> pd.DataFrame:
    steps = [(step.value, step.moved) for step in run.fit.steps]
    index = pd.RangeIndex(1, len(steps) + 1, name="iteration")
    return captioned(pd.DataFrame(steps, index, ["criterion", "moved"]), space_caption(run))


def initial_centroids(run: Run) -> pd.DataFrame:
    return frame_at(run, run.fit.start)
