"""Sums, means and the like over groups. `groups` gives each value's group, from 0 to `count` - 1."""

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Floats, Ints


def aggregated(function: str, values: Floats, groups: Ints, count: int) -> Floats:
    """The sum, mean, min or max. Blanks are passed over, and a group with nothing else gets NaN."""
    if not (known := np.isfinite(values)).all():
        values, groups = values[known], groups[known]
    sizes = np.bincount(groups, minlength=count)
    if function in ("min", "max"):
        result = np.full(count, np.inf if function == "min" else -np.inf)
        (np.minimum if function == "min" else np.maximum).at(result, groups, values)
    else:
        result = _sums(values, groups, count) / (np.maximum(sizes, 1) if function == "mean" else 1)
    result[sizes == 0] = np.nan
    return result


def _sums(values: Floats, groups: Ints, count: int) -> Floats:
    """Rounded to a common grid, the values add up exactly, so the order of the lines leaves no trace."""
    magnitudes = np.bincount(groups, np.abs(values), count)
    grid = np.ldexp(4.0, np.frexp(np.minimum(magnitudes, 1e300))[1])[groups]
    coarse = (values + grid) - grid
    sums = np.bincount(groups, coarse, count) + np.bincount(groups, values - coarse, count)
    # Sales of 0.1 and 0.2 and a return of 0.3 leave nothing, not 3e-17.
    return np.where(np.abs(sums) < 1e-15 * np.minimum(magnitudes, 1e300), 0.0, sums)


def distinct_counts(codes: Ints, groups: Ints, count: int) -> Floats:
    """How many different codes each group has. A negative code is none."""
    width = codes.max(initial=0) + 1
    pairs = pd.unique((groups * width + codes)[codes >= 0])
    return np.bincount(pairs // width, minlength=count).astype(np.float64)


def commonest(codes: Ints, ranks: Ints, groups: Ints, count: int) -> tuple[Ints, int]:
    """Each group's commonest code, or -1, and how many groups have several. In a tie the lowest rank wins."""
    width = len(ranks) + 1
    positions, pairs = pd.factorize((groups * width + codes)[codes >= 0])
    owners, candidates = np.divmod(pairs, width)
    order = np.lexsort([-ranks[candidates], np.bincount(positions, minlength=len(pairs))])
    winners = np.full(count, -1)
    winners[owners[order]] = candidates[order]  # the last one written stays
    return winners, int(np.count_nonzero(np.bincount(owners) > 1))
