"""A log scale that has a place for zeros and negatives, and is the same in any unit.

From a column's knee upwards it is the natural logarithm. Below the knee it runs on as a straight line
through zero, and for negative values it is its own mirror image: the symmetric log, or symlog.
"""

import math
from collections.abc import Mapping

import numpy as np

from kmeans_xl.arrays import Floats
from kmeans_xl.core.distribution import Distribution

Knees = Mapping[int, float]
"""The knee of each logged column, by its position among the numeric columns."""

_KNEE_SHARE = 0.1


def knee_of(column: Distribution) -> float:
    """The smallest value if all are above 0. Else the lowest decile of the sizes that are not 0.

    The smallest size would do too, but a single cent would then put the zeros far below all other rows.
    """
    if column.values[0] > 0:
        return float(column.values[0])
    nonzero = column.values != 0
    if not nonzero.any():
        return 1.0
    sizes = Distribution.of(np.abs(column.values[nonzero]), column.counts[nonzero])
    return sizes.quantile(_KNEE_SHARE, interpolate=False)


def symlog(values: Floats, knee: float) -> Floats:
    logs = np.log(np.maximum(np.abs(values), knee))
    if (low := values < knee).any():
        zero = math.log(knee) - 1
        below = values[low]
        logs[low] = np.where(below > -knee, zero + below.clip(min=-knee) / knee, 2 * zero - logs[low])
    return np.asarray(logs)


def inverse_symlog(logs: Floats, knee: float) -> Floats:
    zero = math.log(knee) - 1
    from_zero = logs - zero
    with np.errstate(over="ignore"):
        sizes = np.exp(zero + np.abs(from_zero)).clip(max=np.finfo(np.float64).max)
    return np.asarray(np.where(np.abs(from_zero) < 1, from_zero.clip(-1, 1) * knee, np.copysign(sizes, from_zero)))


def logged(values: Floats, knees: Knees) -> Floats:
    """(n, p) with these columns on the log scale. Without any, the very same array."""
    values = values.copy() if knees else values
    for position, knee in knees.items():
        values[:, position] = symlog(values[:, position], knee)
    return values


def unlogged(values: Floats, knees: Knees) -> Floats:
    values = values.copy() if knees else values
    for position, knee in knees.items():
        values[:, position] = inverse_symlog(values[:, position], knee)
    return values


def mean_on_scale(column: Distribution, knee: float | None) -> float:
    """The value that lies at the mean of the clustered column: with a knee, the geometric mean."""
    if knee is None:
        return column.mean()
    mean = Distribution(symlog(column.values, knee), column.counts).mean()
    return float(inverse_symlog(np.array([mean]), knee)[0])
