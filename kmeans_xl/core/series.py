"""Good, cheap groupings for k = 1, 2, 3, ..., each grown from the one before."""

import numpy as np

from kmeans_xl.core import breed
from kmeans_xl.core.descend import descend
from kmeans_xl.core.distances import cluster_means, nearest, nearest_labels, own_squared_distances
from kmeans_xl.core.evolve import fittest
from kmeans_xl.core.lloyd import lloyd
from kmeans_xl.core.rows import distinct_rows
from kmeans_xl.core.search import arena_for
from kmeans_xl.core.threads import one_blas_thread
from kmeans_xl.core.types import Floats, Ints, Solution


@one_blas_thread
def sweep(x: Floats, max_k: int, weights: Floats | None = None, seed: int = 0, tries: int = 2) -> list[Solution]:
    """One solution per k, up to `max_k` or the number of distinct rows. The sum of squares never rises.

    Each k tries `tries` added centres, as many of those with another centre moved, and half as many
    fresh starts. Meant for tables or samples of a few thousand rows, of moderate magnitude.
    """
    rows = distinct_rows(x, weights)
    rng = np.random.default_rng(seed)
    max_k = min(max_k, len(rows.x))

    def solution(labels: Ints, k: int) -> Solution:
        centres = cluster_means(rows.x, labels, k, rows.weights)[0]
        return Solution(float(rows.weights @ own_squared_distances(rows.x, centres, labels)), centres, labels)

    found = [solution(np.zeros(len(rows.x), np.intp), 1)]
    arena = arena_for(rows.x, rows.weights, 2, rng)[0] if max_k > 1 else None
    for k in range(2, max_k + 1):
        assert arena is not None
        last = found[-1]
        before = arena.batch_of(last.labels[None], k - 1).centres.repeat(2 * tries, axis=0)
        added = breed.add_centre(arena, arena.closest(arena.coefficients(before))[1], 3, rng)[0]
        starts = np.concatenate([before, added[:, None]], axis=1)
        starts[tries:] = breed.relocate(arena, starts[tries:], rng)
        if tries > 1:
            starts = np.concatenate([starts, breed.founders(arena, tries // 2, k, rng)])
        batch = descend(arena, starts).batch
        best = last
        if np.isfinite(batch.sse).any():
            best = solution(fittest(arena, batch, 1).labels[0].astype(np.intp), k)
        if not 1e-4 * arena.total * arena.unit < best.sse < last.sse:
            # The arena cannot tell such small distances apart; exact Lloyd can.
            farthest = (rows.weights * nearest(rows.x, last.centres)[1]).argmax()
            exact = lloyd(rows.x, rows.weights, np.vstack([last.centres, rows.x[farthest]]))
            best = best if best.sse < min(exact.value, last.sse) else Solution(exact.value, exact.centres, exact.labels)
        found.append(best)
    weightless = rows.inverse < 0
    result = []
    for sse, centres, labels in found:
        given = labels[rows.inverse]
        if weightless.any():
            given[weightless] = nearest_labels(x[weightless], centres)
        result.append(Solution(sse, centres, given))
    return result
