"""Make the plan for a table, step by step."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from kmeans_xl.columns import automatic, items, notes, places, readings
from kmeans_xl.columns.draft import ColumnOptions, Draft
from kmeans_xl.columns.plan import Cause, ColumnPlan, Decider, Plan, Role, Transform
from kmeans_xl.columns.reading import units
from kmeans_xl.columns.reading.recoding import recoding_of, recodings_of
from kmeans_xl.columns.roles import Roles, choose, describes
from kmeans_xl.columns.rows import UsedRows, partial_obstacle
from kmeans_xl.columns.selection import Selection, cell_notes
from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, named, quoted
from kmeans_xl.options import Options
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.table import Table

_ALWAYS_WRITTEN = ("describe", "log", "scale", "missing", "categories")  # also where they stay as they were


@dataclass(frozen=True, eq=False)
class Planned:
    selection: Selection
    options: Options  # as given, with all that was decided. They alone repeat the run
    draft: Draft  # for the advice that is worked out later

    def explain(self, plain: Iterable[Note]) -> tuple[Note, ...]:
        """These notes and those of the decisions, which say why, and so take the place of one with the same code."""
        ours, merged = self.draft.explanations, []
        for note in plain:
            merged += [each for each in ours if each.code == note.code] or [note]
            ours = [each for each in ours if each.code != note.code]
        return (*merged, *ours)


@np.errstate(all="ignore")  # the values may be as large as floats get
def make_plan(source: Table, options: Options, earlier: Plan | None = None) -> Planned:
    """What `earlier` decided is kept where it still applies, and what was chosen in its cells overrules `options`."""
    if options.missing == "partial" and not options.geo and (obstacle := partial_obstacle(options)):
        raise InputError(
            f'missing="partial" cannot be combined with {obstacle}. Drop that, or set missing to drop or mean.'
        )
    draft = Draft(*items.reshaped(source, options, earlier), earlier)
    items.choose_rows(draft)
    if options.geo:
        places.take_given(draft)
    readings.read_cells(draft)
    for column, choices in zip(draft.table.columns, draft.choices, strict=True):
        if choices.columns and choices.role_by is Decider.CELL and column.holds == Kind.TEXT:
            choices.categorical = True  # words can only be clustered as categories
    roles, rows = _decide(draft)
    _check(draft, roles)
    plan = _plan(draft, roles, rows)
    selection = Selection(
        plan, draft.table, roles.label, roles.numeric, roles.categorical, rows, tuple(_notes(draft, plan, roles, rows))
    )
    return Planned(selection, _options(draft, plan, roles), draft)


def _decide(draft: Draft) -> tuple[Roles, UsedRows]:
    is_auto = draft.options.prepare == "auto"
    if is_auto and not draft.places:
        automatic.decide_roles(draft)
    if is_auto:
        automatic.check_row_names(draft)
    if draft.places:
        for j in draft.places:
            draft.choices[j].describe = False
        readings.recode(draft)
        return choose(draft, places.options_on_globe(draft.options))
    if not is_auto:
        return choose(draft, draft.options)
    roles, rows = automatic.decide_gaps(draft)
    automatic.decide_transforms(draft, roles, rows)
    return roles, rows


def _check(draft: Draft, roles: Roles) -> None:
    table, criterion = draft.table, draft.options.criterion
    if roles.categorical and not CRITERIA[criterion].takes_categories:
        names = named(table.names[j] for j in roles.categorical)
        raise InputError(
            f"The {criterion} criterion cannot use the categories of {names}: "
            "any cluster made of one category makes W singular. Use trace or median, or exclude these columns."
        )
    for j, column in enumerate(table.columns):
        if draft.choices[j].log and column.holds == Kind.TEXT and j not in roles.numeric and not draft.places:
            raise InputError(f"The column {quoted(column.name)} holds text, which has no log. Take it out of log.")


def _plan(draft: Draft, roles: Roles, rows: UsedRows) -> Plan:
    table = draft.table
    options = places.options_on_globe(draft.options) if draft.places else draft.options
    clustered = dict.fromkeys(roles.numeric, Role.CLUSTER) | dict.fromkeys(roles.categorical, Role.CATEGORY)
    is_scaled = options.scale != "none" or bool(roles.categorical)
    columns = [
        _clustered(draft, j, clustered[j], is_scaled) if j in clustered else _not_clustered(draft, j, roles, rows)
        for j in range(len(table.columns))
    ]
    return Plan(
        columns=tuple(items.with_lines(table, list(map(_explained, columns, draft.choices)))),
        numeric=tuple(table.names[j] for j in roles.numeric),
        categorical=tuple(table.names[j] for j in roles.categorical),
        label=None if roles.label is None else table.names[roles.label],
        geo=draft.places is not None,
        scale=options.scale,
        categories=options.categories,
        missing=options.missing,
        outliers=options.outliers,
        recipe=table.recipe,
        line_recodings={} if table.lines is None else recodings_of(table.lines.table),
        automatic=draft.automatic,
    )


def _clustered(draft: Draft, j: int, role: Role, is_scaled: bool) -> ColumnPlan:
    column, choices = draft.table.columns[j], draft.choices[j]
    recoding, transform = recoding_of(column), Transform.NONE
    if role is Role.CATEGORY:
        reason = "named in categorical" if choices.categorical else "categories"
    elif choices.log and not draft.places:
        transform, reason = Transform.LOG, "named in log"
    elif recoding.answers:
        transform, reason = Transform.ORDERED, "named in ordinal"
    elif recoding.unit:
        reason = units.described(recoding.unit)
    else:
        reason = "a coordinate" if draft.places else "numbers, scaled" if is_scaled else "numbers, as they are"
    weight, pool = None if draft.places else choices.column_weights, bool(choices.pool) and role is Role.CATEGORY
    deciders = choices.role_by, choices.transform_by
    return ColumnPlan(column.name, role, transform, reason, *deciders, recoding=recoding, weight=weight, pool=pool)


def _not_clustered(draft: Draft, j: int, roles: Roles, rows: UsedRows) -> ColumnPlan:
    column, choices, cause = draft.table.columns[j], draft.choices[j], roles.causes.get(j)
    shown, role_by = describes(draft, j, rows.positions, is_label=j == roles.label), choices.role_by
    if j in (draft.weights, roles.label):
        role, reason = (Role.WEIGHT, "named in weights") if j == draft.weights else (Role.ROW_NAMES, "names the rows")
        if role_by is Decider.RULE and (role is Role.WEIGHT or "label_column" not in draft.automatic):
            role_by = Decider.OPTION
    else:
        role = Role.DESCRIBE if (shown or choices.describe) and not choices.exclude else Role.LEAVE_OUT
        reason = notes.phrase_of(cause) if cause else "no coordinate" if draft.places else "not named in columns"
    recoding = recoding_of(column)
    transform, transform_by = (Transform.ORDERED, choices.transform_by) if recoding.answers else (Transform.NONE, None)
    return ColumnPlan(column.name, role, transform, reason, role_by, transform_by, cause, shown, recoding)


def _explained(column: ColumnPlan, choices: ColumnOptions) -> ColumnPlan:
    """A decision has its own reason, which lasts as long as the decision does."""
    before = choices.earlier
    if Decider.CELL in (column.role_by, column.transform_by):
        return replace(column, reason="chosen in an earlier report")
    if choices.reason:
        return replace(column, reason=choices.reason)
    is_same = before is not None and (before.role, before.transform) == (column.role, column.transform)
    if before is not None and is_same and Decider.AUTO in (before.role_by, before.transform_by):
        return replace(column, reason=before.reason, transform_by=column.transform_by and before.transform_by)
    return column


def _notes(draft: Draft, plan: Plan, roles: Roles, rows: UsedRows) -> Iterator[Note]:
    table = draft.table
    describing = {
        j
        for j, cause in roles.causes.items()
        if cause is Cause.DESCRIBING or (cause is Cause.TEXT and plan.columns[j].describes)
    }
    yield from table.notes
    yield from notes.label_notes(table, roles.label, draft.weights)
    yield from notes.left_out_notes(table, roles.causes, describing)
    yield from cell_notes(table, plan, roles.numeric, rows)
    if rows.dropped is not None:
        yield from rows.dropped.cost_warnings(draft.options)
    yield from notes.role_warnings(draft, roles.numeric, roles.label, roles.causes)
    if draft.places:
        yield from places.ignored_warnings(draft.written_options())
    else:
        yield from notes.idle_warnings(draft, roles.numeric, roles.categorical)


def _options(draft: Draft, plan: Plan, roles: Roles) -> Options:
    options = draft.written_options()
    listed = sorted(roles.clustered) if roles.overruled else draft.listed
    if listed is not None and listed != draft.given("columns"):
        options = options.decided(columns=tuple(draft.choices[j].spelling for j in listed))
    if options.prepare == "auto":
        written = (*_ALWAYS_WRITTEN, "pool") if plan.categorical else _ALWAYS_WRITTEN
        options = options.decided(**{name: getattr(options, name) for name in written})
    return options
