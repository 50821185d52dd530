"""How a table was brought into shape, kept so that new data can take the same way."""

from dataclasses import dataclass
from typing import get_args

from kmeans_xl.options.declared import Aggregate

LINES = "Lines"
# "tenure" is the days since the first date, and "usual" the value on most of an item's lines.
FUNCTIONS = (*get_args(Aggregate), "count", "tenure", "usual")


@dataclass(frozen=True)
class Summary:
    """One column of a rolled-up table, or with a pivot all of them."""

    name: str
    source: str | None  # the column of the lines; None for the count of lines
    function: str  # one of FUNCTIONS
    day_first: bool | None = None  # for dates like 03/04/2024
    period: tuple[int, int] | None = None  # for dates, the ordinals of the first day and of the day counted from
    times: str | None = None  # the column of quantities by which a price is multiplied


@dataclass(frozen=True)
class Recipe:
    transpose: bool = False
    key: str | None = None
    summaries: tuple[Summary, ...] = ()
    pivot: str | None = None  # its values share out the first summary
    pivot_values: tuple[str, ...] = ()
