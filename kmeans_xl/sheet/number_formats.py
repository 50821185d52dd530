"""Number formats that suit the size of the numbers. The cells keep every digit."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

_DIGITS = 3  # significant digits shown
_LARGEST_IN_FULL = 1e13
_SMALLEST_IN_FULL = 1e-3


class NumberFormat(NamedTuple):
    code: str | int  # Excel's, or the number of one that is built in
    spec: str  # the same in Python, to measure what Excel will show

    def show(self, value: float) -> str:
        return format(value, self.spec)


def fixed(decimals: int) -> NumberFormat:
    return NumberFormat("#,##0" + ("." + "0" * decimals if decimals else ""), f",.{decimals}f")


def scientific(decimals: int) -> NumberFormat:
    return NumberFormat(f"0.{'0' * decimals}E+00", f".{decimals}E")


GENERAL = NumberFormat("General", ".10g")
TEXT = NumberFormat("@", ".10g")
WHOLE = fixed(0)
SCORE = fixed(2)
PERCENT = NumberFormat("0%", ".0%")
FINE_PERCENT = NumberFormat("0.0%", ".1%")
P_VALUE = NumberFormat('[<0.0001]"<0.0001";0.0000', "+.4f")


def number_format_for(values: ArrayLike, digits: int = _DIGITS) -> NumberFormat:
    """One format for these values, fine enough to show a typical one and to tell them apart."""
    finite = np.asarray(values, dtype=np.float64).ravel()
    finite = finite[np.isfinite(finite)]
    sizes = np.abs(finite[finite != 0])
    if not sizes.size:
        return WHOLE
    largest = float(sizes.max())
    if largest < _LARGEST_IN_FULL and (finite == np.rint(finite)).all():
        return WHOLE
    typical = max(float(np.sort(sizes)[(sizes.size - 1) // 2]), largest / 1000)
    decimals = digits - 1 - _exponent(typical)
    spread = float(finite.max()) - float(finite.min())
    if largest * 1e-12 < spread < math.inf:  # anything less is rounding
        decimals = max(decimals, 1 - _exponent(spread))
    if _SMALLEST_IN_FULL <= largest < _LARGEST_IN_FULL:
        return fixed(max(decimals, 0))
    return scientific(min(max(decimals + _exponent(typical), digits - 1), 12))


def _exponent(size: float) -> int:
    return math.floor(math.log10(size))
