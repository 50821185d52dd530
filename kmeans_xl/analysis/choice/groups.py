"""Count the groups that the data itself shows, whatever k was asked for."""

from typing import NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.analysis.choice import batch
from kmeans_xl.analysis.choice.cloud import cloud_of, on_a_scale
from kmeans_xl.analysis.choice.merging import Parts, merge
from kmeans_xl.analysis.choice.rows import Rows, centred
from kmeans_xl.analysis.choice.scores import Silhouettes
from kmeans_xl.analysis.choice.valley import CLEAR
from kmeans_xl.core.types import Floats, Ints

MOST_GROUPS = 40
_MOST_CELLS = 24
_FAINT = 2.5  # a valley that counts only where the silhouette points to the same grouping
_SCOUTED_POINTS = 400


class Groups(NamedTuple):
    members: list[Ints]  # per group, places among the distinct rows; one group if there is no structure
    points: int  # how many were looked at

    @property
    def clear(self) -> bool:
        return len(self.members) > 1


def find_groups(rows: Rows, plan: core.Plan, categorical: bool) -> Groups:
    """The most groups that have a valley between every two neighbours."""
    rng = np.random.default_rng(plan.seed)
    standardise = plan.criterion in ("determinant", "wilks")
    points, places = cloud_of(rows, rng, standardise=standardise, categorical=categorical)
    members = _search(points, rng) if len(points) >= 4 and points.any() else []
    if len(members) > 1:
        return Groups([places[group] for group in members], len(points))
    if _few_kinds(rows, categorical):
        return Groups(list(np.arange(len(rows))[:, None]), len(points))
    return Groups([places], len(points))


def least_rows(count: float) -> int:
    """Fewer rows than this are strays, not a group."""
    return int(np.clip(count // 10, 2, 5))


def _few_kinds(rows: Rows, categorical: bool) -> bool:
    """Whether the table is a few rows, each repeated, that are not just the steps of a scale."""
    if len(rows) > 9 or rows.weights.min() < least_rows(rows.count):
        return False
    return len(rows) == 2 or not (categorical or on_a_scale(rows))


def _search(points: Floats, rng: np.random.Generator) -> list[Ints]:
    n, least = len(points), least_rows(len(points))
    finest = min(_MOST_CELLS, max(n // 6, min(10, (n + 1) // 2)))
    scouted = points[:: n // _SCOUTED_POINTS + 1]
    ks = list(range(2, min(finest, 10) + 1))
    cuts = [batch.labels(points, centres[None])[0] for centres in batch.rough_centres(scouted, ks, 4, rng)]
    silhouettes = Silhouettes(scouted, np.ones(len(scouted)), whole=True)
    favourite = max(cuts, key=lambda labels: silhouettes.mean(labels[:: n // _SCOUTED_POINTS + 1]))
    fine = _cut(points, [finest], rng) if finest > 10 else []
    found = [merge(points, labels, least, CLEAR) for labels in [*fine, *cuts[-1:0:-6]] or cuts]
    faint = merge(points, favourite, least, _FAINT)
    found.append(faint if _convincing(faint) else merge(points, favourite, least, CLEAR))
    best = max(found, key=lambda parts: len(parts.members)).members
    return _split_further(points, best, least, rng) if len(best) > 1 else best


def _convincing(parts: Parts) -> bool:
    """Several faint valleys together are as unlikely by chance as one clear one."""
    excess = np.minimum(parts.strengths, 2 * CLEAR) - _FAINT
    return bool(excess.sum() >= (CLEAR - _FAINT) * np.sqrt(len(excess)) * 1.0) and len(excess) > 0


def _split_further(points: Floats, groups: list[Ints], least: int, rng: np.random.Generator) -> list[Ints]:
    """Look inside each group at its own scale, for groups that were too small or too close to get a cell each."""
    waiting, whole = list(groups), []
    while waiting and len(waiting) + len(whole) < MOST_GROUPS:
        group = waiting.pop()
        inside = centred(points[group])
        ks = [k for k in (2, 5) if k * least <= len(group)]
        parts = (merge(inside, labels, least, CLEAR).members for labels in (_cut(inside, ks, rng) if ks else []))
        if split := next((members for members in parts if len(members) > 1), None):
            waiting += [group[part] for part in split]
        else:
            whole.append(group)
    return whole + waiting


def _cut(points: Floats, ks: list[int], rng: np.random.Generator) -> list[Ints]:
    return [batch.labels(points, centres[None])[0] for centres in batch.rough_centres(points, ks, 2, rng)]
