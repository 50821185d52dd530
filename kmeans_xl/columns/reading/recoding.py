"""Turn ordered answers, amounts with units, codes and blanks into plain numbers and gaps, before anything else."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.columns.reading import units
from kmeans_xl.columns.reading.answers import is_no_opinion, score_answers
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.typed_numbers import spelling
from kmeans_xl.table.names import folded
from kmeans_xl.table.table import Column, Table


@dataclass(frozen=True)
class Recoding:
    """How one column's cells are read. A model keeps it for new rows."""

    answers: tuple[str, ...] = ()  # lowest first
    unit: units.Unit | None = None
    codes: tuple[str, ...] = ()  # that mean no value
    zero: bool = False  # a cell with no value counts as 0


AS_IT_IS = Recoding()


@dataclass(eq=False, kw_only=True)
class RecodedColumn(Column):
    """Its cells still show what the user wrote."""

    source: Column
    recoding: Recoding
    coded: Mask  # the cells that held a code
    unread: Mask  # those that held something else which is no answer, or no amount in the unit
    zeroed: Mask


def as_given(column: Column) -> Column:
    return column.source if isinstance(column, RecodedColumn) else column


def recoding_of(column: Column) -> Recoding:
    return column.recoding if isinstance(column, RecodedColumn) else AS_IT_IS


def recodings_of(table: Table) -> dict[str, Recoding]:
    """Of the columns that were recoded."""
    return {column.name: column.recoding for column in table.columns if isinstance(column, RecodedColumn)}


def is_scored(column: Column) -> bool:
    """Whether the column's numbers come from answers or from amounts with a unit, and so are no IDs or codes."""
    recoding = recoding_of(column)
    return bool(recoding.answers or recoding.unit) and column.holds == Kind.NUMBER


def with_recodings(table: Table, recodings: Mapping[int, Recoding]) -> Table:
    changed = {j: recoding for j, recoding in recodings.items() if recoding != recoding_of(table.columns[j])}
    if not changed:
        return table
    columns = [
        recoded(as_given(column), changed[j]) if j in changed else column for j, column in enumerate(table.columns)
    ]
    return replace(table, columns=columns, matrix=None)


def strays_of(column: Column, rows: Ints) -> Ints:
    """The rows whose cells are none of the column's answers, if they are most. Else none."""
    assert isinstance(column, RecodedColumn)
    strays = rows[column.unread[rows]]
    scored = np.count_nonzero((column.cells.kinds[rows] >= Kind.NUMBER) & ~column.zeroed[rows])
    return strays if len(strays) > scored else rows[:0]


def recoded(column: Column, recoding: Recoding) -> Column:
    if recoding == AS_IT_IS:
        return column
    given = column.cells
    filled = given.kinds > Kind.MISSING
    numbers, kinds = given.numbers.copy(), given.kinds.copy()
    coded, unread = _holds_code(given, recoding.codes), np.zeros(len(given), bool)
    if recoding.answers:
        numbers, unread = _scores(given, recoding.answers)
    elif recoding.unit:
        numbers = units.amounts(given, recoding.unit)
        unread = filled & np.isnan(numbers)
        coded |= np.isin(numbers, numbers_of(recoding.codes))
    if recoding.answers or recoding.unit:
        kinds[filled] = Kind.MISSING
        kinds[np.isfinite(numbers)] = Kind.NUMBER
    numbers[coded], kinds[coded] = np.nan, Kind.MISSING
    zeroed = ~np.isfinite(numbers) & recoding.zero
    numbers[zeroed], kinds[zeroed] = 0.0, Kind.FLAG if column.holds == Kind.FLAG else Kind.NUMBER
    cells = Cells(numbers, _originals(given, coded))
    cells.kinds = kinds
    inherited: dict[str, Any] = {field.name: getattr(column, field.name) for field in fields(Column)}
    inherited["cells"] = cells
    if recoding.answers or recoding.unit:
        inherited |= {"declared_category": False}
    else:
        cells.marks, cells.units = given.marks, given.units
    return RecodedColumn(
        **inherited, source=column, recoding=recoding, coded=coded, unread=unread & ~coded, zeroed=zeroed
    )


def _originals(cells: Cells, coded: Mask) -> NDArray[Any] | None:
    """So that a message can still quote the code."""
    if not coded.any():
        return cells.originals
    originals = np.full(len(cells), None) if cells.originals is None else cells.originals.astype(object)
    originals[coded] = [cells.value(row) for row in np.flatnonzero(coded).tolist()]
    return originals


def numbers_of(codes: tuple[str, ...]) -> list[float]:
    return [how.value(code) for code in codes if (how := spelling(code))]


def _holds_code(cells: Cells, codes: tuple[str, ...]) -> Mask:
    coded: Mask = np.isin(cells.numbers, numbers_of(codes)) & (cells.kinds != Kind.FLAG)
    if words := {folded(code) for code in codes if not spelling(code)}:
        rows = np.flatnonzero(cells.kinds == Kind.TEXT)
        positions, texts = pd.factorize(np.array(cells.texts(rows), object))
        coded[rows] = np.array([folded(text) in words for text in texts], bool)[positions]
    return coded


def _scores(cells: Cells, answers: tuple[str, ...]) -> tuple[Floats, Mask]:
    """Each cell's score, and whether it holds a stray: something that is neither an answer nor "Don't know"."""
    positions, texts = pd.factorize(np.array(cells.texts(np.arange(len(cells))), object))
    scores = score_answers(answers, texts)
    is_stray = np.array([text not in scores and not is_no_opinion(text) for text in texts], bool)
    numbers = np.array([scores.get(text, np.nan) for text in texts], np.float64)
    return numbers[positions], is_stray[positions] & (cells.kinds > Kind.MISSING)
