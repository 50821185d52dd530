"""The points that the sheet teaches with: two columns of the user's table, or ten of our own."""

from dataclasses import dataclass

import numpy as np

from kmeans_xl.arrays import Floats
from kmeans_xl.columns import make_plan
from kmeans_xl.core import TooFewRowsError
from kmeans_xl.errors import InputError
from kmeans_xl.limits import MAX_TEACHING_K, MAX_TEACHING_ROWS
from kmeans_xl.messages import Wording, as_keywords, quoted, sentences
from kmeans_xl.options import Options
from kmeans_xl.preprocess import Dataset, dataset_of
from kmeans_xl.sheet.text_metrics import one_line
from kmeans_xl.table import Table

DEFAULT_K = 3
# Three groups, which seed 0 finds in four steps and seed 2 misses.
EXAMPLE = {
    "A": (2, 2), "B": (2, 4), "C": (3, 7), "D": (3, 9), "E": (4, 1),
    "F": (6, 3), "G": (6, 7), "H": (8, 2), "I": (8, 4), "J": (9, 3),
}  # fmt: skip
_LONGEST_NAME = 24
_LOPSIDED = 5  # times the spread of the other column
_SQUARABLE = 1e140


@dataclass(frozen=True, eq=False)
class Lesson:
    heads: tuple[str, str, str]  # over the names, and over the two coordinates
    names: tuple[str, ...]
    points: Floats  # (n, 2)
    k: int
    seed: int
    notes: tuple[str, ...] = ()


def plan_lesson(table: Table | None, options: Options, wording: Wording = as_keywords) -> Lesson:
    """Of the options, only k, the seed and those that pick columns count here."""
    k = DEFAULT_K if options.k == "auto" else options.k
    if not isinstance(k, int) or not 1 <= k <= MAX_TEACHING_K:
        raise InputError(f"Step Through needs one number for k, from 1 to {MAX_TEACHING_K}.")
    if table is None:
        if options.columns or options.exclude or options.label_column != "auto":
            raise InputError("The built-in example has no columns to choose from. Give a table of your own.")
        return Lesson(("Point", "x", "y"), tuple(EXAMPLE), np.array([*EXAMPLE.values()], float), k, options.seed)

    data, notes = _two_columns(table, options, wording)
    _check(data, k)
    heads = (data.label_column or "Row", *data.numeric)
    first, x, y = (one_line(head, _LONGEST_NAME) for head in heads)
    names = tuple(one_line(data.row_names[i], _LONGEST_NAME) for i in data.used)
    return Lesson((first, x, y), names, data.values, k, options.seed, notes + _lopsided(data))


def _two_columns(table: Table, options: Options, wording: Wording) -> tuple[Dataset, tuple[str, ...]]:
    wanted = Options(columns=options.columns, exclude=options.exclude, label_column=options.label_column)
    numeric = make_plan(table, wanted).selection.plan.numeric
    if len(numeric) < 2:
        raise InputError(
            f"Step Through draws points, so it needs two numeric columns, and {quoted(numeric[0])} is the only one. "
            "Add a second."
        )
    if len(numeric) > 2 and options.columns:
        raise InputError(f"Step Through draws two columns, and {len(numeric)} are named. Name two.")
    # Chosen afresh, so that a blank in another column costs no row.
    data = dataset_of(make_plan(table, Options(columns=numeric[:2], label_column=options.label_column)).selection)
    notes = tuple(sentences(data.notes, wording, "info"))
    if len(numeric) == 2:
        return data, notes
    used = (
        f"Used {quoted(numeric[0])} and {quoted(numeric[1])}, the first two of {len(numeric)} numeric columns. "
        "To use others, select or name two columns."
    )
    return data, (used, *notes)


def _check(data: Dataset, k: int) -> None:
    rows = len(data.used)
    if rows > MAX_TEACHING_ROWS:
        raise InputError(
            f"Step Through takes up to {MAX_TEACHING_ROWS} rows, and this table has {rows:,}. "
            "Select fewer rows, or give a smaller range."
        )
    distinct = len(np.unique(data.values, axis=0))
    if distinct < k:
        raise TooFewRowsError(k, distinct)
    if not 1 / _SQUARABLE < np.abs(data.values).max() < _SQUARABLE:
        raise InputError("These numbers are too large or too small for a formula to square. Change their units.")


def _lopsided(data: Dataset) -> tuple[str, ...]:
    spreads = data.values.std(axis=0)
    if spreads.max() <= _LOPSIDED * spreads.min():
        return ()
    wide, narrow = data.numeric if spreads[0] > spreads[1] else data.numeric[::-1]
    return (
        f"{quoted(wide)} spreads far more than {quoted(narrow)}, so it decides nearly every distance, "
        "although the chart gives both the same room. Nothing is scaled here.",
    )
