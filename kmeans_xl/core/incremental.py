"""Good, cheap groupings for k = 1, 2, 3, ..., each grown from the one before."""

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.batch import BatchData
from kmeans_xl.core.distances import WIDE, nearest, nearest_labels, own_squared_distances
from kmeans_xl.core.distinct import UniqueRows, unique_rows
from kmeans_xl.core.genetic import add_and_merge, fittest, new_seeder
from kmeans_xl.core.lloyd import lloyd
from kmeans_xl.core.local_search import MAX_PASSES, Descents
from kmeans_xl.core.objectives import Trace
from kmeans_xl.core.pca import RowSpace
from kmeans_xl.core.threads import one_blas_thread
from kmeans_xl.core.types import Solution

_PASSES_IF_WIDE = 8  # each is dear there, and the later ones move a few rows for a slight gain
_FALL = 1e-2  # of the sum of squares, after which the batch's precision is chosen anew


@one_blas_thread
def fit_each_k(x: Floats, max_k: int, weights: Floats | None = None, seed: int = 0, tries: int = 2) -> list[Solution]:
    """One solution per k, up to `max_k` or the number of distinct rows. The sum of squares never rises.

    Each k tries `tries` added centres, as many of those mutated by `add_and_merge`, and half as many fresh starts.
    Meant for tables or samples of a few thousand rows, of moderate magnitude.
    """
    rows = unique_rows(x, weights)
    rng = np.random.default_rng(seed)
    solutions = [Trace(rows.x, rows.weights, 1).solution(np.zeros(len(rows.x), np.intp))]
    narrowed = RowSpace(rows.x).x
    data, prepared_sse = None, np.inf
    passes = MAX_PASSES if x.shape[1] < WIDE else _PASSES_IF_WIDE
    for k in range(2, min(max_k, len(rows.x)) + 1):
        last = solutions[-1]
        # The farthest row as a new centre always helps, and shows how much precision the batch needs.
        squares = rows.weights * own_squared_distances(rows.x, last.centres, last.labels)
        grown = np.vstack([last.centres, rows.x[squares.argmax()]])
        known_sse = float(rows.weights @ nearest(rows.x, grown)[1])
        if data is None or known_sse < _FALL * prepared_sse:
            data, prepared_sse = BatchData(narrowed, rows.weights, max_k, known_sse), known_sse
        batch = Descents(data, _starts(data, last, tries, rng), passes=passes).batch
        criterion = Trace(rows.x, rows.weights, k)
        best = [criterion.solution(labels.astype(np.intp)) for labels in fittest(data, batch, 1).labels]
        if not best or best[0].value > known_sse:
            best = [criterion.solution(lloyd(rows.x, rows.weights, grown).labels)]
        solutions += best
    return [solution._replace(labels=_given_labels(solution, x, rows)) for solution in solutions]


def _starts(data: BatchData, last: Solution, tries: int, rng: np.random.Generator) -> Floats:
    k = len(last.centres) + 1
    seeder = new_seeder(data, rng)
    before = data.batch_of(last.labels[None], k - 1).centres.repeat(2 * tries, axis=0)
    added = seeder.next_centre(data.closest(data.coefficients(before))[1])[0]
    starts = np.concatenate([before, added[:, None]], axis=1)
    starts[tries:] = add_and_merge(data, starts[tries:], min(k, 4), rng)
    return np.concatenate([starts, seeder.centres(k, tries // 2)]) if tries > 1 else starts


def _given_labels(solution: Solution, x: Floats, rows: UniqueRows) -> Ints:
    labels, weightless = solution.labels[rows.inverse], rows.inverse < 0
    if weightless.any():
        labels[weightless] = nearest_labels(x[weightless], solution.centres)
    return labels
