"""Numbers that stand for no value, such as 99 on a scale of 1 to 5."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from kmeans_xl.arrays import Floats, Mask
from kmeans_xl.messages import as_typed, listed, quoted
from kmeans_xl.table.table import Table

_NINES = [10.0**digits - 1 for digits in range(2, 10)]
_HIGH = frozenset(
    {*_NINES, *(nines - less for nines in _NINES for less in (1, 2)), 77, 88, 777, 888, 8888, 999.9, 9999.9}
)
_LOW = frozenset({-9, -8, -7, -99.9, -99.99, *(-code for code in _HIGH)})
_FAR = 3  # times the span of the other values
_TOP_OF_A_SCALE = 11


class Suspicion(NamedTuple):
    codes: tuple[str, ...]
    is_clear: bool


def declared_codes(table: Table, entries: tuple[str, ...]) -> dict[int, tuple[str, ...]]:
    """For each column, the codes in `missing_values` that hold for it: 99 for all, Q3=99 for one."""
    codes: dict[int, tuple[str, ...]] = {}
    for entry in entries:
        name, _, code = entry.rpartition("=")
        for j in [table.find(name)] if name else range(len(table.columns)):
            codes[j] = tuple(dict.fromkeys((*codes.get(j, ()), code.strip())))
    return codes


def may_hold_codes(low: float, high: float) -> bool:
    """By a column's least and greatest value, which spares most columns a closer look."""
    return high in _HIGH or low in _LOW or high == 9 or low == -1


def suspect_codes(values: Floats) -> Suspicion | None:
    """The usual codes that lie far outside the other values of a column."""
    if not len(values) or not may_hold_codes(float(np.fmin.reduce(values)), float(np.fmax.reduce(values))):
        return None
    distinct, counts = np.unique(values[np.isfinite(values)], return_counts=True)
    if (is_code := _far_codes(distinct)).any():
        rest, codes, count = distinct[~is_code], distinct[is_code], counts[is_code].sum()
        is_scale = not (rest % 1).any() and np.abs(rest).max() <= _TOP_OF_A_SCALE
        like_prices = np.mean(rest % 10 == 9) >= 0.5
        # A long tail ends somewhere, and may do so at 99. It seldom does so twice, or far below zero.
        is_telling = is_scale or codes[0] < 0 or codes[-1] >= 999 or count >= 3
        is_clear = is_telling and not like_prices and count * 2 < counts.sum()
        return Suspicion(tuple(map(as_typed, codes.tolist())), bool(is_clear))
    if len(distinct) < 4 or (distinct % 1).any():
        return None
    # Beside a scale that starts at 1, a repeated 9 or -1 may be a code too.
    if distinct[-1] == 9 and counts[-1] > 1 and distinct[0] == 1 and distinct[-2] == len(distinct) - 1 <= 5:
        return Suspicion(("9",), False)
    return Suspicion(("-1",), False) if distinct[0] == -1 and counts[0] > 1 and distinct[1] >= 1 else None


def is_out_of_reach(code: float, values: Floats) -> bool:
    """Whether a column with these values could hardly hold the code as a value."""
    low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
    return code < 0 <= low or not low - _FAR * (high - low) <= code <= high + _FAR * (high - low)


def _far_codes(distinct: Floats) -> Mask:
    """Among ascending values. The innermost code may be an ordinary value, as an age of 88 is beside 999."""
    first, last = 0, len(distinct) - 1
    while first < last and distinct[first] in _LOW:
        first += 1
    while last > first and distinct[last] in _HIGH:
        last -= 1
    low, high = distinct[first], distinct[last]
    reach = _FAR * (high - low)
    below = (distinct < low - reach) | ((distinct < 0) & (low >= 0))
    return np.asarray((below | (distinct > high + reach)) & (first < last))


def codes_in_columns(codes: Mapping[str, tuple[str, ...]]) -> str:
    """Such as: 99 in "Q3" and -999 in "Income"."""
    return listed((f"{' or '.join(own)} in {quoted(name)}" for name, own in codes.items()), len(codes), 4)
