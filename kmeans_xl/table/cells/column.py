"""One column of cells, with the kind and the number that each holds."""

import datetime as dt
import math
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.lexicon import Idea
from kmeans_xl.messages import as_typed
from kmeans_xl.table.cells.cell_types import Kind, parse_texts
from kmeans_xl.table.cells.grid import CellError, CodedColumn, NumberColumn, StoredColumn

_TIMES = (dt.date, dt.time, dt.timedelta, np.datetime64, np.timedelta64, pd.Period)
_PUNCTUATION = str.maketrans(dict.fromkeys("-–:;.,()[]*/_=：", " "))
_BLOCK = 2048


class _KindOfType(dict[type, int]):
    """Remembers each type's kind, so that a column is sorted out without a Python call per cell."""

    def __missing__(self, cls: type) -> int:
        kinds: list[tuple[Any, int]] = [
            ((type(None), type(pd.NA), type(pd.NaT)), Kind.BLANK),
            ((bool, np.bool_), Kind.FLAG),
            (_TIMES, Kind.DATE),
            ((Real, Decimal), Kind.NUMBER),
            (CellError, Kind.MISSING),
        ]
        self[cls] = next((kind for types, kind in kinds if issubclass(cls, types)), Kind.TEXT)
        return self[cls]


_KIND_OF_TYPE = _KindOfType()


class Cells:
    """`numbers` is NaN where a cell is neither a number nor TRUE or FALSE. It may be the caller's array."""

    def __init__(self, numbers: Floats, originals: NDArray[Any] | None = None) -> None:
        self.numbers = numbers
        self.originals = originals  # None, here or for one cell, where the number says it all
        self.marks: NDArray[np.uint8] | None = None  # per cell, if any number was spelled as text
        self.units: set[str] = set()

    @classmethod
    def read(cls, column: StoredColumn) -> "Cells":
        """A cell that is a subclass of str, or of no known type, becomes plain text."""
        if isinstance(column, CodedColumn):
            return CodedCells.of(column)
        if isinstance(column, NumberColumn):
            rows = np.fromiter(column.others, np.intp)
            originals = np.full(len(column), None)
            originals[rows] = np.fromiter(column.others.values(), object)
            cells = cls(column.numbers.copy(), originals)
        else:
            cells = cls(np.full(len(column), np.nan), column)
            rows = cells._read_runs_of_floats(column)
        cells._read_objects(rows)
        return cells

    def _read_runs_of_floats(self, column: NDArray[np.object_]) -> Ints:
        """The quick way, for the bulk of a workbook's cells. Returns the other rows."""
        others = [np.empty(0, np.intp)]
        for start in range(0, len(column), _BLOCK):
            run = column[start : start + _BLOCK]
            if pd.api.types.infer_dtype(run, skipna=False) == "floating":
                self.numbers[start : start + _BLOCK] = run
            else:
                others.append(np.arange(start, start + len(run)))
        return np.concatenate(others)

    def _read_objects(self, rows: Ints) -> None:
        assert self.originals is not None
        objects = self.originals[rows]
        kinds = np.frombuffer(bytes(map(_KIND_OF_TYPE.__getitem__, map(type, objects.tolist()))), np.uint8)
        numeric = kinds >= Kind.FLAG
        self.numbers[rows[numeric]] = _floats(objects[numeric])
        self.kinds = np.full(len(self), Kind.NUMBER, np.uint8)
        self.kinds[rows] = kinds
        if (text := kinds == Kind.TEXT).any():
            self._read_texts(self.originals, rows[text])
        np.copyto(self.kinds, _kinds_of_numbers(self.numbers), where=self.kinds == Kind.NUMBER)

    def _read_texts(self, column: NDArray[np.object_], rows: Ints) -> None:
        texts = column[rows]
        if set(map(type, texts.tolist())) != {str}:
            texts = np.array([_as_text(text) for text in texts], dtype=object)
            self.originals = column.copy()
            self.originals[rows] = texts
        parsed = parse_texts(texts)
        self.kinds[rows], self.numbers[rows], self.units = parsed.kinds, parsed.numbers, parsed.units
        if parsed.units:
            self.marks = np.zeros(len(self), np.uint8)
            self.marks[rows] = parsed.marks

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def kinds(self) -> NDArray[np.uint8]:
        """Set by `read`. An array of numbers gets it only when asked, which clean data never does."""
        return _kinds_of_numbers(self.numbers)

    @property
    def only_numbers(self) -> bool:
        """Whether the column came as an array of numbers, and so holds no words."""
        return self.originals is None or self.originals.dtype.kind in "iu"

    def take(self, rows: slice | Ints) -> "Cells":
        """A copy that may be changed, except for its `originals`."""
        part = Cells(self.numbers[rows].copy(), None if self.originals is None else self.originals[rows])
        part.kinds, part.units = self.kinds[rows].copy(), self.units
        part.marks = None if self.marks is None else self.marks[rows].copy()
        return part

    def copy_from(self, sources: Ints) -> None:
        """Give each row the cell of the row that `sources` names."""
        self.numbers, self.kinds = self.numbers[sources], self.kinds[sources]
        self.originals = None if self.originals is None else self.originals[sources]
        self.marks = None if self.marks is None else self.marks[sources]

    def originals_at(self, rows: Ints) -> list[Any]:
        return [None] * len(rows) if self.originals is None else self.originals[rows].tolist()

    def value(self, row: int) -> object:
        original = None if self.originals is None else self.originals[row]
        return float(self.numbers[row]) if original is None else original

    def text(self, row: int) -> str:
        """The cell as the user would read it."""
        return "" if self.kinds[row] == Kind.BLANK else shown(self.value(row))

    def texts(self, rows: Ints) -> list[str]:
        """The same as `text` for each row, with a quick way for texts and IDs."""
        numbers = self.numbers[rows]
        whole = (self.kinds[rows] >= Kind.NUMBER) & (np.abs(numbers) < 1e15) & (np.floor(numbers) == numbers)
        cells = self.originals_at(rows)
        return [
            cell.strip() if type(cell) is str else str(int(number)) if is_whole else self.text(row)
            for row, cell, number, is_whole in zip(rows.tolist(), cells, numbers.tolist(), whole.tolist(), strict=True)
        ]

    def is_word(self, row: int) -> bool:
        """Whether the cell could be a heading."""
        kind = self.kinds[row]
        return bool(kind == Kind.DATE or (kind == Kind.TEXT and self.text(row).lower() not in Idea.NON_ANSWER.words))

    def rows_with(self, words: frozenset[str]) -> Iterator[int]:
        """The text cells that hold one of these lower-case words."""
        return iter(()) if self.only_numbers else self._among(np.flatnonzero(self.kinds == Kind.TEXT), words)

    def _among(self, rows: Ints, words: frozenset[str]) -> Iterator[int]:
        for start in range(0, len(rows), _BLOCK):
            block = rows[start : start + _BLOCK]
            texts = self.originals_at(block)
            distinct = set(texts)
            if not words.isdisjoint(words_of(" ".join(distinct))):
                matching = {text for text in distinct if not words.isdisjoint(words_of(text))}
                yield from (row for row, text in zip(block.tolist(), texts, strict=True) if text in matching)


class CodedCells(Cells):
    """Text whose repeats were read once. The originals of all rows are listed only if somebody asks for them."""

    def __init__(self, numbers: Floats, column: CodedColumn) -> None:
        super().__init__(numbers)
        del self.originals
        self.column = column

    @classmethod
    def of(cls, column: CodedColumn) -> "CodedCells":
        parsed, codes = parse_texts(column.texts), column.codes
        has_numbers = not np.isnan(parsed.numbers).all()
        cells = cls(parsed.numbers[codes] if has_numbers else np.broadcast_to(np.nan, len(codes)), column)
        cells.kinds, cells.units = parsed.kinds[codes], parsed.units
        cells.marks = parsed.marks[codes] if parsed.units else None
        return cells

    @cached_property
    def originals(self) -> NDArray[np.object_]:  # type: ignore[override]
        return self.column.texts[self.column.codes]

    @property
    def only_numbers(self) -> bool:
        return False

    def take(self, rows: slice | Ints) -> Cells:
        part = CodedCells(self.numbers[rows].copy(), CodedColumn(self.column.texts, self.column.codes[rows]))
        part.kinds, part.units = self.kinds[rows].copy(), self.units
        part.marks = None if self.marks is None else self.marks[rows].copy()
        return part

    def copy_from(self, sources: Ints) -> None:
        super().copy_from(sources)
        self.column = CodedColumn(self.column.texts, self.column.codes[sources])

    def originals_at(self, rows: Ints) -> list[Any]:
        texts: list[str] = self.column.texts[self.column.codes[rows]].tolist()
        return texts

    def value(self, row: int) -> object:
        return self.column.texts[self.column.codes[row]]

    def rows_with(self, words: frozenset[str]) -> Iterator[int]:
        codes, rows = self.column.codes, np.flatnonzero(self.kinds == Kind.TEXT)
        examples = np.full(len(self.column.texts), -1)
        examples[codes[rows]] = rows
        if matches := list(self._among(examples[examples >= 0], words)):
            yield from rows[np.isin(codes[rows], codes[matches])].tolist()


def words_of(text: str) -> list[str]:
    return text.lower().translate(_PUNCTUATION).split()


def shown(value: object) -> str:
    """A value as text, without the .0 of a whole number or the 00:00 of a date."""
    match value:
        case str():
            return value.strip()
        case bool() | np.bool_():
            return "TRUE" if value else "FALSE"
        case float() | np.floating() if float(value).is_integer():
            return as_typed(float(value))
        case dt.datetime():
            return str(value).removesuffix(" 00:00:00")
        case tuple():
            return " ".join(filter(None, map(shown, value)))
        case int() if value.bit_length() > 1024:
            return "a number too large to use"
        case _:
            return str(value)


def _as_text(value: object) -> str:
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _floats(objects: NDArray[np.object_]) -> Floats:
    with suppress(OverflowError, ValueError):
        return objects.astype(np.float64)
    floats = np.full(len(objects), math.inf)
    for i, value in enumerate(objects):
        with suppress(OverflowError, ValueError):
            floats[i] = float(value)
    return floats


def _kinds_of_numbers(numbers: Floats) -> NDArray[np.uint8]:
    kinds = np.full(len(numbers), Kind.NUMBER, np.uint8)
    odd = np.flatnonzero(~np.isfinite(numbers))
    kinds[odd] = np.where(np.isnan(numbers[odd]), Kind.BLANK, Kind.MISSING)
    near = np.flatnonzero((numbers >= 1800) & (numbers <= 2100))
    kinds[near[numbers[near] % 1 == 0]] = Kind.YEAR
    return kinds
