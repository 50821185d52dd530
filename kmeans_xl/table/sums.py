"""The arithmetic of total rows: does this row add up those rows?"""

from collections import deque
from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.table.cells import Cells, Mask, Rows
from kmeans_xl.table.table import HEAD

Matrix = NDArray[np.float64]
# A row (p,), against the sums and counts (b, p) of b runs of rows. True if it agrees with any run.
Test = Callable[[Matrix, Matrix, Matrix], bool]

_ROUNDING = 0.002  # printed totals are sums of figures that were rounded afterwards
_EXACT = 1e-9
_CONVINCING = 6  # additions that must come out right before a row with no telling label is left out
_LONGEST_GROUP = 2000


def figures(measures: Sequence[Cells], rows: Rows) -> Matrix:
    x = np.array([cells.numbers[rows] for cells in measures]).T
    x[np.isinf(x)] = np.nan
    return x


def _close(row: Matrix, expected: Matrix, tolerance: float) -> Mask:
    return (np.abs(row - expected) <= tolerance * np.abs(row)) & (row != 0)


def _telling(row: Matrix) -> int:
    """Zeros agree with too much to count."""
    return max(1, int(np.count_nonzero(np.nan_to_num(row))))


def _rounds_to(row: Matrix, means: Matrix, decimals: Sequence[int]) -> Mask:
    rounded = np.any([np.round(means, digits) == row for digits in decimals], axis=0)
    return np.asarray(_close(row, means, _ROUNDING) | (rounded & (row != 0)))


def equals(row: Matrix, expected: Matrix) -> bool:
    return np.count_nonzero(_close(row, expected, _EXACT)) == _telling(row)


def is_total(row: Matrix, sums: Matrix, counts: Matrix) -> bool:
    """For a row called Total or Average: half its figures are sums or means."""
    agree = _close(row, sums, _ROUNDING) | (_rounds_to(row, sums / counts, (0, 1, 2)) & (counts > 1))
    return bool((agree.sum(axis=1) * 2 >= _telling(row)).any())


def is_sum(row: Matrix, sums: Matrix, counts: Matrix) -> bool:
    """Most figures are sums, or half are to the last digit. A run of one row must be repeated whole."""
    near, exact = _close(row, sums, _ROUNDING).sum(axis=1), _close(row, sums, _EXACT).sum(axis=1)
    means = (_close(row, sums / counts, _ROUNDING) & (counts > 1)).sum(axis=1)
    most = ((near + means) * 2 > _telling(row)) & (near > 0) | (exact * 2 >= _telling(row))
    return bool(np.where(counts.max(axis=1) > 1, most, exact == _telling(row)).any())


def is_sum_or_exact_mean(row: Matrix, sums: Matrix, counts: Matrix) -> bool:
    """For a row whose label proves little. On a rating scale, a whole number is often the mean."""
    several = counts.max(axis=1) > 1
    sums, counts = sums[several], counts[several]
    means = _rounds_to(row, sums / counts, (1, 2)).sum(axis=1) == _telling(row)
    fine = bool(np.any(row % 1 > 0) or np.any(np.abs(row) > 100)) and _telling(row) > 1
    exact = _close(row, sums / counts, _EXACT).sum(axis=1) == _telling(row)
    return is_sum(row, sums, counts) or bool((means & fine).any() or (exact.any() and np.any(row % 1 > 0)))


def closing_rows(x: Matrix, tests: Mapping[int, Test], breaks: Rows) -> set[int]:
    """Of the rows in `tests` (ascending), those that add up a run of rows ending just above them."""
    found = set()
    running = np.zeros((2, x.shape[1]))  # sums and counts of the ordinary rows so far
    starts = deque([running], maxlen=20)
    done = 0
    for i, test in tests.items():
        last_break = breaks[: np.searchsorted(breaks, i)][-1:]
        if len(last_break) and last_break[0] > done:
            starts.append(running + _add_up(x[done : last_break[0]]))
        running = running + _add_up(x[done:i])
        runs = running - np.array([np.zeros_like(running), *starts])
        if test(x[i], runs[:, 0], runs[:, 1]):
            found.add(i)
        else:
            running = running + _add_up(x[i : i + 1])
        starts.append(running)
        done = i + 1
    return found


def _add_up(x: Matrix) -> Matrix:
    return np.array([np.nansum(x, axis=0), np.isfinite(x).sum(axis=0)])


class Summary:
    """The ordinary rows of a table, to compare a doubtful row with."""

    def __init__(self, x: Matrix) -> None:
        self.sums, self.counts = _add_up(x)
        self.low, self.high = np.fmin.reduce(x), np.fmax.reduce(x)
        self.means = self.sums / self.counts
        self.spread = np.sqrt(np.nansum((x - self.means) ** 2, axis=0) / self.counts)

    def is_exceeded_by(self, row: Matrix) -> bool:
        """Whether half the figures are beyond any ordinary row's, and nearer the sum."""
        large = (row > self.high) & (row > np.minimum(1.5 * self.high, 0.8 * self.sums))
        return np.count_nonzero(large) * 2 >= _telling(row)

    def is_ordinary(self, row: Matrix) -> bool:
        return not np.any(row > self.high) and _telling(row) == len(row)

    def is_central(self, row: Matrix) -> bool:
        """Whether each figure could be a sum or a weighted mean."""
        return not np.any((np.abs(row - self.means) > self.spread / 2) & (row <= self.high))

    def is_near_sum(self, row: Matrix) -> bool:
        return self.counts.max() >= 5 and np.count_nonzero(_close(row, self.sums, 0.1)) * 2 > _telling(row)


def unlabelled_totals(measures: Sequence[Cells], rows: Rows) -> list[int]:
    """Positions in `rows` of totals that only their figures give away."""
    if len(rows) < 3:
        return []
    for order in (np.s_[:], np.s_[::-1]):
        if found := _tiling(measures, rows[order]):
            return found if order.step is None else [len(rows) - 1 - i for i in found]
    return []


def _tiling(measures: Sequence[Cells], rows: Rows) -> list[int]:
    """Totals below their rows: one for the table, or one per group with no row left over."""
    last = len(rows) - 1
    near_end = figures(measures, rows[-HEAD:])
    # Most tables stop here: the last row is not even larger than its neighbour.
    if np.count_nonzero(np.abs(near_end[-1]) > np.abs(near_end[-2])) * 2 < _telling(near_end[-1]):
        return []
    if len(rows) > HEAD and not _any_total_at_end(near_end):
        return []
    x = figures(measures, rows)
    if _additions(x[last], x[:last], _ROUNDING if last >= 8 and _telling(x[last]) > 1 else _EXACT) >= _CONVINCING:
        return [last]
    found, start, evidence = list[int](), 0, 0
    while start < last and (i := _first_total(x[start : start + _LONGEST_GROUP])):
        evidence += _additions(x[start + i], x[start : start + i], _EXACT)
        found.append(start + i)
        start += i + 1
    if start == last and len(found) > 1 and _additions(x[last], x[found], _EXACT):
        found, start = [*found, last], last + 1
    return found if start > last and evidence >= _CONVINCING else []


def _any_total_at_end(x: Matrix) -> bool:
    """Whether the last row is as large as the two above it together, as a total of them must be."""
    large = np.abs(x[-1]) >= np.abs(np.nansum(x[-3:-1], axis=0)) * (1 - _ROUNDING)
    if np.count_nonzero(large) * 2 < _telling(x[-1]):
        return False
    above = np.nancumsum(x[-2::-1], axis=0)
    beyond = np.abs(x[-1]) >= np.maximum(np.abs(above[-1]) / 2, np.fmax.reduce(np.abs(x[:-1])))
    return np.count_nonzero(beyond | _close(x[-1], above, _EXACT).any(axis=0)) * 2 >= _telling(x[-1])


def _first_total(x: Matrix) -> int:
    """The first row that is the sum of two or more rows above it, or 0."""
    agree = _close(x[2:], np.nancumsum(x, axis=0)[1:-1], _EXACT).sum(axis=1)
    totals = np.flatnonzero(agree * 2 > np.count_nonzero(np.nan_to_num(x[2:]), axis=1))
    return int(totals[0]) + 2 if len(totals) else 0


def _additions(row: Matrix, above: Matrix, tolerance: float) -> int:
    """How many additions the row gets right, if it is the sum in half its columns."""
    right = _close(row, np.nansum(above, axis=0), tolerance)
    if np.count_nonzero(right) * 2 < _telling(row) or (tolerance > _EXACT and np.count_nonzero(right) < 2):
        return _additions(row, above, _EXACT) if tolerance > _EXACT else 0
    right &= np.abs(row) > np.fmax.reduce(np.abs(above))
    return int((np.count_nonzero(np.nan_to_num(above[:, right]), axis=0) - 1).sum())
