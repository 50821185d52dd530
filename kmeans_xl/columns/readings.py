"""How each column's cells are to be read: as ordered answers, in a unit, with codes for no value, with blanks as 0."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from kmeans_xl.arrays import Floats
from kmeans_xl.columns.draft import Draft
from kmeans_xl.columns.evidence.facts import DERIVED, Meaning
from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.columns.plan import Decider, Transform
from kmeans_xl.columns.reading import answers, missing_codes, units
from kmeans_xl.columns.reading.recoding import Recoding, mixed_units, recoded, recoding_of, strays_of, with_recodings
from kmeans_xl.errors import InputError
from kmeans_xl.lexicon.headings import names_a_category
from kmeans_xl.messages import Note, info, named, quoted, remedy, warning
from kmeans_xl.options import NONE
from kmeans_xl.table import values
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Column

_DASHES = frozenset("-–—")
_LONGEST_SCALE = 10


def read_cells(draft: Draft) -> None:
    """Decide what is open, and leave the draft with the table as it is then read."""
    _find_asked_scales(draft)
    if draft.options.prepare != "auto" or draft.places:
        recode(draft)
        return
    if draft.is_open("ordinal"):
        _find_scales(draft)
    recode(draft)
    draft.decide(*_unit_warnings(draft))
    if draft.is_open("missing_values"):
        _find_codes(draft)
    if draft.is_open("missing"):
        _find_zeros(draft)


def recode(draft: Draft) -> None:
    """Read the table as the draft now says."""
    given, options = draft.as_given, draft.options
    table = given.table
    is_asked = [bool(each.log or (each.columns and not draft.places)) for each in draft.choices]
    has_answers = any(each.ordinal for each in draft.choices)
    if not (
        options.prepare == "auto" or any(is_asked) or has_answers or options.missing_values or options.missing == "zero"
    ):
        return
    if both := [table.names[j] for j, each in enumerate(draft.choices) if each.ordinal and each.categorical]:
        raise InputError(f"{named(both)} is in both ordinal and categorical. Keep one of them.")
    naming = set(map(table.find, options.columns_in("label_column")))
    if table.recipe and not table.is_array:
        naming.add(0)
    codes = {} if table.lines else missing_codes.declared_codes(table, options.missing_values)
    zeros = options.missing == "zero" and not draft.places
    recodings = {}
    for j, (column, choices) in enumerate(zip(table.columns, draft.choices, strict=True)):
        scale, unit = choices.ordinal or (), None
        if not (scale or choices.categorical or j in naming) and (options.prepare == "auto" or is_asked[j]):
            unit = _unit(draft, j, is_asked[j])
        is_amount = bool(scale or unit) or column.holds in (Kind.NUMBER, Kind.FLAG)
        zero = zeros and is_amount and not choices.categorical and j != draft.weights
        recodings[j] = Recoding(scale, unit, codes.get(j, ()), zero)
        if (zero or j in codes) and not is_asked[j] and (j in naming or _is_name(given, j)):
            recodings[j] = Recoding(scale, unit)
    if (read := with_recodings(draft.table, recodings)) is not draft.table:
        draft.evidence = Evidence(read, given.rows, draft.evidence)
    for j in (j for j, each in enumerate(draft.choices) if each.ordinal):
        if len(strays := strays_of(read.columns[j], given.rows)):
            raise InputError(
                f"Most answers in {quoted(table.names[j])} are not in its ordinal list, such as "
                f"{quoted(table.columns[j].cells.text(strays[0]))} in {table.place(int(strays[0]), j)}. "
                "List every answer, lowest first."
            )


def doubts(draft: Draft, clustered: tuple[str, ...], may_have_blanks: bool) -> Iterator[Note]:
    """Without prepare="auto": what it would have read otherwise."""
    if may_have_blanks and (why := _why_blanks_are_zeros(draft)):
        yield warning("blanks_like_zeros", f"The blanks seem to mean 0: {why}.", remedy("If so", missing="zero"))
    if draft.options.columns is not None or draft.options.ordinal is not None:
        return
    table, segment = draft.table, remedy("To cluster them as numbers", prepare="auto")
    if names := [table.names[j] for j in _scales(draft)]:
        note = warning if set(names) & set(clustered) else info
        yield note("unscored_answers", f"The order of the answers in {named(names, 4)} was not used.", segment)
    if names := [name for name, survey in _units_in_text(draft) if survey.is_usable]:
        yield info("unread_units", f"The amounts with units in {named(names, 4)} were read as text.", segment)


def as_entries(draft: Draft, codes: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    """For `missing_values`. A code is declared for all columns if it could be a value in none."""
    entries = []
    for code in dict.fromkeys(code for own in codes.values() for code in own):
        holders = [name for name, own in codes.items() if code in own]
        others = (
            _numbers(draft, column)
            for j, column in enumerate(draft.table.columns)
            if column.holds == Kind.NUMBER and column.name not in holders and not _is_name(draft.as_given, j)
        )
        is_general = all(missing_codes.is_out_of_reach(float(code), numbers) for numbers in others)
        entries += [code] if is_general else [f"{name}={code}" for name in holders]
    return tuple(entries)


def _candidates(draft: Draft) -> dict[int, Column]:
    """The columns that are free to be clustered as amounts."""
    table = draft.table
    taken = {draft.weights, *map(table.find, draft.options.columns_in("label_column"))}
    taken |= {j for j, each in enumerate(draft.choices) if each.exclude or each.describe or each.categorical}
    wanted = range(len(table.columns)) if draft.listed is None else draft.listed
    return {j: table.columns[j] for j in wanted if j not in taken}


def _is_name(evidence: Evidence, j: int) -> bool:
    """Customer 99 is no missing customer."""
    signs = (Meaning.ID, Meaning.NUMBERING) if j == 0 else (Meaning.ID,)
    return not evidence.table.is_array and evidence.sign(j, *signs) is not None


def _find_asked_scales(draft: Draft) -> None:
    """For the columns that a report's cells call Ordered."""
    for column, choices in zip(draft.table.columns, draft.choices, strict=True):
        is_asked = choices.earlier is not None and choices.earlier.transform is Transform.ORDERED
        if is_asked and choices.transform_by is Decider.CELL and choices.ordinal is None:
            choices.ordinal = answers.find_scale(column, draft.evidence.rows)
            if choices.ordinal is None:
                raise InputError(
                    f"The order of the answers in {quoted(column.name)} cannot be told. Type it beside ordinal in the "
                    f"settings, lowest first, as {column.name}=first|second|third."
                )


def _find_scales(draft: Draft) -> None:
    for column, choices in zip(draft.table.columns, draft.choices, strict=True):
        if choices.ordinal and choices.transform_by is Decider.AUTO:  # an earlier scale, which may no longer fit
            strays = strays_of(recoded(column, Recoding(choices.ordinal)), draft.evidence.rows)
            choices.ordinal = None if len(strays) or choices.categorical else choices.ordinal
    if any(choices.ordinal is None for choices in draft.choices):
        for j, scale in _scales(draft).items():
            if draft.choices[j].ordinal is None:
                draft.settle(j, "ordered answers", ordinal=scale)
    scales = {
        j: each.ordinal for j, each in enumerate(draft.choices) if each.ordinal and each.transform_by is Decider.AUTO
    }
    # Numbered answers that several questions share are a scale in any language.
    uses = Counter(scales.values())
    if names := [draft.table.names[j] for j, s in scales.items() if uses[s] == 1 and not answers.is_surely_ordered(s)]:
        text = f"The answers in {named(names, 4)} were scored by their numbers, which may only number categories."
        draft.decide(warning("doubtful_scale", text, remedy("If so", exclude=(*draft.options.exclude, *names))))


def _scales(draft: Draft) -> dict[int, tuple[str, ...]]:
    """Unless a column is asked for, Low and High under a heading such as "Risk class" are an earlier grouping."""
    given, choices = draft.as_given, draft.choices
    free = {j: given.table.columns[j] for j in _candidates(draft)}
    free = {j: column for j, column in free.items() if choices[j].columns or not names_a_category(column.name)}
    by_name = answers.find_scales(free.values(), given.rows)
    scales = {j: by_name[column.name] for j, column in free.items() if column.name in by_name}
    return {j: scale for j, scale in scales.items() if choices[j].columns or not given.sign(j, *DERIVED)}


def _unit(draft: Draft, j: int, is_asked: bool) -> units.Unit | None:
    facts = draft.as_given.facts(j)
    column, rows = facts.column, facts.rows
    if draft.options.prepare != "auto":
        # A named column that can be read without units keeps that meaning: categories, or times in days.
        if column.holds == Kind.TEXT and draft.options.categories == "include":
            return None
        if column.holds == Kind.DATE:
            times = rows[column.cells.kinds[rows] == Kind.DATE]
            if np.isfinite(values.numbers(column, times)).all():
                return None
    if (survey := facts.units) is None:
        return None
    if is_asked:
        return survey.unit
    # A first column in even steps, such as 00:00, 01:00 or 1 year, 2 years, names the rows.
    names_rows = j == 0 and not np.diff(np.sort(units.amounts(column.cells, survey.unit)[rows]), 2).round(6).any()
    is_amount = survey.is_usable and not names_rows and not units.is_time_of_day(column, rows, survey.unit)
    return survey.unit if is_amount else None


def _units_in_text(draft: Draft) -> Iterator[tuple[str, units.Survey]]:
    """The columns that stay text, though their cells have units."""
    for j, column in _candidates(draft).items():
        if column.holds == Kind.TEXT and (survey := draft.as_given.facts(j).units):
            yield column.name, survey


def _unit_warnings(draft: Draft) -> Iterator[Note]:
    for name, survey in _units_in_text(draft):
        if survey.foreign:
            yield mixed_units(name, survey, "It was not read as amounts. Write them all in one unit.")


def _find_codes(draft: Draft) -> None:
    """Also in the columns that only describe."""
    table, kept, found = draft.table, {}, {}
    for j, (column, choices) in enumerate(zip(table.columns, draft.choices, strict=True)):
        if draft.keeps("missing_values") and choices.earlier and choices.earlier.transform_by:
            kept[column.name] = choices.earlier.recoding.codes
        elif column.holds == Kind.NUMBER and j != draft.weights and not (table.lines or choices.ordinal):
            suspicion = missing_codes.suspect_codes(_numbers(draft, column))
            if suspicion and suspicion.is_clear and not _is_name(draft.as_given, j):
                found[column.name] = suspicion.codes
    if found:
        which = missing_codes.codes_in_columns(found)
        text = f"{which} counted as missing: a usual code for no answer, far from the other values."
        draft.decide(info("missing_codes", text, remedy("If it is a real value", missing_values=NONE)))
    if entries := as_entries(draft, kept | found):
        draft.decide(missing_values=entries)
        recode(draft)


def _find_zeros(draft: Draft) -> None:
    if earlier := draft.keeps("missing"):
        if earlier.missing == "zero":
            draft.decide(missing="zero")
            recode(draft)
    elif why := _why_blanks_are_zeros(draft):
        text = f"Blanks were taken to mean 0, because {why}."
        draft.decide(info("blanks_are_zeros", text, remedy("If they are unknown", missing="partial")), missing="zero")
        recode(draft)


def _why_blanks_are_zeros(draft: Draft) -> str:
    """The evidence, as a phrase, or "" if there is none. Where zeros are written out, a blank is something else."""
    rows = draft.evidence.rows
    amounts = [
        column
        for j, column in _candidates(draft).items()
        if column.holds == Kind.NUMBER and not (recoding_of(column).answers or _is_name(draft.as_given, j))
    ]
    gapped = [column for column in amounts if not np.isfinite(_numbers(draft, column)).all()]
    if gapped and draft.table.is_pivot:
        return "this is a pivot table"
    if len(gapped) < 2 or len(gapped) * 2 < len(amounts):
        return ""
    cells = np.column_stack([_numbers(draft, column) for column in gapped])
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
    if blank.mean() >= 0.1 and _has_margin(draft, amounts):
        return "the rows add up to their totals, as in a pivot table"
    return ""


def _has_margin(draft: Draft, amounts: list[Column]) -> bool:
    """Whether the first or last amount is the sum of the others in every row."""
    every = [c for j, c in enumerate(draft.table.columns) if c.holds == Kind.NUMBER and (j or c in amounts)]
    cells = np.nan_to_num(np.column_stack([_numbers(draft, column) for column in every]), posinf=0, neginf=0)
    return len(every) > 2 and any(np.allclose(2 * cells[:, j], cells.sum(axis=1), rtol=1e-6) for j in (0, -1))


def _numbers(draft: Draft, column: Column) -> Floats:
    """One for each record."""
    rows = draft.evidence.rows
    return column.cells.numbers if len(rows) == len(column.cells) else column.cells.numbers[rows]
