import datetime as dt

import numpy as np
import pytest

from kmeans_xl.finding import find_table
from kmeans_xl.table import Grid
from kmeans_xl.table.cells.cell_types import Kind, parse_texts
from kmeans_xl.table.reshaping.dates import days_of


@pytest.mark.parametrize(
    "texts",
    [
        ["2024-01-09 09:05", "2024-01-10 10:00", "2024-11-01 23:59"],
        ["2024-1-9 9:05", "2024-1-10 10:00", "2024-11-1 23:59"],
        ["2024-01-09 09:05", "2024-01-10", "2024-11-1 3:59"],
    ],
    ids=["one width", "several widths", "one with no time"],
)
def test_moments_fall_on_their_days(texts):
    table = find_table(Grid.from_rows([["When", "Amount"], *([text, 1.5] for text in texts)]))
    days = dt.date(2024, 1, 9), dt.date(2024, 1, 10), dt.date(2024, 11, 1)
    assert days_of(table, 0, np.arange(3)).ordinals.tolist() == [day.toordinal() for day in days]


def test_a_word_among_moments_of_its_own_length_stays_a_word():
    texts = np.array(["2024-01-09 09:05", "to be determined", "2024-11-10 23:00"], object)
    assert parse_texts(texts).kinds.tolist() == [Kind.DATE, Kind.TEXT, Kind.DATE]
    assert parse_texts(texts[::2]).kinds.tolist() == [Kind.DATE, Kind.DATE]
