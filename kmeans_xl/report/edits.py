"""Turn the changes in the Columns table into options."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kmeans_xl.messages import as_typed, quoted
from kmeans_xl.options import NONE, Options, Pairs, settings_of
from kmeans_xl.options.parsers import split_entry
from kmeans_xl.preprocess.ordinal import find_scale
from kmeans_xl.report.columns_table import ColumnEdit
from kmeans_xl.report.settings import Setting
from kmeans_xl.table import Table
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.names import folded
from kmeans_xl.table.reshaping.reshape import reshape
from kmeans_xl.table.table import HEAD, Column

CLUSTERED = ("Cluster", "Category")
SHAPING_ROLES = {"Group by": "group_by", "Pivot": "pivot"}
_HELD_BY_ONE = {"Row names": "label_column", "Weight": "weights", **SHAPING_ROLES}
_LISTED_IN = {"Category": "categorical", "Describe": "describe", "Leave out": "exclude"}
_WITH_ENTRY = ("ordinal", "column_weights")  # as NAME=...
NAMING_COLUMNS = (
    "columns", "log", "pool", "geo", "size_by", "label_column", "weights", *_LISTED_IN.values(), *_WITH_ENTRY,
)  # fmt: skip
"""The options that name columns of the table as it is clustered."""


def column_in(option: str, value: Any) -> str | None:
    """The column that a row of the settings names, if any."""
    text = as_typed(value)
    if (
        text == NONE
        or (option, text) == ("label_column", "auto")
        or (option == "geo" and text.lower() in ("true", "false", "yes", "no", "1", "0"))
    ):
        return None
    if option in _WITH_ENTRY:
        return split_entry(text)[0]
    return text if option in (*NAMING_COLUMNS, *SHAPING_ROLES.values()) else None


class EditedOptions:
    """The rows of the settings while the Columns table is applied to them. What was typed there is never undone."""

    def __init__(self, pairs: Pairs, typed: Sequence[Setting]) -> None:
        self.pairs = list(pairs)
        self._typed = typed
        self._holders: dict[str, ColumnEdit] = {}

    def values(self, option: str) -> list[Any]:
        return [value for name, value in self.pairs if name == option]

    def forget(self, option: str) -> None:
        self.pairs = [pair for pair in self.pairs if pair[0] != option]

    def options(self) -> Options:
        return settings_of(self.pairs)[0]

    def start_afresh(self, source: Table) -> Table:
        """The table in its new shape. What the last run said of columns holds only for those that are still there."""
        typed = [(setting.name, setting.cell.value) for setting in self._typed]
        old = [pair for pair in self.pairs if pair[0] in NAMING_COLUMNS and pair not in typed]
        stale = ["aggregate"] if not self.values("group_by") else []
        self.pairs = [pair for pair in self.pairs if pair in typed or (pair not in old and pair[0] not in stale)]
        shaped = reshape(source, self.options())
        for option, value in old:
            name = column_in(option, value)
            if option not in ("columns", "label_column") and (name is None or shaped.position(name) is not None):
                self.pairs.append((option, value))
        return shaped

    def set_shape(self, edits: Sequence[ColumnEdit]) -> None:
        for edit in edits:
            if edit.old_role in SHAPING_ROLES and edit.role != edit.old_role:
                self._remove(edit, SHAPING_ROLES[edit.old_role])
        for edit in edits:
            if edit.role in SHAPING_ROLES and edit.role != edit.old_role:
                self._hold(edit)

    def apply(self, edit: ColumnEdit, table: Table) -> ColumnEdit:
        """Returns the edit with the role that the column should then have."""
        if edit.transform not in ("None", edit.old_transform) and edit.role != "Cluster":
            if edit.role != edit.old_role:
                raise edit.cell.mistake(
                    f"The transform {edit.transform} needs the role Cluster, not {edit.role}. Change one of the two."
                )
            edit = edit._replace(role="Cluster")  # to say how a column is to be clustered is to ask for it
        column = table.columns[table.find(edit.name)]
        if edit.role == "Cluster" and edit.transform == "None" and _is_only_words(column):
            edit = edit._replace(role="Category")
        if edit.role != edit.old_role:
            self._set_role(edit)
        if edit.role != "Cluster" or edit.transform != "Log":
            self._remove(edit, "log")
        if edit.role not in ("Cluster", "Describe") or edit.transform != "Ordered":
            self._remove(edit, "ordinal")
        if edit.role == "Cluster" and edit.transform == "Log":
            self._add(edit, "log")
        if edit.role == "Cluster" and edit.transform == "Ordered" and not self._names(edit, "ordinal"):
            scale = find_scale(column, table.records)
            if scale is None:
                raise edit.cell.mistake(
                    f"The order of the answers in {quoted(edit.name)} cannot be told. Type it beside ordinal in the "
                    f"settings, lowest first, as {edit.name}=first|second|third."
                )
            self.pairs.append(("ordinal", f"{edit.name}={'|'.join(scale)}"))
        return edit

    def _set_role(self, edit: ColumnEdit) -> None:
        for role, option in (_LISTED_IN | _HELD_BY_ONE).items():
            if role != edit.role and role not in SHAPING_ROLES:
                self._remove(edit, option)
        if edit.old_role == "Row names" and self.values("label_column") in ([], ["auto"]):
            self.forget("label_column")
            self.pairs.append(("label_column", NONE))
        if edit.role not in CLUSTERED:
            self._remove(edit, "columns")
            self._remove(edit, "column_weights")
        if edit.role != "Category":
            self._remove(edit, "pool")
        if edit.role in _LISTED_IN:
            self._add(edit, _LISTED_IN[edit.role])
        elif edit.role in _HELD_BY_ONE:
            self._hold(edit)

    def _hold(self, edit: ColumnEdit) -> None:
        option = _HELD_BY_ONE[edit.role]
        rivals = [held.cell for held in self._holders.values() if held.role == edit.role]
        rivals += [s.cell for s in self._typed if s.name == option and not _is(edit, option, s.cell.value)]
        if rivals:
            raise edit.cell.mistake(
                f"Only one column can have the role {edit.role}, and {rivals[0].address} names another. Change one."
            )
        self._holders[edit.name] = edit
        self.forget(option)
        self.pairs.append((option, edit.name))

    def _names(self, edit: ColumnEdit, option: str) -> bool:
        return any(_is(edit, option, value) for value in self.values(option))

    def _add(self, edit: ColumnEdit, option: str) -> None:
        if not self._names(edit, option):
            self.pairs.append((option, edit.name))

    def _remove(self, edit: ColumnEdit, option: str) -> None:
        for setting in self._typed:
            if setting.name == option and _is(edit, option, setting.cell.value):
                raise edit.cell.mistake(
                    f"It contradicts {setting.cell.address}, which names {quoted(edit.name)} in {option}. Change one."
                )
        if self._names(edit, option):
            self.pairs = [(name, value) for name, value in self.pairs if name != option or not _is(edit, name, value)]
            # An empty list is a decision, and no list would leave it to prepare="auto".
            self.pairs += [(option, NONE)] * (option in ("describe", "log", "ordinal", "categorical", "label_column"))


def _is(edit: ColumnEdit, option: str, value: Any) -> bool:
    return folded(column_in(option, value) or "") == folded(edit.name)


def _is_only_words(column: Column) -> bool:
    """Text that cannot be amounts with a unit either."""
    head = "".join(column.cells.texts(np.arange(min(len(column.cells), HEAD))))
    return column.holds == Kind.TEXT and not any(map(str.isdigit, head))
