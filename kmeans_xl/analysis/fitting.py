"""The eager part of an analysis: plan, prepare, fit, and number the clusters as the user sees them."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kmeans_xl import core
from kmeans_xl.analysis import size_by, statistics
from kmeans_xl.analysis.classifier import nearest_centres
from kmeans_xl.analysis.gaps import Gaps, gaps_of
from kmeans_xl.analysis.runs import Run
from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.columns import Plan, make_plan
from kmeans_xl.core import Fit, FitParams, SingularError, Step, numbered
from kmeans_xl.core.criteria import Criterion
from kmeans_xl.core.distribution import totals, weight_of_one
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Wording, counted, named, quoted
from kmeans_xl.options import OPTIONS, Options, check_name_count
from kmeans_xl.preprocess import Dataset, prepare
from kmeans_xl.preprocess.transform import Transformer
from kmeans_xl.progress import Progress
from kmeans_xl.table import Table

if TYPE_CHECKING:  # a run with a given k does not load it
    from kmeans_xl.choose_k import KSelection


def fit_table(table: Table, options: Options, progress: Progress, wording: Wording, earlier: Plan | None) -> Run:
    fingerprint = table.fingerprint
    planned = make_plan(table, options, earlier)
    plan, options = planned.selection.plan, planned.options
    dataset, transformer = prepare(planned.selection)
    dataset = replace(dataset, notes=planned.explain(dataset.notes))
    if len(dataset.used) < 2 and not isinstance(options.k, int):
        raise InputError("There is only 1 row, which is too few to look for groups. Give a table with more rows.")
    matrix = transformer.matrix(dataset.values, dataset.categories)
    params = _params(options, dataset, transformer)
    gaps = gaps_of(matrix, dataset, transformer, options.seed)
    k_selection = None
    try:
        if isinstance(gaps, Gaps):
            k_selection, fit = _fit_with_gaps(gaps, options, params, progress, transformer.coded)
        elif isinstance(options.k, int):
            fit = core.fit(matrix, options.k, dataset.counts, params, progress)
        else:
            k_selection, fit = _choose(matrix, dataset.counts, options, params, progress, transformer.coded)
    except SingularError as error:
        raise InputError(_why_singular(error.columns, dataset, options.criterion)) from None
    if options.names:
        check_name_count(options.names, len(fit.centres))
    if not isinstance(gaps, Gaps):
        fit = _settle(matrix, dataset.counts, fit, params, transformer)
        k_selection = k_selection and k_selection.with_fit(fit)
    matrix = gaps.filled(matrix, fit.centres, fit.labels)
    fit = _in_given_weights(fit, dataset.weights, params.minimised)
    return Run(
        plan, options, planned.draft, dataset, transformer, matrix, gaps, params, fit, k_selection, wording, fingerprint
    )


def _fit_with_gaps(
    gaps: Gaps, options: Options, params: FitParams, progress: Progress, coded: int
) -> "tuple[KSelection | None, core.Fit]":
    if isinstance(options.k, int):
        return None, core.fit_partial(gaps.cells, options.k, gaps.weights, params, progress)
    from kmeans_xl.choose_k import select_k

    ks = options.k if isinstance(options.k, range) else None
    k_selection = select_k(
        gaps.stand_in, gaps.survey_weights, ks, params, coded=coded, useful=options.prepare == "auto"
    )
    fit = core.fit_partial(gaps.cells, k_selection.best_k, gaps.weights, params, progress)
    return k_selection.with_fit(gaps.stand_in_fit(fit, gaps.survey_weights, params)), fit


def _choose(
    matrix: Floats, counts: Floats | None, options: Options, params: FitParams, progress: Progress, coded: int
) -> tuple["KSelection", core.Fit]:
    """If whole rows miss the size limits at the best k, the next k gets a try."""
    from kmeans_xl.choose_k import choose, select_k

    ks, useful = options.k if isinstance(options.k, range) else None, options.prepare == "auto"
    selection, fit = choose(matrix, counts, ks, params, progress, coded=coded, useful=useful)
    if fit.miss:
        with suppress(InputError):  # no other k is allowed
            narrowed = size_by.ruling_out(selection.best_k, params)
            other = select_k(matrix, counts, ks, narrowed, coded=coded, useful=useful)
            if not (other_fit := core.fit(matrix, other.best_k, counts, params, progress)).miss:
                return other, other_fit
    return selection, fit


def _params(options: Options, dataset: Dataset, transformer: Transformer) -> FitParams:
    params = FitParams(**{name: getattr(options, name) for name in OPTIONS if hasattr(FitParams, name)})
    params = size_by.with_amounts(params, dataset, options)
    if isinstance(options.init, str):
        return params
    return replace(params, init=transformer.matrix(_given_centres(options.init, dataset, transformer)))


def _given_centres(centres: Floats, dataset: Dataset, transformer: Transformer) -> Floats:
    """One number per clustered numeric column; or one per column of the table, of which those are taken."""
    names = list(dataset.table.names)
    if not transformer.numeric:
        raise InputError("Initial centroids are numbers, and only text columns are clustered. Choose another init.")
    if centres.shape[1] == len(names) != len(transformer.numeric):
        centres = centres[:, [names.index(name) for name in transformer.numeric]]
    if centres.shape[1] != len(transformer.numeric):
        raise InputError(
            f"Each initial centroid has {counted(centres.shape[1], 'number')}, but needs {len(transformer.numeric):,}: "
            f"one for each of {named(transformer.numeric)}, in that order."
        )
    if (wrong := transformer.space.impossible(centres).any(axis=1)).any():
        raise InputError(
            f"Initial centroid {np.argmax(wrong) + 1} is not on the globe. Give its latitude, then its longitude."
        )
    return centres


def _why_singular(positions: tuple[int, ...], dataset: Dataset, criterion: str) -> str:
    names = [dataset.numeric[position] for position in positions]
    opening = f"The {criterion} criterion cannot be used, because the within-cluster matrix W is singular:"
    if not names:
        return (
            f"{opening} it needs at least as many distinct rows as columns ({len(dataset.numeric):,}) plus "
            "clusters. Use fewer columns, a smaller k, or the trace criterion."
        )
    if len(names) == 1:
        return (
            f"{opening} {quoted(names[0])} does not vary within the clusters. Exclude it, or use the trace criterion."
        )
    return (
        f"{opening} {named(names)} are linearly dependent, so that one follows from the others. "
        "Exclude one of them, or use the trace criterion."
    )


def _settle(matrix: Floats, weights: Floats | None, fit: Fit, params: FitParams, transformer: Transformer) -> Fit:
    """Go on with Lloyd's passes until each row is with the centroid that `predict` would give it.

    Rows move for two reasons. One that is equally near two centroids goes to the lower number, and the
    numbers are known only now. And places belong to the centroid that is nearest along the ground, while a
    wide cluster's mean lies deeper in the Earth than a narrow one's. The core's Lloyd knows neither rule.
    """
    by_size = isinstance(params.init, str) and params.init != "first"
    if by_size and (transformer.coordinates or transformer.encoders):
        fit = _numbered(fit, weights, transformer)
    if not fit.converged or params.tol or params.min_size or params.max_size or fit.metric is not None:
        return fit
    # The full search for means leaves no ties: moving a tied row would lower the sum of squares.
    may_tie = fit.medoids is not None or (by_size and params.init != "auto")
    for _ in range(params.max_iter if transformer.coordinates or may_tie else 0):
        centres = transformer.space.centres(fit.centres) if fit.medoids is None else fit.centres
        labels = nearest_centres(matrix, centres, None)
        if np.array_equal(labels, fit.labels) or not totals(labels, weights, len(centres)).all():
            break
        fit = _relabelled(matrix, weights, fit, labels)
        fit = _numbered(fit, weights, transformer) if by_size else fit
    return fit


def _in_given_weights(fit: Fit, weights: Floats | None, criterion: Criterion) -> Fit:
    """Shares are fitted as counts, so that their scale changes nothing. Sums are reported in the weights as given."""
    one = weight_of_one(weights)
    if one == 1:
        return fit
    factor = criterion.weight_factor(one, fit.centres.shape[1])
    return replace(
        fit,
        sse=fit.sse * one,
        steps=tuple(Step(step.centres, step.value * factor, step.moved * one) for step in fit.steps),
        runs=tuple(run._replace(first_value=run.first_value * factor, value=run.value * factor) for run in fit.runs),
    )


def _relabelled(matrix: Floats, weights: Floats | None, fit: Fit, labels: Ints) -> Fit:
    changed = labels != fit.labels
    moved = float(changed.sum() if weights is None else np.sort(weights[changed]).sum())
    if not moved:
        return replace(fit, labels=labels)
    rows, carrying = core.unique_rows(matrix, weights), slice(None) if weights is None else weights > 0
    groups = np.empty(len(rows.x), dtype=np.intp)
    groups[rows.inverse[carrying]] = labels[carrying]
    means = core.cluster_means(rows.x, groups, len(fit.centres), rows.weights)[0]
    with np.errstate(over="ignore", under="ignore"):
        sse = float(np.sum(rows.weights * np.square(statistics.distances_to(rows.x, means, groups))))
    if fit.medoids is not None:
        return replace(fit, labels=labels, sse=sse)
    return replace(fit, labels=labels, centres=means, sse=sse, steps=(*fit.steps, Step(means, sse, moved)))


def _numbered(fit: Fit, weights: Floats | None, transformer: Transformer) -> Fit:
    """Largest first, ties by centroid in the user's columns, which places and categories do not keep as axes."""
    # Scaling keeps the order of a numeric column.
    numeric = transformer.space.values(fit.centres)[:, : len(transformer.numeric)]
    ranks = [np.unique(names, return_inverse=True)[1] for names in transformer.categories_at(fit.centres).values()]
    return numbered(fit, weights, numeric, ranks)
