"""Tables about how the clusters were found, and how well they hold."""

import pandas as pd

from kmeans_xl.analysis.clustering import Clustering
from kmeans_xl.analysis.tables.captions import captioned, space_caption


def k_range(found: Clustering) -> pd.DataFrame:
    return captioned(found.survey.table.copy(), space_caption(found), *found.survey.notes)


def stability(found: Clustering) -> pd.DataFrame:
    frame = pd.DataFrame({"jaccard": found.stability.jaccard}, found.cluster_index)
    return captioned(frame, found.stability.note)


def repetitions(found: Clustering) -> pd.DataFrame:
    index = pd.RangeIndex(1, len(found.fit.runs) + 1, name="repetition")
    frame = pd.DataFrame(list(found.fit.runs), index, ["start", "iterations", "first_value", "final_value"])
    frame["best"] = index == found.fit.best_run + 1
    return captioned(frame, space_caption(found))


def iterations(found: Clustering) -> pd.DataFrame:
    steps = [(step.value, step.moved) for step in found.fit.steps]
    index = pd.RangeIndex(1, len(steps) + 1, name="iteration")
    return captioned(pd.DataFrame(steps, index, ["criterion", "moved"]), space_caption(found))


def initial_centroids(found: Clustering) -> pd.DataFrame:
    return found.frame_at(found.fit.start)
