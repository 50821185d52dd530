"""Amounts that are written with their unit: 250 ml, $1.2M, 2h 30m, 1:23:45, and cells formatted as times."""

import datetime as dt
import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.table.cells.cell_types import NON_ANSWERS, Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.typed_numbers import Mark, spelling
from kmeans_xl.table.identifiers import spaced
from kmeans_xl.table.table import HEAD, Column

# For each quantity, the size of each unit and its spellings. The first spelling is the one that is shown.
_QUANTITIES: dict[str, dict[float, str]] = {
    "time": {
        0.001: "ms msec millisecond",
        1: "s sec second sek sekunde sekunden seg segundo seconde secondi сек с 秒",
        60: "min mn minute minuten minuto minuti minut menit dk dakika мин 分 分钟 분",
        3600: "h hr hour std stunde stunden hora heure ore uur godz jam saat ч час часа часов 小时 時間 시간",
        86_400: "days d day tag tage día dia jour giorno giorni dag dagen dni hari gün день дня дней 天 일",
        604_800: "weeks wk week woche wochen semana semaine",
        2_629_800: "months mo mth month monat monate mes meses mois mesi bulan",
        31_557_600: "years y yr year jahr jahre año ano an anno anni jaar lat tahun yıl год года лет",
    },
    "mass": {
        0.001: "mg мг", 1: "g gr gm gram gramm gramme gramo г", 1000: "kg kilo kilogram кг", 1e6: "t tonne т",
        28.349523125: "oz ounce", 453.59237: "lb pound",
    },
    "volume": {
        1: "ml cc cm3 cm³ мл", 10: "cl", 100: "dl", 1000: "l lt ltr litre liter litro л", 1e6: "m³ m3",
        29.5735295625: "fl\xa0oz floz",
    },
    "length": {
        0.001: "mm мм", 0.01: "cm см", 1: "m metre meter metro м", 1000: "km км",
        0.0254: 'in inch inches " ″', 0.3048: "ft foot feet ' ′", 0.9144: "yd yard", 1609.344: "mi mile",
    },
    "area": {
        1: "m² m2 sqm qm м²", 1e4: "ha", 1e6: "km² km2", 0.09290304: "sq\xa0ft sqft ft² ft2", 4046.8564224: "acre",
    },
    "speed": {1: "km/h kmh kph", 1.609344: "mph", 3.6: "m/s"},
    "energy": {1: "kJ", 4.184: "kcal", 3.6: "Wh", 3600: "kWh", 3.6e6: "MWh"},
    "power": {1: "W watt", 1000: "kW"},
    "storage": {1: "KB", 1000: "MB", 1e6: "GB", 1e9: "TB"},
    "frequency": {1: "Hz", 1e3: "kHz", 1e6: "MHz", 1e9: "GHz"},
    "Celsius": {1: "°C ºC ℃"},
    "Fahrenheit": {1: "°F ºF ℉"},
    "number": {1e3: "k thousand tsd", 1e4: "万", 1e6: "M mio million", 1e9: "B bn billion mrd"},
}  # fmt: skip
PLAIN = ""  # the unit of 1.2M, which is a plain number
CLOCK = "h:mm"  # 1:30 alone may be hours or minutes. Either way it is 1.5 of them

_NUMBER = r"[.,]?\d(?:[\d.,]|[ \xa0\u202f](?=\d{3}))*"
_WORD = r"(?:fl|sq)\.? ?(?:oz|ft)|(?:[ck]?m|ft)[23]$|[°º] ?[CF]|[^\W\d_]{1,12}(?:/[^\W\d_]{1,6})?[²³]?|[\"'″′℃℉°]"
_PART = re.compile(rf"({_NUMBER})(\s*)({_WORD})\.?[\s,]*")
_LEAD = re.compile(r"([-−+]?)[$€£¥₹]?\s*")
_CLOCK = re.compile(r"(?:(\d+)(?:\.| days?,? ))?(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)")
_NO_UNITS = frozenset({"st", "nd", "rd", "th", "am", "pm", "uhr", "q"})
_TIME_OF_DAY = re.compile(
    "time|timestamp|start(?:ed)?|end(?:ed)?|beginn?|open(?:s|ing)?|clos(?:es?|ing)|arrival|departure|clock|at|in|out"
    "|uhrzeit|zeit|ende|hora|horario|heure|début|fin|ora|orario|tijd|godzina|время|saat|时间|時刻"
)
_SPAN = re.compile("duration|elapsed|total|spent|average|avg|finish|chip|net|lap|sleep|hours|dauer|duración|durée")
_LEAST_READ = 0.9  # of a column's values
_LONGEST = 40


class _Known(NamedTuple):
    quantity: str
    size: float
    name: str


_KNOWN = {
    word.replace("\xa0", ""): _Known(quantity, size, words.split(" ")[0].replace("\xa0", " "))
    for quantity, units in _QUANTITIES.items()
    for size, words in units.items()
    for word in words.split(" ")
}
# A capital letter alone is seldom a unit: 4G, 3D, 12A.
_KNOWN |= {word.lower(): unit for word, unit in _KNOWN.items() if len(word) > 1}
_KNOWN |= {"L": _KNOWN["l"], "K": _KNOWN["k"], PLAIN: _Known("number", 1, PLAIN), CLOCK: _KNOWN["h"]}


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
    written = rows[worded[rows]]
    if not any(_parts(cells.value(row)) for row in written[:HEAD].tolist()):
        return None
    values = Counter(_objects(cells, written))
    read = {value: parts for value in values if (parts := _parts(value))}
    unread = sum(n for value, n in values.items() if value not in read and str(value).lower() not in NON_ANSWERS)
    plain = len(rows) - len(written)
    if unread > (1 - _LEAST_READ) * len(rows) or len(read) + plain < 2:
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
    words = spaced(column.name).split()
    if column.holds != Kind.DATE or not any(map(_TIME_OF_DAY.fullmatch, words)) or any(map(_SPAN.fullmatch, words)):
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
        if not part or not spelling(part[1]) or part[3].lower() in _NO_UNITS:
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
    return next((_KNOWN[each] for each in spellings if each in _KNOWN), None)


def _meaning(word: str, quantity: str) -> _Known:
    """`quantity` is the column's, which settles "m". An unknown unit is a quantity of its own, with no size."""
    if word == ":" or (word == "m" and quantity == "time"):
        return _KNOWN["min"]
    if word == "m" and quantity == "number":
        return _KNOWN["M"]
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
