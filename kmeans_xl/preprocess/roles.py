"""Decide what each column is for: naming the rows, weighing them, being clustered, or nothing."""

from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import dataclass, field

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, Remedy, info, named, quoted, remedy
from kmeans_xl.options import Options
from kmeans_xl.preprocess.dataset import Dataset
from kmeans_xl.preprocess.recode import is_scored
from kmeans_xl.preprocess.values import is_constant, is_yes_or_no, present
from kmeans_xl.table import identifiers
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.derived import Suspect, suspects
from kmeans_xl.table.labels import later_names
from kmeans_xl.table.reshaping.keys import distinct_cells
from kmeans_xl.table.table import Column, Table

_MOST_CATEGORIES = 100
_ADD_IT = (remedy("To choose the columns yourself", columns=...),)
_WHY: dict[str, tuple[str, tuple[Remedy, ...]]] = {
    "text": ("text", (remedy("To use text as categories", categories="include"),)),
    "names": ("text with too many different values to be categories", _ADD_IT),
    "dates": ("dates or times", _ADD_IT),
    "id": ("IDs or codes, not measurements", _ADD_IT),
    "constant": ("constant", ()),
    "empty": ("empty", ()),
    "sparse": ("mostly empty", _ADD_IT),
    "working": ("worked out from the other columns, like distances to centres", _ADD_IT),
    "bookkeeping": ("a survey tool's own records", _ADD_IT),
    "earlier": ("results of an earlier clustering", _ADD_IT),
    "excluded": ("named in exclude", ()),
    "describing": ("named in describe", ()),
    "sizing": ("named in size_by", _ADD_IT),
    "weightless": ("given a column weight of 0", ()),
}


@dataclass
class Roles:
    """Positions of the table's columns."""

    label: int | None = None
    weights: int | None = None
    numeric: list[int] = field(default_factory=list)
    categorical: list[int] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))  # by key of _WHY
    by_user: bool = False  # the columns were named, so none is dropped later
    suspects: dict[int, Suspect] = field(default_factory=dict)

    def notes(self, table: Table, clustered_rows: Ints | None = None) -> list[Note]:
        """Without `clustered_rows` there are no clusters to describe."""
        notes = []
        for why, columns in self.left_out.items():
            reason, remedies = _WHY[why]
            describing, unused = list[str](), list[str]()
            for column in (table.columns[j] for j in sorted(columns)):
                describes = clustered_rows is not None and (
                    why == "describing" or (why == "text" and _sorts_into_groups(column, clustered_rows))
                )
                (describing if describes else unused).append(column.name)
            if describing:
                text = f"{named(describing)} only describe{'s' * (len(describing) == 1)} the clusters: {reason}."
                notes.append(info(f"columns_{why}", text, *remedies))
            if unused:
                notes.append(
                    info(f"columns_{why}", f"Left out {named(unused)}: {reason}.", *remedies * (not describing))
                )
        return notes

    def reasons(self, table: Table) -> dict[str, str]:
        return {table.names[j]: _WHY[why][0] for why, columns in self.left_out.items() for j in columns}

    def drop_constant(self, table: Table, rows: Ints) -> None:
        """If all columns are constant they stay, and the search reports one distinct row."""
        chosen = self.numeric + self.categorical
        constant = {j for j in chosen if is_constant(table.columns[j], rows, j in self.categorical)}
        if not self.by_user and len(constant) < len(chosen):
            self.leave_out(constant, "constant")

    def leave_out(self, columns: set[int], why: str) -> None:
        self.left_out[why] += columns
        self.numeric = [j for j in self.numeric if j not in columns]
        self.categorical = [j for j in self.categorical if j not in columns]


def assign_roles(table: Table, options: Options, rows: Ints) -> Roles:
    """`rows` are the positions of the table's records."""
    names = options.geo if isinstance(options.geo, tuple) else options.columns
    wanted = None if names is None else list(dict.fromkeys(map(table.find, names)))
    weightless = [name for name, weight in (options.column_weights or {}).items() if weight == 0 and not options.geo]
    excluded = {table.find(name): "weightless" for name in weightless}
    excluded |= {table.find(name): "describing" for name in options.describe}
    excluded |= {table.find(name): "excluded" for name in options.exclude}
    sizing = None if options.size_by is None else table.find(options.size_by)
    if sizing is not None and wanted is None:
        excluded[sizing] = "sizing"
    roles = Roles(by_user=wanted is not None or options.classic)
    if isinstance(options.weights, str):
        roles.weights = table.find(options.weights)
    categorical = set(map(table.find, options.categorical))
    ordered = map(table.find, options.ordinal or ())
    roles.label = label_position(table, options, rows, {*(wanted or ()), *categorical, *ordered, roles.weights, sizing})
    if options.label_column == "auto" and roles.label is not None and excluded.get(roles.label) == "describing":
        roles.label = None

    as_categories = options.categories == "include"
    if wanted is None:
        _choose_columns(table, roles, rows, excluded, as_categories, categorical)
    for j in wanted or ():
        if j in categorical and j not in excluded and table.columns[j].holds != Kind.BLANK:
            roles.categorical.append(j)
        elif j not in excluded:
            _add_named(table, roles, j, as_categories)
        elif excluded[j] != "excluded":
            roles.left_out[excluded[j]].append(j)
    if wanted and len(roles.left_out["weightless"]) == len(wanted):
        raise InputError("Every chosen column has a weight of 0. Give one of them a weight above 0.")
    if wanted is not None and excluded.keys() >= set(wanted):
        cause = "Every column named in columns is also excluded" if wanted else "The list of columns is empty"
        cause += " or named in describe" if roles.left_out["describing"] else ""
        raise InputError(f"{cause}, so nothing is left to cluster. Name at least one column to use.")
    if not roles.numeric and not roles.categorical:
        raise InputError(_nothing_to_cluster(table, roles))
    return roles


def label_position(table: Table, options: Options, rows: Ints, taken: Set[int | None] = frozenset()) -> int | None:
    """The column that names the rows. `taken` are those that have another job."""
    if options.label_column != "auto":
        return None if options.label_column is None else table.find(options.label_column)
    if table.recipe and not table.is_array:
        return 0
    if table.is_array or table.index_names_rows:
        return None
    j = next((j for j, column in enumerate(table.columns) if options.classic or column.holds != Kind.BLANK), 0)
    others = [column for other, column in enumerate(table.columns) if other != j and other not in taken]
    is_label = options.classic or _names_rows(table.columns[j], others, rows, options.categories == "include")
    free = (other for other in range(j + 1, len(table.columns)) if other not in taken and not options.classic)
    later = later_names(table, rows, table.columns[j], is_label, free)
    if later is not None and not (options.categories == "include" and _has_few_values(table.columns[later], rows)):
        return later
    return j if is_label and j not in taken else None


def _names_rows(first: Column, others: list[Column], rows: Ints, as_categories: bool) -> bool:
    if first.holds == Kind.TEXT:
        return not (as_categories and _has_few_values(first, rows))
    if first.holds != Kind.NUMBER or identifiers.earlier_results([first], rows):
        return first.holds == Kind.DATE
    if identifiers.is_named_id(first, rows, first=True) or _mixes_numbers_and_names(first, rows):
        return True
    usable = (Kind.NUMBER, Kind.FLAG, Kind.TEXT) if as_categories else (Kind.NUMBER, Kind.FLAG)
    varying = (not is_constant(c, rows, c.holds == Kind.TEXT) for c in others if c.holds in usable)
    return identifiers.is_run(first, rows) and any(varying)


def _mixes_numbers_and_names(column: Column, rows: Ints) -> bool:
    """Such as the part numbers 101, 102, 102A, B7."""
    if column.cells.only_numbers:
        return False
    words = rows[column.cells.kinds[rows] == Kind.TEXT][:1000]
    names = {column.cells.text(row) for row in words if column.cells.is_word(row)}
    return len(names) >= max(3, min(len(rows), 1000) / 4)


def _has_few_values(column: Column, rows: Ints) -> bool:
    rows = rows[present(column, rows, categorical=True)]
    if len(set(column.cells.texts(rows[: 10 * _MOST_CATEGORIES]))) > _MOST_CATEGORIES:
        return False
    count = len(set(column.cells.texts(distinct_cells(column.cells, rows)[1])))
    return count <= min(_MOST_CATEGORIES, max(len(rows) / 2, min(len(rows) - 1, 5)))


def _sorts_into_groups(column: Column, rows: Ints) -> bool:
    return _has_few_values(column, rows) and not is_constant(column, rows, True)


def _is_category(column: Column) -> bool:
    return column.holds in (Kind.TEXT, Kind.FLAG) or column.declared_category


def _choose_columns(
    table: Table, roles: Roles, rows: Ints, excluded: dict[int, str], as_categories: bool, categorical: set[int]
) -> None:
    guessing = not (table.is_array or roles.by_user)
    earlier = identifiers.earlier_results(table.columns, rows) if guessing else set()
    for j, column in enumerate(table.columns):
        if j in (roles.label, roles.weights):
            continue
        if j in excluded or j in earlier - categorical:
            roles.left_out[excluded.get(j, "earlier")].append(j)
        elif j in categorical and column.holds != Kind.BLANK:
            roles.categorical.append(j)
        elif is_scored(column):
            roles.numeric.append(j)
        elif column.holds in (Kind.BLANK, Kind.DATE):
            roles.left_out["empty" if column.holds == Kind.BLANK else "dates"].append(j)
        elif as_categories and _is_category(column):
            (roles.categorical if _has_few_values(column, rows) else roles.left_out["names"]).append(j)
        elif column.holds == Kind.TEXT:
            roles.left_out["text"].append(j)
        elif column.rolled_up:
            roles.numeric.append(j)
        elif guessing and column.holds == Kind.NUMBER and _is_id(table, j, roles, rows):
            roles.left_out["id"].append(j)
        elif guessing and identifiers.is_packed_date(column, rows):
            roles.left_out["dates"].append(j)
        else:
            roles.numeric.append(j)
    roles.suspects = suspects(table, rows) if guessing else {}
    for why in "bookkeeping", "working":
        chosen = {*roles.numeric, *roles.categorical}
        if (misread := {j for j in chosen if j in roles.suspects and roles.suspects[j].kind == why}) != chosen:
            roles.leave_out(misread, why)


def _is_id(table: Table, j: int, roles: Roles, rows: Ints) -> bool:
    """Also a first column that would name the rows, had a later one not done so."""
    if j == 0 and roles.label and _names_rows(table.columns[0], list(table.columns[1:]), rows, False):
        return True
    return identifiers.is_named_id(table.columns[j], rows, first=j == 0)


def drop_sparse(table: Table, roles: Roles, rows: Ints) -> None:
    """A column with under half the values of the fullest would cost most of the rows."""
    counts = {
        j: np.count_nonzero(present(table.columns[j], rows, categorical=j in roles.categorical))
        for j in roles.numeric + roles.categorical
    }
    fullest = max(counts.values())
    roles.leave_out({j for j, count in counts.items() if count * 2 < fullest}, "sparse")


def _add_named(table: Table, roles: Roles, j: int, as_categories: bool) -> None:
    column = table.columns[j]
    if column.holds == Kind.BLANK:
        raise InputError(f"The column {quoted(column.name)} is empty. Take it out of columns.")
    if as_categories and _is_category(column):
        roles.categorical.append(j)
    elif present(column, np.arange(table.n_rows), categorical=False).any():
        roles.numeric.append(j)
    elif column.holds == Kind.DATE:
        raise InputError(
            f"The column {quoted(column.name)} holds dates as text, whose day and month could be in either "
            "order. Store them as dates, or write them like 2024-12-31."
        )
    else:
        raise InputError(
            f"The column {quoted(column.name)} holds text, not numbers. "
            "Set categories to include, or take it out of columns."
        )


def describing_columns(dataset: Dataset, options: Options) -> Iterator[tuple[Column, bool]]:
    """Each column that describes the clusters without forming them, and whether it does so by its categories."""
    table, rows = dataset.table, dataset.used
    asked, as_categories = ({table.find(name) for name in names} for names in (options.describe, options.categorical))
    taken = {*dataset.numeric, *dataset.categorical}
    if isinstance(options.weights, str):
        taken.add(table.names[table.find(options.weights)])
    unasked = {j: each for j, each in suspects(table, rows).items() if j not in asked}
    taken |= {table.names[j] for j, each in unasked.items() if each.kind in ("working", "bookkeeping")}
    for j, column in enumerate(table.columns):
        if column.name in taken or column.holds in (Kind.BLANK, Kind.DATE):
            continue
        if j in as_categories or (column.holds != Kind.FLAG and _is_category(column)) or _are_codes(column, rows):
            if (_has_few_values if j in asked else _sorts_into_groups)(column, rows):
                yield column, True
        elif j in asked or not (
            column.name == dataset.label_column
            or is_constant(column, rows, False)
            or identifiers.is_named_id(column, rows, first=j == 0)
            or identifiers.is_packed_date(column, rows)
        ):
            yield column, False


def _are_codes(column: Column, rows: Ints) -> bool:
    """A few numbers whose mean says nothing. That of 0 and 1 is a share."""
    if column.holds != Kind.NUMBER or is_scored(column) or is_yes_or_no(column.cells.numbers[rows]):
        return False
    return identifiers.looks_like_codes(column, rows)[0] or bool(identifiers.earlier_results([column], rows))


def _nothing_to_cluster(table: Table, roles: Roles) -> str:
    where = f"The table at {table.source}" if table.source else "The data"
    parts = [f"{where} has no numeric columns to cluster."]
    if roles.label is not None:
        hint = "; to cluster it, name it in columns" if table.columns[roles.label].holds == Kind.NUMBER else ""
        parts.append(f"{quoted(table.names[roles.label])} names the rows{hint}.")
    parts += [note.text for note in roles.notes(table)]
    if any(columns and _WHY[why][1] == _ADD_IT for why, columns in roles.left_out.items()):
        parts.append("To use one, name it in columns.")
    if roles.left_out["text"]:
        parts.append("To use text as categories, set categories to include.")
    if len(table.columns) == 1 and any(mark in table.names[0] for mark in ",;|\t"):
        parts.append("Its cells seem to be joined into one column: set separator, or use Text to Columns in Excel.")
    elif not roles.left_out["text"]:
        parts.append("Check the range, and that the numbers are in columns of their own.")
    return " ".join(parts)
