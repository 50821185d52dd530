"""Numbers as people type them: 1,234.50, 1.234,50, 1 234,5, $12, 12 €, 15%, (40), −3."""

import re
from collections.abc import Iterable
from typing import NamedTuple

_LOSES_DIGITS = re.compile(r"^\s*[+-]?(0\d+|\d{16,})\s*$", re.MULTILINE)
_POWER = re.compile(r"\0-?\d+[eE]\d+ *\0")
_PADDED = re.compile(r"\.(\d++)(?<=\d0) *\0")


class Mark:
    """What a number's spelling shows about the decimal mark."""

    NONE = 0
    DOT = 1
    COMMA = 2
    DOT_OR_THOUSANDS = 3  # 1.234
    COMMA_OR_THOUSANDS = 4  # 1,234


class Spelling(NamedTuple):
    """How to read a text. It holds for every text that differs only in its non-zero digits."""

    digits: slice
    sign: str
    unit: str  # "%", a currency, or ""
    mark: int  # a Mark
    is_plain: bool  # only its marks keep it from Python's float

    def value(self, text: str, decimal: str | None = None) -> float:
        """`decimal` settles a doubtful mark. Without it, 1.234 is small and 1,234 is large."""
        comma = self.mark == Mark.COMMA or (self.mark >= Mark.DOT_OR_THOUSANDS and decimal == ",")
        digits = text[self.digits].translate(_WITH_COMMA if comma else _WITH_DOT)
        if self.unit != "%":
            return float(self.sign + digits)
        # Moving the exponent gives 12.3% the very float that 0.123 has; dividing may not.
        return float(self.sign + digits) / 100 if "e" in digits.lower() else float(f"{self.sign}{digits}e-2")


_SPACERS = " \u00a0\u202f\u2009'’"
_WITH_DOT = str.maketrans("−．", "-.", _SPACERS + ",，")
_WITH_COMMA = str.maketrans("−,，", "-..", _SPACERS + ".．")
_NARROW = str.maketrans("０１２３４５６７８９．，（）", "0123456789.,()")  # from East Asian keyboards
_SIGNS = str.maketrans("−–—‒‐‑﹣－＋", "--------+", "'\u200b\u200e\u200f\u202a\u202c\ufeff")
_SIGN_OF = {("", ""): "", ("+", ""): "", ("-", ""): "-", ("", "-"): "-", ("(", ")"): "-"}
_UNIT = re.compile(
    r"[%％]|(?:US|CA|AU|NZ|HK|NT|MX|[ACRS])?\$|[¢£¤¥฿₠-₿￡￥＄円元]|zł|Kč|Ft|lei|kr\.?|Rs\.?|руб\.?"
    r"|USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|RUB|KRW|HKD|SGD|AED"
)
_PARTS = re.compile(rf"(\D{{0,24}}?)([.,]?\d[\d.,{_SPACERS}]*(?<![{_SPACERS}])(?:[eE][-+−]?\d+)?)(\D*)")
_THOUSANDS_HEADING = re.compile(r"[^\d.,]+000\D*")  # "$000" and "('000)" name a unit


def _grouped(separator: str) -> str:
    """1,234,567, or in the Indian way 12,34,567."""
    return rf"[1-9]\d{{0,2}}(?:{separator}\d{{3}})+|[1-9]\d?(?:{separator}\d\d)+{separator}\d{{3}}"


def _doubtful(sign: str) -> str:
    return rf"[1-9]\d{{0,2}}[{sign}]\d{{3}}"


_WHOLE = rf"\d+|{_grouped(f'[{_SPACERS}]')}"
_EXPONENT = r"(?:[eE][-+−]?\d+)?"
_MARKS = [
    (Mark.NONE, re.compile(rf"(?:{_WHOLE}){_EXPONENT}")),
    (Mark.DOT_OR_THOUSANDS, re.compile(_doubtful("."))),
    (Mark.COMMA_OR_THOUSANDS, re.compile(_doubtful(","))),
    (Mark.DOT, re.compile(rf"(?:{_WHOLE}|{_grouped(',')})?(?:\.\d*)?{_EXPONENT}")),
    (Mark.COMMA, re.compile(rf"(?:{_WHOLE}|{_grouped('[.]')})?(?:,\d+)?{_EXPONENT}")),
]

# Shortcuts for long columns, where `spelling` would be too slow. The tests hold them to it.
PROVES_MARK = {sign: rf"-?(?!{_doubtful(sign)}(?!\d))\d+[{sign}]\d+ *" for sign in ".,"}
MAY_BE_DOUBTFUL = {sign: rf"[{sign}]\d{{3}}(?![\d.,])" for sign in ".,"}
# No leading zero and at most 15 digits before the mark, because a float would lose them from an ID.
PLAIN_NUMBER = r"-?+(?:[1-9][0-9]{0,14}+|0)(?:\.[0-9]++)?+(?:[eE][-+]?[0-9]{1,2})?+ *+"
_FIGURES = re.compile(r"\s*[-+−($€£¥ ]*\d[\d.,' \xa0\u202f]*(?:[eE][-+]?\d+)?[%)$€£ \xa0]*\s*")
_LONGEST_FIGURES = 39


def is_figures(text: str) -> bool:
    """Whether the text is digits with the signs of a number in any order, as 1,5 and 31.12.2024 are."""
    return len(text) <= _LONGEST_FIGURES and _FIGURES.fullmatch(text) is not None


def spelling(text: str) -> Spelling | None:
    """How the text spells a number, or None if it is not one."""
    start = len(text) - len(text.lstrip())
    # "12,-" is twelve and no cents.
    body = re.sub(r"(?<=\d)[.,][-–]{1,2}(?=\D*$)", "", text.strip().translate(_NARROW))
    parts = _PARTS.fullmatch(body)
    if not parts or _THOUSANDS_HEADING.fullmatch(body):
        return None
    before, digits, after = parts.groups()
    if digits[0] == "." and _UNIT.fullmatch(before[-2:] + "."):  # the dot of "Rs.500"
        before, digits = before + ".", digits[1:]
    units = _UNIT.findall(f"{before} {after}")
    first, last = ("".join(_UNIT.sub("", side).translate(_SIGNS).split()) for side in (before, after))
    mark = next((mark for mark, pattern in _MARKS if pattern.fullmatch(digits)), None)
    if mark is None or (first, last) not in _SIGN_OF or (len(units) > 1 and "%" in units):
        return None
    start += len(before)
    unit = units[0].replace("％", "%") if units else ""
    is_plain = set(text.strip(" ")) <= set("0123456789.,eE+-") and not text.rstrip(" ").endswith("-")
    return Spelling(slice(start, start + len(digits)), _SIGN_OF[first, last], unit, mark, is_plain)


def loses_digits(texts: Iterable[str]) -> bool:
    """Whether any is a code that is more than its value, such as 007 or the 16 digits of a card."""
    return bool(_LOSES_DIGITS.search("\n".join(texts)))


def hides_codes(cells: str) -> bool:
    """Whether numbers are spelled as no program writes amounts: 2E2, or 2.10 beside 2.1. A NUL parts the cells."""
    cells = f"\0{cells}\0"
    if ("E" in cells or "e" in cells) and _POWER.search(cells):
        return True
    padded = _PADDED.search(cells)
    return bool(padded and re.search(rf"\.(?!\d{{{len(padded[1])}}} *\0)\d+ *\0", cells))
