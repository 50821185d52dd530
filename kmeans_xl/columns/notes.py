"""What to tell the user about the columns' roles."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence

from kmeans_xl.columns.draft import Draft
from kmeans_xl.columns.evidence.facts import DERIVED, Meaning, Sign
from kmeans_xl.columns.plan import Cause
from kmeans_xl.columns.reading.recoding import is_scored
from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.messages import Note, Remedy, info, listed, named, quoted, remedy, warning
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Table

_ADD_IT = (remedy("To choose the columns yourself", columns=...),)
# The phrase for each cause, and what undoes it.
_WHY: dict[Cause, tuple[str, tuple[Remedy, ...]]] = {
    Cause.TEXT: ("text", (remedy("To use text as categories", categories="include"),)),
    Cause.NAMES: ("text with too many different values to be categories", _ADD_IT),
    Cause.DATES: ("dates or times", _ADD_IT),
    Cause.ID: ("IDs or codes, not measurements", _ADD_IT),
    Cause.CONSTANT: ("constant", ()),
    Cause.EMPTY: ("empty", ()),
    Cause.SPARSE: ("mostly empty", _ADD_IT),
    Cause.WORKING: ("worked out from the other columns, like distances to centres", _ADD_IT),
    Cause.BOOKKEEPING: ("a survey tool's own records", _ADD_IT),
    Cause.EARLIER: ("results of an earlier clustering", _ADD_IT),
    Cause.EXCLUDED: ("named in exclude", ()),
    Cause.DESCRIBING: ("named in describe", ()),
    Cause.SIZING: ("named in size_by", _ADD_IT),
    Cause.WEIGHTLESS: ("given a column weight of 0", ()),
}
_FEWEST_NUMBERED = 10  # rows. Fewer may count up by chance


def phrase_of(cause: Cause) -> str:
    return _WHY[cause][0]


def only_describe(names: Sequence[str], reason: str) -> str:
    return f"{named(names)} only {'describes' if len(names) == 1 else 'describe'} the clusters: {reason}."


def label_notes(table: Table, label: int | None, weights: int | None) -> Iterator[Note]:
    if label is not None:
        column = table.columns[label]
        yield info("label_column", f"{quoted(column.name) if column.headed else column.name} names the rows.")
    if weights is not None:
        yield info("weights_column", f"{quoted(table.names[weights])} gives the weight of each row.")


def left_out_notes(table: Table, causes: Mapping[int, Cause], describing: Container[int] = ()) -> Iterator[Note]:
    by_cause = defaultdict(list)
    for j, cause in causes.items():
        by_cause[cause].append(j)
    for cause, columns in by_cause.items():
        reason, remedies = _WHY[cause]
        if names := [table.names[j] for j in sorted(columns) if j in describing]:
            yield info(f"columns_{cause}", only_describe(names, reason), *remedies)
            remedies = ()
        if names := [table.names[j] for j in sorted(columns) if j not in describing]:
            yield info(f"columns_{cause}", f"Left out {named(names)}: {reason}.", *remedies)


def number_notes(table: Table, numeric: Sequence[int]) -> Iterator[Note]:
    """How the cells of the clustered columns became numbers."""
    for kind, how in ((Kind.FLAG, "TRUE as 1 and FALSE as 0"), (Kind.DATE, "dates and times in days")):
        if names := [table.names[j] for j in numeric if table.columns[j].holds == kind]:
            yield info("counted_as_numbers", f"Counted {how} in {named(names)}.")
    for level in "warning", "info":
        own = [note for j in numeric for note in table.columns[j].notes if note.level == level]
        if (more := len(own) - 3) > 1:
            own[3:] = [
                Note("more_doubts", own[0].level, f"{more} more columns have such doubts about their numbers.", ())
            ]
        yield from own


def nothing_to_cluster(table: Table, label: int | None, causes: Mapping[int, Cause]) -> str:
    where = f"The table at {table.source}" if table.source else "The data"
    parts = [f"{where} has no numeric columns to cluster."]
    if label is not None:
        hint = "; to cluster it, name it in columns" if table.columns[label].holds == Kind.NUMBER else ""
        parts.append(f"{quoted(table.names[label])} names the rows{hint}.")
    parts += [note.text for note in left_out_notes(table, causes)]
    if any(_WHY[cause][1] == _ADD_IT for cause in causes.values()):
        parts.append("To use one, name it in columns.")
    if has_text := Cause.TEXT in causes.values():
        parts.append("To use text as categories, set categories to include.")
    if len(table.columns) == 1 and any(mark in table.names[0] for mark in ",;|\t"):
        parts.append("Its cells seem to be joined into one column: set separator, or use Text to Columns in Excel.")
    elif not has_text:
        parts.append("Check the range, and that the numbers are in columns of their own.")
    return " ".join(parts)


def role_warnings(
    draft: Draft, numeric: Sequence[int], label: int | None, causes: Mapping[int, Cause]
) -> Iterator[Note]:
    """Columns that are used as amounts, but may be none."""
    evidence, table = draft.evidence, draft.table
    if table.is_array:
        return
    unasked = [] if draft.is_by_user else [j for j in numeric if not draft.choices[j].columns]
    derived = {j: sign for j in sorted(unasked) if (sign := evidence.sign(j, *DERIVED, Meaning.SORTED_CLASSES))}
    describing = [table.names[j] for j, cause in causes.items() if cause is Cause.DESCRIBING]
    yield from _derived_warnings(table, derived, describing)

    plain = [j for j in numeric if not (table.columns[j].rolled_up or is_scored(table.columns[j]))]
    unasked = [j for j in unasked if len(plain) > 1 and not is_scored(table.columns[j])]
    codes = set(evidence.codes_among([j for j in plain if j not in derived]))
    codes |= {j for j in unasked if evidence.sign(j, Meaning.NUMBERED_AS_MET)}
    if names := tuple(table.names[j] for j in numeric if j in codes):
        options, as_categories = draft.options, remedy("To cluster them as categories", categorical=names)
        can_be = CRITERIA[options.criterion].takes_categories and not (options.classic or options.categorical)
        yield _not_amounts(names, "codes for categories", *([as_categories] if can_be else []))
    is_beside_names = label == 1
    suspects = {
        "IDs": [
            j
            for j in unasked
            if evidence.sign(j, Meaning.MAYBE_ID)
            or (j == 0 and is_beside_names and evidence.sign(j, Meaning.SORTED_KEY))
        ],
        "dates": [j for j in unasked if evidence.sign(j, Meaning.DATE)],
        "a numbering of the rows": [
            j for j in unasked if len(evidence.rows) >= _FEWEST_NUMBERED and evidence.sign(j, Meaning.NUMBERING)
        ],
    }
    for what, columns in suspects.items():
        if columns:
            yield _not_amounts(tuple(table.names[j] for j in columns), what)


def _not_amounts(names: tuple[str, ...], what: str, *remedies: Remedy) -> Note:
    text = f"{named(names)} {'looks' if len(names) == 1 else 'look'} like {what}, but counted as amounts."
    return warning("not_amounts", text, remedy("If so", exclude=names), *remedies)


def _derived_warnings(table: Table, derived: Mapping[int, Sign], describing: Sequence[str]) -> Iterator[Note]:
    for meaning in dict.fromkeys(sign.meaning for sign in derived.values()):
        reasons = {table.names[j]: sign.reason for j, sign in derived.items() if sign.meaning is meaning}
        what = listed((f"{quoted(name)} is {reason}" for name, reason in reasons.items()), len(reasons), 2)
        text = f"{what}, yet {'it helps' if len(reasons) == 1 else 'they help'} to form the clusters."
        yield warning("derived_clustered", text, remedy("To only describe them", describe=(*describing, *reasons)))


def idle_warnings(draft: Draft, numeric: Sequence[int], categorical: Sequence[int]) -> Iterator[Note]:
    """Logs and weights that were given to columns which do not take them."""
    names, choices = draft.table.names, draft.choices
    amounts, clustered = set(numeric), {*numeric, *categorical}
    if idle := [each.spelling for j, each in enumerate(choices) if each.log and j not in amounts]:
        yield warning("idle_log", f"The log of {named(idle)} has no effect, because only clustered amounts take one.")
    if idle := [names[j] for j, each in enumerate(choices) if each.column_weights and j not in clustered]:
        include = remedy(
            "To cluster a column that was left out", columns=(*(names[j] for j in (*numeric, *categorical)), *idle)
        )
        yield warning("idle_weight", f"The weight of {named(idle)} has no effect.", include)
