"""What the user is told: notes as values, and lists, counts, numbers and the user's own words as text."""

import difflib
import json
import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal, NamedTuple, SupportsInt

Level = Literal["warning", "info"]
Wording = Callable[[Mapping[str, object]], str]
"""How one door tells its user to set these options, such as "add --scale zscore"."""

# The names of scikit-learn, k-means-constrained, R, SPSS and XLSTAT. docs/other-tools.md lists them.
OTHER_TOOLS = {
    "k": ("n_clusters", "centers", "clusters", "classes"),
    "repeats": ("n_init", "nstart", "repetitions"),
    "max_iter": ("iter_max", "mxiter", "iterations"),
    "tol": ("converge", "convergence"),
    "seed": ("random_state",),
    "weights": ("sample_weight", "row_weights"),
    "scale": ("standardize", "standardise", "normalize", "reduce"),
    "init": ("initial", "initial_partition"),
    "min_size": ("size_min",),
    "max_size": ("size_max",),
}
_OURS = {theirs: ours for ours, names in OTHER_TOOLS.items() for theirs in names}

SEGMENT = ("prepare", "auto")
"""The option for which each door has a way in of its own."""

_MOST_NAMES_SPELT_OUT = 6
# Control codes, the marks that reorder the rest of a line, and what is no character at all.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class Remedy(NamedTuple):
    purpose: str  # opens the sentence: "To give every column an equal say"
    options: Mapping[str, object]  # a list of names is a tuple; ... is a value that only the user knows


@dataclass(frozen=True)
class Note:
    """Code tells notes apart by `code`, never by their text. A warning calls for action."""

    code: str
    level: Level
    text: str
    remedies: tuple[Remedy, ...]

    def worded(self, wording: Wording) -> str:
        return " ".join([self.text, *(f"{purpose}, {wording(options)}." for purpose, options in self.remedies)])


def info(code: str, text: str, *remedies: Remedy) -> Note:
    return Note(code, "info", text, remedies)


def warning(code: str, text: str, *remedies: Remedy) -> Note:
    return Note(code, "warning", text, remedies)


def remedy(purpose: str, **options: object) -> Remedy:
    too_long = [
        name for name, value in options.items() if isinstance(value, tuple) and len(value) > _MOST_NAMES_SPELT_OUT
    ]
    return Remedy(purpose, options | dict.fromkeys(too_long, ...))


def sentences(notes: Iterable[Note], wording: Wording, level: Level | None = None) -> list[str]:
    """The notes of one level as text, or all of them with the warnings first."""
    ordered = sorted(notes, key=lambda note: note.level != "warning")
    return [note.worded(wording) for note in ordered if level in (None, note.level)]


def as_keywords(options: Mapping[str, object]) -> str:
    """Python's wording."""

    def keyword(name: str, value: object) -> str:
        if value is ...:
            return f"{name} with your choice"
        return f"{name}={json.dumps(value, ensure_ascii=False) if isinstance(value, str | tuple) else value}"

    keywords = [keyword(*option) for option in options.items() if option != SEGMENT]
    steps = ["use segment"] * (SEGMENT in options.items()) + [f"pass {listed(keywords, len(keywords))}"] * bool(
        keywords
    )
    return " and ".join(steps)


def counted(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}" + ("" if int(count) == 1 else "s")


def listed(items: Iterable[str], count: int, most: int = 5) -> str:
    """Join the first few of `count` items: "a, b and c", or "a, b and 7 more"."""
    parts = list(islice(items, most))
    if count > most:
        parts.append(f"{count - most:,} more")
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def shortened(text: str, longest: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= longest else text[: longest - 1] + "…"


def quoted(text: str, longest: int = 60) -> str:
    """The user's text on one line and in quotes."""
    return f'"{shortened(text, longest)}"'


def named(names: Iterable[str], most: int = 12) -> str:
    names = list(names)
    return listed(map(quoted, names), len(names), most)


def printable(text: str, mark: str = "?") -> str:
    """The text on one line, with nothing in it that a terminal would obey."""
    return _CONTROL.sub(lambda match: " " if match[0].isspace() else mark, text)


def as_typed(value: object) -> str:
    """A value as its cell shows it: a year arrives as 2024.0."""
    return str(int(value)) if isinstance(value, float) and value.is_integer() and abs(value) < 1e16 else str(value)


def percent(share: float) -> str:
    """A whole percentage that says 100% only of everything, and 0% only of nothing."""
    if 0.995 <= share < 1:
        return "over 99%"
    return "under 1%" if 0 < share <= 0.005 else f"{share + 1e-12:.0%}"  # a half goes up, as in Excel


def figure(value: float, digits: int = 3) -> str:
    """With this many significant digits, and all those before the decimal point."""
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{value:z,.{digits}g}"


def amount(value: float) -> str:
    """With every digit that is not rounding, for arithmetic that the reader may check."""
    return f"{value:z,.12g}" if abs(value) < 1e11 else figure(value)


def figures(values: Sequence[float]) -> list[str]:
    """These numbers with three significant digits, or as many more as it takes to tell them apart."""
    for digits in range(3, 16):
        texts = [figure(value, digits) for value in values]
        if len(set(texts)) == len(set(values)):
            break
    return texts


def nearest_name(name: str, known: Collection[str]) -> str | None:
    """Our word for another tool's, or else the closest spelling."""
    ours = _OURS.get(name.lower().replace("-", "_").replace(".", "_"), "")
    for spelling in (ours, ours.replace("_", "-")):
        if spelling in known:
            return spelling
    return next(iter(difflib.get_close_matches(name.lower(), known, n=1)), None)
