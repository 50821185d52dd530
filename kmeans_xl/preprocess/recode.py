"""Turn ordered answers, amounts with units, codes and blanks into plain numbers and gaps, before anything else."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats, Ints, Mask
from kmeans_xl.errors import InputError
from kmeans_xl.messages import named, quoted
from kmeans_xl.options import Options
from kmeans_xl.preprocess import ordinal, units, values
from kmeans_xl.table import identifiers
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


def recodings_of(table: Table, names: Iterable[str]) -> dict[str, Recoding]:
    """Of those of these columns that were recoded."""
    wanted = set(names)
    return {c.name: c.recoding for c in table.columns if isinstance(c, RecodedColumn) and c.name in wanted}


def is_scored(column: Column) -> bool:
    """Whether the column's numbers come from answers or from amounts with a unit, and so are no IDs or codes."""
    recoding = recoding_of(column)
    return bool(recoding.answers or recoding.unit) and column.holds == Kind.NUMBER


def recoded(table: Table, options: Options) -> Table:
    """The table as the options say to read it. One that was recoded before is read afresh, where they differ."""
    names = [*(options.columns or ()), *options.log]
    if not (
        options.prepare == "auto" or names or options.ordinal or options.missing_values or options.missing == "zero"
    ):
        return table
    rows, asked = table.records, {table.find(name) for name in names}
    as_categories = {table.find(name) for name in options.categorical}
    scales = {table.find(name): answers for name, answers in (options.ordinal or {}).items()}
    if both := sorted(as_categories & scales.keys()):
        raise InputError(f"{named(table.names[j] for j in both)} is in both ordinal and categorical. Keep one of them.")
    untouched = {table.find(name) for name in [options.label_column] if name not in (None, "auto")}
    untouched |= {0} if table.recipe and not table.is_array else set()
    not_zeroed = as_categories | ({table.find(options.weights)} if isinstance(options.weights, str) else set())
    codes = declared_codes(table, options.missing_values) if table.lines is None else {}
    recodings = {}
    for j, current in enumerate(table.columns):
        column = as_given(current)
        answers, unit = scales.get(j, ()), None
        if not answers and j not in as_categories | untouched and (options.prepare == "auto" or j in asked):
            unit = recoding_of(current).unit or _unit(column, rows, options, is_asked=j in asked, is_first=j == 0)
        is_amount = bool(answers or unit) or column.holds in (Kind.NUMBER, Kind.FLAG)
        zero = options.missing == "zero" and is_amount and j not in not_zeroed and not options.geo
        recodings[j] = Recoding(answers, unit, codes.get(j, ()), zero)
        if (zero or j in codes) and j not in asked and (j in untouched or names_rows(table, j, rows)):
            recodings[j] = Recoding(answers, unit)
    result = with_recodings(table, recodings)
    for j in scales:
        _check_answers(result, j, rows)
    return result


def recoded_lines(table: Table, options: Options) -> Table:
    """Codes and units are read before lines are rolled up: afterwards a 99 is part of a sum."""
    aggregated = tuple(name for name in options.aggregate or () if table.position(name) is not None)
    keys = {table.position(name) for name in (options.group_by, options.pivot) if name is not None}
    reading = Options(prepare=options.prepare, columns=aggregated, missing_values=options.missing_values)
    return with_recodings(recoded(table, reading), {j: AS_IT_IS for j in keys if j is not None})


def with_recodings(table: Table, recodings: Mapping[int, Recoding]) -> Table:
    changed = {j: recoding for j, recoding in recodings.items() if recoding != recoding_of(table.columns[j])}
    if not changed:
        return table
    columns = [
        _recode(as_given(column), changed[j]) if j in changed else column for j, column in enumerate(table.columns)
    ]
    return replace(table, columns=columns, matrix=None)


def declared_codes(table: Table, entries: tuple[str, ...]) -> dict[int, tuple[str, ...]]:
    """For each column, the codes in `missing_values` that hold for it: 99 for all, Q3=99 for one."""
    codes: dict[int, tuple[str, ...]] = {}
    for entry in entries:
        name, _, code = entry.rpartition("=")
        for j in [table.find(name)] if name else range(len(table.columns)):
            codes[j] = tuple(dict.fromkeys((*codes.get(j, ()), code.strip())))
    return codes


def names_rows(table: Table, j: int, rows: Ints) -> bool:
    """Customer 99 is no missing customer."""
    column = as_given(table.columns[j])
    if table.is_array or column.holds != Kind.NUMBER:
        return False
    return identifiers.is_named_id(column, rows, first=j == 0) or (j == 0 and identifiers.is_run(column, rows))


def _unit(column: Column, rows: Ints, options: Options, *, is_asked: bool, is_first: bool) -> units.Unit | None:
    if options.prepare != "auto":
        # A named column that can be read without units keeps that meaning: categories, or times in days.
        if column.holds == Kind.TEXT and options.categories == "include":
            return None
        if column.holds == Kind.DATE:
            times = rows[column.cells.kinds[rows] == Kind.DATE]
            if np.isfinite(values.numbers(column, times)).all():
                return None
    survey = units.survey_units(column, rows)
    if survey is None or is_asked:
        return survey.unit if survey else None
    # A first column that runs 00:00, 01:00 or 1 year, 2 years names the rows.
    counts_up = is_first and bool((np.diff(units.amounts(column.cells, survey.unit)[rows], 2).round(6) == 0).all())
    return (
        survey.unit if survey.is_usable and not (counts_up or units.is_time_of_day(column, rows, survey.unit)) else None
    )


def _check_answers(table: Table, j: int, rows: Ints) -> None:
    column = table.columns[j]
    assert isinstance(column, RecodedColumn)
    strays = rows[column.unread[rows]]
    if len(strays) > np.count_nonzero((column.cells.kinds[rows] >= Kind.NUMBER) & ~column.zeroed[rows]):
        raise InputError(
            f"Most answers in {quoted(column.name)} are not in its ordinal list, such as "
            f"{quoted(column.source.cells.text(strays[0]))} in {table.place(int(strays[0]), j)}. "
            "List every answer, lowest first."
        )


def _recode(column: Column, recoding: Recoding) -> Column:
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
    scores = ordinal.score_answers(answers, texts)
    is_stray = np.array([text not in scores and not ordinal.is_no_opinion(text) for text in texts], bool)
    numbers = np.array([scores.get(text, np.nan) for text in texts], np.float64)
    return numbers[positions], is_stray[positions] & (cells.kinds > Kind.MISSING)
