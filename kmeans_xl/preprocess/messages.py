"""What to tell the user about the columns."""

from kmeans_xl.arrays import Ints
from kmeans_xl.messages import Note, info, listed, named, quoted, remedy, warning
from kmeans_xl.preprocess.recode import is_scored
from kmeans_xl.preprocess.roles import Roles
from kmeans_xl.table import identifiers
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.derived import Suspect
from kmeans_xl.table.table import Table

_CODES = "codes for categories"


def column_notes(table: Table, roles: Roles, rows: Ints) -> list[Note]:
    notes = []
    if roles.label is not None:
        label = table.columns[roles.label]
        notes.append(info("label_column", f"{quoted(label.name) if label.headed else label.name} names the rows."))
    if roles.weights is not None:
        notes.append(info("weights_column", f"{quoted(table.names[roles.weights])} gives the weight of each row."))
    notes += roles.notes(table, rows)
    for kind, how in ((Kind.FLAG, "TRUE as 1 and FALSE as 0"), (Kind.DATE, "dates and times in days")):
        if names := [table.names[j] for j in roles.numeric if table.columns[j].holds == kind]:
            notes.append(info("counted_as_numbers", f"Counted {how} in {named(names)}."))
    for level in "warning", "info":
        notes += _first_few([note for j in roles.numeric for note in table.columns[j].notes if note.level == level])
    return notes


def _first_few(notes: list[Note]) -> list[Note]:
    more = len(notes) - 3
    if more < 2:
        return notes
    return [
        *notes[:3],
        Note("more_doubts", notes[0].level, f"{more} more columns have such doubts about their numbers.", ()),
    ]


def role_warnings(table: Table, roles: Roles, rows: Ints, takes_categories: bool) -> list[Note]:
    """Columns that are used as amounts, but may be none."""
    if table.is_array:
        return []
    used = (table.columns[j] for j in roles.numeric)
    columns = {column.name: column for column in used if not (column.rolled_up or is_scored(column))}
    derived = {j: each for j, each in roles.suspects.items() if each.kind != "code" and j in roles.numeric}
    plain = [table.columns[j] for j in roles.numeric if table.names[j] in columns and j not in derived]
    codes = identifiers.code_columns(plain, rows)
    unasked = columns if len(columns) > 1 and not roles.by_user else {}
    suspects = {
        _CODES: [
            name
            for name, column in columns.items()
            if name in codes or (name in unasked and identifiers.is_numbered_as_met(column, rows))
        ],
        "IDs": [
            name
            for name, column in unasked.items()
            if identifiers.looks_like_id(column, rows)
            or (column is table.columns[0] and roles.label == 1 and identifiers.looks_like_key(column, rows))
        ],
        "dates": [name for name, column in unasked.items() if identifiers.looks_like_dates(column, rows)],
        "a numbering of the rows": [
            name for name, column in unasked.items() if len(rows) >= 10 and identifiers.is_run(column, rows)
        ],
    }
    describing = [table.names[j] for j in roles.left_out["describing"]]
    return _derived_warnings(table, derived, describing) + [
        warning(
            "not_amounts",
            f"{named(names)} {'looks' if len(names) == 1 else 'look'} like {what}, but counted as amounts.",
            remedy("If so", exclude=tuple(names)),
            *[remedy("To cluster them as categories", categorical=tuple(names))]
            * (what == _CODES and takes_categories),
        )
        for what, names in suspects.items()
        if names
    ]


def _derived_warnings(table: Table, derived: dict[int, Suspect], describing: list[str]) -> list[Note]:
    notes = []
    for kind in dict.fromkeys(each.kind for each in derived.values()):
        reasons = {table.names[j]: each.reason for j, each in derived.items() if each.kind == kind}
        what = listed((f"{quoted(name)} is {reason}" for name, reason in reasons.items()), len(reasons), 2)
        text = f"{what}, yet {'it helps' if len(reasons) == 1 else 'they help'} to form the clusters."
        notes.append(
            warning(f"{kind}_clustered", text, remedy("To only describe them", describe=(*describing, *reasons)))
        )
    return notes
