"""The constants of choose_k/groups.py: derive those that follow from bell curves, and hold the rest against chance."""

import numpy as np
from scipy.stats import norm

from kmeans_xl.choose_k import groups
from kmeans_xl.choose_k.cuts import large_cuts, usual_cuts
from kmeans_xl.choose_k.merged_rows import MergedRows
from kmeans_xl.choose_k.merging import Grouping
from kmeans_xl.choose_k.sample import cloud_of
from tests.benchmarks.choice import STRUCTURELESS, structureless_table
from tests.benchmarks.common import heading, row

LEVELS = {"_EMPTY": 4, "_DEEP": 3.3, "_MARKED": 3, "_FAINT": 2.55}  # deviations between two bell curves


def level(gap):
    """The density midway between two like bell curves, over that at their centres."""
    return 2 * norm.pdf(gap / 2) / (norm.pdf(0) + norm.pdf(gap))


def by_chance(x, rng):
    """The z values in the silhouette's cut; and the highest pooled z of a cut that thins out, and of a deep one."""
    cloud = cloud_of(MergedRows(x, None), rng, standardise=False, coded=0)
    cells = groups._cells(cloud, groups._FINE_CELLS, rng)
    cuts = usual_cuts(cloud.points, cells, rng) + large_cuts(cloud.points, rng)
    favoured = [valley.z for valley in Grouping(cloud, groups._favourites(cuts)[0].centres).valleys()]
    thin = [valleys for _, valleys, votes in groups._without_ridges(cloud, cuts) if groups._thin_out(valleys, votes)]
    deep = [valleys for valleys in thin if np.median([valley.level for valley in valleys]) < groups._DEEP]
    return favoured, *(max(map(groups.pooled, kept), default=0) for kept in (thin, deep))


def main(tables=50):
    heading("Constant", "In use", "Derived", "As")
    for name, gap in LEVELS.items():
        row(name, getattr(groups, name), f"{level(gap):.2f}", f"bell curves {gap} deviations apart")
    row("CLEAR", groups.CLEAR, f"{norm.isf(1e-4):.1f}", "the normal deviate passed once in 10,000 tries")
    rng = np.random.default_rng(4000)
    favoured, thin, deep = zip(
        *(by_chance(structureless_table(kind, rng), rng) for kind in STRUCTURELESS * tables), strict=True
    )
    heading("Bar", "In use", "Reached without groups by", "Of")
    for name, values, what in (
        ("CHANCE", np.concatenate(favoured), "the boundaries in the silhouette's cut"),
        ("WEAK", thin, "the tables, in a cut that thins out"),
        ("CLEAR", deep, "the tables, in a cut with deep valleys"),
    ):
        bar = getattr(groups, name)
        row(name, bar, f"{np.mean(np.array(values) >= bar):.1%}", what)
