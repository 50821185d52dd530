"""Every option. To add one, declare it here, and give editors its type in `keywords.py`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import filterfalse
from typing import TYPE_CHECKING, Any, Literal, Self, get_args

from kmeans_xl.errors import InputError
from kmeans_xl.messages import counted, nearest_name
from kmeans_xl.options import parsers
from kmeans_xl.options.spec import Topic, choice, column_list, option, specs_of, switch, whole

if TYPE_CHECKING:
    from kmeans_xl.arrays import Floats

Prepare = Literal["none", "auto"]
Scale = Literal["none", "zscore", "range", "robust"]
Missing = Literal["drop", "mean", "error", "zero", "partial"]
Aggregate = Literal["sum", "mean", "min", "max", "distinct", "recency"]
Outliers = Literal["keep", "drop"]
Categories = Literal["ignore", "include"]
Criterion = Literal["trace", "determinant", "wilks", "median"]
Start = Literal["auto", "kmeans++", "kmeans||", "random", "partition", "ward", "first"]
Effort = Literal["standard", "quick", "thorough"]

SEGMENT_DEFAULTS: dict[str, Any] = {"prepare": "auto", "data_sheet": True}


@dataclass(frozen=True, eq=False)
class Options:
    """Checked options. Build them with `Options.of`, or from cells with `settings_of`."""

    # fmt: off
    k: int | range | Literal["auto"] = option(
        "auto", parsers.k, Topic.METHOD, "K", "how many clusters: a number, a range such as 2-8, or auto")
    prepare: Prepare = choice(
        Prepare, Topic.COLUMNS, "whether scaling, logs, describing columns and more are decided for you")
    columns: tuple[str, ...] | None = option(
        None, parsers.names, Topic.COLUMNS, "NAME", "a column to cluster. With none, those that hold measurements",
        repeats=True, column="needs")
    exclude: tuple[str, ...] = column_list("a column to leave out", "mentions")
    describe: tuple[str, ...] = column_list(
        "a column that describes the clusters without forming them", automatic=True)
    log: tuple[str, ...] = column_list("a column to cluster on a log scale", automatic=True, classic=False)
    categorical: tuple[str, ...] = column_list("a column to cluster as categories", classic=False)
    pool: tuple[str, ...] = column_list(
        "a column of categories whose rare ones count as one", "mentions", automatic=True)
    ordinal: Mapping[str, tuple[str, ...]] | None = option(
        None, parsers.ordinal, Topic.COLUMNS, "NAME=A|B", "a column and its answers, lowest first, such as Size=S|M|L",
        repeats=True, column="needs", automatic=True, classic=False)
    label_column: str | None = option(
        "auto", parsers.column, Topic.COLUMNS, "NAME", "the column that names the rows: auto, a name, or (none)",
        column="needs")
    weights: str | Floats | None = option(
        None, parsers.weights, Topic.COLUMNS, "NAME", "the column that says how much each row counts",
        column="needs", classic=False)
    column_weights: Mapping[str, float] | None = option(
        None, parsers.column_weights, Topic.COLUMNS, "NAME=W", "a column and how much it counts, such as Income=2",
        repeats=True, column="mentions", classic=False)
    scale: Scale = choice(Scale, Topic.COLUMNS, "how the columns get an equal say", automatic=True, classic=False)
    missing: Missing = choice(Missing, Topic.COLUMNS, "what becomes of a row with a blank", automatic=True)
    missing_values: tuple[str, ...] = option(
        (), parsers.codes, Topic.COLUMNS, "CODE", "a code that means no value, such as 99, or Q3=99 for one column",
        repeats=True, automatic=True)
    exclude_rows: tuple[str, ...] = option(
        (), parsers.names, Topic.ROWS, "NAME", "the name of a row to leave out", repeats=True)
    transpose: bool = switch(Topic.ROWS, "whether the items to cluster are the columns")
    group_by: str | None = option(
        None, parsers.column, Topic.ROWS, "NAME", "the column by which lines are rolled up, such as the customer",
        column="mentions")
    aggregate: Mapping[str, Aggregate] | None = option(
        None, partial(parsers.aggregate, functions=get_args(Aggregate)), Topic.ROWS, "NAME=HOW",
        "what to take of a column, such as Amount=sum; also mean, min, max, distinct, recency", repeats=True)
    pivot: str | None = option(
        None, parsers.column, Topic.ROWS, "NAME", "where lines are rolled up, the column whose values become columns",
        column="mentions")
    outliers: Outliers = choice(
        Outliers, Topic.COLUMNS, "what becomes of rows that lie far from the rest", classic=False)
    categories: Categories = choice(
        Categories, Topic.COLUMNS, "whether text columns are clustered", automatic=True, classic=False)
    geo: Literal[True] | tuple[str, str] | None = option(
        None, parsers.geo, Topic.COLUMNS, "NAME", "for places: true, or the columns of latitude and longitude",
        repeats=True, column="needs", automatic=True, classic=False)
    criterion: Criterion = choice(Criterion, Topic.METHOD, "what the search makes small", classic=False)
    init: str | Floats = option(
        "auto", partial(parsers.init, choices=get_args(Start)), Topic.METHOD, "START",
        f'where the search starts: {", ".join(get_args(Start))}, or "1,2; 8,9"')
    effort: Effort = choice(Effort, Topic.METHOD, "how hard to search")
    repeats: int = whole(10, 1, "the runs from a textbook start, of which the best is kept")
    max_iter: int = whole(300, 1, "the most iterations in one run")
    tol: float = option(
        0.0, parsers.amount, Topic.METHOD, "X", "stop a run once it changes this little", numeric=True)
    seed: int = whole(0, 0, "the seed of the random choices")
    min_size: float | None = option(
        None, parsers.size, Topic.METHOD, "N", "the fewest rows in a cluster", numeric=True, classic=False)
    max_size: float | None = option(
        None, parsers.size, Topic.METHOD, "N", "the most rows in a cluster", numeric=True, classic=False)
    size_by: str | None = option(
        None, parsers.column, Topic.METHOD, "NAME", "a column whose sum the two sizes limit, in place of the rows",
        column="needs", classic=False)
    names: tuple[str, ...] = option(
        (), parsers.cluster_names, Topic.OUTPUT, "NAME", "your own name for a cluster", repeats=True)
    data_sheet: bool = switch(Topic.OUTPUT, "whether to add the sheet Cluster Data, with the rows and their clusters")
    classic: bool = switch(Topic.OUTPUT, "whether to repeat the old VBA macro's numbers and layout")
    # fmt: on
    stated: frozenset[str] = field(default=frozenset(), repr=False)  # no option: the names of those that were given

    @classmethod
    def of(cls, /, **given: Any) -> Self:
        """Check options given as Python values, or as the text that a flag or a cell holds."""
        values = {known(name): OPTIONS[name].checked(name, value) for name, value in given.items()}
        if not isinstance(values.get("init", ""), str):
            values["k"] = _k_of_centres(values.get("k", "auto"), len(values["init"]))
        if values.get("classic"):
            _check_classic(values)
            values |= {"init": "first", "prepare": "none"}
        _check_sizes(values)
        if values.get("names") and isinstance(values.get("k"), int):
            check_name_count(values["names"], values["k"])
        return cls(**values, stated=frozenset(values))

    def is_open(self, name: str) -> bool:
        """Whether `prepare="auto"` may decide this option. One that was given wins, even at its default."""
        return self.prepare == "auto" and name not in self.stated

    def decided(self, **values: Any) -> Self:
        """The same options with these checked values, which are then no longer open."""
        return replace(self, **values, stated=self.stated | set(values))

    def opened(self, names: Iterable[str]) -> Self:
        """The same options, as if these had not been given."""
        defaults = {name: OPTIONS[name].default for name in names}
        return replace(self, **defaults, stated=self.stated - set(defaults))

    def columns_in(self, name: str) -> tuple[str, ...]:
        """The columns that this option names."""
        return OPTIONS[name].columns_in(getattr(self, name))

    def without_columns(self, is_gone: Callable[[str], bool]) -> Self:
        """The same options, less these columns wherever they are entries of a list."""
        changed: dict[str, Any] = {}
        for name in (name for name, spec in OPTIONS.items() if spec.repeats and name != "geo"):
            value, columns = getattr(self, name), self.columns_in(name)
            if len(kept := tuple(filterfalse(is_gone, columns))) < len(columns):
                changed[name] = {column: value[column] for column in kept} if isinstance(value, Mapping) else kept
        return replace(self, **changed)


@dataclass(frozen=True)
class ReadOptions:
    """Where a table is, and what settles an ambiguous file. None means: work it out."""

    # fmt: off
    sheet: str | int | None = option(
        None, parsers.as_given, Topic.SOURCE, "NAME", "the sheet that holds the table")  # or its position from 1
    range: str | None = option(
        None, partial(parsers.text, example='"B3:F200"'), Topic.SOURCE, "RANGE",
        "an address, a table's or a defined name, or one cell of the table. With none, the sheet's main table")
    encoding: str | None = option(
        None, partial(parsers.text, example='"cp1252"'), Topic.SOURCE, "NAME",
        "a text file's encoding, such as utf-8 or cp1252")
    separator: str | None = option(
        None, partial(parsers.text, example='";" or "tab"'), Topic.SOURCE, "CHAR",
        "what stands between a text file's cells: , ; | or tab")
    decimal: str | None = option(
        None, parsers.decimal_mark, Topic.SOURCE, "MARK", "the decimal mark of numbers stored as text: . or ,")
    header: bool | None = option(None, parsers.header, Topic.SOURCE, "", "whether the first row holds the names")
    # fmt: on

    def __post_init__(self) -> None:
        for name, spec in READ_OPTIONS.items():
            spec.checked(name, getattr(self, name))


OPTIONS, READ_OPTIONS = specs_of(Options), specs_of(ReadOptions)


@dataclass(frozen=True)
class SourcePlace:
    """Where the table stands in the workbook that gets the report, so that Run Again can read it."""

    reading: ReadOptions = field(default_factory=ReadOptions)  # with no sheet if the table is not in that workbook
    visible_only: bool = False
    dates_from_1904: bool = False


def known(name: str) -> str:
    if name not in OPTIONS:
        close = nearest_name(name, OPTIONS)
        remedy = f"Did you mean {close}?" if close else f"The options are {', '.join(OPTIONS)}."
        raise InputError(f"There is no option {parsers.shown(name)}. {remedy}")
    return name


def check_name_count(names: Sequence[str], k: int) -> None:
    if len(names) != k:
        raise InputError(
            f"names has {counted(len(names), 'name')} for {counted(k, 'cluster')}. "
            f"Give one name for each cluster, or set k to {len(names)}."
        )


def _k_of_centres(k: int | range | str, count: int) -> int | range | str:
    if k not in ("auto", count):
        raise InputError(f"init gives {count} initial centroids, so k must be {count}. Change one of the two.")
    return parsers.k("k", count)


def _check_sizes(values: Mapping[str, Any]) -> None:
    limits = {name: values[name] for name in ("min_size", "max_size") if values.get(name)}
    if values.get("size_by") is not None and not limits:
        raise InputError("size_by names the column whose sum is limited. Give min_size or max_size too, or drop it.")
    for name, limit in limits.items():
        if values.get("size_by") is None and limit % 1:
            raise InputError(
                f"{name} must be a whole number of rows, not {parsers.shown(limit)}. "
                "To limit a column's sum, set size_by."
            )


def _check_classic(values: Mapping[str, Any]) -> None:
    if not isinstance(values.get("k"), int):
        raise InputError("The classic layout needs one number for k. Give k, or turn classic off.")
    fixed = {name: spec.default for name, spec in OPTIONS.items() if name in values and not spec.classic}
    changed = [name for name, default in fixed.items() if str(values[name]) != str(default)]
    if str(values.get("init", "first")) not in ("auto", "first"):
        changed.append("init")
    if changed:
        raise InputError(
            f"classic repeats the old macro, which has no {changed[0]} option. Drop {changed[0]}, or turn classic off."
        )
