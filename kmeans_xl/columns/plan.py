"""The one record of what happens to a table.

The report shows it, the model stores it, Run Again edits it, and new rows are put through it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Self

from kmeans_xl.columns.reading.recoding import AS_IT_IS, Recoding
from kmeans_xl.options.declared import Categories, Missing, Outliers, Scale
from kmeans_xl.table.names import folded
from kmeans_xl.table.table import Recipe


class Role(StrEnum):
    CLUSTER = "Cluster"
    CATEGORY = "Category"
    DESCRIBE = "Describe"
    ROW_NAMES = "Row names"
    WEIGHT = "Weight"
    GROUP_BY = "Group by"
    PIVOT = "Pivot"
    LEAVE_OUT = "Leave out"


CLUSTERED = (Role.CLUSTER, Role.CATEGORY)


class Transform(StrEnum):
    NONE = "None"
    LOG = "Log"
    ORDERED = "Ordered"


class Decider(StrEnum):
    RULE = "rule"  # as in every run
    AUTO = "auto"  # prepare="auto"
    OPTION = "option"  # the user, by an option
    CELL = "cell"  # the user, in the Columns table of a report


class Cause(StrEnum):
    """Why a column is not clustered."""

    TEXT = "text"
    NAMES = "names"
    DATES = "dates"
    ID = "id"
    CONSTANT = "constant"
    EMPTY = "empty"
    SPARSE = "sparse"
    WORKING = "working"
    BOOKKEEPING = "bookkeeping"
    EARLIER = "earlier"
    EXCLUDED = "excluded"
    DESCRIBING = "describing"
    SIZING = "sizing"
    WEIGHTLESS = "weightless"


class Describes(StrEnum):
    """What is shown for each cluster of a column that does not form them."""

    MEAN = "mean"
    SHARES = "shares"  # of its categories


@dataclass(frozen=True)
class ColumnPlan:
    """A decider is None where nothing has been decided."""

    name: str
    role: Role = Role.LEAVE_OUT
    transform: Transform = Transform.NONE
    reason: str = ""  # a phrase
    role_by: Decider | None = None
    transform_by: Decider | None = None  # also of the recoding, the weight and the pool
    cause: Cause | None = None
    describes: Describes | None = None
    recoding: Recoding = AS_IT_IS
    weight: float | None = None
    pool: bool = False  # its rare categories count as one


@dataclass(frozen=True, eq=False)
class Plan:
    columns: tuple[ColumnPlan, ...]  # those of the items, and then the other columns of rolled-up lines
    numeric: tuple[str, ...]  # the clustered columns, in the order of the matrix
    categorical: tuple[str, ...]
    label: str | None = None  # the column that names the rows, which may be clustered too
    geo: bool = False  # `numeric` is a latitude and a longitude
    scale: Scale = "none"
    categories: Categories = "ignore"
    missing: Missing = "drop"
    outliers: Outliers = "keep"
    recipe: Recipe | None = None  # how the table is reshaped, with the aggregate of each column
    line_recodings: Mapping[str, Recoding] = field(default_factory=dict)  # before lines are rolled up
    automatic: frozenset[str] = frozenset()  # the options that the user left to the product

    @cached_property
    def by_name(self) -> Mapping[str, ColumnPlan]:
        return {column.name: column for column in self.columns}

    @property
    def clustered(self) -> tuple[str, ...]:
        return self.numeric + self.categorical

    @cached_property
    def renamed(self) -> Mapping[str, tuple[str, ...]]:
        """The columns of the lines that are rolled up under other names, each with those names."""
        return {} if self.recipe is None else self.recipe.renamed()

    def find(self, name: str) -> ColumnPlan | None:
        """The column that the user calls this."""
        return self.by_name.get(name) or next(
            (each for each in self.columns if folded(each.name) == folded(name)), None
        )

    def with_columns(self, changed: Mapping[str, ColumnPlan]) -> Self:
        return replace(self, columns=tuple(changed.get(column.name, column) for column in self.columns))
