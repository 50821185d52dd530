"""From a table and the options to the values that are clustered."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from kmeans_xl.arrays import Floats, Ints
from kmeans_xl.core.criteria import CRITERIA
from kmeans_xl.core.distribution import Distribution
from kmeans_xl.errors import InputError
from kmeans_xl.messages import Note, counted, info, named, quoted
from kmeans_xl.options import Options
from kmeans_xl.preprocess import messages, values
from kmeans_xl.preprocess.dataset import Dataset
from kmeans_xl.preprocess.missing import Blanks, partial_obstacle
from kmeans_xl.preprocess.recode import AS_IT_IS, Recoding, recoded, with_recodings
from kmeans_xl.preprocess.recode_notes import recoding_notes
from kmeans_xl.preprocess.roles import Roles, assign_roles, drop_sparse
from kmeans_xl.table import identifiers
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.frames import as_one_row
from kmeans_xl.table.table import NoTableError, Table
from kmeans_xl.table.totals.records import skip

_MADE_UP = re.compile(r"Column (?:\d+|[A-Z]{1,3})|\d{1,3}")


@np.errstate(all="ignore")  # the values may be as large as floats get
def select(table: Table, options: Options) -> Dataset:
    if options.classic and table.reread_with_header:
        table = table.reread_with_header()
    if options.missing == "partial" and (obstacle := partial_obstacle(options)):
        raise InputError(
            f'missing="partial" cannot be combined with {obstacle}. Drop that, or set missing to drop or mean.'
        )
    complete = _is_complete(table)
    table, rows = _records(table, complete)
    if not len(rows):
        raise NoTableError("Every row is empty or a total. Choose a range that holds the rows themselves.")
    table = recoded(table, options)
    complete = complete and table.matrix is not None
    roles = assign_roles(table, options, rows)
    weights = _weights(table, options, roles, rows)
    counting = rows if weights is None else rows[weights[rows] > 0]
    # Columns go first, so that the blanks of a useless one cost no rows.
    roles.drop_constant(table, counting)
    # A mostly empty column costs no rows under "partial", but is too thin to be chosen unasked.
    if not (complete or roles.by_user or (options.missing == "partial" and options.prepare != "auto")):
        drop_sparse(table, roles, counting)

    blanks = None if complete else _blanks(table, roles, rows)
    dropped = blanks and _to_drop(blanks, roles, options.missing)
    used = rows if dropped is None else rows[~dropped.in_row]
    if dropped and len(used) < len(rows):
        counting = used if weights is None else used[weights[used] > 0]
        if len(counting) < (2 if len(rows) > 2 else 1):
            raise InputError(
                f"Too few rows are complete: {len(counting)} of {len(rows):,}. {dropped.worst_columns()} "
                "Name such columns in exclude, or set missing to mean to keep the rows. "
                "If a blank means none, as in a pivot table, set missing to zero."
            )
        roles.drop_constant(table, counting)
    weights = None if weights is None else weights[used]
    dataset = _dataset(table, roles, used, weights, blanks, dropped, None, options.missing == "partial")
    if dropped:
        dataset = dataset.with_notes(*dropped.cost_warnings(options))
    takes_categories = CRITERIA[options.criterion].takes_categories and not (options.classic or options.categorical)
    return dataset.with_notes(*messages.role_warnings(table, roles, used, takes_categories))


@np.errstate(all="ignore")
def select_known(
    table: Table,
    numeric: Sequence[str],
    categorical: Sequence[str],
    fill: Sequence[float] | Floats | None = None,
    recodings: Mapping[str, Recoding] | None = None,
    partial: bool = False,
) -> Dataset:
    """The columns of a model, for new rows. With `fill`, rows with blanks stay: filled, or `partial`."""
    table = as_one_row(table, [*numeric, *categorical])
    complete = _is_complete(table)
    table, rows = _records(table, complete)
    recodings = recodings or {}
    positions = _find_known(table, numeric, categorical)
    in_order = (recodings.get(name, AS_IT_IS) for name in (*numeric, *categorical))
    table = with_recodings(table, dict(zip(positions, in_order, strict=True)))
    complete = complete and table.matrix is not None
    roles = Roles(numeric=positions[: len(numeric)], categorical=positions[len(numeric) :], by_user=True)
    first = table.columns[0]
    if table.recipe and not table.is_array:
        roles.label = 0
    elif 0 not in positions and not (table.is_array or table.index_names_rows):
        is_id = identifiers.is_named_id(first, rows, first=True) or identifiers.is_run(first, rows)
        roles.label = 0 if is_id or first.holds in (Kind.TEXT, Kind.DATE) else None
    blanks = None if complete else _blanks(table, roles, rows)
    dropped = blanks and _to_drop(blanks, roles, "drop" if fill is None else "partial" if partial else "mean")
    used = rows if dropped is None else rows[~dropped.in_row]
    dataset = _dataset(table, roles, used, None, blanks, dropped, fill, partial)
    return replace(dataset, numeric=tuple(numeric), categorical=tuple(categorical))


def _find_known(table: Table, numeric: Sequence[str], categorical: Sequence[str]) -> list[int]:
    names = [*numeric, *categorical]
    unnamed = not any(column.headed for column in table.columns)
    if unnamed or all(_MADE_UP.fullmatch(name) for name in names):
        kinds = [column.holds for column in table.columns]
        numbers = [j for j, kind in enumerate(kinds) if kind != Kind.TEXT]
        texts = [j for j, kind in enumerate(kinds) if kind == Kind.TEXT]
        if categorical and not texts and set(names) <= set(table.names):  # numbers that are categories
            return list(map(table.find, names))
        if len(numbers) == len(numeric) and (not categorical or len(texts) == len(categorical)):
            return numbers + texts[: len(categorical)]
        if len(kinds) == len(names):
            return list(range(len(names)))
        if unnamed and not set(names) <= set(table.names):
            raise InputError(
                f"The new rows have {counted(len(kinds), 'column')} and no header, but the clusters were made "
                f"from {len(names)}: {named(names)}. Give those columns in that order, or add a header."
            )
    try:
        return [table.find(name) for name in names]
    except InputError as error:
        raise InputError(f"The new rows lack a column that the clusters were made from. {error}") from None


def _is_complete(table: Table) -> bool:
    """One pass proves that an array has no blank. A sum that overflows only costs the slower way."""
    if table.matrix is None:
        return False
    if table.fingerprint and table.fingerprint.matrix is table.matrix:  # which is only kept if it is finite
        return True
    flat = table.matrix.ravel(order="K")
    return bool(np.isfinite(flat @ flat))


def _records(table: Table, complete: bool) -> tuple[Table, Ints]:
    rows = np.arange(table.n_rows)
    if table.skipped:
        rows = np.delete(rows, list(table.skipped))
    empty = rows[:0] if complete else rows
    for column in table.columns:
        if len(empty):
            empty = empty[column.cells.kinds[empty] == Kind.BLANK]
    # With one column, an empty row is simply a missing value.
    if len(empty) and len(table.columns) > 1:
        table = replace(table, skipped=dict(table.skipped), notes=list(table.notes))
        skip(table, empty, "empty row", "Empty row")
        rows = np.setdiff1d(rows, empty, assume_unique=True)
    return table, rows


def _weights(table: Table, options: Options, roles: Roles, rows: Ints) -> Floats | None:
    """One per input row. A blank in a column of weights is a missing value like any other."""
    if roles.weights is not None:
        column = table.columns[roles.weights]
        if column.holds not in (Kind.NUMBER, Kind.FLAG):
            raise InputError(f"The column {quoted(column.name)} holds no numbers, so it cannot give weights.")
        weights = values.numbers(column, np.arange(table.n_rows))
        weights[np.isposinf(weights)] = np.nan
        bad = weights[rows] < 0
    elif isinstance(options.weights, np.ndarray):
        weights = options.weights
        if len(weights) != table.n_rows:
            raise InputError(
                f"There are {counted(len(weights), 'weight')} for {counted(table.n_rows, 'row')}. Give one per row."
            )
        bad = ~np.isfinite(weights[rows]) | (weights[rows] < 0)
    else:
        return None
    if bad.any():
        row = int(rows[bad.argmax()])
        place = table.place(row, roles.weights)
        raise InputError(f"The weight in {place} is {weights[row]:g}. Weights must be numbers, 0 or more.")
    if not (weights[rows] > 0).any():
        raise InputError("Every weight is 0. Give at least one row a weight above 0.")
    return weights


def _blanks(table: Table, roles: Roles, rows: Ints) -> Blanks | None:
    columns = roles.numeric + roles.categorical + ([] if roles.weights is None else [roles.weights])
    missing = [~values.present(table.columns[j], rows, categorical=j in roles.categorical) for j in columns]
    return Blanks(table, rows, columns, np.array(missing).T) if np.any(missing) else None


def _to_drop(blanks: Blanks, roles: Roles, missing: str) -> Blanks:
    """The blanks that cost their row."""
    if missing == "error":
        raise blanks.refuse()
    if missing in ("drop", "zero"):  # what "zero" leaves is a blank category, weight or coordinate
        return blanks
    # Means cannot stand in for a weight, nor for all the values of a row that has several.
    width = len(roles.numeric) + len(roles.categorical)
    costly = blanks.missing.copy()
    costly[:, :width] &= costly[:, :width].all(axis=1, keepdims=True) & (width > 1 or missing == "partial")
    return replace(blanks, missing=costly)


def _dataset(
    table: Table,
    roles: Roles,
    used: Ints,
    weights: Floats | None,
    blanks: Blanks | None,
    dropped: Blanks | None,
    means: Sequence[float] | Floats | None,
    partial: bool,
) -> Dataset:
    matrix = _matrix(table, roles.numeric, used)
    categories = np.empty((len(used), len(roles.categorical)), object)
    for c, j in enumerate(roles.categorical):
        categories[:, c] = values.categories(table.columns[j], used)
    notes = [*table.notes, *messages.column_notes(table, roles, used)]
    notes += recoding_notes(table, roles.numeric, used if blanks is None else blanks.rows)
    reasons, filled, counts = dict(table.skipped), None, dict[int, int]()
    if blanks and dropped:
        counts = dict(zip(blanks.columns, blanks.missing.sum(axis=0).tolist(), strict=True))
        reasons |= dropped.reasons()
        notes += blanks.stray_notes()
        notes += [dropped.dropped_note()] if dropped.in_row.any() else []
        if (kept := blanks.only(~dropped.in_row)).in_row.any():
            filled = ~np.isfinite(matrix)
            matrix = _filled(matrix, weights, means)
            notes.append(_partial_note(kept) if partial else _filled_note(kept, bool(roles.categorical)))
    return Dataset(
        table=table,
        used=used,
        numeric=tuple(table.names[j] for j in roles.numeric),
        values=matrix,
        categorical=tuple(table.names[j] for j in roles.categorical),
        categories=categories,
        weights=weights,
        label_column=None if roles.label is None else table.names[roles.label],
        missing_counts=tuple(counts.get(j, 0) for j in roles.numeric),
        filled=filled,
        left_out=roles.reasons(table),
        reasons=reasons,
        notes=tuple(notes),
        partial=partial,
    )


def _matrix(table: Table, columns: list[int], rows: Ints) -> Floats:
    if table.matrix is not None and columns == list(range(len(table.columns))):
        return np.ascontiguousarray(table.matrix if len(rows) == table.n_rows else table.matrix[rows])
    matrix = np.empty((len(rows), len(columns)))
    for c, j in enumerate(columns):
        matrix[:, c] = values.numbers(table.columns[j], rows)
    return matrix


def _filled(matrix: Floats, weights: Floats | None, means: Sequence[float] | Floats | None) -> Floats:
    known = np.isfinite(matrix)
    matrix = matrix.copy()
    for c in np.flatnonzero(~known.all(axis=0)).tolist():
        if means is not None:
            matrix[~known[:, c], c] = means[c]
            continue
        rows = known[:, c] if weights is None else known[:, c] & (weights > 0)
        if not rows.any():
            raise InputError("A column has values only in rows with no weight. Leave that column out.")
        matrix[~known[:, c], c] = Distribution.of(matrix[rows, c], None if weights is None else weights[rows]).mean()
    return matrix


def _partial_note(blanks: Blanks) -> Note:
    rows = counted(np.count_nonzero(blanks.in_row), "row")
    text = f"Kept {rows} with missing values in {blanks.names()}: {blanks.addresses()}. Only the other cells count."
    return info("partial", text)


def _filled_note(blanks: Blanks, has_categories: bool) -> Note:
    count = counted(np.count_nonzero(blanks.missing), "missing value")
    other = f', or the category "{values.BLANK_CATEGORY}"' if has_categories else ""
    return info("filled", f"Filled {count} in {blanks.names()} with the column's mean{other}: {blanks.addresses()}.")
