"""A column's cells as keys, as a pivot table would see them, and sums, means and the like over their groups."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells, CodedCells
from kmeans_xl.table.names import all_folded
from kmeans_xl.table.table import Column

NO_KEY = -1
_WHOLE_WITH_POINT = re.compile(r"\d+\.0+")  # as pandas writes a column of IDs that has gaps


class Keys(NamedTuple):
    codes: Ints  # per row that was asked for: its position in `names`, or NO_KEY
    names: list[str]  # in the order of first appearance, each in its commonest spelling
    rows: Ints  # per name, a row of the table that spells it so
    respelled: list[tuple[str, int]]  # each other spelling, and the position of its name


def distinct_cells(cells: Cells, rows: Ints) -> tuple[Ints, Ints]:
    """For these rows, a code that only equal cells share, and for each code the first row that has it."""
    if isinstance(cells, CodedCells):
        return _renumbered(cells.column.codes[rows], rows)
    if cells.originals is None:
        codes = pd.factorize(cells.numbers[rows], use_na_sentinel=False)[0]
    else:
        codes = pd.factorize(cells.originals[rows])[0]
        if (unspelled := codes < 0).any():
            codes[unspelled] = codes.max() + 1 + pd.factorize(cells.numbers[rows[unspelled]], use_na_sentinel=False)[0]
    return _renumbered(codes, rows)


def _renumbered(codes: NDArray[np.signedinteger], rows: Ints) -> tuple[Ints, Ints]:
    """In the order of first appearance, with no gaps."""
    firsts = np.full(codes.max(initial=-1) + 1, -1)
    firsts[codes[::-1]] = rows[::-1]
    order = np.argsort(firsts, kind="stable")[np.count_nonzero(firsts < 0) :]
    numbers = np.empty(len(firsts), np.intp)
    numbers[order] = np.arange(len(order))
    return numbers[codes], firsts[order]


def keys_of(column: Column, rows: Ints) -> Keys:
    """Case and padding make no difference, but leading zeros do. A blank, n/a or an error is no key."""
    codes, firsts = distinct_cells(column.cells, rows)
    spellings = column.cells.texts(firsts)
    if column.cells.marks is not None:
        spellings = [text.partition(".")[0] if _WHOLE_WITH_POINT.fullmatch(text) else text for text in spellings]
    is_key = column.cells.kinds[firsts] > Kind.MISSING
    if column.holds == Kind.TEXT and "NA" in spellings and max(map(len, spellings)) <= 5:
        is_key[spellings.index("NA")] = True  # North America, among EU and APAC
    compared = np.array(all_folded(spellings), object)
    compared[~is_key] = None
    merged, distinct = pd.factorize(compared)
    usual = np.flatnonzero(is_key)
    respelled = []
    if len(usual) > len(distinct):
        counts = np.bincount(codes).tolist()
        commonest_first = sorted(usual.tolist(), key=lambda i: (-counts[i], spellings[i]))
        usual = np.array(commonest_first)[np.unique(merged[commonest_first], return_index=True)[1]]
        respelled = [
            (spellings[i], int(merged[i])) for i in commonest_first if spellings[i] != spellings[usual[merged[i]]]
        ]
    return Keys(merged[codes], [spellings[i] for i in usual.tolist()], firsts[usual], respelled)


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
