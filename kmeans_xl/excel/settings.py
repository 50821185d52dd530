"""Options from a range of names and values."""

from collections.abc import Sequence
from typing import Any

from kmeans_xl.errors import InputError
from kmeans_xl.table.cells.grid import CellError

_HEADINGS = ("option", "options", "setting", "settings", "name")


def option_pairs(rows: Sequence[Sequence[Any]]) -> list[tuple[Any, Any]]:
    """The rows as (name, value), without a heading. Blank columns at the side do not count."""
    filled = [j for j, column in enumerate(zip(*rows, strict=True)) if any(cell is not None for cell in column)]
    if not filled:
        return []
    first = filled[0]
    if filled[-1] > first + 1 or len(rows[0]) < first + 2:
        raise InputError(
            "The options must be two columns side by side: names such as scale on the left, and values "
            "such as zscore on the right. Select just those two columns."
        )
    pairs = [(row[first], row[first + 1]) for row in rows]
    for name, value in pairs:
        if isinstance(value, CellError):
            raise InputError(f"The value of the option {name} is {value}. Put that cell right.")
    return pairs[1:] if str(pairs[0][0]).strip().lower() in _HEADINGS else pairs
