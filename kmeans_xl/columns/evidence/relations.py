"""The arithmetic of derived columns: is this column the sum of others, a rescaled copy, or a distance to a point?

`x` is a sample of a table's numbers, (rows, columns), with NaN for a blank. Columns are told by their position in it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Floats, Mask
from kmeans_xl.table.totals.sums import last_place

FEWEST_ROWS = 5
_SPARE_ROWS = 3  # beyond the unknowns of a fit, or any column would fit
_LOOSE_FIT = 0.05  # of a column's spread: what a fit may leave before a closer look is taken
_NEGLIGIBLE = 0.02  # of a column's spread: a term that explains less is no part of it
_MOST_SLIPS = 0.1  # of the rows that chance would get wrong: figures are typed in by hand
_UNLIKELY = 3  # chance must do as well less than once in 10 ** 3 tables
_EDGE = 4  # columns at each side of a wide table, where its totals stand
_WIDE = 24  # columns


class Total(NamedTuple):
    how: str  # "sum", "mean" or "weighted mean"
    parts: list[int]


def follows_from_earlier(x: Floats) -> Mask:
    """A quick sieve: per column, whether it or its square nearly follows from those before it and their squares.

    It is True wherever there are too few rows to tell.
    """
    rows, width = x.shape
    tested = min(width, max(0, (rows - _SPARE_ROWS - 1) // 2))
    terms = np.repeat(x[:, :tested], 2, axis=1)
    terms[:, 1::2] **= 2
    terms -= terms.mean(axis=0)
    terms /= np.maximum(np.sqrt((terms**2).sum(axis=0)), 1e-300)
    follows = np.ones(width, bool)
    if tested:
        left = np.abs(np.diag(np.linalg.qr(terms, mode="r")))
        # A narrow or two-valued column follows from its own square, which says nothing.
        alone = np.sqrt(np.maximum(1 - (terms[:, ::2] * terms[:, 1::2]).sum(axis=0) ** 2, 0))
        follows[:tested] = (left[::2] < _LOOSE_FIT) | (left[1::2] < _LOOSE_FIT * 4 * alone)
    return follows


def totals(x: Floats, sieve: Mask, is_named: Mask) -> dict[int, Total]:
    """The columns that add up or average other columns. A blank counts as 0 in a sum.

    For a column that `is_named` like a total, a few small figures are proof enough.
    """
    filled = np.nan_to_num(x)
    units = last_place(x)
    best: dict[int, tuple[float, Total]] = {}
    for j, total, weights in (*_runs(filled, units), *_fitted(filled, sieve)):
        parts = filled[:, total.parts]
        expected = parts @ weights
        if total.how == "mean":
            expected = parts.sum(axis=1) / np.isfinite(x[:, total.parts]).sum(axis=1)
        slack = _slack(filled[:, j], units[j], float(weights @ _rounding(parts, units[total.parts])), total.how)
        several_matter = np.count_nonzero(np.abs(parts * weights).max(axis=0) > 3 * slack) > 1
        # Neighbouring years of a smooth series average to one another too, but hardly differ.
        parts_differ = total.how == "sum" or np.median(np.ptp(parts, axis=1)) > 4 * slack or units[j] < 1 <= units.max()
        miss = float(np.nansum(np.abs(expected - filled[:, j])))
        is_better = j not in best or miss < best[j][0] - 1e-9
        tries = 10**-_UNLIKELY if is_named[j] else x.shape[1] ** 2
        if several_matter and parts_differ and is_better and _agrees(filled[:, j], expected, slack, tries):
            best[j] = miss, total
    return {j: total for j, (_, total) in best.items()}


def _rounding(x: Floats, units: Floats) -> Floats:
    """How far rounding may have moved each column's figures. Small whole numbers are counts, and exact."""
    return np.where((units < 1) | (np.abs(x).mean(axis=0) > 500), units / 2, 0)


def _slack(column: Floats, unit: float, of_parts: float, how: str) -> float:
    own = unit / 2 if how != "sum" or of_parts else 0
    return min(own + of_parts, 3 * unit) + 1e-9 * float(np.abs(column).max())


def _agrees(column: Floats, expected: Floats, slack: float, tries: float) -> bool:
    """Whether the column is as expected in nearly all rows, and in too many for chance."""
    close = np.abs(column[:, None] - expected) <= slack
    rows, hits = len(column), int(close.trace())
    chance = (close.sum() - hits + 1) / (rows * (rows - 1) + 1)  # that a row agrees with another row's figure
    return bool(rows - hits <= _MOST_SLIPS * rows * (1 - chance) and chance**hits * tries < 10**-_UNLIKELY)


def _runs(x: Floats, units: Floats) -> Iterator[tuple[int, Total, Floats]]:
    """Runs of neighbouring columns whose sum or mean is near another column in most of the fullest rows."""
    width = x.shape[1]
    bounds = np.arange(width + 1)
    targets = bounds[:-1]
    if width > _WIDE:
        bounds, targets = (np.concatenate([each[:_EDGE], each[-_EDGE:]]) for each in (bounds, targets))
    starts, ends = (bounds[each] for each in np.nonzero(bounds[:, None] + 1 < bounds))
    probes = x[np.argsort(-np.count_nonzero(x, axis=1), kind="stable")[:FEWEST_ROWS]]
    running = np.cumsum(np.column_stack([np.zeros(len(probes)), probes]), axis=1)
    sums = running[:, ends] - running[:, starts]
    outside = (targets < starts[:, None]) | (targets >= ends[:, None])
    for how, values in ("sum", sums), ("mean", sums / (ends - starts)):
        slack = np.where((units >= 1) & (probes < 500), 0.5, 3 * units)[:, None, targets]
        near = (np.abs(values[..., None] - probes[:, None, targets]) <= slack).sum(axis=0) >= len(probes) - 1
        for run, target in np.argwhere(near & outside).tolist():
            parts = list(range(starts[run], ends[run]))
            yield int(targets[target]), Total(how, parts), np.full(len(parts), 1 if how == "sum" else 1 / len(parts))


def _fitted(x: Floats, sieve: Mask) -> Iterator[tuple[int, Total, Floats]]:
    """Totals of columns that stand apart, and weighted means, by least squares on the columns before."""
    free: list[int] = []
    for j in range(min(x.shape[1], len(x) - _SPARE_ROWS, 2 * _WIDE)):
        if sieve[j] and len(free) > 1:
            weights = np.linalg.lstsq(x[:, free], x[:, j], rcond=None)[0]
            if (x[:, free] @ weights - x[:, j]).std() < _LOOSE_FIT * x[:, j].std():
                matters = np.abs(weights) * x[:, free].std(axis=0) > _NEGLIGIBLE * x[:, j].std()
                yield from _as_total(j, np.array(free)[matters].tolist(), weights[matters])
                continue
        free.append(j)


def _as_total(j: int, parts: list[int], weights: Floats) -> Iterator[tuple[int, Total, Floats]]:
    if len(parts) < 2:
        return
    whole, twentieths = np.round(weights), np.round(weights * 20) / 20
    if (whole == 1).all():
        yield j, Total("sum", parts), whole
    elif (np.abs(whole) == 1).all() and np.count_nonzero(whole > 0) == 1 and whole[0] > 0:  # the total comes first
        yield parts[0], Total("sum", [*parts[1:], j]), np.ones(len(parts))
    elif np.allclose(weights, 1 / len(parts), atol=0.02):
        yield j, Total("mean", parts), np.full(len(parts), 1 / len(parts))
    elif (twentieths > 0).all() and np.isclose(twentieths.sum(), 1):
        yield j, Total("weighted mean", parts), twentieths


def rescaled(x: Floats, sieve: Mask) -> dict[int, int]:
    """The columns that are an earlier one as z-scores or from 0 to 1, each with that column. `x` has no blanks."""
    spread, low, high = x.std(axis=0), x.min(axis=0), x.max(axis=0)
    is_scaled = ((low >= 0) & (high <= 1)) | ((np.abs(x.mean(axis=0)) < 0.3) & (np.abs(spread - 1) < 0.3))
    copies = {}
    for j in np.flatnonzero(sieve & is_scaled & (spread > 0))[: 2 * _WIDE].tolist():
        alike = ((x[:, :j] - x[:, :j].mean(axis=0)) / spread[:j]).T @ (x[:, j] - x[:, j].mean()) / spread[j] / len(x)
        sources = np.flatnonzero((alike > 0.9998) & ~is_scaled[:j])
        if len(sources) and len(np.unique(x[:, j])) >= FEWEST_ROWS:
            copies[j] = int(sources[0])
    # One share beside its count is a measure. Whoever rescales by hand does it to several columns.
    return copies if len(set(copies.values())) > 1 and _spans_its_scale(x[:, list(copies)]) else {}


def _spans_its_scale(x: Floats) -> bool:
    """Shares of a column's sum do not."""
    return bool((np.ptp(x, axis=0) > 0.7).all())


def distances(x: Floats, sieve: Mask) -> list[int]:
    """The columns that hold each row's distance from a point, or its square. `x` has no blanks.

    One alone may be a measure, such as the way to the town centre, so there are none or several.
    """
    hits: list[int] = []
    data = [0, 1]
    has_zero = np.count_nonzero(x == 0, axis=0) == 1
    is_positive = x.min(axis=0) >= 0
    for j in range(2, min(x.shape[1], _WIDE)):
        if is_positive[j] and (
            (has_zero[j] and _is_from_a_row(x[:, j], x[:, data]))
            or ((sieve[j] or hits) and _is_from_a_point(x[:, j], x[:, data]))
        ):
            hits.append(j)
        elif not hits:
            data.append(j)
    return hits if len(hits) > 1 else []


def _is_from_a_row(column: Floats, points: Floats) -> bool:
    """In a first round the centres are rows of the table. The first columns may be IDs."""
    steps = np.abs(points - points[column.argmin()])[:, ::-1]
    squares = np.cumsum(steps**2, axis=1)[:, 1:]
    expected = np.hstack([np.sqrt(squares), squares, np.cumsum(steps, axis=1)[:, 1:]])
    slack = float(last_place(column)) * 0.51
    fits = (np.abs(expected - column[:, None]) <= slack).all(axis=0)
    return bool(fits.any()) and _agrees(column, expected[:, fits.argmax()], slack, 1)


def _is_from_a_point(column: Floats, points: Floats) -> bool:
    unit, spread = float(last_place(column)), column.std()
    slack = min(unit * 0.6 + 1e-4 * spread, 0.02 * spread)
    centred = points - points.mean(axis=0)
    for squares, is_root in (column**2, True), (column, False):
        fits = [_fit_plain(squares, centred[:, first:]) for first in range(min(3, points.shape[1] - 1))]
        for fit in (each for each in (*fits, _fit_scaled(squares, centred)) if each is not None):
            expected = np.sqrt(np.abs(fit)) if is_root else fit
            if np.median(np.abs(expected - column)) < slack / 2 and (expected - column).std() < 3 * slack:
                return True
    return False


def _fit_plain(squares: Floats, points: Floats) -> Floats | None:
    """Squared distances from the point that explains `squares` best. Less the rows' own squares, they are linear."""
    if len(points) < points.shape[1] + _SPARE_ROWS:
        return None
    rest = squares - (points**2).sum(axis=1)
    centre = np.linalg.lstsq(points, rest - rest.mean(), rcond=None)[0] / -2
    return np.asarray(((points - centre) ** 2).sum(axis=1))


def _fit_scaled(squares: Floats, points: Floats) -> Floats | None:
    """The same where the columns were rescaled first, or only some were used."""
    points = points[:, np.ptp(points, axis=0) > 0]  # a constant column has no scale
    rows, width = points.shape
    if width < 2 or rows < 2 * width + 1 + _SPARE_ROWS:
        return None
    z = points / np.maximum(points.std(axis=0), 1e-300)
    terms = np.column_stack([z**2, z, np.ones(rows)])
    solution = np.linalg.lstsq(terms, squares, rcond=1e-9)[0]
    weights, slopes = solution[:width], solution[width:-1]
    used = np.abs(weights) > _NEGLIGIBLE * np.abs(weights).max()
    is_among_the_rows = np.abs(slopes[used] / (2 * weights[used])) <= np.abs(z[:, used]).max(axis=0) * 1.2
    is_bowl = np.count_nonzero(used) > 1 and (weights[used] > 0).all() and is_among_the_rows.all()
    return terms @ solution if is_bowl else None
