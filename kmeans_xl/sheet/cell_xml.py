"""Cells as sheet XML, singly or a long column at a time.

XlsxWriter takes microseconds and an object for each cell, which a million rows cannot afford.
It also guesses at text that looks like markup. So every cell of ours is spelled here.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.sheet.text_metrics import escape, escape_all

_TEXT_OPEN = 't="inlineStr"><is><t xml:space="preserve">'
_TEXT_CLOSE = "</t></is></c>"
_WORTH_AN_IMPORT = 1_000  # numbers


class Formula(NamedTuple):
    text: str  # without the equals sign
    result: float | str  # stored with it, for programs that do not calculate


class Error(NamedTuple):
    text: str  # such as #N/A


Value = None | bool | int | float | str | Formula | Error

# A long column gives the cells of rows start to stop as the pieces that follow `<c r="A1`.
# Each piece is one string for all rows or a list with one for each.
Pieces = list[str | list[str]]
LongColumn = Callable[[int, int], Pieces]


def shown_value(value: Value) -> Value:
    return value.result if isinstance(value, Formula) else value


def cell_xml(value: Value, style: int) -> str:
    """What follows `<c r="A1` in the cell's XML."""
    head = f'" s="{style}"' if style else '"'
    match value:
        case str() if value:
            return f"{head} {_TEXT_OPEN}{escape(value)}{_TEXT_CLOSE}"
        case bool():
            return f'{head} t="b"><v>{value:d}</v></c>'
        case int() | float() if math.isfinite(value):
            return f"{head}><v>{value}</v></c>"
        case Formula(text, str(result)):
            return f'{head} t="str"><f>{escape(text)}</f><v>{escape(result)}</v></c>'
        case Formula(text, result):
            return f"{head}><f>{escape(text)}</f><v>{result}</v></c>"
        case Error(text):
            return f'{head} t="e"><v>{escape(text)}</v></c>'
        case _:
            return f"{head}/>"


def number_pieces(
    values: Floats | NDArray[np.int64], style: int | Ints, others: Mapping[int, str] | None = None
) -> Pieces:
    """Numbers with all their digits, in one style or one each. NaN is an empty cell, or the one in `others`."""
    digits, is_number = _digits(values), np.isfinite(values)
    styles = np.broadcast_to(style, len(values))
    head_of = {each: f'" s="{each}"><v>' if each else '"><v>' for each in np.unique(styles[is_number]).tolist()}
    if len(head_of) == 1 and is_number.all():
        return [*head_of.values(), digits, "</v></c>"]
    heads, tails = [head_of.get(each, "") for each in styles.tolist()], ["</v></c>"] * len(digits)
    for i in np.flatnonzero(~is_number).tolist():
        heads[i], digits[i], tails[i] = (others or {}).get(i, '"/>'), "", ""
    return [heads, digits, tails]


def _digits(values: Floats | NDArray[np.int64]) -> list[str]:
    """The fewest digits that read back as each number. orjson finds them several times as fast as `repr`."""
    if len(values) < _WORTH_AN_IMPORT:
        return list(map(repr, values.tolist()))
    import orjson

    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)[1:-1].decode().split(",")


def text_pieces(texts: Sequence[str], style: int) -> Pieces:
    head = f'" s="{style}" {_TEXT_OPEN}' if style else f'" {_TEXT_OPEN}'
    escaped = escape_all(list(texts))
    if all(escaped):
        return [head, escaped, _TEXT_CLOSE]
    return [[f"{head}{text}{_TEXT_CLOSE}" if text else '"/>' for text in escaped]]


def join_rows(pieces: Pieces, rows: int) -> str:
    """Join the pieces row by row, without a Python step for each cell."""
    joined: Pieces = []
    for piece in pieces:
        if joined and isinstance(piece, str) and isinstance(joined[-1], str):
            joined[-1] += piece
        else:
            joined.append(piece)
    flat = [""] * (rows * len(joined))
    for i, piece in enumerate(joined):
        flat[i :: len(joined)] = [piece] * rows if isinstance(piece, str) else piece
    return "".join(flat)
