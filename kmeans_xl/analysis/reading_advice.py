"""Cells that were taken as they stand, but seem to mean something else: codes, blanks, answers and units."""

from collections.abc import Iterator

import numpy as np

from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.messages import Note, info, listed, named, quoted, remedy, warning
from kmeans_xl.preprocess import auto_values, missing_codes, units
from kmeans_xl.preprocess.recode import RecodedColumn, recoding_of
from kmeans_xl.table.cells.cell_types import Kind


def notes(run: Run, variables: Variables) -> Iterator[Note]:
    options = run.options
    if run.transformer.coordinates:
        return
    yield from _codes(run, variables)
    yield from _idle_codes(run)
    yield from _clusters_without_values(run)
    if options.prepare == "auto" or options.classic:
        return
    table = run.dataset.table
    may_have_blanks = options.missing == "drop" and (table.matrix is None or run.dataset.reasons)
    if may_have_blanks and (why := auto_values.why_blanks_are_zeros(table, options)):
        yield warning("blanks_like_zeros", f"The blanks seem to mean 0: {why}.", remedy("If so", missing="zero"))
    if options.columns is None and options.ordinal is None:
        yield from _unread_text(run)


def _codes(run: Run, variables: Variables) -> Iterator[Note]:
    dataset, per_column, codes = run.dataset, variables.statistics, {}
    if dataset.table.lines:
        return
    for j, name in enumerate(dataset.numeric):
        if missing_codes.may_hold_codes(per_column.low[j], per_column.high[j]):
            own = dataset.values[:, j] if dataset.filled is None else dataset.values[~dataset.filled[:, j], j]
            suspicion = missing_codes.suspect_codes(own)
            if suspicion and not recoding_of(dataset.table.columns[dataset.table.find(name)]).answers:
                codes[name] = suspicion.codes
    if codes:
        entries = (*run.options.missing_values, *auto_values.as_entries(dataset.table, codes))
        text = f"{missing_codes.codes_in_columns(codes)} may be a code for a missing value, but counted as an amount."
        yield warning("codes_suspected", text, remedy("If so", missing_values=entries))


def _idle_codes(run: Run) -> Iterator[Note]:
    codes, table = run.options.missing_values, run.dataset.table
    columns = (table.lines.table if table.lines else table).columns
    if codes and not any(isinstance(column, RecodedColumn) and column.coded.any() for column in columns):
        advice = " Give each code separately." if any(set(code) & set(",;") for code in codes) else ""
        yield (warning if advice else info)(
            "idle_codes", f"No cell holds {named(codes)}, so missing_values has no effect.{advice}"
        )


def _clusters_without_values(run: Run) -> Iterator[Note]:
    if empty := np.argwhere(run.gaps.unknown(run.partition)).tolist():
        places = listed((f"{quoted(run.columns[j])} in cluster {i + 1}" for i, j in empty), len(empty), 3)
        text = f"No row has a value for {places}. New rows are compared with the mean of all rows there."
        yield info("no_centroid_value", text)


def _unread_text(run: Run) -> Iterator[Note]:
    table, segment = run.dataset.table, remedy("To cluster them as numbers", prepare="auto")
    if scales := list(auto_values.scales(table, run.options)):
        note = warning if set(scales) & set(run.columns) else info
        yield note("unscored_answers", f"The order of the answers in {named(scales, 4)} was not used.", segment)
    texts = (c for c in auto_values.candidates(table, run.options).values() if c.holds == Kind.TEXT)
    if names := [c.name for c in texts if (survey := units.survey_units(c, table.records)) and survey.is_usable]:
        yield info("unread_units", f"The amounts with units in {named(names, 4)} were read as text.", segment)
