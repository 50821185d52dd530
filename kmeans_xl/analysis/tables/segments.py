"""Tables that say who is in each cluster, in the user's units."""

import numpy as np
import pandas as pd

from kmeans_xl import core
from kmeans_xl.analysis import rules as tree
from kmeans_xl.analysis.descriptions import Descriptions
from kmeans_xl.analysis.partition import Partition
from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.tables.captions import captioned
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.arrays import Floats
from kmeans_xl.core.distribution import Distribution
from kmeans_xl.messages import counted, percent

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
