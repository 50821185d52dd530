"""The arithmetic of total rows: does this row add up those rows?"""

from collections import deque
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.table.cells.column import Cells

Matrix = Floats
# A row (p,), against the sums and counts (b, p) of b runs of rows. True if it agrees with any run.
Test = Callable[[Matrix, Matrix, Matrix], bool]

ROUNDING = 0.002  # printed totals are sums of figures that were rounded afterwards
_FINEST_PLACE = 7  # decimals
_EXACT = 1e-9

# The thresholds below are judgements, not fits: each trades a missed total against a lost record.
_DECIMALS = range(5)  # that a printed mean may have been rounded to
_HALF_UNIT = 0.500001  # of the last decimal: a mean that ends in 5 may have been rounded either way
# In significant digits as `digits` counts them, what is too precise to agree by chance:
_PRECISE_FIGURE = 2.5  # one exact sum alone, such as 317
_PRECISE_SUMS = 2  # all the sums of a row together
_PRECISE_WHOLE_MEANS = 4  # all the figures of a row, if means rounded to whole numbers are to count
_LONG_RUN = 4  # additions that vouch for sums of few digits
_RECENT_STARTS = 20  # earlier totals and breaks at which a run may start
_FAR_ABOVE = 2  # times the largest ordinary figure,
_MOST_OF_SUM = 0.8  # or this share of the column's sum, where one row makes up most of it
_FAR_BELOW = 0.75  # of its size, below the smallest ordinary figure
_WEIGHTING_SHIFT = 0.75  # standard deviations by which weights may move a mean
_DEVIATION_ROUNDING = 0.02  # standard deviations are printed with few digits
_STALE = 0.1  # how far a total that was not brought up to date may be off,
_STALE_ROWS = 5  # if it is of so many rows that no single one comes near it


def figures(measures: Sequence[Cells], rows: Ints) -> Matrix:
    x = np.array([cells.numbers[rows] for cells in measures]).T
    x[np.isinf(x)] = np.nan
    return x


def _close(row: Matrix, expected: Matrix, tolerance: float) -> Mask:
    return np.asarray((np.abs(row - expected) <= tolerance * np.abs(row)) & (row != 0))


def _telling(row: Matrix) -> int:
    """Zeros agree with too much to count."""
    return max(1, int(np.count_nonzero(np.nan_to_num(row))))


def digits(row: Matrix) -> Matrix:
    """Roughly the significant digits of each figure. 3 and 700 agree with a sum by chance; 738.5 does not."""
    return np.array(
        [np.log10(float(f"{abs(v):.9e}"[:11].replace(".", "").rstrip("0") or 1)) for v in np.nan_to_num(row)]
    )


def _rounds_to(row: Matrix, means: Matrix, decimals: Sequence[int]) -> Mask:
    rounded = np.any(
        [(np.round(row, n) == row) & (np.abs(means - row) <= _HALF_UNIT / 10**n) for n in decimals], axis=0
    )
    return np.asarray(_close(row, means, _EXACT) | (rounded & (row != 0)))


def equals(row: Matrix, expected: Matrix) -> bool:
    return int(_close(row, expected, _EXACT).sum()) == _telling(row)


def is_total(row: Matrix, sums: Matrix, counts: Matrix) -> bool:
    """For a row called Total: half its figures are sums or means."""
    agree = _close(row, sums, ROUNDING) | (_rounds_to(row, sums / counts, _DECIMALS) & (counts > 1))
    return bool((agree.sum(axis=1) * 2 >= _telling(row)).any())


def is_sum(row: Matrix, sums: Matrix, counts: Matrix) -> bool:
    """Most figures are sums, or enough are to the last digit. A run of one row must be repeated whole."""
    near, exact = _close(row, sums, ROUNDING).sum(axis=1), _close(row, sums, _EXACT)
    means = (_close(row, sums / counts, ROUNDING) & (counts > 1)).sum(axis=1)
    most = ((near + means) * 2 > _telling(row)) & (near > 0)
    enough = (exact.sum(axis=1) * 2 >= _telling(row)) | (exact & (digits(row) > _PRECISE_FIGURE)).any(axis=1)
    return bool(np.where(counts.max(axis=1) > 1, most | enough, exact.sum(axis=1) == _telling(row)).any())


def is_sum_or_exact_mean(row: Matrix, sums: Matrix, counts: Matrix) -> bool:
    """For a row whose label proves little. Small whole numbers are sums and means by chance."""
    several = counts.max(axis=1) > 1
    sums, counts, precision = sums[several], counts[several], digits(row)
    summed = _close(row, sums, ROUNDING if _telling(row) > 2 else _EXACT)
    precise, long = summed @ precision > _PRECISE_SUMS, (summed * (counts - 1)).sum(axis=1) >= _LONG_RUN
    halves = summed.sum(axis=1) * 2
    if np.any((precise & (halves >= _telling(row))) | (long & (halves > _telling(row)))):
        return True
    means = _rounds_to(row, sums / counts, _DECIMALS if precision.sum() > _PRECISE_WHOLE_MEANS else _DECIMALS[1:])
    return bool(precision.max() > 1 and (means.sum(axis=1) == _telling(row)).any())


def closing_rows(x: Matrix, tests: Mapping[int, Test], breaks: Ints) -> set[int]:
    """Of the rows in `tests` (ascending), those that add up a run of rows ending just above them."""
    totals = set()
    running = np.zeros((2, x.shape[1]))  # sums and counts of the ordinary rows so far
    # A run may start at the top, below a grand total there, below an earlier total, or after a break.
    top = [running, _add_up(x[:1])]
    starts = deque[Matrix](maxlen=_RECENT_STARTS)
    latest, done = running, 0
    for i, test in tests.items():
        last_break = breaks[: np.searchsorted(breaks, i)][-1:]
        if len(last_break) and last_break[0] > done:
            starts.append(running + _add_up(x[done : last_break[0]]))
        running = running + _add_up(x[done:i])
        runs = running - np.array([*top, *starts, latest])
        if test(x[i], runs[:, 0], runs[:, 1]):
            totals.add(i)
            starts.append(running)
        else:
            running = running + _add_up(x[i : i + 1])
        latest, done = running, i + 1
    return totals


def _add_up(x: Matrix) -> Matrix:
    return np.array([np.nansum(x, axis=0), np.isfinite(x).sum(axis=0)])


class OrdinaryRows:
    """The ordinary rows of a table, to compare a doubtful row with."""

    def __init__(self, x: Matrix) -> None:
        self.sums, self.counts = _add_up(x)
        self.low, self.high = np.fmin.reduce(x), np.fmax.reduce(x)
        self.means = self.sums / self.counts
        self.spread = np.sqrt(np.nansum((x - self.means) ** 2, axis=0) / self.counts)

    def _beyond(self, row: Matrix) -> Mask:
        return np.asarray((row > self.high) & (row > np.minimum(_FAR_ABOVE * self.high, _MOST_OF_SUM * self.sums)))

    def is_exceeded_by(self, row: Matrix) -> bool:
        """Whether half the figures are far beyond any ordinary row's."""
        return int(self._beyond(row).sum()) * 2 >= _telling(row)

    def is_ordinary(self, row: Matrix) -> bool:
        return not np.any(row > self.high) and _telling(row) == len(row)

    def is_unlike(self, row: Matrix) -> bool:
        """Whether half the figures are blank, or far above or below any ordinary row's."""
        below = row < self.low - _FAR_BELOW * np.abs(self.low)
        return int((np.isnan(row) | self._beyond(row) | below).sum()) * 2 >= len(row)

    def could_give(self, row: Matrix, shift: float = _WEIGHTING_SHIFT, share: float = 1) -> bool:
        """Whether this share of the figures could be sums or weighted means."""
        is_off = (np.abs(row - self.means) > self.spread * shift) & ~self._beyond(row)
        return bool(is_off.mean() <= 1 - share)

    def has_deviation(self, row: Matrix) -> bool:
        """Whether the figures are the standard deviations, with either divisor."""
        of_sample = self.spread * np.sqrt(self.counts / (self.counts - 1))
        agree = _close(row, self.spread, _DEVIATION_ROUNDING) | _close(row, of_sample, _DEVIATION_ROUNDING)
        return int(agree.sum()) == _telling(row)

    def is_near_sum(self, row: Matrix) -> bool:
        near = _close(row, self.sums, _STALE) & self._beyond(row) & (self.counts >= _STALE_ROWS)
        return int(near.sum()) * 2 > _telling(row)


def last_place(x: Floats) -> Floats:
    """Per column, the unit of the last decimal that is written: 1 for whole numbers, 0.01 for cents."""
    units = 10.0 ** -np.arange(_FINEST_PLACE + 1)
    scaled = np.nan_to_num(x)[..., None] / units
    is_whole = np.asarray((np.abs(scaled - np.round(scaled)) < 1e-5).all(axis=0))
    is_whole[..., -1] = True
    return np.asarray(units[is_whole.argmax(axis=-1)])
