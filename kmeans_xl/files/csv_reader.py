"""Read CSV and other delimited text. Row numbers are those that Excel shows for the same file."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import zip_longest

from kmeans_xl.errors import InputError, WorkbookError
from kmeans_xl.files.csv_columns import LONG, TextColumn, finish_columns
from kmeans_xl.files.csv_split import split_columns
from kmeans_xl.files.encoding import decode, marked_encoding
from kmeans_xl.files.sheets import SheetCells, SheetEntry
from kmeans_xl.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from kmeans_xl.messages import Note, info, remedy
from kmeans_xl.options import ReadOptions
from kmeans_xl.progress import pulse
from kmeans_xl.table.cells.address import CellRange
from kmeans_xl.table.cells.grid import Grid, check_size
from kmeans_xl.table.cells.typed_numbers import Mark, is_figures, spelling

_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t| ]*(?:\r\n?|\n)', re.IGNORECASE)
# Exports from fixed-width fields leave zeros at the end of a cell. A zeroed disk block is longer.
_PADDING = re.compile(r'(?<!\0)\0{1,255}+(?=[,;\t|"\r\n])')
_MARKUP = re.compile(
    r"<[?!][-a-z]|<(?:html|head|meta|body|table|div|span|p|style|script|link|title|h\d|form|font|center|br)[\s>/]|mime-version:"
)
_BLOCK_CELLS = 100_000
_PIECE = 1 << 20  # characters
NONE = "\0"  # for a file of one column: text never holds this character

_USUAL = "\t;|,"  # the first wins a tie: a comma is the likeliest to be part of a cell
_NAMED = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "bar": "|", "pipe": "|", "space": " "}
_SAMPLE = 100_000
_SAMPLE_ROWS = 300


class TextReader:
    def __init__(self, data: bytes, name: str, reading: ReadOptions) -> None:
        self.sheets = [SheetEntry(name.rpartition(".")[0] or name)]
        if reading.encoding is None and marked_encoding(data) is None and _is_binary(data[:4096]):
            raise _not_text(name)
        text, notes = decode(data, name, reading.encoding)
        text = text.rstrip("\0\x1a")  # padding, and the end mark of MS-DOS
        text = _PADDING.sub("", text) if "\0" in text else text
        _check_is_table(text, name)
        text = text.replace("\0", "\ufffd")  # a stray one spoils its cell, not the file
        separator = named_separator(reading.separator) if reading.separator is not None else None
        if declared := _SEPARATOR_LINE.match(text):
            text, separator = text[declared.end() :], separator or declared[1]
        with _long_cells():
            if separator is None:
                separator, doubts = guess_separator(text, reading.decimal)
                notes += doubts
            columns = _columns(text, name, separator)
        del text
        finished = finish_columns(columns, separator, reading.decimal)
        grid = Grid.from_columns(finished, typed=False, separator=None if separator == NONE else separator)
        self._cells = SheetCells(grid, notes)

    def names(self) -> None:
        return None

    def cells(self, sheet: SheetEntry, wanted: CellRange | None) -> SheetCells:
        return self._cells


def _is_binary(head: bytes) -> bool:
    controls = re.findall(rb"[\x00-\x08\x0e-\x1a]", head.rstrip(b"\0"))
    return len(controls) > 5 + len(head) / 20


def _not_text(name: str) -> WorkbookError:
    return WorkbookError(
        f"{name} is neither a workbook nor a text file. Choose an Excel or CSV file, "
        "or if it is text, name its coding with --encoding."
    )


def _check_is_table(text: str, name: str) -> None:
    start = text[:2000].lstrip().lower()
    if not start and not text.strip():
        raise InputError(f"{name} is empty. Choose a file that holds a table.")
    if "\0" in text and ("\0" * 8 in text or text.count("\0") > 2 + len(text) / 100):
        raise _not_text(name)
    if _MARKUP.match(start):
        raise WorkbookError(
            f"{name} is a web page or an XML file, not a workbook. Open it in Excel and save it as .xlsx."
        )
    if re.match(r'\{\s*"|\[\s*[\[{]|\{\\rtf', start):
        raise WorkbookError(f"{name} holds JSON or rich text, not a table. Choose an Excel or CSV file.")


@contextmanager
def _long_cells() -> Iterator[None]:
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _columns(text: str, name: str, separator: str) -> list[TextColumn]:
    lines = max(text.count(end) for end in "\n\r" if end in text or end == "\n") + (not text.endswith(("\n", "\r")))
    if lines > MAX_ROWS or len(text) > min(MAX_CELLS, lines * MAX_COLUMNS) / 2:
        check_size(lines, text.count(separator) // lines + 1)  # before any cell is made
    if lines > LONG and (split := split_columns(text, separator, lines)) is not None:
        return split
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    columns: list[TextColumn] = []
    count = 0
    for block in _blocks(reader):
        pulse()
        check_size(count + len(block), max(len(columns), *map(len, block)))
        for column, cells in zip_longest(columns[:], zip_longest(*block, fillvalue="")):
            if column is None:
                columns.append(column := TextColumn(blank_rows=count))
            column.extend(cells or ("",) * len(block))
        count += len(block)
    if reader.line_num > count:
        _check_quotes(text, name, separator)
    return columns


def _lines(text: str) -> Iterator[str]:
    """One StringIO for all the text would take four bytes a character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or text.find("\r", start + _PIECE) + 1 or len(text)
        yield from io.StringIO(text[start:end], newline="")
        start = end


def _blocks(rows: Iterator[list[str]]) -> Iterator[list[list[str]]]:
    block: list[list[str]] = []
    width = 1
    for row in rows:
        while row and not row[-1]:
            row.pop()
        block.append(row)
        if len(row) > width:
            width = len(row)
        if len(block) * width >= _BLOCK_CELLS:
            yield block
            block = []
    if block:
        yield block


def _check_quotes(text: str, name: str, separator: str) -> None:
    """A quotation mark that is never closed would silently swallow the rows below it."""
    edge = re.escape(separator) + r"\r\n"
    quoted_cell = rf'(?<![^{edge}]) *+"((?:[^"]++|"")*+)(" *(?=[{edge}]|\Z))?'
    for cell in re.finditer(quoted_cell, text):
        if cell[2] is None and re.search(r"[\r\n]", cell[1].rstrip()):
            line = 1 + max(text.count("\n", 0, cell.start()), text.count("\r", 0, cell.start()))
            raise InputError(
                f"Line {line} of {name} opens a quotation mark that is not closed at the end of its cell. "
                "Close it or remove it, or check --separator."
            )


def named_separator(word: str) -> str:
    separator = _NAMED.get(word.lower(), word)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(f"separator must be one character, or comma, semicolon, tab, bar or space, not {word!r}.")
    return separator


def guess_separator(text: str, decimal: str | None) -> tuple[str, list[Note]]:
    """The separator, and a note if the file could be read in two ways."""
    sample = text[: _SAMPLE if len(text) < _SAMPLE else max(_SAMPLE, text.find("\n") * 3)]
    splits = {separator: _rows(sample, separator) for separator in _USUAL if separator in sample}
    splits = {separator: rows for separator, rows in splits.items() if _usual_width(rows) > 1}
    if not splits:
        return " " if _is_spaced(sample) else NONE, []
    best = max(splits, key=lambda separator: _merit(splits[separator]))
    if best == "," and _is_one_column(sample, decimal):
        note = info(
            "separator_ambiguous",
            "The file was read as one column of numbers that hold commas.",
            remedy("If the commas separate columns", separator="comma"),
        )
        return NONE, [] if decimal else [note]
    return best, []


def _rows(sample: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):  # under the wrong separator, a quote can swallow the sample
        for row in csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True):
            if any(row):
                rows.append(row)
            if len(rows) > _SAMPLE_ROWS:
                break
    return rows[:-1] if len(sample) >= _SAMPLE and len(rows) > 1 else rows


def _usual_width(rows: list[list[str]]) -> int:
    """The commonest number of cells. Titles and notes can outnumber the rows of a small table."""
    counts = Counter(len(row) for row in rows if len(row) > 1)
    return counts.most_common(1)[0][0] if counts.total() > len(rows) / 4 else 1


def _merit(rows: list[list[str]]) -> float:
    """The right separator gives rows of one width, and leaves the numbers whole."""
    width = _usual_width(rows)
    agreement = sum(len(row) == width for row in rows) / len(rows)
    in_numbers = sum(len(cell) for row in rows for cell in row[:100] if is_figures(cell))
    return (1 + in_numbers / len(rows)) * (2 if agreement == 1 else 0.5 + agreement / 2)


def _is_one_column(sample: str, decimal: str | None) -> bool:
    """Whether lines such as 1,5 are single numbers: so they are if the heading or some numbers have no comma."""
    lines = [line.strip() for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip()]
    with_comma = [line for line in lines if "," in line]
    return all(map(spelling, with_comma)) and (decimal == "," or len(with_comma) < len(lines))


def _is_spaced(sample: str) -> bool:
    """Whether spaces separate columns of numbers, rather than words or thousands."""
    lines = [line.strip() for line in sample.splitlines()[:_SAMPLE_ROWS] if line.strip()]
    rows = _rows("\n".join(lines), " ")
    width = _usual_width(rows)
    numeric = sum(len(row) == width and (is_figures(row[-1]) or sum(map(is_figures, row)) * 2 > width) for row in rows)
    return width > 1 and numeric > 0.6 * len(rows) and not all(map(_is_one_amount, lines[1:]))


def _is_one_amount(line: str) -> bool:
    """1 234 and 1 234,5 are. Whoever writes a decimal point seldom groups with spaces, so 1 234.5 is two."""
    how = spelling(line)
    return how is not None and how.mark != Mark.DOT
