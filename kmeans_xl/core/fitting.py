"""One fit from end to end: put the rows in order, run the method, and number the clusters."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core import seeding
from kmeans_xl.core.alternating import alternate, search_by_restarts
from kmeans_xl.core.constrained import SizeLimits
from kmeans_xl.core.distances import nearest_labels, unit_of
from kmeans_xl.core.distinct import UniqueRows, unique_rows, value_order
from kmeans_xl.core.kmedoids import KMedoids
from kmeans_xl.core.lloyd import lloyd
from kmeans_xl.core.objectives import Determinant, Trace
from kmeans_xl.core.search import search
from kmeans_xl.core.threads import one_blas_thread
from kmeans_xl.core.types import Fit, FitParams, Repetition, Step, TooFewRowsError, best_of
from kmeans_xl.progress import Progress, silent

_UNSORTED_ROWS = 20_000  # from here on, one Lloyd run from fixed centres does not repay sorting the rows
_ORDINARY = 1e50  # larger values, or as much smaller ones, are rescaled so that their squares stay in range
_NARROWEST = 1e-6  # of the widest column: the centroids' differences in a narrower one may be rounding
_SMALLEST_UNIT = 1e-300
_WEIGHTLESS = 1e-30  # of the largest weight: too light to move a mean
_DEFAULTS = FitParams()


@one_blas_thread
def fit(
    x: Floats, k: int, weights: Floats | None = None, params: FitParams = _DEFAULTS, progress: Progress = silent
) -> Fit:
    """Cluster the rows of x. Clusters are numbered by weight, largest first, unless the start is fixed."""
    if isinstance(params.init, str) and params.init == "first":
        params = replace(params, init=seeding.first_rows(x, weights, k))
    if (direct := _fit_directly(x, k, weights, params, progress)) is not None:
        return direct
    rows = unique_rows(x, weights)
    if len(rows.x) < k:
        raise TooFewRowsError(k, len(rows.x))
    if limits := params.size_limits(len(x)):
        limits.check(k)
        rows, limits = _separate_rows(x, weights, limits)
    unit = unit_of(rows.x)
    if 1 / _ORDINARY < unit < _ORDINARY:
        unit = 1.0
    else:
        rows, x = rows._replace(x=rows.x / unit), x / unit
        params = params if isinstance(params.init, str) else replace(params, init=params.init / unit)
    minimised = params.minimised
    objective = KMedoids if minimised.has_medoids else Determinant if minimised.inverts_w else Trace
    criterion = objective(rows.x, rows.weights, k)
    best = _run(criterion, limits, params, progress)
    if isinstance(params.init, str):
        best = numbered(best, rows.weights, best.centres)
    sse = best.value if minimised.is_kmeans else Trace(rows.x, rows.weights, k).solution(best.labels).value
    return _in_given_units(_on_given_rows(replace(best, sse=sse), x, rows.inverse), unit, criterion, params)


def _fit_directly(x: Floats, k: int, weights: Floats | None, params: FitParams, progress: Progress) -> Fit | None:
    """Lloyd on the caller's own array, with no copy, where nothing more is needed."""
    if isinstance(params.init, str) or not params.is_plain:
        return None
    if len(x) < _UNSORTED_ROWS or (weights is not None and weights.min() <= 0):
        return None
    if not 1 / _ORDINARY < unit_of(x[:: len(x) // 256]) < _ORDINARY:
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        descent = lloyd(x, weights, params.init, params.max_iter, tolerance_of(x, weights, params), progress)
    return replace(best_of([descent], "given"), sse=descent.value) if np.isfinite(descent.value) else None


def _separate_rows(x: Floats, weights: Floats | None, limits: SizeLimits) -> tuple[UniqueRows, SizeLimits]:
    """Size limits count rows and may part equal ones, so each stays a row, even without weight."""
    weights = np.ones(len(x)) if weights is None else weights
    order = value_order(np.column_stack([x, weights] if limits.amounts is None else [x, weights, limits.amounts]))
    lifted = np.where(weights > 0, weights, _WEIGHTLESS * weights.max())
    amounts = None if limits.amounts is None else limits.amounts[order]
    return UniqueRows(x[order], lifted[order], np.argsort(order)), replace(limits, amounts=amounts)


def _run(criterion: Trace, limits: SizeLimits | None, params: FitParams, progress: Progress) -> Fit:
    x, weights, k = criterion.x, criterion.weights, criterion.k
    by_lloyd = params.is_plain
    if isinstance(params.init, str) and params.init == "auto":
        return (
            search(x, weights, k, params, progress)
            if by_lloyd
            else search_by_restarts(criterion, limits, params, progress)
        )
    tolerance = tolerance_of(x, weights, params)
    descents = (
        lloyd(x, weights, start, params.max_iter, tolerance)
        if by_lloyd
        else alternate(criterion, start, limits, params.max_iter, tolerance)
        for start in starts(x, weights, k, params, progress)
    )
    return best_of(descents, params.init if isinstance(params.init, str) else "given")


def starts(x: Floats, weights: Floats, k: int, params: FitParams, progress: Progress) -> Iterator[Floats]:
    if not isinstance(params.init, str):
        yield params.init
        return
    rng = np.random.default_rng(params.seed)
    repeats = 1 if params.init == "ward" else params.repeats
    for repeat in range(repeats):
        progress("Trying starts", repeat / repeats)
        yield seeding.METHODS[params.init](x, weights, k, rng)


def tolerance_of(x: Floats, weights: Floats | None, params: FitParams) -> float:
    """`tol` is a share of the columns' mean variance, so that a change of unit changes nothing."""
    if not params.tol:
        return 0.0
    mean = np.average(x, axis=0, weights=weights)
    return params.tol * float(np.average((x - mean) ** 2, axis=0, weights=weights).mean())


def numbered(result: Fit, weights: Floats | None, centroids: Floats, last_keys: Sequence[Ints] = ()) -> Fit:
    """Largest first, ties by `centroids` and then by `last_keys`. Differences that are only rounding count as ties."""
    sizes = np.bincount(result.labels, weights, len(centroids))
    halves = centroids / 2  # whose differences cannot overflow
    spans = np.ptp(halves, axis=0)
    coordinates: Floats = (halves - halves.min(axis=0)) / np.maximum(spans, _NARROWEST * spans.max(initial=0) or 1.0)
    order = np.lexsort([-np.round(sizes / sizes.sum(), 12), *np.round(coordinates, 9).T, *last_keys][::-1])
    return replace(
        result,
        labels=np.argsort(order)[result.labels],
        centres=result.centres[order],
        start=result.start[order],
        steps=tuple(step._replace(centres=step.centres[order]) for step in result.steps),
        medoids=None if result.medoids is None else result.medoids[order],
    )


def _on_given_rows(descent: Fit, x: Floats, inverse: Ints) -> Fit:
    """Undo the sorting and merging. A row of weight zero joins its nearest centre."""
    labels, weightless = descent.labels[inverse], inverse < 0
    if weightless.any():
        points, centres = x[weightless] - descent.centres[0], descent.centres - descent.centres[0]
        if descent.metric is not None:
            points, centres = points @ descent.metric, centres @ descent.metric
        labels[weightless] = nearest_labels(points, centres)
    medoids = None if descent.medoids is None else np.array([np.argmax(inverse == row) for row in descent.medoids])
    return replace(descent, labels=labels, medoids=medoids)


def _in_given_units(result: Fit, unit: float, criterion: Trace, params: FitParams) -> Fit:
    """Undo the division by `unit`. A sum of squares beyond the range of floats becomes infinite or zero."""

    def value(scaled: float) -> float:
        if params.minimised.per_column and isinstance(criterion, Determinant):
            with np.errstate(over="ignore", divide="ignore"):
                return float(np.exp(np.log(scaled) + criterion.log_total + 2 * criterion.x.shape[1] * np.log(unit)))
        return math.prod(
            [unit] * params.minimised.length_power, start=float(scaled)
        )  # a power of `unit` could overflow

    # Scaled so that distances are in pooled within-cluster standard deviations.
    freedom = max(float(criterion.weights.sum()) - criterion.k, 1.0)
    # Subnormal values would need a larger factor than a float holds. Any factor gives the same nearest centres.
    stretch = float(np.sqrt(freedom)) / max(unit, _SMALLEST_UNIT)
    return replace(
        result,
        centres=result.centres * unit,
        sse=result.sse * unit * unit,
        start=result.start * unit,
        steps=tuple(Step(step.centres * unit, value(step.value), step.moved) for step in result.steps),
        runs=tuple(
            Repetition(run.origin, run.iterations, value(run.first_value), value(run.value)) for run in result.runs
        ),
        metric=None if result.metric is None else result.metric * stretch,
    )
