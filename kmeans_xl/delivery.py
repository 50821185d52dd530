"""What the writers of sheets agree on with those who put the sheets into workbooks."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Literal, NamedTuple

from kmeans_xl.messages import Note

Render = Callable[[str], bytes]
"""Makes a one-sheet workbook, given the sheet's name."""
Use = Literal["amounts", "names"]
"""What a run took a column's cells for. Names are also keys, categories and answers."""


class NewSheet(NamedTuple):
    """A sheet to add. The first of several is the one that the user sees."""

    name: str  # gets a number if it is taken
    render: Render
    uses: Mapping[str, Use] = {}  # by column of the source, for whoever copies a text file beside the sheet


class Delivery(NamedTuple):
    """Where the new sheets went."""

    sheet: str
    output: Path | None  # None in an open workbook
    notes: tuple[Note, ...]
    others: tuple[str, ...] = ()  # the sheets that came with `sheet`
