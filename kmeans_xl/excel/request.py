"""Reads the whole numbers in which the add-in spells the user's answers (workbook/KMeansNumbers.bas)."""

import struct
import sys
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

import xlwings as xw

from kmeans_xl.errors import WorkbookError
from kmeans_xl.excel.wording import as_controls, as_controls_or_cells, as_first_controls
from kmeans_xl.messages import Wording
from kmeans_xl.options import OPTIONS, SEGMENT_DEFAULTS
from kmeans_xl.table.cells.address import CellRange

Numbers = Sequence[Any]

# What each position of a list or a tick means. "open" leaves the decision to prepare="auto".
LIST_ITEMS = {name: OPTIONS[name].choices for name in ("categories", "outliers", "effort")} | {
    name: ("open", *OPTIONS[name].choices) for name in ("missing", "scale")
}
_CHOICES_ON_FIRST_TAB = 11


class Place(NamedTuple):
    """Cells that the user picked."""

    sheet: Any
    areas: list[CellRange]


class Choices(NamedTuple):
    """The ribbon's controls, in the order of their tags. A list gives its position. 0 and "" are the defaults."""

    first_column: int = 0
    missing: int = 0
    categories: int = 0
    visible_only: int = 0
    outliers: int = 0
    geo: int = 0
    scale: int = 0
    effort: int = 0
    classic: int = 0
    no_data_sheet: int = 0
    min_size: str = ""
    max_size: str = ""
    size_by: str = ""
    first_tab: bool = False  # no control: whether version 0.1.0 installed the add-in

    @classmethod
    def sent(cls, numbers: Numbers) -> Self:
        if len(numbers) == _CHOICES_ON_FIRST_TAB:
            # Upgrading the package leaves the add-in as it is, and its tab must go on doing what it shows.
            *positions, min_size, max_size = numbers
            old = cls(*positions)._replace(min_size=str(min_size or ""), max_size=str(max_size or ""))
            return old._replace(missing=old.missing + 1, scale=old.scale + 1, first_tab=True)
        values: list[Any] = [text_of(value) if isinstance(value, tuple) else value for value in numbers]
        return cls(*values)

    @property
    def wording(self) -> Wording:
        """For the remedies in a report. The classic layout cannot be run again."""
        if self.first_tab:
            return as_first_controls
        return as_controls if self.classic else as_controls_or_cells

    def label_column(self, first_name: str) -> str | None:
        return ("auto", first_name, None)[self.first_column]

    def options(self, first_name: str) -> dict[str, Any]:
        """The choices as options, given the name of the table's first column. A default is left open."""
        chosen = {name: items[getattr(self, name)] for name, items in LIST_ITEMS.items() if getattr(self, name)}
        typed = {name: text for name, text in self._asdict().items() if text and isinstance(text, str)}
        ticked = {name: True for name in ("geo", "classic") if getattr(self, name)}
        options: dict[str, Any] = {} if self.classic or self.first_tab else dict(SEGMENT_DEFAULTS)
        if self.first_column:
            options["label_column"] = self.label_column(first_name)
        if self.no_data_sheet:
            options["data_sheet"] = False
        return options | chosen | typed | ticked


def k_option(numbers: Numbers) -> dict[str, Any]:
    """k as a keyword, or nothing if it was left empty."""
    if len(numbers) == 2:
        return {"k": f"{numbers[0]}-{numbers[1]}"}
    return {"k": numbers[0] or "auto"} if numbers else {}


def calling_excel() -> Any:
    """The Excel that started this process. Only on Windows is it usual to run several."""
    if any(argument.startswith("--hwnd=") for argument in sys.argv):
        return xw.Book.caller().app  # the caller is the add-in, whose name is safe on a command line
    return xw.apps.active


def text_of(codes: Numbers) -> str:
    return struct.pack(f"<{len(codes)}H", *codes).decode("utf-16-le", "replace")


def find_book(app: Any, codes: Numbers) -> Any:
    name = text_of(codes)
    for book in app.books:
        # A Mac can spell one accent in two ways.
        if unicodedata.normalize("NFC", book.name) == unicodedata.normalize("NFC", name):
            return app.books[book.name]  # on a Mac, `book` stands for a position, which can change
    raise WorkbookError(f"{name} was closed or renamed before the analysis could start. Try again.")


def find_place(app: Any, numbers: Numbers) -> Place:
    codes, position, *areas = numbers
    book = find_book(app, codes)
    if position > len(book.sheets):
        raise WorkbookError(f"The sheets of {book.name} changed before the analysis could start. Try again.")
    boxes = [CellRange(top, left, top + rows - 1, left + columns - 1) for top, left, rows, columns in areas]
    return Place(book.sheets[position - 1], boxes)
