"""The search for the lowest sum of squares: exact for one column, bred on a sample, finished on all rows."""

from dataclasses import replace

import numpy as np

from kmeans_xl.core.arena import Arena, Batch
from kmeans_xl.core.descend import move_single_rows
from kmeans_xl.core.distances import cluster_means, nearest, typical_row
from kmeans_xl.core.evolve import EFFORTS, Effort, evolve
from kmeans_xl.core.line import best_cuts
from kmeans_xl.core.lloyd import fill_empty, lloyd
from kmeans_xl.core.rows import Sampler
from kmeans_xl.core.seeding import greedy_plus_plus
from kmeans_xl.core.types import Descent, Floats, Ints, Outcome, Plan, Run, Step
from kmeans_xl.progress import Progress

EXACT_LINE_CELLS = 2_000_000  # distinct values times k
_POLISHED_PAIRS = 2_000_000  # rows times k, up to which single-row moves follow Lloyd on all rows


def search(x: Floats, weights: Floats, k: int, plan: Plan, progress: Progress) -> Outcome:
    """The best grouping found for these distinct rows."""
    rng = np.random.default_rng(plan.seed)
    effort = EFFORTS[plan.effort]
    if k in (1, len(x)):
        return Outcome.of([lloyd(x, weights, x[:k])], "exact")
    if x.shape[1] == 1 and len(x) * k <= EXACT_LINE_CELLS:
        arena, _ = arena_for(x, weights, k, rng)
        labels = best_cuts(arena.x[:, 0], arena.weights, k)
        return Outcome.of([lloyd(x, weights, cluster_means(x, labels, k, weights)[0], plan.max_iter)], "exact")
    size = max(effort.sample, 20 * k)
    if len(x) <= 2 * size:
        starts, runs = candidates(x, weights, k, effort, rng, progress)
        best = lloyd(x, weights, starts[0], plan.max_iter)
        return Outcome(best, runs, int(np.argmin([run.value for run in runs])))
    sampler = Sampler(x, weights)
    starts, _ = candidates(*sampler.draw(size, rng), k, effort, rng, progress)
    starts, rows = starts[: effort.finalists], size * 8
    while rows * 2 < len(x):
        sample = sampler.draw(rows, rng)
        descents = sorted((lloyd(*sample, start, 50, 0, progress) for start in starts), key=lambda run: run.value)
        starts, rows = [descent.centres for descent in descents[: max(1, len(starts) // 3)]], rows * 8
    finished = [lloyd(x, weights, start, plan.max_iter, 0, progress) for start in starts]
    return Outcome.of(finished, "sample")._replace(searched_rows=size)


def candidates(
    x: Floats, weights: Floats, k: int, effort: Effort, rng: np.random.Generator, progress: Progress
) -> tuple[list[Floats], list[Run]]:
    """The centres of good groupings, the best first, and the runs that led to it."""
    arena, pilot = arena_for(x, weights, k, rng)
    found = evolve(arena, pilot, effort, rng, lambda done: progress("Searching", done))
    labels = [*found.best.labels[:2], *found.founders.labels]
    starts = [cluster_means(x, row.astype(np.intp), k, weights)[0] for row in labels[: effort.finalists]]
    return starts, [
        run._replace(first_value=run.first_value * arena.unit, value=run.value * arena.unit)
        for run in found.runs
        if np.isfinite(run.value)
    ]


def arena_for(x: Floats, weights: Floats, k: int, rng: np.random.Generator) -> tuple[Arena, Batch]:
    """The rows in the search's own units, and one grouping of them, made with exact distances."""
    start = greedy_plus_plus(x, weights, k, rng)
    labels, squares = nearest(x, start)
    labels = fill_empty(x, start, labels)
    centred = x - typical_row(x)
    # Single precision is enough while clusters are not tiny beside the distances between them.
    single = k <= 128 and weights @ squares > 1e-4 * (weights @ centred**2).sum()
    if not single:
        centred = _close_gaps(x, 2 * np.sqrt(2 * (weights @ squares) / weights.min()))
    length, heaviest = float(np.abs(centred).max()), float(weights.max())
    arena = Arena(centred / length, np.maximum(weights / heaviest, 1e-9), single)
    arena.unit = length**2 * heaviest
    return arena, arena.batch_of(labels[None], k)


def _close_gaps(x: Floats, widest: float) -> Floats:
    """Centred rows in which each column's empty stretches are shortened to `widest`.

    A cluster across such a gap would cost more than a grouping already known, so the optimum stays
    the same, and far rows no longer drown the small distances in rounding.
    """
    order = np.argsort(x, axis=0)
    ordered = np.take_along_axis(x, order, axis=0)
    steps = np.diff(ordered, axis=0, prepend=ordered[:1]).clip(max=widest or np.inf)
    closed = np.empty_like(x)
    np.put_along_axis(closed, order, np.cumsum(steps, axis=0), axis=0)
    return closed - typical_row(closed)
