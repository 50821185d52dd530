"""Which numbers of clusters are compared, and which of them is recommended."""

from typing import Literal, NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.arrays import Floats
from kmeans_xl.choose_k.candidates import Candidates
from kmeans_xl.choose_k.cuts import USUAL_MAX_K
from kmeans_xl.choose_k.groups import NaturalGroups
from kmeans_xl.choose_k.merged_rows import MergedRows
from kmeans_xl.limits import MAX_K, smallest_group
from kmeans_xl.progress import Progress

USEFUL_KS = range(3, 7)  # more than high against low, and few enough to act on
USEFUL_SHARE = 0.05  # of the rows, in each cluster of a convenient split
_PRICE_OF_A_CLUSTER = 0.005  # in silhouette: where the scores are level, fewer clusters are easier to use
_CLOSE = 0.02  # in silhouette or stability
_MOST_STRAY_CLUSTERS = 3

Basis = Literal["groups", "range", "limits", "stability", "silhouette", "beyond strays", "only"]


class Choice(NamedTuple):
    k: int
    basis: Basis
    runner_up: int | None = None
    stabilities: tuple[tuple[int, float], ...] = ()  # of the ks that were weighed by it


def clusters_wanted(rows: MergedRows, groups: NaturalGroups, seed: int) -> int:
    """One per group, and one for each stray that k-means would rather serve than keep two groups apart.

    A stray lies outside every group. It need not be an outlier, so nothing here may advise dropping those.
    """
    if groups.evidence == "none":
        return 1
    centres = np.array([rows.x[members].mean(axis=0) for members in groups.members])
    _, x, weights, _ = rows.sample(1_000, seed)
    labels, squares = core.nearest(x, centres)
    sizes = np.bincount(labels, weights, len(centres)).clip(min=weights.min())
    joins = core.squared_distances(centres, centres) / (1 / sizes + 1 / sizes[:, None])  # rises of the sum of squares
    cheapest = joins[np.triu_indices(len(centres), 1)].min()
    reach = [core.squared_distances(rows.x[members], centres[[j]]).max() for j, members in enumerate(groups.members)]
    stray = squares > 4 * np.array(reach)[labels]
    x, weights, squares = x[stray], weights[stray], squares[stray]
    savings = core.squared_distances(x, x)
    for extra in range(_MOST_STRAY_CLUSTERS + 1):
        gains = (squares - savings).clip(min=0) @ weights
        if gains.max(initial=0) <= cheapest:
            return min(len(centres) + extra, len(rows))
        squares = np.minimum(squares, savings[gains.argmax()])
    return len(centres)  # so many strays are a long tail, which no k would satisfy


def usual_ks(rows: MergedRows, of_interest: list[int], params: core.FitParams) -> list[int]:
    """1 to 10, and up to two past each k of interest and what max_size calls for; from two before, if it is large."""
    fewest = _allowed_by_size(rows, params).start
    ks = {*range(1, USUAL_MAX_K + 1), *range(fewest, fewest + 3)}
    ks = ks.union(*(range(1 if k <= 2 * USUAL_MAX_K else k - 2, k + 3) for k in of_interest))
    return sorted(k for k in ks if k <= min(len(rows), MAX_K))


def recommend(
    candidates: Candidates, groups: NaturalGroups, wanted: int, params: core.FitParams, useful: bool, progress: Progress
) -> Choice:
    """The k nearest to what the groups need. Without groups, a `useful` split, or else the best by silhouette."""
    rows, ks = candidates.rows, candidates.ks
    by_size = _allowed_by_size(rows, params)
    allowed = [k for k in ks if k in by_size]
    if not allowed and (limits := params.size_limits(rows.given)):
        limits.check(min(ks, key=lambda k: abs(k - by_size.start)))
    if params.minimised.inverts_w:  # W is singular with fewer rows than k and the columns
        allowed = [k for k in allowed if k <= len(rows) - rows.x.shape[1]] or allowed
    allowed = [k for k in allowed if k > 1] or allowed
    if wanted in allowed and wanted > 1:
        return Choice(wanted, "groups", groups.runner_up if wanted == len(groups.members) else None)
    if wanted > 1:
        return Choice(min(allowed, key=lambda k: (abs(k - wanted), -k)), "range" if wanted in by_size else "limits")
    if by_size.start > 2 and allowed[0] > ks[0]:
        return Choice(allowed[0], "limits")
    if len(allowed) == 1:
        return Choice(allowed[0], "only")
    # Scores flatter a split that gives each repeated row its own cluster.
    allowed = [k for k in allowed if 2 * k <= max(len(rows), min(rows.count, 8))] or allowed[:1]
    return (useful and _most_stable(candidates, allowed, progress)) or _best_silhouette(candidates, allowed, progress)


def _allowed_by_size(rows: MergedRows, params: core.FitParams) -> range:
    limits = params.size_limits(rows.given)
    return limits.allowed_ks() if limits else range(1, rows.given + 1)


def _most_stable(candidates: Candidates, ks: list[int], progress: Progress) -> Choice | None:
    """Among the useful ks whose clusters are all large enough to act on, if there are any."""
    ks = [k for k in ks if k in USEFUL_KS]
    centres = candidates.sketches(ks, progress) if ks else {}
    least = max(USEFUL_SHARE * candidates.rows.count, smallest_group(candidates.rows.count))
    scores = {k: candidates.stability(centres[k]) for k in ks if _sizes(candidates, centres[k]).min() >= least}
    return _highest(scores, "stability")._replace(stabilities=tuple(scores.items())) if scores else None


def _best_silhouette(candidates: Candidates, ks: list[int], progress: Progress) -> Choice:
    """Silhouettes flatter a split that only cuts off strays."""
    centres, least = candidates.sketches(ks, progress), smallest_group(candidates.rows.count)
    silhouettes = np.nan_to_num([candidates.silhouettes.mean(candidates.labels(centres[k])) for k in ks])
    scores = {k: score - _PRICE_OF_A_CLUSTER * k for k, score in zip(ks, silhouettes, strict=True)}
    dividing = {k: scores[k] for k in ks if np.count_nonzero(_sizes(candidates, centres[k]) >= least) > 1} or scores
    return _highest(dividing, "silhouette" if _highest(scores, "silhouette").k in dividing else "beyond strays")


def _sizes(candidates: Candidates, centres: Floats) -> Floats:
    """In rows, rounded so that a cluster of just enough rows counts."""
    rows, sample = candidates.rows, candidates.small
    sizes: Floats = np.bincount(candidates.labels(centres), sample.weights) * (rows.count / rows.weights.sum())
    return sizes.round(6)


def _highest(scores: dict[int, float], basis: Basis) -> Choice:
    best, *others = sorted(scores, key=lambda k: (-round(scores[k], 9), k))
    return Choice(best, basis, next((k for k in others if scores[best] - scores[k] <= _CLOSE), None))
