"""What the texts of a column hold: numbers, dates, true and false, signs of a missing value, or words."""

import re
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.lexicon import Idea
from kmeans_xl.table.cells.typed_numbers import Mark, Spelling, spelling


class Kind:
    """What a cell holds. Not an enum, because numpy compares bytes with plain ints twenty times faster."""

    BLANK = 0
    MISSING = 1  # n/a, an error value, infinity
    TEXT = 2
    DATE = 3
    FLAG = 4  # TRUE or FALSE
    NUMBER = 5
    YEAR = 6  # a number that could also head a column


class Parsed(NamedTuple):
    kinds: NDArray[np.uint8]
    numbers: Floats
    marks: NDArray[np.uint8]
    units: set[str]


_NO_VALUE = re.compile(
    r"[$€£]?\s*[-–—−.…?*_:/]+\s*[$€£%]?|n[./]?\s?a\.?|n\.d\.?|n/d|k\.\s?a\.?|<na>|\\n|nan|nat|null"
    r"|[-+−]?(?:inf|infinity|∞)|#{3,}|#n/a.*|#[^\W\d][\w/¡¿]*[!?]|#nv|#getting_data|err:\d+"
)
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?"
    r"|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_TIME = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s?(?:[ap]m)?\s?(?:z|utc|[-+]\d\d:?\d\d)?"
_DATE = re.compile(
    rf"(?:\d{{4}}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d|\d{{4}})|\d{{4}}[-/]\d\d|\d\d?/\d{{4}}"
    rf"|(?:\d\d?[-. ]*)?{_MONTH}[-, ]*(?:\d\d?,? )?\d{{1,4}}|\d\d?[-. ]*{_MONTH})(?:[t, ]+{_TIME})?|{_TIME}"
)
# Other languages' months count only in a full date, because "Set 1" and "Gen 2" are names.
_FULL_DATE = re.compile(
    rf"(?:\d\d?[-./ ]*(?:de )?([^\W\d]+)[-./ ]*(?:de )?(?:\d\d|\d{{4}})(?: ?[гr]\.?)?"
    rf"|\d{{4}} ?[年년] ?\d\d? ?[月월](?: ?\d\d? ?[日일])?)(?:[, ]+{_TIME})?"
)
_DIGIT = re.compile(r"\d")
_DIGITS_TO_NINE = bytes.maketrans(b"12345678", b"99999999")
_INVISIBLE = "\u200b\u200e\u200f\ufeff"
_BLOCK = 1 << 16
_LONGEST = 400  # no number or date is longer


def parse_texts(texts: NDArray[np.object_], decimal: str = ".") -> Parsed:
    """Read an array of str. A doubtful 1,234 or 1.234 is read by `decimal` and marked, to be settled later."""
    n = len(texts)
    parsed = Parsed(np.empty(n, np.uint8), np.full(n, np.nan), np.zeros(n, np.uint8), set())
    for start in range(0, n, _BLOCK):
        part = slice(start, start + _BLOCK)
        view = Parsed(parsed.kinds[part], parsed.numbers[part], parsed.marks[part], parsed.units)
        _parse_block(texts[part], view, decimal)
    return parsed


def _parse_block(texts: NDArray[np.object_], out: Parsed, decimal: str) -> None:
    # Texts that differ only in their digits are read alike, so each shape is examined once.
    codes, shapes = _shapes(texts)
    meanings = [_meaning(shape) for shape in shapes]
    out.kinds[:] = np.array([kind for kind, _ in meanings], np.uint8)[codes]
    out.marks[:] = np.array([how.mark if how else Mark.NONE for _, how in meanings], np.uint8)[codes]
    out.units.update(how.unit for _, how in meanings if how)

    numeric = out.kinds == Kind.NUMBER
    plain = np.array([bool(how and how.is_plain) for _, how in meanings])[codes]
    comma = (out.marks == Mark.COMMA) | ((out.marks >= Mark.DOT_OR_THOUSANDS) & (decimal == ","))
    for rows, thousands in ((plain & comma, "."), (plain & ~comma, ",")):
        if rows.any():
            dotted = "\0".join(texts[rows].tolist()).replace(thousands, "").replace(",", ".")
            out.numbers[rows] = list(map(float, dotted.split("\0")))
    rest = np.flatnonzero(numeric & ~plain)
    spellings = [how for _, how in meanings]
    out.numbers[rest] = [
        how.value(text, decimal)
        for text, code in zip(texts[rest], codes[rest].tolist(), strict=True)
        if (how := spellings[code])
    ]
    flags = out.kinds == Kind.FLAG
    out.numbers[flags] = [_bare(text) in Idea.TRUE.words for text in texts[flags]]


def _shapes(texts: NDArray[np.object_]) -> tuple[Ints, list[str]]:
    """A code for each text, and each code's shape: the text with nines for digits.

    A leading zero stays, because 0,123 cannot be thousands. In a time of day it means nothing.
    """
    joined = "\0".join(texts.tolist())
    if joined.count("\0") >= len(texts):
        joined = "\0".join(text.replace("\0", "\1") for text in texts)
    nines = joined.encode("utf-8", "backslashreplace").translate(_DIGITS_TO_NINE)
    if _DATE.fullmatch(texts[-1][:_LONGEST]) and ":" in texts[-1]:
        alike = nines.translate(bytes.maketrans(b"0", b"9")) + b"\0"
        if alike == (first := alike[: alike.index(0) + 1]) * len(texts):
            return np.zeros(len(texts), np.intp), [first[:-1].decode()]
    codes, shapes = pd.factorize(np.array(nines.replace(b"90", b"99").decode().split("\0"), dtype=object))
    return codes, shapes.tolist()


def _bare(text: str) -> str:
    return text.strip().strip(_INVISIBLE).strip().lower()


def _meaning(shape: str) -> tuple[int, Spelling | None]:
    bare = _bare(shape)
    if not bare:
        return Kind.BLANK, None
    if bare in Idea.TRUE.words or bare in Idea.FALSE.words:
        return Kind.FLAG, None
    if _NO_VALUE.fullmatch(bare):
        return Kind.MISSING, None
    if len(bare) > _LONGEST or not _DIGIT.search(bare):
        return Kind.TEXT, None
    if how := spelling(shape):
        return Kind.NUMBER, how
    return Kind.DATE if _is_date(bare) else Kind.TEXT, None


def _is_date(text: str) -> bool:
    full = _FULL_DATE.fullmatch(text)
    return bool((full and (full[1] is None or full[1] in month_numbers())) or _DATE.fullmatch(text))


@cache
def month_numbers() -> dict[str, int]:
    """By name or abbreviation, in lower case."""
    return {
        name[:length]: number
        for names in Idea.MONTHS.entries
        for number, name in enumerate(names.split("|"), 1)
        for length in (3, 4, 5, None)
        if name[:length] != "jui"  # juin or juillet
    }
