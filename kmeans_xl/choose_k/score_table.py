"""The table of scores by k, and the k that each score favours."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kmeans_xl import core
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.candidates import Candidates
from kmeans_xl.choose_k.cuts import calinski_harabasz, gap_statistic_reference
from kmeans_xl.core.distances import nearest_labels, own_squared_distances


class Scored(NamedTuple):
    table: pd.DataFrame  # the classical scores
    centres: dict[int, Floats]
    favourites: dict[str, int]  # by the score's name in words
    fitted_excess: float  # by what share the fit's sum of squares exceeds the best found for its k
    fitted_shown: bool  # the row of the fit's k describes that fit


def score(candidates: Candidates, fitted: core.Fit | None, seed: int) -> Scored:
    """The fit takes the row of its k, unless it is so poor that the sum of squares would then rise."""
    rows, ks = candidates.rows, candidates.ks
    centres = dict(candidates.centres())
    mean = core.cluster_means(rows.x, np.zeros(len(rows), np.intp), 1, rows.weights)[0]
    if 1 in centres:
        centres[1] = mean
    total, *sums = candidates.sums_of_squares([mean, *centres.values()]).tolist()
    sse = dict(zip(ks, sums, strict=True))
    candidates.make_falling(centres, sse)
    own_labels: dict[int, Ints] = {}
    excess = 0.0
    if fitted is not None and len(fitted.centres) in sse:
        excess, own_labels = _take_in(candidates, fitted, centres, sse)
    silhouette = [candidates.silhouettes.mean(own_labels.get(k, candidates.labels(centres[k]))) for k in ks]
    within = np.array([sse[k] for k in ks])
    reference, errors = gap_statistic_reference(rows, candidates.large, ks, seed)
    gap = reference - np.log(np.where(within > 0, within, np.nan)) + np.log(rows.weights.sum())
    table = pd.DataFrame(
        {
            "sse": [sse[k] * rows.unit * rows.unit for k in ks],
            "silhouette": silhouette,
            "calinski_harabasz": calinski_harabasz(within, total, np.array(ks), rows.count),
            "gap": gap,
        },
        index=pd.Index(ks, name="k"),
    )
    return Scored(table, centres, _favourites(table, errors), excess, bool(own_labels))


def compared(candidates: Candidates, scored: Scored, fitted: core.Fit | None, known: dict[int, float]) -> pd.DataFrame:
    """The scores, and each k's smallest and largest cluster and its stability, unless that is `known`."""
    rows, lines = candidates.rows, []
    for k, centres in scored.centres.items():
        own = fitted is not None and scored.fitted_shown and k == len(fitted.centres)
        sizes = np.bincount(
            rows.labels_of(fitted) if fitted and own else nearest_labels(rows.x, centres), rows.weights, k
        )
        lines.append(
            (sizes.min() / sizes.sum(), sizes.max() / sizes.sum(), known.get(k) or candidates.stability(centres))
        )
    return scored.table.join(pd.DataFrame(lines, list(scored.centres), ["smallest", "largest", "stability"]))


def _take_in(
    candidates: Candidates, fitted: core.Fit, centres: dict[int, Floats], sse: dict[int, float]
) -> tuple[float, dict[int, Ints]]:
    """Put the fit in its row, in place. Returns its excess and, if it took the row, its labels."""
    rows, k = candidates.rows, len(fitted.centres)
    labels = rows.labels_of(fitted)
    means = fitted.centres / rows.unit
    if fitted.medoids is not None:
        means = core.cluster_means(rows.x, labels, k, rows.weights)[0]
    own = fitted.sse / rows.unit / rows.unit
    if not 1e-290 < fitted.sse < np.inf:
        own = float(rows.weights @ own_squared_distances(rows.x, means, labels))
    if own < sse[k] * (1 - 1e-3):
        candidates.improved_from(means, centres, sse)
    excess = own / sse[k] - 1 if sse[k] > 0 else 0.0
    shown = all(sse[j] >= own for j in sse if j < k)
    if shown:
        centres[k], sse[k] = means, own
    candidates.make_falling(centres, sse)
    return excess, {k: labels[candidates.small.rows]} if shown else {}


def _favourites(table: pd.DataFrame, errors: Floats) -> dict[str, int]:
    """The highest silhouette and Calinski-Harabasz; the first gap within a standard error of the next.

    That rule alone often stops at k = 1 when groups lie all around, so a gap far below the highest is passed over.
    """
    ks, favourites = table.index.to_numpy(), {}
    for name, column in (("the silhouette", "silhouette"), ("Calinski-Harabasz", "calinski_harabasz")):
        if table[column].notna().any():
            favourites[name] = int(ks[np.nanargmax(table[column].to_numpy())])
    gap = table["gap"].to_numpy()
    if np.isfinite(gap).any():
        gap = np.nan_to_num(gap, nan=np.inf)  # clusters with no spread at all, which nothing beats
        rising = np.append(gap[:-1] < gap[1:] - errors[1:], False)
        outdone = gap < gap.max() - 3 * errors[gap.argmax()]
        favourites["the gap statistic"] = int(ks[(rising | outdone).argmin()])
    return favourites
