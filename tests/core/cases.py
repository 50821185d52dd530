"""Generated tables, and slow but obvious answers to compare the core with."""

import itertools

import numpy as np
import pandas as pd
from hypothesis import strategies as st

seeds = st.integers(0, 2**32 - 1)


def blobs(seed, n, d, k, spread=2.0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, d)) + spread * rng.normal(size=(k, d))[rng.integers(k, size=n)]


def reference_table(shared, case):
    x = pd.read_csv(shared / "data" / case["data"]).select_dtypes("number").to_numpy(float)
    return (x - x.mean(axis=0)) / x.std(axis=0, ddof=1) if case["preparation"].endswith(" scaled") else x


def sse_of(x, labels, weights=None):
    weights = np.ones(len(x)) if weights is None else weights
    total = 0.0
    for j in set(labels):
        rows, shares = x[labels == j], weights[labels == j]
        offsets = rows - rows[0]
        total += shares @ ((offsets - np.average(offsets, axis=0, weights=shares)) ** 2).sum(axis=1)
    return total


def every_grouping(n, k, low=1, high=None):
    for rest in itertools.product(range(k), repeat=n - 1):
        labels = np.array((0, *rest))
        sizes = np.bincount(labels, minlength=k)
        if sizes.min() >= low and sizes.max() <= (high or n):
            yield labels


def same_partition(first, second):
    return len(set(zip(first, second, strict=True))) == len(set(first)) == len(set(second))
