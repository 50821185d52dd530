"""A guess about a column never stops a run, also where columns say little or nothing of their own."""

import numpy as np
import pandas as pd
import pytest

import kmeans_xl as kx

# Each invites a guess of its own.
HEADINGS = ["VAT", "Gross", "Total", "Mean", "Score", "Price", "Quantity", "Year", "Code", "Class", "Cluster", "PC1"]
HEADINGS += ["Distance C1", "Distance C2", "C1", "C2", "Latitude", "Longitude", "Q1", "Q2", "Share", "Weight"]


def idle_column(rng, earlier):
    """Constant, nearly so, proportional to an earlier column, its duplicate, or nearly empty."""
    rows, source = len(earlier[0]), earlier[rng.integers(len(earlier))]
    constant, factor = np.full(rows, rng.choice([0, 1, 0.1, 0.2, -3.3, 99, 1e9 / 7])), rng.choice([1.2, 0.2, -1, 1e3])
    few = rng.permutation(rows) < rng.integers(0, 4)
    kinds = [
        constant,
        constant,
        constant + few,
        constant * source / np.where(source == 0, 1, source),  # constant but for rounding
        source * factor,
        (source * factor).round(2),
        source,
        np.where(few, source, np.nan),
        np.where(few, constant, np.nan),
    ]
    return kinds[rng.integers(len(kinds))]


def table(seed):
    """Two full columns of measurements, and up to six idle ones."""
    rng = np.random.default_rng(seed)
    rows = rng.choice([6, 12, 30, 60])
    columns = [rng.uniform(1, 9, rows).round(1), rng.lognormal(4, 1, rows).round(rng.choice([0, 2]))]
    for _ in range(rng.integers(1, 7)):
        columns.append(idle_column(rng, columns))
    frame = pd.DataFrame(dict(zip(["Length", "Net", *rng.permutation(HEADINGS)], columns, strict=False)))
    return frame.iloc[:, rng.permutation(frame.shape[1])] if seed % 2 else frame


@pytest.mark.parametrize("seed", range(100))
def test_idle_columns_never_stop_a_run(seed):
    frame = table(seed)
    for result in kx.segment(frame, k=2, effort="quick"), kx.cluster(frame, k=2, effort="quick", missing="mean"):
        assert set(result.labels.dropna()) == {1, 2}


@pytest.mark.parametrize("run", [kx.cluster, kx.segment])
def test_a_price_list_with_one_rate_of_tax(run):
    rng = np.random.default_rng(0)
    net = np.r_[rng.uniform(10, 20, 18), rng.uniform(400, 500, 12)].round(2)
    prices = pd.DataFrame({"Weight": (net / 50 + rng.random(30)).round(1), "Net": net, "VAT": 0.2})
    assert run(prices.assign(Gross=(net * 1.2).round(2)), k=2).labels.tolist() == [1] * 18 + [2] * 12
