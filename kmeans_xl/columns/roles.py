"""What each column is for: naming the rows, weighing them, forming the clusters, describing them, or nothing."""

from dataclasses import dataclass, field

import numpy as np

from kmeans_xl.arrays import Ints
from kmeans_xl.columns import notes, rows
from kmeans_xl.columns.draft import LASTING, ColumnOptions, Draft
from kmeans_xl.columns.evidence.facts import BY_PRODUCTS, Meaning
from kmeans_xl.columns.labels import could_name_rows, label_position
from kmeans_xl.columns.plan import Cause, Describes
from kmeans_xl.columns.reading.recoding import is_scored
from kmeans_xl.columns.rows import UsedRows
from kmeans_xl.errors import InputError
from kmeans_xl.messages import quoted
from kmeans_xl.options import Options
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Column
from kmeans_xl.table.values import is_constant, present

_EARLIER = (Meaning.EARLIER_CLUSTERS, Meaning.EARLIER_SCORES)


@dataclass
class Roles:
    """Positions of the table's columns."""

    label: int | None
    numeric: list[int] = field(default_factory=list)
    categorical: list[int] = field(default_factory=list)
    causes: dict[int, Cause] = field(default_factory=dict)  # of those that are left out
    overruled: bool = False  # the options alone would cluster other columns

    @property
    def clustered(self) -> list[int]:
        return self.numeric + self.categorical

    def leave_out(self, columns: set[int], cause: Cause) -> None:
        self.causes |= dict.fromkeys(sorted(columns), cause)
        self.numeric = [j for j in self.numeric if j not in columns]
        self.categorical = [j for j in self.categorical if j not in columns]


def choose(draft: Draft, options: Options) -> tuple[Roles, UsedRows]:
    """The columns and rows that are clustered, as the draft stands and with these `missing` and `categories`."""
    table, records = draft.table, draft.evidence.rows
    roles = _assign(draft, options)
    weights = rows.weights_of(table, records, draft.weights, options.weights)
    counting = records if weights is None else records[weights[records] > 0]
    # Columns go first, so that the blanks of a useless one cost no rows.
    _drop_constant(draft, roles, counting)
    # A mostly empty column costs no rows under "partial", but is too thin to be chosen unasked.
    if not (draft.is_complete or draft.is_by_user or (options.missing == "partial" and options.prepare != "auto")):
        _drop_sparse(draft, roles, counting)
    blanks = (
        None if draft.is_complete else rows.blanks_in(table, records, roles.numeric, roles.categorical, draft.weights)
    )
    used = rows.used_rows(records, weights, blanks, len(roles.clustered), options.missing)
    if used.dropped is not None and len(used.positions) < len(records):
        if len(used.counting) < (2 if len(records) > 2 else 1):
            raise InputError(
                f"Too few rows are complete: {len(used.counting)} of {len(records):,}. {used.dropped.worst_columns()} "
                "Name such columns in exclude, or set missing to mean to keep the rows. "
                "If a blank means none, as in a pivot table, set missing to zero."
            )
        _drop_constant(draft, roles, used.counting)
    return roles, used


def describes(draft: Draft, j: int, used: Ints, is_label: bool) -> Describes | None:
    """How a column that does not form the clusters describes them, if it does. `used` are their rows."""
    evidence, choices = draft.evidence, draft.choices[j]
    facts = evidence.facts(j)
    if j == draft.weights or facts.column.holds in (Kind.BLANK, Kind.DATE):
        return None
    if not choices.describe and evidence.sign(j, *BY_PRODUCTS):
        return None
    # The mean of a few codes says nothing, but that of 0 and 1 is a share.
    are_codes = evidence.sign(j, Meaning.CODE, Meaning.EARLIER_CLUSTERS) and not facts.lies_within(0, 1)
    if choices.categorical or are_codes or (facts.column.holds != Kind.FLAG and _is_category(facts.column)):
        is_telling = facts.has_few_values and (choices.describe or not is_constant(facts.column, used, True))
        return Describes.SHARES if is_telling else None
    is_amount = not (is_label or evidence.sign(j, Meaning.ID, Meaning.PACKED_DATE))
    return Describes.MEAN if choices.describe or (is_amount and not is_constant(facts.column, used, False)) else None


def _assign(draft: Draft, options: Options) -> Roles:
    table, choices = draft.table, draft.choices
    listed = list(draft.places) if draft.places else draft.listed
    barred = {j: cause for j, each in enumerate(choices) if (cause := _barred(each, on_globe=bool(draft.places)))}
    if draft.sizing is not None and listed is None and not choices[draft.sizing].columns:
        barred[draft.sizing] = Cause.SIZING
    asked = {j for j, each in enumerate(choices) if each.columns or each.categorical or each.ordinal}
    roles = Roles(label_position(draft.evidence, options, {*asked, *(listed or ()), draft.weights, draft.sizing}))
    if options.label_column == "auto" and roles.label is not None and barred.get(roles.label) is Cause.DESCRIBING:
        roles.label = None

    as_categories = options.categories == "include"
    if listed is None:
        _choose_by_rule(draft, roles, barred, as_categories)
        _keep_earlier(draft, roles)
    else:
        _take_listed(draft, roles, listed, barred, as_categories)
    if not roles.clustered:
        raise InputError(notes.nothing_to_cluster(table, roles.label, roles.causes))
    return roles


def _barred(choices: ColumnOptions, *, on_globe: bool) -> Cause | None:
    if choices.exclude:
        return Cause.EXCLUDED
    if choices.describe:
        return Cause.DESCRIBING
    return Cause.WEIGHTLESS if choices.column_weights == 0 and not on_globe else None


def _take_listed(draft: Draft, roles: Roles, listed: list[int], barred: dict[int, Cause], as_categories: bool) -> None:
    for j in listed:
        if j not in barred:
            _add_named(draft, roles, j, as_categories)
        elif barred[j] is not Cause.EXCLUDED:
            roles.causes[j] = barred[j]
    if roles.clustered:
        return
    if listed and all(barred[j] is Cause.WEIGHTLESS for j in listed):
        raise InputError("Every chosen column has a weight of 0. Give one of them a weight above 0.")
    why = "Every column named in columns is also excluded" if listed else "The list of columns is empty"
    if Cause.DESCRIBING in roles.causes.values():
        why += " or named in describe"
    raise InputError(f"{why}, so nothing is left to cluster. Name at least one column to use.")


def _add_named(draft: Draft, roles: Roles, j: int, as_categories: bool) -> None:
    column = draft.table.columns[j]
    if column.holds == Kind.BLANK:
        raise InputError(f"The column {quoted(column.name)} is empty. Take it out of columns.")
    if draft.choices[j].categorical or (as_categories and _is_category(column)):
        roles.categorical.append(j)
    elif present(column, np.arange(draft.table.n_rows), categorical=False).any():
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


def _choose_by_rule(draft: Draft, roles: Roles, barred: dict[int, Cause], as_categories: bool) -> None:
    """In an array, and for the old macro, every number is a measurement."""
    evidence = draft.evidence
    is_judged = not (draft.table.is_array or draft.is_by_user)
    for j, (column, choices) in enumerate(zip(draft.table.columns, draft.choices, strict=True)):
        if j in (roles.label, draft.weights):
            continue
        if j in barred:
            roles.causes[j] = barred[j]
        elif choices.columns or (choices.categorical and column.holds != Kind.BLANK):
            _add_named(draft, roles, j, as_categories)
            roles.overruled |= choices.columns
        elif is_judged and evidence.sign(j, *_EARLIER):
            roles.causes[j] = Cause.EARLIER
        elif is_scored(column):
            roles.numeric.append(j)
        elif column.holds in (Kind.BLANK, Kind.DATE):
            roles.causes[j] = Cause.EMPTY if column.holds == Kind.BLANK else Cause.DATES
        elif as_categories and _is_category(column) and evidence.facts(j).has_few_values:
            roles.categorical.append(j)
        elif as_categories and _is_category(column):
            roles.causes[j] = Cause.NAMES
        elif column.holds == Kind.TEXT:
            roles.causes[j] = Cause.TEXT
        elif is_judged and _is_id(draft, j, roles.label):
            roles.causes[j] = Cause.ID
        elif is_judged and evidence.sign(j, Meaning.PACKED_DATE):
            roles.causes[j] = Cause.DATES
        else:
            roles.numeric.append(j)
    if is_judged:
        for meaning, cause in (Meaning.BOOKKEEPING, Cause.BOOKKEEPING), (Meaning.WORKING, Cause.WORKING):
            _leave_out_some(draft, roles, {j for j in roles.clustered if evidence.sign(j, meaning)}, cause)


def _is_id(draft: Draft, j: int, label: int | None) -> bool:
    """Also a first column that would name the rows, had a later one not done so."""
    others = range(1, len(draft.table.columns))
    is_displaced = j == 0 and label is not None and could_name_rows(draft.evidence, 0, others, as_categories=False)
    return is_displaced or draft.evidence.sign(j, Meaning.ID) is not None


def _is_category(column: Column) -> bool:
    return column.holds in (Kind.TEXT, Kind.FLAG) or column.declared_category


def _keep_earlier(draft: Draft, roles: Roles) -> None:
    """Whether numbers are measurements is judged once, and does not change as rows come and go."""
    if not draft.keeps("columns"):
        return
    by_rule = roles.clustered
    for j, cause in list(roles.causes.items()):
        if cause in LASTING and draft.table.columns[j].holds == Kind.NUMBER and draft.was_clustered(j):
            del roles.causes[j]
            roles.numeric = sorted([*roles.numeric, j])
    for j in roles.numeric:
        if (kept := draft.kept_cause(j)) and not draft.choices[j].says_how:
            _leave_out_some(draft, roles, {j}, kept)
    roles.overruled |= roles.clustered != by_rule


def _leave_out_some(draft: Draft, roles: Roles, columns: set[int], cause: Cause) -> None:
    """Those that were asked for stay, and all do if none would be left."""
    columns = {j for j in columns if not draft.choices[j].columns}
    if columns and len(columns) < len(roles.clustered):
        roles.leave_out(columns, cause)


def _drop_constant(draft: Draft, roles: Roles, counting: Ints) -> None:
    """If all columns are constant they stay, and the search reports one distinct row."""
    if not draft.is_by_user:
        columns, categorical = draft.table.columns, set(roles.categorical)
        constant = {j for j in roles.clustered if is_constant(columns[j], counting, j in categorical)}
        _leave_out_some(draft, roles, constant, Cause.CONSTANT)


def _drop_sparse(draft: Draft, roles: Roles, counting: Ints) -> None:
    """A column with under half the values of the fullest would cost most of the rows."""
    columns, categorical = draft.table.columns, set(roles.categorical)
    counts = {j: np.count_nonzero(present(columns[j], counting, categorical=j in categorical)) for j in roles.clustered}
    fullest = max(counts.values())
    _leave_out_some(draft, roles, {j for j, count in counts.items() if count * 2 < fullest}, Cause.SPARSE)
