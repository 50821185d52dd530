"""However a table is laid out or spelled, the same values are read, each on its own row."""

import random

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from kmeans_xl.errors import InputError
from kmeans_xl.finding import find_table
from kmeans_xl.options import Options
from kmeans_xl.table import CellError, Grid
from kmeans_xl.table.cells.grid import NumberColumn
from tests.support import select
from tests.table.respellings import FORMS, clean, mixture, respelled


@pytest.mark.parametrize("labelled", [True, False])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_table(form, labelled):
    assert [respelled(seed, [form], labelled).fault() for seed in range(5)] == [None] * 5


def test_mixtures_of_forms_read_as_the_clean_table():
    faults = {seed: respelled(seed, *mixture(seed)).fault() for seed in range(500)}
    assert {seed: fault for seed, fault in faults.items() if fault} == {}


@given(st.integers(0, 10**6))
def test_shuffling_rows_only_shuffles_the_values(seed):
    sheet = clean(seed, labelled=False)
    rows = [[i + 1, *row] for i, row in enumerate(sheet.records)]
    rows[1][1] = None
    order = random.Random(seed).sample(range(len(rows)), len(rows))
    before, after = (
        select(find_table(Grid.from_rows([["Nr", *sheet.header[0]], *body])), Options.of(missing="mean"))
        for body in (rows, [rows[i] for i in order])
    )
    np.testing.assert_array_equal(after.values, before.values[order])


def test_a_column_of_floats_reads_like_the_same_cells():
    numbers = np.array([np.nan, np.nan, 1.5, np.nan, 4, np.nan, 2.5, 8])
    column = NumberColumn(numbers, {0: "Title", 1: "x", 5: "1,000.5"})
    names = np.array([None, "Name", "a", "b", "c", "d", "e", "f"], dtype=object)
    grid = Grid.from_columns([names, column])
    assert grid.column(1).tolist() == ["Title", "x", 1.5, None, 4, "1,000.5", 2.5, 8]
    dataset = select(find_table(grid), Options())
    assert dataset.values[:, 0].tolist() == [1.5, 4, 1000.5, 2.5, 8]
    assert np.isnan(numbers[5])


CELLS = [None, None, "", 0, 1, 2.5, 2020, 2021, 1e308, -1e308, 10**400, np.inf, True, CellError("#N/A")]
CELLS += ["a", "x", "Total", "Average", "Name", "Year:", "NA", "1,234", "1,5", "(1)", "2020-01-01", "\0", "\ud800"]


@settings(max_examples=300)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=8), st.sampled_from([None, True, False]))
@example([["Total", 2020, -1e308], ["Total", 2020, -1e308], ["Total", 2020, -1e308]], False)
@pytest.mark.filterwarnings("error")
def test_any_cells_give_a_clear_error_or_account_for_every_row(rows, header):
    try:
        dataset = select(find_table(Grid.from_rows(rows, separator=";"), header=header), Options())
    except InputError:
        return
    assert len(dataset.used) and np.isfinite(dataset.values).all()
    assert sorted([*dataset.used, *dataset.reasons]) == list(range(dataset.table.n_rows))
