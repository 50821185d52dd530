"""Turn ordered answers, amounts with units, codes and blanks into plain numbers and gaps, before anything else."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.columns.reading import units
from kmeans_xl.columns.reading.answers import is_no_opinion, is_numbered, score_answers, scores_of
from kmeans_xl.messages import Note, counted, info, listed, named, quoted, shortened, warning
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells
from kmeans_xl.table.cells.typed_numbers import spelling
from kmeans_xl.table.names import folded
from kmeans_xl.table.table import Column, Table

_MOST_SCALES_SHOWN = 4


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


def recoding_notes(table: Table, clustered: Sequence[int], rows: Ints) -> Iterator[Note]:
    every = {j: column for j, column in enumerate(table.columns) if isinstance(column, RecodedColumn)}
    used = {j: every[j] for j in clustered if j in every}
    scored = {j: column for j, column in used.items() if column.recoding.answers}
    yield from _scales(list(scored.values()))
    passed = {
        j: ~np.isfinite(c.cells.numbers) & (c.source.cells.kinds == Kind.TEXT) & ~c.unread & ~c.coded
        for j, c in scored.items()
    }
    if (count := _count(passed, rows)) > 0:
        words = dict.fromkeys(text for j in passed for text in scored[j].source.cells.texts(rows[passed[j][rows]]))
        yield info("no_opinion", f"{named(words, 3)} counted as no value, in {counted(count, 'cell')}.")
    if strays := _quoted_cells(table, {j: column.unread for j, column in scored.items()}, rows):
        text = f"Not among the ordered answers, so counted as no value: {strays}. Correct it, or list it in ordinal."
        yield warning("unlisted_answer", text)
    yield from _units(table, {j: column for j, column in used.items() if column.recoding.unit}, rows)
    coded = {j: column.coded for j, column in every.items()}
    if cells := _quoted_cells(table, coded, rows):
        names = named((table.names[j] for j in coded if coded[j][rows].any()), 4)
        yield info("missing_codes", f"Codes in {names} counted as no value: {cells}.")
    zeroed = {j: column.zeroed for j, column in used.items() if column.zeroed[rows].any()}
    if zeroed:
        names = named((table.names[j] for j in zeroed), 4)
        text = f"Counted {counted(_count(zeroed, rows), 'missing value')} in {names} as 0"
        written = {j: zeroed[j] & (used[j].source.cells.kinds != Kind.BLANK) for j in zeroed}
        cells = _quoted_cells(table, written, rows)
        yield info("zeros", f"{text}, among them {cells}." if cells else f"{text}.")


def mixed_units(name: str, survey: units.Survey, outcome: str) -> Note:
    others = (*survey.converted, *survey.foreign)
    spelled = listed((survey.unit.name or "plain numbers", *others), len(others) + 1)
    return warning("mixed_units", f"{quoted(name)} mixes units: {spelled}. {outcome}")


def _scales(columns: list[RecodedColumn]) -> Iterator[Note]:
    by_scale = defaultdict(list)
    for column in columns:
        by_scale[column.recoding.answers].append(column.name)
    for answers, names in list(by_scale.items())[:_MOST_SCALES_SHOWN]:
        scores = scores_of(answers)
        if is_numbered(answers):
            how = f"by their own numbers, from {quoted(answers[0])} to {quoted(answers[-1])}"
        else:
            steps = (f"{shortened(answer, 40)} = {score}" for answer, score in zip(answers, scores, strict=True))
            how = f"in order: {listed(steps, len(answers), 12)}"
        yield info("ordinal", f"Scored the answers in {named(names, 4)} {how}.")
    if others := [name for names in list(by_scale.values())[_MOST_SCALES_SHOWN:] for name in names]:
        yield info("ordinal", f"Scored the answers in {named(others, 4)} likewise, as the option ordinal lists them.")


def _units(table: Table, columns: dict[int, RecodedColumn], rows: Ints) -> Iterator[Note]:
    readings = []
    for column in columns.values():
        assert column.recoding.unit is not None
        readings.append(f"{quoted(column.name)} as {units.described(column.recoding.unit)}")
        survey = units.survey_units(column.source, rows)
        if survey and survey.foreign:
            outcome = f"Only what converts to {column.recoding.unit.name} has a value. Write them all in one unit."
            yield mixed_units(column.name, survey, outcome)
        elif survey and survey.converted:
            yield mixed_units(column.name, survey, f"All were converted to {column.recoding.unit.name}. Check that.")
    if readings:
        yield info("units", f"Read {listed(readings, len(readings), 8)}.")
    if cells := _quoted_cells(table, {j: column.unread for j, column in columns.items()}, rows):
        yield info("not_numbers", f"Not an amount in its column's unit, so counted as no value: {cells}.")


def _count(marked: dict[int, Mask], rows: Ints) -> int:
    return sum(int(np.count_nonzero(mask[rows])) for mask in marked.values())


def _quoted_cells(table: Table, marked: dict[int, Mask], rows: Ints) -> str:
    """Such as: "Maybe" in cell B7 and 3 more. Empty if none is marked."""
    cells = (
        f"{quoted(table.columns[j].cells.text(row), 30)} in {table.place(row, j)}"
        for j, mask in marked.items()
        for row in rows[mask[rows]][:3].tolist()
    )
    return listed(cells, _count(marked, rows), 3)
