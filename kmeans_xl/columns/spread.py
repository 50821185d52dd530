"""Whether unscaled columns have a fair say, and whether a long tail or a rare category would take the clusters."""

from collections.abc import Sequence

import numpy as np

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.core import unit_of
from kmeans_xl.core.distribution import Distribution
from kmeans_xl.core.symlog import knee_of, symlog

_SILENT = 1 / 20  # of the largest standard deviation, and so a 400th of its variance
_SIMILAR_RANGES = 4
_SKEWED = 1.5
_LOPSIDED = 1.25
_ORDER_OF_MAGNITUDE = 10
_FEWEST_VALUES_TO_LOG = 11
RARE = 0.05  # of the rows
_RARE_BESIDE_COMMONEST = 0.2  # where all categories are small, none is rare


def variance_shares(deviations: Floats) -> Floats:
    squares = np.square(deviations / unit_of(deviations))
    return squares / (float(squares.sum()) or 1.0)


def dominant_columns(deviations: Floats) -> Ints:
    """One column with most of the variance, or two or three with nearly all of it. The largest comes first."""
    order = np.argsort(-deviations, kind="stable")
    shares = np.cumsum(variance_shares(deviations)[order])
    for count in range(1, min(3, len(order) // 2) + 1):
        if shares[count - 1] >= (0.99 if count > 1 else 0.9 if len(order) == 2 else 0.75):
            return order[:count]
    return order[:0]


def silent_columns(deviations: Floats) -> Ints:
    """Those that vary, but too little to move a row from one cluster to another."""
    return np.flatnonzero((deviations > 0) & (deviations < _SILENT * deviations.max(initial=0)))


def on_one_scale(lows: Floats, highs: Floats) -> bool:
    """Whether most columns run between the same two ends and the rest stay within them, as ratings and pixels do."""
    widest = (lows == lows.min()) & (highs == highs.max())
    return bool(widest.sum() > max(len(widest) / 2, 1))


def is_one_scale(columns: Sequence[Distribution]) -> bool:
    return on_one_scale(*_ends(columns))


def _ends(columns: Sequence[Distribution]) -> Floats:
    """(2, p) the lowest values, then the highest."""
    return np.array([column.values[[0, -1]] for column in columns]).T


def share_a_range(columns: Sequence[Distribution]) -> bool:
    """Whether the columns can be compared as they are."""
    varying = [column for column in columns if len(column.values) > 1]
    if len(varying) < 2:
        return True
    lows, highs = _ends(varying)
    deviations = np.array([column.deviation(lost=0) for column in varying])
    if len(dominant_columns(deviations)):
        return False
    half_ranges = highs / 2 - lows / 2
    similar = half_ranges.max() / _SIMILAR_RANGES <= half_ranges.min() and not len(silent_columns(deviations))
    return bool(similar) or on_one_scale(lows, highs)


def rare_categories(shares: Floats) -> Mask:
    return shares.round(12) < min(RARE, round(_RARE_BESIDE_COMMONEST * shares.max(initial=0), 12))


def long_tailed(columns: Sequence[Distribution]) -> list[int]:
    """The positions of the columns that call for a log. A scale with fixed ends has no tail."""
    if not columns or is_one_scale(columns):
        return []
    return [position for position, column in enumerate(columns) if _has_long_tail(column)]


def _has_long_tail(column: Distribution) -> bool:
    """Whether the column is an amount that is skewed to the right, and less so on the log scale."""
    if len(column.values) < _FEWEST_VALUES_TO_LOG:
        return False
    # A mistyped value or a small group far out makes a column skewed too, but leaves its bulk symmetric.
    low, middle, high = (column.quantile(share) for share in (1 / 8, 1 / 2, 7 / 8))
    if low < 0 or (high - middle) / _LOPSIDED < middle - low:
        return False
    if column.values[-1] / _ORDER_OF_MAGNITUDE < column.values[0]:  # the log is nearly straight there
        return False
    skewness = _skewness(column.values, column.counts)
    return skewness > _SKEWED and abs(_skewness(symlog(column.values, knee_of(column)), column.counts)) < skewness


def _skewness(values: Floats, counts: Floats) -> float:
    shares, values = counts / counts.sum(), values / unit_of(values[[0, -1]])
    offsets = values - np.sum(shares * values)
    squares = shares * offsets * offsets
    return float(np.sum(squares * offsets) / (np.sum(squares) ** 1.5 or 1.0))
