"""Amounts that are written with their unit: 250 ml, $1.2M, 2h 30m, 1:23:45, and cells formatted as times."""

import datetime as dt
import math
import re
from collections import Counter
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.lexicon import Idea, spaced
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.typed_numbers import Mark, spelling
from kmeans_xl.table.table import HEAD, Column

# For each quantity, the size of each unit, by the symbol that is shown. The lexicon has the other spellings.
_QUANTITIES: dict[str, dict[str, float]] = {
    "time": {
        "ms": 0.001, "s": 1, "min": 60, "h": 3600, "days": 86_400, "weeks": 604_800, "months": 2_629_800,
        "years": 31_557_600,
    },
    "mass": {"mg": 0.001, "g": 1, "kg": 1000, "t": 1e6, "oz": 28.349523125, "lb": 453.59237},
    "volume": {"ml": 1, "cl": 10, "dl": 100, "l": 1000, "m³": 1e6, "fl oz": 29.5735295625},
    "length": {"mm": 0.001, "cm": 0.01, "m": 1, "km": 1000, "in": 0.0254, "ft": 0.3048, "yd": 0.9144, "mi": 1609.344},
    "area": {"m²": 1, "ha": 1e4, "km²": 1e6, "sq ft": 0.09290304, "acre": 4046.8564224},
    "speed": {"km/h": 1, "mph": 1.609344, "m/s": 3.6},
    "energy": {"kJ": 1, "kcal": 4.184, "Wh": 3.6, "kWh": 3600, "MWh": 3.6e6},
    "power": {"W": 1, "kW": 1000},
    "storage": {"KB": 1, "MB": 1000, "GB": 1e6, "TB": 1e9},
    "frequency": {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9},
    "Celsius": {"°C": 1},
    "Fahrenheit": {"°F": 1},
    "number": {"k": 1e3, "万": 1e4, "M": 1e6, "B": 1e9},
}  # fmt: skip
PLAIN = ""  # the unit of 1.2M, which is a plain number
CLOCK = "h:mm"  # 1:30 alone may be hours or minutes. Either way it is 1.5 of them

_NUMBER = r"[.,]?\d(?:[\d.,]|[ \xa0\u202f](?=\d{3}))*"
_WORD = r"(?:fl|sq)\.? ?(?:oz|ft)|(?:[ck]?m|ft)[23]$|[°º] ?[CF]|[^\W\d_]{1,12}(?:/[^\W\d_]{1,6})?[²³]?|[\"'″′℃℉°]"
_PART = re.compile(rf"({_NUMBER})(\s*)({_WORD})\.?[\s,]*")
_LEAD = re.compile(r"([-−+]?)[$€£¥₹]?\s*")
_CLOCK = re.compile(r"(?:(\d+)(?:\.| days?,? ))?(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)")
_LEAST_READ = 0.9  # of a column's values
_LONGEST = 40
_GOLDEN_RATIO = (1 + 5**0.5) / 2  # its multiples fall in with no period of the rows


class _Known(NamedTuple):
    quantity: str
    size: float
    name: str


@cache
def _units() -> dict[str, _Known]:
    """By each spelling, without its spaces."""
    units = {
        name.replace(" ", ""): _Known(quantity, size, name)
        for quantity, sizes in _QUANTITIES.items()
        for name, size in sizes.items()
    }
    for name, *spellings in (entry.replace(" ", "").split("|") for entry in Idea.UNIT.entries):
        units |= dict.fromkeys(spellings, units[name])
    # A capital letter alone is seldom a unit: 4G, 3D, 12A.
    units |= {word.lower(): unit for word, unit in units.items() if len(word) > 1}
    return units | {"L": units["l"], "K": units["k"], PLAIN: _Known("number", 1, PLAIN), CLOCK: units["h"]}


class Unit(NamedTuple):
    """What a column's amounts are counted in."""

    name: str
    decimal: str = "."  # settles 1,250 kg


class Survey(NamedTuple):
    """The units that a column's cells are written in."""

    unit: Unit
    converted: tuple[str, ...]  # the other units of the same quantity
    foreign: tuple[str, ...]  # the units of other quantities
    is_usable: bool  # nearly all cells are of the one quantity


def survey_units(column: Column, rows: Ints) -> Survey | None:
    """None unless the column holds amounts, and some have a unit."""
    cells = column.cells
    if cells.only_numbers or not (worded := (cells.kinds == Kind.TEXT) | (cells.kinds == Kind.DATE)).any():
        return None
    rows = rows[cells.kinds[rows] > Kind.MISSING]
    if not len(rows) or _are_mostly_words(cells, rows, worded):
        return None
    written = rows[worded[rows]]
    values = Counter(_objects(cells, written))
    read = {value: parts for value in values if (parts := _parts(value))}
    non_answers = Idea.NON_ANSWER.words
    unread = sum(n for value, n in values.items() if value not in read and str(value).lower() not in non_answers)
    plain = len(rows) - len(written)
    if not read or unread > (1 - _LEAST_READ) * len(rows) or len(read) + plain < 2:
        return None
    words = {word for parts in read.values() for _, word in parts}
    quantities = {known.quantity for word in words - {"m"} if (known := _known(word))}
    counts = Counter[_Known]()
    for value, parts in read.items():
        for _, word in parts:
            counts[_meaning(word, next(iter(quantities)) if len(quantities) == 1 else "")] += values[value]
    commonest = max(sorted(counts), key=counts.__getitem__)
    if len(counts) > 1 and sum(not unit.size for unit in counts) > len(counts) / 2:
        return None  # words after a number, as in an address
    name = commonest.name
    if commonest.quantity == "number":
        name = PLAIN
    elif commonest.quantity == "time" and (":" in words or any(len(parts) > 1 for parts in read.values())):
        is_short = all(len(parts) == 1 and parts[0][1] == ":" for parts in read.values())
        name = CLOCK if is_short else "min" if max(unit.size for unit in counts) < 604_800 else name
    elif not commonest.size or (len(words) == 1 and commonest.quantity != "time"):
        name = max(sorted(words), key=len)
    marks = {how.mark for parts in read.values() for number, _ in parts if (how := spelling(number))}
    unit = Unit(name, "," if Mark.COMMA in marks and Mark.DOT not in marks else ".")
    others = sorted(set(counts) - {commonest})
    # Hours beside minutes, feet beside inches and thousands beside millions are one way of writing.
    is_one_way = commonest.quantity == "number" or name == CLOCK or any(len(parts) > 1 for parts in read.values())
    converted = () if is_one_way else tuple(other.name for other in others if other.quantity == commonest.quantity)
    foreign = [other for other in others if other.quantity != commonest.quantity]
    is_usable = sum(counts[other] for other in foreign) + unread <= (1 - _LEAST_READ) * len(rows)
    return Survey(unit, converted, tuple(other.name for other in foreign), is_usable)


def _are_mostly_words(cells: Cells, rows: Ints, worded: Mask) -> bool:
    """A look at a few scattered cells. Its margin is too wide for any order of the rows to turn amounts into words."""
    some = rows[(np.arange(HEAD) * _GOLDEN_RATIO % 1 * len(rows)).astype(np.intp)]
    values = _objects(cells, some[worded[some]])
    return sum(not _parts(value) and str(value).lower() not in Idea.NON_ANSWER.words for value in values) > 0.6 * HEAD


def amounts(cells: Cells, unit: Unit) -> Floats:
    """Each cell in this unit, or NaN. A plain number is taken to be in it already."""
    numbers = np.where(cells.kinds >= Kind.NUMBER, cells.numbers, np.nan)
    rows = np.flatnonzero((cells.kinds == Kind.TEXT) | (cells.kinds == Kind.DATE))
    values = _objects(cells, rows)
    amount = {value: _amount(value, unit) for value in set(values)}
    numbers[rows] = [amount[value] for value in values]
    return numbers


def symbol(unit: Unit) -> str:
    return "1:30 as 1.5" if unit.name == CLOCK else unit.name


def described(unit: Unit) -> str:
    special = {PLAIN: "plain numbers (1.2k is 1,200)", CLOCK: "durations (1:30 is 1.5)", "min": "durations in minutes"}
    return special.get(unit.name, f"amounts in {unit.name}")


def is_time_of_day(column: Column, rows: Ints, unit: Unit) -> bool:
    """Whether times such as 14:30 say when, and not how long: by the heading, if most fall in waking hours."""
    words = set(spaced(column.name).split())
    is_span = any(words & idea.words for idea in (Idea.DURATION, Idea.TOTAL, Idea.AVERAGE))
    if column.holds != Kind.DATE or not words & Idea.TIME_OF_DAY.words or is_span:
        return False
    hours = amounts(column.cells, unit)[rows] * _meaning(unit.name, "").size / 3600
    return bool(np.nanmax(hours) < 24 and np.nanmedian(hours) >= 6)


def _objects(cells: Cells, rows: Ints) -> list[object]:
    return [] if cells.originals is None else list(cells.originals[rows])


def _parts(value: object) -> list[tuple[str, str]]:
    """Each number in the cell with the word after it. A time with one colon has ":" for its word."""
    if not isinstance(value, str):
        seconds = _seconds(value)
        return [] if seconds is None else [("0", "min"), (f"{seconds:.6f}", "s")]
    text = value.strip()
    if len(text) > _LONGEST or not (lead := _LEAD.match(text)):
        return []
    sign, position = "-" if lead[1] in ("-", "−") else "", lead.end()
    if clock := _CLOCK.fullmatch(text, position):
        days, hours, minutes, seconds_text = clock.groups()
        if hours is None:
            return [] if days else [(f"{sign}{int(minutes) + float(seconds_text.replace(',', '.')) / 60:.12f}", ":")]
        numbers = (days or "0", hours, minutes, f"{float(seconds_text.replace(',', '.')):.6f}")
        return [(sign + number, word) for number, word in zip(numbers, ("d", "h", "min", "s"), strict=True)]
    parts = []
    text = re.sub(r"(?<=\dh) ?([0-5]\d)$", r"\1min", text)  # 2h30
    while position < len(text):
        part = _PART.match(text, position)
        if not part or not spelling(part[1]) or part[3].lower() in Idea.NO_UNIT.words:
            return []
        if not _known(part[3]) and part[3].isascii() and not _could_be_unit(part[3], is_apart=bool(part[2])):
            return []  # a code such as 12A, or a name such as 3 Oaks
        parts.append((sign + part[1], part[3]))
        position = part.end()
    return parts


def _could_be_unit(word: str, *, is_apart: bool) -> bool:
    return len(word) >= (2 if is_apart else 3) and not word.istitle() and (is_apart or not word.isupper())


def _seconds(value: object) -> float | None:
    match value:
        case np.timedelta64():
            return None if np.isnat(value) else _seconds(pd.Timedelta(value))
        case dt.timedelta():
            return value.total_seconds()
        case dt.time():
            return value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
        case dt.datetime() if (value.year, value.month) in ((1899, 12), (1900, 1)):  # a time, as COM hands it over
            return (value.replace(tzinfo=None) - dt.datetime(1899, 12, 30)).total_seconds()
        case _:
            return None


def _known(word: str) -> _Known | None:
    bare = word.replace(" ", "").replace(".", "")
    spellings = (bare, bare.lower(), bare.lower().removesuffix("s")) if len(bare) > 1 else (bare,)
    return next((_units()[each] for each in spellings if each in _units()), None)


def _meaning(word: str, quantity: str) -> _Known:
    """`quantity` is the column's, which settles "m". An unknown unit is a quantity of its own, with no size."""
    if word == ":" or (word == "m" and quantity == "time"):
        return _units()["min"]
    if word == "m" and quantity == "number":
        return _units()["M"]
    singular = word.casefold().removesuffix("s")
    return _known(word) or _Known(singular, 0, singular)


def _amount(value: object, unit: Unit) -> float:
    target, parts = _meaning(unit.name, ""), _parts(value)
    total = 0.0 if parts else math.nan
    for number, word in parts:
        own = target if word == ":" and unit.name == CLOCK else _meaning(word, target.quantity)
        how = spelling(number)
        if how is None or own.quantity != target.quantity:
            return math.nan
        total += how.value(number, unit.decimal) * (own.size or 1) / (target.size or 1)
    return total
