"""Count the groups that the data itself shows, whatever k was asked for. See docs/finding-groups.md."""

import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from kmeans_xl import core
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.choose_k.cuts import USUAL_MAX_K, Cut, large_cuts, usual_cuts
from kmeans_xl.choose_k.merged_rows import MergedRows
from kmeans_xl.choose_k.merging import Grouping, Valley
from kmeans_xl.choose_k.sample import PointSample, cloud_of, least_rows, on_a_scale
from kmeans_xl.core import batch_lloyd

Evidence = Literal["clear", "weak", "none"]

# Bars for z. `python -m tests.benchmarks thresholds` holds them against tables without groups.
CHANCE = 1.0  # about the z of a typical boundary there, since k-means seeks out empty places
WEAK = 1.8  # a pooled z that at most about one such table in twenty reaches
CLEAR = 3.7  # a normal deviate passes it once in 10,000 tries
# The level of a valley between two like bell curves that are 4, 3.3, 3 and 2.55 deviations apart
_EMPTY, _DEEP, _MARKED, _FAINT = 0.27, 0.51, 0.64, 0.85
_NEAR = 0.95  # of the best score
_FEW = 6  # with more clusters, splitting one hardly moves Calinski-Harabasz, so being near its best says nothing
_FINE_CELLS, _INNER_CELLS = 24, 4
FEW_ROWS = 15
_MOST_KINDS = 9
_TIGHT = 0.8  # the mean silhouette of rows in groups that anyone would see


class NaturalGroups(NamedTuple):
    members: list[Ints]  # per group, positions among the distinct rows; one group if there is no structure
    evidence: Evidence
    runner_up: int | None = None  # another number of groups that the rows bear out nearly as well
    overlap: bool = False  # some group has no deep valley to its neighbour


def find_groups(rows: MergedRows, params: core.FitParams, coded: int) -> NaturalGroups:
    """The last `coded` columns hold categories."""
    if members := groups_among_few(rows, categorical=coded > 0):
        return NaturalGroups(members, "clear")
    rng = np.random.default_rng(params.seed)
    cloud = cloud_of(rows, rng, standardise=params.minimised.inverts_w, coded=coded)
    groups = NaturalGroups([np.arange(len(cloud.points))], "none")
    if len(cloud.points) >= 4 and np.ptp(cloud.points, axis=0).any():
        groups = _search(cloud, rng)
    return groups._replace(members=[cloud.rows[group] for group in groups.members])


def pooled(valleys: list[Valley]) -> float:
    """One z for several valleys (Stouffer's method). The deepest count no more than a clear one does."""
    excess = np.minimum([valley.z for valley in valleys], CLEAR + CHANCE) - CHANCE
    return float(CHANCE + excess.sum() / np.sqrt(len(excess)))


def _search(cloud: PointSample, rng: np.random.Generator) -> NaturalGroups:
    """The most groups that hold: by nearly empty valleys alone, or as a k-means cut with valleys."""
    n = len(cloud.points)
    cells = _cells(cloud, min(_FINE_CELLS, max(n // 6, USUAL_MAX_K)), rng)
    parted, cuts = _parted(cloud, cells, rng), usual_cuts(cloud.points, cells, rng)
    if any(len(cut.centres) != len(parted) for cut in _favourites(cuts)) or len(parted) >= USUAL_MAX_K:
        cuts += large_cuts(cloud.points, rng)
    best = NaturalGroups(parted, "clear" if len(parted) > 1 else "none")
    held, possible = {len(parted)}, set[int]()
    for members, valleys, votes in _without_ridges(cloud, cuts):
        holds = (_thin_out(valleys, votes) and pooled(valleys) >= WEAK) or (
            best.evidence == "none" and _are_shallow_but_sure(valleys)
        )
        (held if holds else possible).add(len(members))
        if holds and len(members) > len(best.members):
            deep = np.median([valley.level for valley in valleys]) < _DEEP and pooled(valleys) >= CLEAR
            overlap = any(valley.level >= _DEEP or valley.z < WEAK + CHANCE for valley in valleys)
            best = NaturalGroups(members, "clear" if deep or best.evidence == "clear" else "weak", None, overlap)
    count = len(best.members)
    close = [count - 1] if best.overlap and count - 1 in held else []
    if count + 1 in possible:
        close.append(count + 1)
    return best._replace(runner_up=next((k for k in close if min(k, count) > 1), None))


def _favourites(cuts: list[Cut]) -> tuple[Cut, Cut]:
    return max(cuts, key=lambda cut: cut.silhouette), max(cuts, key=lambda cut: cut.calinski_harabasz)


def _without_ridges(cloud: PointSample, cuts: list[Cut]) -> Iterator[tuple[list[Ints], list[Valley], int]]:
    """The cuts that are worth weighing, with their valleys and the votes of the two scores.

    A near miss gets one vote: by the silhouette with fewer clusters, or by Calinski-Harabasz if no boundary looks
    like chance. A cut without a vote needs clear valleys.
    """
    by_silhouette, by_variance = _favourites(cuts)
    for cut in cuts:
        cells = Grouping(cloud, cut.centres)
        sizes = [len(cell) for cell in cells.members]
        near = cut.silhouette >= _NEAR * by_silhouette.silhouette and len(cut.centres) < len(by_silhouette.centres)
        if cut.calinski_harabasz >= _NEAR * by_variance.calinski_harabasz and len(cut.centres) <= _FEW:
            near = near or all(valley.z >= WEAK for valley in cells.valleys())
        votes = max(near, (cut is by_silhouette) + (cut is by_variance))
        if len(sizes) > 1 and min(sizes) < max(2 * cloud.least, np.mean(sizes) / 10):
            votes = 0  # scattered rows get small cells, which the scores reward
        if len(sizes) > 1 and all(v.z > -CHANCE if votes else _is_clear(v, _DEEP) for v in cells.valleys()):
            yield cells.members, list(cells.valleys()), votes


def _thin_out(valleys: list[Valley], votes: int) -> bool:
    """Where both scores agree, most boundaries must be valleys. Otherwise all must, and most of them marked."""
    levels = [valley.level for valley in valleys]
    return bool(np.median(levels) < 1 if votes == 2 else max(levels) < _FAINT and np.median(levels) < _MARKED)


def _are_shallow_but_sure(valleys: list[Valley]) -> bool:
    """Many rows can rule out one cloud at every boundary. One must be a true dip, or a long tail would pass."""
    return min(valley.z for valley in valleys) >= CLEAR and min(valley.level for valley in valleys) < 1


def _is_clear(valley: Valley, level: float, looks: int = 1) -> bool:
    """Each further look is one more chance of a false valley, so the bar rises as Bonferroni's does."""
    return bool(valley.level < level and valley.z >= np.sqrt(CLEAR**2 + 2 * np.log(looks)))


def _cells(cloud: PointSample, most: int, rng: np.random.Generator) -> Floats:
    return batch_lloyd.rough_centres(cloud.points, [min(most, len(cloud.points) // 2)], 2, rng)[0]


def _parted(cloud: PointSample, cells: Floats, rng: np.random.Generator, looks: int = 1) -> list[Ints]:
    """The groups of these cells that nearly empty valleys part. Each is searched again at its own scale."""
    groups = Grouping(cloud, cells).merged(lambda valley: _is_clear(valley, _EMPTY, looks))
    if len(groups) < 2:
        return [np.arange(len(cloud.points))]
    parted = []
    for group in groups:
        inner = cloud.part(group)
        if len(group) < 2 * cloud.least or not inner.points.any():
            parted.append(group)
        else:
            parted += [
                group[part] for part in _parted(inner, _cells(inner, _INNER_CELLS, rng), rng, looks + len(groups))
            ]
    return parted


def groups_among_few(rows: MergedRows, categorical: bool) -> list[Ints]:
    """Per group, positions among the distinct rows; empty without groups, and for tables that are not so small."""
    if not 1 < len(rows) <= FEW_ROWS:
        return []
    if len(rows) <= _MOST_KINDS and rows.weights.min() >= least_rows(rows.count):
        if len(rows) == 2 or not (categorical or _fills_a_scale(rows)):
            return list(np.arange(len(rows))[:, None])
        return []
    return _tight_groups(rows) if rows.count <= FEW_ROWS and not categorical else []


def _fills_a_scale(rows: MergedRows) -> bool:
    """Whether the rows are just the possible answers to a few questions, and not kinds of their own."""
    combinations = math.prod(len(np.unique(column)) for column in rows.x.T)
    return len(rows) >= 0.75 * combinations and on_a_scale(rows)


def _tight_groups(rows: MergedRows) -> list[Ints]:
    """The clusters of the best silhouette, if it is very high. One row in six may be a stray."""
    counts = rows.weights * (rows.count / rows.weights.sum())
    best, groups = _TIGHT, []
    for solution in core.fit_each_k(rows.x, len(rows) // 2 + 1, counts)[1:]:
        k = len(solution.centres)
        large = np.bincount(solution.labels, counts) > 1.5
        grouped = large[solution.labels]
        if large.sum() > 1 and counts[~grouped].sum() <= rows.count / 6:
            score = np.average(core.silhouettes(rows.x, solution.labels, k, counts)[0], weights=counts * grouped)
            if score > best:
                best, groups = float(score), [np.flatnonzero(solution.labels == j) for j in np.flatnonzero(large)]
    return groups
