"""Options as rows of a name and a value: a report's settings, or a range of options."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from kmeans_xl.errors import InputError
from kmeans_xl.messages import as_typed
from kmeans_xl.options import parsers
from kmeans_xl.options.declared import OPTIONS, Options, ReadOptions, known
from kmeans_xl.options.spec import NONE

Pairs = list[tuple[str, Any]]

READING_SETTINGS = ("header", "decimal")
"""The options of reading that stand among the settings."""

_DOUBTFUL_NUMBER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def option_name(typed: object) -> str:
    """A cell may spell max_iter as Max iter."""
    return re.sub(r"[\s-]+", "_", str(typed).strip().lower())


def settings_of(pairs: Iterable[Sequence[Any]], /, **overrides: Any) -> tuple[Options, ReadOptions]:
    """A list repeats its name, and a blank value means the default."""
    given: dict[str, Any] = {}
    reading: dict[str, Any] = {}
    for label, value in pairs:
        if value is None or value == "":
            continue
        if label is None or not str(label).strip():
            raise InputError(f"The option value {parsers.shown(value)} has no name to its left. Add the name.")
        name = option_name(label)
        if name in READING_SETTINGS:
            if word := str(value).strip().lower():
                reading[name] = parsers.TRUTH.get(word, value) if name == "header" else value
        elif OPTIONS[known(name)].repeats:
            entries = given.setdefault(name, [])
            if value != NONE:
                entries.append(value)
        elif name in given:
            raise InputError(f"The option {name} is given twice. Keep one of the two rows.")
        else:
            given[name] = _single(name, value)
    return Options.of(**given | overrides), ReadOptions(**reading)


def column_in(name: str, value: Any) -> str | None:
    """The column that a row names, if any."""
    spec, text = OPTIONS.get(name), as_typed(value)
    if spec is None or spec.column is None or text in (NONE, spec.default):
        return None
    if name == "geo" and text.lower() in parsers.TRUTH:
        return None
    return parsers.split_entry(text)[0] if "=" in spec.value else text


def _single(name: str, value: Any) -> Any:
    if OPTIONS[name].numeric and isinstance(value, str) and _DOUBTFUL_NUMBER.fullmatch(text := value.strip()):
        raise InputError(
            f"{name} is the text {text}, which could be {text[:-4]}{text[-3:]} or {float(text.replace(',', '.')):g}. "
            "Type the one that you mean."
        )
    return None if (name, value) == ("label_column", NONE) else value


def pairs_of(options: Options, reading: ReadOptions | None = None) -> Pairs:
    """The rows from which `settings_of` makes the same again. Unset and open options are left out."""
    pairs: Pairs = []
    for name, spec in OPTIONS.items():
        cells = _cells(name, getattr(options, name))
        if spec.automatic and options.prepare == "auto":
            cells = [] if options.is_open(name) else cells or [NONE]
        pairs += [(name, cell) for cell in cells]
    return pairs + [(name, cell) for name in READING_SETTINGS for cell in _cells(name, getattr(reading, name, None))]


def _cells(name: str, value: Any) -> list[Any]:
    match value:
        case None:
            return [NONE] if name == "label_column" else []
        case bool():
            return [str(value).lower()]
        case str() | int() | float():
            return [value]
        case range():
            return [f"{value[0]}-{value[-1]}" + (f" by {value.step}" if value.step > 1 else "")]
        case tuple():
            return list(value)
        case Mapping():
            return [f"{column}={parsers.spelled_entry(entry)}" for column, entry in value.items()]
        case _ if name == "weights":
            return [parsers.PER_ROW]
        case _:
            return ["; ".join(",".join(map(repr, centre)) for centre in value.tolist())]
