"""Apply the changes in a report's cells to its plan, and keep of its settings those that are the user's own."""

from collections.abc import Sequence
from dataclasses import replace

from kmeans_xl.columns.draft import ROLES_UNDER
from kmeans_xl.columns.plan import CLUSTERED, ColumnPlan, Decider, Plan, Role, Transform
from kmeans_xl.messages import quoted
from kmeans_xl.options import Options
from kmeans_xl.report.columns_table import ColumnEdit
from kmeans_xl.report.settings import Settings
from kmeans_xl.table import Table
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.names import folded

_HELD_BY_ONE = {Role.ROW_NAMES: "label_column", Role.WEIGHT: "weights", Role.GROUP_BY: "group_by", Role.PIVOT: "pivot"}
_SHAPING = frozenset({"header", "transpose", "aggregate", "group_by", "pivot"})
_TRANSFORMING = ("log", "ordinal", "pool", "column_weights")


def has_new_shape(settings: Settings, edits: Sequence[ColumnEdit]) -> bool:
    """Whether the items or their columns are others."""
    held = {_HELD_BY_ONE.get(role) for edit in edits if edit.is_of_role for role in (edit.role, edit.before.role)}
    return not _SHAPING.isdisjoint({*settings.changed, *held})


def edited(plan: Plan, settings: Settings, edits: Sequence[ColumnEdit], source: Table) -> tuple[Options, Plan]:
    """The options that are the user's own, and the plan that holds the user's choices and all that may be kept."""
    edits = [_completed(edit) for edit in edits]
    _check_agreement(edits, settings)
    automatic = plan.automatic - settings.changed
    if has_new_shape(settings, edits):
        options = _with_holders(settings.options(without=automatic), edits)
        stale = {"columns", "label_column"} if options.group_by else {"columns", "label_column", "aggregate"}
        typed = {*settings.changed, *(_HELD_BY_ONE.get(edit.role) for edit in edits)}
        options, plan = options.opened(stale - typed), replace(_undecided(plan), recipe=None)
    elif "prepare" in settings.changed:  # what it decided stands in the cells, which are taken at their word
        options, plan = _with_holders(settings.options(without=automatic & {"columns"}), edits), _undecided(plan)
    else:
        options, plan = _with_holders(settings.options(without=automatic), edits), replace(plan, automatic=automatic)
        if plan.geo and "geo" in automatic and any({*CLUSTERED} & {edit.role, edit.before.role} for edit in edits):
            options = options.decided(geo=None, columns=options.columns or plan.clustered)  # the user wants others
    plan = _with_edits(_without_overruled(plan, settings), edits)
    _check_heeded(plan, options, settings, source)
    return options, plan


def _completed(edit: ColumnEdit) -> ColumnEdit:
    """To say how a column is to be clustered is to ask for it."""
    if edit.is_of_transform and edit.transform is not Transform.NONE and edit.role is not Role.CLUSTER:
        if edit.is_of_role:
            raise edit.cell.mistake(
                f"The transform {edit.transform} needs the role Cluster, not {edit.role}. Change one of the two."
            )
        return edit._replace(role=Role.CLUSTER)
    return edit


def _check_agreement(edits: Sequence[ColumnEdit], settings: Settings) -> None:
    for position, edit in enumerate(edits):
        holder = _HELD_BY_ONE.get(edit.role) if edit.is_of_role else None
        rivals = [other.cell for other in edits[:position] if holder and other.role is edit.role]
        for setting in settings.typed:
            is_same = folded(setting.column or "") == folded(edit.before.name)
            if setting.name == holder and not is_same:
                rivals.append(setting.cell)
            is_undone = setting.name in ("log", "ordinal") and edit.is_of_transform and edit.transform is Transform.NONE
            if is_same and (is_undone or edit.role not in ROLES_UNDER.get(setting.name, Role)):
                raise edit.cell.mistake(
                    f"It contradicts {setting.cell.address}, which names {quoted(edit.before.name)} in {setting.name}. "
                    "Change one."
                )
        if rivals:
            raise edit.cell.mistake(
                f"Only one column can have the role {edit.role}, and {rivals[0].address} names another. Change one."
            )


def _with_holders(options: Options, edits: Sequence[ColumnEdit]) -> Options:
    """The roles that only one column can have are options."""
    changed: dict[str, str | None] = {}
    for edit in (edit for edit in edits if edit.is_of_role):
        option = _HELD_BY_ONE.get(edit.before.role)
        if option and folded(getattr(options, option) or "") in ("auto", folded(edit.before.name)):
            changed.setdefault(option, None)
        if edit.role in _HELD_BY_ONE:
            changed[_HELD_BY_ONE[edit.role]] = edit.before.name
    return options.decided(**changed)


def _undecided(plan: Plan) -> Plan:
    """With only what the user chose in a report's cells."""

    def own(decider: Decider | None) -> Decider | None:
        return decider if decider is Decider.CELL else None

    columns = (replace(each, role_by=own(each.role_by), transform_by=own(each.transform_by)) for each in plan.columns)
    return replace(plan, columns=tuple(columns), automatic=frozenset())


def _without_overruled(plan: Plan, settings: Settings) -> Plan:
    """A row of the settings that was typed or emptied is newer than what the plan says of its column."""
    changed: dict[str, ColumnPlan] = {}
    rows = [
        *((each.name, each.column, True) for each in settings.typed),
        *((*each, False) for each in settings.cleared),
    ]
    for option, name, is_typed in rows:
        if name is None or option not in ROLES_UNDER or (column := plan.find(name)) is None:
            continue
        column = changed.get(column.name, column)
        if option in _TRANSFORMING:
            column = replace(column, transform_by=None)
        if column.role not in ROLES_UNDER[option] if is_typed else option not in _TRANSFORMING:
            column = replace(column, role_by=None)
        changed[column.name] = column
    return plan.with_columns(changed)


def _with_edits(plan: Plan, edits: Sequence[ColumnEdit]) -> Plan:
    taken = {edit.role for edit in edits if edit.role in _HELD_BY_ONE}
    changed = {each.name: replace(each, role_by=Decider.RULE) for each in plan.columns if each.role in taken}
    for edit in edits:
        column = _subject(plan, edit)
        if edit.is_of_role:
            is_kept = edit.role in ROLES_UNDER["ordinal"] and column.transform is Transform.ORDERED
            column = replace(
                column, role=edit.role, role_by=Decider.CELL, transform_by=column.transform_by if is_kept else None
            )
        if edit.is_of_transform:
            column = replace(column, transform=edit.transform, transform_by=Decider.CELL)
        changed[column.name] = column
    return plan.with_columns(changed)


def _subject(plan: Plan, edit: ColumnEdit) -> ColumnPlan:
    """The line of a column that is rolled up under another name stands for that one."""
    name = edit.before.name
    if len(names := plan.renamed.get(name, (name,))) > 1:
        raise edit.cell.mistake(
            f"{quoted(name)} fills the columns of the pivot. Change their lines, or aggregate in the settings."
        )
    return plan.by_name.get(names[0], plan.by_name[name])


def _check_heeded(plan: Plan, options: Options, settings: Settings, source: Table) -> None:
    """A setting that asks for a column must not be overruled by an older entry of columns, exclude or describe."""

    def names_it(option: str, column: ColumnPlan) -> bool:
        return folded(column.name) in map(folded, options.columns_in(option))

    for setting in settings.typed:
        if setting.name == "categories" and options.categories == "include" and options.columns is not None:
            listed = (source.columns[j] for j in map(source.position, options.columns) if j is not None)
            has_text = any(column.holds in (Kind.TEXT, Kind.FLAG) for column in listed)
            if not has_text and not any(column.role is Role.CATEGORY for column in plan.columns):
                raise setting.cell.mistake("The rows of columns name no text. Set a column's Role to Category instead.")
        column = (
            plan.find(setting.column or "") if setting.name in ("columns", "log", "ordinal", "categorical") else None
        )
        if column is None or column.role_by is Decider.CELL:
            continue
        if names_it("describe", column):
            is_overruled = setting.name in ("columns", "log")
        else:
            is_overruled = names_it("exclude", column) or not (options.columns is None or names_it("columns", column))
        if is_overruled:
            raise setting.cell.mistake(
                f"With the other settings, {quoted(column.name)} is not clustered. "
                "Set its Role in the Columns table too."
            )
