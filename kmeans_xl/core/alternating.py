"""Descent and search for the fits that Lloyd does not cover: other criteria, and size limits.

It is a loop of its own because each pass asks the criterion for costs, which bounds on distances cannot skip.
Plain k-means on 50,000 rows would take three times as long here as in `lloyd`.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core import constrained
from kmeans_xl.core.constrained import SizeLimits
from kmeans_xl.core.distances import blocks, nearest, nearest_labels, squared_lengths
from kmeans_xl.core.distinct import unique_rows
from kmeans_xl.core.generalised_assignment import GeneralisedAssignment
from kmeans_xl.core.genetic import EFFORTS
from kmeans_xl.core.lloyd import fill_empty
from kmeans_xl.core.objectives import Determinant, Trace
from kmeans_xl.core.sampling import Sampler, draw
from kmeans_xl.core.search import SAMPLED_PER_CLUSTER, genetic_search
from kmeans_xl.core.seeding import greedy_plus_plus, random_partition, random_rows
from kmeans_xl.core.transport import Transport
from kmeans_xl.core.types import Fit, FitParams, Solution, Step, best_of
from kmeans_xl.progress import Progress, pulse

_MOST_STARTS = {"quick": 8, "standard": 80, "thorough": 600}
_CHEAP_PAIRS = 20_000  # up to this many distances in a pass, all the starts are made
_CHEAP_LIMITED_PAIRS = 1_000  # the same under size limits
_COST_OF_AMOUNTS = 4  # starts under limits on rows, for one under limits on amounts
_WIDE_FOR_W = 100  # columns, from which on one start takes seconds
_CELLS_OF_W_PER_PAIR = 100  # what a row's part in the matrix W costs, beside one distance
_SHAKE = 0.5  # of a cluster's radius
_SPREADING_ROUNDS = 10
_FAR_OFF = 1.6  # times a limit: a size that borders alone should not have to mend
_LEAST_GAIN = 1e-14  # of the criterion: a pass that gains less has only changed the rounding
_RELAXED_GAIN = 1e-4  # of the criterion: once prices gain less in a pass, whole rows take over


def alternate(
    criterion: Trace,
    start: Floats,
    limits: SizeLimits | None,
    max_iter: int,
    tolerance: float = 0.0,
    metric: Floats | None = None,
) -> Fit:
    """Assign and update in turn, polishing whenever that stalls, until nothing lowers the criterion."""
    limited: Transport | GeneralisedAssignment | None = None
    centres = start
    if limits and criterion.k > 1 and limits.amounts is None:
        limited = Transport(criterion.k, limits)
    elif limits and criterion.k > 1 and limits.amounts is not None:
        limited = GeneralisedAssignment(criterion.k, limits, limits.amounts)
        centres, metric = _relaxed(criterion, limited, start, metric, max_iter)

    def solution(labels: Ints, before: Solution | None = None) -> Solution:
        return criterion.solution(labels, before)._replace(miss=_miss(limits, labels, criterion.k))

    current = solution(_assign(criterion, centres, metric, limited))
    steps = [Step(current.centres, current.value, float(criterion.weights.sum()))]
    converged = False
    while not converged and len(steps) < max_iter:
        pulse()
        labels = _assign(criterion, current.centres, current.metric, limited)
        better = current if np.array_equal(labels, current.labels) else solution(labels, current)
        if not _beats(better, current):
            better = current if limited else criterion.polish(current)
        shift = squared_lengths(better.centres - current.centres).sum()
        converged = better is current or (tolerance > 0 and shift <= tolerance)
        steps.append(Step(better.centres, better.value, float(criterion.weights @ (better.labels != current.labels))))
        current = better
    labels, centres, _, medoids, metric, miss = current
    return Fit(labels, centres, start, tuple(steps), converged, medoids, metric, miss)


def _relaxed(
    criterion: Trace, limited: GeneralisedAssignment, centres: Floats, metric: Floats | None, max_iter: int
) -> tuple[Floats, Floats | None]:
    """Where the centres come to rest under prices alone, whose passes are far cheaper than meeting the limits."""
    last = np.inf
    for _ in range(max_iter):
        priced = limited.priced(_weighted_costs(criterion, centres, metric))
        if priced.bound >= last * (1 - _RELAXED_GAIN) or not np.bincount(priced.labels, minlength=criterion.k).all():
            break
        moved = criterion.solution(priced.labels)
        centres, metric, last = moved.centres, moved.metric, priced.bound
    return centres, metric


def search_by_restarts(criterion: Trace, limits: SizeLimits | None, params: FitParams, progress: Progress) -> Fit:
    """Varied starts, then changes to the best so far. Large tables without size limits start on a sample."""
    rng = np.random.default_rng(params.seed)
    x, weights, k = criterion.x, criterion.weights, criterion.k
    if limits and limits.amounts is not None and params.minimised.is_kmeans and constrained.is_tiny(len(x), k):
        labels, centres, value, *_ = criterion.solution(constrained.best_labels(x, weights, k, limits))
        steps = (Step(centres, value, float(weights.sum())),)
        return best_of([Fit(labels, centres, centres, steps, converged=True, miss=_miss(limits, labels, k))], "exact")
    size = max(params.minimised.search_rows, 10 * k, 10 * x.shape[1])
    if limits or len(x) <= 2 * size:
        return best_of(_restarts(criterion, limits, params, rng, progress), "search")
    sampled = type(criterion)(*Sampler(x, weights).draw(size, rng), k)
    by_value = {run.value: run for run in _restarts(sampled, None, params, rng, progress)}
    finalists = [by_value[value] for value in sorted(by_value)[: 3 if len(x) < 100_000 else 1]]
    finished = (alternate(criterion, run.centres, None, params.max_iter, metric=run.metric) for run in finalists)
    return replace(best_of(finished, "sample"), searched_rows=size)


def _restarts(
    criterion: Trace, limits: SizeLimits | None, params: FitParams, rng: np.random.Generator, progress: Progress
) -> Iterator[Fit]:
    x, k = criterion.x, criterion.k
    distinct, weights, _ = unique_rows(x, criterion.weights)
    count = _start_count(criterion, params)
    whitening = criterion.total_metric if isinstance(criterion, Determinant) else None
    first = distinct[:k]
    if 1 < k < len(distinct):
        sample = Sampler(distinct, weights).draw(max(EFFORTS["standard"].sample, SAMPLED_PER_CLUSTER * k), rng)
        effort = "standard" if limits and not limits.are_tight(k) else "quick"  # loose limits keep most of its gains
        evolution = genetic_search(*sample, k, EFFORTS[effort], rng, progress)
        first = evolution.data.in_given_units(evolution.best.centres[0])
    best = alternate(criterion, _spread(first, x, limits, rng), limits, params.max_iter)
    yield best
    for number in range(1, count if k > 1 else 1):
        progress("Searching", number / count)
        if limits and number > count // 3 and number % 3:
            start, metric = _shaken(best, x, rng), best.metric
        elif number > count // 2:
            start, metric = _relocated(best.centres, distinct, weights, rng), best.metric
        else:
            method = (greedy_plus_plus, random_rows, random_partition)[number % 3]
            start = _spread(method(distinct, weights, k, rng), x, limits, rng)
            metric = whitening if number % 2 else None
        descent = alternate(criterion, start, limits, params.max_iter, metric=metric)
        best = descent if descent.beats(best) else best
        yield descent


def _start_count(criterion: Trace, params: FitParams) -> int:
    """Fewer starts where each costs more. The search for medoids also measures rows against rows."""
    n = len(criterion.x)
    pairs = n * (criterion.k + (min(n, 2_000) // 10 if params.minimised.has_medoids else 0))
    wide = isinstance(criterion, Determinant) and criterion.x.shape[1] >= _WIDE_FOR_W
    if isinstance(criterion, Determinant):
        pairs += n * (criterion.x.shape[1] ** 2 // _CELLS_OF_W_PER_PAIR)
    share = _CHEAP_PAIRS / pairs
    if params.min_size or params.max_size:  # small tables pay for every pass, and large ones gain by every start
        share = (_CHEAP_LIMITED_PAIRS / pairs) ** (1 / 3)
        share = min(share, 1.0) / (1 if params.amounts is None else _COST_OF_AMOUNTS)
    most = _MOST_STARTS[params.effort]
    return max(most // (40 if wide else 20), 2, round(most * min(1.0, share)))


def _relocated(centres: Floats, x: Floats, weights: Floats, rng: np.random.Generator) -> Floats:
    moved = centres.copy()
    moved[rng.integers(len(centres))] = x[draw(weights * nearest(x, centres)[1], rng.random(1))[0]]
    return moved


def _shaken(fit: Fit, x: Floats, rng: np.random.Generator) -> Floats:
    """Each centre, part of the way to one of its rows. Under size limits, clusters jam each other in place."""
    shuffled = rng.permutation(len(x))
    members = shuffled[np.unique(fit.labels[shuffled], return_index=True)[1]]
    return fit.centres + _SHAKE * (x[members] - fit.centres)


def _spread(centres: Floats, x: Floats, limits: SizeLimits | None, rng: np.random.Generator) -> Floats:
    """Move centres from the smallest clusters into the largest, while sizes are far from the limits.

    Otherwise remote centres must all reach into one crowd, which is slow to solve and ends in a poor grouping.
    """
    if limits is None:
        return centres
    centres, (low, high), k = centres.copy(), limits.bounds, len(centres)
    for _ in range(_SPREADING_ROUNDS):
        labels = nearest_labels(x, centres)
        sizes = limits.sizes(labels, k)
        order = np.argsort(sizes, kind="stable")
        small, large = order[: k // 2], order[::-1][: k // 2]
        far_off = (sizes[small] * _FAR_OFF < low) | (sizes[large] > _FAR_OFF * high)
        moving = far_off & (sizes[large] > _FAR_OFF**2 * sizes[small])
        if not moving.any():
            break
        for spare, crowded in zip(small[moving], large[moving], strict=True):
            centres[spare] = x[rng.choice(np.flatnonzero(labels == crowded))]
    return centres


def _assign(
    criterion: Trace, centres: Floats, metric: Floats | None, limited: Transport | GeneralisedAssignment | None
) -> Ints:
    if limited:
        return limited.assign(_weighted_costs(criterion, centres, metric))
    parts = blocks(len(criterion.x), criterion.k)
    labels = np.concatenate([criterion.costs(centres, metric, rows).argmin(axis=0) for rows in parts])
    return labels if np.bincount(labels, minlength=criterion.k).all() else fill_empty(criterion.x, centres, labels)


def _weighted_costs(criterion: Trace, centres: Floats, metric: Floats | None) -> Floats:
    """(n, k)"""
    return np.multiply(criterion.costs(centres, metric, slice(None)).T, criterion.weights[:, None], order="C")


def _miss(limits: SizeLimits | None, labels: Ints, k: int) -> float:
    return float(limits.miss(limits.sizes(labels, k))) if limits else 0.0


def _beats(current: Solution, other: Solution) -> bool:
    return (current.miss, current.value) < (other.miss, other.value * (1 - _LEAST_GAIN))
