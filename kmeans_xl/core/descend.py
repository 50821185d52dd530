"""Take a batch of starts down to local optima: Lloyd first, then single-row moves (Hartigan)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.core.arena import Arena, Batch
from kmeans_xl.core.types import Floats, Ints

_MAX_PASSES = 100
_PATIENCE = 12  # a descent is abandoned if this many passes at its present pace would not reach the bar


class Descended(NamedTuple):
    batch: Batch
    first_sse: Floats  # (B,) after the first pass
    passes: Ints  # (B,)


def descend(arena: Arena, starts: Floats, bar: float = np.inf) -> Descended:
    """Improve each of the (B, k, d) starts, giving up on those that will not get below `bar`."""
    batch = arena.batch_of(arena.closest(arena.coefficients(starts))[0], starts.shape[1])
    first_sse = batch.sse.copy()
    passes = _lloyd(arena, batch, bar) + move_single_rows(arena, batch, bar)
    return Descended(batch, first_sse, passes + 1)


def _lloyd(arena: Arena, batch: Batch, bar: float) -> Ints:
    """Changes the batch in place, and returns the passes made on each grouping."""
    passes = np.zeros(len(batch.sse), np.intp)
    live = np.flatnonzero(np.isfinite(batch.sse))
    k, n = batch.sums.shape[1], len(arena.x)
    for _ in range(_MAX_PASSES):
        if not live.size:
            break
        now = batch.take(live)
        labels = arena.closest(arena.coefficients(now.centres))[0]
        changed = np.flatnonzero(labels != now.labels)
        groupings = changed // n
        slots = groupings * k
        sums = arena.moved_sums(
            now.sums, changed - groupings * n, slots + now.labels.take(changed), slots + labels.take(changed)
        )
        passes[live] += 1
        _, promising = _accept(arena, batch, live, labels, sums, bar)
        live = live[promising]
    return passes


def move_single_rows(arena: Arena, batch: Batch, bar: float = np.inf) -> Ints:
    """Move rows whose move lowers the sum of squares once both means have followed. In place.

    All such rows move together while that helps. After that, only moves that share no cluster do.
    """
    passes = np.zeros(len(batch.sse), np.intp)
    live = np.flatnonzero(np.isfinite(batch.sse))
    careful = np.zeros(len(batch.sse), bool)
    k, n = batch.sums.shape[1], len(arena.x)
    for _ in range(_MAX_PASSES):
        if not live.size:
            break
        now = batch.take(live)
        places, sources, targets, gains = _gainful_moves(arena, now)
        groupings = places // n
        best = np.zeros(len(live) * k)
        np.maximum.at(best, sources, gains)
        np.maximum.at(best, targets, gains)
        made = ~careful[live][groupings] | ((gains == best[sources]) & (gains == best[targets]))
        sums = arena.moved_sums(now.sums, (places - groupings * n)[made], sources[made], targets[made])
        now.labels.reshape(-1)[places[made]] = targets[made] % k
        passes[live] += 1
        improved, promising = _accept(arena, batch, live, now.labels, sums, bar)
        retry = ~improved & ~careful[live] & (np.bincount(groupings, minlength=len(live)) > 1)
        careful[live[retry]] = True
        live = live[promising | retry]
    return passes


def _gainful_moves(arena: Arena, now: Batch) -> tuple[Ints, Ints, Ints, Floats]:
    """Each row's best move, if it gains: its place in the labels, the slots it leaves and joins, the gain."""
    totals = now.sums[..., -1]
    count, k = totals.shape
    # Joining a cluster of weight N costs N / (N + w) of the distance; leaving one saves N / (N - w).
    joining = totals / (totals + arena.lightest)
    others, other_costs, own_costs = arena.closest(arena.coefficients(now.centres) * joining[..., None], now.labels)
    # A bound on what any row of the grouping can gain rules out most rows cheaply.
    slots = now.labels + k * np.arange(count)[:, None]
    weights = arena.weights
    smallest = totals.min(axis=1, keepdims=True).astype(arena.real)
    own_totals = totals.astype(arena.real).take(slots)
    row_weights = weights.astype(arena.real)
    saved = own_costs * (own_totals + arena.lightest) * (smallest + row_weights)
    paid = other_costs * (own_totals - row_weights) * (smallest + arena.lightest)
    places = np.flatnonzero((saved > paid) & (own_totals - row_weights > arena.lightest / 2))
    sources = slots.take(places)
    targets = sources - now.labels.take(places) + others.take(places)
    weight, left, joined = weights[places % len(weights)], totals.take(sources), totals.take(targets)
    saving = own_costs.take(places) * (left + arena.lightest) / np.maximum(left - weight, arena.lightest / 2)
    gains = weight * (saving - other_costs.take(places) * (joined + arena.lightest) / (joined + weight))
    gainful = gains > arena.noise
    # The tiny tilt makes equal gains differ, so that of two rival moves only one is the best.
    return places[gainful], sources[gainful], targets[gainful], (gains * (1 + 1e-12 * (places % len(weights))))[gainful]


def _accept(
    arena: Arena, batch: Batch, live: Ints, labels: NDArray[np.integer], sums: Floats, bar: float
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Store the proposals that improve. Say which did, and which of those are worth another pass."""
    sse = arena.sse_of(sums)
    gain = batch.sse[live] - sse
    improved = gain > arena.noise
    kept = live[improved]
    batch.labels[kept], batch.sums[kept], batch.sse[kept] = labels[improved], sums[improved], sse[improved]
    return improved, improved & (sse - _PATIENCE * gain < bar)
