"""Reads live cells, so that every value lands on its own row and column."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from kmeans_xl.excel.calls import attempt
from kmeans_xl.excel.folders import on_mac
from kmeans_xl.limits import SHEET_COLUMNS, SHEET_ROWS
from kmeans_xl.messages import Note, info
from kmeans_xl.table.cells.address import CellRange, parse_range
from kmeans_xl.table.cells.grid import CellError, check_size

CellRows = list[list[Any]]

_CELLS_PER_READ = 200_000  # Excel for Mac refuses large replies that are full of text
_ROWS_PER_LOOK = 2_000
_EDGE_ROWS = 30
_FIRST_LOOK = (1_000, 50)  # rows and columns
_MOST_MERGE_QUESTIONS = 600  # each is a round trip to Excel, and merged headings come first
_MOST_FORMAT_QUESTIONS = 600  # beyond one for each column
# The format of a number, spelled as a file spells it: pictures such as #,##0.00 among literals and signs.
_NUMBER_FORMAT = re.compile(
    r'(?:"[^"]*"|[\\_*].|\[(?:\$[^]]*|Red)]|(?:#,##)?[0#]+(?:\.[0?]*+#*+)?+(?![0#.,])(?:E[-+]0+)?'
    r"|[-+ \xa0()%$€£¥;?/@])++"
)
_ERROR_BASE = -2146828288  # Windows gives an error cell as this plus its xlCVError number
_ERRORS = {
    2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!",
    2042: "#N/A", 2043: "#GETTING_DATA", 2045: "#SPILL!", 2046: "#CONNECT!", 2047: "#BLOCKED!",
    2048: "#UNKNOWN!", 2049: "#FIELD!", 2050: "#CALC!",
}  # fmt: skip
_ERROR_TEXTS = frozenset(_ERRORS.values())
_SOME_ERROR = CellError("#ERROR")


def box_of(cells: Any) -> CellRange:
    rows, columns = cells.shape
    top, left = cells.row, cells.column
    return CellRange(top, left, top + rows - 1, left + columns - 1)


def cells_at(sheet: Any, box: CellRange) -> Any:
    return sheet.range((box.top, box.left), (box.bottom, box.right))


def shape_of(box: CellRange) -> tuple[int, int]:
    return box.bottom - box.top + 1, box.right - box.left + 1


def with_errors(rows: Sequence[Sequence[Any]]) -> CellRows:
    """xlwings gives the old error values as text, and newer ones such as #SPILL! as large negative integers."""
    return [[cell if type(cell) is float else _cell(cell) for cell in row] for row in rows]


def _cell(value: Any) -> Any:
    if isinstance(value, str) and value in _ERROR_TEXTS:
        return CellError(value)
    if isinstance(value, int) and 2000 <= value - _ERROR_BASE < 2100:
        return CellError(_ERRORS.get(value - _ERROR_BASE, _SOME_ERROR.text))
    return value


def currency_notes(rows: Sequence[Sequence[Any]]) -> list[Note]:
    """Windows rounds currency cells to four decimals. One that uses the fourth may have had more."""
    if any(type(cell) is Decimal and cell * 1000 % 1 for row in rows for cell in row):
        text = (
            "Excel passes on cells in a currency format with four decimals at most. "
            "If more matter, format them as Number."
        )
        return [info("currency_rounded", text)]
    return []


def used_box(sheet: Any) -> CellRange:
    """The cells in use. An engine that cannot say has its sheet read from A1, until half of what was read is empty."""
    used = attempt(lambda: box_of(sheet.used_range))
    if used:
        return used
    height, width = _FIRST_LOOK
    while True:
        rows = read_box(sheet, CellRange(1, 1, height, width))
        filled = [(i, j) for i, row in enumerate(rows, 1) for j, cell in enumerate(row, 1) if cell is not None]
        bottom, right = map(max, zip((1, 1), *filled, strict=True))
        needed = min(2 * bottom, SHEET_ROWS), min(2 * right, SHEET_COLUMNS)
        if needed[0] <= height and needed[1] <= width:
            return CellRange(1, 1, bottom, right)
        height, width = max(height, needed[0]), max(width, needed[1])


def read_box(sheet: Any, box: CellRange) -> CellRows:
    height, width = shape_of(box)
    check_size(height, width)
    step = max(1, _CELLS_PER_READ // width)
    rows: CellRows = []
    for top in range(box.top, box.bottom + 1, step):
        rows += _read_in_shape(sheet, box._replace(top=top, bottom=min(top + step - 1, box.bottom)))
    return with_errors(rows)


def _read_in_shape(sheet: Any, box: CellRange) -> CellRows:
    """Excel for Mac can drop error cells from its reply. Halve the box until each reply fits."""
    try:
        # On a Mac, err_to_str fails for more than one row.
        rows: CellRows = cells_at(sheet, box).options(ndim=2, err_to_str=not on_mac()).value
    except IndexError:  # nothing at all was left
        rows = []
    height, width = shape_of(box)
    if len(rows) == height and all(len(row) == width for row in rows):
        return rows
    if box.is_cell or (width == 1 and not any(rows)):
        return [[_SOME_ERROR] for _ in range(height)]
    if width > 1:
        middle = (box.left + box.right) // 2
        left, right = (
            _read_in_shape(sheet, half) for half in (box._replace(right=middle), box._replace(left=middle + 1))
        )
        return [first + second for first, second in zip(left, right, strict=True)]
    upper, lower = _halves(box)
    return _read_in_shape(sheet, upper) + _read_in_shape(sheet, lower)


def _halves(box: CellRange) -> tuple[CellRange, CellRange]:
    middle = (box.top + box.bottom) // 2
    return box._replace(bottom=middle), box._replace(top=middle + 1)


def edge_formulas(sheet: Any, box: CellRange) -> dict[tuple[int, int], str]:
    """The formulas of the box's first and last rows, by row and column."""
    head = box._replace(bottom=min(box.bottom, box.top + _EDGE_ROWS - 1))
    tail = box._replace(top=max(head.bottom + 1, box.bottom - _EDGE_ROWS + 1))
    formulas: dict[tuple[int, int], str] = {}
    for part in (part for part in (head, tail) if part.top < part.bottom and part.left < part.right):
        for row, cells in enumerate(attempt(partial(getattr, cells_at(sheet, part), "formula")) or (), part.top):
            texts = enumerate(cells, part.left)
            formulas |= {(row, at): text[1:] for at, text in texts if isinstance(text, str) and text.startswith("=")}
    return formulas


def number_formats(sheet: Any, box: CellRange) -> Iterator[tuple[CellRange, str]]:
    """Excel gives None for cells that differ, so such a column is halved, for as long as there are questions left."""
    parts = deque(box._replace(left=column, right=column) for column in range(box.left, box.right + 1))
    questions = len(parts) + _MOST_FORMAT_QUESTIONS
    while parts and questions:
        part, questions = parts.popleft(), questions - 1
        code = attempt(partial(getattr, cells_at(sheet, part), "number_format"))
        if isinstance(code, str):
            yield part, _as_in_a_file(code)
        elif not part.is_cell:
            parts += _halves(part)


def _as_in_a_file(code: str) -> str:
    """Excel may answer in the user's language. A decimal comma can be put right, but the letters of a date cannot."""
    with_point = re.sub(r'"[^"]*"|[,.]', lambda found: {",": ".", ".": ","}.get(found[0], found[0]), code)
    return next((each for each in (code, with_point) if _NUMBER_FORMAT.fullmatch(each)), "")


def table_boxes(sheet: Any) -> list[CellRange]:
    return attempt(lambda: [box_of(table.range) for table in sheet.tables]) or []


def pivot_boxes(sheet: Any) -> list[CellRange]:
    """xlwings has no call for these, so only Excel for Windows tells."""
    return attempt(lambda: [parse_range(pivot.TableRange1.Address) for pivot in sheet.api.PivotTables()]) or []


def hidden_rows(sheet: Any, box: CellRange) -> list[int] | None:
    """The filtered and hidden rows of the box, or None if Excel will not say."""
    visible: set[int] = set()
    top = box.top
    # Excel for Mac cuts a long list of areas short, so ask again from where it ended.
    while top <= box.bottom:
        areas = _visible_areas(sheet, box._replace(top=top))
        if areas is None and not visible:
            return None
        listed_rows = {row for area in areas or [] for row in range(max(top, area.top), area.bottom + 1)}
        if not listed_rows:
            # A Mac also answers with no areas when the question fails, as on a protected sheet.
            if on_mac() and _row_height(sheet, top) != 0:
                return None
            break
        visible |= listed_rows
        top = max(listed_rows) + 1
    return [row for row in range(box.top, box.bottom + 1) if row not in visible]


def first_hidden_row(sheet: Any, box: CellRange) -> int | None:
    """Looks at a part at a time, because Excel is slow to list the many areas of a long filtered table."""
    for top in range(box.top, box.bottom + 1, _ROWS_PER_LOOK):
        hidden = hidden_rows(sheet, box._replace(top=top, bottom=min(top + _ROWS_PER_LOOK - 1, box.bottom)))
        if hidden != []:
            return hidden[0] if hidden else None
    return None


def _visible_areas(sheet: Any, box: CellRange) -> list[CellRange] | None:
    return attempt(lambda: [box_of(area) for area in cells_at(sheet, box).get_special_cells("visible")])


def _row_height(sheet: Any, row: int) -> float | None:
    return attempt(lambda: cells_at(sheet, CellRange(row, 1, row, 1)).row_height)


def merged_areas(sheet: Any, box: CellRange, rows: CellRows) -> list[CellRange]:
    """The merged cells of the box, from the top down. Every merge leaves a blank, so only blanks are asked."""
    merged: list[CellRange] = []
    blanks = _blanks_in_rows_with_merges(sheet, box, rows, box.top)
    for _, (row, column) in zip(range(_MOST_MERGE_QUESTIONS), blanks, strict=False):
        if not any(a.top <= row <= a.bottom and a.left <= column <= a.right for a in merged):
            area = _merge_area(sheet, row, column)
            if area is None:
                break
            if not area.is_cell:
                merged.append(area)
    return merged


def _merge_area(sheet: Any, row: int, column: int) -> CellRange | None:
    return attempt(lambda: box_of(sheet.range((row, column)).merge_area))


def _blanks_in_rows_with_merges(
    sheet: Any, part: CellRange, rows: CellRows, first_row: int
) -> Iterator[tuple[int, int]]:
    cells = rows[part.top - first_row : part.bottom - first_row + 1]
    # merge_cells is False for none, True for all, and None for some.
    if not any(None in row for row in cells) or attempt(lambda: cells_at(sheet, part).merge_cells) is False:
        return
    if part.top == part.bottom:
        yield from ((part.top, part.left + j) for j, cell in enumerate(cells[0]) if cell is None)
        return
    for half in _halves(part):
        yield from _blanks_in_rows_with_merges(sheet, half, rows, first_row)
