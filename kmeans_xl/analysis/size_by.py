"""Size limits on the sum of a column: its amounts, the k that they fit into, and what to say if they do not."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kmeans_xl.arrays import Floats
from kmeans_xl.core import Fit, FitParams
from kmeans_xl.core.distribution import totals
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, amount, info, listed, quoted, remedy, warning
from kmeans_xl.options import Options
from kmeans_xl.preprocess import Dataset
from kmeans_xl.table import values
from kmeans_xl.table.cells.cell_types import Kind

_LARGEST_TOTAL = 1e300
_JUST = 1e-9  # of a limit: well beyond rounding
_REMEDY_DIGITS = 4


def with_amounts(params: FitParams, dataset: Dataset, options: Options) -> FitParams:
    """The params with each used row's amount, if there is a `size_by`."""
    if options.size_by is None:
        return params
    column = dataset.table.columns[dataset.table.find(options.size_by)]
    name = quoted(column.name)
    if column.holds not in (Kind.NUMBER, Kind.FLAG):
        raise InputError(f"The column {name} holds no numbers, so size_by cannot add it up. Name a column of amounts.")
    amounts = values.numbers(column, dataset.used)

    def cell(row: np.intp) -> str:
        return f"{name} in {dataset.place(dataset.used[row], column.name)}"

    if (blank := ~np.isfinite(amounts)).any():
        raise InputError(f"{cell(blank.argmax())} has no amount. size_by needs one in every row: type it, or 0.")
    if (lowest := amounts.min()) < 0:
        raise InputError(f"{cell(amounts.argmin())} is {amount(lowest)}. size_by needs amounts of 0 or more.")
    if not 0 < (highest := amounts.max()) < _LARGEST_TOTAL / len(amounts):
        raise InputError(f"The largest amount of {name} is {amount(highest)}. Give size_by another column or unit.")
    params = replace(params, amounts=amounts, amounts_name=name)
    if (limits := params.size_limits(len(amounts))) and highest > limits.bounds[1]:
        raise InputError(
            f"{cell(amounts.argmax())} is {amount(highest)}, which alone is above max_size "
            f"({amount(params.max_size or 0)}). Raise max_size, or split the row or leave it out."
        )
    return params


def ruling_out(k: int, params: FitParams) -> FitParams:
    """With the nearer limit moved just past an even share, so that the choice falls on a k with more room."""
    assert params.amounts is not None
    even = math.fsum(params.amounts) / k
    if (params.max_size or math.inf) - even < even - (params.min_size or 0):
        return replace(params, max_size=even * (1 - _JUST))
    return replace(params, min_size=even * (1 + _JUST))


def size_sums(fit: Fit, params: FitParams) -> Floats | None:
    """(k,) each cluster's sum of the `size_by` column."""
    return None if params.amounts is None else totals(fit.labels, params.amounts, len(fit.centres))


def notes(fit: Fit, params: FitParams) -> Iterator[Note]:
    sums, limits = size_sums(fit, params), params.size_limits(len(fit.labels))
    if sums is None or limits is None:
        return
    spread = f"The clusters' sums of {limits.name} run from {amount(sums.min())} to {amount(sums.max())}."
    if not fit.miss:
        yield info("size_by", spread)
        return
    excess = limits.excess(sums)
    worst_first = np.argsort(-np.abs(excess), kind="stable")[: np.count_nonzero(excess)]
    misses = (
        _miss(cluster, sums, limits.max_size if excess[cluster] > 0 else limits.min_size) for cluster in worst_first
    )
    wider = {"min_size": _rounded(sums.min(), up=False)} if excess.min() < 0 else {}
    wider |= {"max_size": _rounded(sums.max(), up=True)} if excess.max() > 0 else {}
    yield warning(
        "size_limits_missed",
        f"No grouping of whole rows was found that meets the size limits. In the closest, "
        f"{listed(misses, len(worst_first))}. {spread}",
        remedy("To allow that", **wider),
    )


def _miss(cluster: int, sums: Floats, limit: float | None) -> str:
    by = float(f"{sums[cluster] - (limit or 0):.6g}")
    return f"cluster {cluster + 1} is {amount(abs(by))} {'above max_size' if by > 0 else 'below min_size'}"


def _rounded(value: float, *, up: bool) -> float:
    if not value:
        return 0
    step = 10.0 ** (math.floor(math.log10(value)) + 1 - _REMEDY_DIGITS)
    rounded = float(f"{(math.ceil if up else math.floor)(round(value / step, 9)) * step:.{_REMEDY_DIGITS}g}")
    return int(rounded) if rounded.is_integer() else rounded
