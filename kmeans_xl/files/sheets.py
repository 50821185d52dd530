"""What the readers of all formats have in common."""

import itertools
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import NDArray

from kmeans_xl.errors import WorkbookError
from kmeans_xl.messages import Note
from kmeans_xl.table.cells.address import CellRange
from kmeans_xl.table.cells.grid import Grid

if TYPE_CHECKING:
    from python_calamine import CalamineSheet


class DamagedError(WorkbookError):
    """The file is a workbook, but a part of it is missing or broken."""

    def __init__(self, name: str, detail: object) -> None:
        super().__init__(
            f"{name} is truncated or damaged ({detail}). "
            "Get a fresh copy, or let Excel repair it (File > Open > Open and Repair) and save it."
        )


class EncryptedError(WorkbookError):
    def __init__(self, name: str) -> None:
        super().__init__(
            f"{name} is encrypted with a password. Open it in Excel and use the add-in, "
            "or save a copy without the password (File > Info > Protect Workbook)."
        )


@dataclass(frozen=True)
class SheetEntry:
    name: str
    visible: bool = True
    has_cells: bool = True  # a chart sheet has none
    part: str = ""  # its place in the package


@dataclass(frozen=True)
class Name:
    """A defined name or a table. `scope` is the sheet that a name is local to."""

    name: str
    formula: str
    scope: str | None = None


@dataclass(frozen=True)
class SheetCells:
    grid: Grid
    notes: Sequence[Note] = ()
    uncalculated: Sequence[tuple[int, int]] = ()  # row and column of each formula with no saved value
    hidden_rows: Sequence[int] = ()


class Reader(Protocol):
    @property
    def sheets(self) -> list[SheetEntry]: ...

    def names(self) -> list[Name] | None:
        """None if this format's names cannot be read."""

    def cells(self, sheet: SheetEntry, wanted: CellRange | None) -> SheetCells:
        """At least the cells in `wanted`, or around it if it is one cell."""


@contextmanager
def calamine_faults(name: str) -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except PasswordError as error:
        raise EncryptedError(name) from error
    except (CalamineError, OSError, OverflowError) as error:
        raise DamagedError(name, error) from error
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # Rust's; the class cannot be imported
            raise DamagedError(name, error) from error
        raise


def check_room(size: int) -> None:
    """Raise MemoryError now: calamine would end the whole process if it ran out. The block is never touched."""
    np.empty(min(size, 1 << 30), np.uint8)


def cells_of(sheet: "CalamineSheet") -> NDArray[np.object_]:
    """(rows, columns) from the sheet's first filled row and column. A blank is the empty text."""
    rows = sheet.to_python()
    cells = np.fromiter(itertools.chain.from_iterable(rows), object, len(rows) * sheet.width)
    return cells.reshape(len(rows), sheet.width)
