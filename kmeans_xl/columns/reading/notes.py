"""What to tell the user about cells that were recoded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from kmeans_xl.arrays import Ints, Mask
from kmeans_xl.columns.reading import units
from kmeans_xl.columns.reading.answers import is_numbered, scores_of
from kmeans_xl.columns.reading.recoding import RecodedColumn
from kmeans_xl.messages import Note, counted, info, listed, named, quoted, shortened, warning
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Table

_MOST_SCALES_SHOWN = 4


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
