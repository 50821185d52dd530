"""What prepare="auto" finds in the cells: ordered answers, codes for no value, and blanks that mean 0."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.messages import Note, named, remedy, warning
from kmeans_xl.options import Options
from kmeans_xl.preprocess import missing_codes, ordinal, units
from kmeans_xl.preprocess.recode import as_given, names_rows, recoding_of
from kmeans_xl.preprocess.recode_notes import mixed_units
from kmeans_xl.table import Table, identifiers
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.derived import suspects
from kmeans_xl.table.table import Column

_DASHES = frozenset("-–—")
_LONGEST_SCALE = 10


def candidates(table: Table, options: Options) -> dict[int, Column]:
    """The columns that the options leave free to be clustered as amounts."""
    others = [*options.exclude, *options.describe, *options.categorical, options.label_column]
    others += [options.weights] if isinstance(options.weights, str) else []
    taken = {table.find(name) for name in others if name not in (None, "auto")}
    wanted = range(len(table.columns)) if options.columns is None else map(table.find, options.columns)
    return {j: table.columns[j] for j in wanted if j not in taken}


def scales(table: Table, options: Options) -> dict[str, tuple[str, ...]]:
    """Under a heading such as "Risk class", Low and High are somebody's earlier grouping."""
    columns = (
        as_given(column)
        for column in candidates(table, options).values()
        if options.columns is not None or not identifiers.names_a_category(column.name)
    )
    by_name = ordinal.find_scales(columns, table.records)
    if not by_name or options.columns is not None:
        return by_name
    unfit = {
        table.names[j]
        for j, each in suspects(table, table.records).items()
        if not (each.by_order or each.kind == "code")
    }
    return {name: scale for name, scale in by_name.items() if name not in unfit}


def scale_warnings(scales: dict[str, tuple[str, ...]], options: Options) -> Iterator[Note]:
    """Numbered answers that several questions share are a scale in any language."""
    uses = Counter(scales.values())
    if names := [name for name, scale in scales.items() if uses[scale] == 1 and not ordinal.is_surely_ordered(scale)]:
        text = f"The answers in {named(names, 4)} were scored by their numbers, which may only number categories."
        yield warning("doubtful_scale", text, remedy("If so", exclude=(*options.exclude, *names)))


def clear_codes(table: Table, options: Options) -> dict[str, tuple[str, ...]]:
    """By column, also for those that only describe."""
    rows, codes = table.records, {}
    weights = table.find(options.weights) if isinstance(options.weights, str) else None
    for j, column in enumerate(table.columns):
        if column.holds == Kind.NUMBER and j != weights and not (table.lines or recoding_of(column).answers):
            suspicion = missing_codes.suspect_codes(_numbers(column, rows))
            if suspicion and suspicion.is_clear and not names_rows(table, j, rows):
                codes[column.name] = suspicion.codes
    return codes


def as_entries(table: Table, codes: dict[str, tuple[str, ...]]) -> tuple[str, ...]:
    """For `missing_values`. A code is declared for all columns if it could be a value in none."""
    rows, entries = table.records, []
    for code in dict.fromkeys(code for own in codes.values() for code in own):
        holders = [name for name, own in codes.items() if code in own]
        others = (
            _numbers(column, rows)
            for j, column in enumerate(table.columns)
            if column.holds == Kind.NUMBER and column.name not in holders and not names_rows(table, j, rows)
        )
        is_general = all(missing_codes.is_out_of_reach(float(code), values) for values in others)
        entries += [code] if is_general else [f"{name}={code}" for name in holders]
    return tuple(entries)


def unit_warnings(table: Table, options: Options) -> Iterator[Note]:
    """About the columns that stay text, because their units measure different things."""
    for column in candidates(table, options).values():
        survey = units.survey_units(column, table.records) if column.holds == Kind.TEXT else None
        if survey and survey.foreign:
            yield mixed_units(column.name, survey, "It was not read as amounts. Write them all in one unit.")


def why_blanks_are_zeros(table: Table, options: Options) -> str:
    """The evidence, as a phrase, or "" if there is none. Where zeros are written out, a blank is something else."""
    rows = table.records
    amounts = [
        column
        for j, column in candidates(table, options).items()
        if column.holds == Kind.NUMBER and not (recoding_of(column).answers or names_rows(table, j, rows))
    ]
    gapped = [column for column in amounts if not np.isfinite(_numbers(column, rows)).all()]
    if gapped and table.is_pivot:
        return "this is a pivot table"
    if len(gapped) < 2 or len(gapped) * 2 < len(amounts):
        return ""
    cells = np.column_stack([_numbers(column, rows) for column in gapped])
    kinds = np.column_stack([column.cells.kinds[rows] for column in gapped])
    blank = ~np.isfinite(cells)
    if (cells == 0).any():
        return ""
    if (kinds[blank] != Kind.BLANK).any():
        counts = cells[~blank]
        are_counts = len(counts) and counts.min() == 1 and counts.max() > _LONGEST_SCALE and not (counts % 1).any()
        signs = (column.cells.texts(rows[gaps]) for column, gaps in zip(gapped, blank.T, strict=True))
        is_nil = are_counts and all(_DASHES.issuperset(texts) for texts in signs)
        return "they are dashes among counts that go down to 1" if is_nil else ""
    if (cells[~blank] == 1).all():
        return "the other cells all hold 1, as ticks do"
    # SUM passes over an unknown mark too, but few marks are unknown.
    if blank.mean() >= 0.1 and _has_margin(table, amounts, rows):
        return "the rows add up to their totals, as in a pivot table"
    return ""


def _has_margin(table: Table, amounts: list[Column], rows: Ints) -> bool:
    """Whether the first or last amount is the sum of the others in every row."""
    every = [
        column for j, column in enumerate(table.columns) if column.holds == Kind.NUMBER and (j or column in amounts)
    ]
    cells = np.nan_to_num(np.column_stack([_numbers(column, rows) for column in every]), posinf=0, neginf=0)
    return len(every) > 2 and any(np.allclose(2 * cells[:, j], cells.sum(axis=1), rtol=1e-6) for j in (0, -1))


def _numbers(column: Column, rows: Ints) -> Floats:
    return column.cells.numbers if len(rows) == len(column.cells) else column.cells.numbers[rows]
