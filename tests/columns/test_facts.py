"""A fact holds of all the rows, in any order."""

import numpy as np
import pandas as pd
import pytest

from kmeans_xl.columns.evidence.facts import Facts, sample_of
from kmeans_xl.finding import as_table


def facts_of(values):
    table = as_table(pd.DataFrame({"x": values}))
    return Facts(table.columns[0], table.records, is_first=True)


@pytest.mark.parametrize("place", [0, 250, 499])
def test_one_cell_anywhere_refutes_a_fact(place):
    years = 1990.0 + np.arange(500) % 7
    assert facts_of(years).are_years and facts_of(years).levels[1].tolist() == [72, 72, 72, 71, 71, 71, 71]
    years[place] = 1990.5
    assert not facts_of(years).is_whole and not facts_of(years).levels[0].size
    years[place] = 2500
    assert not facts_of(years).are_years


@pytest.mark.parametrize("seed", range(5))
def test_a_sample_is_the_same_for_any_order_even_if_one_column_is_full_of_ties(seed):
    rng = np.random.default_rng(seed)
    data = pd.DataFrame({"a": rng.integers(3, size=400), "b": rng.normal(size=400)})
    samples = []
    for frame in data, data.sample(frac=1, random_state=seed):
        table = as_table(frame)
        samples.append(frame.iloc[sample_of(table, table.records, 50)].index.tolist())
    assert samples[0] == samples[1] and len(set(samples[0])) == 50
