"""The search for the lowest sum of squares: exact for one column, bred on a sample, finished on all rows."""

from dataclasses import replace
from functools import partial

import numpy as np

from kmeans_xl.core.arena import Arena, Batch
from kmeans_xl.core.distances import cluster_means, nearest
from kmeans_xl.core.evolve import EFFORTS, Effort, Evolution
from kmeans_xl.core.line import best_cuts
from kmeans_xl.core.lloyd import fill_empty, lloyd
from kmeans_xl.core.rows import Sampler
from kmeans_xl.core.seeding import greedy_plus_plus
from kmeans_xl.core.types import Floats, Outcome, Plan
from kmeans_xl.progress import Progress

EXACT_LINE_CELLS = 2_000_000  # distinct values times k
_CONTENDER = 1.03  # a grouping this much worse than the best on a sample is not tried on more rows

# These runs start close to an optimum, so few passes need to look at many rows.
_settle = partial(lloyd, expected_passes=10)


def search(x: Floats, weights: Floats, k: int, plan: Plan, progress: Progress) -> Outcome:
    """The best grouping found for these distinct rows."""
    rng = np.random.default_rng(plan.seed)
    effort = EFFORTS[plan.effort]
    if k in (1, len(x)):
        return Outcome.of([lloyd(x, weights, x[:k])], "exact")
    if x.shape[1] == 1 and len(x) * k <= EXACT_LINE_CELLS:
        arena, _ = _arena_for(x, weights, k, rng)
        labels = best_cuts(arena.x[:, 0], arena.weights, k)
        return Outcome.of([_settle(x, weights, cluster_means(x, labels, k, weights)[0])], "exact")
    size = max(effort.sample, 20 * k)
    if len(x) <= 2 * size:
        return _confirmed(evolved(x, weights, k, effort, rng, progress), weights, plan)
    sampler = Sampler(x, weights)
    evolution = evolved(*sampler.draw(size, rng), k, effort, rng, progress)
    found = evolution.best.join(evolution.founders)
    contenders = found.take((found.sse <= found.sse[0] * _CONTENDER) & (np.diff(found.sse, prepend=-1.0) != 0))
    starts, rows = list(evolution.arena.in_given_units(contenders.centres[: effort.finalists])), size * 6
    while rows * 2 < len(x):
        sample = sampler.draw(rows, rng)
        descents = sorted((_settle(*sample, start, 50, 0, progress) for start in starts), key=lambda run: run.value)
        starts, rows = [descent.centres for descent in descents[: max(1, len(starts) // 3)]], rows * 6
    finished = (_settle(x, weights, start, plan.max_iter, 0, progress) for start in starts)
    return Outcome.of(finished, "sample")._replace(searched_rows=size)


def evolved(
    x: Floats, weights: Floats, k: int, effort: Effort, rng: np.random.Generator, progress: Progress
) -> Evolution:
    evolution = Evolution(*_arena_for(x, weights, k, rng), effort, rng)
    evolution.run(progress)
    return evolution


def _confirmed(evolution: Evolution, weights: Floats, plan: Plan) -> Outcome:
    """The search's best grouping after exact Lloyd has had the last word on it."""
    x, labels = evolution.arena.given, evolution.best.labels[0].astype(np.intp)
    best = _settle(x, weights, cluster_means(x, labels, evolution.k, weights)[0], max(plan.max_iter, 2))
    path = evolution.path()
    if path is None:
        return Outcome(best, [*evolution.runs, best.as_run("kmeans++")], len(evolution.runs))
    start, steps = path
    steps[-1] = best.steps[0]._replace(moved=steps[-1].moved)
    best = replace(best, start=start, steps=(*steps, *best.steps[1:]))
    runs, winner = list(evolution.runs), evolution.best_run
    runs[winner] = best.as_run(runs[winner].origin)
    return Outcome(best, runs, winner)


def _arena_for(x: Floats, weights: Floats, k: int, rng: np.random.Generator) -> tuple[Arena, Batch]:
    """The rows in the search's own units, and one grouping of them, made with exact distances."""
    start = greedy_plus_plus(x, weights, k, rng)
    labels, squares = nearest(x, start)
    arena = Arena(x, weights, k, float(weights @ squares))
    return arena, arena.batch_of(fill_empty(x, start, labels)[None], k)
