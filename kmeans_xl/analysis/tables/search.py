"""Tables about how the clusters were found, and how well they hold."""

import pandas as pd

from kmeans_xl.analysis.judgement import Judgement
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.tables.captions import captioned, space_caption
from kmeans_xl.analysis.variables import frame_at
from kmeans_xl.messages import sentences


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
