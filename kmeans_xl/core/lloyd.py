"""Lloyd's algorithm: assign each row to its nearest centre, move each centre to its rows' mean, repeat."""

import functools
import os

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.assigner import Assigner
from kmeans_xl.core.distances import own_squared_distances, squared_lengths
from kmeans_xl.core.hamerly import NumpyAssigner
from kmeans_xl.core.types import Fit, FitParams, Step, TooFewRowsError
from kmeans_xl.errors import InputError
from kmeans_xl.progress import Progress, silent

_BOUNDED_ROWS = 4_000  # below this, keeping bounds costs more than it saves
_COMPILED_STEPS = 5e8  # rows x columns x k x passes, below which numba is left unloaded


def lloyd(
    x: Floats,
    weights: Floats | None,
    start: Floats,
    max_iter: int = FitParams.max_iter,
    tolerance: float = 0.0,
    progress: Progress = silent,
    expected_passes: int = 100,
) -> Fit:
    """Run until no row moves, or the centres' squared moves add up to `tolerance` or less.

    Weights must be above zero. The centres returned are the means of the labels returned.
    """
    assigner = assigner_for(x, weights, len(start), min(max_iter, expected_passes))
    centres, converged = start, False
    passes: list[tuple[Floats, Floats, float]] = []
    while not converged and len(passes) < max_iter:
        progress("Moving the centroids", len(passes) / max_iter)
        moved = assigner.assign(centres)
        if not assigner.counts.all():
            assigner.relabel(fill_empty(x, centres, assigner.labels))
        previous, centres = centres, assigner.means()
        passes.append((centres, assigner.totals.copy(), moved))
        converged = moved == 0 or (tolerance > 0 and squared_lengths(centres - previous).sum() <= tolerance)
    centres, sse = assigner.finish(centres)
    return Fit(assigner.labels, centres, start, _steps(passes, centres, sse), converged)


def fill_empty(x: Floats, centres: Floats, labels: Ints) -> Ints:
    """Give each empty cluster the row farthest from its centre, with its copies, if others stay behind."""
    labels = labels.copy()
    distances = own_squared_distances(x, centres, labels)
    for empty in np.flatnonzero(np.bincount(labels, minlength=len(centres)) == 0):
        while not (labels == empty).any():
            if distances.max() < 0:
                raise TooFewRowsError(len(centres), len(np.unique(labels)))
            farthest = np.flatnonzero(distances == distances.max())
            row = farthest[np.lexsort(x[farthest].T[::-1])[0]]  # by value, so row order does not matter
            copies = farthest[(x[farthest] == x[row]).all(axis=1)]
            distances[copies] = -1
            if np.count_nonzero(labels == labels[row]) > len(copies):
                labels[copies] = empty
    return labels


def _steps(passes: list[tuple[Floats, Floats, float]], final: Floats, sse: float) -> tuple[Step, ...]:
    """Each pass's sum of squares follows from its between-cluster sum, with no look at the rows."""
    centres, totals, moved = (np.array(column) for column in zip(*passes, strict=True))
    offsets = centres - np.average(final, axis=0, weights=totals[-1])
    between = np.einsum("tk,tkd,tkd->t", totals, offsets, offsets)
    values = sse + np.maximum(between[-1] - between, 0)
    centres[-1] = final
    return tuple(map(Step, centres, values.tolist(), moved.tolist()))


def assigner_for(x: Floats, weights: Floats | None, k: int, passes: int) -> Assigner:
    """The quickest assigner for a run of about this many passes, or the one that KMEANS_XL_BACKEND names."""
    forced = os.environ.get("KMEANS_XL_BACKEND", "").strip().lower()
    if forced not in ("", "numpy", "numba"):
        raise InputError(f"KMEANS_XL_BACKEND is {forced!r}. Set it to numpy or numba, or remove it.")
    if k == 1 or len(x) < (2 if forced else _BOUNDED_ROWS):
        return Assigner(x, weights, k)
    compiled = forced == "numba" if forced else x.size * k * passes >= _COMPILED_STEPS
    return (compiled_assigner() if compiled else NumpyAssigner)(x, weights, k)


@functools.cache
def compiled_assigner() -> type[Assigner]:
    """The compiled assigner, or the numpy one where numba is absent or does not work."""
    try:
        from kmeans_xl.core.hamerly_numba import NumbaAssigner
    except Exception:  # a missing package, a numpy too new for it, no folder for its cache, ...
        return NumpyAssigner
    return NumbaAssigner
