"""Make a table of Python data: a DataFrame, a Series, an array, or a list of rows. It is never written to."""

from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from kmeans_xl.arrays import Floats
from kmeans_xl.errors import InputError
from kmeans_xl.finding.finder import read_block
from kmeans_xl.limits import MAX_COLUMNS
from kmeans_xl.table.cells.cell_types import Kind
from kmeans_xl.table.cells.column import Cells, shown
from kmeans_xl.table.cells.grid import Grid, check_size
from kmeans_xl.table.fingerprint import Fingerprint
from kmeans_xl.table.layout.block import Block
from kmeans_xl.table.layout.decimal_mark import settle_numbers
from kmeans_xl.table.names import folded
from kmeans_xl.table.table import Column, NoTableError, Table, array_table, distinct_names
from kmeans_xl.table.totals.records import skip_totals

_MOST_CELLS_COPIED = 100_000
_EXPECTED = "Give a DataFrame, an array or a list of rows."


@np.errstate(all="ignore")  # the values may be as large as floats get
def as_table(data: Any) -> Table:
    if isinstance(data, Table):
        return data
    if isinstance(data, pd.Series):
        return _from_frame(data.to_frame())
    if isinstance(data, pd.DataFrame):
        return _from_frame(data)
    if isinstance(data, str | bytes | PathLike):
        raise InputError(f"The data is a text or a path. {_EXPECTED} A file is read by analyze, or by pandas.")
    if isinstance(data, np.void):  # one record of a structured array
        return _from_array(np.array([data]))
    if isinstance(data, tuple) and hasattr(data, "_asdict"):
        return as_table(data._asdict())
    if isinstance(data, Mapping):
        is_one_row = all(map(pd.api.types.is_scalar, data.values()))
        return _from_frame(_frame_of([dict(data)] if is_one_row else data))
    if type(data).__module__.partition(".")[0] == "polars":
        return _from_polars(data)
    if callable(getattr(data, "read", None)):
        raise InputError(f"The data is an open file. {_EXPECTED} Read it with pandas first.")
    if hasattr(data, "to_pandas"):  # Arrow
        return as_table(data.to_pandas())
    if hasattr(data, "toarray"):  # a sparse matrix
        check_size(*(*data.shape, 1)[:2])
        return _from_array(data.toarray())
    if hasattr(data, "__array__"):
        return _from_array(np.asanyarray(data))
    if isinstance(data, Iterable):
        return _from_list(list(data))
    raise InputError(f"Cannot cluster data of the type {type(data).__name__}. {_EXPECTED}")


def as_one_row(table: Table, names: Sequence[str]) -> Table:
    """A Series or a flat list arrives as a column. If it holds one value for each of `names`, it is a row."""
    if len(table.columns) > 1 or table.source or table.n_rows > MAX_COLUMNS:
        return table
    column = table.columns[0]
    by_name = table.index_names_rows and set(map(folded, names)) <= set(map(folded, table.row_numbers()))
    if not by_name and (column.headed or not 1 < len(names) == table.n_rows):
        return table
    row = [column.cells.value(i) for i in range(table.n_rows)]
    return _from_frame(pd.DataFrame([row], columns=table.index if by_name else None, dtype=object))


def _frame_of(data: Any) -> pd.DataFrame:
    try:
        return pd.DataFrame(data)
    except (TypeError, ValueError) as error:
        raise InputError(f"The data is not a table ({error}). {_EXPECTED}") from error


def _from_polars(data: Any) -> Table:
    """Column by column, since its own way to pandas needs pyarrow."""
    data = data.collect() if hasattr(data, "collect") else data
    if not hasattr(data, "get_columns") and not hasattr(data, "to_frame"):
        raise InputError(f"Cannot cluster data of the type {type(data).__name__}. {_EXPECTED}")
    columns = {}
    for series in (data if hasattr(data, "get_columns") else data.to_frame()).get_columns():
        is_plain = series.dtype.is_float() or (series.dtype.is_integer() and not series.null_count())
        is_category = str(series.dtype).startswith(("Categorical", "Enum"))
        dtype = None if is_plain else "category" if is_category else object
        columns[series.name] = pd.Series(series.to_numpy() if is_plain else series.to_list(), dtype=dtype)
    return _from_frame(pd.DataFrame(columns))


def _check_shape(rows: int, columns: int) -> None:
    if not rows or not columns:
        raise NoTableError(f"The data has no {'columns' if rows else 'rows'}. {_EXPECTED}")
    check_size(rows, columns)


def _from_array(array: NDArray[Any]) -> Table:
    if array.dtype.names and array.ndim == 1:
        return _from_frame(_frame_of(array))
    if array.ndim not in (1, 2):
        raise InputError(f"The array has {array.ndim} dimensions. Give one row per item, one column per measure.")
    array = array[:, None] if array.ndim == 1 else array
    _check_shape(*array.shape)
    if array.dtype.kind in "cMm":
        raise InputError(f"The array holds values of the type {array.dtype}. Convert them to real numbers.")
    if array.dtype.kind not in "biuf":
        return _from_list(array.tolist())
    matrix = array.astype(np.float64, copy=False)
    matrix = matrix.filled(np.nan) if isinstance(matrix, np.ma.MaskedArray) else np.asarray(matrix)
    matrix, fingerprint = _kept(matrix, array)
    table = array_table([Cells(column) for column in matrix.T], matrix)
    table.fingerprint = fingerprint
    return table


def _kept(matrix: Floats, given: NDArray[Any]) -> tuple[Floats, Fingerprint | None]:
    """Lazy tables read the cells later. So they are copied, unless a large array can be clustered as it stands."""
    if not np.may_share_memory(matrix, given):
        return matrix, None
    if matrix.size > _MOST_CELLS_COPIED and matrix.flags.c_contiguous and (taken := Fingerprint(matrix)).is_finite:
        return matrix, taken
    return matrix.copy(), None


def _from_list(items: list[Any]) -> Table:
    if items and all(isinstance(item, Mapping | pd.Series) or hasattr(item, "_fields") for item in items):
        return _from_frame(_frame_of(items))
    rows = [item if isinstance(item, list | tuple) else _as_row(item) for item in items]
    grid = Grid.from_rows(rows)
    _check_shape(*grid.shape)
    block = Block.of(grid)
    if not block.height:
        raise NoTableError(f"Every cell of the data is blank. {_EXPECTED}")
    if np.isin(block.kinds, (Kind.TEXT, Kind.DATE)).any():
        return read_block(block, None, None, in_python=True)
    known = dict(zip(block.columns.tolist(), block.cells, strict=True))
    table = array_table([known.get(j) or Cells(np.full(len(rows), np.nan)) for j in range(grid.shape[1])])
    settle_numbers(table)
    return table


def _as_row(item: Any) -> list[Any]:
    is_row = isinstance(item, Iterable) and not isinstance(item, str | bytes) and getattr(item, "ndim", None) != 0
    return list(item) if is_row else [item]


def _from_frame(frame: pd.DataFrame) -> Table:
    _check_shape(*frame.shape)
    dtypes = frame.dtypes.tolist()
    matrix = None
    if all(isinstance(dtype, np.dtype) and dtype.kind == "f" for dtype in dtypes):
        matrix = frame.to_numpy(np.float64).copy()
        cells = [Cells(column) for column in matrix.T]
    else:
        cells = [_cells(series) for _, series in frame.items()]
    labels: list[Any] = frame.columns.tolist()
    # Columns 0, 1, 2 are pandas' own numbering of an array.
    headed = labels != list(range(len(labels)))
    names = distinct_names([_name(label) or f"Column {j}" for j, label in enumerate(labels, 1)])
    columns = [
        Column(
            name,
            column,
            headed,
            _parts(label),
            declared_category=isinstance(dtype, pd.CategoricalDtype),
            declared_order=_order(dtype),
        )
        for name, column, label, dtype in zip(names, cells, labels, dtypes, strict=True)
    ]
    is_array = not headed and all(column.holds != Kind.TEXT for column in columns)
    table = Table(columns, frame.index, header_rows=int(headed), is_array=is_array, matrix=matrix)
    settle_numbers(table)
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    row_names = [_cells(level.to_series()) for level in levels if level.dtype.kind in "OU"]
    if row_names or not is_array:
        skip_totals(table, row_names)
    return table


def _order(dtype: object) -> list[str]:
    return list(map(shown, dtype.categories)) if isinstance(dtype, pd.CategoricalDtype) and dtype.ordered else []


def _parts(label: object) -> list[str]:
    return [shown(part) for part in label] if isinstance(label, tuple) else []


def _name(label: object) -> str:
    """pandas calls the blank cells of a header on two rows "Unnamed: 0_level_1"."""
    if isinstance(label, tuple):
        return " ".join(part for part in _parts(label) if part and not part.startswith("Unnamed: "))
    return label if isinstance(label, str) and label.strip() else shown(label)


def _cells(series: "pd.Series[Any]") -> Cells:
    dtype = series.dtype
    if dtype.kind == "f":
        return Cells(series.to_numpy(np.float64, na_value=np.nan).copy())
    if dtype.kind in "iu" and isinstance(dtype, np.dtype):
        return Cells(series.to_numpy(np.float64), series.to_numpy().copy())
    return Cells.read(series.astype(object).to_numpy().copy())
