"""From what was given for an option, as a Python value or as text, to its checked value.

Each parser takes the option's name, for its messages, and then the value.
"""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from kmeans_xl.errors import InputError
from kmeans_xl.limits import MAX_K
from kmeans_xl.messages import as_typed, quoted

if TYPE_CHECKING:
    from kmeans_xl.arrays import Floats

TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
PER_ROW = "(one number per row)"
_ENTRY = r"(?s)(.*[^<>])=(.*)"
_NUMBERED = r"(?s)(.*?[^<>])=([^=|]*=[^=|]*\|.*[^<>]=.*)"  # Q1=1=Bad|2|3=Good
_WIDE = str.maketrans("=|", "＝｜")  # inside an answer, where they would part the text
_NARROW = str.maketrans("＝｜", "=|")
_DECIMAL_COMMA = re.compile(r"\s*(?:0,\d+|\d+,(?:\d{1,2}|\d{4,}))\s*")  # where it cannot part thousands


def shown(value: Any) -> str:
    return f'"{value}"' if isinstance(value, str) and math.isnan(_number(value)) else as_typed(value)


def whole(name: str, value: Any, lowest: int) -> int:
    number = _number(value)
    if not (number.is_integer() and number >= lowest):
        raise InputError(f"{name} must be a whole number, {lowest} or more, not {shown(value)}.")
    return int(number)


def amount(name: str, value: Any) -> float:
    number = _number(value)
    if not 0 <= number < math.inf:
        raise InputError(f"{name} must be a number, 0 or more, not {shown(value)}.")
    return number


def size(name: str, value: Any) -> float:
    number = _number(value)
    if not 0 <= number < math.inf or (name, number) == ("max_size", 0):
        lowest = "above 0" if name == "max_size" else "0 or more"
        raise InputError(f"{name} must be a number, {lowest}, not {shown(value)}.")
    return int(number) if number.is_integer() and number < 2**53 else number


def truth(name: str, value: Any) -> bool:
    word = as_typed(value).strip().lower()
    if word not in TRUTH:
        raise InputError(f"{name} must be true or false, not {shown(value)}.")
    return TRUTH[word]


def choice(name: str, value: Any, choices: Sequence[str]) -> str:
    word = str(value).strip().lower().replace("-", "")
    if word not in choices:
        raise InputError(f"{name} cannot be {shown(value)}. Choose one of: {', '.join(choices)}.")
    return word


def k(name: str, value: Any) -> int | range | Literal["auto"]:
    if value is None or str(value).strip().lower() == "auto":
        return "auto"
    if isinstance(value, str) and (span := re.fullmatch(r"\s*(\d+)\s*-\s*(\d+)(?:\s*by\s*([1-9]\d*))?\s*", value)):
        value = range(int(span[1]), int(span[2]) + 1, int(span[3] or 1))
    if isinstance(value, range):
        ks = value if value.step > 0 else value[::-1]
        if not ks or ks[0] < 1 or ks[-1] > MAX_K:
            raise InputError(f"A range of {name} must run upwards within 1 to {MAX_K:,}, such as 2-8.")
        return ks
    number = _number(value)
    if not (number.is_integer() and 1 <= number <= MAX_K):
        raise InputError(
            f"{name} must be a whole number from 1 to {MAX_K:,}, a range such as 2-8 (in Python, range(2, 9)), "
            f"or auto, not {shown(value)}."
        )
    return int(number)


def column(name: str, value: Any) -> str | None:
    return None if value is None else as_typed(value)


def names(name: str, value: Any) -> tuple[str, ...]:
    return () if value is None else tuple(map(as_typed, _listed(value)))


def codes(name: str, value: Any) -> tuple[str, ...]:
    """99 holds for every column, and Q3=99 for one."""
    if isinstance(value, Mapping):
        return tuple(f"{as_typed(heading)}={code}" for heading, own in value.items() for code in names(name, own))
    return names(name, value)


def cluster_names(name: str, value: Any) -> tuple[str, ...]:
    if isinstance(value, Mapping):
        raise InputError(f"{name} must be a list, with the name of cluster 1 first.")
    given = tuple(each.strip() for each in names(name, value))
    if "" in given:
        raise InputError(f"The name of cluster {given.index('') + 1} is blank. Give each cluster a name.")
    if twice := [each for position, each in enumerate(given) if each in given[:position]]:
        raise InputError(f"Two clusters are named {quoted(twice[0])}. Give each a name of its own.")
    return given


def weights(name: str, value: Any) -> str | Floats:
    if isinstance(value, str) and value == PER_ROW:
        raise InputError("These settings used one weight per row. Put the weights in a column and give its name.")
    if isinstance(value, str | numbers.Real):
        return as_typed(value)
    per_row = _array(value)
    if per_row is None or per_row.ndim != 1:
        raise InputError(f"{name} must be the name of a column, or one number per row.")
    return per_row


def column_weights(name: str, value: Any) -> dict[str, float]:
    given = _by_column(name, value, "a weight, such as Income=2")
    return {heading: amount(f'The weight of "{heading}"', weight) for heading, weight in given.items()}


def aggregate(name: str, value: Any, functions: Sequence[str]) -> dict[str, str]:
    given = _by_column(name, value, "what to take of it, such as Amount=sum")
    return {heading: choice(f"The aggregate of {quoted(heading)}", word, functions) for heading, word in given.items()}


def ordinal(name: str, value: Any) -> dict[str, tuple[str, ...]]:
    scales = {}
    for heading, given in _by_column(name, value, "its answers, lowest first, such as Size=S|M|L").items():
        listed = [answer.translate(_NARROW) for answer in given.split("|")] if isinstance(given, str) else given
        answers = tuple(answer.strip() for answer in names(name, listed))
        if len(answers) < 2 or "" in answers or len(set(answers)) < len(answers) or isinstance(given, set):
            raise InputError(
                f"{name} needs two or more different answers for {quoted(heading)}, lowest first. As text, write S|M|L."
            )
        scales[heading] = answers
    return scales


def geo(name: str, value: Any) -> Literal[True] | tuple[str, str] | None:
    given = names(name, value)
    words = [each.strip().lower() for each in given]
    if not given or "false" in words:  # it may be typed over either of a report's two rows
        return None
    if len(given) == 2:
        return given[0], given[1]
    if len(given) == 1 and words[0] in TRUTH:
        return TRUTH[words[0]] or None
    raise InputError(f"{name} must be true, or two column names: the latitude, then the longitude.")


def init(name: str, value: Any, choices: Sequence[str]) -> str | Floats:
    if isinstance(value, str):
        if not re.search(r"\d", value):
            return choice(name, value, choices)
        value = [centre.split(",") for centre in value.strip("; ").split(";")]
    centres = _array(value)
    if centres is None or centres.ndim > 2 or not centres.size or not all(map(math.isfinite, centres.flat)):
        raise InputError(
            "Initial centroids need one row per cluster and one number per column, with no blanks. "
            'As text, write "1,2; 8,9".'
        )
    return centres.reshape(len(centres) if centres.ndim else 1, -1)


def as_given(name: str, value: Any) -> Any:
    return value


def text(name: str, value: Any, example: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, such as {example}, not {value!r}.")
    return value


def decimal_mark(name: str, value: Any) -> str:
    if value not in (".", ","):
        raise InputError(f'{name} must be "." or ",", not {value!r}.')
    return str(value)


def header(name: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be True, False or None (work it out), not {value!r}.")
    return value


def spelled_entry(entry: object) -> str:
    """What follows NAME= in the text of a mapping."""
    return "|".join(answer.translate(_WIDE) for answer in entry) if isinstance(entry, tuple) else str(entry)


def split_entry(entry: str) -> tuple[str, str]:
    """The two sides of NAME=VALUE. The name may hold an equals sign, and so may an answer such as ">=5"."""
    split = re.fullmatch(_NUMBERED, entry) or re.fullmatch(_ENTRY, entry)
    return (split[1], split[2]) if split else ("", "")


def _by_column(name: str, value: Any, example: str) -> dict[str, Any]:
    """A mapping from columns' names, which as text is NAME=VALUE for each."""
    pairs = list(value.items()) if hasattr(value, "items") else [split_entry(str(each)) for each in _listed(value)]
    if any(heading == "" for heading, _ in pairs):
        raise InputError(f"Give each of {name} as a column's name and {example}.")
    return {as_typed(heading): entry for heading, entry in pairs}


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _number(value: Any) -> float:
    """The value as a float, or NaN, which fails every check."""
    if isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value):
        value = value.replace(",", ".")
    try:
        return math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _array(value: Any) -> Floats | None:
    import numpy as np

    try:
        return np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        return None
