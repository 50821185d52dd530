"""A plan in the making: what the options and an earlier plan settle about each column, and what is still open."""

from dataclasses import dataclass
from typing import Any

from kmeans_xl.columns.evidence.meanings import Evidence
from kmeans_xl.columns.plan import CLUSTERED, Cause, ColumnPlan, Decider, Plan, Role, Transform
from kmeans_xl.columns.rows import is_complete
from kmeans_xl.messages import Note
from kmeans_xl.options import OPTIONS, Options
from kmeans_xl.table.table import Table

ROLES_UNDER = {
    "columns": CLUSTERED,
    "exclude": (Role.LEAVE_OUT,),
    "describe": (Role.DESCRIBE,),
    "log": (Role.CLUSTER,),
    "categorical": (Role.CATEGORY,),
    "pool": (Role.CATEGORY,),
    "ordinal": (Role.CLUSTER, Role.DESCRIBE),
    "column_weights": CLUSTERED,
    "label_column": (Role.ROW_NAMES,),
    "weights": (Role.WEIGHT,),
}
"""The roles that agree with an option's naming a column."""

_LISTS = tuple(name for name in ROLES_UNDER if OPTIONS[name].repeats)
_GIVING_A_ROLE = ("columns", "exclude", "describe", "categorical")
_OPEN_IN_EVERY_RUN = ("columns", "label_column", "column_weights")
LASTING = (Cause.ID, Cause.DATES, Cause.WORKING, Cause.BOOKKEEPING, Cause.EARLIER)  # unlike being empty or constant


@dataclass
class ColumnOptions:
    """What the options that list columns say of one. None is open to a decision."""

    spelling: str  # of its name, as it was given
    columns: bool = False
    exclude: bool = False
    describe: bool | None = False
    log: bool | None = False
    categorical: bool = False
    pool: bool | None = False
    ordinal: tuple[str, ...] | None = ()
    column_weights: float | None = None

    role_by: Decider = Decider.RULE
    transform_by: Decider = Decider.RULE
    reason: str = ""  # of a decision
    earlier: ColumnPlan | None = None

    @property
    def says_how(self) -> bool:
        """To say how a column is to be clustered is to ask for it."""
        return bool(self.log or self.categorical or self.ordinal or self.column_weights is not None)


class Draft:
    def __init__(self, table: Table, options: Options, earlier: Plan | None = None) -> None:
        self.as_given = self.evidence = Evidence(table, table.records)
        self._came_complete = is_complete(table)
        self.options, self.earlier = options, earlier
        self.explanations: list[Note] = []  # of the decisions
        self.automatic = frozenset(name for name in OPTIONS if _is_left_to_us(options, name))
        still_open: dict[str, Any] = {name: None for name in self.automatic & {*_LISTS} if OPTIONS[name].automatic}
        self.choices = [ColumnOptions(name, **still_open) for name in table.names]
        self.weights = table.find(options.weights) if isinstance(options.weights, str) else None
        self.sizing = None if options.size_by is None else table.find(options.size_by)
        self.listed = None if options.columns is None else self.given("columns")
        self.places: tuple[int, int] | None = None  # the latitude and the longitude
        self._compile(table)
        if earlier is not None:
            self._follow(table, earlier)

    @property
    def table(self) -> Table:
        """As its cells are read so far."""
        return self.evidence.table

    @property
    def is_by_user(self) -> bool:
        """Whether the clustered columns were all named, so that none is judged."""
        return self.listed is not None or self.places is not None or self.options.classic

    @property
    def is_complete(self) -> bool:
        """Whether the table is an array that is known to have no blank."""
        return self.table.matrix is not None and self._came_complete

    def start_from(self, table: Table) -> None:
        """The same columns, with fewer rows or more notes."""
        same_rows = len(table.skipped) == len(self.table.skipped)
        rows = self.evidence.rows if same_rows else table.records
        self.as_given = self.evidence = Evidence(table, rows, self.evidence if same_rows else None)

    def is_open(self, option: str) -> bool:
        return self.options.is_open(option)

    def keeps(self, option: str) -> Plan | None:
        """The earlier plan, if it decided this option and the user has left that alone."""
        is_kept = self.earlier is not None and option in self.earlier.automatic and option in self.automatic
        return self.earlier if is_kept else None

    def decide(self, *explanations: Note, **options: Any) -> None:
        """Settle options that hold for the whole table."""
        self.options = self.options.decided(**options)
        self.explanations += explanations

    def settle(self, j: int, reason: str, **options: Any) -> None:
        """Settle options for one column."""
        choices = self.choices[j]
        vars(choices).update(options, reason=reason)
        if "describe" in options:
            choices.role_by = Decider.AUTO
        elif choices.transform_by is Decider.RULE:
            choices.transform_by = Decider.AUTO

    def reopen_describing(self) -> bool:
        """Drop the earlier decisions that columns only describe. Returns whether there were any."""
        kept = [choices for choices in self.choices if choices.describe and choices.role_by is Decider.AUTO]
        for choices in kept:
            choices.describe, choices.role_by = None, Decider.RULE
        return bool(kept)

    def was_clustered(self, j: int) -> bool:
        """Whether the column stays a measurement, whatever its values now look like."""
        before = self._kept_role(j)
        return before is not None and before.role in CLUSTERED

    def kept_cause(self, j: int) -> Cause | None:
        """Why the column stays out, if it was found to be no measurement."""
        before = self._kept_role(j)
        if before is not None and before.role is Role.ROW_NAMES:
            return Cause.ID
        return before.cause if before is not None and before.cause in LASTING else None

    def written_options(self) -> Options:
        """The options with all that was decided, so that they alone repeat the run."""
        changed: dict[str, Any] = {}
        for option in (name for name in _LISTS if name != "columns"):
            values = {j: getattr(each, option) for j, each in enumerate(self.choices)}
            named = {j: value for j, value in values.items() if value not in (None, ()) and value is not False}
            if named != self._entries(option):
                entries = {self.choices[j].spelling: value for j, value in named.items()}
                changed[option] = tuple(entries) if OPTIONS[option].default == () else entries
        return self.options.decided(**changed)

    def given(self, option: str) -> list[int]:
        """The columns that the option names, in its order."""
        return list(self._entries(option))

    def _entries(self, option: str) -> dict[int, Any]:
        """By column, True or the option's entry for it."""
        value = getattr(self.options, option)
        return {self.table.find(name): isinstance(value, tuple) or value[name] for name in value or ()}

    def _compile(self, table: Table) -> None:
        for option in _LISTS:
            for name in self.options.columns_in(option):
                self.choices[table.find(name)].spelling = name
            for j, value in self._entries(option).items():
                decider = "role_by" if option in _GIVING_A_ROLE else "transform_by"
                vars(self.choices[j]).update({option: value, decider: Decider.OPTION})

    def _follow(self, table: Table, earlier: Plan) -> None:
        for before in earlier.columns:
            if before.name not in earlier.renamed and (j := table.position(before.name)) is not None:
                self.choices[j].earlier = before
                self._keep(self.choices[j], before)
                _obey(self.choices[j], before)
        if self.listed is not None:
            joined = [j for j, choices in enumerate(self.choices) if choices.columns]
            self.listed = [j for j in self.listed if j in joined] if set(joined) <= set(self.listed) else joined

    def _keep(self, choices: ColumnOptions, before: ColumnPlan) -> None:
        """Take over the automatic decisions. The step that would make one drops it if it no longer applies."""
        kept: dict[str, Any] = {}
        if before.role_by is Decider.AUTO and before.role is Role.DESCRIBE and not choices.says_how:
            kept["describe"] = True
        elif before.role_by is not None and before.role in CLUSTERED:
            kept["describe"] = False
        if before.transform_by is not None:
            kept |= {"log": before.transform is Transform.LOG, "ordinal": before.recoding.answers, "pool": before.pool}
        for option, value in kept.items():
            if getattr(choices, option) is None and self.keeps(option):
                setattr(choices, option, value)
                if value and option == "describe":
                    choices.role_by = Decider.AUTO
                elif value and choices.transform_by is Decider.RULE:
                    choices.transform_by = Decider.AUTO

    def _kept_role(self, j: int) -> ColumnPlan | None:
        before = self.choices[j].earlier
        return before if before is not None and before.role_by is not None and self.keeps("columns") else None


def _is_left_to_us(options: Options, name: str) -> bool:
    if name in _OPEN_IN_EVERY_RUN:
        return bool(getattr(options, name) == OPTIONS[name].default)
    return OPTIONS[name].automatic and options.is_open(name)


def _obey(choices: ColumnOptions, before: ColumnPlan) -> None:
    """What the user chose in a report's cells overrules the options, which are older."""
    if before.role_by is Decider.CELL:
        unset = ColumnOptions(choices.spelling)
        for option in _LISTS:
            if before.role not in ROLES_UNDER[option]:
                setattr(choices, option, getattr(unset, option))
            elif option in _GIVING_A_ROLE:
                setattr(choices, option, True)
        choices.column_weights = choices.column_weights or None  # a weight of 0 would keep it out
        choices.role_by = Decider.CELL
    if before.transform_by is Decider.CELL:
        choices.log = before.transform is Transform.LOG
        if before.transform is Transform.NONE:
            choices.ordinal = ()
        elif before.transform is Transform.ORDERED:
            choices.ordinal = choices.ordinal or before.recoding.answers or None
        choices.transform_by = Decider.CELL
