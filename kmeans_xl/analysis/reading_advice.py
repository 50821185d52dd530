"""Cells that were taken as they stand, but seem to mean something else: codes, blanks, answers and units."""

from collections.abc import Iterator

import numpy as np

from kmeans_xl.analysis.runs import Run
from kmeans_xl.analysis.variables import Variables
from kmeans_xl.columns import readings
from kmeans_xl.columns.reading import missing_codes
from kmeans_xl.columns.reading.recoding import RecodedColumn, recoding_of
from kmeans_xl.messages import Note, info, listed, named, quoted, remedy, warning


def notes(run: Run, variables: Variables) -> Iterator[Note]:
    options = run.options
    if run.transformer.coordinates:
        return
    yield from _codes(run, variables)
    yield from _idle_codes(run)
    yield from _clusters_without_values(run)
    if options.prepare != "auto" and not options.classic:
        may_have_blanks = options.missing == "drop" and (run.dataset.table.matrix is None or bool(run.dataset.reasons))
        yield from readings.doubts(run.draft, run.columns, may_have_blanks)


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
        entries = (*run.options.missing_values, *readings.as_entries(run.draft, codes))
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
