from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from kmeans_xl.errors import InputError
from kmeans_xl.finding import as_table
from kmeans_xl.options import Options
from tests.support import select, select_known

ROWS = [[1, 5], [2, 1], [3, 9], [4, 9], [5, 2], [6, 7]]


def chosen(data, **options):
    return select(as_table(data), Options.of(**options))


@pytest.mark.parametrize(
    "data",
    [
        ROWS,
        iter(ROWS),
        [np.array(row) for row in ROWS],
        np.array(ROWS, np.int8),
        np.array(ROWS, np.float32, order="F"),
        np.array(ROWS, object),
        np.array(ROWS, str),
        np.ma.masked_equal([*ROWS, [0, 0]], 0),
        pd.DataFrame(ROWS),
        [{"x": x, "y": y} for x, y in ROWS],
        {"x": [row[0] for row in ROWS], "y": [row[1] for row in ROWS]},
    ],
)
def test_every_container_gives_the_same_values_and_no_label(data):
    dataset = chosen(data)
    assert (dataset.values.tolist(), dataset.label_column) == (ROWS, None)
    assert dataset.values.flags.c_contiguous


@pytest.mark.parametrize(
    "dtype",
    ["float32", "Float64", "Int64", "UInt8", "category", "object", "string", "Sparse[float]", "int32[pyarrow]"],
)
def test_every_dtype_gives_the_same_values(dtype):
    if "pyarrow" in dtype:
        pytest.importorskip("pyarrow")
    dataset = chosen(pd.DataFrame({"x": [3, None, 7, 1], "y": [1, 2, 3, 5]}).astype({"x": dtype}))
    assert dataset.values.tolist() == [[3, 1], [7, 3], [1, 5]]
    assert dataset.reasons == {1: 'Row 2 of "x" is blank'}


def test_odd_dtypes_are_used_or_left_out():
    frame = pd.DataFrame(
        {
            "decimal": [Decimal("1.5"), Decimal(2), Decimal("sNaN")],
            "flag": pd.array([True, False, True], "boolean"),
            "zoned": pd.date_range("2020", periods=3, tz="UTC"),
            "period": pd.period_range("2020", periods=3, freq="M"),
            "complex": [1j, 2, 3],
            "lists": [[1], [2], {}],
        }
    )
    dataset = chosen(frame)
    assert (dataset.numeric, dataset.values.tolist()) == (("decimal", "flag"), [[1.5, 1], [2, 0]])


def test_the_index_names_the_rows_and_its_total_is_left_out():
    frame = pd.DataFrame(ROWS, columns=["a", "a"], index=list("pqrspq"), dtype=float)
    frame.loc["Total"] = [21, 33]
    dataset = chosen(frame)
    assert (dataset.numeric, dataset.values.tolist()) == (("a", "a (2)"), ROWS)
    assert dataset.row_names == [*"pqrspq", "Total"]
    assert dataset.table.index is frame.index


def test_a_multiindex_is_joined():
    index = pd.MultiIndex.from_product([["N", "S"], [1, 2, 3]])
    dataset = chosen(pd.DataFrame(ROWS, index, pd.MultiIndex.from_tuples([("Sales", 2023), ("Sales", 2024)])))
    assert (dataset.numeric, dataset.row_names[0]) == (("Sales 2023", "Sales 2024"), "N 1")


def test_long_ids_keep_every_digit():
    ids = [2**60 + 1, 2**60 + 2, 2**60 + 7]
    assert chosen(pd.DataFrame({"id": ids, "x": [1, 5, 2]})).row_names == list(map(str, ids))


def test_labels_that_look_like_numbers_stay_text():
    names = ["007", "1E5", "1-2", "=1+1", "@x", "http://a.b"]
    assert chosen([[name, i % 3] for i, name in enumerate(names)]).row_names == names


def test_a_list_has_one_entry_per_row_below_its_header():
    dataset = chosen([["x", "y"], [1, 2], [], [7, 1], [3], [4, 4], []])
    assert (dataset.table.n_rows, dataset.used.tolist()) == (6, [0, 2, 4])


def test_a_large_clean_float_array_is_not_copied():
    x = np.random.default_rng(0).normal(size=(40_000, 3))
    assert np.shares_memory(chosen(x).values, x)


def test_infinities_are_missing_and_the_callers_data_is_left_alone():
    x = np.array([[1e308, 1], [1.6e308, 2], [np.inf, 4]])
    x.flags.writeable = False
    assert chosen(x).used.tolist() == [0, 1]
    assert chosen(x, missing="mean").values[2, 0] == pytest.approx(1.3e308)
    frame = pd.DataFrame({"x": ["1,234", "2,5", None], "y": [1.0, np.inf, 3.0]})
    before = frame.copy()
    chosen(frame, missing="mean")
    pd.testing.assert_frame_equal(frame, before)


def test_a_column_that_varies_only_late_is_not_constant():
    x = np.zeros((500, 3))
    x[:, 0], x[-1, 1] = np.arange(500), 1e-300
    assert chosen(x).numeric == ("Column 1", "Column 2")


@pytest.mark.parametrize(
    "data",
    [
        None,
        5,
        "sales.csv",
        [],
        [[None]],
        np.empty((0, 2)),
        np.ones((2, 2, 2)),
        np.ones(3, complex),
        {"x": [1], "y": [1, 2]},
    ],
)
def test_other_data_gets_a_clear_error(data):
    with pytest.raises(InputError, match=r"Give|Convert"):
        as_table(data)


@pytest.mark.parametrize("row", [{"y": 2, "x": 1}, pd.Series({"name": "a", "Y": 2, "x": 1}), [1, 2], np.array([1, 2])])
def test_one_new_row_needs_no_table_around_it(row):
    assert select_known(as_table(row), ["x", "y"]).values.tolist() == [[1, 2]]
